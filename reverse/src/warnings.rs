//! What a user should know before trusting a recovery.

use super::{Confidence, DEFAULT_TAPS, Model, Options, Presence, RecoveredTrack, Recovery, Signal};

/// Above this residual, the figures are rough.
const ROUGH_RESIDUAL_DB: f32 = -30.0;
/// Above this one, the tracks have nothing to do with the mix.
const UNRELATED_RESIDUAL_DB: f32 = -1.0;
/// Lengths that differ by less than this are the same, give or take a delay or an encoder's padding.
const SAME_LENGTH_SECONDS: f64 = 0.1;
/// Below this many samples for each unknown tap, chance explains a tenth of the mix.
const AMPLE_SAMPLES: usize = 10;

pub fn list(
    recovery: &Recovery,
    tracks: &[Signal],
    mix: &Signal,
    sample_rate_hz: u32,
    options: &Options,
) -> Vec<String> {
    let mut warnings = Vec::new();
    if mix.channels.len() == 1 {
        warnings.push("the mix is mono, so it says nothing of panning".to_owned());
    }
    let seconds = |signal: &Signal| signal.length() as f64 / f64::from(sample_rate_hz);
    let (mix_seconds, longest) = (seconds(mix), tracks.iter().map(seconds).fold(0.0, f64::max));
    if (mix_seconds - longest).abs() > SAME_LENGTH_SECONDS {
        warnings.push(format!(
            "the mix and the tracks differ in length ({mix_seconds:.1} s and {longest:.1} s): \
             the settings come from the part that they share"
        ));
    }
    let samples = options.frame_length(sample_rate_hz);
    let samples = samples.unwrap_or(usize::MAX).min(mix.length());
    warnings.extend(about_taps(recovery, samples, options));
    let all = recovery.tracks.iter().enumerate();
    warnings.extend(all.filter_map(|(index, _)| about_track(&recovery.tracks, index)));
    warnings.extend(about_residual(recovery, options.model));
    warnings
}

fn about_taps(recovery: &Recovery, samples: usize, options: &Options) -> Option<String> {
    let taps = recovery.taps;
    let sides = recovery.tracks.iter().flat_map(|track| track.sides.first());
    let unknowns = taps * sides.map(|side| side.responses.len()).sum::<usize>();
    if options.model == Model::Dynamics {
        let ignored = options.taps.is_some_and(|taps| taps > 1);
        ignored.then(|| "--model dynamics has no filters, so --taps is ignored".to_owned())
    } else if unknowns * AMPLE_SAMPLES > samples {
        Some(format!(
            "{unknowns} taps are fitted to only {samples} samples, so chance explains part of the \
             mix: try fewer --taps"
        ))
    } else if options.taps.is_none() && taps < DEFAULT_TAPS {
        Some(format!(
            "only {taps} taps fit, not the usual {DEFAULT_TAPS}"
        ))
    } else {
        None
    }
}

fn about_track(tracks: &[RecoveredTrack], index: usize) -> Option<String> {
    let RecoveredTrack {
        name,
        presence,
        confidence,
        confused_with,
        ..
    } = &tracks[index];
    match presence {
        Presence::Silent => Some(format!("{name} is silent, so nothing can be known of it")),
        Presence::Absent => Some(format!(
            "{name} is not in the mix, or is too quiet or too altered to be found"
        )),
        Presence::Present if *confidence == Confidence::Low => Some(format!(
            "{name} lies under too much that is unexplained: its figures may be far out, and are not saved as settings"
        )),
        // The first track of a group speaks for it.
        Presence::Present if confused_with.iter().min() > Some(&index) => {
            let others = confused_with
                .iter()
                .map(|&other| tracks[other].name.as_str());
            Some(format!(
                "{name} cannot be told apart from {}: one is a copy or a sum of the rest, so \
                 their gain is shared out between them",
                others.collect::<Vec<_>>().join(", ")
            ))
        }
        Presence::Present => None,
    }
}

fn about_residual(recovery: &Recovery, model: Model) -> Option<String> {
    let percent = 100.0 * mixwright::units::db_to_power(recovery.residual_db);
    let advice = match model {
        Model::Linear => "compression (try --model both), ",
        Model::Dynamics => "EQ (try --model both), ",
        Model::Both => "",
    };
    if recovery.residual_db > UNRELATED_RESIDUAL_DB {
        Some(
            "the tracks explain almost none of the mix: is it the same song, at the same speed, \
             and within --max-delay of them?"
                .to_owned(),
        )
    } else {
        (recovery.residual_db > ROUGH_RESIDUAL_DB).then(|| {
            format!(
                "{percent:.1}% of the mix's energy is unexplained, so the figures are rough. It \
                 may be {advice}reverb, distortion, tuning, lossy coding or a missing track"
            )
        })
    }
}
