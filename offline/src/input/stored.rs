//! A track's samples as its files hold them, from any position.

use super::file::Stream;
use super::flow::Flow;
use super::track::{FileChannels, Source};
use super::{InputError, Track};

/// A track at its own rate and by its own clock, followed by endless silence.
pub(super) struct Stored {
    source: Source,
    /// One for each of the source's parts.
    streams: Vec<Stream>,
    scratch: Vec<f32>,
    start_frames: u64,
    position: u64,
}

impl Stored {
    pub fn open(track: &Track) -> Result<Self, InputError> {
        let open = |part: &FileChannels| Stream::open(&part.file, part.pick);
        Ok(Self {
            streams: track.parts().map(open).collect::<Result<_, _>>()?,
            source: track.source.clone(),
            scratch: Vec::new(),
            start_frames: track.start_frames,
            position: 0,
        })
    }

    pub fn seek(&mut self, frame: u64) {
        self.position = frame;
    }
}

impl Flow for Stored {
    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<(), InputError> {
        let waiting = self
            .start_frames
            .saturating_sub(self.position)
            .min(left.len() as u64) as usize;
        let from = self.position.saturating_sub(self.start_frames);
        self.position += left.len() as u64;
        let (early_left, left) = left.split_at_mut(waiting);
        let (early_right, right) = right.split_at_mut(waiting.min(right.len()));
        early_left.fill(0.0);
        early_right.fill(0.0);

        match &self.source {
            Source::Plain(_) => self.streams[0].fill(from, left, right)?,
            Source::Paired(_) => {
                self.streams[0].fill(from, left, &mut [])?;
                self.streams[1].fill(from, right, &mut [])?;
            }
            Source::Folded(_, gain) => {
                self.scratch.resize(left.len(), 0.0);
                self.streams[0].fill(from, left, &mut self.scratch)?;
                for (left, right) in left.iter_mut().zip(&self.scratch) {
                    *left = gain * (*left + right);
                }
            }
            Source::Decoded(_, gains) => {
                self.scratch.resize(left.len(), 0.0);
                left.fill(0.0);
                right.fill(0.0);
                for (stream, gains) in self.streams.iter_mut().zip(gains) {
                    stream.fill(from, &mut self.scratch, &mut [])?;
                    for (side, gain) in [&mut *left, &mut *right].into_iter().zip(gains) {
                        let samples = side.iter_mut().zip(&self.scratch);
                        samples.for_each(|(sum, sample)| *sum += gain * sample);
                    }
                }
            }
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.streams.iter().flat_map(Stream::warnings).collect()
    }
}
