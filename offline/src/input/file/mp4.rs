//! Where the audio in an M4A file starts and ends, which Symphonia does not say.
//!
//! Apple's encoders state their delay and padding in an `iTunSMPB` comment, and most others in an
//! edit list.

use std::io;
use std::ops::Range;

use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;

use super::bytes::{Bytes, Endian, after};
use super::coded::Timing;
use super::packets::Packets;

/// What Apple's specification says to assume when nothing is stated.
const APPLE_AAC_DELAY: i64 = 2112;
const FFMPEG_AAC_DELAY: i64 = 1024;
/// The boxes that we want are among the first few of their parent's.
const MAX_BOXES: usize = 64;
const MAX_FILE_BYTES: u64 = 1 << 48;

/// The length that the file should have. Told the truth about one that is cut short, Symphonia
/// would read none of its audio.
pub(super) fn claimed_len(bytes: &mut Bytes) -> io::Result<u64> {
    let boxes = children(bytes, 0..MAX_FILE_BYTES)?;
    let audio = boxes
        .iter()
        .filter(|(id, body)| id == b"mdat" && body.end < MAX_FILE_BYTES);
    Ok(audio.map(|(_, body)| body.end).fold(bytes.len(), u64::max))
}

pub(super) fn timing(bytes: &mut Bytes, packets: &Packets) -> io::Result<Timing> {
    let stored = packets
        .track
        .duration
        .map(|ticks| packets.to_frames(ticks.get().into()));
    let stored = stored.filter(|&frames| frames > 0);
    let movie = descend(bytes, 0..bytes.len(), &[b"moov"])?;
    let comments = read_box(bytes, movie.clone(), &[b"udta"])?;
    let edit = edit_list(bytes, movie, packets)?;
    let comment = itunes_comment(&comments, packets);

    // An edit list that trims nothing is often just a muxer's default.
    let trimming = edit.clone().filter(|edit| edit.origin != 0);
    let is_aac = packets.parameters.codec == CODEC_ID_AAC;
    let usual_delay = if after(&comments, b"Lavf").is_some() {
        FFMPEG_AAC_DELAY
    } else {
        APPLE_AAC_DELAY
    };
    let Some(Trim {
        origin,
        frames,
        tolerance,
    }) = trimming.or(comment).or(edit.filter(|_| !is_aac))
    else {
        return Ok(Timing {
            origin: if is_aac { usual_delay } else { 0 },
            end: stored,
            is_guess: is_aac,
        });
    };
    // The sample table's end is exact, so it wins unless the trim is clearly shorter.
    let end = Some(origin + frames)
        .filter(|&end| frames > 0 && stored.is_none_or(|stored| end + tolerance < stored));
    Ok(Timing {
        origin,
        end: end.or(stored),
        is_guess: false,
    })
}

/// The part of the stored audio to play.
#[derive(Clone)]
struct Trim {
    origin: i64,
    frames: i64,
    /// How far out `frames` may be, since an edit list often counts in milliseconds.
    tolerance: i64,
}

/// Hexadecimal fields: zero, the delay, the padding and the length.
fn itunes_comment(comments: &[u8], packets: &Packets) -> Option<Trim> {
    let value = after(after(comments, b"iTunSMPB")?, b"data")?.get(8..)?;
    let text = String::from_utf8_lossy(&value[..value.len().min(64)]).into_owned();
    let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    let frames = |index| Some(packets.to_frames(field(index)?.into()));
    Some(Trim {
        origin: frames(1)?,
        frames: frames(3)?,
        tolerance: 0,
    })
}

fn edit_list(bytes: &mut Bytes, movie: Range<u64>, packets: &Packets) -> io::Result<Option<Trim>> {
    let movie_ticks_per_s = field_after_dates(&read_box(bytes, movie.clone(), &[b"mvhd"])?);
    for (id, track) in children(bytes, movie)? {
        if &id == b"trak"
            && field_after_dates(&read_box(bytes, track.clone(), &[b"tkhd"])?)
                == Some(packets.track.id.into())
        {
            let list = read_box(bytes, track, &[b"edts", b"elst"])?;
            return Ok(
                movie_ticks_per_s.and_then(|ticks_per_s| read_edits(&list, ticks_per_s, packets))
            );
        }
    }
    Ok(None)
}

/// Follows a list of one edit, or of a pause and one edit. More would be a cut film, not a track.
fn read_edits(list: &[u8], movie_ticks_per_s: u64, packets: &Packets) -> Option<Trim> {
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let pause_time = u64::MAX >> (64 - 8 * width);
    let rate = u128::from(packets.sample_rate_hz);
    let to_frames = |ticks: u64| {
        Some(
            (u128::from(ticks) * rate)
                .checked_div(movie_ticks_per_s.into())?
                .min(1 << 56) as i64,
        )
    };
    let edits = list.get(8..)?.chunks_exact(2 * width + 4).map(|edit| {
        Some((
            to_frames(Endian::Big.number(edit, 0..width)?)?,
            Endian::Big.number(edit, width..2 * width)?,
        ))
    });
    let (pause, frames, time) = match edits.take(3).collect::<Option<Vec<_>>>()?[..] {
        [(frames, time)] if time != pause_time => (0, frames, time),
        [(pause, first), (frames, time)] if first == pause_time => (pause, frames, time),
        _ => return None,
    };
    let frames = if frames > 0 { pause + frames } else { 0 };
    Some(Trim {
        origin: packets.to_frames(time.into()) - pause,
        frames,
        tolerance: to_frames(1)? - 1,
    })
}

/// A movie header's time scale, or a track header's ID.
fn field_after_dates(header: &[u8]) -> Option<u64> {
    let start = if *header.first()? == 1 { 20 } else { 12 };
    Endian::Big.number(header, start..start + 4)
}

fn read_box(bytes: &mut Bytes, parent: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Vec<u8>> {
    let body = descend(bytes, parent, path)?;
    bytes.at(body.start, body.end - body.start)
}

/// The body of a nested box, or an empty range.
fn descend(bytes: &mut Bytes, parent: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Range<u64>> {
    path.iter().try_fold(parent, |parent, wanted| {
        let child = children(bytes, parent)?
            .into_iter()
            .find(|(id, _)| id == *wanted);
        Ok(child.map_or(0..0, |(_, body)| body))
    })
}

fn children(bytes: &mut Bytes, mut rest: Range<u64>) -> io::Result<Vec<([u8; 4], Range<u64>)>> {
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
