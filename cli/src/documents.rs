//! The JSON and the report that a command writes beside its main result, and what it prints.

use std::path::{Path, PathBuf};

use mixwright_offline::Destinations;
use mixwright_offline::output::OutputError;

use crate::results::Results;

/// The flags that say where a command's account of its work goes.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reports")]
pub struct Documents {
    /// Write a page of charts, which works offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the figures as JSON; `-` prints them in place of the table
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Replace audio that Mixwright did not write; an input is never replaced
    #[arg(long, help_heading = "Files")]
    pub force: bool,
}

impl Documents {
    /// Makes sure that they can be written.
    pub fn claim(&self, destinations: &mut Destinations) -> Result<(), OutputError> {
        let json = self.json.iter().filter(|_| !self.prints_json());
        (json.chain(&self.report)).try_for_each(|path| destinations.claim_text(path))
    }

    /// Delivers `results` with the page and the JSON, if those were asked for, and prints `summary`
    /// unless the user wants no more.
    pub fn finish(
        &self,
        mut results: Results,
        page: impl FnOnce() -> anyhow::Result<String>,
        json: String,
        summary: &str,
    ) -> anyhow::Result<()> {
        if let Some(path) = &self.report {
            results.add_text(path, page()?)?;
        }
        if self.prints_json() {
            return results.deliver(Some(json.trim_end()));
        }
        if let Some(path) = &self.json {
            results.add_text(path, json)?;
        }
        results.deliver((!self.quiet).then_some(summary))
    }

    fn prints_json(&self) -> bool {
        self.json.as_deref() == Some(Path::new("-"))
    }
}

/// The folder that a file is in.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// What to call the song in `inputs`: the name of its folder, or of its only file.
pub fn song_title(inputs: &[PathBuf]) -> String {
    let first = inputs.first().and_then(|path| path.canonicalize().ok());
    let name = first.as_deref().and_then(|path| match inputs {
        _ if path.is_dir() => path.file_name(),
        [_] => path.file_stem(),
        _ => path.parent()?.file_name(),
    });
    name.map_or("Untitled".into(), |name| {
        name.to_string_lossy().into_owned()
    })
}
