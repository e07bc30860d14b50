//! Shares out what the waveforms leave, by its power alone.
//!
//! Tuning, distortion, chorus and reverb spoil a track's waveform, but what they make still comes
//! and goes with the track. So each band of the leftover is fitted with each track's power, at once
//! and through a decay, and is then shared in proportion.

mod regression;
mod source;
mod spectrogram;
mod trials;

use rayon::prelude::*;

pub use source::Source;
use source::{CAUSES, Decay};
pub use spectrogram::{Grid, Spectrogram};

use super::linear::Fit;
use super::numeric::add_scaled;
use super::strip::slices;

/// Fewer frames than this, about two seconds, could be fitted with anything.
pub const MIN_FRAMES: usize = 80;
/// A missed track is tried only if it would have this share of the leftover, and a send of the reverb.
const WORTH_A_TRIAL: f64 = 0.02;
/// What they must then score in their [`trials`].
const TRACK_PROOF: f64 = 0.15;
const SEND_PROOF: f64 = 0.05;
const MAIN_SEND_PROOF: f64 = 0.15;

/// The leftover's power.
pub struct Scene<'a> {
    pub grid: &'a Grid,
    pub sides: Vec<Spectrogram>,
    /// The sum of the sides.
    pub leftover: Spectrogram,
}

/// Some of the leftover.
#[derive(Clone)]
pub struct Portion {
    pub powers: Spectrogram,
    /// Its energy on each side.
    pub sides: Vec<f64>,
}

/// A track's part in the leftover.
pub struct Share {
    pub track: usize,
    /// What sounds when the track does.
    pub direct: Portion,
    /// The energy of its reverb in each band.
    pub wet: Vec<f64>,
    /// Whether the reverb follows it clearly enough to say that it feeds it.
    pub is_sent: bool,
}

/// The whole leftover, shared out.
pub struct Sharing {
    /// For the tracks that are in the mix, by their waveforms or by their power alone.
    pub shares: Vec<Share>,
    /// The tracks that are not proved to be in the mix, with the energy that each might have.
    pub unproved: Vec<(usize, f64)>,
    /// The decay time of a reverb, and its weighted power in each frame.
    pub reverb: Option<(f64, Vec<f64>)>,
}

impl<'a> Scene<'a> {
    pub fn new(grid: &'a Grid, fit: &Fit) -> Self {
        let sides = Vec::from_iter(
            slices(&fit.leftover)
                .into_iter()
                .map(|side| grid.measure(&[side], 0)),
        );
        let sum = |band: usize| {
            Vec::from_iter(
                (0..grid.frames)
                    .map(|frame| sides.iter().map(|side| side[band][frame]).sum::<f32>()),
            )
        };
        Self {
            leftover: (0..grid.bands.len()).map(sum).collect(),
            grid,
            sides,
        }
    }

    /// Shares it among all the tracks, with no proof asked of any and no reverb.
    pub fn suspects(&self, sources: &[&Source]) -> Vec<Share> {
        self.share(sources, None).0
    }

    /// Finds the reverb and the missed tracks that the leftover bears out, and shares it among those
    /// and the tracks of `fit`.
    pub fn explain(&self, sources: &[&Source], fit: &Fit) -> Sharing {
        let is_fitted = |source: &&Source| fit.strip(source.track).is_some();
        let (mut heard, missed): (Vec<&Source>, Vec<&Source>) =
            sources.iter().copied().partition(is_fitted);
        let mut unproved = Vec::new();
        let shares = if missed.is_empty() {
            Vec::new()
        } else {
            self.suspects(sources)
        };
        for (&source, share) in sources
            .iter()
            .zip(shares)
            .filter(|(source, _)| !is_fitted(source))
        {
            if self.bears_out(sources, source, &share) {
                heard.push(source);
            } else {
                unproved.push((source.track, share.direct.energy()));
            }
        }
        let decay = (!heard.is_empty())
            .then(|| trials::decay(self, &heard))
            .flatten();
        let (shares, reverb) = match decay.and_then(|decay| self.share_with_reverb(&heard, decay)) {
            Some((shares, wet)) => (shares, decay.map(|decay| (decay.seconds, wet))),
            None => (self.share(&heard, None).0, None),
        };
        Sharing {
            shares,
            unproved,
            reverb,
        }
    }

    /// Whether one of the sources, given its share as a suspect, is really in the leftover.
    pub fn bears_out(&self, sources: &[&Source], source: &Source, share: &Share) -> bool {
        let others = Vec::from_iter(
            sources
                .iter()
                .copied()
                .filter(|other| other.track != source.track),
        );
        share.direct.energy() > WORTH_A_TRIAL * energies(&self.leftover).iter().sum::<f64>()
            && trials::track(self, &others, source, &energies(&share.direct.powers)) > TRACK_PROOF
    }

    /// `None` unless some track plainly feeds it. Distortion lifts a track's own decay much as a reverb would.
    fn share_with_reverb(
        &self,
        sources: &[&Source],
        decay: Decay,
    ) -> Option<(Vec<Share>, Vec<f64>)> {
        let (mut shares, wet) = self.share(sources, Some(decay));
        let all: f64 = shares.iter().flat_map(|share| &share.wet).sum();
        let mut is_fed = false;
        for (index, share) in shares.iter_mut().enumerate() {
            if share.wet.iter().sum::<f64>() > WORTH_A_TRIAL * all {
                let proof = trials::send(self, sources, index, decay, &share.wet);
                (share.is_sent, is_fed) = (proof > SEND_PROOF, is_fed || proof > MAIN_SEND_PROOF);
            }
        }
        is_fed.then_some((shares, wet))
    }

