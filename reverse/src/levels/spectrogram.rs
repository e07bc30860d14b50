//! Power by moment and by third of an octave.

use std::f64::consts::PI;
use std::ops::Range;

use rayon::prelude::*;

use crate::numeric::excerpt_as;
use crate::numeric::fft::Fft;

/// About this long is a frame. They overlap by half.
const FRAME_SECONDS: f64 = 0.046;
const LOWEST_EDGE_HZ: f64 = 40.0;
const HIGHEST_EDGE_HZ: f64 = 20_500.0;
/// The gating of ITU-R BS.1770: its block, and its threshold under the mean.
const BLOCK_SECONDS: f64 = 0.4;
const GATE: f64 = 0.1;
const LUFS_OFFSET_DB: f32 = -0.691;

/// How a mix is cut up in time and frequency.
pub struct Grid {
    pub frames: usize,
    pub hop: usize,
    pub bands: Vec<Band>,
    sample_rate_hz: f64,
    window: Vec<f32>,
}

pub struct Band {
    bins: Range<usize>,
    pub frequency_hz: f64,
    /// The power gain of BS.1770's weighting.
    pub weight: f64,
}

/// A signal's power, by band and then by frame.
pub type Spectrogram = Vec<Vec<f32>>;

impl Grid {
    pub fn new(length: usize, sample_rate_hz: f64) -> Self {
        let size = 1_usize << (FRAME_SECONDS * sample_rate_hz).log2().round().max(4.0) as u32;
        let bin_hz = sample_rate_hz / size as f64;
        let edges_hz = (0..).map(|third| LOWEST_EDGE_HZ * (f64::from(third) / 3.0).exp2());
        let edges = edges_hz
            .take_while(|&hz| hz < HIGHEST_EDGE_HZ)
            .map(|hz| (hz / bin_hz).round() as usize);
        let mut edges = Vec::from_iter(
            [1].into_iter()
                .chain(edges)
                .map(|bin| bin.clamp(1, size / 2)),
        );
        edges.dedup();
        let band = |pair: &[usize]| {
            let frequency_hz = bin_hz * ((pair[0] as f64 - 0.5) * (pair[1] as f64 - 0.5)).sqrt();
            Band {
                bins: pair[0]..pair[1],
                frequency_hz,
                weight: k_weight(frequency_hz),
            }
        };
        // With this scale, the bins of a frame sum to its mean square.
        let scale = (16.0 / 3.0_f64).sqrt() / size as f64;
        let hann = |n: usize| (scale * (PI * (n as f64 + 0.5) / size as f64).sin().powi(2)) as f32;
        Self {
            frames: (2 * length / size).saturating_sub(1),
            hop: size / 2,
            bands: edges.windows(2).map(band).collect(),
            sample_rate_hz,
            window: (0..size).map(hann).collect(),
        }
    }

    pub fn hop_s(&self) -> f64 {
        self.hop as f64 / self.sample_rate_hz
    }

    /// The summed power of some channels that come `lag` samples later in the mix.
    pub fn measure(&self, channels: &[&[f32]], lag: isize) -> Spectrogram {
        let fft = Fft::<f32>::new(self.window.len());
        let frame = |frame: usize| {
            let mut powers = vec![0.0; self.bands.len()];
            for channel in channels {
                let mut samples: Vec<f32> =
                    excerpt_as(channel, (frame * self.hop) as isize - lag, fft.size());
                samples
                    .iter_mut()
                    .zip(&self.window)
                    .for_each(|(sample, weight)| *sample *= weight);
                let bins = fft.forward(samples);
                for (power, band) in powers.iter_mut().zip(&self.bands) {
                    *power += bins[band.bins.clone()]
                        .iter()
                        .map(|bin| bin.norm_sqr())
                        .sum::<f32>();
                }
            }
            powers
        };
        let frames: Vec<Vec<f32>> = (0..self.frames).into_par_iter().map(frame).collect();
        Vec::from_iter(
            (0..self.bands.len()).map(|band| frames.iter().map(|frame| frame[band]).collect()),
        )
    }

    /// Sums a spectrum whose bins run from zero to half the sample rate into the bands.
    pub fn gather(&self, bins: &[f64]) -> Vec<f64> {
        let place = |bin: usize| {
            ((bin as f64 - 0.5) * (bins.len() - 1) as f64 / self.hop as f64).round() as usize
        };
        let sum = |band: &Band| {
            bins[place(band.bins.start)..place(band.bins.end)]
                .iter()
                .sum()
        };
        self.bands.iter().map(sum).collect()
    }

    /// The weighted power in each frame.
    pub fn weighted(&self, spectrogram: &Spectrogram) -> Vec<f64> {
        let mut frames = vec![0.0; self.frames];
        for (band, powers) in self.bands.iter().zip(spectrogram) {
            (frames.iter_mut().zip(powers))
                .for_each(|(sum, &power)| *sum += band.weight * f64::from(power));
        }
        frames
    }

    /// The gated loudness of such frames.
    pub fn loudness_lufs(&self, weighted: &[f64]) -> f32 {
        let length = ((BLOCK_SECONDS / self.hop_s()) as usize).clamp(1, weighted.len().max(1));
        let blocks = Vec::from_iter(
            weighted
                .windows(length)
                .map(|block| block.iter().sum::<f64>() / length as f64),
        );
        let mean_over = |floor: f64| {
            let loud = || blocks.iter().filter(move |&&block| block > floor);
            loud().sum::<f64>() / loud().count().max(1) as f64
        };
        // In place of the absolute gate, since a track's level in the mix may be anything.
        let sounding = mean_over(1e-5 * mean_over(0.0));
        crate::numeric::ratio_db(mean_over(GATE * sounding), 1.0) + LUFS_OFFSET_DB
    }
}

/// The two filters of BS.1770, as their analogue prototypes.
fn k_weight(frequency_hz: f64) -> f64 {
    let (low, high) = (
        (frequency_hz / 38.1).powi(2),
        (frequency_hz / 1_682.0).powi(4),
    );
    (low / (1.0 + low)).powi(2) * (1.0 + 2.512 * high) / (1.0 + high)
}
