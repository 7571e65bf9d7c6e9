//! A search of a C program, beside plainly starting that program over and over.

#[allow(dead_code, reason = "each benchmark compiles this module, and this one has no upper limit")]
mod common;

use std::process::{Command, ExitCode, Stdio};

use common::{SYNSCOPE, Targets, in_turns, seconds};

fn main() -> ExitCode {
    const STARTS: u32 = 1000;
    let (folder, mut targets) = (tempfile::tempdir().unwrap(), Targets::default());
    for (compiler, file) in
        [("cc", "philosophers.c"), ("cc", "buffer.c"), ("cc", "barber.c"), ("c++", "bank.cpp")]
    {
        let (source, program) = (
            format!("{}/../samples/c/{file}", env!("CARGO_MANIFEST_DIR")),
            folder.path().join("program"),
        );
        assert!(
            Command::new(compiler)
                .args(["-g", "-pthread", &source, "-o"])
                .arg(&program)
                .status()
                .unwrap()
                .success()
        );
        // A plain run can deadlock too, so each has a second to live.
        let start = || {
            let mut command = Command::new(&program);
            // SAFETY: `alarm` is safe between fork and exec.
            unsafe {
                std::os::unix::process::CommandExt::pre_exec(
                    &mut command,
                    || Ok(_ = libc::alarm(1)),
                )
            };
            let time = seconds(|| command.stdout(Stdio::null()).status().unwrap());
            (time < 0.5).then_some(time)
        };
        let mut plain = || {
            let times: Vec<_> = (0..STARTS).filter_map(|_| start()).collect();
            times.len() as f64 / times.iter().sum::<f64>()
        };
        let search = |jobs: &str| {
            let mut command = Command::new(SYNSCOPE);
            command
                .args([
                    "explore",
                    "--json",
                    "--all",
                    "--strategy",
                    "random",
                    "--max-runs",
                    "2000",
                    "--jobs",
                    jobs,
                    "--",
                ])
                .arg(&program);
            let output = command
                .current_dir(&folder)
                .env("SYNSCOPE_HOME", folder.path())
                .stdin(Stdio::null())
                .output()
                .unwrap();
            let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            report["runs"].as_f64().unwrap() / report["seconds"].as_f64().unwrap()
        };
        let [plain, one, two] = in_turns(3, [&mut plain, &mut || search("1"), &mut || search("2")]);
        println!(
            "{file}: {plain:.0} plain starts a second; a search makes {one:.0} runs a second, and {two:.0} with two jobs"
        );
        targets.at_least("one job / plain starts", one / plain, 0.5);
    }
    targets.exit_code()
}
