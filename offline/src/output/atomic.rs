//! Files that appear whole or not at all.

use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::OutputError;

const PREFIX: &str = ".mixwright-";
const SUFFIX: &str = ".part";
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
    pub(super) fn create(destination: &Path) -> Result<Self, OutputError> {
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
        self.replace_target().map_err(|cause| self.error(cause))
    }

    fn replace_target(&self) -> io::Result<()> {
        // Waiting for the disk is slow, and only needed when a power failure could lose an earlier file.
        if let Ok(earlier) = self.target.metadata() {
            OpenOptions::new()
                .write(true)
                .open(&self.hidden)?
                .sync_data()?;
            // Some file systems have no permissions to keep.
            let _ = fs::set_permissions(&self.hidden, earlier.permissions());
        }
        fs::rename(&self.hidden, &self.target)
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        // After a commit there is nothing to remove.
        let _ = fs::remove_file(&self.hidden);
    }
}

/// Writes a whole file in one step. A pipe or a device, such as `/dev/stdout`, is written directly.
pub fn write_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), OutputError> {
    let path = path.as_ref();
    if path.starts_with("/dev") && !path.starts_with("/dev/shm")
        || path.metadata().is_ok_and(|found| !found.is_file())
    {
        return fs::write(path, contents).map_err(|cause| OutputError::Io {
            path: path.to_owned(),
            cause,
        });
    }
    let pending = PendingFile::create(path)?;
    fs::write(&pending.hidden, contents).map_err(|cause| pending.error(cause))?;
    pending.commit()
}

fn create_beside(target: &Path) -> io::Result<PathBuf> {
    // A rename would succeed in each of these cases, or fail only after all the work.
    match target.metadata() {
        Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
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
