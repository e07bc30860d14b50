//! Measures and colours a whole signal with one transform.

use std::ops::Range;

use mixwright::units::{db_to_gain, power_to_db};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

/// The centres of the octaves that are judged.
pub const OCTAVES_HZ: [f32; 8] = [62.5, 125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3];

fn transform(samples: &[f32]) -> Vec<Complex32> {
    let fft = RealFftPlanner::new().plan_fft_forward(samples.len().next_power_of_two());
    let (mut padded, mut bins) = (samples.to_vec(), fft.make_output_vec());
    padded.resize(fft.len(), 0.0);
    fft.process(&mut padded, &mut bins).unwrap();
    bins
}

fn bin_hz(bins: &[Complex32], rate_hz: u32) -> f32 {
    0.5 * rate_hz as f32 / (bins.len() - 1) as f32
}

/// `samples` with each frequency changed by so many decibels, and no phase moved.
pub fn coloured(samples: &[f32], rate_hz: u32, gain_db_at: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut bins = transform(samples);
    let (bin_hz, fft) = (
        bin_hz(&bins, rate_hz),
        RealFftPlanner::new().plan_fft_inverse(2 * bins.len() - 2),
    );
    for (index, bin) in bins.iter_mut().enumerate() {
        *bin *= db_to_gain(gain_db_at(index.max(1) as f32 * bin_hz)) / fft.len() as f32;
    }
    let mut result = fft.make_output_vec();
    fft.process(&mut bins, &mut result).unwrap();
    result.truncate(samples.len());
    result
}

/// The level of all `channels` together in each of `bands_hz`.
pub fn levels_db<const N: usize>(
    channels: &[Vec<f32>],
    rate_hz: u32,
    bands_hz: [Range<f32>; N],
) -> [f32; N] {
    let spectra = Vec::from_iter(channels.iter().map(|side| transform(side)));
    let bin = |hz: f32| (hz / bin_hz(&spectra[0], rate_hz)) as usize;
    bands_hz.map(|hz| {
        let inside = spectra
            .iter()
            .flat_map(|bins| &bins[bin(hz.start)..bin(hz.end)]);
        power_to_db(inside.map(|bin| f64::from(bin.norm_sqr())).sum::<f64>() as f32)
    })
}

pub fn octaves_db(channels: &[Vec<f32>], rate_hz: u32) -> [f32; 8] {
    levels_db(
        channels,
        rate_hz,
        OCTAVES_HZ.map(|hz| 0.707 * hz..1.414 * hz),
    )
}
