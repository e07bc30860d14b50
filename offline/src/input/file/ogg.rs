//! How an Ogg file ends. It states no length, so only its last page can tell whether it is whole.

use std::io;

use super::bytes::Bytes;

const HEADER_BYTES: usize = 27;
const MAX_PAGE_BYTES: u64 = 65_307;
const FLAGS: usize = 5;
const LAST_PAGE_FLAG: u8 = 4;
const SERIAL_NUMBER: std::ops::Range<usize> = 14..18;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Whole,
    CutShort,
    /// Another stream follows the first.
    Chained,
}

pub(super) fn ending(bytes: &mut Bytes) -> io::Result<Ending> {
    let first = bytes.at(0, HEADER_BYTES as u64)?;
    let tail = bytes.at(bytes.len().saturating_sub(MAX_PAGE_BYTES), MAX_PAGE_BYTES)?;
    let last = tail
        .windows(HEADER_BYTES)
        .rposition(|header| header.starts_with(b"OggS\0"));
    let Some((header, rest)) = last.map(|start| tail[start..].split_at(HEADER_BYTES)) else {
        return Ok(Ending::CutShort);
    };
    if header.get(SERIAL_NUMBER) != first.get(SERIAL_NUMBER) {
        return Ok(Ending::Chained);
    }
    // The header ends with the number of segments, whose lengths come next.
    let segments = rest.split_at_checked(header[HEADER_BYTES - 1].into());
    let is_whole = segments.is_some_and(|(lengths, body)| {
        lengths.iter().map(|&len| usize::from(len)).sum::<usize>() <= body.len()
    });
    Ok(if is_whole && header[FLAGS] & LAST_PAGE_FLAG != 0 {
        Ending::Whole
    } else {
        Ending::CutShort
    })
}
