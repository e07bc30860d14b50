//! `mixwright analyze`.

mod page;
mod summary;

use std::path::PathBuf;

use mixwright::MixSettings;
use mixwright_offline::Destinations;
use mixwright_offline::analyze::analyze;
use mixwright_offline::input::{Recording, Track};
use serde_json::{Value, json};

use crate::documents::{Documents, song_title};
use crate::interrupt::Interrupt;
use crate::listening::Listening;
use crate::results::Results;
use crate::warnings::Warnings;
use crate::{idle, json, terminal};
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
        let mut recording = Recording::find(&self.inputs)?;
        recording.leave_out_own_mixes();
        let mut warnings = Warnings::default();
        warnings.add(&recording.warnings);
        let headphone = self.listening.headphone.as_deref();
        let mut destinations = Destinations::new(&recording, self.documents.force);
        destinations.protect(headphone);
        self.documents.claim(&mut destinations)?;
        let names: Vec<&str> = recording.tracks.iter().map(Track::name).collect();
        let mut settings = MixSettings::default();
        self.listening.apply(&mut settings, &names)?;
        warnings.add(idle::in_analysis(&settings, headphone.is_some()));

        let mut analysis = analyze(
            &recording,
            &settings,
            headphone,
            &Interrupt::catch()?.progress(),
        )?;
        warnings.end_with(&mut analysis.warnings);
        let notes = [&recording.notes[..], &analysis.notes].concat();

        let page = || Ok(page::page(&song_title(&self.inputs), &analysis));
        let tracks: Vec<Value> = analysis
            .tracks
            .iter()
            .map(|found| track_json(found, &names))
            .collect();
        let json = json::document(&json!({ "notes": notes }), &analysis.warnings, &tracks)?;
        let mut summary = format!("{}{}", terminal::notes(&notes), table(&analysis));
        if let Some(table) = hearing_table(&analysis) {
            summary += &format!("\n\n{table}");
        }
        self.documents
            .finish(Results::default(), page, json, &summary)
    }
}
