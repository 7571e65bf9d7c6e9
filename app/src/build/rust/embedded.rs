//! The sources of the stand-in for `std` and of the crates below it, as `app/build.rs` lists them.

use std::{fs, io, path::Path};

use toml::{Table, Value};

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// Makes `folder` a workspace with those crates.
pub fn unpack(folder: &Path) -> io::Result<()> {
    FILES.iter().try_for_each(|&(name, text)| match name.ends_with("Cargo.toml") {
        true => update(&folder.join(name), &trimmed(text).map_err(io::Error::other)?),
        false => update(&folder.join(name), text),
    })?;
    remove_stale_sources(folder, &folder.join("runtime"))
}

/// Another version of Synscope may have used this workspace. If that left a `log.rs` beside our
/// `log/mod.rs`, the crate would not compile.
fn remove_stale_sources(workspace: &Path, folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            remove_stale_sources(workspace, &path)?;
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !FILES.iter().any(|&(name, _)| workspace.join(name) == path)
        {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// Leaves a file alone if it has that text, because cargo compiles whatever has a newer time.
pub fn update(file: &Path, text: &str) -> io::Result<()> {
    if fs::read(file).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    file.parent().map(fs::create_dir_all).transpose()?;
    fs::write(file, text)
}

/// A manifest without the parts of the repository that are not embedded.
fn trimmed(manifest: &str) -> Result<String, toml::de::Error> {
    const LEFT_OUT: [&str; 5] = ["dev-dependencies", "test", "bench", "example", "profile"];
    let mut manifest: Table = manifest.parse()?;
    manifest.retain(|key, _| !LEFT_OUT.contains(&key));
    if let Some(Value::Table(workspace)) = manifest.get_mut("workspace") {
        workspace.remove("default-members");
        workspace.insert("members".to_owned(), vec!["runtime/std"].into());
    }
    Ok(manifest.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_that_another_version_has_left_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let stale = folder.path().join("runtime/model/src/search.rs");
        update(&stale, "").unwrap();
        unpack(folder.path()).unwrap();
        assert!(!stale.exists());
        assert!(FILES.iter().all(|(name, _)| folder.path().join(name).exists()));
    }
}
