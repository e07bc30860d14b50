//! The JSON and the report that a command writes beside its main result, and what it prints.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use mixwright_offline::input::Recording;
use mixwright_offline::output::write_file;

use crate::terminal;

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
}

impl Documents {
    /// The files that will be written.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let json = self.json.iter().filter(|_| !self.prints_json());
        json.chain(&self.report).map(PathBuf::as_path)
    }

    /// Writes the page that `page` makes, if one was asked for.
    pub fn write_report(
        &self,
        page: impl FnOnce() -> anyhow::Result<String>,
    ) -> anyhow::Result<()> {
        if let Some(path) = &self.report {
            write_file(path, page()?.as_bytes())?;
        }
        Ok(())
    }

    /// Writes `json` if it was asked for, and prints `summary` unless the user wants no more.
    pub fn finish(&self, json: &str, summary: &str) -> anyhow::Result<()> {
        if self.prints_json() {
            terminal::print(json.trim_end());
            return Ok(());
        }
        if let Some(path) = &self.json {
            write_file(path, json.as_bytes())?;
        }
        if !self.quiet {
            terminal::print(summary);
        }
        Ok(())
    }

    fn prints_json(&self) -> bool {
        self.json.as_deref() == Some(Path::new("-"))
    }
}

/// Refuses, before any long work, an output that is an input, a folder, or another output, or that
/// has no folder to go in. `read` lists the inputs that are not audio.
pub fn check_outputs(
    recording: &Recording,
    read: &[&Path],
    outputs: &[&Path],
) -> anyhow::Result<()> {
    let read: Vec<PathBuf> = read
        .iter()
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    let mut taken = Vec::new();
    for path in outputs {
        recording.check_output(path)?;
        let refusal = |cause: &str| format!("cannot write {}: {cause}", path.display());
        let folder = folder_of(path).canonicalize();
        let folder = folder.with_context(|| refusal("its folder cannot be found"))?;
        let place = folder.join(path.file_name().unwrap_or_default());
        ensure!(!place.is_dir(), refusal("it is a folder"));
        ensure!(!read.contains(&place), refusal("it is one of the inputs"));
        ensure!(
            !taken.contains(&place),
            refusal("two of the results would have this name")
        );
        taken.push(place);
    }
    Ok(())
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
