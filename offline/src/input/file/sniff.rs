//! Telling a file's format from its first bytes.

use super::bytes::{Bytes, Endian};
use crate::input::error::Fault;

/// Enough to see past the zeros that some taggers leave before the audio.
const HEAD_BYTES: u64 = 4096;
const ID3V1_BYTES: u64 = 128;
/// Enough for [`tag_len`].
pub(super) const TAG_HEADER_BYTES: usize = 32;
/// Careless taggers stack a few. The limit keeps a file of nothing else from taking long.
const MAX_ID3V2_TAGS: usize = 8;
/// How a Matroska or WebM file starts.
pub(super) const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Wave,
    Aiff,
    Caf,
    Flac,
    Ogg,
    Mp4,
    Matroska,
    Mpeg,
    Adts,
}

impl Container {
    /// Whether it is only a run of frames, with a signature so short that any file might have it.
    fn is_bare(self) -> bool {
        matches!(self, Self::Mpeg | Self::Adts)
    }
}

/// Finds the format, and narrows `bytes` to leave out ID3 tags.
pub(super) fn container(bytes: &mut Bytes) -> Result<Container, Fault> {
    skip_id3v2(bytes)?;
    let head = bytes.at(0, HEAD_BYTES)?;
    // An MP3 cut from a stream starts with part of a frame, so here the extension gets a say.
    let claims_mpeg = bytes.range.start > 0
        || bytes
            .path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("mp3"));
    let container = by_signature(&head)
        .or(claims_mpeg.then_some(Container::Mpeg))
        .ok_or(Fault::NotAudio)?;
    if container == Container::Flac || container.is_bare() {
        skip_id3v1(bytes)?;
    }
    Ok(container)
}

pub(super) fn by_signature(head: &[u8]) -> Option<Container> {
    let word = |start: usize| head.get(start..start + 4).unwrap_or_default();
    Some(match (word(0), word(4), word(8)) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, b"WAVE") => Container::Wave,
        (b"riff", ..) if word(24) == b"wave" => Container::Wave,
        (b"FORM", _, b"AIFF" | b"AIFC") => Container::Aiff,
        (b"caff", ..) => Container::Caf,
        (b"fLaC", ..) => Container::Flac,
        (b"OggS", ..) => Container::Ogg,
        (MATROSKA, ..) => Container::Matroska,
        (_, b"ftyp" | b"moov" | b"mdat", _) | (b"\0\0\0\x08", b"wide", _) => Container::Mp4,
        _ => match head[head.iter().position(|&byte| byte != 0)?..] {
            [0xff, second, ..] if second & 0xf6 == 0xf0 => Container::Adts,
            // Layers II and III only: the sync word of layer I is also how UTF-16 text starts.
            [0xff, second, ..] if matches!(second & 0xe6, 0xe2 | 0xe4) => Container::Mpeg,
            _ => return None,
        },
    })
}

/// The length of the ID3 or APE tag that starts here, as between files that were joined.
pub(super) fn tag_len(head: &[u8]) -> Option<u64> {
    match *head {
        [b'T', b'A', b'G', ..] => Some(ID3V1_BYTES),
        _ if head.starts_with(b"APETAGEX") => {
            let is_header = head.get(23)? & 0x20 != 0;
            let body = Endian::Little.number(head, 12..16).filter(|_| is_header);
            Some(TAG_HEADER_BYTES as u64 + body.unwrap_or(0))
        }
        _ => id3v2_len(head),
    }
}

fn id3v2_len(head: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] = *head else {
        return None;
    };
    let body = [a, b, c, d]
        .iter()
        .fold(0, |size, &digit| size << 7 | u64::from(digit & 0x7f));
    Some(body + if flags & 0x10 == 0 { 10 } else { 20 })
}

fn skip_id3v2(bytes: &mut Bytes) -> Result<(), Fault> {
    for _ in 0..MAX_ID3V2_TAGS {
        let Some(len) = id3v2_len(&bytes.at(0, 10)?) else {
            break;
        };
        bytes.range.start += bytes.len().min(len);
    }
    Ok(())
}

fn skip_id3v1(bytes: &mut Bytes) -> Result<(), Fault> {
    if let Some(start) = bytes.len().checked_sub(ID3V1_BYTES)
        && bytes.at(start, 3)? == b"TAG"
    {
        bytes.range.end -= ID3V1_BYTES;
    }
    Ok(())
}
