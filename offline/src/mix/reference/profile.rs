//! Measures the long-term spectrum of a song's mid and of its side.

use mixwright::mastering::Profile;

use crate::spectrum::Spectrum;

/// Long enough to tell the lowest octaves apart.
const BLOCK_S: f32 = 0.3;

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
