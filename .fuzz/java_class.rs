//! A class file, through the parser and the rewriter.

#![no_main]

mod scratch;

use std::{collections::BTreeSet, fs, path::Path, sync::LazyLock};

use synscope_java::{ClassFolder, Jvm, MainClass, Preparation, RUNTIME, Sources};

/// Each word of `Hooks.java` that may be the name of a hook.
static HOOKS: LazyLock<String> = LazyLock::new(|| {
    let (_, source) = RUNTIME.iter().find(|(name, _)| *name == "Hooks.java").unwrap();
    let starts = str::from_utf8(source).unwrap().split('(');
    let names: BTreeSet<_> = starts.filter_map(|text| text.rsplit(' ').next()).collect();
    let names = names.into_iter().filter(|name| name.chars().all(char::is_alphanumeric));
    names.map(|name| format!("hook\tsynscope/Hooks\t{name}\t()V\n")).collect()
});

/// Answers in place of `Survey.java`, which needs a JVM. Each call gets one treatment or another.
fn survey(folder: &Path) {
    const TRAITS: [&str; 7] =
        ["changes", "uncovered", "indirect", "unseen", "container\tview", "prints", "unrepeatable"];
    let mut answers = HOOKS.clone() + "handed\t[I\nreplaced\tjava/lang/Thread\tours/Thread\ttrue\n";
    answers += "replaced\tjava/util/concurrent/Semaphore\tours/Semaphore\tfalse\n";
    for call in fs::read_to_string(folder.join("questions")).unwrap().split_terminator('\n') {
        answers += &format!("call\t{call}\t{}\n", TRAITS[call.len() % TRAITS.len()]);
        if call.len() % 3 == 0 {
            answers += &format!("substitute\t{}\t{call}\t{call}\n", call.len() % 2 == 0);
        }
    }
    fs::write(folder.join("answers"), answers).unwrap();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = scratch::folder();
    // The seeds are all classes of this name.
    let files = vec![scratch::file("Main.class", bytes)];
    let class_path = [ClassFolder { entry: folder.clone(), root: folder.clone(), files }];
    let sources = Sources { files: Vec::new(), roots: Vec::new() };
    let main = MainClass::Like("Main".to_owned());
    if let Ok(preparation) = Preparation::begin(&folder, &class_path, &main, sources) {
        survey(&folder);
        let jvm = Jvm { java: "java".into(), runtime: folder, options: Vec::new() };
        preparation.finish(jvm, &[], 0).unwrap();
    }
});
