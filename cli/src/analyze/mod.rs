//! `mixwright analyze`.

mod page;
mod summary;

use std::path::{Path, PathBuf};

use mixwright::MixSettings;
use mixwright_offline::analyze::analyze;
use mixwright_offline::input::{Recording, Track};
use serde_json::{Value, json};

use crate::documents::{Documents, check_outputs, song_title};
use crate::interrupt::Interrupt;
use crate::listening::Listening;
use crate::{json, terminal};
use summary::{hearing_table, table, track_json};

/// The flags of `mixwright analyze`.
#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct AnalyzeArgs {
    /// A folder of tracks, or audio files
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    listening: Listening,
    #[command(flatten)]
    documents: Documents,
}

impl AnalyzeArgs {
    pub(crate) fn run(&self) -> anyhow::Result<()> {
        let recording = Recording::find(&self.inputs)?;
        terminal::warn(&recording.warnings);
        let outputs: Vec<&Path> = self.documents.paths().collect();
        let headphone = self.listening.headphone.as_deref();
        check_outputs(&recording, headphone.as_slice(), &outputs)?;
        let names: Vec<&str> = recording.tracks.iter().map(Track::name).collect();
        let mut settings = MixSettings::default();
        self.listening.apply(&mut settings, &names)?;

        let mut analysis = analyze(
            &recording,
            &settings,
            headphone,
            &Interrupt::catch()?.progress(),
        )?;
        terminal::warn(&analysis.warnings);
        analysis.warnings.splice(..0, recording.warnings.clone());

        let page = || Ok(page::page(&song_title(&self.inputs), &analysis));
        self.documents.write_report(page)?;
        let tracks: Vec<Value> = analysis
            .tracks
            .iter()
            .map(|found| track_json(found, &names))
            .collect();
        let json = json::document(
            &json!({ "notes": recording.notes }),
            &analysis.warnings,
            &tracks,
        )?;
        let mut summary = format!("{}{}", terminal::notes(&recording.notes), table(&analysis));
        if let Some(table) = hearing_table(&analysis) {
            summary += &format!("\n\n{table}");
        }
        self.documents.finish(&json, &summary)
    }
}
