//! One audio track of a Matroska file: its codec, and the exact time of each packet.
//!
//! Blocks are timed only to a millisecond. So the packets are decoded here to learn their lengths,
//! and laid end to end unless the clock shows that some are missing.

use symphonia::core::codecs::audio::well_known::*;

use super::ebml::{child, float, unlace, unsigned};
use crate::input::error::Fault;
use crate::input::file::Tags;
use crate::input::file::bytes::Endian;
use crate::input::file::coded::codec::{Codec, implied_aac_config};
use crate::input::file::coded::packets::{Entry, Packet, Table};
use crate::input::file::coded::{Coding, Source, Survey, Timing};
use crate::input::file::pcm::Format;
use crate::input::file::samples::Encoding;

const NAME: u64 = 0x536e;
const CODEC: u64 = 0x86;
const CODEC_PRIVATE: u64 = 0x63a2;
const CODEC_DELAY: u64 = 0x56aa;
const CONTENT_ENCODINGS: u64 = 0x6d80;
const AUDIO: u64 = 0xe1;
const SAMPLING_FREQUENCY: u64 = 0xb5;
const CHANNELS: u64 = 0x9f;
const BIT_DEPTH: u64 = 0x6264;

/// Browsers time their blocks by a clock that jitters. A longer wait than this is a real pause.
const JITTER_S: f64 = 0.05;

/// Two times, each rounded to a millisecond, and a little more.
const ROUNDING_S: f64 = 0.001_5;

pub(super) struct Track {
    coding: Coding,
    codec: Box<dyn Codec>,
    tags: Tags,
    stated_delay_s: Option<f64>,
    /// The time of the first block, where this track's clock starts.
    first_s: Option<f64>,
    entries: Vec<Entry>,
    planes: Vec<Vec<f32>>,
    /// Packets were lost, so the next block's time is all there is to go by.
    is_adrift: bool,
    /// No packet was lost between two that were read.
    is_complete: bool,
    pub padding_s: f64,
}

impl Track {
    /// From the body of a track entry.
    pub fn new(entry: &[u8]) -> Result<Self, Fault> {
        let coding = coding(entry)?;
        let mut tags = Tags::default();
        tags.set_title(child(entry, NAME).unwrap_or_default());
        let delay_ns = child(entry, CODEC_DELAY).map(unsigned).filter(|&ns| ns > 0);
        Ok(Self {
            codec: coding.codec()?,
            coding,
            tags,
            stated_delay_s: delay_ns.map(|ns| ns as f64 * 1e-9),
            first_s: None,
            entries: Vec::new(),
            planes: Vec::new(),
            is_adrift: false,
            is_complete: true,
            padding_s: 0.0,
        })
    }

    pub fn lose_step(&mut self) {
        self.is_adrift = true;
        self.codec.reset();
    }

    /// Takes the `bytes` of a block that follow its `flags`, and lie at `offset` in the file.
    pub fn add_block(&mut self, time_s: Option<f64>, flags: u8, bytes: &[u8], offset: u64) {
        let first_s = *self.first_s.get_or_insert(time_s.unwrap_or(0.0));
        let stated = time_s.map_or(0, |time_s| self.frames(time_s - first_s));
        let mut start = self.entries.last().map_or(0, Entry::end);
        if stated
            > start
                + if self.is_adrift {
                    0
                } else {
                    self.frames(JITTER_S)
                }
        {
            start += self.as_whole_packets(stated - start);
        }
        self.is_complete &= !self.is_adrift;
        (self.is_adrift, self.padding_s) = (false, 0.0);
        let Some(places) = unlace(bytes, flags) else {
            return self.lose_step();
        };
        for place in places {
            let packet = Packet {
                span: 0..0,
                data: bytes[place.clone()].into(),
            };
            let decoded = self.codec.decode(&packet, &mut self.planes);
            let Some(frames) = decoded.filter(|_| !place.is_empty()) else {
                return self.lose_step();
            };
            let (offset, len) = (offset + place.start as u64, place.len() as u32);
            self.entries.push(Entry {
                offset,
                len,
                frames: frames as u32,
                start,
            });
            start += frames as i64;
        }
    }

    /// When its first frame of real sound plays, on the file's clock.
    pub fn start_s(&self) -> Option<f64> {
        // A stated delay is to be taken off the blocks' times. Otherwise those include it.
        let unstated = if self.stated_delay_s.is_some() {
            0
        } else {
            self.timing().origin
        };
        Some(self.first_s? + unstated as f64 / f64::from(self.coding.sample_rate_hz()))
    }

