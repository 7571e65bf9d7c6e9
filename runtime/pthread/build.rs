//! Compiles the preloaded library and the hooks, which the crate then includes as bytes.

#[path = "src/wire.rs"]
mod wire;

use std::{collections::BTreeSet, env, fmt::Write, fs, path::PathBuf};

/// Turns `TryLock` into `_TRY_LOCK`.
fn upper_snake_case(name: impl std::fmt::Debug) -> String {
    let spell =
        |c: char| c.is_uppercase().then_some('_').into_iter().chain([c.to_ascii_uppercase()]);
    format!("{name:?}").chars().flat_map(spell).collect()
}

/// Makes an archive of each folder of hooks, and lists the functions that they have wrappers for.
/// On a system that cannot run C programs, these files are empty.
fn compile_hooks(is_supported: bool) -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=hooks");
    let (out, mut wrapped) = (PathBuf::from(env::var("OUT_DIR")?), BTreeSet::new());
    for (name, folder) in [("hooks", "hooks"), ("optional_hooks", "hooks/optional")] {
        let archive = out.join(format!("lib{name}.a"));
        if !is_supported {
            fs::write(archive, "")?;
            continue;
        }
        let files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let files = files.collect::<std::io::Result<BTreeSet<_>>>()?;
        let mut build = cc::Build::new();
        build.files(files.iter().filter(|file| file.extension().is_some_and(|end| end == "c")));
        build.opt_level(2).debug(false).pic(true).warnings(true).cargo_metadata(false);
        build.flags(["-fexceptions", "-fno-builtin", "-fno-lto", "-U_FORTIFY_SOURCE"]);
        build.try_compile(name)?;
        // An archive holds each symbol's name between two zero bytes.
        for text in fs::read(archive)?.split(|&byte| byte == 0) {
            let name = text.strip_prefix(b"__wrap_");
            wrapped.extend(name.map(|name| String::from_utf8_lossy(name) + "\n").map(String::from));
        }
    }
    Ok(fs::write(out.join("wrapped.txt"), String::from_iter(wrapped))?)
}

/// Writes `enum call { CALL_START, … };`.
fn c_enum(name: &str, variants: &[impl std::fmt::Debug]) -> String {
    let spell = |variant| name.to_uppercase() + &upper_snake_case(variant);
    format!("enum {name} {{ {} }};\n", variants.iter().map(spell).collect::<Vec<_>>().join(", "))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=preload");
    let is_supported =
        env::var("CARGO_CFG_TARGET_OS")? == "linux" && env::var("CARGO_CFG_TARGET_ENV")? == "gnu";
    compile_hooks(is_supported)?;
    if !is_supported {
        return Ok(());
    }
    let mut header = String::new();
    header += &c_enum("call", wire::Call::ALL);
    header += &c_enum("type", wire::ObjectType::ALL);
    header += &c_enum("trace", wire::Trace::ALL);
    header += &c_enum("code", wire::Code::ALL);
    header += &c_enum("state", wire::State::ALL);
    for (name, value) in [
        ("SLOTS", wire::SLOTS as i64),
        ("SLOT_BYTES", wire::SLOT_BYTES as i64),
        ("FRAMES", wire::FRAMES as i64),
        ("TEXT_BYTES", wire::TEXT_BYTES as i64),
        ("DIARY_BYTES", wire::DIARY_BYTES as i64),
        ("MOST_UNWOUND", wire::MOST_UNWOUND as i64),
        ("MOST_CALLS", wire::MOST_CALLS as i64),
        ("MOST_FOOTPRINTS", wire::MOST_FOOTPRINTS as i64),
        ("MOST_POOLED", wire::MOST_POOLED as i64),
        ("MOST_POSTED", wire::MOST_POSTED as i64),
        ("LEASE_CALLS", wire::LEASE_CALLS as i64),
        ("LEASE_USES", wire::LEASE_USES as i64),
        ("LEASE_STATES", wire::LEASE_STATES as i64),
        ("SIGNATURE_WORDS", wire::SIGNATURE_WORDS as i64),
        ("LINE_BYTES", wire::LINE_BYTES as i64),
        ("LEASE_BYTES", wire::LEASE_BYTES as i64),
        ("NO_TRANSITION", wire::NO_TRANSITION.into()),
        ("ANY_OPERATION", wire::ANY_OPERATION.into()),
        ("LESSEE_BUSY", wire::LESSEE_BUSY.into()),
        ("RESULT_TOUCH", wire::RESULT_TOUCH),
        ("RESULT_TOUCH_IN_VAIN", wire::RESULT_TOUCH_IN_VAIN),
        ("RESULT_NO_EVENT", wire::RESULT_NO_EVENT),
    ] {
        writeln!(header, "#define {name} ({value})")?;
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    std::fs::write(out.join("numbers.h"), header)?;

    let mut compiler = cc::Build::new()
        .opt_level(2)
        .debug(false)
        .warnings(true)
        .include(&out)
        .try_get_compiler()?
        .to_command();
    compiler.args([
        "-shared",
        "-fPIC",
        "-fexceptions",
        "-fvisibility=hidden",
        "-D_GNU_SOURCE",
        "-U_FORTIFY_SOURCE",
        "-Wl,-z,now",
    ]);
    let mut sources = fs::read_dir("preload")?
        .map(|file| Ok(file?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    sources.retain(|path| path.extension().is_some_and(|ending| ending == "c"));
    sources.sort();
    compiler.args(sources);
    let output = compiler
        .args(["-pthread", "-ldl", "-lgcc_s", "-o"])
        .arg(out.join("preload.so"))
        .output()?;
    String::from_utf8_lossy(&output.stderr)
        .lines()
        .for_each(|line| println!("cargo::warning={line}"));
    output.status.success().then_some(()).ok_or("the preloaded library did not compile".into())
}
