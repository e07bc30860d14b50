//! Finds how late each microphone of a source is, and delays the others to match the latest.
//!
//! The peak of the phases' cross-correlation (GCC-PHAT), gathered over seconds, says roughly where the
//! lag is, so that no one note's period can pass for it. Near there, the waveforms' own peak is taken:
//! a loudspeaker delays its lows more than its highs, and it is the lows that must add up. Tracks are
//! compared as they are heard, so each look finds what error is left.

use std::array::from_fn;
use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex32;

use super::coherence::{Agreement, Coherence};
use super::member::Member;
use super::scene::Scene;
use crate::dsp::lanes::LANES;
use crate::measure::PHASE_GROUPS;
use crate::preset::Group;
use crate::role::{Placement, Role};
use crate::time::{HOP_S, hop_frames};

const BINS: usize = PHASE_GROUPS * LANES;
/// Only microphones whose phases agree this well are moved: where a name ties them, where they have
/// one role, and where nothing is known. A long lag blurs the phases, and two synthesisers on one
/// chord can agree by chance.
const ONE_SOURCE_AT: [f32; 3] = [0.2, 0.35, 0.55];
/// The peak must explain this share of that agreement, or it is a room's and not a delay's.
const CLEAR_PEAK: f32 = 0.6;
/// A quarter of a cycle at the highest bin, so that no peak is missed.
const STEP_S: f32 = 0.000_125;
/// The waveforms' peak is sought within this many steps of the phases', which is 2 ms.
const NEAR_STEPS: i32 = 16;
/// After a second of evidence, an error of this size is believed. Later, smaller ones are.
const FIRST_TOLERANCE_S: f32 = 0.000_08;
/// A new look is taken each time that the evidence has grown by this much.
const LOOK_EVERY_S: f32 = 1.0;

/// Looks for one lag at most, so that no block is heavy. Returns the track, if its lag changed.
pub fn measure(scene: &Scene, sample_rate_hz: f32, members: &mut [Member]) -> Option<usize> {
    let (index, seen_s) = (0..members.len()).find_map(|index| {
        let member = &members[index];
        let pair = scene.coherence.pair(index, member.part.source.0)?;
        let settings = &scene.tracks[index].settings;
        let least = match (settings.source, settings.role) {
            (Some(_), _) if member.part.group != Some(Group::Kit) => ONE_SOURCE_AT[0],
            (_, Some(_)) => ONE_SOURCE_AT[1],
            _ => ONE_SOURCE_AT[2],
        };
        let has_news = (pair.seen_s() - member.pairing.lag_seen_s).abs() >= LOOK_EVERY_S;
        let is_due = scene.is_learning(index) && has_news && pair.coherence()? > least;
        (is_due && may_move(scene, members, index)).then_some((index, pair.seen_s()))
    })?;
    let first = members[index].part.source.0;
    let pairing = &mut members[index].pairing;
    pairing.lag_seen_s = seen_s;
    let (error_s, is_opposed) = strongest_lag(scene.coherence, index, first)?;
    let lag_s = ((pairing.lag_s + error_s) * sample_rate_hz).round() / sample_rate_hz;
    let is_believed = error_s.abs() > (FIRST_TOLERANCE_S / seen_s).max(0.7 / sample_rate_hz);
    (is_believed && lag_s.abs() <= HOP_S).then(|| {
        (pairing.lag_s, pairing.lag_seen_s, pairing.is_opposed) = (lag_s, 0.0, is_opposed);
        index
    })
}

/// Gives every track the delay that its source's lags call for.
pub fn delay(scene: &Scene, sample_rate_hz: f32, members: &mut [Member]) {
    for index in 0..members.len() {
        if !may_move(scene, members, index) && scene.automation[index].advance_frames.is_none() {
            members[index].pairing.lag_s = 0.0;
        }
    }
    for late in 0..members.len() {
        let (source, lag_s) = (members[late].part.source, members[late].pairing.lag_s);
        if lag_s == 0.0 || scene.automation[late].advance_frames.is_some() {
            continue;
        }
        // The first track is as late as any when all the others are early.
        for index in source.0..members.len() {
            if members[index].part.source == source
                && (index == source.0 || may_move(scene, members, index))
            {
                let wait_s = lag_s.max(0.0) - members[index].pairing.lag_s;
                let frames =
                    ((wait_s * sample_rate_hz).round() as usize).min(hop_frames(sample_rate_hz));
                let delay_frames = &mut members[index].ties.delay_frames;
                *delay_frames = frames.max(*delay_frames);
            }
        }
    }
}

