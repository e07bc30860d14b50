//! What was measured, as tables for people and as JSON for scripts.

use mixwright_offline::analyze::{Analysis, TrackAnalysis};
use mixwright_offline::input::Track;
use serde_json::{Value, json};

use crate::json::rounded;
use crate::table::Column::{Number, Text};
use crate::table::{Table, clock, decimal};

/// A row for each track.
pub(super) fn table(analysis: &Analysis) -> Table {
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
        Number("ISO 226 fader"),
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
            found
                .fader_share
                .map(|share| format!("{share:.3}"))
                .unwrap_or_default(),
        ]);
    }
    table
}

/// How loud each track is to the ear and who masks it, if the model of hearing ran.
pub(super) fn hearing_table(analysis: &Analysis) -> Option<Table> {
    let mut table = Table::new([
        Text("Track"),
        Number("Sones"),
        Number("Phons"),
        Number("Loudest sones"),
        Number("Sones in the sum"),
        Text("Masked by"),
    ]);
    for found in &analysis.tracks {
        let heard = found.heard.as_ref()?;
        table.row([
            found.track.name().to_owned(),
            format!("{:.2}", heard.sones),
            decimal(Some(heard.phons)),
            format!("{:.2}", heard.max_short_term_sones),
            format!("{:.2}", heard.partial_sones),
            chief_maskers(&heard.masked_by, &analysis.tracks),
        ]);
    }
    Some(table)
}

/// The few tracks that take the most, with the share that each takes.
fn chief_maskers(shares: &[f32], tracks: &[TrackAnalysis]) -> String {
    let mut maskers: Vec<_> = shares.iter().zip(tracks).collect();
    maskers.sort_by(|a, b| b.0.total_cmp(a.0));
    let chief = maskers.iter().take(3).filter(|(share, _)| **share >= 0.005);
    let words = chief.map(|(share, by)| format!("{} ({:.0}%)", by.track.name(), 100.0 * **share));
    Vec::from_iter(words).join(", ")
}

/// How long a track lasts.
pub(super) fn seconds(track: &Track) -> f64 {
    track.frames() as f64 / f64::from(track.sample_rate_hz())
}

fn role_source(found: &TrackAnalysis) -> &'static str {
    if found.role_is_from_name {
        "name"
    } else {
        "sound"
    }
}

pub(super) fn track_json(found: &TrackAnalysis, names: &[&str]) -> Value {
    let (track, measured) = (&found.track, &found.measured);
    let mut fields = json!({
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
    });
    if let Some(share) = found.fader_share {
        fields["iso226_fader"] = rounded(share).into();
    }
    if let Some(heard) = &found.heard {
        let maskers = names
            .iter()
            .zip(&heard.masked_by)
            .filter(|(name, _)| **name != track.name());
        fields["sones"] = rounded(heard.sones).into();
        fields["phons"] = rounded(heard.phons).into();
        fields["max_short_term_sones"] = rounded(heard.max_short_term_sones).into();
        fields["partial_sones"] = rounded(heard.partial_sones).into();
        fields["masked_by"] = maskers
            .map(|(name, share)| (*name, rounded(*share)))
            .collect();
    }
    fields
}
