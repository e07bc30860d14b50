//! Whether two tracks hear the same source. This is the one measurement that concerns a pair.
//!
//! Two microphones on one source keep the same phase difference at every frequency, whatever their
//! delay and tone. Two players do not, even in unison.

use fearless_simd::prelude::*;

use crate::dsp::lanes::{Lanes, Vector};
use crate::dsp::smoothing::Average;
use crate::log::{Kin, MOST_KIN};
use crate::measure::{LowSpectrum, PHASE_GROUPS, dot};
use crate::time::ROUND_S;
use crate::units::power_to_db;

/// Each track is compared with this many before it: all of a plugin's, at a cost that stays linear.
const NEIGHBOURS: usize = MOST_KIN;
pub const HORIZON_S: f32 = 15.0;
/// Two steady tones share a few bins and a phase by chance.
const FEWEST_SHARED_BINS: f32 = 6.0;
/// Unrelated tracks look alike by about one part in the number of spectra seen.
const KNOWN_S: f32 = 20.0 * ROUND_S;

/// Tracks of less coherence are never taken for one source.
const WORTH_COMPARING: f32 = 0.15;

/// How alike two tracks are while both play.
#[derive(Clone, Copy, Debug, Default)]
pub struct PairStatistics {
    /// The mean product of the two, and the mean energy of each.
    product: Average,
    energies: [Average; 2],

    /// The mean difference of their levels, and how far that strays from moment to moment.
    difference_db: Average,
    scatter_db: Average,
    coherence: f32,
    phases_seen_s: f32,
}

impl PairStatistics {
    /// 1 for the same waveform, −1 for its inverse, 0 for unrelated ones. The loud moments
    /// count most, or the spill between two strokes would speak for the drum.
    pub fn correlation(&self) -> f32 {
        let [a, b] = self.energies.map(|energy| energy.value().sqrt());
        self.product.value() / (a * b).max(f32::MIN_POSITIVE)
    }

    /// Near 1 for the same source through any delay or filter, and near 0 for different sources.
    pub fn coherence(&self) -> Option<f32> {
        (self.phases_seen_s >= KNOWN_S).then_some(self.coherence)
    }

    /// Under 2 dB for two microphones on one source. Players who spill into each other share their
    /// phases too, but each has a level of their own.
    pub fn scatter_db(&self) -> f32 {
        self.scatter_db.value()
    }

    pub fn is_known(&self) -> bool {
        self.product.weight_s() >= KNOWN_S
    }

    /// As a log keeps it, standing for `weight_s` of the song.
    pub fn as_kin(&self, weight_s: f32) -> Kin {
        let [a, b] = self.energies.map(|energy| energy.value().sqrt());
        let of = |value| Average::of(value, weight_s);
        Kin {
            product: of(self.product.value()),
            energy: of(a * b),
            coherence: of(self.coherence),
            scatter_db: of(self.scatter_db()),
            ..Kin::default()
        }
    }

    /// How long their phases have been compared for.
    pub fn seen_s(&self) -> f32 {
        self.phases_seen_s
    }
}

/// For eight bins: the mean phase difference as a complex number, and how often both were strong.
pub type Agreement = [Lanes; 3];

/// How alike each track is to its neighbours.
pub struct Coherence {
    spectra: Vec<LowSpectrum>,
    /// Whether each spectrum is of playing, and not of what lies between.
    are_playing: Vec<bool>,
    /// Indexed by the later track, then by how many tracks lie between the two.
    pairs: Vec<[PairStatistics; NEIGHBOURS]>,
    agreements: Vec<[[Agreement; PHASE_GROUPS]; NEIGHBOURS]>,
    /// Each track's mean cross-spectrum with the first of its source, and how long that was taken for.
    cross_spectra: Vec<([[Lanes; 2]; PHASE_GROUPS], f32)>,
}

impl Coherence {
    pub fn new(track_count: usize) -> Self {
        Self {
            spectra: vec![LowSpectrum::default(); track_count],
            are_playing: vec![false; track_count],
            pairs: vec![Default::default(); track_count],
            agreements: vec![Default::default(); track_count],
            cross_spectra: vec![Default::default(); track_count],
        }
    }

    /// Keeps a track's spectrum for this round, or notes that it has none.
    pub fn receive(&mut self, track: usize, spectrum: Option<&LowSpectrum>, is_playing: bool) {
        self.are_playing[track] = is_playing;
        match spectrum {
            Some(spectrum) => self.spectra[track].clone_from(spectrum),
            None => self.spectra[track].is_fresh = false,
        }
    }

    /// A track's spectrum, if it has one from the latest round.
    pub fn spectrum(&self, track: usize) -> Option<&LowSpectrum> {
        Some(&self.spectra[track]).filter(|spectrum| spectrum.is_fresh)
    }

    /// How alike a track is to an `earlier` one, if they are compared.
    pub fn pair(&self, track: usize, earlier: usize) -> Option<&PairStatistics> {
        self.pairs[track].get(track.checked_sub(earlier + 1)?)
    }

