//! Files that are several recordings end to end, as a stream's recorder or `cat` leaves them.
//!
//! Each recording is a link. It is probed as a file of its own, and the links are then joined.

use std::io;
use std::ops::Range;

use memchr::memmem;

use super::bytes::{Bytes, Endian, after};
use super::sniff::{self, Container};
use super::{AudioFile, coded};
use crate::input::error::Fault;

/// A search reads this much at a time.
const SEARCH_BYTES: u64 = 256 << 10;
/// Enough of a link's start to tell it from a signature that turned up by chance.
const HEAD_BYTES: u64 = 64;

/// The bytes of each link. Most files are one.
pub(super) fn links(bytes: &mut Bytes, container: Container) -> io::Result<Vec<Range<u64>>> {
    let mut starts = match container {
        Container::Wave | Container::Aiff => by_stated_sizes(bytes, container)?,
        Container::Mp4 => coded::mp4::file_starts(bytes)?,
        Container::Flac => search(bytes, b"fLaC", |head| {
            // The first block is always the stream's description, of 34 bytes.
            matches!(head[4..], [0 | 0x80, 0, 0, 34, ..])
        })?,
        Container::Ogg => {
            let pages = search(bytes, coded::ogg::FIRST_PAGE, |_| true)?;
            coded::ogg::link_starts(bytes, pages)?
        }
        Container::Matroska if !coded::matroska::is_one_segment(bytes)? => {
            search(bytes, sniff::MATROSKA, |head| {
                after(head, b"webm").or(after(head, b"matroska")).is_some()
            })?
        }
        // MP3 and ADTS have no header for the file. Their links are found among their frames.
        _ => Vec::new(),
    };
    starts.retain(|&start| start > 0);
    let bounds = [vec![0], starts, vec![bytes.len()]].concat();
    Ok(bounds.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

/// Joins each stream of the first link to the same stream of the others.
pub(super) fn join_streams(
    mut links: Vec<Result<Vec<Result<AudioFile, Fault>>, Fault>>,
) -> Result<Vec<Result<AudioFile, Fault>>, Fault> {
    let mut streams = Vec::from_iter(links.remove(0)?.into_iter().map(|first| vec![first]));
    // A recorder that was stopped in a new link's header leaves nothing there to read.
    let is_cut_short =
        (links.pop_if(|last| !last.as_ref().is_ok_and(|it| !it.is_empty()))).is_some();
    for link in links {
        let link = link?;
        if link.len() != streams.len() {
            return Err(Fault::unsupported(
                "a number of audio streams that changes midway",
            ));
        }
        for (stream, part) in streams.iter_mut().zip(link) {
            stream.push(part);
        }
    }
    let whole = |parts: Vec<_>| {
        let mut file = AudioFile::join(parts.into_iter().collect::<Result<_, _>>()?)?;
        file.is_cut_short |= is_cut_short;
        Ok(file)
    };
    Ok(streams.into_iter().map(whole).collect())
}

/// WAV and AIFF state their size in their first eight bytes, so the next link can only be there.
fn by_stated_sizes(bytes: &mut Bytes, container: Container) -> io::Result<Vec<u64>> {
    let (mut starts, mut start) = (Vec::new(), 0);
    loop {
        let head = bytes.at(start, HEAD_BYTES)?;
        if sniff::by_signature(&head) != Some(container) {
            return Ok(starts);
        }
        starts.push(start);
        let size = match &head[..4] {
            b"RIFF" => Endian::Little.number(&head, 4..8),
            b"RIFX" | b"FORM" => Endian::Big.number(&head, 4..8),
            _ => None,
        };
        let Some(size) = size else {
            return Ok(starts);
        };
        start += 8 + size;
    }
}

/// The places where `signature` starts some bytes that pass `is_head`.
fn search(
    bytes: &mut Bytes,
    signature: &[u8],
    is_head: impl Fn(&[u8]) -> bool,
) -> io::Result<Vec<u64>> {
    let (finder, mut places) = (memmem::Finder::new(signature), Vec::new());
    for start in (0..bytes.len()).step_by(SEARCH_BYTES as usize) {
        let block = bytes.at(start, SEARCH_BYTES + HEAD_BYTES)?;
        let head_at = |at: usize| &block[at..block.len().min(at + HEAD_BYTES as usize)];
        let found = finder.find_iter(&block).filter(|&at| is_head(head_at(at)));
        let found = found.map(|at| at as u64).filter(|&at| at < SEARCH_BYTES);
        places.extend(found.map(|at| start + at));
    }
    Ok(places)
}
