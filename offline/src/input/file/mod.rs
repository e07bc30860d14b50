//! One audio file: what it holds, and its samples.
//!
//! We parse the containers of plain samples ourselves, because recorders leave them unfinished in
//! many ways and because their samples can then be converted in bulk. Symphonia decodes the rest.

mod aiff;
mod broadcast;
mod bytes;
mod caf;
mod chunks;
mod coded;
mod decoder;
mod mp4;
mod ogg;
mod packets;
mod pcm;
mod samples;
mod sniff;
mod speakers;
mod stream;
mod triples;
mod wave;

use std::path::{Path, PathBuf};

use self::bytes::Bytes;
use self::sniff::Container;
use self::speakers::Speakers;
pub(super) use self::stream::Stream;
use super::error::Fault;
use super::{MAX_HOURS, MAX_SAMPLE_RATE_HZ, MAX_TRACKS};

/// Below this a header is surely damaged, and resampling would take absurd amounts of memory.
const MIN_SAMPLE_RATE_HZ: u32 = 1_000;

/// What a file holds, as its header and a look at its end tell.
#[derive(Debug)]
pub(super) struct AudioFile {
    pub path: PathBuf,
    pub sample_rate_hz: u32,
    pub channels: usize,
    /// How many frames can really be read, which a damaged header may not say.
    pub frames: u64,
    pub tags: Tags,
    /// What the user should know about the file, to follow its name.
    pub warning: Option<String>,
    storage: Storage,
}

/// What a file says about itself.
#[derive(Debug, Default)]
pub(super) struct Tags {
    /// The names a recorder gave its channels, each with the channel's index.
    pub channel_names: Vec<(usize, String)>,
    pub speakers: Speakers,
    /// Where the file starts on the recorder's clock or the session's timeline.
    pub time_stamp_frames: Option<u64>,
    pub is_own_mix: bool,
    pub has_video: bool,
}

#[derive(Debug)]
enum Storage {
    Pcm(pcm::Layout),
    Coded(coded::Layout),
}

/// Which of a file's channels to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pick {
    One(usize),
    /// Both of a stereo file.
    Both,
}

impl Pick {
    /// All of a mono or stereo file.
    pub fn whole(channels: usize) -> Option<Self> {
        match channels {
            1 => Some(Self::One(0)),
            2 => Some(Self::Both),
            _ => None,
        }
    }
}

impl AudioFile {
    /// Judges a file by its content.
    pub fn probe(path: &Path) -> Result<Self, Fault> {
        let mut bytes = Bytes::open(path)?;
        let container = sniff::container(&mut bytes)?;
        let plain = match container {
            Container::Wave => wave::probe(&mut bytes)?,
            Container::Aiff => aiff::probe(&mut bytes)?,
            Container::Caf => caf::probe(&mut bytes)?,
            _ => None,
        };
        let file = match plain {
            Some(file) => file,
            None => coded::probe(&mut bytes, container)?,
        };
        file.check_limits()?;
        Ok(file)
    }

    /// The file's name less its extension.
    pub fn name(&self) -> String {
        self.path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    fn check_limits(&self) -> Result<(), Fault> {
        let Self {
            sample_rate_hz,
            channels,
            frames,
            ..
        } = *self;
        if !(MIN_SAMPLE_RATE_HZ..=MAX_SAMPLE_RATE_HZ).contains(&sample_rate_hz) {
            return Err(Fault::invalid(format!(
                "its sample rate is {sample_rate_hz} Hz, and the limits are {MIN_SAMPLE_RATE_HZ} and {MAX_SAMPLE_RATE_HZ} Hz"
            )));
        }
        if !(1..=MAX_TRACKS).contains(&channels) {
            return Err(Fault::invalid(format!(
                "it has {channels} channels, and the limits are 1 and {MAX_TRACKS}"
            )));
        }
        if frames > MAX_HOURS * 3600 * u64::from(sample_rate_hz) {
            let hours = frames as f64 / f64::from(sample_rate_hz) / 3600.0;
            return Err(Fault::invalid(format!(
                "it lasts {hours:.1} hours, and the limit is {MAX_HOURS}"
            )));
        }
        Ok(())
    }
}

fn cut_short_warning(frames: u64, sample_rate_hz: u32) -> String {
    let seconds = frames as f64 / f64::from(sample_rate_hz);
    format!("is cut short or was never finished; the {seconds:.1} s that it holds are used")
}
