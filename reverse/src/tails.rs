//! Echoes, the start of a reverb, and bass that rings on: what lies beyond the filters' taps.
//!
//! Each track gets a second filter, about 0.4 s long, at the low rate. So many taps would fit
//! anything, so two sets are fitted to alternate stretches, and each stops improving where it stops
//! predicting the other's. Their mean is used.

use rayon::prelude::*;

use super::Job;
use super::linear::Fit;
use super::numeric::fft::{Complex, Fft, add_convolution, add_correlation, add_power};
use super::numeric::rate::Rate;
use super::numeric::{energy, excerpt, ratio_db};
use super::strip::Strip;

/// Also the length of a block.
const TAPS: usize = 4_096;
/// So many of them come before the track's lag.
const EARLY_TAPS: usize = 64;
/// Two blocks in a row go to one set. At most so many such stretches are fitted.
const MAX_STRETCHES: usize = 48;
/// Blocks are rendered in runs of so many, and so many runs at once.
const RUN: usize = 8;
const BATCH: usize = 4;
const MAX_STEPS: usize = 12;
/// So many steps in a row may do no good.
const PATIENCE: usize = 3;
/// Where a track is this little over the leftover, its taps are moved more slowly.
const CAUTION: f32 = 4.0;
const SMOOTHING_BINS: usize = 4;
/// Tails must predict this much of the stretches that they were not fitted to, or there are none.
const WORTHWHILE_DB: f32 = 0.2;

type Spectrum = Vec<Complex<f32>>;
/// A filter for each track.
type Filters = Vec<Vec<f32>>;

pub struct Tails {
    /// How far they lower the leftover of stretches that they were not fitted to.
    pub predicted_db: f32,
    pub unknowns: usize,
}

/// The memory that fitting takes, for a mix of `length` samples.
pub fn bytes(tracks: usize, length: usize, sample_rate_hz: f64) -> usize {
    let signals = length / Rate::under(sample_rate_hz).factor * 2;
    size_of::<f32>() * (signals + 4 * MAX_STRETCHES * TAPS * tracks)
}

/// Takes the tails off the leftover, if the mix bears them out.
pub fn fit(job: &Job, fit: &mut Fit) -> Option<Tails> {
    let (rate, length) = (Rate::under(job.sample_rate_hz), job.span().len());
    let stretches = length / rate.factor / (2 * TAPS);
    if stretches < 4 || fit.strips.is_empty() || !fit.is_rough(job) {
        return None;
    }
    let gain = |(strip, out): (&Strip, f64)| (out / strip.energies.iter().sum::<f64>()).sqrt();
    let inputs = Inputs {
        strips: &fit.strips,
        gains: fit.strips.iter().zip(fit.energies()).map(gain).collect(),
        rate: &rate,
        fft: Fft::new(2 * TAPS),
    };
    let lowered = |side: &Vec<f32>| rate.lower(length, |start, count| excerpt(side, start, count));
    let targets = Vec::from_iter(fit.leftover.iter().map(lowered));

    let count = stretches.min(MAX_STRETCHES);
    let sets = [0, 1].map(|set| {
        let chosen = (set..count)
            .step_by(2)
            .map(|index| index * stretches / count);
        let blocks = |stretch: usize| (2 * stretch..).zip(inputs.spectra(2 * stretch, 2));
        let chosen = Vec::from_iter(chosen).into_par_iter();
        chosen.flat_map_iter(blocks).collect::<Vec<_>>()
    });
    let fit_side = |target: &Vec<f32>| {
        let solver = Solver::new(&inputs.fft, &sets, target);
        let ((first, a), (second, b)) = rayon::join(|| solver.solve(0), || solver.solve(1));
        let mean = first
            .iter()
            .zip(&second)
            .map(|(a, b)| a.iter().zip(b).map(|(a, b)| 0.5 * (a + b)).collect());
        (
            transformed(&inputs.fft, &Vec::from_iter(mean)),
            [a[0] + b[0], a[1] + b[1]],
        )
    };
    let (responses, errors): (Vec<_>, Vec<_>) = targets.par_iter().map(fit_side).unzip();
    let [before, after] = [0, 1].map(|when| errors.iter().map(|errors| errors[when]).sum::<f64>());
    // What lies above the low rate's reach stays as it was.
    let low_share = rate.factor as f64 * targets.iter().map(|side| energy(side)).sum::<f64>()
        / fit.leftover.iter().map(|side| energy(side)).sum::<f64>();
    let predicted_db = -ratio_db(before - low_share.min(1.0) * (before - after), before);
    if before == 0.0 || predicted_db < WORTHWHILE_DB {
        return None;
    }

    drop(sets);
    let mut tails = targets;
    for first in (0..tails[0].len().div_ceil(TAPS)).step_by(BATCH * RUN) {
        let render = |spectra: Vec<Spectrum>| {
            Vec::from_iter(
                responses
                    .iter()
                    .map(|responses| convolve(&inputs.fft, &spectra, responses)),
            )
        };
        let run = |run: usize| {
            inputs
                .spectra(first + run * RUN, RUN)
                .into_iter()
                .map(render)
        };
        let blocks: Vec<_> = (0..BATCH).into_par_iter().flat_map_iter(run).collect();
        for (side, tail) in tails.iter_mut().enumerate() {
            let rendered = blocks.iter().flat_map(|block| &block[side]);
            (tail[first * TAPS..].iter_mut().zip(rendered)).for_each(|(to, from)| *to = *from);
        }
    }
    let sides = fit.leftover.par_iter_mut().zip(&tails);
    sides.for_each(|(leftover, tail)| rate.subtract(leftover, tail));
    Some(Tails {
        predicted_db,
        unknowns: responses.len() * fit.strips.len() * TAPS,
    })
}

