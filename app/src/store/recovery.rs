//! Copies of unsaved runs, kept so that they outlive the window however it ends.
//!
//! Each open tree has a slot: a file of runs, and a lock that its window holds. A slot whose lock
//! is free belongs to no window, and is offered on the start page.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    thread::JoinHandle,
    time::SystemTime,
};

use crossbeam_channel::{Sender, unbounded};
use synscope_model::Lines;

use super::{approvals::make_private_folder, atomic, runs_file};
use crate::{environment::Environment, session::Tree, task::Waker};

fn folder(environment: &Environment) -> Option<PathBuf> {
    Some(environment.home.as_ref()?.join("unsaved"))
}

fn lock(slot: &Path) -> io::Result<File> {
    let lock = File::options().create(true).append(true).open(slot.with_extension("lock"))?;
    lock.try_lock()?;
    Ok(lock)
}

/// Runs that a window left unsaved.
#[derive(Clone, Debug, PartialEq)]
pub struct Orphan {
    pub path: PathBuf,
    pub summary: String,
    pub modified: SystemTime,
}

/// Newest first.
pub fn orphans(environment: &Environment) -> Vec<Orphan> {
    let entries = folder(environment).and_then(|folder| fs::read_dir(folder).ok());
    let slots = entries.into_iter().flatten().flatten().map(|entry| entry.path());
    let slots = slots.filter(|path| path.extension().is_some_and(|ending| ending == "synruns"));
    let mut orphans: Vec<_> =
        slots.filter(|slot| lock(slot).is_ok()).filter_map(describe).collect();
    orphans.sort_by_key(|orphan| std::cmp::Reverse(orphan.modified));
    orphans
}

fn describe(path: PathBuf) -> Option<Orphan> {
    let file = File::open(&path).ok()?;
    let modified = file.metadata().ok()?.modified().ok()?;
    let mut lines = Lines::new(file);
    lines.advance().ok()?;
    let runs = lines.parse::<serde_json::Value>().ok()?["runs"].as_u64()?;
    lines.advance().and_then(|_| lines.advance()).ok()?;
    let target = lines.parse::<synscope_model::Header>().ok()?.target;
    let program = target.as_ref().map_or("a trace".to_owned(), crate::target::describe);
    Some(Orphan { path, summary: format!("{runs} runs of {program}"), modified })
}

pub fn discard(slot: &Path) {
    let _ = fs::remove_file(slot);
    let _ = fs::remove_file(slot.with_extension("lock"));
}

/// Keeps one slot up to date from a thread of its own.
pub struct Keeper {
    trees: Option<Sender<Option<Tree>>>,
    writer: Option<JoinHandle<()>>,
    error: Arc<Mutex<Option<String>>>,
}

impl Keeper {
    /// Takes over the slot that the tree was restored from, or a new one.
    pub fn new(environment: &Environment, restored_from: Option<PathBuf>, waker: Waker) -> Self {
        let fresh =
            || Some(folder(environment)?.join(format!("{:016x}.synruns", fastrand::u64(..))));
        let held = restored_from.and_then(|slot| Some((lock(&slot).ok()?, slot)));
        let (mut held, slot) = match held {
            Some((lock, slot)) => (Some(lock), Some(slot)),
            None => (None, fresh()),
        };
        let (trees, inbox) = unbounded::<Option<Tree>>();
        let error = Arc::new(Mutex::new(None));
        let last_error = error.clone();
        let writer = std::thread::spawn(move || {
            let Some(slot) = slot else { return };
            while let Ok(first) = inbox.recv() {
                let result = update(&slot, &mut held, inbox.try_iter().last().unwrap_or(first));
                if let Err(error) = result {
                    *last_error.lock().unwrap_or_else(PoisonError::into_inner) =
                        Some(format!("{error:#}"));
                    waker();
                }
            }
        });
        Self { trees: Some(trees), writer: Some(writer), error }
    }

    /// Stores a tree, or with `None` empties the slot.
    pub fn keep(&self, tree: Option<Tree>) {
        if let Some(trees) = &self.trees {
            let _ = trees.send(tree);
        }
    }

    pub fn take_error(&self) -> Option<String> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

fn update(slot: &Path, held: &mut Option<File>, tree: Option<Tree>) -> anyhow::Result<()> {
    let Some(tree) = tree else {
        if held.is_some() {
            discard(slot);
            *held = None;
        }
        return Ok(());
    };
    if held.is_none() {
        make_private_folder(slot.parent().unwrap_or(slot))?;
        *held = Some(lock(slot)?);
    }
    atomic::write(slot, |out| runs_file::write(&tree, out))
}

impl Drop for Keeper {
    /// Waits for the last copy to be written.
    fn drop(&mut self) {
        self.trees = None;
        if let Some(writer) = self.writer.take() {
            let _ = writer.join();
        }
    }
}
