//! Recording and replaying a C program that does little but lock, beside Helgrind on the same binary.

#[allow(dead_code, reason = "each benchmark compiles this module, and this one has no lower limit")]
mod common;

use std::process::{Command, ExitCode, Stdio};

use common::{SYNSCOPE, Targets, in_turns, seconds};

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs/tally.c");

fn main() -> ExitCode {
    if Command::new("valgrind").arg("--version").output().is_err() {
        println!("skipped: this benchmark needs `valgrind`");
        return ExitCode::SUCCESS;
    }
    let (folder, mut targets) = (tempfile::tempdir().unwrap(), Targets::default());
    let time = |words: &[&str]| {
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).current_dir(&folder).env("SYNSCOPE_HOME", folder.path());
        command.stdin(Stdio::null()).stdout(Stdio::null());
        seconds(|| assert!(command.status().unwrap().success(), "{words:?} has failed"))
    };
    time(&["cc", "-g", "-pthread", SOURCE, "-o", "tally"]);
    // The first recording of a source also compiles it.
    time(&[SYNSCOPE, "record", "-o", "source.syn", SOURCE]);
    let [helgrind, record, replay, record_source, replay_source] = in_turns(
        5,
        [
            &mut || time(&["valgrind", "--quiet", "--tool=helgrind", "./tally"]),
            &mut || time(&[SYNSCOPE, "record", "-o", "binary.syn", "--", "./tally"]),
            &mut || time(&[SYNSCOPE, "replay", "binary.syn"]),
            &mut || time(&[SYNSCOPE, "record", "-o", "source.syn", SOURCE]),
            &mut || time(&[SYNSCOPE, "replay", "source.syn"]),
        ],
    );
    println!(
        "tally.c: Helgrind takes {helgrind:.2} s, a recording {record:.2} s and its replay {replay:.2} s"
    );
    targets.at_most("recording / Helgrind", record / helgrind, 0.2);
    targets.at_most("replay / Helgrind", replay / helgrind, 1.0);
    println!(
        "from source, with the check for races: a recording takes {record_source:.2} s ({:.2} of Helgrind's time) and its replay {replay_source:.2} s ({:.2})",
        record_source / helgrind,
        replay_source / helgrind
    );
    targets.exit_code()
}