/// The tracks at the low rate, at their levels in the mix.
struct Inputs<'a> {
    strips: &'a [Strip<'a>],
    gains: Vec<f64>,
    rate: &'a Rate,
    fft: Fft<f32>,
}

impl Inputs<'_> {
    /// For `count` blocks from the `first`, the spectrum of what reaches each from each track.
    fn spectra(&self, first: usize, count: usize) -> Vec<Vec<Spectrum>> {
        let start = (first * TAPS + EARLY_TAPS) as isize - TAPS as isize;
        let lowered = |(strip, gain): (&Strip, &f64)| {
            self.rate
                .lower_part(start, (count + 1) * TAPS, |start, count| {
                    let mut samples = strip.mono(start, count);
                    samples.iter_mut().for_each(|sample| *sample *= gain);
                    strip.ride(&mut samples, start);
                    samples
                })
        };
        let tracks = Vec::from_iter(self.strips.iter().zip(&self.gains).map(lowered));
        let block = |block: usize| {
            let spectrum = |track: &Vec<f32>| self.fft.forward(&track[block * TAPS..][..2 * TAPS]);
            tracks.iter().map(spectrum).collect()
        };
        (0..count).map(block).collect()
    }
}

fn transformed(fft: &Fft<f32>, filters: &Filters) -> Vec<Spectrum> {
    filters
        .iter()
        .map(|taps| fft.forward(taps.as_slice()))
        .collect()
}

/// One block of the sum of the tracks through their filters.
fn convolve(fft: &Fft<f32>, spectra: &[Spectrum], responses: &[Spectrum]) -> Vec<f32> {
    let mut sum = fft.zeros();
    (spectra.iter().zip(responses))
        .for_each(|(spectrum, response)| add_convolution(&mut sum, spectrum, response));
    fft.inverse(sum, 2 * TAPS).split_off(TAPS)
}

/// Preconditioned conjugate gradients for one side of the mix.
struct Solver<'a> {
    fft: &'a Fft<f32>,
    /// Each set's blocks, with the tracks' spectra in them.
    sets: &'a [Vec<(usize, Vec<Spectrum>)>; 2],
    target: &'a [f32],
    /// How readily each track's filter moves in each bin, and each tap of any.
    by_bin: Vec<Vec<f32>>,
    by_tap: Vec<f32>,
}

