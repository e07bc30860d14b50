//! All that one run writes, delivered together or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use mixwright_offline::output::{Landing, PendingFile, is_stream};

use crate::terminal;

/// Results that are complete, and wait to be delivered. Dropping them leaves no trace.
#[derive(Debug, Default)]
pub struct Results {
    files: Vec<PendingFile>,
    /// Text for pipes and devices.
    streams: Vec<(PathBuf, String)>,
}

impl Results {
    pub fn add_files(&mut self, files: impl IntoIterator<Item = PendingFile>) {
        self.files.extend(files);
    }

    pub fn add_text(&mut self, path: &Path, text: String) -> anyhow::Result<()> {
        if is_stream(path) {
            self.streams.push((path.to_owned(), text));
        } else {
            self.files
                .push(PendingFile::holding(path, text.as_bytes())?);
        }
        Ok(())
    }

    /// Delivers them all, and prints `printed`. If anything fails, the earlier files are put back.
    ///
    /// The files come first, because only they can be taken back, and because a program that reads
    /// what is printed expects them to be there.
    pub fn deliver(self, printed: Option<&str>) -> anyhow::Result<()> {
        let landing = Landing::of(self.files)?;
        for (path, text) in &self.streams {
            terminal::unless_unread(fs::write(path, text))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        printed.map(terminal::print).transpose()?;
        landing.keep();
        Ok(())
    }
}
