//! One track: where its audio is, and what it is called.

use std::path::Path;
use std::sync::Arc;

use mixwright::Channels;

use super::error::Fault;
use super::file::{AudioFile, Pick, Videos};
use super::flow::Flow;
use super::{InputError, TrackReader};
use crate::resample::resampled_frames;

/// A mono or stereo track on disk. It is cheap to clone, and holds no file open.
#[derive(Clone, Debug)]
pub struct Track {
    pub(super) name: String,
    pub(super) source: Source,
    /// Silence before the audio, at the track's own rate.
    pub(super) start_frames: u64,
    /// How much longer it is played than it is stored, to make up for its recorder's clock.
    pub(super) stretch: f64,
    /// What is taken out of a talker's microphone as it is read.
    pub(super) cleaning: Option<Arc<dyn Cleaner>>,
    /// The user gave this file by name, so it is never left out.
    pub(super) is_named: bool,
}

/// Takes something out of a track as it is read.
pub(super) trait Cleaner: std::fmt::Debug + Send + Sync {
    fn apply(&self, flow: Box<dyn Flow>, track: &Track) -> Result<Box<dyn Flow>, InputError>;
}

/// Where a track's channels come from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// One or two channels of a file.
    Plain(FileChannels),
    /// Two channels of a file that hold one signal: their sum, times a gain.
    Folded(FileChannels, f32),
    /// A channel from each of two files of the same rate.
    Paired([FileChannels; 2]),
    /// Single channels of the same rate, and each one's gains to the left and the right.
    Decoded(Vec<FileChannels>, Vec<[f32; 2]>),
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
            stretch: 1.0,
            cleaning: None,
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
            Source::Plain(_) | Source::Paired(_) | Source::Decoded(..) => Channels::Stereo,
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
        let stored = self.parts().map(|part| part.file.frames).fold(0, u64::max);
        ((self.start_frames + stored) as f64 * self.stretch).ceil() as u64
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
        &self.source.parts()[0].file
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &FileChannels> {
        self.source.parts().iter()
    }

    /// Its channel, if it is one channel as stored.
    pub(super) fn mono_part(&self) -> Option<&FileChannels> {
        match &self.source {
            Source::Plain(part) if part.pick != Pick::Both => Some(part),
            _ => None,
        }
    }

    /// Its left and its right as mono tracks of the same name, if it is two channels as stored.
    pub(super) fn sides(&self) -> Option<[Self; 2]> {
        let parts = match &self.source {
            Source::Paired(parts) => parts.clone(),
            Source::Plain(part) if part.pick == Pick::Both => [0, 1].map(|channel| FileChannels {
                file: Arc::clone(&part.file),
                pick: Pick::One(channel),
            }),
            _ => return None,
        };
        Some(parts.map(|part| Self {
            source: Source::Plain(part),
            ..self.clone()
        }))
    }

    /// A stereo track from mono ones that have one rate and start, each with its gains to the two sides.
    pub(super) fn decoded(name: String, channels: &[(&Self, [f32; 2])]) -> Option<Self> {
        let (first, _) = channels.first()?;
        let part = |(track, _): &(&Self, _)| {
            track
                .mono_part()
                .filter(|_| track.runs_with(first))
                .cloned()
        };
        let parts = channels.iter().map(part).collect::<Option<_>>()?;
        Some(Self {
            name,
            source: Source::Decoded(parts, channels.iter().map(|it| it.1).collect()),
            is_named: channels.iter().any(|(track, _)| track.is_named),
            ..(*first).clone()
        })
    }

    /// Whether the two have one rate and one start, so that they can be read as one.
    pub(super) fn runs_with(&self, other: &Self) -> bool {
        self.sample_rate_hz() == other.sample_rate_hz() && self.start_frames == other.start_frames
    }
}

impl Source {
    fn parts(&self) -> &[FileChannels] {
        match self {
            Self::Plain(part) | Self::Folded(part, _) => std::slice::from_ref(part),
            Self::Paired(parts) => parts,
            Self::Decoded(parts, _) => parts,
        }
    }
}