    /// Takes such a pair to be as a log says.
    pub fn assume(&mut self, track: usize, earlier: usize, kin: &Kin) {
        let between = track.checked_sub(earlier + 1);
        if let Some(pair) = between.and_then(|between| self.pairs[track].get_mut(between)) {
            // A log has only what was known already.
            let seen_s = KNOWN_S + kin.energy.weight_s();
            *pair = PairStatistics {
                product: Average::of(kin.product.value(), seen_s),
                energies: [kin.energy; 2],
                scatter_db: kin.scatter_db,
                coherence: kin.coherence.value(),
                phases_seen_s: seen_s,
                ..PairStatistics::default()
            };
        }
    }

    /// The same pair's mean phase difference in each bin, and the distance between bins.
    pub fn phase_differences(&self, track: usize, earlier: usize) -> (&[Agreement], f32) {
        (
            &self.agreements[track][track - earlier - 1],
            self.spectra[track].bin_hz,
        )
    }

    /// Compares a track's spectrum more closely with that of the `first` of its source.
    #[inline(always)]
    pub fn compare_timing<S: Simd>(&mut self, simd: S, track: usize, first: usize, horizon_s: f32) {
        let (own, other) = (&self.spectra[track], &self.spectra[first]);
        if first == track || !other.is_fresh || !self.are_playing[first] {
            return;
        }
        let (means, seen_s) = &mut self.cross_spectra[track];
        *seen_s = (*seen_s + ROUND_S).min(horizon_s);
        let (scale, share) = (own.energy.sqrt() * other.energy.sqrt(), ROUND_S / *seen_s);
        for (([real, imaginary], a), b) in means.iter_mut().zip(&own.wave).zip(&other.wave) {
            real.store(
                real.load(simd)
                    .mul_add(1.0 - share, dot(simd, a, b) * (scale * share)),
            );
            imaginary.store(
                imaginary
                    .load(simd)
                    .mul_add(1.0 - share, cross(simd, a, b) * (scale * share)),
            );
        }
    }

    /// A track's cross-spectrum with the first of its source.
    pub fn cross_spectrum(&self, track: usize) -> &[[Lanes; 2]] {
        &self.cross_spectra[track].0
    }

    /// The tracks before `track` that it is compared with, first to last.
    pub fn before(&self, track: usize) -> impl Iterator<Item = (usize, &PairStatistics)> {
        let earlier = track.saturating_sub(NEIGHBOURS)..track;
        earlier.map(move |other| (other, &self.pairs[track][track - other - 1]))
    }

    /// Compares a track's spectrum with those of the tracks before it, which are from the same round.
    /// The coherence is most of the cost, so it is left out unless someone `compares_phases`.
    #[inline(always)]
    pub fn compare<S: Simd>(
        &mut self,
        simd: S,
        track: usize,
        horizon_s: f32,
        compares_phases: bool,
    ) {
        let own = &self.spectra[track];
        let earlier = self.spectra[..track].iter().zip(&self.are_playing[..track]);
        let pairs = self.pairs[track]
            .iter_mut()
            .zip(&mut self.agreements[track]);
        for ((other, is_playing), (pair, agreement)) in earlier.rev().zip(pairs) {
            if other.is_fresh && *is_playing {
                let mut correlation = Vector::splat(simd, 0.0);
                for (a, b) in own.wave.iter().zip(&other.wave) {
                    correlation += dot(simd, a, b);
                }
                let product = correlation.reduce_sum() * own.energy.sqrt() * other.energy.sqrt();
                pair.product.add(product, ROUND_S, horizon_s);
                pair.energies[0].add(own.energy, ROUND_S, horizon_s);
                pair.energies[1].add(other.energy, ROUND_S, horizon_s);
                if compares_phases {
                    pair.phases_seen_s = (pair.phases_seen_s + ROUND_S).min(horizon_s);
                    pair.coherence =
                        agree(simd, agreement, [own, other], ROUND_S / pair.phases_seen_s);
                    if pair.coherence > WORTH_COMPARING {
                        let difference_db = power_to_db(own.energy / other.energy);
                        pair.difference_db
                            .add(difference_db, ROUND_S, horizon_s.min(HORIZON_S));
                        (pair.scatter_db).add(
                            (difference_db - pair.difference_db.value()).abs(),
                            ROUND_S,
                            horizon_s,
                        );
                    }
                }
            }
        }
    }

    pub fn forget(&mut self, track: usize) {
        self.receive(track, None, false);
        (self.pairs[track], self.cross_spectra[track]) = Default::default();
        for (between, pairs) in self.pairs[track + 1..]
            .iter_mut()
            .take(NEIGHBOURS)
            .enumerate()
        {
            pairs[between] = PairStatistics::default();
        }
    }
}

/// Moves the mean phase differences `share` of the way to this round's, and returns the coherence.
#[inline(always)]
fn agree<S: Simd>(simd: S, means: &mut [Agreement], [a, b]: [&LowSpectrum; 2], share: f32) -> f32 {
    let zero = Vector::splat(simd, 0.0);
    let (mut agreed, mut possible) = (zero, zero);
    for ((means, a), b) in means.iter_mut().zip(&a.phases).zip(&b.phases) {
        let real = dot(simd, a, b);
        let imaginary = cross(simd, a, b);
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

/// The imaginary part of `a` times the conjugate of `b`.
#[inline(always)]
fn cross<S: Simd>(simd: S, a: &[Lanes; 2], b: &[Lanes; 2]) -> Vector<S> {
    a[1].load(simd)
        .mul_sub(b[0].load(simd), a[0].load(simd) * b[1].load(simd))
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
