//! The packets of a file, by way of Symphonia.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, Track};
use symphonia::core::io::{MediaSourceStream, ReadBytes};
use symphonia::core::units::Timestamp;
use symphonia::default::formats as readers;

use super::guard::{fault, guarded};
use super::packets::{Packet, Packets};
use super::{Coding, END_MARGIN_FRAMES, Source, Survey, Surveys, Timing};
use crate::input::error::Fault;
use crate::input::file::bytes::Bytes;
use crate::input::file::sniff::Container;
use crate::output::Mark;

/// No codec that we read puts more in a packet, so more is a damaged table.
const MAX_PACKET_FRAMES: i64 = 1 << 16;
/// Our comment is in the first metadata blocks of a FLAC file.
const COMMENT_SEARCH_BYTES: u64 = 1024;

/// One track of a file.
pub(super) struct Demuxed {
    reader: Box<dyn FormatReader>,
    container: Container,
    track: Track,
    sample_rate_hz: u32,
    /// A packet takes at least a byte, so more than this in a row is a damaged table.
    max_packets: u64,
    packets_since_seek: u64,
    /// Where the last packet ended.
    end: i64,
    /// The packet that a skip stopped at.
    pending: Option<Packet>,
    /// To start again from.
    bytes: Bytes,
}

/// For a container whose times Symphonia gives in full. `order` is that of its tracks' IDs.
pub(super) fn survey(
    bytes: &mut Bytes,
    container: Container,
    order: &[u32],
) -> Result<Surveys, Fault> {
    let head = bytes.at(0, COMMENT_SEARCH_BYTES)?;
    let mark = Mark::in_flac_head(&head).filter(|_| container == Container::Flac);
    let survey_track = |(track_id, parameters)| {
        let coding = Coding::new(parameters)?;
        let open = || {
            Demuxed::open(
                bytes.reopen()?,
                container,
                track_id,
                coding.sample_rate_hz(),
            )
        };
        let timing = open()?.stated_timing(&coding);
        let last = find_end(open, timing.end)?;
        let source = Source::Demuxed {
            container,
            track_id,
        };
        let padding = match container {
            Container::Caf => open()?.padding(&coding, last)?,
            _ => 0,
        };
        let mut survey = Survey::new(source, coding, timing, last);
        survey.last -= padding;
        survey.tags.mark = mark;
        Ok(survey)
    };
    let mut tracks = audio_tracks(bytes, container)?;
    tracks.sort_by_key(|(id, _)| order.iter().position(|other| other == id));
    Ok(tracks.into_iter().map(survey_track).collect())
}

/// The ID and the description of each audio track that Symphonia knows.
pub(super) fn audio_tracks(
    bytes: &Bytes,
    container: Container,
) -> Result<Vec<(u32, AudioCodecParameters)>, Fault> {
    let reader = open_reader(bytes.reopen()?, container)?;
    let describe = |track: &Track| Some((track.id, track.codec_params.as_ref()?.audio()?.clone()));
    Ok(reader.tracks().iter().filter_map(describe).collect())
}

/// Where the last packet ends. A look at the claimed end is enough for a file that is whole.
/// Otherwise this walks all the packets, without decoding them.
pub(super) fn find_end(
    open: impl Fn() -> Result<Demuxed, Fault>,
    claimed: Option<i64>,
) -> Result<i64, Fault> {
    if let Some(claimed) = claimed {
        let mut packets = open()?;
        if packets.seek((claimed - END_MARGIN_FRAMES).max(0))
            && let end = packets.walk()?
            && end >= claimed
        {
            return Ok(end);
        }
    }
    open()?.walk()
}

impl Demuxed {
    pub fn open(
        bytes: Bytes,
        container: Container,
        track_id: u32,
        sample_rate_hz: u32,
    ) -> Result<Self, Fault> {
        let max_packets = bytes.path.metadata()?.len();
        let reader = open_reader(bytes.reopen()?, container)?;
        let track = reader.tracks().iter().find(|track| track.id == track_id);
        Ok(Self {
            track: track.ok_or(Fault::NotAudio)?.clone(),
            reader,
            container,
            sample_rate_hz,
            max_packets,
            packets_since_seek: 0,
            pending: None,
            bytes,
            end: 0,
        })
    }

    fn stated_timing(&self, coding: &Coding) -> Timing {
        let states_delay = self.track.delay.is_some_and(|delay| delay > 0);
        // Symphonia moves its clock by a delay that the container states, but not by Opus's own.
        let usual = coding.usual_timing();
        let is_moved = states_delay && usual.is_guess;
        // An Ogg stream that was cut from a longer one does not start at zero.
        let start = self.to_frames(self.track.start_ts.get().max(0).into());
        let frames = self.track.num_frames.filter(|&frames| frames > 0);
        Timing {
            origin: start + if is_moved { 0 } else { usual.origin },
            end: frames.map(|frames| start + self.to_frames(frames.into())),
            is_guess: usual.is_guess && !is_moved,
        }
    }

