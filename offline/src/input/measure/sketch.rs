//! A track in mono at one low rate, so that any two can be compared sample for sample.

use std::collections::HashMap;

use crate::input::excerpts::{Excerpts, length_s};
use crate::input::{InputError, Track};

/// Every instrument leaves a trace below half of this.
pub const RATE_HZ: f64 = 6_000.0;
const SECOND: i64 = RATE_HZ as i64;
/// About 12 MB.
const KEPT_SECONDS: usize = 512;

/// Reads a second at a time, as it is asked for, and keeps what it has read.
pub struct Sketch {
    excerpts: Excerpts,
    advance_s: f64,
    pub length_s: f64,
    seconds: HashMap<i64, Vec<f32>>,
}

impl Sketch {
    pub fn open(track: &Track) -> Result<Self, InputError> {
        Self::advanced(track, 0.0)
    }

    /// The track as if it were so much earlier, to a frame at its own rate.
    pub fn advanced(track: &Track, advance_s: f64) -> Result<Self, InputError> {
        Ok(Self {
            excerpts: Excerpts::open(track)?,
            advance_s,
            length_s: length_s(track) - advance_s,
            seconds: HashMap::new(),
        })
    }

    /// Starts at the nearest sample. There is silence before the track and after it.
    pub fn piece(&mut self, start_s: f64, length_s: f64) -> Result<Vec<f32>, InputError> {
        let [mut next, count] = [start_s, length_s].map(|it| (it * RATE_HZ).round() as i64);
        let (end, mut piece) = (next + count, Vec::with_capacity(count as usize));
        while next < end {
            let from = next.rem_euclid(SECOND);
            let count = (SECOND - from).min(end - next);
            let second = self.second(next.div_euclid(SECOND))?;
            piece.extend_from_slice(&second[from as usize..][..count as usize]);
            next += count;
        }
        Ok(piece)
    }

    fn second(&mut self, second: i64) -> Result<&[f32], InputError> {
        if !self.seconds.contains_key(&second) {
            if self.seconds.len() == KEPT_SECONDS {
                self.seconds.clear();
            }
            let samples = self.excerpts.mono(second as f64 + self.advance_s, 1.0)?;
            let step = samples.len() as f64 / RATE_HZ;
            let samples = decimated(samples, step, SECOND as usize);
            self.seconds.insert(second, samples);
        }
        Ok(&self.seconds[&second])
    }
}

/// The means of `count` runs of `step` samples. Some treble folds down, alike in every track.
pub fn decimated(samples: &[f32], step: f64, count: usize) -> Vec<f32> {
    // Places are counted in fixed point, which is much quicker here.
    const FRACTION_BITS: u32 = 24;
    let step = (step * f64::from(1 << FRACTION_BITS)).round() as u64;
    let (mut start, mut place) = (0, 1 << (FRACTION_BITS - 1));
    let mut means = vec![0.0; count];
    for mean in &mut means {
        place += step;
        let end = ((place >> FRACTION_BITS) as usize).min(samples.len());
        let run = &samples[start.min(end.saturating_sub(1))..end];
        *mean = run.iter().sum::<f32>() / run.len().max(1) as f32;
        start = end;
    }
    means
}
