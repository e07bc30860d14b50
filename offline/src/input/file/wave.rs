//! WAV and its relatives: RIFX, RF64, BW64 and Wave64.

use super::bytes::{Bytes, Endian};
use super::chunks::{self, Chunk, Dialect};
use super::pcm::Format;
use super::samples::Encoding;
use super::{AudioFile, Speakers, Tags, broadcast, slots};
use crate::input::error::Fault;
use crate::output::Mark;

const RIFF: Dialect = Dialect {
    first_chunk: 12,
    id_bytes: 4,
    size_bytes: 4,
    size_counts_header: false,
    alignment: 2,
    endian: Endian::Little,
};
const RIFX: Dialect = Dialect {
    endian: Endian::Big,
    ..RIFF
};
const WAVE64: Dialect = Dialect {
    first_chunk: 40,
    id_bytes: 16,
    size_bytes: 8,
    size_counts_header: true,
    alignment: 8,
    ..RIFF
};

const TAG_INTEGER: u64 = 1;
const TAG_FLOAT: u64 = 3;
const TAG_A_LAW: u64 = 6;
const TAG_MU_LAW: u64 = 7;
const TAGS_MPEG: [u64; 2] = [0x50, 0x55];
const TAG_EXTENSIBLE: u64 = 0xfffe;

/// What a WAV file turns out to hold.
pub(super) enum Content {
    Plain(Box<AudioFile>),
    /// MPEG audio, to which the bytes have been narrowed.
    Mpeg,
    OtherCompression,
}

pub(super) fn probe(bytes: &mut Bytes) -> Result<Content, Fault> {
    let head = bytes.at(0, 36)?;
    let dialect = match &head[..4] {
        b"RIFX" => RIFX,
        b"riff" => WAVE64,
        _ => RIFF,
    };
    let is_rf64 = head.get(12..16) == Some(b"ds64");
    let long_len = Endian::Little.number(&head, 28..36).filter(|_| is_rf64);
    let is_deferred = |chunk: &Chunk| &chunk.id == b"data" && chunk.len == u64::from(u32::MAX);
    let chunks = dialect.list(bytes, |chunk| long_len.filter(|_| is_deferred(chunk)))?;

    let description = chunks::body(bytes, &chunks, b"fmt ")?;
    let format = read_format(&description, dialect.endian)?;
    let data =
        chunks::find(&chunks, b"data").ok_or_else(|| Fault::invalid("it has no data chunk"))?;
    let Some(mut format) = format else {
        let tag = dialect.endian.number(&description, 0..2);
        if !tag.is_some_and(|tag| TAGS_MPEG.contains(&tag)) {
            return Ok(Content::OtherCompression);
        }
        // A header that was never brought up to date claims none.
        let len = if data.len == 0 { u64::MAX } else { data.len };
        bytes.narrow(data.start..bytes.len().min(data.start.saturating_add(len)));
        return Ok(Content::Mpeg);
    };
    let extent = dialect.extent(bytes, data, 0, format)?;
    if format.encoding == Encoding::I24In32 {
        format.encoding = slots::encoding(bytes, extent.range(), format.endian)?;
    }
    let tags = read_tags(bytes, &chunks, dialect.endian)?;
    Ok(Content::Plain(Box::new(
        format.into_file(bytes, extent, tags)?,
    )))
}

fn read_format(body: &[u8], endian: Endian) -> Result<Option<Format>, Fault> {
    let field = |range| {
        endian
            .number(body, range)
            .ok_or_else(|| Fault::invalid("its format chunk is missing or cut short"))
    };
    let (tag, channels, rate) = (field(0..2)?, field(2..4)?, field(4..8)?);
    let (frame_bytes, bits) = (field(12..14)?, field(14..16)?);
    let is_extensible = tag == TAG_EXTENSIBLE;
    let tag = if is_extensible { field(24..26)? } else { tag };

    // Samples may lie in slots wider than they need, but some programs get the frame size wrong.
    let needed_bytes = bits.div_ceil(8);
    let slot_bytes = frame_bytes
        .checked_div(channels)
        .filter(|slot| (needed_bytes..=4).contains(slot) && needed_bytes == 3);
    let encoding = match (tag, slot_bytes.unwrap_or(needed_bytes)) {
        (TAG_INTEGER, 1) => Some(Encoding::U8),
        (TAG_INTEGER, 4) if bits == 24 || is_extensible && field(18..20)? == 24 => {
            Some(Encoding::I24In32)
        }
        (TAG_INTEGER, bytes) => Encoding::integer(bytes),
        (TAG_FLOAT, bytes) => Encoding::float(bytes),
        (TAG_A_LAW, _) => Some(Encoding::ALaw),
        (TAG_MU_LAW, _) => Some(Encoding::MuLaw),
        _ => return Ok(None),
    };
    Format::new((encoding, endian), bits, channels as usize, rate as u32).map(Some)
}

fn read_tags(bytes: &mut Bytes, chunks: &[Chunk], endian: Endian) -> Result<Tags, Fault> {
    let bext = chunks::body(bytes, chunks, b"bext")?;
    let ixml = chunks::body(bytes, chunks, b"iXML")?;
    let list = chunks::body(bytes, chunks, b"LIST")?;
    Ok(Tags {
        channel_names: broadcast::channel_names(&bext, &ixml),
        speakers: read_speakers(bytes, chunks, endian)?,
        time_stamp_frames: broadcast::time_stamp_frames(&bext),
        mark: Mark::in_wave_list(&list),
        title: None,
    })
}

fn read_speakers(bytes: &mut Bytes, chunks: &[Chunk], endian: Endian) -> Result<Speakers, Fault> {
    let bed = Speakers::from_atmos_bed(&chunks::body(bytes, chunks, b"axml")?);
    let format = chunks::body(bytes, chunks, b"fmt ")?;
    let has_mask = bed.labels.is_empty() && endian.number(&format, 0..2) == Some(TAG_EXTENSIBLE);
    let mask = endian.number(&format, 20..24).filter(|_| has_mask);
    Ok(mask.map_or(bed, Speakers::from_mask))
}
