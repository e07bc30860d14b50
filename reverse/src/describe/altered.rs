//! Adds to each track's figures the part of it that the waveforms missed, and judges them.

use super::eq;
use crate::levels::{Grid, Portion, Scene, Share, Sharing, Source, energies, fitted};
use crate::linear::Fit;
use crate::meter::{Octaves, octave_of};
use crate::numeric::{add_scaled, ratio_db};
use crate::strip::Strip;
use crate::{Basis, Confidence, EqPoint, Job, Presence, RecoveredTrack, Reverb};

/// A track is altered if the waveforms missed this share of it, which is half a decibel.
const ALTERED: f64 = 0.11;
/// With more missed than this, its filters say less than its levels do.
const MOSTLY_MISSED: f64 = 0.5;
/// How much of the power is the track's own, where the track sounds, against what is unexplained.
const CLEAR: f64 = 0.5;
const BURIED: f64 = 0.1;
/// The same for a track that is mostly missed, and so told from the rest by its levels alone.
const BURIED_IF_MISSED: f64 = 0.4;
/// A track that was not found may yet be there, if the leftover has room for this share of the mix.
const ROOM_TO_HIDE: f64 = 0.003;
/// A send under this is not worth a mention.
const LEAST_SEND_DB: f32 = -30.0;
/// Reverbs pass these frequencies, so a send is measured in them.
const SEND_HZ: std::ops::Range<f64> = 200.0..8_000.0;

/// Completes the tracks. Returns the reverb.
pub fn complete(
    job: &Job,
    fit: &Fit,
    scene: &Scene,
    sources: &[(Strip, Source)],
    sharing: &Sharing,
    tracks: &mut [RecoveredTrack],
) -> Option<Reverb> {
    let grid = scene.grid;
    let mix = grid.measure(job.mix, 0);
    let mix_energy: f64 = energies(&mix).iter().sum();
    for &(track, energy) in &sharing.unproved {
        if energy > ROOM_TO_HIDE * mix_energy {
            tracks[track].confidence = Confidence::Low;
        }
    }
    let in_band = |energies: &[f64]| -> f64 {
        let bands = grid.bands.iter().zip(energies);
        bands
            .filter(|(band, _)| SEND_HZ.contains(&band.frequency_hz))
            .map(|(_, energy)| energy)
            .sum()
    };
    for share in &sharing.shares {
        let Some((strip, source)) = sources.iter().find(|(strip, _)| strip.track == share.track)
        else {
            continue;
        };
        let (track, found) = (&mut tracks[share.track], fitted(grid, source, fit));
        let whole = sum(&found, &share.direct);
        let weighted = |portion: &Portion| grid.weighted(&portion.powers).iter().sum::<f64>();
        let missed = weighted(&share.direct) / weighted(&whole).max(f64::MIN_POSITIVE);
        let clarity = clarity(scene, &whole, share);
        if missed > ALTERED {
            correct(grid, track, strip, source, &found, &whole);
        }
        if missed > MOSTLY_MISSED {
            read_from_levels(job, grid, track, source, &whole);
        }
        let buried = if missed > MOSTLY_MISSED {
            BURIED_IF_MISSED
        } else {
            BURIED
        };
        track.confidence = track.confidence.min(match clarity {
            _ if clarity < buried => Confidence::Low,
            _ if clarity < CLEAR || missed > ALTERED => Confidence::Medium,
            _ => Confidence::High,
        });

        let send_db = ratio_db(in_band(&share.wet), in_band(&energies(&whole.powers)));
        track.reverb_send_db = (share.is_sent && send_db > LEAST_SEND_DB).then_some(send_db);
    }
    let (decay_s, wet) = sharing.reverb.as_ref()?;
    Some(Reverb {
        level_lu: grid.loudness_lufs(wet) - grid.loudness_lufs(&grid.weighted(&mix)),
        decay_s: *decay_s as f32,
    })
}

fn sum(first: &Portion, second: &Portion) -> Portion {
    let mut whole = first.clone();
    add_scaled(&mut whole.sides, 1.0, &second.sides);
    let powers = whole
        .powers
        .iter_mut()
        .flatten()
        .zip(second.powers.iter().flatten());
    powers.for_each(|(sum, power)| *sum += power);
    whole
}

