//! A track as a stream of samples at a chosen rate.

use std::path::PathBuf;

use super::error::Fault;
use super::file::Stream;
use super::track::{FileChannels, Source};
use super::{InputError, Track};
use crate::resample::Resampler;

/// Streams one track from disk as planar samples, all finite, with full scale at 1.
///
/// It is [`Send`], so tracks can be decoded in parallel. Its memory does not depend on the length.
pub struct TrackReader {
    stored: NativeRateReader,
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
        Ok(Self {
            stored: NativeRateReader::open(track)?,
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
            None => self.stored.fill(left, right)?,
            Some(resampler) => {
                resampler.pull(left, right, |left, right| self.stored.fill(left, right))?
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
        let streams = [Some(&self.stored.first), self.stored.second.as_ref()];
        streams
            .into_iter()
            .flatten()
            .flat_map(Stream::warnings)
            .collect()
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

/// A track at its own rate, followed by endless silence.
pub(super) struct NativeRateReader {
    first: Stream,
    /// The right-hand file of a pair.
    second: Option<Stream>,
    fold_gain: Option<f32>,
    folded_right: Vec<f32>,
    start_frames: u64,
    position: u64,
}

impl NativeRateReader {
    pub fn open(track: &Track) -> Result<Self, InputError> {
        let open = |part: &FileChannels| Stream::open(&part.file, part.pick);
        let (first, second, fold_gain) = match &track.source {
            Source::Plain(part) => (open(part)?, None, None),
            Source::Folded(part, gain) => (open(part)?, None, Some(*gain)),
            Source::Paired(left, right) => (open(left)?, Some(open(right)?), None),
        };
        let start_frames = track.start_frames;
        Ok(Self {
            first,
            second,
            fold_gain,
            folded_right: Vec::new(),
            start_frames,
            position: 0,
        })
    }

    pub fn seek(&mut self, frame: u64) {
        self.position = frame;
    }

    /// `right` is as long as `left` for a stereo track, and empty for a mono one.
    pub fn fill(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<(), InputError> {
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

        if let Some(second) = &mut self.second {
            self.first.fill(from, left, &mut [])?;
            second.fill(from, right, &mut [])
        } else if let Some(gain) = self.fold_gain {
            self.folded_right.resize(left.len(), 0.0);
            self.first.fill(from, left, &mut self.folded_right)?;
            for (left, right) in left.iter_mut().zip(&self.folded_right) {
                *left = gain * (*left + right);
            }
            Ok(())
        } else {
            self.first.fill(from, left, right)
        }
    }
}

// Callers may rely on these, and a decoder could take them away unnoticed.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<TrackReader>();
};
