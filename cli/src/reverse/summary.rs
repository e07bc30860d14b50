//! A recovered mix in words and a table.

use mixwright::units::db_to_power;
use mixwright_reverse::{
    Basis, Compressor, Confidence, EqPoint, Presence, RecoveredTrack, Recovery,
};

use crate::table::Column::{Number, Text};
use crate::table::{Table, decimal, hertz, pan, signed};

/// A boost or a cut smaller than this is not worth a mention.
const FLAT_DB: f32 = 1.0;

/// What the terminal shows.
pub fn text(recovery: &Recovery) -> String {
    let mut text = format!(
        "{}\n\n{}Residual {} dB: {}% of the mix's energy is explained, with {} unknowns.",
        table(recovery),
        String::from_iter(
            about_the_sum(recovery)
                .iter()
                .map(|line| format!("{line}\n"))
        ),
        decimal(Some(recovery.residual_db)),
        explained_percent(recovery),
        recovery.unknowns,
    );
    if let Some(db) = recovery.envelopes_predict_db {
        text += &format!("\nThe envelopes gain {db:.1} dB on bands that they were not fitted to.");
    }
    if let Some(db) = recovery.tails_predict_db {
        text += &format!(
            "\nEchoes and early reverb gain {db:.1} dB on stretches that they were not fitted to."
        );
    }
    text
}

/// A sentence for the reverb and one for the master, as far as there are any.
pub fn about_the_sum(recovery: &Recovery) -> Vec<String> {
    let reverb = recovery.reverb.map(|reverb| {
        format!(
            "Reverb: {:.0} LU against the mix, with a decay of {:.1} s.",
            reverb.level_lu, reverb.decay_s
        )
    });
    let curve = (!recovery.master.eq.is_empty()).then(|| format!("EQ {}", eq(&recovery.master.eq)));
    let compression = recovery
        .master
        .compressor
        .map(|found| format!("compression {}", compressor(found)));
    let master = Vec::from_iter(curve.into_iter().chain(compression));
    let master = (!master.is_empty()).then(|| format!("Master: {}.", master.join("; ")));
    reverb.into_iter().chain(master).collect()
}

/// The share of the mix's energy that is explained. It is rounded down, so 100 is never claimed.
pub fn explained_percent(recovery: &Recovery) -> String {
    let share = 1.0 - db_to_power(recovery.residual_db);
    format!("{:.1}", (1000.0 * share).clamp(0.0, 999.0).floor() / 10.0)
}

/// A row for each track.
pub fn table(recovery: &Recovery) -> Table {
    let mut table = Table::new([
        Text("Track"),
        Number("Gain dB"),
        Number("Pan"),
        Number("Delay"),
        Text("Polarity"),
        Number("LUFS"),
        Text("EQ"),
        Text("Dynamics"),
        Number("Reverb dB"),
        Text("Confidence"),
        Text("Note"),
    ]);
    for track in &recovery.tracks {
        let mut row = vec![track.name.clone()];
        if track.presence == Presence::Present {
            let marked = |figure| format!("{figure}{}", doubt(track));
            let is_timed = track.basis != Basis::Levels;
            row.extend([
                marked(signed(track.gain_db)),
                marked(pan(track.pan)),
                if is_timed {
                    track.delay_samples.to_string()
                } else {
                    "?".to_owned()
                },
                if track.inverted { "inverted" } else { "" }.to_owned(),
                marked(decimal(track.loudness_lufs)),
                eq(&track.eq),
                dynamics(track),
                track
                    .reverb_send_db
                    .map_or(String::new(), |db| format!("{db:.0}")),
            ]);
        }
        row.resize(9, String::new());
        row.push(confidence(track).to_owned());
        row.push(note(track, &recovery.tracks));
        table.row(row);
    }
    table
}

fn confidence(track: &RecoveredTrack) -> &'static str {
    match track.confidence {
        _ if track.presence == Presence::Silent => "",
        Confidence::High => "high",
        Confidence::Medium => "medium",
        _ => "low",
    }
}

/// What follows a figure that cannot be trusted.
pub fn doubt(track: &RecoveredTrack) -> &'static str {
    if track.confidence == Confidence::Low {
        "?"
    } else {
        ""
    }
}

/// The largest boost and the deepest cut, where the curve is known.
pub fn eq(curve: &[EqPoint]) -> String {
    let mut known: Vec<_> = curve.iter().filter(|point| point.known).collect();
    known.sort_by(|a, b| a.gain_db.total_cmp(&b.gain_db));
    let (Some(lowest), Some(highest)) = (known.first(), known.last()) else {
        return if curve.is_empty() { "" } else { "unknown" }.to_owned();
    };
    let boost = (highest.gain_db >= FLAT_DB).then_some(highest);
    let cut = (lowest.gain_db <= -FLAT_DB).then_some(lowest);
    let words = |point: &&EqPoint| format!("{:+.0} at {}", point.gain_db, round_hertz(point));
    let moves: Vec<_> = boost.into_iter().chain(cut).map(words).collect();
    if moves.is_empty() {
        "flat".to_owned()
    } else {
        moves.join(", ")
    }
}

/// A point's frequency to two figures.
fn round_hertz(point: &EqPoint) -> String {
    let unit = 10f32.powf(point.frequency_hz.log10().floor() - 1.0);
    hertz((point.frequency_hz / unit).round() * unit)
}

/// The compressor if one fits, or else how far the gain moves.
pub fn dynamics(track: &RecoveredTrack) -> String {
    if let Some(found) = track.compressor.filter(Compressor::is_plausible) {
        return compressor(found);
    }
    let spread = usual_range_db(track).map(|(low, high)| high - low);
    spread.map_or(String::new(), |db| format!("moves {db:.1} dB"))
}

fn compressor(found: Compressor) -> String {
    format!(
        "{:.1}:1 over {}{:.0} dB, {:.1}/{:.0} ms, {:.0}% fit",
        found.ratio,
        if found.threshold_may_be_lower {
            "≤"
        } else {
            ""
        },
        found.threshold_db,
        found.attack_ms,
        found.release_ms,
        100.0 * found.explained
    )
}

/// The track's gain in each window or frame, if it has more than one.
pub fn gains_db(track: &RecoveredTrack) -> Vec<Option<f32>> {
    match &track.envelope {
        Some(envelope) => envelope.gains_db.clone(),
        None => track.frames.iter().map(|frame| frame.gain_db).collect(),
    }
}

/// The range that the gain keeps to for nine tenths of the time.
pub fn usual_range_db(track: &RecoveredTrack) -> Option<(f32, f32)> {
    let mut gains_db: Vec<f32> = gains_db(track).into_iter().flatten().collect();
    gains_db.sort_by(f32::total_cmp);
    let tail = gains_db.len() / 20;
    Some((*gains_db.get(tail)?, gains_db[gains_db.len() - 1 - tail]))
}

fn note(track: &RecoveredTrack, all: &[RecoveredTrack]) -> String {
    let others = track.confused_with.iter().map(|&index| &*all[index].name);
    match (track.presence, track.lag_range_ms) {
        (Presence::Silent, _) => "silent".to_owned(),
        (Presence::Absent, _) if track.confidence == Confidence::Low => "not found".to_owned(),
        (Presence::Absent, _) => "not in the mix".to_owned(),
        _ if !track.confused_with.is_empty() => {
            format!("shared with {}", others.collect::<Vec<_>>().join(", "))
        }
        _ if track.basis == Basis::Levels => "altered: found by its levels".to_owned(),
        (_, Some(range_ms)) => format!("altered: its lag moves by {range_ms:.0} ms"),
        _ => String::new(),
    }
}
