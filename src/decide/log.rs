//! What the tracks held, by position in the song.

use crate::measure::Frame;

/// Each track's frames, from the start of the song. All have as many.
#[derive(Clone, Debug, Default)]
pub struct Log {
    pub tracks: Vec<Vec<Frame>>,
}

impl Log {
    /// Adds a frame to every track, which is silent if it has none. This allocates.
    pub fn push(&mut self, frames: &[Option<Frame>]) {
        self.tracks.resize_with(frames.len(), Vec::new);
        for (track, frame) in self.tracks.iter_mut().zip(frames) {
            track.push(frame.unwrap_or_default());
        }
    }

    /// The number of frames.
    pub fn len(&self) -> usize {
        self.tracks.first().map_or(0, Vec::len)
    }
}
