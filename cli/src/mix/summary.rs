//! What was done, as a table for people and as JSON for scripts.

use mixwright::units::gain_to_db;
use mixwright::{BandShape, EqBand, EqCut, EqStatus, TrackStatus};
use mixwright_offline::mix::{Mix, Plan, TrackSummary};
use serde_json::{Value, json};

use super::{findings, sections};
use crate::json::{self, rounded};
use crate::table::Column::{Number, Text};
use crate::table::{Table, clock, decimal, hertz, pan, signed};

/// Less than this is not heard, and is not worth a mention.
const AUDIBLE_DB: f32 = 0.05;

/// A track that is wetter than this gets clearly less reverb.
const WET: f32 = 0.5;

/// A row for each track.
pub(super) fn table(mix: &Mix) -> Table {
    let mut table = Table::new([
        Text("Track"),
        Text("Role"),
        Number("Input LUFS"),
        Number("Gain dB"),
        Number("In mix LU"),
        Number("Pan"),
        Number("Comp dB"),
        Number("Send dB"),
        Text("EQ"),
    ]);
    for (track, name) in mix.tracks.iter().zip(findings::column_names(mix)) {
        let compression_db = Some(-track.compression_db).filter(|db| *db < -AUDIBLE_DB);
        table.row([
            name,
            role(&track.status),
            decimal(track.input_lufs),
            signed(track.gain_db),
            decimal(track.level_lu),
            pan(track.pan),
            compression_db.map(signed).unwrap_or_default(),
            track.status.reverb_send_db.map(signed).unwrap_or_default(),
            filters_in_brief(&track.status.eq),
        ]);
    }
    table
}

/// A role, with a question mark if it rests on the sound alone.
fn role(status: &TrackStatus) -> String {
    let name = if status.share.is_some() {
        "talker"
    } else {
        status.role.id()
    };
    format!("{name}{}", if status.role_is_guess { "?" } else { "" })
}

/// An EQ in a few words.
pub(super) fn filters(eq: &EqStatus) -> String {
    let cuts =
        cuts(eq).map(|cut| format!("{} at {}", signed(cut.gain_db), hertz(cut.frequency_hz)));
    let bands = bands(eq).map(|band| {
        let place = match band.shape {
            BandShape::LowShelf => "under",
            BandShape::HighShelf => "over",
            _ => "at",
        };
        format!(
            "{} {place} {}",
            signed(band.gain_db),
            hertz(band.frequency_hz)
        )
    });
    Vec::from_iter(high_pass(eq).chain(bands).chain(cuts)).join(", ")
}

fn filters_in_brief(eq: &EqStatus) -> String {
    let counted = |count: usize, what: &str| match count {
        0 => None,
        1 => Some(format!("1 {what}")),
        _ => Some(format!("{count} {what}s")),
    };
    let filters = match bands(eq).count() {
        0 => counted(cuts(eq).count(), "cut"),
        bands => counted(bands + cuts(eq).count(), "band"),
    };
    Vec::from_iter(high_pass(eq).chain(filters)).join(", ")
}

fn high_pass(eq: &EqStatus) -> impl Iterator<Item = String> {
    eq.high_pass_hz
        .iter()
        .map(|&hz| format!("HP {}", hertz(hz)))
}

fn bands(eq: &EqStatus) -> impl Iterator<Item = EqBand> {
    eq.bands
        .into_iter()
        .filter(|band| band.gain_db.abs() > AUDIBLE_DB)
}

/// What the stages that finish the sound did to each track, apart from its tone.
pub(super) fn finishing(mix: &Mix) -> Table {
    let mut table = Table::new([
        Text("Track"),
        Number("Ratio"),
        Number("Attack ms"),
        Number("Release ms"),
        Number("Comp dB"),
        Number("De-ess dB"),
        Number("Tame dB"),
        Number("Send dB"),
        Text(""),
    ]);
    for (track, name) in mix.tracks.iter().zip(findings::column_names(mix)) {
        let (status, compressor) = (&track.status, &track.status.compressor);
        let if_compressed = |text: String| {
            if track.compression_db > AUDIBLE_DB {
                text
            } else {
                String::new()
            }
        };
        let taken = |db: f32| {
            if db > AUDIBLE_DB {
                signed(-db)
            } else {
                String::new()
            }
        };
        table.row([
            name,
            if_compressed(format!("{:.1}:1", compressor.ratio)),
            if_compressed(format!("{:.0}", compressor.attack_ms)),
            if_compressed(format!("{:.0}", compressor.release_ms)),
            taken(track.compression_db),
            taken(track.deessed_db),
            taken(track.tamed_db),
            status.reverb_send_db.map(signed).unwrap_or_default(),
            if status.wetness > WET {
                "Wet already"
            } else {
                ""
            }
            .to_owned(),
        ]);
    }
    table
}

/// What was taken from the reference, if there is one.
pub(super) fn matching(mix: &Mix) -> Option<String> {
    let matching = mix.matching.as_ref()?;
    let gains_db = || matching.octaves.iter().map(|(_, gain_db)| *gain_db);
    Some(format!(
        "Followed {}: tone by {} to {} dB, width by {} dB",
        matching.path.file_name()?.display(),
        signed(gains_db().reduce(f32::min)?),
        signed(gains_db().reduce(f32::max)?),
        signed(matching.width_db),
    ))
}

