//! The JSON of `mixwright reverse`.

use mixwright_reverse::{
    Band, Basis, Compressor, Confidence, Envelope, EqPoint, Frame, Master, Model, Presence,
    RecoveredTrack, Reverb, Reversal, Side,
};
use serde::Serialize;

#[derive(Serialize)]
struct Summary<'a> {
    residual_db: f32,
    model: Model,
    sample_rate: u32,
    taps: usize,
    unknowns: usize,
    envelopes_predict_db: Option<f32>,
    tails_predict_db: Option<f32>,
    reverb: Option<Reverb>,
    master: &'a Master,
    notes: &'a [String],
    bands: &'a [Band],
}

#[derive(Serialize)]
struct TrackJson<'a> {
    name: &'a str,
    presence: Presence,
    confidence: Confidence,
    basis: Basis,
    gain_db: f32,
    pan: f32,
    delay_samples: i64,
    lag_range_ms: Option<f32>,
    inverted: bool,
    integrated_lufs: Option<f32>,
    confused_with: Vec<&'a str>,
    compressor: Option<Compressor>,
    reverb_send_db: Option<f32>,
    eq: &'a [EqPoint],
    sides: &'a [Side],
    envelope: Option<&'a Envelope>,
    frames: &'a [Frame],
}

/// Figures are not rounded, since a gain can be right to more than three places.
pub fn document(reversal: &Reversal, model: Model, notes: &[String]) -> serde_json::Result<String> {
    let recovery = &reversal.recovery;
    let summary = Summary {
        residual_db: recovery.residual_db,
        model,
        sample_rate: reversal.sample_rate_hz,
        taps: recovery.taps,
        unknowns: recovery.unknowns,
        envelopes_predict_db: recovery.envelopes_predict_db,
        tails_predict_db: recovery.tails_predict_db,
        reverb: recovery.reverb,
        master: &recovery.master,
        notes,
        bands: &recovery.bands,
    };
    let all = &recovery.tracks;
    let tracks: Vec<_> = all.iter().map(|found| track(found, all)).collect();
    crate::json::document(&summary, &recovery.warnings, &tracks)
}

fn track<'a>(found: &'a RecoveredTrack, all: &'a [RecoveredTrack]) -> TrackJson<'a> {
    let name = |&index: &usize| all[index].name.as_str();
    TrackJson {
        name: &found.name,
        presence: found.presence,
        confidence: found.confidence,
        basis: found.basis,
        lag_range_ms: found.lag_range_ms,
        reverb_send_db: found.reverb_send_db,
        gain_db: found.gain_db,
        pan: found.pan,
        delay_samples: found.delay_samples,
        inverted: found.inverted,
        integrated_lufs: found.loudness_lufs,
        confused_with: found.confused_with.iter().map(name).collect(),
        compressor: found.compressor,
        eq: &found.eq,
        sides: &found.sides,
        envelope: found.envelope.as_ref(),
        frames: &found.frames,
    }
}