/// Whether a track is a close microphone that may be brought into time with its source's first.
/// Overheads, rooms and the halves of a pair keep their natural delay, which is their depth.
fn may_move(scene: &Scene, members: &[Member], index: usize) -> bool {
    let is_close = |index: usize| {
        let Member { part, ties, .. } = &members[index];
        scene.stages(index).align
            && scene.automation[index].advance_frames.is_none()
            && ties.other_half.is_none()
            && !matches!(part.role, Role::Overheads | Role::Toms)
            && matches!(part.placement, None | Some(Placement::Under))
    };
    let first = members[index].part.source.0;
    first != index && is_close(index) && is_close(first)
}

/// How much later a track is heard than an `earlier` one, and whether it is inverted.
fn strongest_lag(coherence: &Coherence, track: usize, earlier: usize) -> Option<(f32, bool)> {
    let (agreements, bin_hz) = coherence.phase_differences(track, earlier);
    let difference = |bin: usize| {
        let [real, imaginary, _]: &Agreement = &agreements[bin / LANES];
        Complex32::new(real[bin % LANES], imaginary[bin % LANES])
    };
    // Weighed by their agreement once more, the bins that only wander have no say.
    let differences: [Complex32; BINS] =
        from_fn(|bin| difference(bin) * difference(bin).norm_sqr().sqrt());
    let steps = (HOP_S / STEP_S) as i32 + 2;
    let (step, height) = highest_peak(&differences, bin_hz, -steps..=steps)?;
    let possible: f32 = differences.iter().map(|bin| bin.norm_sqr().sqrt()).sum();
    if height.abs() < CLEAR_PEAK * possible {
        return None;
    }
    let cross_spectrum = coherence.cross_spectrum(track);
    let products = from_fn(|bin| {
        let [real, imaginary] = &cross_spectrum[bin / LANES];
        Complex32::new(real[bin % LANES], imaginary[bin % LANES])
    });
    let near = step as i32 - NEAR_STEPS..=step as i32 + NEAR_STEPS;
    let (step, height) = highest_peak(&products, bin_hz, near).unwrap_or((step, height));
    Some((step * STEP_S, height < 0.0))
}

/// Where among these `steps` of lag the correlation that has this cross-`spectrum` peaks, and how high.
fn highest_peak(
    spectrum: &[Complex32; BINS],
    bin_hz: f32,
    steps: RangeInclusive<i32>,
) -> Option<(f32, f32)> {
    // Several lags go side by side, since each step of one must wait for the last.
    let correlations_from = |first_step: i32| {
        let lags_s: [f32; LANES] = from_fn(|lane| (first_step + lane as i32) as f32 * STEP_S);
        let turns = lags_s.map(|lag_s| Complex32::cis(TAU * bin_hz * lag_s));
        let (cosines, sines) = (turns.map(|turn| turn.re), turns.map(|turn| turn.im));
        let (mut real, mut imaginary) = ([0.0; LANES], [0.0; LANES]);
        for bin in spectrum.iter().rev() {
            (real, imaginary) = (
                from_fn(|lane| real[lane] * cosines[lane] - imaginary[lane] * sines[lane] + bin.re),
                from_fn(|lane| real[lane] * sines[lane] + imaginary[lane] * cosines[lane] + bin.im),
            );
        }
        real
    };
    let candidates = steps
        .clone()
        .zip(steps.step_by(LANES).flat_map(correlations_from));
    let (step, peak) = candidates.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let [before, _, after, ..] = correlations_from(step - 1);
    // The top of a parabola through the three.
    let offset = 0.5 * (after - before) / (2.0 * peak - before - after);
    (offset.abs() <= 1.0).then_some((step as f32 + offset, peak))
}
