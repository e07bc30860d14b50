//! Telling HE-AAC from plain AAC, by the AudioSpecificConfig of ISO/IEC 14496-3.
//!
//! HE-AAC is plain AAC at half the rate, with its treble added on the side. We can decode only the
//! former, which plays at the right pitch and speed but sounds dull.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::io::{BitReaderLtr, ReadBitsLtr};

use crate::input::error::Fault;

pub const AAC_RATES_HZ: [u32; 13] = [
    96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8_000,
    7_350,
];
const LOW_COMPLEXITY: u32 = 2;
const BAND_REPLICATION: u32 = 5;
const PARAMETRIC_STEREO: u32 = 29;
const EXTENSION_SYNC: u32 = 0x2b7;
/// The index of 24 kHz, which is half of 48. Later ones are lower rates.
const HALF_RATE_INDEX: u32 = 6;
const EXPLICIT_RATE_INDEX: u32 = 15;

const SINGLE_ELEMENT: u32 = 0;
const PAIR_ELEMENT: u32 = 1;
const FILL_ELEMENT: u32 = 6;
/// The kinds of fill that are only padding, and those that are the treble.
const PADDINGS: [u32; 2] = [0, 1];
const TREBLES: [u32; 2] = [13, 14];
const MAX_PADDINGS: usize = 4;

pub(super) const WARNING: &str = "is HE-AAC, of which only the lower half of the spectrum can be \
                                  read, so it sounds dull; convert it to WAV or FLAC";

/// The description of a stream that comes with none, if its rate is one of AAC's.
pub fn implied_aac_config(sample_rate_hz: u32, layout: u32) -> Option<Vec<u8>> {
    let index = AAC_RATES_HZ.iter().position(|&hz| hz == sample_rate_hz)?;
    Some(low_complexity_config(index as u32, layout).into())
}

/// The two bytes that describe plain AAC.
fn low_complexity_config(rate_index: u32, layout: u32) -> [u8; 2] {
    ((LOW_COMPLEXITY << 11 | rate_index << 7 | layout << 3) as u16).to_be_bytes()
}

/// Leaves the description of what can be decoded. Returns whether there is more, if it says.
pub(super) fn keep_to_core(parameters: &mut AudioCodecParameters) -> Result<Option<bool>, Fault> {
    let Some(config) = parameters.extra_data.as_deref().and_then(Config::read) else {
        return Ok(Some(false));
    };
    if !matches!(config.layout, 1 | 2) {
        return Err(Fault::unsupported("AAC with more than two channels"));
    }
    if config.has_treble == Some(true) {
        parameters.extra_data =
            Some(low_complexity_config(config.rate_index, config.layout).into());
    }
    Ok(config
        .has_treble
        .or((config.rate_index < HALF_RATE_INDEX).then_some(false)))
}

/// The channels in the first element of a packet that holds sound.
pub(super) fn first_element_channels(packet: &[u8]) -> Option<usize> {
    let mut reader = BitReaderLtr::new(packet);
    loop {
        match reader.read_bits_leq32(3).ok()? {
            SINGLE_ELEMENT => return Some(1),
            PAIR_ELEMENT => return Some(2),
            FILL_ELEMENT => {
                let bytes = match reader.read_bits_leq32(4).ok()? {
                    15 => 14 + reader.read_bits_leq32(8).ok()?,
                    bytes => bytes,
                };
                reader.ignore_bits(8 * bytes).ok()?;
            }
            _ => return None,
        }
    }
}

/// Whether a packet ends with the treble. Reading forward to there would mean decoding it all, so
/// this works back from the end, and one packet in fifty passes by chance.
pub(super) fn carries_treble(packet: &[u8]) -> bool {
    // The last three bits that are set end the packet.
    let end = packet.iter().rposition(|&byte| byte != 0);
    let end =
        end.and_then(|last| (8 * last + 5).checked_sub(packet[last].trailing_zeros() as usize));
    end.is_some_and(|end| treble_ends_at(packet, end, MAX_PADDINGS))
}

fn treble_ends_at(packet: &[u8], end_bit: usize, paddings: usize) -> bool {
    let bits = |start: usize, count: usize| {
        (start..start + count).fold(0, |number, bit| {
            number << 1 | u32::from(packet[bit / 8] >> (7 - bit % 8) & 1)
        })
    };
    // A fill element counts its bytes in four bits, and from 15 in eight more.
    let short = (0..15).map(|bytes| (bytes, FILL_ELEMENT << 4 | bytes, 7));
    let long = (0..256).map(|more| (14 + more, FILL_ELEMENT << 12 | 15 << 8 | more, 15));
    short.chain(long).any(|(bytes, header, header_bits)| {
        let start = end_bit.checked_sub(8 * bytes as usize + header_bits);
        start
            .filter(|&start| bits(start, header_bits) == header)
            .is_some_and(|start| {
                let kind = if bytes == 0 {
                    PADDINGS[0]
                } else {
                    bits(start + header_bits, 4)
                };
                TREBLES.contains(&kind)
                    || PADDINGS.contains(&kind)
                        && paddings > 0
                        && treble_ends_at(packet, start, paddings - 1)
            })
    })
}

struct Config {
    rate_index: u32,
    layout: u32,
    /// `None` if it does not say, as ADTS never does.
    has_treble: Option<bool>,
}

impl Config {
    /// `None` for the rare forms, which the decoder judges for itself.
    fn read(config: &[u8]) -> Option<Self> {
        let mut reader = BitReaderLtr::new(config);
        let mut bits = |count| reader.read_bits_leq32(count).ok();
        let (kind, rate_index, layout) = (bits(5)?, bits(4)?, bits(4)?);
        let has_treble = match kind {
            _ if rate_index == EXPLICIT_RATE_INDEX => return None,
            BAND_REPLICATION | PARAMETRIC_STEREO => Some(true),
            LOW_COMPLEXITY if bits(3)? == 0 => {
                let is_extended =
                    (bits(11), bits(5)) == (Some(EXTENSION_SYNC), Some(BAND_REPLICATION));
                bits(1).filter(|_| is_extended).map(|flag| flag == 1)
            }
            _ => return None,
        };
        Some(Self {
            rate_index,
            layout,
            has_treble,
        })
    }
}
