//! For the readers that take a file's name.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// The folder that `scripts/fuzz` makes, and removes afterwards.
pub fn folder() -> PathBuf {
    std::env::var_os("SYNSCOPE_FUZZ_SCRATCH").expect("run this with scripts/fuzz").into()
}

/// A new file each time, because a reader may still have the last one mapped.
pub fn file(name: impl AsRef<Path>, bytes: &[u8]) -> PathBuf {
    let file = folder().join(name);
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    if file.exists() {
        fs::remove_file(&file).unwrap();
    }
    fs::write(&file, bytes).unwrap();
    file
}
