//! A file of runs.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "../app/src/runs.rs"]
mod runs;
#[path = "../app/src/store/runs_file.rs"]
mod runs_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tree) = runs_file::read(bytes) {
        let mut written = Vec::new();
        runs_file::write(&tree, &mut written).unwrap();
        assert_eq!(runs_file::read(&written[..]).unwrap().outline().len(), tree.runs().len());
    }
});
