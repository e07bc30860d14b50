//! The long-term spectrum of a song's mid and of its side.

use std::ops::Range;

use mixwright::units::db_to_power;

use crate::spectrum::Spectrum;

/// Long enough to tell the lowest octaves apart.
const BLOCK_S: f32 = 0.3;
/// Width is judged here. Under it a mix is mono, and over it there is little.
const WIDTH_HZ: Range<f32> = 150.0..10_000.0;

#[derive(Clone)]
pub struct Profile {
    pub sample_rate_hz: u32,
    /// Each bin's frequency, and its power in the mid and in the side.
    pub bins: Vec<(f32, [f32; 2])>,
}

impl Profile {
    /// The power of the mid and of the side between two frequencies.
    pub fn powers(&self, hz: Range<f32>) -> [f32; 2] {
        let inside = self.bins.iter().filter(|(bin_hz, _)| hz.contains(bin_hz));
        inside.fold([0.0; 2], |sums, (_, powers)| {
            [sums[0] + powers[0], sums[1] + powers[1]]
        })
    }

    pub fn side_over_mid(&self) -> f32 {
        let [mid, side] = self.powers(WIDTH_HZ);
        side / mid.max(f32::MIN_POSITIVE)
    }

    pub fn widened(mut self, side_db: f32) -> Self {
        let gain = db_to_power(side_db);
        self.bins
            .iter_mut()
            .for_each(|(_, [_, side])| *side *= gain);
        self
    }
}

/// Makes a [`Profile`] from blocks of any size.
pub struct ProfileMeter {
    sample_rate_hz: u32,
    block_frames: usize,
    spectra: [Spectrum; 2],
    pending: [Vec<f32>; 2],
}

impl ProfileMeter {
    pub fn new(sample_rate_hz: u32) -> Self {
        let block_frames = ((BLOCK_S * sample_rate_hz as f32) as usize).next_power_of_two();
        Self {
            sample_rate_hz,
            block_frames,
            spectra: [(); 2].map(|()| Spectrum::new(sample_rate_hz, block_frames)),
            pending: Default::default(),
        }
    }

    pub fn add(&mut self, left: &[f32], right: &[f32]) {
        for ((pending, spectrum), sign) in self
            .pending
            .iter_mut()
            .zip(&mut self.spectra)
            .zip([1.0, -1.0])
        {
            pending.extend(
                left.iter()
                    .zip(right)
                    .map(|(left, right)| left + sign * right),
            );
            // With this overlap, every stroke counts alike wherever it falls.
            while pending.len() >= self.block_frames {
                spectrum.add(&[&pending[..self.block_frames]]);
                pending.drain(..self.block_frames / 3);
            }
        }
    }

    pub fn finish(mut self) -> Profile {
        let silence = vec![0.0; self.block_frames];
        self.add(&silence, &silence);
        let [mid, side] = &self.spectra;
        let bins = mid.bins().zip(side.bins());
        Profile {
            sample_rate_hz: self.sample_rate_hz,
            bins: bins
                .map(|((hz, mid), (_, side))| (hz, [mid, side]))
                .collect(),
        }
    }
}
