//! What a newcomer meets first: the tutorial, the help, and files from anyone.

#[allow(dead_code, reason = "the model's own tests use the rest")]
#[path = "../../../runtime/model/tests/model/exercise.rs"]
mod exercise;

use std::{fs, path::Path};

use egui::Key;

use crate::{bench::Bench, window::driver::Window};

/// The blocks of a page that are in a language.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// The lines of a page that are outside its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

#[test]
fn the_manual_s_links_lead_somewhere_and_the_readme_lists_every_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut pages = vec![root.join("README.md"), root.join("CONTRIBUTING.md")];
    for name in fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().file_name()) {
        if let Some(name) = name.to_str().filter(|name| name.ends_with(".md")) {
            assert!(prose(&pages[0]).contains(&format!("(docs/{name})")), "{name} is not listed");
            pages.push(root.join("docs").join(name));
        }
    }
    let anchor_of = |line: &str| {
        let heading = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
        let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -_".contains(letter);
        Some(heading.replace(is_dropped, "").replace(' ', "-"))
    };
    for page in &pages {
        let text = prose(page);
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || prose(&file).lines().filter_map(anchor_of).any(|it| it == anchor);
            assert!(file.exists() && (anchor.is_empty() || has_anchor()), "{page:?}: {link}");
        }
    }
}

/// Every `console` block is run. A line after a command must be in its output, up to any `…`.
#[test]
fn the_tutorial_s_commands_do_what_it_says() {
    let (bench, root) = (Bench::for_rust(), Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    let page = fs::read_to_string(root.join("docs/tutorial.md")).unwrap();
    // `scripts/check-install` makes the crate in a folder of its own, as the page says.
    assert_eq!(bench.run("cargo init --name bank --vcs none").status, 0);
    fs::write(bench.path("src/main.rs"), blocks(&page, "rust").collect::<String>()).unwrap();

    let mut commands = 0;
    let exchanges = page.split("```").skip(1).step_by(2).flat_map(|block| {
        // A C block begins with its file's name, and a later block may replace that file.
        if let Some(text) = block.strip_prefix("c\n") {
            let name = text.lines().next().unwrap().strip_prefix("// ").unwrap();
            fs::write(bench.path(name), text).unwrap();
        }
        block.strip_prefix("console\n").unwrap_or_default().split("$ ").skip(1)
    });
    for exchange in exchanges {
        let (command, expected) = exchange.split_once('\n').unwrap();
        let is_for_c = ["./phil", "bank.c", "lost/"].iter().any(|word| command.contains(word));
        if command.starts_with("cargo")
            || command.starts_with("cd ")
            || is_for_c && !cfg!(target_os = "linux")
        {
            continue;
        }
        let ran = bench.run(command);
        for line in expected.lines() {
            assert!(
                ran.out.contains(line.split('…').next().unwrap().trim()),
                "`{command}` lacks “{line}”:\n{}{}",
                ran.out,
                ran.err
            );
        }
        assert!(ran.status < 2, "{command}: {}", ran.err);
        commands += 1;
    }
    assert!(commands >= if cfg!(target_os = "linux") { 12 } else { 8 });
}

#[test]
fn every_command_has_examples_that_parse_and_completions() {
    let bench = Bench::new();
    let completions = bench.run("synscope completions bash").out;
    for command in
        "debug samples record replay show races fork explore check export completions desktop"
            .split(' ')
    {
        let help = bench.run(&format!("synscope {command} --help")).out;
        let examples: Vec<_> = help.split_once("Examples:\n").unwrap().1.lines().collect();
        for example in &examples {
            // With `--help` at the end of its options, a command is parsed and not run.
            let options = example.split(" -- ").next().unwrap().split(" > ").next().unwrap();
            assert_eq!(bench.run(&format!("{options} --help")).status, 0, "{example}");
        }
        assert!(!examples.is_empty() && completions.contains(command));
    }
    assert!(completions.contains("--until-failure") && !completions.contains("run-sample"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_desktop_entry_starts_this_binary_and_can_be_removed() {
    use crate::bench::{Ran, SYNSCOPE};

    let bench = Bench::new();
    let run = |line| {
        Ran::of(bench.command(line).env("XDG_DATA_HOME", bench.path("data")).output().unwrap())
            .status
    };
    let (entry, icon) = (
        bench.path("data/applications/synscope.desktop"),
        bench.path("data/icons/hicolor/scalable/apps/synscope.svg"),
    );
    assert_eq!(run("synscope desktop"), 0);
    assert!(
        fs::read_to_string(&entry).unwrap().contains(&format!("Exec=\"{SYNSCOPE}\" %f\n"))
            && icon.exists()
    );
    assert!(run("synscope desktop --remove") == 0 && !entry.exists() && !icon.exists());
}

#[test]
fn the_strangest_traces_that_keep_the_rules_are_shown_exported_and_drawn() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(6));
    for _ in 0..12 {
        let trace = exercise::built(&(0..400).map(|_| random.u8(..)).collect::<Vec<_>>());
        synscope_app::store::save_trace(&bench.path("run.syn"), &trace).unwrap();
        let exports = ["svg", "perfetto", "shiviz", "textbook"]
            .map(|format| format!("export run.syn --format {format} -o out.{format}"));
        for command in exports.iter().map(String::as_str).chain([
            "show run.syn",
            "show --json run.syn --at 3",
            "races run.syn --table 9",
        ]) {
            let ran = bench.run(&format!("synscope {command}"));
            assert_eq!((ran.status, &*ran.err), (0, ""), "{command}");
        }
        let mut window = Window::on(&bench, &bench.path("run.syn"));
        window.step(5).press(Key::End).settle();
        for tab in ["Warnings tab", "Inspector tab", "Events tab", "Races tab"] {
            window.click(tab);
        }
        assert_eq!(window.position(), trace.len());
    }
}

#[test]
#[cfg_attr(windows, ignore = "version 1 did not run on Windows, and its approval has a Unix path")]
fn preferences_and_approvals_of_version_1_still_hold() {
    let bench = Bench::new();
    fs::create_dir_all(bench.path("home")).unwrap();
    fs::write(bench.path("home/approved.jsonl"), include_str!("fixtures/version-1.approved.jsonl"))
        .unwrap();
    fs::write(
        bench.path("home/preferences.json"),
        include_str!("fixtures/version-1.preferences.json"),
    )
    .unwrap();
    let approved =
        synscope_app::target::command_in(&["./bank".to_owned(), "3".to_owned()], "/home/student")
            .unwrap();
    assert!(synscope_app::store::approvals::allows(&bench.environment(), &approved));
    let mut window = Window::on_recording(&bench, "dining-deadlock.syn");
    assert_eq!(window.harness.ctx.theme(), egui::Theme::Light);
    window.sees("4/s");
}
