//! Where the audio in an MP4 track starts, pauses and ends, which Symphonia does not say.
//!
//! Apple's encoders state their delay and padding in an `iTunSMPB` comment, and most others in an
//! edit list.

use std::io;
use std::ops::Range;

use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;

use super::boxes::{field_after_dates, read_box};
use crate::input::file::bytes::{Bytes, Endian, after};
use crate::input::file::coded::demuxed::rescale;
use crate::input::file::coded::pauses::{Pause, Pauses};
use crate::input::file::coded::{Coding, Timing};

/// What Apple's specification says to assume when nothing is stated.
const APPLE_AAC_DELAY: i64 = 2112;
/// Far past any recording, and small enough to add to without overflow.
const LATEST_FRAME: i64 = 1 << 60;

pub(super) fn timing(
    bytes: &mut Bytes,
    movie: Range<u64>,
    track: Range<u64>,
    coding: &Coding,
) -> io::Result<(Timing, Pauses)> {
    let medium = read_box(bytes, track.clone(), &[b"mdia", b"mdhd"])?;
    let clock_of = |header: &[u8]| Clock {
        ticks_per_s: field_after_dates(header).unwrap_or(0),
        sample_rate_hz: coding.sample_rate_hz(),
    };
    let clock = clock_of(&medium);
    let movie_clock = clock_of(&read_box(bytes, movie.clone(), &[b"mvhd"])?);
    let stored = duration(&medium).map(|ticks| clock.frames(ticks));
    let comments = read_box(bytes, movie, &[b"udta"])?;
    let edits = read_edits(
        &read_box(bytes, track, &[b"edts", b"elst"])?,
        movie_clock,
        clock,
    );

    let (edit, pauses) = edits.unzip();
    let pauses = pauses.unwrap_or_default();

    let mut usual = Timing {
        end: stored,
        ..coding.usual_timing()
    };
    if coding.library_codec() == Some(CODEC_ID_AAC) && after(&comments, b"Lavf").is_none() {
        usual.origin = APPLE_AAC_DELAY;
    }
    // An edit list that trims nothing is often just a muxer's default.
    let trimming = edit.filter(|edit| edit.origin != 0);
    let trim = trimming
        .or(itunes_comment(&comments, clock))
        .or(edit.filter(|_| usual.origin == 0));
    let Some(Trim {
        origin,
        frames,
        tolerance,
    }) = trim
    else {
        return Ok((usual, pauses));
    };
    // The sample table's end is exact, so it wins unless the trim is clearly shorter.
    let end = Some(origin + frames)
        .filter(|&end| frames > 0 && stored.is_none_or(|stored| end + tolerance < stored));
    let timing = Timing {
        origin,
        end: end.or(stored),
        is_guess: false,
    };
    Ok((timing, pauses))
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub ticks_per_s: u64,
    pub sample_rate_hz: u32,
}

impl Clock {
    pub fn frames(self, ticks: u64) -> i64 {
        rescale(
            ticks.into(),
            self.sample_rate_hz.into(),
            self.ticks_per_s.into(),
        )
    }
}

/// The part of the stored audio to play.
#[derive(Clone, Copy)]
struct Trim {
    origin: i64,
    frames: i64,
    /// How far out `frames` may be, since an edit list often counts in milliseconds.
    tolerance: i64,
}

/// From a medium's header. A file in fragments leaves it at zero, or all ones.
fn duration(header: &[u8]) -> Option<u64> {
    let field = if *header.first()? == 1 {
        24..32
    } else {
        16..20
    };
    let is_known = |&ticks: &u64| ![0, u32::MAX.into(), u64::MAX].contains(&ticks);
    Endian::Big.number(header, field).filter(is_known)
}

/// Hexadecimal fields: zero, the delay, the padding and the length.
fn itunes_comment(comments: &[u8], clock: Clock) -> Option<Trim> {
    let value = after(after(comments, b"iTunSMPB")?, b"data")?.get(8..)?;
    let text = String::from_utf8_lossy(&value[..value.len().min(64)]).into_owned();
    let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    Some(Trim {
        origin: clock.frames(field(1)?),
        frames: clock.frames(field(3)?),
        tolerance: 0,
    })
}

/// Follows a list of edits that only trims the ends and makes pauses. One that cuts or reorders
/// the audio belongs to a film, and its track is played whole.
fn read_edits(list: &[u8], movie_clock: Clock, clock: Clock) -> Option<(Trim, Pauses)> {
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let pause_time = u64::MAX >> (64 - 8 * width);
    let tick_frames = movie_clock.frames(1);
    let (mut played, mut length, mut pieces) = (0_i64, 0, Vec::new());
    for edit in list.get(8..)?.chunks_exact(2 * width + 4) {
        let frames = movie_clock.frames(Endian::Big.number(edit, 0..width)?);
        let time = Endian::Big.number(edit, width..2 * width)?;
        if time != pause_time {
            let stored = clock.frames(time);
            pieces.push(Pause {
                stored,
                delay_frames: played - stored,
            });
            length = frames;
        }
        played = played
            .checked_add(frames)
            .filter(|&sum| sum < LATEST_FRAME)?;
    }
    let runs_on = |pair: &[Pause]| {
        pair[1].stored >= pair[0].stored
            && pair[1].delay_frames + tick_frames >= pair[0].delay_frames
    };
    if movie_clock.ticks_per_s == 0 || !pieces.windows(2).all(runs_on) {
        return None;
    }
    let origin = -pieces.first()?.delay_frames;
    let trim = Trim {
        origin,
        frames: if length > 0 {
            pieces.last()?.stored + length - origin
        } else {
            0
        },
        tolerance: tick_frames - 1,
    };
    let after_origin = |piece: Pause| Pause {
        delay_frames: piece.delay_frames + origin,
        ..piece
    };
    Some((trim, pieces.into_iter().map(after_origin).collect()))
}
