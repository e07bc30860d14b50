//! One audio file: what it holds, and its samples.
//!
//! We parse the containers of plain samples ourselves, because recorders leave them unfinished in
//! many ways and because their samples can then be converted in bulk. The rest are [`coded`].

mod aiff;
mod broadcast;
mod bytes;
mod caf;
mod chain;
mod chunks;
mod coded;
mod damage;
mod fitted;
mod pcm;
mod samples;
mod section;
mod slots;
mod sniff;
mod speakers;
mod stream;
mod triples;
mod wave;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::bytes::Bytes;
use self::sniff::Container;
use self::speakers::Speakers;
pub(super) use self::stream::Stream;
use super::error::Fault;
use super::{MAX_HOURS, MAX_SAMPLE_RATE_HZ, MAX_TRACKS};
use crate::output::Mark;
use crate::resample::resampled_frames;

/// Below this a header is surely damaged, and resampling would take absurd amounts of memory.
const MIN_SAMPLE_RATE_HZ: u32 = 1_000;

/// One audio stream of a file, as its header and a look at its end tell.
#[derive(Debug)]
pub(super) struct AudioFile {
    pub path: PathBuf,
    /// What sets it apart, in a file that has several.
    stream_name: Option<String>,
    pub sample_rate_hz: u32,
    pub channels: usize,
    /// How many frames can really be read, which a damaged header may not say.
    pub frames: u64,
    pub tags: Tags,
    /// It ends sooner than it claims to, or was never finished.
    pub is_cut_short: bool,
    /// It does not state its encoder's delay, so the usual one is removed.
    pub is_delay_guessed: bool,
    /// What else the user should know about the file, to follow its name.
    pub warnings: Vec<String>,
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
    /// What it is, if Mixwright wrote it.
    pub mark: Option<Mark>,
    /// The name that a screen recorder or a muxer gave the stream.
    title: Option<String>,
}

impl Tags {
    fn set_title(&mut self, bytes: &[u8]) {
        self.title =
            Some(broadcast::text(bytes).trim().to_owned()).filter(|title| !title.is_empty());
    }
}

/// What to do with a file that has pictures as well as sound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Videos {
    Read,
    LeaveOut,
}

impl Videos {
    fn admit(self, is_video: bool) -> Result<(), Fault> {
        match self {
            Self::LeaveOut if is_video => Err(Fault::Video),
            _ => Ok(()),
        }
    }
}

#[derive(Debug)]
enum Storage {
    Pcm(pcm::Layout),
    Coded(Box<coded::Layout>),
    /// The files of one take or the links of a chain, in order. None is itself joined.
    Joined(Vec<Arc<AudioFile>>),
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
    /// Judges a file by its content, and returns its audio streams: one at least.
    pub fn probe(path: &Path, videos: Videos) -> Result<Vec<Self>, Fault> {
        let mut bytes = Bytes::open(path)?;
        let container = sniff::container(&mut bytes)?;
        let links = chain::links(&mut bytes, container)?;
        let probe = |link| {
            let mut bytes = bytes.reopen()?;
            bytes.narrow(link);
            probe_link(&mut bytes, container, videos)
        };
        readable(chain::join_streams(links.into_iter().map(probe).collect())?)
    }

