//! Files that appear whole or not at all, alone or together.

use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::OutputError;

const PREFIX: &str = ".mixwright-";
const SUFFIX: &str = ".part";
/// For a file that is being replaced. It may be the only copy, so no other run clears it away.
const EARLIER_EXTENSION: &str = "old";
/// A file that nobody has written to for this long was left by a run that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// A file that waits, hidden, beside its destination. Dropping it removes it.
#[derive(Debug)]
#[must_use = "nothing reaches the destination until `commit`"]
pub struct PendingFile {
    /// As the user gave it, for messages.
    destination: PathBuf,
    /// With links followed, so that a link stays a link.
    target: PathBuf,
    hidden: PathBuf,
}

impl PendingFile {
    pub(crate) fn create(destination: &Path) -> Result<Self, OutputError> {
        let target = destination
            .canonicalize()
            .unwrap_or_else(|_| destination.to_owned());
        let hidden = create_beside(&target).map_err(|cause| OutputError::Io {
            path: destination.to_owned(),
            cause,
        })?;
        Ok(Self {
            destination: destination.to_owned(),
            target,
            hidden,
        })
    }

    /// A file with these contents.
    pub fn holding(destination: &Path, contents: &[u8]) -> Result<Self, OutputError> {
        let pending = Self::create(destination)?;
        fs::write(&pending.hidden, contents).map_err(|cause| pending.error(cause))?;
        Ok(pending)
    }

    pub(super) fn hidden_path(&self) -> &Path {
        &self.hidden
    }

    pub(super) fn error(&self, cause: io::Error) -> OutputError {
        OutputError::Io {
            path: self.destination.clone(),
            cause,
        }
    }

    /// Gives the file its name, in one step that replaces any earlier file.
    pub fn commit(self) -> Result<(), OutputError> {
        Landing::of([self]).map(Landing::keep)
    }

    /// Takes the destination's name, and returns where the file that had it is kept.
    fn replace_target(&self) -> io::Result<Option<PathBuf>> {
        let Some(found) = self.target.metadata().ok().filter(|found| found.is_file()) else {
            return fs::rename(&self.hidden, &self.target).map(|()| None);
        };
        // Waiting for the disk is slow, and only needed when a power failure could lose an earlier file.
        OpenOptions::new()
            .write(true)
            .open(&self.hidden)?
            .sync_data()?;
        // Some file systems have no permissions to keep.
        let _ = fs::set_permissions(&self.hidden, found.permissions());
        // With a second link, the name is never without a file. Memory cards have no links.
        let earlier = self.hidden.with_extension(EARLIER_EXTENSION);
        fs::hard_link(&self.target, &earlier).or_else(|_| fs::rename(&self.target, &earlier))?;
        fs::rename(&self.hidden, &self.target).inspect_err(|_| restore(&earlier, &self.target))?;
        Ok(Some(earlier))
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        // After a commit there is nothing to remove.
        let _ = fs::remove_file(&self.hidden);
    }
}

/// Files that have taken their names together. Dropping this puts back what was there before.
#[derive(Debug)]
#[must_use = "the files are taken back unless they are kept"]
pub struct Landing {
    /// Each destination, and where the file that it replaced is kept.
    files: Vec<(PathBuf, Option<PathBuf>)>,
}

impl Landing {
    /// Gives every file its name, or none of them.
    pub fn of(files: impl IntoIterator<Item = PendingFile>) -> Result<Self, OutputError> {
        let mut landing = Self { files: Vec::new() };
        for file in files {
            let earlier = file.replace_target().map_err(|cause| file.error(cause))?;
            landing.files.push((file.target.clone(), earlier));
        }
        Ok(landing)
    }

    /// Lets go of the files that were replaced.
    pub fn keep(mut self) {
        for earlier in self.files.drain(..).filter_map(|(_, earlier)| earlier) {
            let _ = fs::remove_file(earlier);
        }
    }
}

impl Drop for Landing {
    fn drop(&mut self) {
        for (target, earlier) in self.files.iter().rev() {
            match earlier {
                Some(earlier) => restore(earlier, target),
                None => drop(fs::remove_file(target)),
            }
        }
    }
}

fn restore(earlier: &Path, target: &Path) {
    // Between two links to one file, a rename succeeds and leaves both.
    let _ = fs::rename(earlier, target).and_then(|()| fs::remove_file(earlier));
}

/// Whether `path` is a pipe or a device, such as `/dev/stdout`, which can only be written directly.
pub fn is_stream(path: &Path) -> bool {
    path.starts_with("/dev") && !path.starts_with("/dev/shm")
        || path
            .metadata()
            .is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Writes a whole file in one step.
pub fn write_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), OutputError> {
    PendingFile::holding(path.as_ref(), contents.as_ref())?.commit()
}

fn create_beside(target: &Path) -> io::Result<PathBuf> {
    // A rename would succeed in each of these cases, or fail only after all the work.
    match target.metadata() {
        Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(found) if !found.is_file() => {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        Ok(found) if found.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    remove_abandoned(folder);
    let hidden = folder.join(format!(
        "{PREFIX}{}-{:016x}{SUFFIX}",
        std::process::id(),
        fastrand::u64(..)
    ));
    fs::File::create_new(&hidden)?;
    Ok(hidden)
}

fn remove_abandoned(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let is_ours = entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if is_ours && age().is_some_and(|age| age > ABANDONED_AFTER) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
