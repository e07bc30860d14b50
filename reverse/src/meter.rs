//! The loudness of a stem, and its energy in each octave.

use ebur128::{EbuR128, Mode};

use super::numeric::fft::Fft;

/// From 31 Hz to 16 kHz.
pub const OCTAVES: usize = 10;
const LOWEST_HZ: f64 = 31.25;
/// Blocks this long leak little from one octave to the next, though they have no window.
const BLOCK: usize = 1 << 15;

pub type Octaves = [f64; OCTAVES];

/// Where a frequency lies among the octaves: 0 is the middle of the lowest.
pub fn octave_of(frequency_hz: f64) -> f64 {
    (frequency_hz / LOWEST_HZ).log2()
}

pub struct Meter {
    loudness: Option<EbuR128>,
    waiting: Vec<Vec<f32>>,
    powers: Vec<f32>,
    fft: Fft<f32>,
    sample_rate_hz: f64,
}

impl Meter {
    pub fn new(channels: usize, sample_rate_hz: f64) -> Self {
        let fft = Fft::new(BLOCK);
        Self {
            loudness: EbuR128::new(channels as u32, sample_rate_hz as u32, Mode::I).ok(),
            waiting: vec![Vec::new(); channels],
            powers: vec![0.0; fft.bins()],
            fft,
            sample_rate_hz,
        }
    }

    pub fn add(&mut self, channels: &[&[f32]]) {
        self.loudness
            .take_if(|meter| meter.add_frames_planar_f32(channels).is_err());
        for (waiting, samples) in self.waiting.iter_mut().zip(channels) {
            waiting.extend_from_slice(samples);
        }
        while self.waiting[0].len() >= BLOCK {
            self.transform();
        }
    }

    pub fn finish(mut self) -> (Option<f32>, Octaves) {
        self.transform();
        let mut octaves = [0.0; OCTAVES];
        for (bin, &power) in self.powers.iter().enumerate().skip(1) {
            let octave = octave_of(bin as f64 * self.sample_rate_hz / BLOCK as f64).round();
            if let Some(energy) = octaves.get_mut(octave as isize as usize) {
                *energy += f64::from(power);
            }
        }
        let lufs = self.loudness.and_then(|meter| meter.loudness_global().ok());
        (
            lufs.map(|lufs| lufs as f32).filter(|lufs| lufs.is_finite()),
            octaves,
        )
    }

    fn transform(&mut self) {
        for waiting in &mut self.waiting {
            let block = Vec::from_iter(waiting.drain(..BLOCK.min(waiting.len())));
            super::numeric::fft::add_power(&mut self.powers, &self.fft.forward(block));
        }
    }
}
