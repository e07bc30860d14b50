//! A delay line that is written and read in runs, where the samples lie.

use super::frame::CHUNK_FRAMES;

/// The longest run: a chunk, with room for a filter's taps and for whole vectors.
pub const RUN_FRAMES: usize = CHUNK_FRAMES + 32;

/// A ring of the latest samples. Its first run is repeated after its end, so that none is split.
pub struct DelayLine {
    ring: Vec<f32>,
    /// Where the next sample goes.
    position: usize,
}

impl DelayLine {
    /// A line that keeps so many `frames`, besides the run being written.
    pub fn new(frames: usize) -> Self {
        Self {
            ring: vec![0.0; frames.next_multiple_of(16) + 2 * RUN_FRAMES],
            position: 0,
        }
    }

    /// The samples from the one that was written `frames_ago` on. The latest is one frame ago.
    #[inline]
    pub fn past(&self, frames_ago: usize) -> &[f32] {
        &self.ring[self.wrapped(self.position + self.frames() - frames_ago)..][..RUN_FRAMES]
    }

    /// Where the next samples go. Only as many count as [`Self::advance`] is then told of.
    #[inline]
    pub fn room(&mut self) -> &mut [f32] {
        &mut self.ring[self.position..][..RUN_FRAMES]
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        let (start, end, length) = (self.position, self.position + frames, self.frames());
        if start < RUN_FRAMES {
            (self.ring).copy_within(start..end.min(RUN_FRAMES), length + start);
        }
        if end > length {
            self.ring.copy_within(length..end, 0);
        }
        self.position = self.wrapped(end);
    }

    pub fn clear(&mut self) {
        self.ring.fill(0.0);
    }

    fn frames(&self) -> usize {
        self.ring.len() - RUN_FRAMES
    }

    fn wrapped(&self, place: usize) -> usize {
        place.checked_sub(self.frames()).unwrap_or(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_back_what_was_written_in_runs_of_any_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for kept in [0, 5, 300, 1_000] {
            let (mut line, mut written) = (DelayLine::new(kept), vec![0.0; kept]);
            for _ in 0..300 {
                let frames = random.usize(1..=CHUNK_FRAMES);
                let run = Vec::from_iter((0..frames).map(|_| random.f32()));
                line.room().fill(f32::NAN);
                line.room()[..frames].copy_from_slice(&run);
                line.advance(frames);
                written.extend(run);
                let ago = random.usize(..=kept) + frames;
                assert_eq!(
                    line.past(ago)[..frames],
                    written[written.len() - ago..][..frames]
                );
            }
        }
    }
}