    /// One stream from one or more sections, under the first's name. It has the highest rate and the most
    /// channels that any of them has.
    pub fn join(mut sections: Vec<Self>) -> Result<Self, Fault> {
        if sections.len() == 1 {
            return Ok(sections.remove(0));
        }
        sections.iter().try_for_each(Self::check_limits)?;
        let sample_rate_hz = sections.iter().map(|it| it.sample_rate_hz).max();
        let sample_rate_hz = sample_rate_hz.unwrap_or_default();
        let mut whole = Self {
            path: sections[0].path.clone(),
            stream_name: None,
            sample_rate_hz,
            channels: sections.iter().map(|it| it.channels).fold(0, usize::max),
            frames: 0,
            tags: Tags {
                mark: None,
                ..std::mem::take(&mut sections[0].tags)
            },
            // An earlier section ends wherever the next one starts.
            is_cut_short: sections.last().is_some_and(|last| last.is_cut_short),
            is_delay_guessed: sections.iter().any(|it| it.is_delay_guessed),
            warnings: sections.iter().flat_map(|it| it.warnings.clone()).collect(),
            storage: Storage::Joined(Vec::new()),
        };
        let flatten = |section: Self| match section.storage {
            Storage::Joined(inner) => inner,
            _ => vec![Arc::new(section)],
        };
        let sections: Vec<Arc<Self>> = sections.into_iter().flat_map(flatten).collect();
        whole.frames = sections.iter().map(|it| it.frames_at(sample_rate_hz)).sum();
        whole.storage = Storage::Joined(sections);
        whole.check_limits().map(|()| whole)
    }

    fn frames_at(&self, sample_rate_hz: u32) -> u64 {
        resampled_frames(self.frames, self.sample_rate_hz, sample_rate_hz)
    }

    pub fn length_s(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate_hz)
    }

    /// The file's name less its extension, or the stream's if the file has several.
    pub fn name(&self) -> String {
        self.stream_name.clone().unwrap_or_else(|| self.stem())
    }

    pub fn stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    /// Whether its codec throws some of the sound away.
    pub fn is_lossy(&self) -> bool {
        match &self.storage {
            Storage::Pcm(_) => false,
            Storage::Coded(layout) => layout.is_lossy(),
            Storage::Joined(sections) => sections.iter().any(|it| it.is_lossy()),
        }
    }

    pub fn is_one_of_several(&self) -> bool {
        self.stream_name.is_some()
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
            let hours = self.length_s() / 3600.0;
            return Err(Fault::invalid(format!(
                "it lasts {hours:.1} hours, and the limit is {MAX_HOURS}"
            )));
        }
        Ok(())
    }
}

/// Every audio stream of one recording, or why that stream cannot be read.
fn probe_link(
    bytes: &mut Bytes,
    mut container: Container,
    videos: Videos,
) -> Result<Vec<Result<AudioFile, Fault>>, Fault> {
    let plain = match container {
        Container::Wave => match wave::probe(bytes)? {
            wave::Content::Plain(file) => Some(*file),
            wave::Content::OtherCompression => None,
            wave::Content::Mpeg => {
                container = Container::Mpeg;
                None
            }
        },
        Container::Aiff => Some(aiff::probe(bytes)?),
        Container::Caf => caf::probe(bytes)?,
        _ => None,
    };
    match plain {
        Some(file) => Ok(vec![Ok(file)]),
        None => coded::probe(bytes, container, videos),
    }
}

/// Names the streams that can be read, and warns of the others. If none can, that is an error.
fn readable(streams: Vec<Result<AudioFile, Fault>>) -> Result<Vec<AudioFile>, Fault> {
    let are_several = streams.len() > 1;
    let (mut files, mut faults) = (Vec::new(), Vec::new());
    for (number, stream) in (1..).zip(streams) {
        match stream.and_then(|file| file.check_limits().map(|()| file)) {
            Ok(mut file) => {
                let name = file
                    .tags
                    .title
                    .take()
                    .unwrap_or_else(|| format!("{} {number}", file.stem()));
                file.stream_name = are_several.then_some(name);
                files.push(file);
            }
            Err(fault) => faults.push((number, fault)),
        }
    }
    let mut faults = faults.into_iter();
    let Some(first) = files.first_mut() else {
        return Err(faults.next().map_or(
            Fault::invalid("it has no sound that can be read"),
            |(_, fault)| fault,
        ));
    };
    let left_out = |(number, fault)| {
        format!("has an audio stream, number {number}, that is left out: {fault}")
    };
    first.warnings.extend(faults.map(left_out));
    Ok(files)
}
