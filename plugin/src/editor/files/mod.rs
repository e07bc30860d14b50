//! Loading and saving settings, and picking a reference song, in a dialog of the editor's own.
//!
//! The system's dialog would need system libraries to build, and can hide behind a host's windows
//! while it blocks them.

mod browser;
mod disk;
mod transfer;

use std::path::{Path, PathBuf};

use egui::{Ui, vec2};

use super::desk::Desk;
use super::widgets::dialog;
use browser::Action;
use disk::{Answer, Disk, Listing, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Load,
    Save,
    /// Picking a reference song.
    Follow,
}

/// The dialog. It keeps its folder from one use to the next.
#[derive(Default)]
pub struct FileDialog {
    /// What it is open for, if it is.
    purpose: Option<Purpose>,
    /// Whether it last showed songs, and not settings files.
    is_for_songs: bool,
    listing: Listing,
    /// The name or path in the box.
    typed: String,
    outcome: Outcome,
    disk: Disk,
}

/// How the last request ended.
#[derive(Default)]
enum Outcome {
    #[default]
    None,
    Failed(String),
    /// The next save replaces this file.
    Exists(PathBuf),
    /// The file was loaded, with things that the user should know.
    Notes(Vec<String>),
}

impl FileDialog {
    pub fn open(&mut self, purpose: Purpose) {
        self.purpose = Some(purpose);
        if std::mem::replace(&mut self.is_for_songs, purpose == Purpose::Follow)
            != self.is_for_songs
        {
            self.typed.clear();
            self.listing.entries.clear();
        }
        if self.listing.folder.as_os_str().is_empty() {
            self.listing.folder = std::env::home_dir().unwrap_or_else(|| ".".into());
        }
        self.ask(self.listing.folder.clone(), Request::List);
    }

    pub fn close(&mut self) {
        self.purpose = None;
        self.disk.abandon();
    }

    pub fn show(&mut self, ui: &Ui, desk: &Desk) {
        if let Some(answer) = self.disk.answer() {
            self.take(answer, desk);
        }
        let Some(purpose) = self.purpose else {
            return;
        };
        let mut action = None;
        let dismissed = dialog::show(ui, "File", vec2(520.0, 410.0), |ui, rect| {
            action = browser::show(ui, rect, purpose, self);
            false
        });
        match action {
            _ if dismissed => self.close(),
            Some(Action::Close) => self.close(),
            Some(Action::Enter(folder)) => self.ask(folder, Request::List),
            Some(Action::Confirm) => self.confirm(purpose, desk),
            None => {}
        }
    }

    fn confirm(&mut self, purpose: Purpose, desk: &Desk) {
        let path = self.typed_path();
        let request = match purpose {
            Purpose::Load => Request::Load,
            Purpose::Follow => Request::Measure,
            Purpose::Save => Request::Save {
                text: transfer::gather(desk).to_toml(),
                replace: matches!(self.outcome, Outcome::Exists(_)),
            },
        };
        self.ask(path, request);
    }

    /// What is in the box, which may be a name, a whole path, or a path pasted with its quotes.
    fn typed_path(&self) -> PathBuf {
        let typed = Path::new(self.typed.trim().trim_matches('"'));
        match (typed.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.listing.folder.join(typed),
        }
    }

    fn ask(&mut self, path: PathBuf, request: Request) {
        let extensions = match self.is_for_songs {
            true => disk::SONG_FILES,
            false => disk::SETTINGS_FILES,
        };
        self.outcome = match self.disk.ask(path, request, extensions) {
            Ok(()) => Outcome::None,
            Err(error) => Outcome::Failed(error.to_string()),
        };
    }

    fn take(&mut self, answer: Answer, desk: &Desk) {
        match answer {
            Answer::Listed(listing) => {
                if self.typed_path() == listing.folder {
                    self.typed.clear();
                }
                self.listing = listing;
            }
            Answer::Loaded(path, file) => self.finish(&path, transfer::apply(desk, &file)),
            Answer::Saved(path) => self.finish(&path, Vec::new()),
            Answer::Measured(path, reference) => {
                desk.change(|document| {
                    document.master.target_lufs = Some(reference.target_lufs());
                    document.master.reference = Some(reference);
                });
                self.finish(&path, Vec::new());
            }
            Answer::Exists(path) => self.outcome = Outcome::Exists(path),
            Answer::Failed(why) => self.outcome = Outcome::Failed(why),
        }
    }

    /// Closes the dialog, unless there are `notes` to read first.
    fn finish(&mut self, path: &Path, notes: Vec<String>) {
        self.listing.folder = path.parent().unwrap_or(path).to_owned();
        self.typed = file_name(path);
        if notes.is_empty() {
            self.close();
        }
        self.outcome = Outcome::Notes(notes);
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}
