//! Files that stay usable however many there are, whatever the limit on open files.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Leaves room under the lowest usual limit, which is 256 on macOS.
const MAX_KEPT_OPEN: usize = 96;

static KEPT_OPEN: AtomicUsize = AtomicUsize::new(0);

/// A file that is kept open while few others are, and otherwise reopened for each call.
/// Callers read and write in large blocks, so reopening costs little.
pub(crate) struct Handle {
    path: PathBuf,
    is_writable: bool,
    kept: Option<File>,
    position: u64,
    /// Where the kept file stands, if known. Reading straight on then needs no seek.
    kept_position: Option<u64>,
}

impl Handle {
    pub fn for_reading(path: &Path) -> io::Result<Self> {
        Self::new(path, false)
    }

    /// The file must exist.
    pub fn for_writing(path: &Path) -> io::Result<Self> {
        Self::new(path, true)
    }

    fn new(path: &Path, is_writable: bool) -> io::Result<Self> {
        let mut handle = Self {
            path: path.to_owned(),
            is_writable,
            kept: None,
            position: 0,
            kept_position: None,
        };
        let file = handle.open()?;
        let take_place = |kept| (kept < MAX_KEPT_OPEN).then_some(kept + 1);
        if KEPT_OPEN
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_place)
            .is_ok()
        {
            handle.kept = Some(file);
        }
        Ok(handle)
    }

    fn open(&self) -> io::Result<File> {
        OpenOptions::new()
            .read(true)
            .write(self.is_writable)
            .open(&self.path)
    }

    /// Runs a read or a write at the current position, and moves past it.
    fn transfer(&mut self, action: impl FnOnce(&File) -> io::Result<usize>) -> io::Result<usize> {
        let mut file = match &self.kept {
            Some(file) => file,
            None => &self.open()?,
        };
        if self.kept_position.take() != Some(self.position) {
            file.seek(SeekFrom::Start(self.position))?;
        }
        let bytes = action(file)?;
        self.position += bytes as u64;
        self.kept_position = self.kept.is_some().then_some(self.position);
        Ok(bytes)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.kept.take().is_some() {
            KEPT_OPEN.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(|mut file| file.read(buffer))
    }
}

impl Write for Handle {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.transfer(|mut file| file.write(buffer))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.path.metadata()?.len().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
