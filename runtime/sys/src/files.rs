//! The debugger's files: where they are, who may read them, and how to read one that is still being
//! written.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{os::files as os, shared::variable};
pub use crate::{
    os::files::{cut, make_link, make_private_folder, ordinary_permissions, rewind_input},
    shared::offsets::read_at,
};

/// Synscope's own folder among the user's data.
pub fn home() -> Option<PathBuf> {
    variable("SYNSCOPE_HOME").or_else(|| Some(os::user_data()?.join("synscope")))
}

/// Synscope's own folder among the user's caches.
pub fn cache() -> Option<PathBuf> {
    variable("SYNSCOPE_CACHE")
        .or_else(|| Some(variable("SYNSCOPE_HOME")?.join("cache")))
        .or_else(os::own_cache)
}

/// Appends those of the lines that a list lacks. If the list is new, only this user can read it.
pub fn add_lines(list: &Path, lines: impl IntoIterator<Item = String>) -> io::Result<()> {
    let known = match std::fs::read(list) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        known => known?,
    };
    // PowerShell saves a list that it has edited as UTF-16, and what we add must then be that too.
    let utf16 = known.strip_prefix(b"\xff\xfe").map(|rest| rest.as_chunks().0);
    let known = match utf16 {
        Some(units) => String::from_utf16_lossy(&Vec::from_iter(
            units.iter().map(|&it| u16::from_le_bytes(it)),
        )),
        None => String::from_utf8_lossy(&known).into_owned(),
    };
    let is_new = |line: &String| known.lines().all(|known| known != line);
    let mut text: String = lines.into_iter().filter(is_new).map(|line| line + "\n").collect();
    if text.is_empty() {
        return Ok(());
    }
    // The user may have edited the list, and left its last line open.
    if !known.is_empty() && !known.ends_with('\n') {
        text.insert(0, '\n');
    }
    let bytes: Vec<_> = match utf16 {
        Some(_) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        None => text.into(),
    };
    make_private_folder(list.parent().unwrap_or(list))?;
    // One write to a file in append mode, so that two processes cannot mix their lines.
    os::private_options().append(true).create(true).open(list)?.write_all(&bytes)
}
