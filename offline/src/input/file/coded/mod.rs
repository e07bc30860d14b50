//! Files whose audio lies in packets: which streams they hold, and where each starts and ends.
//!
//! A container's module surveys the file. It lists the packets itself in a [`Table`], or leaves
//! them to Symphonia where that keeps them in time. A [`Decoder`] then needs only the [`Layout`].

mod bare;
mod codec;
mod decoder;
mod demuxed;
mod guard;
pub(super) mod matroska;
pub(super) mod mp4;
pub(super) mod ogg;
mod packets;
mod pauses;

use std::ops::Range;
use std::path::Path;

use symphonia::core::audio::Channels;

pub(super) use self::codec::Coding;
pub(super) use self::decoder::Decoder;
use self::demuxed::Demuxed;
use self::packets::{Packet, Packets, Table};
use self::pauses::Pauses;
use super::bytes::Bytes;
use super::sniff::Container;
use super::{AudioFile, Speakers, Storage, Tags, Videos};
use crate::input::error::Fault;

/// More than a packet or two: how far to look back from the end, and by how much it may be out.
const END_MARGIN_FRAMES: i64 = 4096;
/// Some things show only in the packets, and the first few may be damaged.
const TRIAL_PACKETS: usize = 32;

/// How to find and decode one stream.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    range: Range<u64>,
    source: Source,
    coding: Coding,
    /// The time of the first frame after the encoder's delay, on the container's clock.
    origin: i64,
    pauses: Pauses,
    /// No packet was lost, so any time between two packets is a pause in the recording.
    is_complete: bool,
}

#[derive(Clone, Debug)]
enum Source {
    Demuxed { container: Container, track_id: u32 },
    Listed(Table),
}

/// What a file claims about a stream, in frames on the container's clock.
#[derive(Clone, Copy)]
struct Timing {
    origin: i64,
    end: Option<i64>,
    /// The file does not state its encoder's delay, so `origin` is the usual one.
    is_guess: bool,
}

/// What a look through a container found of one stream.
struct Survey {
    source: Source,
    coding: Coding,
    timing: Timing,
    /// Where the last packet ends.
    last: i64,
    /// These are not yet counted in `timing` or `last`.
    pauses: Pauses,
    is_complete: bool,
    is_cut_short: bool,
    warnings: Vec<String>,
    tags: Tags,
}

/// A survey of each stream. One may be unreadable while the others are not.
type Surveys = Vec<Result<Survey, Fault>>;

/// Every audio stream in a file, or why that stream cannot be read.
pub(super) fn probe(
    bytes: &mut Bytes,
    container: Container,
    videos: Videos,
) -> Result<Vec<Result<AudioFile, Fault>>, Fault> {
    let surveys = match container {
        Container::Mpeg | Container::Adts => {
            let links = bare::survey(bytes, container)?.into_iter();
            let links = links.map(|link| link?.into_file(bytes));
            return Ok(vec![AudioFile::join(links.collect::<Result<_, _>>()?)]);
        }
        Container::Mp4 => mp4::survey(bytes, videos)?,
        Container::Matroska => matroska::survey(bytes, videos)?,
        Container::Ogg => ogg::survey(bytes, videos)?,
        _ => demuxed::survey(bytes, container, &[])?,
    };
    let files = surveys.into_iter().map(|survey| survey?.into_file(bytes));
    Ok(files.collect())
}

/// A stream that is nothing but blocks of one size.
pub(super) fn from_blocks(
    bytes: &Bytes,
    blocks: Range<u64>,
    coding: Coding,
    is_cut_short: bool,
) -> Result<AudioFile, Fault> {
    let (table, last) = Table::of_blocks([blocks], coding.block(), bytes.len());
    let timing = coding.usual_timing();
    let survey = Survey {
        is_cut_short,
        ..Survey::new(Source::Listed(table), coding, timing, last)
    };
    survey.into_file(bytes)
}

impl Survey {
    fn new(source: Source, coding: Coding, timing: Timing, last: i64) -> Self {
        Self {
            source,
            coding,
            timing,
            last,
            pauses: Pauses::default(),
            is_complete: false,
            is_cut_short: timing.end.is_some_and(|end| last < end),
            warnings: Vec::new(),
            tags: Tags::default(),
        }
    }

    fn into_file(mut self, bytes: &Bytes) -> Result<AudioFile, Fault> {
        let Timing {
            origin,
            end,
            is_guess,
        } = self.timing;
        let end = end.map_or(self.last, |end| end.min(self.last));
        let frames = (self.pauses.played(end - 1) + 1 - origin).max(0) as u64;
        let sample_rate_hz = self.coding.sample_rate_hz();
        let mut layout = Layout {
            range: bytes.range.clone(),
            source: self.source,
            coding: self.coding,
            origin,
            pauses: self.pauses,
            is_complete: self.is_complete,
        };
        let first_packets = layout.first_packets(&bytes.path)?;
        let mut codec = layout.coding.codec()?;
        first_packets
            .iter()
            .find_map(|packet| codec.decode(packet, &mut Vec::new()));
        let channels = codec.channels();
        layout.coding.settle_channels(&channels);

        self.warnings.extend(layout.coding.warning(&first_packets));
        Ok(AudioFile {
            path: bytes.path.clone(),
            stream_name: None,
            sample_rate_hz,
            channels: channels.count(),
            frames,
            tags: Tags {
                speakers: implied_speakers(&channels),
                ..self.tags
            },
            is_cut_short: self.is_cut_short,
            is_delay_guessed: is_guess,
            warnings: self.warnings,
            storage: Storage::Coded(Box::new(layout)),
        })
    }
}

/// These formats have a layout for each number of channels, whatever the channels hold.
fn implied_speakers(channels: &Channels) -> Speakers {
    match channels {
        Channels::Positioned(positions) => Speakers {
            is_deliberate: false,
            ..Speakers::from_mask(positions.bits())
        },
        _ => Speakers::default(),
    }
}

impl Layout {
    pub fn is_lossy(&self) -> bool {
        self.coding.is_lossy()
    }

    fn packets(&self, path: &Path) -> Result<Box<dyn Packets>, Fault> {
        let bytes = Bytes::open_range(path, self.range.clone())?;
        Ok(match self.source {
            Source::Listed(ref table) => self.pauses.put_into(table.read(bytes)),
            Source::Demuxed {
                container,
                track_id,
            } => {
                let rate_hz = self.coding.sample_rate_hz();
                self.pauses
                    .put_into(Demuxed::open(bytes, container, track_id, rate_hz)?)
            }
        })
    }

    fn first_packets(&self, path: &Path) -> Result<Vec<Packet>, Fault> {
        let mut packets = self.packets(path)?;
        std::iter::from_fn(|| packets.next().transpose())
            .take(TRIAL_PACKETS)
            .collect()
    }
}
