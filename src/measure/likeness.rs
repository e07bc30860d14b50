//! Whether two tracks hear the same source. This is the one measurement that concerns a pair.
//!
//! Two microphones on one source keep the same phase difference at every frequency, whatever their
//! delay and tone. Two players do not, even in unison.

use fearless_simd::prelude::*;

use crate::dsp::lanes::{LANES, Lanes, Vector};
use crate::dsp::smoothing::Average;
use crate::dsp::spectrum::Bins;
use crate::time::ROUND_S;

/// Each track is compared with this many before it: all of a plugin's, at a cost that stays linear.
const NEIGHBOURS: usize = 31;
pub const HORIZON_S: f32 = 15.0;
/// Phases are compared up to about 1.5 kHz, where a metre of distance does not yet scramble them.
const PHASE_GROUPS: usize = 8;
/// Waveforms are compared up to about 3 kHz.
const WAVE_GROUPS: usize = 16;
/// The phase of a bin 35 dB under the strongest is mostly noise and leakage.
const WEAK_BIN: f32 = 3e-4;
/// Two steady tones share a few bins and a phase by chance.
const FEWEST_SHARED_BINS: f32 = 6.0;
/// Unrelated tracks look alike by about one part in the number of spectra seen.
const KNOWN_S: f32 = 20.0 * ROUND_S;

/// The real and imaginary parts of eight bins.
type Complex = [Lanes; 2];

/// The low end of one track's spectrum, with its phases.
#[derive(Clone, Default)]
pub struct Print {
    /// K-weighted, with unit energy.
    wave: [Complex; WAVE_GROUPS],
    /// With unit magnitude where a bin is strong, and zero elsewhere.
    phases: [Complex; PHASE_GROUPS],
    is_fresh: bool,
}

impl Print {
    pub const BINS: usize = WAVE_GROUPS * LANES;

    #[inline(always)]
    pub fn take<S: Simd>(&mut self, simd: S, bins: &Bins, weights: &[f32; Self::BINS]) {
        let groups = bins
            .real
            .iter()
            .zip(&bins.imaginary)
            .zip(weights.as_chunks().0);
        for (wave, ((real, imaginary), weights)) in self.wave.iter_mut().zip(groups) {
            let weights = Vector::load_array_ref(simd, weights);
            wave[0].store(Vector::load_array_ref(simd, real) * weights);
            wave[1].store(Vector::load_array_ref(simd, imaginary) * weights);
        }
    }

    /// Scales the bins just taken, which hold part of a spectrum of `total_power`.
    #[inline(always)]
    pub fn normalise<S: Simd>(&mut self, simd: S, total_power: f32) {
        let zero = Vector::splat(simd, 0.0);
        let (mut energy, mut strongest) = (zero, zero);
        for bins in &self.wave {
            energy += dot(simd, bins, bins);
            strongest = strongest.max(dot(simd, bins, bins));
        }
        let (energy, weak) = (energy.reduce_sum(), strongest.reduce_max() * WEAK_BIN);
        self.is_fresh = energy > (total_power * WEAK_BIN).max(1e-20);
        if !self.is_fresh {
            return;
        }
        for (phase, bins) in self.phases.iter_mut().zip(&self.wave) {
            let power = dot(simd, bins, bins);
            let scale = power.simd_gt(weak).select(power.sqrt().recip(), zero);
            phase[0].store(bins[0].load(simd) * scale);
            phase[1].store(bins[1].load(simd) * scale);
        }
        let scale = energy.sqrt().recip();
        for part in self.wave.as_flattened_mut() {
            part.store(part.load(simd) * scale);
        }
    }

    pub fn discard(&mut self) {
        self.is_fresh = false;
    }
}

/// The real part of `a` times the conjugate of `b`.
#[inline(always)]
fn dot<S: Simd>(simd: S, a: &Complex, b: &Complex) -> Vector<S> {
    a[0].load(simd)
        .mul_add(b[0].load(simd), a[1].load(simd) * b[1].load(simd))
}

/// How alike two tracks are while both play.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resemblance {
    correlation: Average,
    coherence: f32,
    phases_seen_s: f32,
}

impl Resemblance {
    /// 1 for the same waveform, −1 for its inverse, 0 for unrelated ones.
    pub fn correlation(&self) -> f32 {
        self.correlation.value()
    }

    /// Near 1 for the same source through any delay or filter, and near 0 for different sources.
    pub fn coherence(&self) -> Option<f32> {
        (self.phases_seen_s >= KNOWN_S).then_some(self.coherence)
    }

