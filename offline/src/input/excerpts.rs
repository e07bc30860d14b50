//! Short looks at a track.

use crate::input::flow::Flow;
use crate::input::stored::Stored;
use crate::input::{InputError, Track};

/// Reads pieces of one track at its own rate. Going forward is the cheapest.
///
/// Each starts at the right time, but a drifting clock is not made up for within it, and nothing is cleaned.
pub(in crate::input) struct Excerpts {
    stored: Stored,
    stretch: f64,
    sample_rate_hz: f64,
    is_stereo: bool,
    left: Vec<f32>,
    right: Vec<f32>,
}

impl Excerpts {
    pub fn open(track: &Track) -> Result<Self, InputError> {
        Ok(Self {
            stored: Stored::open(track)?,
            stretch: track.stretch,
            sample_rate_hz: track.sample_rate_hz().into(),
            is_stereo: track.channel_count() == 2,
            left: Vec::new(),
            right: Vec::new(),
        })
    }

    /// Both channels. The second is empty for a mono track. There is silence before time zero.
    pub fn channels(
        &mut self,
        start_s: f64,
        length_s: f64,
    ) -> Result<(&[f32], &[f32]), InputError> {
        let frames = (length_s * self.sample_rate_hz).ceil() as usize;
        self.left.resize(frames, 0.0);
        self.right
            .resize(if self.is_stereo { frames } else { 0 }, 0.0);
        let first = (start_s * self.sample_rate_hz / self.stretch).round();
        let early = ((-first) as usize).min(frames);
        let (early_left, left) = self.left.split_at_mut(early);
        let (early_right, right) = self.right.split_at_mut(early * usize::from(self.is_stereo));
        early_left.fill(0.0);
        early_right.fill(0.0);
        self.stored.seek(first as u64);
        self.stored.fill(left, right)?;
        Ok((&self.left, &self.right))
    }

    /// The sum of the channels.
    pub fn mono(&mut self, start_s: f64, length_s: f64) -> Result<&[f32], InputError> {
        self.channels(start_s, length_s)?;
        for (left, right) in self.left.iter_mut().zip(&self.right) {
            *left += right;
        }
        Ok(&self.left)
    }
}

pub(in crate::input) fn length_s(track: &Track) -> f64 {
    track.frames() as f64 / f64::from(track.sample_rate_hz())
}

/// Start times for up to `count` excerpts that do not overlap. Each lies somewhere in its own equal
/// share of the whole, so that they cannot all fall between the beats.
pub(in crate::input) fn spread(total_s: f64, excerpt_s: f64, count: usize) -> Vec<f64> {
    let count = count.min((total_s / excerpt_s) as usize).max(1);
    let share_s = total_s / count as f64;
    let mut chance = fastrand::Rng::with_seed(0);
    (0..count)
        .map(|index| index as f64 * share_s + chance.f64() * (share_s - excerpt_s).max(0.0))
        .collect()
}

/// The sum of products, in lanes so that it vectorises.
pub(in crate::input) fn dot(a: &[f32], b: &[f32]) -> f64 {
    const LANES: usize = 16;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).map(f64::from).sum()
}
