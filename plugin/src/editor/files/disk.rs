//! Reads and writes on a thread of their own, since a sleeping disk can take seconds to answer.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, TryRecvError};
use mixwright::document::Reference;
use mixwright::settings::file::SettingsFile;
use mixwright_offline::mix::measure_reference;

const EXTENSION: &str = "toml";
pub const SETTINGS_FILES: &[&str] = &[EXTENSION];
/// The forms that finished songs mostly come in. A file of any other can be typed.
pub const SONG_FILES: &[&str] = &[
    "aac", "aif", "aifc", "aiff", "caf", "flac", "m4a", "mp3", "oga", "ogg", "opus", "w64", "wav",
];
/// Far more than settings need. A larger file is something else, such as a recording.
const LARGEST_FILE_BYTES: u64 = 1 << 20;

/// Something to do at a path. If the path is a folder, each of them lists it instead.
pub enum Request {
    List,
    Load,
    Save {
        text: String,
        replace: bool,
    },
    /// Measure a reference song.
    Measure,
}

pub enum Answer {
    Listed(Listing),
    Loaded(PathBuf, Box<SettingsFile>),
    Saved(PathBuf),
    Measured(PathBuf, Reference),
    /// Nothing was written, since the file is there already.
    Exists(PathBuf),
    Failed(String),
}

#[derive(Default)]
pub struct Listing {
    pub folder: PathBuf,
    /// The folders and then the files that are wanted, each in alphabetical order.
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub name: String,
    pub path: PathBuf,
    pub is_folder: bool,
}

/// The requests under way. Only the latest is answered.
#[derive(Default)]
pub struct Disk {
    awaited: Option<Receiver<Answer>>,
    threads: Vec<JoinHandle<()>>,
}

impl Disk {
    /// A listing shows the files that have one of these `extensions`.
    pub fn ask(
        &mut self,
        path: PathBuf,
        request: Request,
        extensions: &'static [&str],
    ) -> io::Result<()> {
        self.abandon();
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let serve = move || {
            let answer = serve(&path, request, extensions)
                .unwrap_or_else(|error| Answer::Failed(format!("{error}: {}", path.display())));
            // Nobody listens once the request has been abandoned.
            sender.send(answer).ok();
        };
        let builder = thread::Builder::new().name("mixwright-files".into());
        self.threads.push(builder.spawn(serve)?);
        self.awaited = Some(receiver);
        Ok(())
    }

    pub fn abandon(&mut self) {
        self.threads.retain(|thread| !thread.is_finished());
        self.awaited = None;
    }

    pub fn is_busy(&self) -> bool {
        self.awaited.is_some()
    }

    /// The answer, once there is one. Never waits.
    pub fn answer(&mut self) -> Option<Answer> {
        let answer = match self.awaited.as_ref()?.try_recv() {
            Ok(answer) => answer,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Answer::Failed("The file could not be handled.".into())
            }
        };
        self.awaited = None;
        Some(answer)
    }
}

/// A thread that outlived the plugin would crash the host when its code was unloaded.
impl Drop for Disk {
    fn drop(&mut self) {
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}

fn serve(path: &Path, request: Request, extensions: &[&str]) -> io::Result<Answer> {
    match request {
        Request::Load if !path.is_dir() => load(path),
        Request::Save { text, replace } if !path.is_dir() => save(path, &text, replace),
        Request::Measure if !path.is_dir() => measure(path),
        _ => list(path, extensions).map(Answer::Listed),
    }
}

fn list(folder: &Path, extensions: &[&str]) -> io::Result<Listing> {
    let folder = std::path::absolute(folder)?;
    let mut entries: Vec<_> = fs::read_dir(&folder)?
        .flatten()
        .map(|entry| Entry {
            name: entry.file_name().to_string_lossy().into_owned(),
            is_folder: entry.path().is_dir(),
            path: entry.path(),
        })
        .filter(|entry| !entry.name.starts_with('.'))
        .filter(|entry| entry.is_folder || has_extension(&entry.path, extensions))
        .collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Ok(Listing { folder, entries })
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let end = path.extension().unwrap_or_default();
    extensions.iter().any(|it| end.eq_ignore_ascii_case(it))
}

fn measure(path: &Path) -> io::Result<Answer> {
    // A pipe or a device might never end.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("Not an audio file"));
    }
    Ok(match measure_reference(path) {
        Ok(reference) => Answer::Measured(path.to_owned(), reference),
        Err(error) => Answer::Failed(error.to_string()),
    })
}

fn load(path: &Path) -> io::Result<Answer> {
    // Opening a pipe or a device could wait for ever.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_FILE_BYTES {
        return Err(io::Error::other("Not a settings file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.read_to_end(&mut bytes)?;
    let name = path.file_name().unwrap_or_default().display();
    Ok(match SettingsFile::parse(&bytes) {
        Ok(file) => Answer::Loaded(path.to_owned(), Box::new(file)),
        Err(problem) => Answer::Failed(format!("{name}, {problem}")),
    })
}

/// Writes beside the file and then renames, so that a full disk cannot cost the old settings.
fn save(path: &Path, text: &str, replace: bool) -> io::Result<Answer> {
    let path = match has_extension(path, SETTINGS_FILES) {
        true => path.to_owned(),
        false => path.with_added_extension(EXTENSION),
    };
    if path.exists() && !replace {
        return Ok(Answer::Exists(path));
    }
    // Renaming onto a link would replace the link, and leave the file that it stands for.
    let target = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
    if fs::metadata(&target).is_ok_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("The file is read-only"));
    }
    let draft = target.with_added_extension(format!("{}.part", std::process::id()));
    let mut file = File::create(&draft)?;
    let written = file
        .write_all(text.as_bytes())
        .and_then(|()| file.sync_all());
    drop(file);
    written
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| {
            fs::remove_file(&draft).ok();
        })?;
    Ok(Answer::Saved(path))
}
