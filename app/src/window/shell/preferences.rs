//! What the window remembers from one start to the next.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use synscope_model::{text, with_plain_spaces};

use crate::{
    environment::Environment,
    store::{approvals::make_private_folder, atomic},
    window::shell::dock::Dock,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: egui::ThemePreference,
    pub zoom: f32,
    /// Events per second, when playing.
    pub speed: f32,
    /// Newest first.
    pub recent: Vec<PathBuf>,
    #[serde(deserialize_with = "Dock::or_default")]
    pub dock: Dock,
}

pub const ZOOMS: std::ops::RangeInclusive<f32> = 0.6..=2.5;
pub const SPEEDS: std::ops::RangeInclusive<f32> = 0.5..=60.0;

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: egui::ThemePreference::System,
            zoom: 1.0,
            speed: 2.0,
            recent: Vec::new(),
            dock: Dock::default(),
        }
    }
}

fn path(environment: &Environment) -> Option<PathBuf> {
    Some(environment.home.as_ref()?.join("preferences.json"))
}

impl Preferences {
    /// The stored preferences, or the defaults if there are none that can be read.
    pub fn load(environment: &Environment) -> Self {
        let stored = Self::read(environment).unwrap_or_else(|error| {
            tracing::debug!("using the default preferences: {error:#}");
            Self::default()
        });
        Self {
            zoom: stored.zoom.clamp(*ZOOMS.start(), *ZOOMS.end()),
            speed: stored.speed.clamp(*SPEEDS.start(), *SPEEDS.end()),
            ..stored
        }
    }

    fn read(environment: &Environment) -> anyhow::Result<Self> {
        let Some(path) = path(environment) else { return Ok(Self::default()) };
        Ok(serde_json::from_str(&with_plain_spaces(&text::of_file(&std::fs::read(path)?)))?)
    }

    /// A failure is only logged, because it is no reason to interrupt the user.
    pub fn save(&self, environment: &Environment) {
        if let Err(error) = self.write(environment) {
            tracing::warn!("cannot store the preferences: {error:#}");
        }
    }

    fn write(&self, environment: &Environment) -> anyhow::Result<()> {
        let Some(path) = path(environment) else { return Ok(()) };
        make_private_folder(path.parent().unwrap_or(&path))?;
        atomic::write(&path, |out| synscope_model::write_line(out, self))
    }

    pub fn note_recent(&mut self, path: &Path) {
        const MOST: usize = 8;
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some())
        else {
            return;
        };
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST);
    }
}
