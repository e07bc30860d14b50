//! Brief looks at both channels of a stereo track.

use crate::input::excerpts::{Excerpts, dot, length_s, spread};
use crate::input::measure::{SILENCE, db, power};
use crate::input::{InputError, Track};

/// One glance for each second of the track, within these bounds.
const COUNTS: [usize; 2] = [32, 256];

#[derive(Clone, Copy)]
pub(super) struct Glance {
    pub start_s: f64,
    /// The mean squares of the left and the right.
    pub powers: [f64; 2],
    /// The mean of their product.
    pub product: f64,
    pub peak: f32,
}

impl Glance {
    pub fn of(start_s: f64, left: &[f32], right: &[f32]) -> Self {
        let sizes = left.iter().chain(right).map(|sample| sample.abs());
        Self {
            start_s,
            powers: [left, right].map(power),
            product: dot(left, right) / left.len() as f64,
            peak: sizes.fold(0.0, f32::max),
        }
    }

    /// Glances all through `track`, or none if those so far show that `is_settled`.
    pub fn at(
        track: &Track,
        glance_s: f64,
        is_settled: impl Fn(&[Self]) -> bool,
    ) -> Result<Vec<Self>, InputError> {
        let count = (length_s(track) as usize).clamp(COUNTS[0], COUNTS[1]);
        let (mut excerpts, mut glances) = (Excerpts::open(track)?, Vec::new());
        for start_s in spread(length_s(track), glance_s, count) {
            let (left, right) = excerpts.channels(start_s, glance_s)?;
            glances.push(Self::of(start_s, left, right));
            if is_settled(&glances) {
                return Ok(Vec::new());
            }
        }
        Ok(glances)
    }

    pub fn power(&self) -> f64 {
        self.powers[0] + self.powers[1]
    }

    /// How much louder the left is.
    pub fn lean_db(&self) -> f64 {
        db(self.powers[0]) - db(self.powers[1])
    }

    pub fn correlation(&self) -> f64 {
        self.product / (self.powers[0] * self.powers[1]).sqrt().max(SILENCE)
    }
}
