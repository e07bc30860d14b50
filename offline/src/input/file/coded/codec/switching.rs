//! AAC and MP3 that switch between mono and stereo inside a container, as broadcasts do.
//!
//! The container states one number of channels, and Symphonia refuses packets that have the other.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP2, CODEC_ID_MP3};

use super::{Codec, Library, Packet, aac};
use crate::input::error::Fault;

/// Gives every packet the number of channels that the container states.
pub(super) struct Switching {
    stated: Library,
    stated_channels: usize,
    /// For packets with the other number of channels, while they last.
    other: Option<Library>,
}

impl Switching {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, Fault> {
        Ok(Self {
            stated: Library::new(parameters)?,
            stated_channels: parameters.channels.as_ref().map_or(0, Channels::count),
            other: None,
        })
    }

    /// `None` unless the packet has the other number of channels, and is sound.
    fn decode_other(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Option<usize> {
        let stated = self.stated.0.codec_params();
        let channels = match stated.codec {
            CODEC_ID_AAC => aac::first_element_channels(&packet.data)?,
            CODEC_ID_MP2 | CODEC_ID_MP3 => mpeg_channels(&packet.data)?,
            _ => return None,
        };
        if !matches!((self.stated_channels, channels), (1, 2) | (2, 1)) {
            return None;
        }
        let mut other = match self.other.take() {
            Some(other) => other,
            None => Library::new(&with_channels(stated, channels)?).ok()?,
        };
        let frames = other.decode(packet, planes)?;
        if Some(other.0.last_decoded().spec().rate()) != stated.sample_rate {
            return None;
        }
        match &mut planes[..] {
            [left, right] => {
                let pairs = left.iter_mut().zip(right.iter());
                pairs.for_each(|(left, right)| *left = 0.5 * (*left + right));
                planes.truncate(1);
            }
            _ => planes.extend_from_within(..),
        }
        self.other = Some(other);
        Some(frames)
    }
}

impl Codec for Switching {
    fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Option<usize> {
        let was_other = self.other.is_some();
        self.decode_other(packet, planes).or_else(|| {
            if was_other {
                self.reset();
            }
            self.stated.decode(packet, planes)
        })
    }

    fn channels(&self) -> Channels {
        match self.other {
            Some(_) => Channels::Discrete(self.stated_channels as u16),
            None => self.stated.channels(),
        }
    }

    fn reset(&mut self) {
        self.stated.reset();
        self.other = None;
    }
}

/// From the mode in the header of an MPEG audio frame.
fn mpeg_channels(packet: &[u8]) -> Option<usize> {
    match *packet {
        [0xff, 0xe0..=0xff, _, 0xc0..=0xff, ..] => Some(1),
        [0xff, 0xe0..=0xff, _, _, ..] => Some(2),
        _ => None,
    }
}

fn with_channels(stated: &AudioCodecParameters, channels: usize) -> Option<AudioCodecParameters> {
    let mut parameters = stated.clone();
    parameters.channels = Some(Channels::Discrete(channels as u16));
    if stated.codec == CODEC_ID_AAC {
        let config = aac::implied_aac_config(stated.sample_rate?, channels as u32)?;
        parameters.extra_data = Some(config.into());
    }
    Some(parameters)
}
