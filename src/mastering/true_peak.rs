//! The peaks between samples, by oversampling four times as ITU-R BS.1770 does.

use std::array;
use std::f32::consts::PI;

/// How many samples on each side shape a point between two of them.
pub const REACH: usize = 12;
/// Points worked out side by side, which the compiler turns into SIMD.
const LANES: usize = 8;

type Window = [f32; LANES + 2 * REACH];

/// Meters use short and long filters, which read bright sounds up to half a decibel apart, either
/// way. The higher reading counts.
pub struct Oversampler {
    short: Interpolator<{ REACH / 2 }>,
    long: Interpolator<REACH>,
}

impl Default for Oversampler {
    fn default() -> Self {
        Self {
            short: Interpolator::new(),
            long: Interpolator::new(),
        }
    }
}

impl Oversampler {
    /// Raises each of `peaks` to the largest magnitude from one sample up to the next.
    /// `samples` starts [`REACH`] before the first of those, and is read as silence past its end.
    pub fn raise(&self, samples: &[f32], peaks: &mut [f32]) {
        for (index, peaks) in peaks.chunks_mut(LANES).enumerate() {
            let rest = &samples[index * LANES..];
            let found = match rest.first_chunk() {
                Some(window) => self.peaks(window),
                None => self.peaks(&array::from_fn(|n| rest.get(n).copied().unwrap_or(0.0))),
            };
            for (peak, found) in peaks.iter_mut().zip(found) {
                *peak = larger(*peak, found);
            }
        }
    }

    #[inline]
    fn peaks(&self, window: &Window) -> [f32; LANES] {
        let (short, long) = (self.short.peaks(window), self.long.peaks(window));
        array::from_fn(|lane| larger(short[lane], long[lane]))
    }
}

/// Windowed-sinc filters for the points a quarter, a half and three quarters of the way.
///
/// The first and last mirror each other, so they are kept as their even and odd parts. Folding the
/// signal the same way halves the work.
struct Interpolator<const TAPS: usize> {
    half: [f32; TAPS],
    even: [f32; TAPS],
    odd: [f32; TAPS],
}

impl<const TAPS: usize> Interpolator<TAPS> {
    fn new() -> Self {
        let tap = |k: usize, fraction: f32| windowed_sinc(k as f32 + fraction, TAPS as f32);
        Self {
            half: array::from_fn(|k| tap(k, 0.5)),
            even: array::from_fn(|k| 0.5 * (tap(k, 0.25) + tap(k, 0.75))),
            odd: array::from_fn(|k| 0.5 * (tap(k, 0.25) - tap(k, 0.75))),
        }
    }

    #[inline]
    fn peaks(&self, window: &Window) -> [f32; LANES] {
        let [mut half, mut even, mut odd] = [[0.0; LANES]; 3];
        for k in 0..TAPS {
            let (earlier, later) = (&window[REACH - k..], &window[REACH + 1 + k..]);
            for lane in 0..LANES {
                let sum = earlier[lane] + later[lane];
                half[lane] += self.half[k] * sum;
                even[lane] += self.even[k] * sum;
                odd[lane] += self.odd[k] * (earlier[lane] - later[lane]);
            }
        }
        array::from_fn(|lane| {
            let quarters = even[lane].abs() + odd[lane].abs();
            larger(
                quarters,
                larger(half[lane].abs(), window[REACH + lane].abs()),
            )
        })
    }
}

/// Unlike `f32::max`, this is one instruction, since it need not look for NaN.
#[inline]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn windowed_sinc(distance: f32, reach: f32) -> f32 {
    let hann = 0.5 + 0.5 * (PI * distance / reach).cos();
    hann * (PI * distance).sin() / (PI * distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_peak_that_the_samples_straddle() {
        for offset in [0.25, 0.5, 0.75] {
            // A quarter of the sample rate, so every cycle peaks at the same offset from a sample.
            let tone = |n: usize| (0.5 * PI * (n as f32 - offset)).cos();
            let samples: Vec<f32> = (0..64).map(tone).collect();
            let mut peaks = [0.0; 21];
            Oversampler::default().raise(&samples, &mut peaks);
            assert!((peaks[0] - 1.0).abs() < 0.005, "{offset}: {peaks:?}");
            assert!((peaks[20] - 1.0).abs() < 0.005, "{offset}: {peaks:?}");
        }
    }
}
