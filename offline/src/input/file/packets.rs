//! The packets of a compressed file, by way of Symphonia.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadBytes};
use symphonia::core::packet::Packet;
use symphonia::core::units::Timestamp;
use symphonia::default::formats as readers;

use super::bytes::Bytes;
use super::sniff::Container;
use crate::input::error::Fault;

/// No codec that we read puts more in a packet, so more is a damaged table.
const MAX_PACKET_FRAMES: u64 = 1 << 16;

/// The packets of a file's first audio track. Times are in frames, on the container's clock.
pub(super) struct Packets {
    reader: Box<dyn FormatReader>,
    pub track: Track,
    pub parameters: AudioCodecParameters,
    pub sample_rate_hz: u32,
    /// A packet takes at least a byte, so more than this in a row is a damaged table.
    max_packets: u64,
    packets_since_seek: u64,
}

impl Packets {
    /// Also returns a decoder for them.
    pub fn open(
        bytes: Bytes,
        container: Container,
    ) -> Result<(Self, Box<dyn AudioDecoder>), Fault> {
        let max_packets = bytes.path.metadata()?.len();
        let reader =
            guarded(|| open_reader(bytes, container)).map_err(|error| match fault(error) {
                Fault::Invalid(_) if container.is_bare() => Fault::NotAudio,
                other => other,
            })?;
        let track = reader
            .first_track(TrackType::Audio)
            .ok_or(Fault::NotAudio)?
            .clone();
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|all| all.audio())
            .ok_or(Fault::NotAudio)?;
        // Trimming is done by position instead, in one way for every format.
        let options = AudioDecoderOptions::default().gapless(false);
        let decoder =
            guarded(|| symphonia::default::get_codecs().make_audio_decoder(parameters, &options));
        let decoder = decoder.map_err(fault)?;
        let parameters = decoder.codec_params().clone();
        let sample_rate_hz = parameters.sample_rate.unwrap_or(0);
        Ok((
            Self {
                reader,
                track,
                parameters,
                sample_rate_hz,
                max_packets,
                packets_since_seek: 0,
            },
            decoder,
        ))
    }

    pub fn has_video(&self) -> bool {
        self.reader.first_track(TrackType::Video).is_some()
    }

    /// The next packet, or `None` where the file ends or stops making sense.
    pub fn next(&mut self) -> Result<Option<Packet>, Fault> {
        while self.packets_since_seek < self.max_packets {
            self.packets_since_seek += 1;
            match guarded(|| self.reader.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(Some(packet)) => {
                    let frames = self.to_frames(packet.block_dur().get().into());
                    return Ok((frames as u64 <= MAX_PACKET_FRAMES).then_some(packet));
                }
                Err(Error::IoError(error)) if error.raw_os_error().is_some() => {
                    return Err(Fault::Io(error));
                }
                Ok(None) | Err(_) => break,
            }
        }
        Ok(None)
    }

    /// Moves to the packet that holds a frame, and returns whether that worked.
    pub fn seek(&mut self, frame: i64) -> bool {
        let (ticks, frames) = self.ticks_to_frames();
        let ts = Timestamp::new((i128::from(frame) * ticks / frames.max(1)) as i64);
        self.packets_since_seek = 0;
        let to = SeekTo::Timestamp {
            ts,
            track_id: self.track.id,
        };
        guarded(|| self.reader.seek(SeekMode::Accurate, to)).is_ok()
    }

    /// The frames that a packet covers, delay and padding included.
    pub fn span(&self, packet: &Packet) -> std::ops::Range<i64> {
        let start = i128::from(packet.pts.get());
        self.to_frames(start)..self.to_frames(start + i128::from(packet.block_dur().get()))
    }

    /// Converts from the track's time base. The result is small enough to add without overflow.
    pub fn to_frames(&self, time: i128) -> i64 {
        const LIMIT: i128 = 1 << 56;
        let (ticks, frames) = self.ticks_to_frames();
        (time.saturating_mul(frames) / ticks).clamp(-LIMIT, LIMIT) as i64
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

fn open_reader(bytes: Bytes, container: Container) -> Result<Box<dyn FormatReader>, Error> {
    let mut source = MediaSourceStream::new(Box::new(bytes), Default::default());
    let options = FormatOptions::default();
    Ok(match container {
        Container::Wave => Box::new(readers::WavReader::try_new(source, options)?),
        Container::Aiff => Box::new(readers::AiffReader::try_new(source, options)?),
        Container::Caf => Box::new(readers::CafReader::try_new(source, options)?),
        Container::Flac => Box::new(readers::FlacReader::try_new(source, options)?),
        Container::Ogg => Box::new(readers::OggReader::try_new(source, options)?),
        Container::Mpeg => Box::new(readers::MpaReader::try_new(source, options)?),
        Container::Adts => Box::new(readers::AdtsReader::try_new(source, options)?),
        Container::Mp4 => {
            // This reader expects to start at the signature, which follows the first box's size.
            source.read_quad_bytes()?;
            Box::new(readers::IsoMp4Reader::try_new(source, options)?)
        }
    })
}

/// The last defence: a decoder that panics on a damaged file must not end the mix.
pub(super) fn guarded<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or(Err(Error::DecodeError("the decoder gave up")))
}

fn fault(error: Error) -> Fault {
    match error {
        Error::IoError(error)
            if error.raw_os_error().is_some() || error.kind() == io::ErrorKind::UnexpectedEof =>
        {
            error.into()
        }
        Error::Unsupported(what) => Fault::invalid(format!(
            "it is damaged, or in a form that is not supported ({what}); convert it to WAV or FLAC"
        )),
        Error::DecodeError(what) => Fault::invalid(format!("it is damaged ({what})")),
        other => Fault::invalid(format!("it is damaged ({other})")),
    }
}
