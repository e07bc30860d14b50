//! Stereo files that hold a mono source: the same on both sides, or on one side only.
//!
//! Folding adds the two channels, so a passage that the excerpts missed is narrowed but never lost.

use rayon::prelude::*;

use crate::input::excerpts::{Excerpts, dot, length_s, spread};
use crate::input::file::Pick;
use crate::input::track::Source;
use crate::input::{InputError, Recording, Track};
use crate::remarks::some_of;

const EXCERPT_S: f64 = 0.05;
/// One excerpt for each second of the track, within these bounds.
const MIN_EXCERPTS: usize = 32;
const MAX_EXCERPTS: usize = 256;
/// A difference, or a second side, 50 dB below the track's loudest passage cannot be heard.
const NEGLIGIBLE: f64 = 1e-5;
/// Nor can dither, below −80 dBFS, as long as it is also 30 dB below that passage.
const DITHER_POWER: f64 = 1e-8;
const NEGLIGIBLE_DITHER: f64 = 1e-3;

pub(super) fn fold(recording: &mut Recording) -> Result<(), InputError> {
    let gains: Vec<_> = recording.tracks.par_iter().map(fold_gain).collect();
    let mut folded = Vec::new();
    for (track, gain) in recording.tracks.iter_mut().zip(gains) {
        if let (Some(gain), Source::Plain(part)) = (gain?, &track.source) {
            track.source = Source::Folded(part.clone(), gain);
            folded.push(track.name.clone());
        }
    }
    if !folded.is_empty() {
        recording.notes.push(format!(
            "mono sources in stereo files: {}",
            some_of(&folded)
        ));
    }
    Ok(())
}

/// The gain that turns the sum of the channels into the source, if there is only one.
fn fold_gain(track: &Track) -> Result<Option<f32>, InputError> {
    if !matches!(&track.source, Source::Plain(part) if part.pick == Pick::Both) {
        return Ok(None);
    }
    let count = (length_s(track) as usize).clamp(MIN_EXCERPTS, MAX_EXCERPTS);
    let mut excerpts = Excerpts::open(track)?;
    let mut highest = Powers::default();
    for start_s in spread(length_s(track), EXCERPT_S, count) {
        let (left, right) = excerpts.channels(start_s, EXCERPT_S)?;
        let powers = Powers::of(left, right);
        if powers.is_plainly_stereo() {
            return Ok(None);
        }
        highest = highest.max(powers);
    }
    Ok(highest.fold_gain())
}

#[derive(Clone, Copy, Default)]
struct Powers {
    left: f64,
    right: f64,
    difference: f64,
}

impl Powers {
    fn of(left: &[f32], right: &[f32]) -> Self {
        let difference: Vec<f32> = left
            .iter()
            .zip(right)
            .map(|(left, right)| left - right)
            .collect();
        let power = |samples: &[f32]| dot(samples, samples) / samples.len() as f64;
        Self {
            left: power(left),
            right: power(right),
            difference: power(&difference),
        }
    }

    fn max(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            right: self.right.max(other.right),
            difference: self.difference.max(other.difference),
        }
    }

    /// Most stereo tracks end the search at their first sound.
    fn is_plainly_stereo(self) -> bool {
        let least = self.left.min(self.right).min(self.difference);
        least > DITHER_POWER.max(NEGLIGIBLE_DITHER * self.left.max(self.right))
    }

    fn fold_gain(self) -> Option<f32> {
        let loudest = self.left.max(self.right);
        let negligible = (NEGLIGIBLE * loudest).max(DITHER_POWER.min(NEGLIGIBLE_DITHER * loudest));
        if self.difference < negligible {
            Some(0.5)
        } else {
            (self.left.min(self.right) < negligible).then_some(1.0)
        }
    }
}