fn cuts(eq: &EqStatus) -> impl Iterator<Item = EqCut> {
    let mut cuts = eq.cuts;
    cuts.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    cuts.into_iter().filter(|cut| cut.gain_db < -AUDIBLE_DB)
}

/// The length, rate and manner of the mix.
pub(super) fn description(mix: &Mix, plan: &Plan) -> String {
    let length = clock(mix.frames as f64 / f64::from(mix.sample_rate_hz));
    let khz = f64::from(mix.sample_rate_hz) / 1e3;
    let passes = if plan.offline.live {
        "live"
    } else {
        "in two passes"
    };
    format!("{length} at {khz} kHz, mixed {passes}")
}

/// What the mix measures.
pub(super) fn levels(mix: &Mix) -> String {
    let levels = &mix.levels;
    let (lufs, peak) = (
        decimal(levels.integrated_lufs),
        decimal(levels.true_peak_dbtp),
    );
    let limiter_db = levels.limiter_db;
    format!("{lufs} LUFS, true peak {peak} dBTP, limiter up to {limiter_db:.1} dB")
}

pub(super) fn json(mix: &Mix, plan: &Plan, notes: &[String]) -> serde_json::Result<String> {
    let summary = json!({
        "preset": plan.mix.preset,
        "live": plan.offline.live,
        "loudness": plan.mix.loudness,
        "sample_rate": mix.sample_rate_hz,
        "frames": mix.frames,
        "target_lufs": (!plan.offline.live).then(|| rounded(mix.target_lufs)),
        "integrated_lufs": mix.levels.integrated_lufs.map(rounded),
        "true_peak_dbtp": mix.levels.true_peak_dbtp.map(rounded),
        "master_gain_db": rounded(mix.levels.master_gain_db),
        "limiter_db": rounded(mix.levels.limiter_db),
        "reference": mix.matching.as_ref().map(|matching| json!({
            "file": matching.path.to_string_lossy(),
            "lufs": rounded(matching.lufs),
            "width_db": rounded(matching.width_db),
            "octaves": Vec::from_iter(matching.octaves.iter().map(|&(hz, db)| gain_at(hz, db))),
        })),
        "sections": sections::json(mix),
        "notes": notes,
    });
    let tracks: Vec<Value> = mix
        .tracks
        .iter()
        .map(|track| track_json(track, mix))
        .collect();
    json::document(&summary, &mix.warnings, &tracks)
}

fn gain_at(frequency_hz: f32, gain_db: f32) -> Value {
    json!({ "frequency_hz": rounded(frequency_hz), "gain_db": rounded(gain_db) })
}

fn track_json(track: &TrackSummary, mix: &Mix) -> Value {
    let status = &track.status;
    let name_of = |other: usize| &mix.tracks[other].name;
    let is_changed = status.inverted || status.moved_ms != 0.0;
    let filter = |frequency_hz, gain_db, q, shape| {
        let mut filter = gain_at(frequency_hz, gain_db);
        (filter["q"], filter["shape"]) = (json!(rounded(q)), json!(shape));
        filter
    };
    let cut = |cut: EqCut| filter(cut.frequency_hz, cut.gain_db, cut.q, BandShape::Bell);
    let band = |band: EqBand| filter(band.frequency_hz, band.gain_db, band.q, band.shape);
    json!({
        "name": track.name,
        "role": status.role,
        "role_is_guess": status.role_is_guess,
        "lead": status.lead,
        "talker": status.share.is_some(),
        "input_lufs": track.input_lufs.map(rounded),
        "gain_db": rounded(track.gain_db),
        "level_lu": track.level_lu.map(rounded),
        "pan": rounded(track.pan),
        "centroid_hz": (status.centroid_hz > 0.0).then(|| rounded(status.centroid_hz)),
        "compression_db": rounded(track.compression_db),
        "high_pass_hz": status.eq.high_pass_hz.map(rounded),
        "eq_cuts": cuts(&status.eq).map(cut).collect::<Vec<_>>(),
        "eq_bands": bands(&status.eq).map(band).collect::<Vec<_>>(),
        "compression_ratio": rounded(status.compressor.ratio),
        "deessed_db": rounded(track.deessed_db),
        "tamed_db": rounded(track.tamed_db),
        "reverb_send_db": status.reverb_send_db.map(rounded),
        "wetness": rounded(status.wetness),
        "unmasking_db": rounded(track.unmasking_db),
        "audibility": track.audibility.map(rounded),
        "iso226_fader": status.fader_share.map(rounded),
        "inverted": status.inverted,
        "partner": status.partner.map(name_of),
        "findings": findings::json(track, mix),
        "noise": status.noise,
        "dc_offset_dbfs": (status.dc_offset > 0.0).then(|| rounded(gain_to_db(status.dc_offset))),
        "side_inverted": status.side_inverted,
        "moved_ms": rounded(status.moved_ms),
        "matched_to": status.matched_to.filter(|_| is_changed).map(name_of),
        "other_half": status.other_half.map(name_of),
        "placement": status.placement,
        "follows": status.follows.map(name_of),
        "placed_by_overheads": status.placed_by_overheads,
        "turned_down_db": rounded(status.turned_down_db),
        "expander": { "range_db": rounded(status.expander.range_db) },
    })
}