/// The track's mean share of each cell, beside the rest of the leftover, weighted by its loudness.
fn clarity(scene: &Scene, whole: &Portion, share: &Share) -> f64 {
    let (mut clear, mut all) = (0.0, f64::MIN_POSITIVE);
    for (index, band) in scene.grid.bands.iter().enumerate() {
        let cells = whole.powers[index]
            .iter()
            .zip(&scene.leftover[index])
            .zip(&share.direct.powers[index]);
        for ((&own, &left), &direct) in cells {
            let loudness = band.weight * f64::from(own);
            clear += loudness * f64::from(own / (own + (left - direct).max(f32::MIN_POSITIVE)));
            all += loudness;
        }
    }
    clear / all
}

/// Brings the level, the spectrum and the position from what was `found` to the `whole`.
fn correct(
    grid: &Grid,
    track: &mut RecoveredTrack,
    strip: &Strip,
    source: &Source,
    found: &Portion,
    whole: &Portion,
) {
    let loudness_lufs = |portion: &Portion| grid.loudness_lufs(&grid.weighted(&portion.powers));
    if track.presence == Presence::Present {
        track.gain_db += ratio_db(whole.energy(), found.energy());
        track.loudness_lufs = track
            .loudness_lufs
            .map(|lufs| lufs + loudness_lufs(whole) - loudness_lufs(found));
        for (side, (whole, found)) in track
            .sides
            .iter_mut()
            .zip(whole.sides.iter().zip(&found.sides))
        {
            side.gain_db += ratio_db(*whole, *found);
        }
    } else {
        // A track that is the same on both sides was measured once, and passes at 0 dB to each.
        let copies = if strip.stereo && whole.sides.len() == 2 {
            2.0
        } else {
            1.0
        } / strip.inputs.len() as f64;
        track.presence = Presence::Present;
        track.gain_db = ratio_db(
            whole.energy(),
            copies * energies(&source.powers).iter().sum::<f64>(),
        );
        (track.loudness_lufs, track.delay_samples) = (Some(loudness_lufs(whole)), strip.lag as i64);
    }
    track.octaves = Octaves::default();
    for (band, energy) in grid.bands.iter().zip(energies(&whole.powers)) {
        if let Some(octave) = track
            .octaves
            .get_mut(octave_of(band.frequency_hz).round() as isize as usize)
        {
            *octave += energy;
        }
    }
    if let [left, right] = whole.sides[..] {
        track.pan = super::pan_of(ratio_db(right, 1.0) - ratio_db(left, 1.0));
    }
}

/// Replaces what the filters said, which was mostly chance.
fn read_from_levels(
    job: &Job,
    grid: &Grid,
    track: &mut RecoveredTrack,
    source: &Source,
    whole: &Portion,
) {
    /// A band with less than this share of the track is left to other tracks' noise.
    const KNOWN_SHARE: f64 = 1e-3;
    (
        track.basis,
        track.inverted,
        track.envelope,
        track.compressor,
    ) = (Basis::Levels, false, None, None);
    if job.taps == 1 {
        return;
    }
    let (inputs, outputs) = (energies(&source.powers), energies(&whole.powers));
    let [all_in, all_out] = [&inputs, &outputs].map(|bands| bands.iter().sum::<f64>());
    let point = |frequency_hz: f32| {
        // A triangle an octave wide, in place of a band that is too narrow to be steady.
        let near = |energies: &[f64]| -> f64 {
            let octaves = grid
                .bands
                .iter()
                .map(|band| (band.frequency_hz / f64::from(frequency_hz)).log2().abs());
            octaves
                .zip(energies)
                .map(|(octaves, energy)| (1.0 - 2.0 * octaves).max(0.0) * energy)
                .sum()
        };
        let (share_in, share_out) = (near(&inputs) / all_in, near(&outputs) / all_out);
        EqPoint {
            frequency_hz,
            gain_db: if share_in > 0.0 {
                ratio_db(share_out, share_in)
            } else {
                0.0
            },
            known: share_in.min(share_out) > KNOWN_SHARE,
            // The triangle takes in three of a curve's own bands.
            share_db: ratio_db(share_out, 3.0),
        }
    };
    track.eq = eq::frequencies_hz(job.sample_rate_hz).map(point).collect();
}
