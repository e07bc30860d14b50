//! A track as a stream of samples at a chosen rate.

use std::path::PathBuf;

use super::error::Fault;
use super::flow::Flow;
use super::retimed::Retimed;
use super::stored::Stored;
use super::{InputError, Track};
use crate::resample::Resampler;

/// Streams one track from disk as planar samples, all finite, with full scale at 1.
///
/// It is [`Send`], so tracks can be decoded in parallel. Its memory does not depend on the length.
pub struct TrackReader {
    flow: Box<dyn Flow>,
    resampler: Option<Resampler>,
    frames_left: u64,
    is_stereo: bool,
    path: PathBuf,
}

impl TrackReader {
    pub(super) fn new(track: &Track, sample_rate_hz: u32) -> Result<Self, InputError> {
        let resampler = Resampler::between(
            track.sample_rate_hz(),
            sample_rate_hz,
            track.channel_count(),
        )
        .map_err(|cause| Fault::Invalid(cause).at(track.path()))?;
        let stored = Stored::open(track)?;
        let mut flow: Box<dyn Flow> = match track.stretch {
            1.0 => Box::new(stored),
            stretch => Box::new(Retimed::flow(stored, stretch, track.channel_count())),
        };
        if let Some(cleaning) = &track.cleaning {
            flow = cleaning.apply(flow, track)?;
        }
        Ok(Self {
            flow,
            resampler,
            frames_left: track.frames_at(sample_rate_hz),
            is_stereo: track.channel_count() == 2,
            path: track.path().to_owned(),
        })
    }

    /// Fills `left`, and `right` if the track is stereo, and returns how many frames came from the
    /// track. That is all of them until the track ends; the rest are set to silence.
    ///
    /// A mono track leaves `right` alone, so it may be empty.
    ///
    /// # Panics
    ///
    /// If the track is stereo and `right` is shorter than `left`.
    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<usize, InputError> {
        let right = &mut right[..if self.is_stereo { left.len() } else { 0 }];
        let frames = self.frames_left.min(left.len() as u64) as usize;
        let (left, past_left) = left.split_at_mut(frames);
        let (right, past_right) = right.split_at_mut(frames.min(right.len()));
        past_left.fill(0.0);
        past_right.fill(0.0);
        match &mut self.resampler {
            None => self.flow.fill(left, right)?,
            Some(resampler) => {
                resampler.pull(left, right, |left, right| self.flow.fill(left, right))?
            }
        }
        self.frames_left -= frames as u64;
        Ok(frames)
    }

    /// Reads all that is left into memory: one vector for each channel.
    pub fn read_to_end(&mut self) -> Result<Vec<Vec<f32>>, InputError> {
        let mut left = self.room_for_the_rest()?;
        if !self.is_stereo {
            self.read(&mut left, &mut [])?;
            return Ok(vec![left]);
        }
        let mut right = self.room_for_the_rest()?;
        self.read(&mut left, &mut right)?;
        Ok(vec![left, right])
    }

    /// Damage met so far and replaced by silence, such as samples that are not numbers.
    pub fn warnings(&self) -> Vec<String> {
        self.flow.warnings()
    }

    fn room_for_the_rest(&self) -> Result<Vec<f32>, InputError> {
        let frames = usize::try_from(self.frames_left).unwrap_or(usize::MAX);
        let mut room = Vec::new();
        room.try_reserve_exact(frames)
            .map_err(|_| Fault::invalid("it does not fit in memory").at(&self.path))?;
        room.resize(frames, 0.0);
        Ok(room)
    }
}

// Callers may rely on these, and a decoder could take them away unnoticed.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<TrackReader>();
};
