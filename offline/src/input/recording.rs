//! The tracks of one song or show.

use std::path::{Path, PathBuf};

use mixwright::SAMPLE_RATES_HZ;

use super::Track;
use crate::output::OutputError;

/// Mixing below this rate would cut audible treble from the tracks that have it.
const FULL_BAND_HZ: u32 = 44_100;

/// The tracks of one song or show, and what the user should know about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recording {
    /// At least one track, in the order given, each folder's in natural order. Names are unique.
    pub tracks: Vec<Track>,
    /// Routine things that were done, such as skipping a picture or pairing two files.
    pub notes: Vec<String>,
    /// What the user may have to act on, such as a file that is cut short or a track that is left out.
    pub warnings: Vec<String>,
    /// The files that must not be overwritten, whether or not they are still among the tracks.
    pub(super) inputs: Vec<PathBuf>,
    /// The lists of files that lie among the tracks, and may say when each starts.
    pub(super) lists: Vec<PathBuf>,
}

impl Recording {
    /// The rate to work at: the commonest full-band rate, so that the fewest tracks are resampled,
    /// or failing that the highest. The engine accepts it.
    pub fn sample_rate_hz(&self) -> u32 {
        let rates = || self.tracks.iter().map(Track::sample_rate_hz);
        let votes = |rate| {
            rates()
                .filter(|&other| other == rate && rate >= FULL_BAND_HZ)
                .count()
        };
        let best = rates().max_by_key(|&rate| (votes(rate), rate));
        best.unwrap_or(FULL_BAND_HZ).clamp(
            *SAMPLE_RATES_HZ.start() as u32,
            *SAMPLE_RATES_HZ.end() as u32,
        )
    }

    /// The length of the longest track at a sample rate.
    pub fn frames_at(&self, sample_rate_hz: u32) -> u64 {
        let lengths = self
            .tracks
            .iter()
            .map(|track| track.frames_at(sample_rate_hz));
        lengths.max().unwrap_or(0)
    }

    /// Refuses a path that leads to one of the inputs, by whatever name or link. Only an earlier
    /// mix of our own that [`prepare`](Self::prepare) left out may be replaced.
    pub fn check_output(&self, path: &Path) -> Result<(), OutputError> {
        if path.is_file() && self.inputs.iter().any(|input| is_same_file(input, path)) {
            return Err(OutputError::IsInput {
                path: path.to_owned(),
            });
        }
        Ok(())
    }
}

/// Links need no more care than this: an output replaces its name, never the content behind it.
pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
