//! The pitch of a short stretch of sound, from its autocorrelation.

use std::f32::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub const RATE_HZ: f32 = 16_000.0;
/// 40 ms: three cycles of the lowest voice.
pub const WINDOW_FRAMES: usize = 640;
const SIZE: usize = 1_024;
/// The periods of about 1 kHz and of 70 Hz.
const LAGS: std::ops::Range<usize> = 15..230;
/// Rumble lies in the bins under this one.
const FIRST_BIN: usize = 4;
/// Every multiple of a period is a peak too, so the first that comes this near the highest is taken.
const NEARLY: f32 = 0.92;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pitch {
    /// In cents over 1 Hz.
    pub cents: f32,
    /// About 1 for a pure note, and 0 for noise.
    pub clarity: f32,
}

/// Keeps nothing of any signal, so signals can share one. Only [`PitchFinder::new`] allocates.
pub struct PitchFinder {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    /// The window's own autocorrelation, which would otherwise favour short periods.
    taper: Vec<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl PitchFinder {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (
            planner.plan_fft_forward(SIZE),
            planner.plan_fft_inverse(SIZE),
        );
        let hann = |frame: usize| {
            (PI * (frame as f32 + 0.5) / WINDOW_FRAMES as f32)
                .sin()
                .powi(2)
        };
        let window = Vec::from_iter((0..WINDOW_FRAMES).map(hann));
        let overlap = |lag: usize| {
            window
                .iter()
                .zip(&window[lag..])
                .map(|(a, b)| a * b)
                .sum::<f32>()
        };
        Self {
            taper: (0..=LAGS.end)
                .map(|lag| overlap(lag) / overlap(0))
                .collect(),
            samples: forward.make_input_vec(),
            bins: forward.make_output_vec(),
            scratch: vec![
                Complex32::ZERO;
                forward.get_scratch_len().max(inverse.get_scratch_len())
            ],
            window,
            forward,
            inverse,
        }
    }

    pub fn find(&mut self, samples: &[f32; WINDOW_FRAMES]) -> Pitch {
        self.correlate(samples)
            .and_then(|()| self.first_peak())
            .unwrap_or_default()
    }

    fn correlate(&mut self, samples: &[f32; WINDOW_FRAMES]) -> Option<()> {
        self.samples[WINDOW_FRAMES..].fill(0.0);
        for ((out, sample), weight) in self.samples.iter_mut().zip(samples).zip(&self.window) {
            *out = sample * weight;
        }
        let (samples, bins, scratch) = (&mut self.samples, &mut self.bins, &mut self.scratch);
        self.forward
            .process_with_scratch(samples, bins, scratch)
            .ok()?;
        bins.iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
        bins[..FIRST_BIN].fill(Complex32::ZERO);
        self.inverse
            .process_with_scratch(bins, samples, scratch)
            .ok()?;
        let energy = samples[0].max(f32::MIN_POSITIVE);
        (samples.iter_mut().zip(&self.taper)).for_each(|(sum, taper)| *sum /= energy * taper);
        Some(())
    }

    fn first_peak(&self) -> Option<Pitch> {
        let around = |lag: usize| (lag, [lag - 1, lag, lag + 1].map(|at| self.samples[at]));
        let mut peaks = LAGS
            .map(around)
            .filter(|(_, [before, at, after])| at > before && at >= after);
        let highest = peaks
            .clone()
            .fold(0.0, |most, (_, [_, at, _])| at.max(most));
        let (lag, [before, at, after]) = peaks.find(|(_, [_, at, _])| *at >= NEARLY * highest)?;
        let period = lag as f32 + 0.5 * (before - after) / (before - 2.0 * at + after);
        Some(Pitch {
            cents: 1_200.0 * (RATE_HZ / period).log2(),
            clarity: at,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_is_found_within_two_cents_and_noise_is_not_clear() {
        let mut finder = PitchFinder::new();
        for hz in [110.0, 196.0, 440.0f32] {
            let partial =
                |frame: usize, n: f32| (2.0 * PI * n * hz * frame as f32 / RATE_HZ).sin() / n;
            let pitch = finder.find(&std::array::from_fn(|frame| {
                partial(frame, 2.0) + partial(frame, 3.0)
            }));
            assert!(
                (pitch.cents - 1_200.0 * hz.log2()).abs() < 2.0 && pitch.clarity > 0.95,
                "{pitch:?}"
            );
        }
        let mut random = fastrand::Rng::with_seed(1);
        assert!(
            finder
                .find(&std::array::from_fn(|_| random.f32() - 0.5))
                .clarity
                < 0.5
        );
        assert_eq!(finder.find(&[0.0; WINDOW_FRAMES]).clarity, 0.0);
    }
}
