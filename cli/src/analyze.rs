//! `mixwright analyze`.

use std::path::{Path, PathBuf};

use mixwright_offline::analyze::{Analysis, TrackAnalysis, analyze};
use mixwright_offline::input::{Recording, Track};
use serde_json::{Value, json};

use crate::documents::{Documents, check_outputs, song_title};
use crate::interrupt::Interrupt;
use crate::json::{self, rounded};
use crate::table::Column::{Number, Text};
use crate::table::{Table, clock, decimal};
use crate::{report, terminal};

/// The flags of `mixwright analyze`.
#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct AnalyzeArgs {
    /// A folder of tracks, or audio files
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    documents: Documents,
}

impl AnalyzeArgs {
    pub(crate) fn run(&self) -> anyhow::Result<()> {
        let recording = Recording::find(&self.inputs)?;
        terminal::warn(&recording.warnings);
        let outputs: Vec<&Path> = self.documents.paths().collect();
        check_outputs(&recording, &[], &outputs)?;

        let mut analysis = analyze(&recording, &Interrupt::catch()?.progress())?;
        terminal::warn(&analysis.warnings);
        analysis.warnings.splice(..0, recording.warnings);

        let page = || Ok(report::analyze::page(&song_title(&self.inputs), &analysis));
        self.documents.write_report(page)?;
        let tracks: Vec<Value> = analysis.tracks.iter().map(track_json).collect();
        let json = json::document(
            &json!({ "notes": recording.notes }),
            &analysis.warnings,
            &tracks,
        )?;
        let summary = format!("{}{}", terminal::notes(&recording.notes), table(&analysis));
        self.documents.finish(&json, &summary)
    }
}

/// A row for each track.
pub(crate) fn table(analysis: &Analysis) -> Table {
    let mut table = Table::new([
        Text("Track"),
        Text("Role"),
        Text("By"),
        Number("Channels"),
        Number("kHz"),
        Number("Length"),
        Number("LUFS"),
        Number("Range LU"),
        Number("Peak dBFS"),
        Number("True peak"),
    ]);
    for found in &analysis.tracks {
        let (track, measured) = (&found.track, &found.measured);
        table.row([
            track.name().to_owned(),
            found.role.id().to_owned(),
            role_source(found).to_owned(),
            track.channel_count().to_string(),
            (f64::from(track.sample_rate_hz()) / 1e3).to_string(),
            clock(seconds(track)),
            decimal(measured.integrated_lufs),
            decimal(measured.loudness_range_lu),
            decimal(measured.peak_dbfs),
            decimal(measured.true_peak_dbtp),
        ]);
    }
    table
}

/// How long a track lasts.
pub(crate) fn seconds(track: &Track) -> f64 {
    track.frames() as f64 / f64::from(track.sample_rate_hz())
}

fn role_source(found: &TrackAnalysis) -> &'static str {
    if found.role_is_from_name {
        "name"
    } else {
        "sound"
    }
}

fn track_json(found: &TrackAnalysis) -> Value {
    let (track, measured) = (&found.track, &found.measured);
    json!({
        "name": track.name(),
        "file": track.path().to_string_lossy(),
        "role": found.role,
        "role_from": role_source(found),
        "sample_rate": track.sample_rate_hz(),
        "channels": track.channel_count(),
        "frames": track.frames(),
        "peak_dbfs": measured.peak_dbfs.map(rounded),
        "true_peak_dbtp": measured.true_peak_dbtp.map(rounded),
        "integrated_lufs": measured.integrated_lufs.map(rounded),
        "loudness_range_lu": measured.loudness_range_lu.map(rounded),
        "centroid_hz": found.centroid_hz.map(rounded),
    })
}
