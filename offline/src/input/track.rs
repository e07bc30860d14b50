//! One track: where its audio is, and what it is called.

use std::path::Path;
use std::sync::Arc;

use mixwright::Channels;

use super::error::Fault;
use super::file::{AudioFile, Pick, Videos};
use super::{InputError, TrackReader};
use crate::resample::resampled_frames;

/// A mono or stereo track on disk. It is cheap to clone, and holds no file open.
#[derive(Clone, Debug)]
pub struct Track {
    pub(super) name: String,
    pub(super) source: Source,
    /// Silence before the audio, at the track's own rate.
    pub(super) start_frames: u64,
    /// The user gave this file by name, so it is never left out.
    pub(super) is_named: bool,
}

/// Where a track's channels come from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// One or two channels of a file.
    Plain(FileChannels),
    /// Two channels of a file that hold one signal: their sum, times a gain.
    Folded(FileChannels, f32),
    /// A channel from each of two files of the same rate.
    Paired(FileChannels, FileChannels),
}

/// One or two channels of a file.
#[derive(Clone, Debug)]
pub(super) struct FileChannels {
    pub file: Arc<AudioFile>,
    pub pick: Pick,
}

impl Track {
    /// A mono or stereo file as one track. [`Recording::find`](super::Recording::find) takes wider
    /// files and those with several streams too, and reports warnings.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let streams = AudioFile::probe(path, Videos::Read).map_err(|fault| fault.at(path))?;
        let [file] = <[_; 1]>::try_from(streams).map_err(|streams| {
            Fault::invalid(format!("it has {} audio streams, not one", streams.len())).at(path)
        })?;
        let pick = Pick::whole(file.channels).ok_or_else(|| {
            Fault::invalid(format!("it has {} channels, not one or two", file.channels)).at(path)
        })?;
        Ok(Self::new(file.name(), Arc::new(file), pick))
    }

    pub(super) fn new(name: String, file: Arc<AudioFile>, pick: Pick) -> Self {
        Self {
            name,
            source: Source::Plain(FileChannels { file, pick }),
            start_frames: 0,
            is_named: false,
        }
    }

    /// One channel of a file, under the recorder's name for it or else by its number.
    pub(super) fn of_channel(file: &Arc<AudioFile>, channel: usize) -> Self {
        let given = file
            .tags
            .channel_names
            .iter()
            .find(|(index, _)| *index == channel);
        let name = given.map_or_else(
            || format!("{} {}", file.name(), channel + 1),
            |(_, name)| name.clone(),
        );
        Self::new(name, Arc::clone(file), Pick::One(channel))
    }

    /// The file's name less its extension, or the name that a recorder gave the channel. It may
    /// hold any character.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file, or the left one of a pair.
    pub fn path(&self) -> &Path {
        &self.file().path
    }

    /// The rate at which the track is stored.
    pub fn sample_rate_hz(&self) -> u32 {
        self.file().sample_rate_hz
    }

    /// Whether the track is mono or stereo.
    pub fn channels(&self) -> Channels {
        match &self.source {
            Source::Plain(FileChannels {
                pick: Pick::One(_), ..
            })
            | Source::Folded(..) => Channels::Mono,
            Source::Plain(_) | Source::Paired(..) => Channels::Stereo,
        }
    }

    /// One or two.
    pub fn channel_count(&self) -> usize {
        match self.channels() {
            Channels::Mono => 1,
            Channels::Stereo => 2,
        }
    }

    /// The length at the track's own rate, without encoder delay or padding.
    pub fn frames(&self) -> u64 {
        self.start_frames
            + match &self.source {
                Source::Plain(part) | Source::Folded(part, _) => part.file.frames,
                Source::Paired(left, right) => left.file.frames.max(right.file.frames),
            }
    }

    /// Exactly how many frames a reader at this rate will give.
    pub fn frames_at(&self, sample_rate_hz: u32) -> u64 {
        resampled_frames(self.frames(), self.sample_rate_hz(), sample_rate_hz)
    }

    /// Starts reading from the beginning. Resampling adds no delay. Any number of readers may be
    /// open at once, whatever the system's limit on open files.
    pub fn open(&self, sample_rate_hz: u32) -> Result<TrackReader, InputError> {
        TrackReader::new(self, sample_rate_hz)
    }

    /// Reads the whole track into memory: one vector for each channel.
    pub fn read_all(&self, sample_rate_hz: u32) -> Result<Vec<Vec<f32>>, InputError> {
        self.open(sample_rate_hz)?.read_to_end()
    }

    /// Whether this is a channel of a wider file, and the recorder gave it no name.
    pub(super) fn is_numbered_channel(&self) -> bool {
        let Source::Plain(FileChannels {
            file,
            pick: Pick::One(channel),
        }) = &self.source
        else {
            return false;
        };
        let mut names = file.tags.channel_names.iter();
        file.channels > 1 && names.all(|(index, _)| index != channel)
    }

    pub(super) fn file(&self) -> &Arc<AudioFile> {
        match &self.source {
            Source::Plain(part) | Source::Folded(part, _) | Source::Paired(part, _) => &part.file,
        }
    }
}
