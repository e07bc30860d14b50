//! Lowers a known, steady noise by spectral subtraction.
//!
//! It looks a little ahead, so that it opens before a word and not during it.

use std::collections::VecDeque;

use mixwright::units::db_to_gain;
use realfft::num_complex::Complex32;

use super::noise::Noise;
use super::stft::smooth;

/// It judges each bin with so many hops to either side.
pub(super) const DELAY_HOPS: usize = 3;
/// And with so many bins: few for its gain, and more for whether any speech is near.
const NEAR_BINS: usize = 1;
const WIDE_BINS: usize = 4;
/// So many times the noise is subtracted, since it is over its mean half the time.
const OVERSUBTRACTION: f32 = 1.3;
/// Between these ratios to the noise, a bin's surroundings go from holding no speech to holding some.
/// Without this, the noise's own peaks would come through as chirps.
const PRESENCE: [f32; 2] = [1.5, 2.2];

pub(super) struct Denoiser {
    inverse_noise: Vec<f32>,
    least_gain: f32,
    /// The latest spectra, each with its powers against the noise's. The oldest is first.
    hops: VecDeque<(Vec<Complex32>, Vec<f32>)>,
    sums: Vec<f32>,
    near: Vec<f32>,
    wide: Vec<f32>,
}

impl Denoiser {
    pub fn new(noise: &Noise) -> Self {
        let zeros = vec![0.0; noise.powers.len()];
        let silence = (vec![Complex32::ZERO; zeros.len()], zeros.clone());
        Self {
            inverse_noise: noise
                .powers
                .iter()
                .map(|it| it.max(1e-20).recip())
                .collect(),
            least_gain: db_to_gain(-noise.depth_db),
            hops: vec![silence; 2 * DELAY_HOPS + 1].into(),
            sums: zeros.clone(),
            near: zeros.clone(),
            wide: zeros,
        }
    }

    /// Takes in a spectrum, and leaves that of [`DELAY_HOPS`] ago in its place.
    pub fn process(&mut self, spectrum: &mut [Complex32]) {
        self.hops.rotate_left(1);
        let (latest, ratios) = &mut self.hops[2 * DELAY_HOPS];
        latest.copy_from_slice(spectrum);
        for ((ratio, bin), inverse) in ratios.iter_mut().zip(&*spectrum).zip(&self.inverse_noise) {
            *ratio = bin.norm_sqr() * inverse;
        }
        let reaches = [
            (1, NEAR_BINS, &mut self.near),
            (DELAY_HOPS, WIDE_BINS, &mut self.wide),
        ];
        for (hops, bins, means) in reaches {
            self.sums.fill(0.0);
            let scale = ((2 * hops + 1) as f32).recip();
            for (_, ratios) in self.hops.range(DELAY_HOPS - hops..=DELAY_HOPS + hops) {
                (self.sums.iter_mut().zip(ratios)).for_each(|(sum, ratio)| *sum += scale * ratio);
            }
            smooth(&self.sums, bins, means);
        }
        let bins = spectrum.iter_mut().zip(&self.hops[DELAY_HOPS].0);
        for ((to, from), (near, wide)) in bins.zip(self.near.iter().zip(&self.wide)) {
            let presence = ((wide - PRESENCE[0]) / (PRESENCE[1] - PRESENCE[0])).clamp(0.0, 1.0);
            let gain = 1.0 - OVERSUBTRACTION / near.max(OVERSUBTRACTION);
            *to = from * (presence * gain).max(self.least_gain);
        }
    }
}
