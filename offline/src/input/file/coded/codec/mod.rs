//! From packets to samples.

mod aac;
mod ima4;
mod opus;
mod plain;
mod switching;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions,
};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet as RawPacket;
use symphonia::core::units::{Duration, Timestamp};

pub(super) use self::aac::{AAC_RATES_HZ, implied_aac_config};
use self::switching::Switching;
use super::Timing;
use super::guard::{fault, guarded};
use super::packets::Packet;
use crate::input::MAX_TRACKS;
use crate::input::error::Fault;
use crate::input::file::pcm::Format;

/// LAME's 576 frames and the 529 of every decoder.
const USUAL_MP3_DELAY: i64 = 1105;
/// That of the two filter banks, whatever the encoder.
const MP2_DELAY: i64 = 481;
/// The least that an AAC encoder can add, and what ffmpeg's does.
const USUAL_AAC_DELAY: i64 = 1024;
/// After a seek, a lossy decoder needs a few packets before its output is right.
const PRE_ROLL_FRAMES: i64 = 2048;
/// MP3 keeps bits in earlier packets, and Opus predicts its levels from them.
const LONG_PRE_ROLL_FRAMES: i64 = 8192;

/// Decodes one stream.
pub(super) trait Codec: Send + Sync {
    /// Makes `planes` the packet's channels, and returns their length. `None` is a damaged packet.
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Option<usize>;

    /// Sure only once a packet has been decoded.
    fn channels(&self) -> Channels;

    /// Forgets the packets so far.
    fn reset(&mut self) {}
}

/// How a stream is coded.
#[derive(Clone, Debug)]
pub(in crate::input::file) struct Coding(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Plain(Format),
    Ima4 {
        channels: usize,
        sample_rate_hz: u32,
    },
    Opus(opus::Header),
    /// With whether it is HE-AAC, if its header tells.
    Symphonia(Box<AudioCodecParameters>, Option<bool>),
}

impl Coding {
    pub fn plain(format: Format) -> Result<Self, Fault> {
        check_channels(format.channels)?;
        Ok(Self(Kind::Plain(format)))
    }

    pub fn ima4(channels: usize, sample_rate_hz: u32) -> Result<Self, Fault> {
        check_channels(channels)?;
        Ok(Self(Kind::Ima4 {
            channels,
            sample_rate_hz,
        }))
    }

    pub(super) fn is_lossy(&self) -> bool {
        match &self.0 {
            Kind::Plain(_) => false,
            Kind::Ima4 { .. } | Kind::Opus(_) => true,
            Kind::Symphonia(parameters, _) => {
                [CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_VORBIS].contains(&parameters.codec)
            }
        }
    }

    pub(super) fn compressed(
        codec: AudioCodecId,
        sample_rate_hz: u32,
        channels: usize,
        header: Option<&[u8]>,
    ) -> Result<Self, Fault> {
        check_channels(channels)?;
        Self::new(AudioCodecParameters {
            codec,
            sample_rate: Some(sample_rate_hz),
            channels: Some(Channels::Discrete(channels as u16)),
            extra_data: header.map(Box::from),
            ..AudioCodecParameters::default()
        })
    }

    pub(super) fn new(mut parameters: AudioCodecParameters) -> Result<Self, Fault> {
        let channels = parameters.channels.as_ref().map_or(0, Channels::count);
        let has_treble = match parameters.codec {
            CODEC_ID_ADPCM_IMA_QT => {
                return Self::ima4(channels, parameters.sample_rate.unwrap_or(0));
            }
            CODEC_ID_OPUS => {
                let header = opus::Header::read(parameters.extra_data.as_deref(), channels)?;
                return Ok(Self(Kind::Opus(header)));
            }
            CODEC_ID_AAC => aac::keep_to_core(&mut parameters)?,
            _ => Some(false),
        };
        // The codec's own header has the last word on the rate.
        let parameters = Library::new(&parameters)?.0.codec_params().clone();
        Ok(Self(Kind::Symphonia(Box::new(parameters), has_treble)))
    }

    pub(super) fn codec(&self) -> Result<Box<dyn Codec>, Fault> {
        Ok(match &self.0 {
            Kind::Plain(format) => Box::new(*format),
            Kind::Ima4 { channels, .. } => Box::new(ima4::Decoder::new(*channels)),
            Kind::Opus(header) => Box::new(opus::Decoder::new(header)?),
            Kind::Symphonia(parameters, _) => Box::new(Switching::new(parameters)?),
        })
    }

