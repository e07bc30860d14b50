//! Compressed files: where their audio starts and ends.

use std::ops::Range;
use std::path::Path;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_MP2, CODEC_ID_MP3,
};

use super::bytes::{Bytes, after};
use super::ogg::{self, Ending};
use super::packets::{Packets, guarded};
use super::sniff::Container;
use super::{AudioFile, Speakers, Storage, Tags, cut_short_warning, mp4};
use crate::input::error::Fault;
use crate::output::OWN_MIX_COMMENT;

/// LAME's 576 frames and the 529 of every decoder.
const USUAL_MP3_DELAY: i64 = 1105;
/// That of the two filter banks, whatever the encoder.
const MP2_DELAY: i64 = 481;
/// The least that an AAC encoder can add, and what ffmpeg's does.
const USUAL_AAC_DELAY: i64 = 1024;
/// More than a packet or two: how far to look back from the end, and by how much it may be out.
const END_MARGIN_FRAMES: i64 = 4096;
/// Noise has MPEG sync words in it too, but its "frames" cover less of the file than one part in this.
const MIN_MPEG_COVERAGE: u64 = 5;
/// Our comment is in the first metadata blocks of a FLAC file.
const COMMENT_SEARCH_BYTES: u64 = 1024;

const CHAINED_WARNING: &str = "holds more than one stream; only the first is used";
const GUESS_WARNING: &str = "does not state its encoder's delay; the usual one is removed, \
                             so it may be a few milliseconds out";

/// How to find a compressed file's audio.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub container: Container,
    range: Range<u64>,
    /// The time of the first frame after the encoder's delay, on the container's clock.
    pub origin: i64,
}

/// What a file claims about its audio, on the container's clock.
pub(super) struct Timing {
    pub origin: i64,
    pub end: Option<i64>,
    /// The file does not state its encoder's delay, so `origin` is the usual one.
    pub is_guess: bool,
}

pub(super) fn probe(bytes: &mut Bytes, container: Container) -> Result<AudioFile, Fault> {
    let mut layout = Layout {
        container,
        range: bytes.range.clone(),
        origin: 0,
    };
    if container == Container::Mp4 {
        layout.range.end = layout.range.start + mp4::claimed_len(bytes)?;
    }
    let (mut packets, _) = layout.packets(&bytes.path)?;
    let timing = match container {
        Container::Mp4 => mp4::timing(bytes, &packets)?,
        _ => stated_timing(&packets, container),
    };
    let last = layout.find_end(&bytes.path, &mut packets, timing.end)?;
    // Joined MP3s keep the first one's header, so there the packets have the last word.
    let is_joined = |end: &i64| container == Container::Mpeg && last > end + END_MARGIN_FRAMES;
    let end = timing.end.filter(|end| !is_joined(end)).unwrap_or(last);
    let frames = (end.min(last - layout.padding(&bytes.path, last)?) - timing.origin).max(0) as u64;
    layout.origin = timing.origin;

    let ending = if container == Container::Ogg {
        ogg::ending(bytes)?
    } else {
        Ending::Whole
    };
    let warning = if last < end || ending == Ending::CutShort {
        Some(cut_short_warning(frames, packets.sample_rate_hz))
    } else if ending == Ending::Chained {
        Some(CHAINED_WARNING.to_owned())
    } else {
        timing.is_guess.then(|| GUESS_WARNING.to_owned())
    };
    let head = bytes.at(0, COMMENT_SEARCH_BYTES)?;
    Ok(AudioFile {
        path: bytes.path.clone(),
        sample_rate_hz: packets.sample_rate_hz,
        channels: packets
            .parameters
            .channels
            .as_ref()
            .map_or(0, |channels| channels.count()),
        frames,
        tags: Tags {
            is_own_mix: container == Container::Flac
                && after(&head, OWN_MIX_COMMENT.as_bytes()).is_some(),
            speakers: implied_speakers(&packets),
            has_video: packets.has_video(),
            ..Tags::default()
        },
        warning,
        storage: Storage::Coded(layout),
    })
}

/// These formats have a layout for each number of channels, whatever the channels hold.
fn implied_speakers(packets: &Packets) -> Speakers {
    match &packets.parameters.channels {
        Some(Channels::Positioned(positions)) => Speakers {
            is_deliberate: false,
            ..Speakers::from_mask(positions.bits())
        },
        _ => Speakers::default(),
    }
}

fn stated_timing(packets: &Packets, container: Container) -> Timing {
    let track = &packets.track;
    let states_delay = track.delay.is_some_and(|delay| delay > 0);
    let usual_delay = match packets.parameters.codec {
        CODEC_ID_MP3 if !states_delay => Some(USUAL_MP3_DELAY),
        CODEC_ID_MP2 => Some(MP2_DELAY),
        CODEC_ID_AAC if !states_delay => Some(USUAL_AAC_DELAY),
        _ => None,
    };
    // An Ogg stream that was cut from a longer one does not start at zero.
    let start = packets.to_frames(track.start_ts.get().max(0).into());
    // With no header to say, the length of a bare stream is only an estimate.
    let is_estimate = container.is_bare() && !states_delay;
    let frames = track
        .num_frames
        .filter(|&frames| frames > 0 && !is_estimate);
    Timing {
        origin: start + usual_delay.unwrap_or(0),
        end: frames.map(|frames| start + packets.to_frames(frames.into())),
        is_guess: usual_delay.is_some(),
    }
}

impl Layout {
    pub fn packets(&self, path: &Path) -> Result<(Packets, Box<dyn AudioDecoder>), Fault> {
        Packets::open(Bytes::open_range(path, self.range.clone())?, self.container)
    }

    /// An ALAC packet states its own length, and ffmpeg's CAF files count the last one as full.
    fn padding(&self, path: &Path, end: i64) -> Result<i64, Fault> {
        if self.container != Container::Caf {
            return Ok(0);
        }
        let (mut packets, mut codec) = self.packets(path)?;
        let is_at_last = packets.parameters.codec == CODEC_ID_ALAC && packets.seek(end - 1);
        let Some(last) = packets.next()?.filter(|_| is_at_last) else {
            return Ok(0);
        };
        let frames = guarded(|| Ok(codec.decode(&last)?.frames() as i64));
        Ok(frames.map_or(0, |frames| {
            (end - packets.span(&last).start - frames).max(0)
        }))
    }

    /// Where the last packet ends. A look at the claimed end is enough for a file that is whole.
    /// Otherwise this walks all the packets, without decoding them.
    fn find_end(
        &self,
        path: &Path,
        packets: &mut Packets,
        claimed: Option<i64>,
    ) -> Result<i64, Fault> {
        if let Some(claimed) = claimed.filter(|_| self.container != Container::Mpeg) {
            if packets.seek((claimed - END_MARGIN_FRAMES).max(0))
                && let (end, _) = walk(packets)?
                && end >= claimed
            {
                return Ok(end);
            }
            *packets = self.packets(path)?.0;
        }
        let (end, packet_bytes) = walk(packets)?;
        if self.container.is_bare()
            && packet_bytes * MIN_MPEG_COVERAGE < self.range.end - self.range.start
        {
            return Err(Fault::NotAudio);
        }
        Ok(end)
    }
}

/// Returns where the remaining packets end, and their size in bytes.
fn walk(packets: &mut Packets) -> Result<(i64, u64), Fault> {
    let (mut end, mut bytes) = (0, 0);
    while let Some(packet) = packets.next()? {
        end = packets.span(&packet).end;
        bytes += packet.data.len() as u64;
    }
    Ok((end, bytes))
}
