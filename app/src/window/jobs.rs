//! Opening, recording and saving, each on a thread of its own.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use egui::{Align2, Context, Id, ProgressBar};
use synscope_model::{Outcome, Target};
use synscope_samples::Recording;

use crate::{
    environment::Environment,
    process::{
        Streams,
        batch::{Attempts, Runner},
    },
    session::{Edition, Tree},
    store::{self, runs_file},
    target,
    task::{Control, Task, Waker},
};

/// A tree that is ready to be shown.
pub struct Opened {
    pub tree: Tree,
    pub title: String,
    pub source: Source,
    pub remark: Option<String>,
}

pub enum Source {
    File(PathBuf),
    Recovery(PathBuf),
    Memory,
}

pub enum Done {
    Opened(Opened),
    /// With the edition, if it was the whole tree.
    Saved(PathBuf, Option<Edition>),
    Exported(PathBuf),
}

pub struct Job {
    pub task: Task<Done>,
    label: String,
    started: Instant,
    /// Opening and recording can be dropped at any moment. Writing is seen through.
    pub can_cancel: bool,
}

pub fn file_title(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub fn recording(recording: &Recording) -> anyhow::Result<Opened> {
    let tree = runs_file::read(recording.trace.as_bytes())?;
    Ok(Opened { tree, title: recording.title.to_owned(), source: Source::Memory, remark: None })
}

impl Job {
    fn new(
        label: String,
        can_cancel: bool,
        waker: Waker,
        work: impl FnOnce(&Control) -> anyhow::Result<Done> + Send + 'static,
    ) -> Self {
        Self { task: Task::spawn(waker, work), label, started: Instant::now(), can_cancel }
    }

    pub fn open(path: PathBuf, title: String, source: fn(PathBuf) -> Source, waker: Waker) -> Self {
        Self::new(format!("Opening {title}"), true, waker, move |control| {
            Ok(Done::Opened(Opened {
                tree: store::open(&path, control)?,
                title,
                source: source(path),
                remark: None,
            }))
        })
    }

    pub fn record(environment: Environment, target: Target, tries: u64, waker: Waker) -> Self {
        let title = target::describe(&target);
        let label =
            format!("{} {title}", if tries > 1 { "Looking for a failure in" } else { "Recording" });
        Self::new(label, true, waker, move |control| {
            let runner = Runner {
                environment: &environment,
                target: &target,
                streams: || Streams::Nowhere,
                control,
            };
            // A single run is recorded as it comes: delays would make a long one take minutes.
            let attempts = Attempts { seed: (tries > 1).then(|| fastrand::u32(..).into()), tries };
            let (trace, done) = runner.record(&tempfile::tempfile()?, attempts, drop)?;
            let remark = (tries > 1).then(|| match trace.outcome() {
                Outcome::Completed => format!("None of {done} runs failed, which does not show that none can. This is the last."),
                outcome => format!("Run {done} ended in a {}.", outcome.name()),
            });
            Ok(Done::Opened(Opened {
                tree: Tree::new("Recorded run", trace),
                title,
                source: Source::Memory,
                remark,
            }))
        })
    }

    pub fn write(
        done: Done,
        waker: Waker,
        write: impl FnOnce(&Path) -> anyhow::Result<()> + Send + 'static,
    ) -> Self {
        let path = match &done {
            Done::Saved(path, _) | Done::Exported(path) => path.clone(),
            Done::Opened(_) => PathBuf::new(),
        };
        Self::new(format!("Writing {}", file_title(&path)), false, waker, move |_| {
            write(&path).map(|()| done)
        })
    }

    /// Shows its progress, unless it is over too soon to be worth seeing. Returns whether the user
    /// has cancelled it.
    pub fn show(&self, ctx: &Context, index: usize) -> bool {
        const UNSEEN: Duration = Duration::from_millis(150);
        ctx.request_repaint_after(Duration::from_millis(60));
        if self.started.elapsed() < UNSEEN {
            return false;
        }
        let area = egui::Area::new(Id::unique(("job", index))).order(egui::Order::Foreground);
        let shown =
            area.anchor(Align2::CENTER_CENTER, [0.0, 120.0 * index as f32]).show(ctx, |ui| {
                let contents = |ui: &mut egui::Ui| {
                    ui.set_width(360.0);
                    ui.label(&self.label);
                    ui.add(
                        ProgressBar::new(self.task.fraction().unwrap_or(0.0)).desired_height(6.0),
                    )
                    .accessible_name("Progress");
                    self.can_cancel && ui.button("Cancel").clicked()
                };
                egui::Frame::window(ui.style()).show(ui, contents).inner
            });
        shown.inner
    }
}
