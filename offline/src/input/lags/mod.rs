//! Lags that no room explains, such as a track that was exported late.
//!
//! Names say which tracks should agree, and excerpts say whether they do. The engine aligns what is
//! within 10 ms by itself.

mod delay;
mod kit;
mod mates;
#[cfg(test)]
mod tests;

use mixwright::{NameHints, Placement, Role, TrackSettings, name_words, read_names};
use rayon::prelude::*;

use self::delay::Trace;
use super::{InputError, Track};

/// A replaced drum, or an effect, shares a source's name without being a microphone on it.
const ARTIFICIAL_WORDS: &[&str] = &[
    "replaced",
    "replacement",
    "sample",
    "sampled",
    "samples",
    "smp",
    "smpl",
    "trig",
    "trigger",
    "triggered",
    "wet",
];

/// A track that should be read earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lag {
    pub track: usize,
    /// The track that it then agrees with.
    pub matched_to: usize,
    /// Counted from the track as it is stored, at the rate given to [`find`].
    pub advance_frames: u64,
}

/// At most one lag for each track, in their order. `settings` have their roles and sources already.
/// Nothing is read unless they relate some tracks.
pub(crate) fn find(
    tracks: &[Track],
    settings: &[TrackSettings],
    sample_rate_hz: u32,
) -> Result<Vec<Lag>, InputError> {
    let names: Vec<&str> = tracks.iter().map(Track::name).collect();
    let mut session = Session {
        tracks,
        settings,
        hints: read_names(&names),
        rate_hz: sample_rate_hz.into(),
        lags: vec![None; tracks.len()],
    };
    mates::align(&mut session)?;
    kit::align(&mut session)?;
    Ok(session.lags.into_iter().flatten().collect())
}

/// The delays that a microphone's distance explains.
#[derive(Clone, Copy)]
struct Distance {
    usual_s: f64,
    longest_s: f64,
}

impl Distance {
    const CLOSE: Self = Self {
        usual_s: 0.0,
        longest_s: 0.010,
    };
    const OVERHEAD: Self = Self {
        usual_s: 0.003,
        longest_s: 0.015,
    };
    const ROOM: Self = Self {
        usual_s: 0.010,
        longest_s: 0.045,
    };

    /// The advance that leaves the usual delay, if this one is too long.
    fn excess_s(self, delay_s: f64) -> Option<f64> {
        (delay_s > self.longest_s).then_some(delay_s - self.usual_s)
    }
}

/// The tracks, what is known of them, and the lags found so far.
struct Session<'a> {
    tracks: &'a [Track],
    settings: &'a [TrackSettings],
    hints: Vec<NameHints>,
    rate_hz: f64,
    lags: Vec<Option<Lag>>,
}

impl Session<'_> {
    fn all(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.tracks.len().min(self.settings.len()))
            .filter(|&track| is_wanted(track))
            .collect()
    }

    fn says(&self, track: usize, wanted: &[&str]) -> bool {
        let words = name_words(self.tracks[track].name());
        words.iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether the track picks up a performance as it happens, so that its lag can only be a fault.
    fn is_pickup(&self, track: usize) -> bool {
        let placement = self.hints[track].placement;
        !matches!(placement, Some(Placement::Double | Placement::Return))
            && !self.says(track, ARTIFICIAL_WORDS)
    }

    fn distance(&self, track: usize) -> Distance {
        match (self.hints[track].placement, self.settings[track].role) {
            (Some(Placement::Room), _) => Distance::ROOM,
            (_, Some(Role::Overheads)) => Distance::OVERHEAD,
            _ => Distance::CLOSE,
        }
    }

    fn traces(&self, tracks: &[usize]) -> Result<Vec<Trace>, InputError> {
        let moments = Trace::moments(tracks.iter().map(|&track| &self.tracks[track]));
        let take = |&track: &usize| Trace::take(&self.tracks[track], &moments);
        tracks.par_iter().map(take).collect()
    }

    fn advance_s(&self, track: usize) -> f64 {
        self.lags[track].map_or(0.0, |lag| lag.advance_frames as f64 / self.rate_hz)
    }

    /// Adds to any advance that the track has.
    fn advance(&mut self, track: usize, matched_to: usize, by_s: f64) {
        self.lags[track] = Some(Lag {
            track,
            matched_to: self.lags[track].map_or(matched_to, |lag| lag.matched_to),
            advance_frames: ((self.advance_s(track) + by_s) * self.rate_hz).round() as u64,
        });
    }
}