    /// An ALAC packet states its own length, and ffmpeg's CAF files count the last one as full.
    fn padding(&mut self, coding: &Coding, end: i64) -> Result<i64, Fault> {
        let is_at_last = coding.library_codec() == Some(CODEC_ID_ALAC) && self.seek(end - 1);
        let Some(last) = self.next()?.filter(|_| is_at_last) else {
            return Ok(0);
        };
        let frames = coding.codec()?.decode(&last, &mut Vec::new());
        Ok(frames.map_or(0, |frames| (end - last.span.start - frames as i64).max(0)))
    }

    /// Seeks by reading on, without decoding.
    fn skip_to(&mut self, frame: i64) -> Result<(), Fault> {
        if frame < self.end {
            *self = Self::open(
                self.bytes.reopen()?,
                self.container,
                self.track.id,
                self.sample_rate_hz,
            )?;
        }
        self.pending = None;
        while let Some(packet) = self.next()? {
            if packet.span.end > frame {
                self.pending = Some(packet);
                break;
            }
        }
        Ok(())
    }

    /// Returns where the remaining packets end.
    fn walk(&mut self) -> Result<i64, Fault> {
        let mut end = 0;
        while let Some(packet) = self.next()? {
            end = packet.span.end;
        }
        Ok(end)
    }

    /// Converts from the track's time base.
    fn to_frames(&self, time: i128) -> i64 {
        let (ticks, frames) = self.ticks_to_frames();
        rescale(time, frames, ticks)
    }

    /// So many ticks last so many frames.
    fn ticks_to_frames(&self) -> (i128, i128) {
        self.track.time_base.map_or((1, 1), |base| {
            (
                base.denom.get().into(),
                i128::from(base.numer.get()) * i128::from(self.sample_rate_hz),
            )
        })
    }
}

impl Packets for Demuxed {
    fn next(&mut self) -> Result<Option<Packet>, Fault> {
        if self.pending.is_some() {
            return Ok(self.pending.take());
        }
        while self.packets_since_seek < self.max_packets {
            self.packets_since_seek += 1;
            match guarded(|| self.reader.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(Some(packet)) => {
                    let start = i128::from(packet.pts.get());
                    let end = start + i128::from(packet.block_dur().get());
                    let span = self.to_frames(start)..self.to_frames(end);
                    self.end = span.end;
                    // An MP4 stores a pause as part of the packet before it.
                    let is_sane = span.end - span.start <= MAX_PACKET_FRAMES
                        || self.container == Container::Mp4;
                    return Ok(is_sane.then_some(Packet {
                        span,
                        data: packet.data,
                    }));
                }
                Err(Error::IoError(error)) if error.raw_os_error().is_some() => {
                    return Err(Fault::Io(error));
                }
                Ok(None) | Err(_) => break,
            }
        }
        Ok(None)
    }

    fn seek(&mut self, frame: i64) -> bool {
        // Symphonia's search never ends in an Ogg file whose pages belong to several streams.
        if self.container == Container::Ogg {
            return self.skip_to(frame).is_ok();
        }
        let (ticks, frames) = self.ticks_to_frames();
        self.packets_since_seek = 0;
        let to = SeekTo::Timestamp {
            ts: Timestamp::new(rescale(frame.into(), ticks, frames)),
            track_id: self.track.id,
        };
        guarded(|| self.reader.seek(SeekMode::Accurate, to)).is_ok()
    }

    /// Phones and screen recorders round an MP4's times, and obeying them would click.
    fn has_rounded_times(&self) -> bool {
        self.container == Container::Mp4
    }
}

/// `time` times a ratio, kept small enough to add without overflow.
pub(super) fn rescale(time: i128, numerator: i128, denominator: i128) -> i64 {
    const LIMIT: i128 = 1 << 56;
    (time.saturating_mul(numerator) / denominator.max(1)).clamp(-LIMIT, LIMIT) as i64
}

fn open_reader(bytes: Bytes, container: Container) -> Result<Box<dyn FormatReader>, Fault> {
    let mut source = MediaSourceStream::new(Box::new(bytes), Default::default());
    let options = FormatOptions::default();
    let open = || -> Result<Box<dyn FormatReader>, Error> {
        Ok(match container {
            Container::Wave => Box::new(readers::WavReader::try_new(source, options)?),
            Container::Caf => Box::new(readers::CafReader::try_new(source, options)?),
            Container::Flac => Box::new(readers::FlacReader::try_new(source, options)?),
            Container::Ogg => Box::new(readers::OggReader::try_new(source, options)?),
            Container::Mp4 => {
                // This reader expects to start at the signature, which follows the first box's size.
                source.read_quad_bytes()?;
                Box::new(readers::IsoMp4Reader::try_new(source, options)?)
            }
            _ => return Err(Error::Unsupported("its compression")),
        })
    };
    guarded(open).map_err(fault)
}
