//! The true-peak limiter, run as the audio passes. It delays the mix by under 4 ms.

use crate::mastering::{Limiter, Oversampler, REACH, Slice, TRUE_PEAK_CEILING_DB, Timing, larger};
use crate::units::db_to_gain;

/// With this many, the latency stays under 5 ms down to a rate of 8 kHz.
const SLICES_PER_S: f32 = 1_200.0;

pub struct LookAhead {
    limiter: Limiter,
    oversampler: Oversampler,
    /// For each side: the delayed samples, and then the slice that is being filled.
    lines: [Vec<f32>; 2],
    filled: usize,
    /// Room for the peaks of one slice.
    peaks: Vec<f32>,
    /// The gains at both ends of the slice that is going out.
    gains: [f32; 2],
}

impl LookAhead {
    pub fn new(sample_rate_hz: f32) -> Self {
        let slice_frames = (sample_rate_hz / SLICES_PER_S) as usize;
        let limiter = Limiter::new(Timing::PROMPT, 1.0, db_to_gain(TRUE_PEAK_CEILING_DB));
        // A slice can go out once the gain at its end is known, and that waits for a slice to fill.
        let latency_frames = (limiter.look_ahead_slices() + 2) * slice_frames + REACH;
        Self {
            limiter,
            oversampler: Oversampler::default(),
            lines: [(); 2].map(|()| vec![0.0; latency_frames + slice_frames]),
            filled: 0,
            peaks: vec![0.0; slice_frames],
            gains: [1.0; 2],
        }
    }

    pub fn latency_frames(&self) -> usize {
        self.lines[0].len() - self.peaks.len()
    }

    /// Takes a frame, and gives an earlier one with the gain that it should have.
    #[inline]
    pub fn advance(&mut self, frame: [f32; 2]) -> ([f32; 2], f32) {
        let (at, latency_frames) = (self.filled, self.latency_frames());
        let delayed = [0, 1].map(|side| {
            self.lines[side][latency_frames + at] = frame[side];
            self.lines[side][at]
        });
        let [from, to] = self.gains;
        let gain = from + (to - from) * at as f32 / self.peaks.len() as f32;
        self.filled += 1;
        if self.filled == self.peaks.len() {
            self.end_slice();
        }
        (delayed, gain)
    }

    fn end_slice(&mut self) {
        let start = self.latency_frames() - 2 * REACH;
        self.peaks.fill(0.0);
        for line in &mut self.lines {
            self.oversampler.raise(&line[start..], &mut self.peaks);
            line.copy_within(self.peaks.len().., 0);
        }
        let true_peak = self.peaks.iter().copied().fold(0.0, larger);
        let (_, gain) = self.limiter.advance(Slice {
            true_peak,
            power: 0.0,
        });
        (self.gains, self.filled) = ([self.gains[1], gain], 0);
    }

    /// Has its slices fall as they would from the start of the song, if the next frame is at `position`, so
    /// that every bounce is limited alike. That would cut into any sound that it holds, so it must hold none.
    pub fn align(&mut self, position: i64) {
        if self
            .lines
            .as_ref()
            .iter()
            .flatten()
            .all(|sample| *sample == 0.0)
        {
            self.clear();
            self.filled = position.rem_euclid(self.peaks.len() as i64) as usize;
        }
    }

    pub fn clear(&mut self) {
        self.limiter.clear();
        self.lines.iter_mut().for_each(|line| line.fill(0.0));
        (self.gains, self.filled) = ([1.0; 2], 0);
    }
}

#[cfg(test)]
mod tests {
    use ebur128::{EbuR128, Mode};

    use super::*;
    use crate::units::gain_to_db;

    #[test]
    fn it_only_delays_what_is_under_the_ceiling() {
        for rate_hz in [8_000.0, 44_100.0, 384_000.0] {
            let mut limiter = LookAhead::new(rate_hz);
            let latency = limiter.latency_frames();
            assert!(latency as f32 <= 0.005 * rate_hz);
            for at in 0..2 * latency {
                let out = limiter.advance([0.5 * f32::from(at == 3), 0.0]);
                assert_eq!(out, ([0.5 * f32::from(at == 3 + latency), 0.0], 1.0));
            }
        }
    }

    #[test]
    fn bursts_far_over_full_scale_stay_under_minus_one_dbtp() {
        let (mut limiter, mut random) = (LookAhead::new(44_100.0), fastrand::Rng::with_seed(5));
        let mut meter = EbuR128::new(2, 44_100, Mode::TRUE_PEAK).unwrap();
        for _ in 0..100 {
            let (gain, step) = (db_to_gain(50.0 * random.f32() - 30.0), 2.0 * random.f32());
            for at in 0..random.usize(1..3_000) {
                let (frame, gain) = limiter.advance([gain * (step * at as f32).sin(), 0.0]);
                meter.add_frames_f32(&frame.map(|it| it * gain)).unwrap();
            }
        }
        let peak_db = gain_to_db(meter.true_peak(0).unwrap() as f32);
        assert!((-1.5..-1.0).contains(&peak_db), "{peak_db}");
    }
}
