//! The steps between a track's files and its reader, which all have one shape.

use super::InputError;

/// One or two channels at a track's own rate, read straight on and without end.
pub(super) trait Flow: Send + Sync {
    /// `right` is as long as `left` for a stereo track, and empty for a mono one.
    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<(), InputError>;

    /// The damage met so far.
    fn warnings(&self) -> Vec<String>;

    /// Fills one vector for each channel.
    fn fill_planes(&mut self, planes: &mut [Vec<f32>]) -> Result<(), InputError> {
        let (left, right) = planes.split_at_mut(1);
        self.fill(&mut left[0], right.first_mut().map_or(&mut [], |it| it))
    }
}

/// A step that works in chunks of one size.
pub(super) trait Chunks: Send + Sync {
    /// Fills one vector for each channel.
    fn next(&mut self, output: &mut [Vec<f32>]) -> Result<(), InputError>;

    fn warnings(&self) -> Vec<String>;
}

/// Gives a step's chunks in pieces of any size, less its delay.
pub(super) struct Chunked<C> {
    chunks: C,
    output: Vec<Vec<f32>>,
    /// How far into `output` the next frame lies. It starts past the end, by the delay.
    used: usize,
}

impl<C: Chunks> Chunked<C> {
    pub fn new(chunks: C, channels: usize, chunk_frames: usize, delay_frames: usize) -> Self {
        Self {
            chunks,
            output: vec![vec![0.0; chunk_frames]; channels],
            used: chunk_frames + delay_frames,
        }
    }
}

impl<C: Chunks> Flow for Chunked<C> {
    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<(), InputError> {
        let (mut done, chunk_frames) = (0, self.output[0].len());
        while done < left.len() {
            while self.used >= chunk_frames {
                self.chunks.next(&mut self.output)?;
                self.used -= chunk_frames;
            }
            let frames = (left.len() - done).min(chunk_frames - self.used);
            for (to, from) in [&mut *left, &mut *right].into_iter().zip(&self.output) {
                to[done..][..frames].copy_from_slice(&from[self.used..][..frames]);
            }
            self.used += frames;
            done += frames;
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.chunks.warnings()
    }
}
