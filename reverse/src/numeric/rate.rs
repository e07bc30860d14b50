//! Between the full sample rate and one near 11 kHz, which holds most of any music's energy.

use std::f64::consts::PI;

use rayon::prelude::*;

const LOW_RATE_HZ: f64 = 11_025.0;
/// The filter's reach to each side, in samples of the low rate.
const REACH: usize = 6;
const PIECE: usize = 1 << 13;
const LANES: usize = 8;

/// A whole-number ratio of rates, and its low-pass filter.
pub struct Rate {
    pub factor: usize,
    taps: Vec<f32>,
}

impl Rate {
    pub fn under(sample_rate_hz: f64) -> Self {
        let factor = (sample_rate_hz / LOW_RATE_HZ).round().max(1.0) as usize;
        let reach = (REACH * factor) as f64;
        let tap = |index: usize| {
            let offset = index as f64 - reach;
            let phase = PI * offset / factor as f64;
            let sinc = if offset == 0.0 {
                1.0
            } else {
                phase.sin() / phase
            };
            (sinc * (0.5 * PI * offset / reach).cos().powi(2) / factor as f64) as f32
        };
        let taps = (0..(2 * REACH * factor).next_multiple_of(LANES)).map(|index| {
            if index < 2 * REACH * factor {
                tap(index)
            } else {
                0.0
            }
        });
        Self {
            factor,
            taps: taps.collect(),
        }
    }

    /// A signal of `length` samples at the low rate. `read` gives so many of them from a start,
    /// which may lie before the first.
    pub fn lower(&self, length: usize, read: impl Fn(isize, usize) -> Vec<f64> + Sync) -> Vec<f32> {
        let mut low = vec![0.0; length.div_ceil(self.factor)];
        low.par_chunks_mut(PIECE)
            .enumerate()
            .for_each(|(index, piece)| {
                piece.copy_from_slice(&self.lower_part(
                    (index * PIECE) as isize,
                    piece.len(),
                    &read,
                ));
            });
        low
    }

    /// `count` samples of the same, from `first` at the low rate.
    pub fn lower_part(
        &self,
        first: isize,
        count: usize,
        read: impl Fn(isize, usize) -> Vec<f64>,
    ) -> Vec<f32> {
        let start = (first - REACH as isize) * self.factor as isize;
        let samples = read(start, count * self.factor + self.taps.len());
        let samples = Vec::from_iter(samples.iter().map(|&sample| sample as f32));
        let reaches = samples
            .windows(self.taps.len())
            .step_by(self.factor)
            .take(count);
        reaches.map(|samples| dot(samples, &self.taps)).collect()
    }

    /// Takes `low`, brought back to the full rate, off `samples`.
    pub fn subtract(&self, samples: &mut [f32], low: &[f32]) {
        let reach = REACH * self.factor;
        let gain = self.factor as f32;
        for (index, &value) in low.iter().enumerate() {
            let centre = index * self.factor;
            let taps = &self.taps[reach.saturating_sub(centre)..];
            let reached = samples
                .get_mut(centre.saturating_sub(reach)..)
                .unwrap_or_default();
            reached
                .iter_mut()
                .zip(taps)
                .for_each(|(sample, tap)| *sample -= gain * value * tap);
        }
    }
}

/// Both lengths are a multiple of [`LANES`].
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let pairs = a
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(b.as_chunks::<LANES>().0);
    let sums = pairs.fold([0.0; LANES], |sums, (a, b)| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    });
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{energy, excerpt};

    #[test]
    fn a_tone_lowered_and_taken_off_itself_leaves_nothing() {
        for rate_hz in [8_000.0, 44_100.0, 96_000.0] {
            let mut tone =
                Vec::from_iter((0..90_000).map(|n| (n as f64 * 9_000.0 / rate_hz).sin() as f32));
            let rate = Rate::under(rate_hz);
            let low = rate.lower(tone.len(), |start, count| excerpt(&tone, start, count));
            rate.subtract(&mut tone, &low);
            assert!(energy(&tone[200..89_000]) < 1e-4 * 45_000.0, "{rate_hz}");
        }
    }
}