    pub fn is_known(&self) -> bool {
        self.correlation.weight_s() >= KNOWN_S
    }
}

/// For eight bins: the mean phase difference as a complex number, and how often both were strong.
type Agreement = [Lanes; 3];

/// The likeness of each track to its neighbours.
pub struct Likeness {
    /// Whether anyone needs the coherence, which is most of the cost.
    pub compares_phases: bool,
    prints: Vec<Print>,
    /// Indexed by the later track, then by how many tracks lie between the two.
    pairs: Vec<[Resemblance; NEIGHBOURS]>,
    agreements: Vec<[[Agreement; PHASE_GROUPS]; NEIGHBOURS]>,
}

impl Likeness {
    pub fn new(track_count: usize) -> Self {
        Self {
            compares_phases: false,
            prints: vec![Print::default(); track_count],
            pairs: vec![Default::default(); track_count],
            agreements: vec![Default::default(); track_count],
        }
    }

    pub fn print_mut(&mut self, track: usize) -> &mut Print {
        &mut self.prints[track]
    }

    /// The tracks before `track` that it is compared with, first to last.
    pub fn before(&self, track: usize) -> impl Iterator<Item = (usize, &Resemblance)> {
        let earlier = track.saturating_sub(NEIGHBOURS)..track;
        earlier.map(move |other| (other, &self.pairs[track][track - other - 1]))
    }

    /// Compares a track's print with those of the tracks before it, which are from the same round.
    #[inline(always)]
    pub fn compare<S: Simd>(&mut self, simd: S, track: usize, horizon_s: f32) {
        let print = &self.prints[track];
        if !print.is_fresh {
            return;
        }
        let pairs = self.pairs[track]
            .iter_mut()
            .zip(&mut self.agreements[track]);
        for (other, (pair, agreement)) in self.prints[..track].iter().rev().zip(pairs) {
            if other.is_fresh {
                let mut correlation = Vector::splat(simd, 0.0);
                for (a, b) in print.wave.iter().zip(&other.wave) {
                    correlation += dot(simd, a, b);
                }
                pair.correlation
                    .add(correlation.reduce_sum(), ROUND_S, horizon_s);
                if self.compares_phases {
                    pair.phases_seen_s = (pair.phases_seen_s + ROUND_S).min(horizon_s);
                    pair.coherence = agree(
                        simd,
                        agreement,
                        [print, other],
                        ROUND_S / pair.phases_seen_s,
                    );
                }
            }
        }
    }

    pub fn forget(&mut self, track: usize) {
        self.prints[track].discard();
        self.pairs[track] = Default::default();
        for (between, pairs) in self.pairs[track + 1..]
            .iter_mut()
            .take(NEIGHBOURS)
            .enumerate()
        {
            pairs[between] = Resemblance::default();
        }
    }
}

/// Moves the mean phase differences `share` of the way to this round's, and returns the coherence.
#[inline(always)]
fn agree<S: Simd>(simd: S, means: &mut [Agreement], [a, b]: [&Print; 2], share: f32) -> f32 {
    let zero = Vector::splat(simd, 0.0);
    let (mut agreed, mut possible) = (zero, zero);
    for ((means, a), b) in means.iter_mut().zip(&a.phases).zip(&b.phases) {
        let real = dot(simd, a, b);
        let imaginary = a[1]
            .load(simd)
            .mul_sub(b[0].load(simd), a[0].load(simd) * b[1].load(simd));
        let both_strong = blend(
            &mut means[2],
            real.mul_add(real, imaginary * imaginary),
            share,
        );
        let (real, imaginary) = (
            blend(&mut means[0], real, share),
            blend(&mut means[1], imaginary, share),
        );
        agreed += real.mul_add(real, imaginary * imaginary);
        possible = both_strong.mul_add(both_strong, possible);
    }
    agreed.reduce_sum() / possible.reduce_sum().max(FEWEST_SHARED_BINS)
}

/// Moves `mean` by `share` of the way to `value`, and returns it.
#[inline(always)]
fn blend<S: Simd>(mean: &mut Lanes, value: Vector<S>, share: f32) -> Vector<S> {
    /// Keeps the means of bins that have fallen silent from decaying into denormals.
    const TRACE: f32 = 1e-9;
    let blended = mean
        .load(value.simd)
        .mul_add(1.0 - share, value.mul_add(share, TRACE));
    mean.store(blended);
    blended
}
