//! A search of a C program, beside plainly starting that program over and over, and beside a search
//! of the same program built from source, which also watches its memory.

#[allow(dead_code, reason = "each benchmark compiles this module, and this one has no upper limit")]
mod common;

use std::{
    path::Path,
    process::{Command, ExitCode, Stdio},
    time::{Duration, Instant},
};

use common::{SYNSCOPE, Targets, in_turns};

fn main() -> ExitCode {
    const STARTS: u32 = 500;
    let (folder, mut targets) = (tempfile::tempdir().unwrap(), Targets::default());
    let (watchdog, running) = std::sync::mpsc::channel::<Option<u32>>();
    std::thread::spawn(move || {
        while let Ok(pid) = running.recv() {
            if let Some(pid) = pid.filter(|_| running.recv_timeout(Duration::from_secs(1)).is_err())
            {
                common::system::kill(pid);
            }
        }
    });
    for (compiler, file) in [("cc", "philosophers.c"), ("cc", "buffer.c"), ("c++", "bank.cpp")] {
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
        // A plain run can deadlock too. Such a one is killed, and not counted.
        let start = || {
            let began = Instant::now();
            let mut child = Command::new(&program).stdout(Stdio::null()).spawn().unwrap();
            let pid = child.id();
            watchdog.send(Some(pid)).unwrap();
            let has_ended = child.wait().unwrap().success();
            let time = began.elapsed().as_secs_f64();
            watchdog.send(None).unwrap();
            has_ended.then_some(time)
        };
        let mut plain = || {
            let times: Vec<_> = (0..STARTS).filter_map(|_| start()).collect();
            times.len() as f64 / times.iter().sum::<f64>()
        };
        let search = |jobs: &str, target: &Path| {
            let mut command = Command::new(SYNSCOPE);
            command
                .args([
                    "explore",
                    "--json",
                    "--all",
                    "--strategy",
                    "random",
                    "--max-runs",
                    "1000",
                    "--jobs",
                    jobs,
                    "--",
                ])
                .arg(target);
            let output = command
                .current_dir(&folder)
                .env("SYNSCOPE_HOME", folder.path())
                .stdin(Stdio::null())
                .output()
                .unwrap();
            let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            report["runs"].as_f64().unwrap() / report["seconds"].as_f64().unwrap()
        };
        let source = Path::new(&source);
        // The first search of a source also compiles it.
        search("1", source);
        let [plain, one, two, built] = in_turns(
            3,
            [&mut plain, &mut || search("1", &program), &mut || search("2", &program), &mut || {
                search("1", source)
            }],
        );
        println!(
            "{file}: {plain:.0} plain starts a second; a search makes {one:.0} runs a second, and {two:.0} with two jobs; from source {built:.0}"
        );
        targets.at_least("one job / plain starts", one / plain, 3.5);
        targets.at_least("from source / from a binary", built / one, 0.7);
    }
    targets.exit_code()
}