    /// A steady noise, and then each source's [`Source::causes`].
    fn causes(&self, sources: &[&Source], band: usize) -> Vec<Vec<f32>> {
        let of_sources = sources.iter().flat_map(|source| source.causes(band));
        [vec![1.0; self.grid.frames]]
            .into_iter()
            .chain(of_sources)
            .collect()
    }

    /// Also returns the weighted power of all the reverb.
    fn share(&self, sources: &[&Source], decay: Option<Decay>) -> (Vec<Share>, Vec<f64>) {
        let bands = (0..self.grid.bands.len()).into_par_iter();
        let bands: Vec<_> = bands
            .map(|band| self.share_band(sources, decay, band))
            .collect();
        let share = |source: &&Source| Share {
            track: source.track,
            direct: Portion {
                powers: Vec::new(),
                sides: vec![0.0; self.sides.len()],
            },
            wet: Vec::new(),
            is_sent: false,
        };
        let (mut shares, mut reverb) = (
            Vec::from_iter(sources.iter().map(share)),
            vec![0.0; self.grid.frames],
        );
        for (index, band) in bands.into_iter().enumerate() {
            add_scaled(&mut reverb, self.grid.bands[index].weight, &band.reverb);
            for (share, (fractions, wet)) in shares.iter_mut().zip(band.sources) {
                let part_of = |powers: &[f32]| {
                    Vec::from_iter(
                        powers
                            .iter()
                            .zip(&fractions)
                            .map(|(power, fraction)| power * fraction),
                    )
                };
                for (energy, side) in share.direct.sides.iter_mut().zip(&self.sides) {
                    *energy += sum(&part_of(&side[index]));
                }
                share.direct.powers.push(part_of(&self.leftover[index]));
                share.wet.push(wet);
            }
        }
        (shares, reverb)
    }

    fn share_band(&self, sources: &[&Source], decay: Option<Decay>, band: usize) -> SharedBand {
        let (powers, mut causes) = (&self.leftover[band], self.causes(sources, band));
        let first_tail = causes.len();
        causes.extend(
            sources
                .iter()
                .filter_map(|source| Some(source.tail(self.grid, band, decay?, false))),
        );
        let coefficients = regression::fit(&slices(&causes), powers).coefficients;
        let model_of = |chosen: std::ops::Range<usize>| {
            let mut model = vec![0.0; powers.len()];
            for (cause, factor) in causes
                .iter()
                .zip(&coefficients)
                .take(chosen.end)
                .skip(chosen.start)
                .filter(|(_, factor)| **factor > 0.0)
            {
                model
                    .iter_mut()
                    .zip(cause)
                    .for_each(|(sum, &power)| *sum += factor * f64::from(power));
            }
            model
        };
        let whole = model_of(0..causes.len());
        let fractions = |chosen| {
            model_of(chosen)
                .into_iter()
                .zip(&whole)
                .map(|(part, whole)| part / whole.max(f64::MIN_POSITIVE))
        };
        let taken = |chosen| {
            fractions(chosen)
                .zip(powers)
                .map(|(fraction, &power)| fraction * f64::from(power))
        };
        let of_source = |index: usize| {
            let direct = fractions(1 + CAUSES * index..1 + CAUSES * (index + 1));
            (
                direct.map(|fraction| fraction as f32).collect(),
                taken(first_tail + index..first_tail + index + 1).sum(),
            )
        };
        SharedBand {
            sources: (0..sources.len()).map(of_source).collect(),
            reverb: taken(first_tail..causes.len()).collect(),
        }
    }
}

struct SharedBand {
    /// For each, the fraction of every frame that is its direct sound, and the energy of its reverb.
    sources: Vec<(Vec<f32>, f64)>,
    reverb: Vec<f64>,
}

/// The sum over all frames, for each band.
pub fn energies(spectrogram: &Spectrogram) -> Vec<f64> {
    spectrogram.iter().map(|band| sum(band)).collect()
}

fn sum(powers: &[f32]) -> f64 {
    powers.iter().map(|&power| f64::from(power)).sum()
}

/// What a track's filters and envelope put into the mix, with its energy on each side.
pub fn fitted(grid: &Grid, source: &Source, fit: &Fit) -> Portion {
    let mut strips = fit.strips.iter().zip(&fit.spectra);
    let Some((strip, spectrum)) = strips.find(|(strip, _)| strip.track == source.track) else {
        let silence = vec![vec![0.0; grid.frames]; grid.bands.len()];
        return Portion {
            powers: silence,
            sides: vec![0.0; fit.leftover.len()],
        };
    };
    let inputs = grid.gather(&spectrum.mean());
    let outputs = Vec::from_iter(spectrum.through(strip).iter().map(|side| grid.gather(side)));
    let mut portion = Portion {
        powers: Vec::new(),
        sides: vec![0.0; outputs.len()],
    };
    for (band, input) in inputs.iter().enumerate() {
        let mut powers = source.ridden(band);
        let gain = |side: &Vec<f64>| {
            side[band] / (strip.inputs.len() as f64 * input).max(f64::MIN_POSITIVE)
        };
        let gains = Vec::from_iter(outputs.iter().map(gain));
        add_scaled(&mut portion.sides, sum(&powers), &gains);
        let gain = gains.iter().sum::<f64>();
        powers
            .iter_mut()
            .for_each(|power| *power = (gain * f64::from(*power)) as f32);
        portion.powers.push(powers);
    }
    portion
}

impl Portion {
    pub fn energy(&self) -> f64 {
        self.sides.iter().sum()
    }
}
