//! Stereo files that hold a mono source: the same on both sides, or on one side only.
//!
//! Folding adds the two channels, so a passage that the excerpts missed is narrowed but never lost.

use rayon::prelude::*;

use super::glances::Glance;
use crate::input::file::Pick;
use crate::input::track::Source;
use crate::input::{InputError, Recording, Track};
use crate::remarks::some_of;

const EXCERPT_S: f64 = 0.05;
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
    let is_settled = |glances: &[Glance]| {
        glances
            .last()
            .map(Powers::of)
            .is_some_and(Powers::is_plainly_stereo)
    };
    let glances = Glance::at(track, EXCERPT_S, is_settled)?;
    Ok(glances
        .iter()
        .map(Powers::of)
        .reduce(Powers::max)
        .and_then(Powers::fold_gain))
}

#[derive(Clone, Copy)]
struct Powers {
    left: f64,
    right: f64,
    difference: f64,
}

impl Powers {
    fn of(glance: &Glance) -> Self {
        let [left, right] = glance.powers;
        Self {
            left,
            right,
            difference: (left + right - 2.0 * glance.product).max(0.0),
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
