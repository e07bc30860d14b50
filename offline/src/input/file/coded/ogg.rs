//! Ogg, as in RFC 3533. It states no length, so only its pages can tell whether it is whole.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::{Surveys, demuxed};
use crate::input::error::Fault;
use crate::input::file::Videos;
use crate::input::file::bytes::{Bytes, Endian, Window, after};
use crate::input::file::sniff::Container;

const SIGNATURE: &[u8] = b"OggS\0";
/// The signature, and the flags of a stream's first page.
pub const FIRST_PAGE: &[u8] = b"OggS\0\x02";
const FIRST_PAGES_BYTES: u64 = 8192;
const HEADER_BYTES: usize = 27;
const MAX_SEGMENTS: usize = 255;
const MAX_PAGE_BYTES: u64 = 65_307;
const FLAGS: usize = 5;
const LAST_PAGE_FLAG: u8 = 4;
const SERIAL_NUMBER: Range<usize> = 14..18;
const SEQUENCE_NUMBER: Range<usize> = 18..22;
const CHECKSUM: Range<usize> = 22..26;

/// Which of these first pages start a link. Streams that play at once have theirs side by side.
pub(in crate::input::file) fn link_starts(
    bytes: &mut Bytes,
    first_pages: Vec<u64>,
) -> io::Result<Vec<u64>> {
    let (mut starts, mut end) = (Vec::new(), None);
    for start in first_pages {
        if end != Some(start) {
            starts.push(start);
        }
        let header = bytes.at(start, (HEADER_BYTES + MAX_SEGMENTS) as u64)?;
        end = page_len(&header).map(|len| start + len as u64);
    }
    Ok(starts)
}

pub(super) fn survey(bytes: &mut Bytes, videos: Videos) -> Result<Surveys, Fault> {
    // Each stream's first page is short, and they all come first.
    let head = bytes.at(0, FIRST_PAGES_BYTES)?;
    let headers = head
        .windows(HEADER_BYTES)
        .filter(|header| header.starts_with(SIGNATURE));
    let firsts = headers.take_while(|header| header.starts_with(FIRST_PAGE));
    let serials: Vec<u32> = firsts.map(|it| field(it, SERIAL_NUMBER)).collect();
    videos.admit(serials.len() > 1 && after(&head, b"\x80theora").is_some())?;

    let mut surveys = demuxed::survey(bytes, Container::Ogg, &serials)?;
    let is_complete = has_every_page(&mut Window::new(bytes.reopen()?))?;
    let is_finished = is_finished(bytes, &serials)?;
    for survey in surveys.iter_mut().flatten() {
        survey.is_complete = is_complete;
        // With a pause in its last page, a whole stream has fewer frames than its clock says.
        survey.is_cut_short = !is_finished || survey.is_cut_short && !is_complete;
    }
    Ok(surveys)
}

fn field(header: &[u8], place: Range<usize>) -> u32 {
    Endian::Little.number(header, place).unwrap_or(0) as u32
}

/// The header ends with the number of segments, whose lengths come next.
fn page_len(page: &[u8]) -> Option<usize> {
    let count = usize::from(*page.get(HEADER_BYTES - 1)?);
    let lengths = page.get(HEADER_BYTES..HEADER_BYTES + count)?;
    Some(HEADER_BYTES + count + lengths.iter().map(|&len| usize::from(len)).sum::<usize>())
}

/// Whether no page is missing or spoiled, up to where the file ends.
fn has_every_page(window: &mut Window) -> io::Result<bool> {
    let (mut position, mut sequence_numbers) = (0, HashMap::new());
    while let Some(len) = page_len(window.at(position, HEADER_BYTES + MAX_SEGMENTS)?) {
        let page = window.at(position, len)?;
        if page.len() < len {
            break;
        }
        let mut checksum = Crc32::new(0);
        for bytes in [&page[..CHECKSUM.start], &[0; 4], &page[CHECKSUM.end..]] {
            checksum.process_buf_bytes(bytes);
        }
        let number = field(page, SEQUENCE_NUMBER);
        let earlier = sequence_numbers.insert(field(page, SERIAL_NUMBER), number);
        let is_sound = page.starts_with(SIGNATURE) && checksum.crc() == field(page, CHECKSUM);
        if !is_sound || earlier.is_some_and(|earlier| earlier.wrapping_add(1) != number) {
            return Ok(false);
        }
        position += len as u64;
    }
    Ok(true)
}

/// Whether it ends with the whole last page of one of its streams.
fn is_finished(bytes: &mut Bytes, serials: &[u32]) -> io::Result<bool> {
    let tail = bytes.at(bytes.len().saturating_sub(MAX_PAGE_BYTES), MAX_PAGE_BYTES)?;
    let last = tail
        .windows(HEADER_BYTES)
        .rposition(|header| header.starts_with(SIGNATURE));
    Ok(last.map(|start| &tail[start..]).is_some_and(|page| {
        serials.contains(&field(page, SERIAL_NUMBER))
            && page[FLAGS] & LAST_PAGE_FLAG != 0
            && page_len(page).is_some_and(|len| len <= page.len())
    }))
}