impl<'a> Solver<'a> {
    fn new(
        fft: &'a Fft<f32>,
        sets: &'a [Vec<(usize, Vec<Spectrum>)>; 2],
        target: &'a [f32],
    ) -> Self {
        let blocks = || sets.iter().flatten();
        let mut noise = vec![0.0; fft.bins()];
        for (block, _) in blocks() {
            let fade = |n: usize| (std::f32::consts::PI * n as f32 / TAPS as f32).sin() * 2.0;
            let samples = target[block * TAPS..][..TAPS].iter().enumerate();
            add_power(
                &mut noise,
                &fft.forward(Vec::from_iter(samples.map(|(n, sample)| fade(n) * sample))),
            );
        }
        let readiness = |track: usize| {
            let mut powers = Vec::from_iter(noise.iter().map(|power| CAUTION * power));
            blocks().for_each(|(_, spectra)| add_power(&mut powers, &spectra[track]));
            let floor = 1e-6 * powers.iter().sum::<f32>() / powers.len() as f32 + 1e-30;
            let near = |bin: usize| {
                &powers
                    [bin.saturating_sub(SMOOTHING_BINS)..powers.len().min(bin + SMOOTHING_BINS + 1)]
            };
            Vec::from_iter(
                (0..powers.len())
                    .map(near)
                    .map(|near| (near.iter().sum::<f32>() / near.len() as f32 + floor).recip()),
            )
        };
        Self {
            by_bin: (0..sets[0][0].1.len()).map(readiness).collect(),
            // Late taps are likelier to be small.
            by_tap: (0..TAPS)
                .map(|tap| (-2.0 * tap as f32 / TAPS as f32).exp())
                .collect(),
            fft,
            sets,
            target,
        }
    }

    /// Fits one set. Also returns the energy of the other, before and after.
    fn solve(&self, set: usize) -> (Filters, [f64; 2]) {
        let [mut fitted, mut held_out] = [set, 1 - set].map(|set| {
            Vec::from_iter(
                self.sets[set]
                    .iter()
                    .flat_map(|(block, _)| &self.target[block * TAPS..][..TAPS])
                    .copied(),
            )
        });
        let mut filters = vec![vec![0.0; TAPS]; self.by_bin.len()];
        let (mut direction, mut last_slope) = (filters.clone(), f64::INFINITY);
        let mut errors = [energy(&held_out); 2];
        let (mut best, mut best_step) = (filters.clone(), 0);
        for index in 0..MAX_STEPS {
            let gradient = self.gradient(set, &fitted);
            let mut next = self.precondition(&gradient);
            let products = gradient.iter().flatten().zip(next.iter().flatten());
            let slope: f64 = products.map(|(&a, &b)| f64::from(a) * f64::from(b)).sum();
            next.iter_mut()
                .zip(&direction)
                .for_each(|(next, last)| add(next, slope / last_slope, last));
            (direction, last_slope) = (next, slope);
            let responses = transformed(self.fft, &direction);
            let [change, held_out_change] = [set, 1 - set].map(|set| {
                Vec::from_iter(
                    self.sets[set]
                        .iter()
                        .flat_map(|(_, spectra)| convolve(self.fft, spectra, &responses)),
                )
            });
            let step = slope / energy(&change);
            add(&mut held_out, -step, &held_out_change);
            add(&mut fitted, -step, &change);
            filters
                .iter_mut()
                .zip(&direction)
                .for_each(|(taps, direction)| add(taps, step, direction));
            let error = energy(&held_out);
            if error < errors[1] {
                (best, best_step, errors[1]) = (filters.clone(), index, error);
            } else if index >= best_step + PATIENCE {
                break;
            }
        }
        (best, errors)
    }

    fn gradient(&self, set: usize, errors: &[f32]) -> Filters {
        let mut sums = vec![self.fft.zeros(); self.by_bin.len()];
        for ((_, spectra), errors) in self.sets[set].iter().zip(errors.chunks(TAPS)) {
            let errors = self.fft.forward([&[0.0; TAPS], errors].concat());
            sums.iter_mut()
                .zip(spectra)
                .for_each(|(sum, spectrum)| add_correlation(sum, spectrum, &errors));
        }
        sums.into_iter()
            .map(|sum| self.fft.inverse(sum, TAPS))
            .collect()
    }

    fn precondition(&self, gradient: &Filters) -> Filters {
        let weighted = |taps: &[f32]| {
            Vec::from_iter(
                taps.iter()
                    .zip(&self.by_tap)
                    .map(|(tap, weight)| tap * weight),
            )
        };
        let one = |(taps, by_bin): (&Vec<f32>, &Vec<f32>)| {
            let mut bins = self.fft.forward(weighted(taps));
            bins.iter_mut()
                .zip(by_bin)
                .for_each(|(bin, weight)| *bin *= weight);
            weighted(&self.fft.inverse(bins, TAPS))
        };
        gradient.iter().zip(&self.by_bin).map(one).collect()
    }
}

fn add(sum: &mut [f32], factor: f64, term: &[f32]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum += factor as f32 * term);
}
