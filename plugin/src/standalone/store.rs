//! Keeps the standalone's state in a file, in the form that the plugin gives its host.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use nice_plug::prelude::PluginState;

use super::audio::Patch;
use crate::{Shared, state};

/// The field that the standalone adds to the plugin's state.
const PATCH_FIELD: &str = "jack_patch";

pub struct Store {
    path: PathBuf,
    shared: Arc<Shared>,
    pub patch: Option<Patch>,
    /// What the file holds.
    saved: Vec<u8>,
    /// The system lets go of it when the program ends, however that happens.
    _lock: Option<File>,
}

impl Store {
    /// Loads the file into `shared`. A damaged file is set aside, since a show has to start anyway.
    pub fn open(path: Option<PathBuf>, shared: Arc<Shared>) -> Result<Self> {
        let path = path.or_else(default_path);
        let path = path.context("there is no configuration folder: name a file with --state")?;
        let (lock, mut patch) = (claim(&path)?, None);
        match fs::read(&path).map(|json| serde_json::from_slice::<PluginState>(&json)) {
            Ok(Ok(saved)) => {
                patch =
                    (saved.fields.get(PATCH_FIELD)).and_then(|it| serde_json::from_str(it).ok());
                state::load(&shared, saved);
            }
            Ok(Err(damage)) => set_aside(&path, &damage)?,
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display()))?,
        }
        Ok(Self {
            path,
            shared,
            patch,
            saved: Vec::new(),
            _lock: lock,
        })
    }

    /// Replaces the file in one step, if anything has changed.
    pub fn save(&mut self) -> Result<()> {
        let mut state = state::save(&self.shared);
        if let Some(patch) = &self.patch {
            (state.fields).insert(PATCH_FIELD.into(), serde_json::to_string(patch)?);
        }
        let json = serde_json::to_vec(&state)?;
        if json != self.saved || !self.path.exists() {
            replace(&self.path, &json)
                .with_context(|| format!("cannot save to {}", self.path.display()))?;
            self.saved = json;
        }
        Ok(())
    }
}

/// Keeps a second copy of the program off the state. Each save replaces that file, so one beside it is locked.
fn claim(path: &Path) -> Result<Option<File>> {
    let create = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::create(path.with_added_extension("lock"))
    };
    // Where nothing can be written or locked, a show has to start anyway. Saving says what is wrong.
    let lock = create().ok();
    if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
        bail!(
            "another copy of the program is using {}: close it, or give this one a file of its own with --state",
            path.display()
        );
    }
    Ok(lock)
}

fn default_path() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let folder = if cfg!(windows) {
        variable("APPDATA")?.into()
    } else if cfg!(target_os = "macos") {
        std::env::home_dir()?.join("Library/Application Support")
    } else {
        let in_home = || Some(std::env::home_dir()?.join(".config"));
        variable("XDG_CONFIG_HOME")
            .map(PathBuf::from)
            .or_else(in_home)?
    };
    Some(folder.join("mixwright/standalone.json"))
}

fn set_aside(path: &Path, damage: &serde_json::Error) -> Result<()> {
    let mut names = (1..).map(|number| path.with_added_extension(format!("damaged-{number}")));
    let kept = names.find(|name| !name.exists()).unwrap_or_default();
    fs::rename(path, &kept).with_context(|| format!("cannot move {}", path.display()))?;
    eprintln!(
        "warning: {} is not a saved state ({damage}). Starting afresh; it is kept as {}",
        path.display(),
        kept.display()
    );
    Ok(())
}

fn replace(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let unfinished = path.with_added_extension("new");
    let mut file = File::create(&unfinished)?;
    file.write_all(contents)?;
    file.sync_all()?;
    fs::rename(unfinished, path)
}
