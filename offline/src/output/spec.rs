//! What kind of audio file to write.

use std::path::Path;

use mixwright::Channels;

use super::Mark;

/// How samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// 16-bit integers, dithered.
    Int16,
    /// 24-bit integers, dithered.
    Int24,
    /// 32-bit floats, exactly as given. FLAC cannot hold them.
    Float32,
}

impl Depth {
    /// The depth that loses least in a file of this name: float, unless it is FLAC.
    pub fn finest_for(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("flac") => Self::Int24,
            _ => Self::Float32,
        }
    }

    pub(super) fn bits(self) -> u16 {
        match self {
            Self::Int16 => 16,
            Self::Int24 => 24,
            Self::Float32 => 32,
        }
    }
}

/// The audio that an [`AudioWriter`](super::AudioWriter) is given, and how to store it.
#[derive(Clone, Copy, Debug)]
pub struct AudioSpec {
    pub(super) sample_rate_hz: u32,
    pub(super) file_rate_hz: u32,
    pub(super) channels: Channels,
    pub(super) depth: Depth,
    pub(super) mark: Option<Mark>,
}

impl AudioSpec {
    /// Audio at this rate, stored at the same rate in 24 bits.
    pub fn new(sample_rate_hz: u32, channels: Channels) -> Self {
        Self {
            sample_rate_hz,
            file_rate_hz: sample_rate_hz,
            channels,
            depth: Depth::Int24,
            mark: None,
        }
    }

    /// Stores samples at another depth.
    #[must_use]
    pub fn depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// Resamples on the way to the file, with no delay.
    #[must_use]
    pub fn resampled_to(self, file_rate_hz: u32) -> Self {
        Self {
            file_rate_hz,
            ..self
        }
    }

    /// Marks the file as a finished mix of ours. Found in a folder of tracks, it will be left out,
    /// and may be replaced.
    #[must_use]
    pub fn marked_as_mix(self) -> Self {
        Self {
            mark: Some(Mark::Mix),
            ..self
        }
    }

    /// Marks the file as a stem of ours, to the same effect.
    #[must_use]
    pub fn marked_as_stem(self) -> Self {
        Self {
            mark: Some(Mark::Stem),
            ..self
        }
    }

    pub(super) fn channel_count(&self) -> usize {
        match self.channels {
            Channels::Mono => 1,
            Channels::Stereo => 2,
        }
    }
}