    /// With silence before it if it starts later than `file_start_s`.
    pub fn into_survey(self, file_start_s: f64) -> Survey {
        let mut timing = self.timing();
        timing.origin -= self.frames(self.start_s().map_or(0.0, |start_s| start_s - file_start_s));
        let last = self.entries.last().map_or(0, Entry::end) - self.frames(self.padding_s);
        Survey {
            tags: self.tags,
            is_complete: self.is_complete,
            is_cut_short: self.is_adrift,
            ..Survey::new(
                Source::Listed(Table::new(self.entries)),
                self.coding,
                timing,
                last,
            )
        }
    }

    /// A gap that is whole packets, as nearly as the clock can tell, is exactly that.
    fn as_whole_packets(&self, frames: i64) -> i64 {
        let packet = self
            .entries
            .last()
            .map_or(1, |entry| i64::from(entry.frames.max(1)));
        let whole = (frames + packet / 2) / packet * packet;
        if (whole - frames).abs() <= self.frames(ROUNDING_S) {
            whole
        } else {
            frames
        }
    }

    fn timing(&self) -> Timing {
        let usual = self.coding.usual_timing();
        let origin = match self.stated_delay_s {
            // The first packet of Vorbis only primes the decoder.
            _ if self.coding.library_codec() == Some(CODEC_ID_VORBIS) => {
                self.entries.first().map_or(0, Entry::end)
            }
            Some(delay_s) if usual.is_guess => self.frames(delay_s),
            _ => return usual,
        };
        Timing {
            origin,
            end: None,
            is_guess: false,
        }
    }

    fn frames(&self, seconds: f64) -> i64 {
        const LIMIT: f64 = (1_u64 << 56) as f64;
        (seconds * f64::from(self.coding.sample_rate_hz()))
            .round()
            .clamp(-LIMIT, LIMIT) as i64
    }
}

fn coding(entry: &[u8]) -> Result<Coding, Fault> {
    let audio = child(entry, AUDIO).unwrap_or_default();
    let sample_rate_hz = child(audio, SAMPLING_FREQUENCY)
        .map_or(8000.0, float)
        .round() as u32;
    let channels = child(audio, CHANNELS).map_or(1, unsigned) as usize;
    let bits = child(audio, BIT_DEPTH).map_or(0, unsigned);
    let private = child(entry, CODEC_PRIVATE);
    let name = String::from_utf8_lossy(child(entry, CODEC).unwrap_or_default());
    let name = name.trim_end_matches('\0');

    let plain = |encoding, endian| {
        Coding::plain(Format::new(
            (encoding, endian),
            bits,
            channels,
            sample_rate_hz,
        )?)
    };
    let compressed = |codec, header| Coding::compressed(codec, sample_rate_hz, channels, header);
    match name {
        _ if child(entry, CONTENT_ENCODINGS).is_some() => {
            Err(Fault::unsupported("encrypted or packed blocks"))
        }
        "A_PCM/INT/LIT" | "A_PCM/INT/BIG" if bits == 8 => plain(Some(Encoding::U8), Endian::Big),
        "A_PCM/INT/LIT" => plain(Encoding::integer(bits / 8), Endian::Little),
        "A_PCM/INT/BIG" => plain(Encoding::integer(bits / 8), Endian::Big),
        "A_PCM/FLOAT/IEEE" => plain(Encoding::float(bits / 8), Endian::Little),
        "A_OPUS" => compressed(CODEC_ID_OPUS, private),
        "A_VORBIS" => compressed(CODEC_ID_VORBIS, private),
        "A_ALAC" => compressed(CODEC_ID_ALAC, private),
        // After the signature and the first block's header comes the stream's description.
        "A_FLAC" => compressed(CODEC_ID_FLAC, private.and_then(|private| private.get(8..))),
        "A_MPEG/L2" => compressed(CODEC_ID_MP2, None),
        "A_MPEG/L3" => compressed(CODEC_ID_MP3, None),
        _ if name.starts_with("A_AAC") => {
            let implied = implied_aac_config(sample_rate_hz, channels.min(7) as u32);
            compressed(CODEC_ID_AAC, private.or(implied.as_deref()))
        }
        _ => Err(Fault::unsupported(&format!(
            "the codec {}",
            name.escape_debug()
        ))),
    }
}
