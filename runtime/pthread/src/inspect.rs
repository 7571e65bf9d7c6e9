//! Telling from a program's file how it can be run.

use std::{fs::File, path::Path};

use memchr::memmem;
use object::{Object, ObjectSection, ObjectSymbol};

/// What a program's file says of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// It connects by itself, or starts something that does, or never will.
    Other,
    C(CProgram),
}

/// A program that needs the preloaded library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CProgram {
    pub may_read_input: bool,
}

/// Why a program that uses pthreads cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "it is linked statically, so Synscope's library cannot be preloaded into it; link it without -static"
    )]
    Static,
    #[error(
        "it was built with a sanitizer, which takes over the pthread calls itself; build it without -fsanitize"
    )]
    Sanitized,
    #[error("it was built for another kind of processor")]
    OtherProcessor,
    #[error("it was linked against another C library than glibc")]
    NotGlibc,
    #[error(
        "it does not link the `synscope` crate, and C programs can be run only on Linux with glibc"
    )]
    NotLinux,
}

/// A file's bytes, if it can be read.
pub(crate) fn map(path: &Path) -> std::io::Result<memmap2::Mmap> {
    // SAFETY: the bytes are only read. A linker replaces a program's file, and does not change it.
    unsafe { memmap2::Mmap::map(&File::open(path)?) }
}

impl Binary {
    /// A file that cannot be read or parsed is `Other`: starting it gives the better message.
    pub fn of(path: &Path) -> Result<Self, Refusal> {
        let Ok(bytes) = map(path) else { return Ok(Self::Other) };
        let holds = |bytes: &[u8], text: &str| memmem::find(bytes, text.as_bytes()).is_some();
        let Ok(file) = object::File::parse(&*bytes) else {
            let is_native =
                bytes.starts_with(b"\xcf\xfa\xed\xfe") || bytes.starts_with(b"\xca\xfe\xba\xbe");
            let is_c =
                is_native && holds(&bytes, "_pthread_create") && !holds(&bytes, "RUST_BACKTRACE");
            return if is_c && !cfg!(target_os = "linux") {
                Err(Refusal::NotLinux)
            } else {
                Ok(Self::Other)
            };
        };
        let section = |name| file.section_by_name(name).and_then(|section| section.data().ok());
        // Rust's `std` waits on futexes, which no preloaded library sees. It must link the crate.
        if section(".rodata").is_some_and(|data| holds(data, "RUST_BACKTRACE")) {
            return Ok(Self::Other);
        }
        let Some(loader) = section(".interp") else { return Err(Refusal::Static) };
        let imports: Vec<_> =
            file.dynamic_symbols().filter_map(|symbol| symbol.name().ok()).collect();
        let imports_any = |starts: &[&str]| {
            imports.iter().any(|name| starts.iter().any(|start| name.starts_with(start)))
        };
        // A shell or `env` may take a lock too, and may well start a Rust program. Those are stripped.
        let is_threaded = imports_any(&[
            "pthread_create",
            "_ZNSt6thread15_M_start_thread",
            "thrd_create",
            "GOMP_parallel",
        ]) || section(".symtab").is_some() && imports_any(&["pthread_", "sem_"]);
        let architecture = format!("{:?}", file.architecture());
        match () {
            () if !is_threaded => Ok(Self::Other),
            () if !cfg!(all(target_os = "linux", target_env = "gnu")) => Err(Refusal::NotLinux),
            () if imports_any(&["__asan_init", "__tsan_init"]) => Err(Refusal::Sanitized),
            () if !architecture.eq_ignore_ascii_case(std::env::consts::ARCH) => {
                Err(Refusal::OtherProcessor)
            }
            () if holds(loader, "musl") => Err(Refusal::NotGlibc),
            () => {
                let readers = [
                    "stdin",
                    "scanf",
                    "__isoc99_scanf",
                    "__isoc23_scanf",
                    "getchar",
                    "gets",
                    "_ZSt3cin",
                    "_ZSt4wcin",
                ];
                Ok(Self::C(CProgram {
                    may_read_input: imports_any(&readers)
                        || imports.iter().any(|name| ["read", "__read_chk"].contains(name)),
                }))
            }
        }
    }
}