    /// Where the container states no channels, those of the first packet hold for the stream.
    pub(super) fn settle_channels(&mut self, channels: &Channels) {
        if let Kind::Symphonia(parameters, _) = &mut self.0 {
            parameters.channels.get_or_insert_with(|| channels.clone());
        }
    }

    pub(super) fn sample_rate_hz(&self) -> u32 {
        match &self.0 {
            Kind::Plain(Format { sample_rate_hz, .. }) | Kind::Ima4 { sample_rate_hz, .. } => {
                *sample_rate_hz
            }
            Kind::Opus(_) => opus::SAMPLE_RATE_HZ,
            Kind::Symphonia(parameters, _) => parameters.sample_rate.unwrap_or(0),
        }
    }

    /// What the user should know, to follow the file's name.
    pub(super) fn warning(&self, first_packets: &[Packet]) -> Option<String> {
        let Kind::Symphonia(_, has_treble) = self.0 else {
            return None;
        };
        let with_treble = first_packets
            .iter()
            .filter(|packet| aac::carries_treble(&packet.data));
        let is_heard = || 4 * with_treble.count() > 3 * first_packets.len();
        has_treble
            .unwrap_or_else(is_heard)
            .then(|| aac::WARNING.to_owned())
    }

    /// The bytes and the frames in a block, for the codings that have one size of block.
    pub(super) fn block(&self) -> (u64, u64) {
        match self.0 {
            Kind::Plain(format) => (format.frame_bytes() as u64, 1),
            Kind::Ima4 { channels, .. } => (
                (channels * ima4::BLOCK_BYTES) as u64,
                ima4::BLOCK_FRAMES as u64,
            ),
            _ => (u64::MAX, 0),
        }
    }

    /// For a stream that starts at zero, in a container that states no delay.
    pub(super) fn usual_timing(&self) -> Timing {
        let (origin, is_guess) = match (&self.0, self.library_codec()) {
            (Kind::Opus(header), _) => (header.delay_frames, false),
            (_, Some(CODEC_ID_MP3)) => (USUAL_MP3_DELAY, true),
            (_, Some(CODEC_ID_MP2)) => (MP2_DELAY, true),
            (_, Some(CODEC_ID_AAC)) => (USUAL_AAC_DELAY, true),
            _ => (0, false),
        };
        Timing {
            origin,
            end: None,
            is_guess,
        }
    }

    pub(super) fn pre_roll_frames(&self) -> i64 {
        match (&self.0, self.library_codec()) {
            (Kind::Opus(_), _) | (_, Some(CODEC_ID_MP3)) => LONG_PRE_ROLL_FRAMES,
            _ => PRE_ROLL_FRAMES,
        }
    }

    pub(super) fn library_codec(&self) -> Option<AudioCodecId> {
        match &self.0 {
            Kind::Symphonia(parameters, _) => Some(parameters.codec),
            _ => None,
        }
    }
}

fn check_channels(channels: usize) -> Result<(), Fault> {
    match channels {
        1..=MAX_TRACKS => Ok(()),
        _ => Err(Fault::invalid(format!(
            "its header claims {channels} channels"
        ))),
    }
}

/// Zeros are what a failed copy leaves, and a lossy codec would make some sound of them.
fn is_wiped(packet: &Packet) -> bool {
    packet.data.len() > 8 && packet.data.iter().all(|&byte| byte == 0)
}

/// One of Symphonia's decoders.
struct Library(Box<dyn AudioDecoder>);

impl Library {
    fn new(parameters: &AudioCodecParameters) -> Result<Self, Fault> {
        // Trimming is done by position instead, in one way for every format.
        let options = AudioDecoderOptions::default().gapless(false);
        let codecs = symphonia::default::get_codecs();
        if codecs.get_audio_decoder(parameters.codec).is_none() {
            return Err(fault(Error::Unsupported("its codec")));
        }
        let decoder = guarded(|| codecs.make_audio_decoder(parameters, &options));
        decoder.map(Self).map_err(fault)
    }
}

impl Codec for Library {
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Option<usize> {
        if self.0.codec_params().codec == CODEC_ID_AAC && is_wiped(packet) {
            return None;
        }
        let frames = Duration::new(packet.span.end.abs_diff(packet.span.start));
        let raw = RawPacket::new(0, Timestamp::ZERO, frames, &*packet.data);
        let decoded = guarded(|| {
            let audio = self.0.decode(&raw)?;
            audio.copy_to_vecs_planar(planes);
            Ok(audio.frames())
        });
        decoded.ok()
    }

    fn channels(&self) -> Channels {
        self.0.last_decoded().spec().channels().clone()
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}
