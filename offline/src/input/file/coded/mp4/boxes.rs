//! The nested boxes that an MP4 or QuickTime file is made of.

use std::io;
use std::ops::Range;

use crate::input::file::bytes::{Bytes, Endian};

/// The limit keeps a file of nothing but empty boxes from taking long.
const MAX_BOXES: usize = 256;

/// The time scale in a movie's or a medium's header, or a track header's ID.
pub(super) fn field_after_dates(header: &[u8]) -> Option<u64> {
    let start = if *header.first()? == 1 { 20 } else { 12 };
    Endian::Big.number(header, start..start + 4)
}

pub(super) fn read_box(
    bytes: &mut Bytes,
    parent: Range<u64>,
    path: &[&[u8; 4]],
) -> io::Result<Vec<u8>> {
    let body = descend(bytes, parent, path)?;
    bytes.at(body.start, body.end - body.start)
}

/// The body of a nested box, or an empty range.
pub(super) fn descend(
    bytes: &mut Bytes,
    parent: Range<u64>,
    path: &[&[u8; 4]],
) -> io::Result<Range<u64>> {
    path.iter().try_fold(parent, |parent, wanted| {
        let child = children(bytes, parent)?
            .into_iter()
            .find(|(id, _)| id == *wanted);
        Ok(child.map_or(0..0, |(_, body)| body))
    })
}

/// The bodies of all the boxes with this ID, however many boxes there are.
pub(super) fn children_named(
    bytes: &mut Bytes,
    mut rest: Range<u64>,
    wanted: &[u8; 4],
) -> io::Result<Vec<Range<u64>>> {
    let mut bodies = Vec::new();
    loop {
        let boxes = children(bytes, rest.clone())?;
        let Some((_, last)) = boxes.last() else {
            return Ok(bodies);
        };
        rest.start = last.end;
        let named = boxes.into_iter().filter(|(id, _)| id == wanted);
        bodies.extend(named.map(|(_, body)| body));
    }
}

/// The first boxes in `rest`, with their IDs.
pub(super) fn children(
    bytes: &mut Bytes,
    mut rest: Range<u64>,
) -> io::Result<Vec<([u8; 4], Range<u64>)>> {
    let mut boxes = Vec::new();
    while boxes.len() < MAX_BOXES && !rest.is_empty() {
        let header = bytes.at(rest.start, 16)?;
        let Some(&[a, b, c, d]) = header.get(4..8) else {
            break;
        };
        let (header_bytes, size) = match Endian::Big.number(&header, 0..4) {
            Some(1) => (16, Endian::Big.number(&header, 8..16).unwrap_or(0)),
            Some(0) | None => (8, u64::MAX),
            Some(size) => (8, size),
        };
        let body = rest.start + header_bytes..rest.start.saturating_add(size).min(rest.end);
        if body.start > body.end {
            break;
        }
        rest.start = body.end;
        boxes.push(([a, b, c, d], body));
    }
    Ok(boxes)
}
