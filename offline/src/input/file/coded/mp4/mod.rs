//! MP4, M4A and QuickTime files.

mod boxes;
mod edits;
mod fragments;
mod plain;

use std::io;
use std::ops::Range;

use self::boxes::{children, children_named, descend, field_after_dates, read_box};
use self::edits::Clock;
use super::demuxed::{Demuxed, audio_tracks, find_end};
use super::{Coding, Source, Survey, Surveys};
use crate::input::error::Fault;
use crate::input::file::Videos;
use crate::input::file::bytes::Bytes;
use crate::input::file::sniff::Container;

const MAX_FILE_BYTES: u64 = 1 << 48;
const BOX_HEADER_BYTES: u64 = 8;

/// Where each file starts, among files that were joined end to end.
pub(in crate::input::file) fn file_starts(bytes: &mut Bytes) -> io::Result<Vec<u64>> {
    let types = children_named(bytes, 0..bytes.len(), b"ftyp")?;
    let later = types.iter().skip(1);
    Ok(later.map(|body| body.start - BOX_HEADER_BYTES).collect())
}

/// Leaves `bytes` as long as the file claims to be. Told the truth about one that is cut short,
/// Symphonia would read none of its audio.
pub(super) fn survey(bytes: &mut Bytes, videos: Videos) -> Result<Surveys, Fault> {
    let mut file = bytes.reopen()?;
    bytes.range.end = bytes.range.start + claimed_len(&mut file)?;
    let whole = 0..file.len();
    let movie = descend(&mut file, whole, &[b"moov"])?;
    if movie.is_empty() {
        return Err(Fault::invalid(
            "it has no index, as when a recording is cut off",
        ));
    }
    let (mut sounds, mut has_video) = (Vec::new(), false);
    for (_, track) in children(&mut file, movie.clone())?
        .into_iter()
        .filter(|(id, _)| id == b"trak")
    {
        match read_box(&mut file, track.clone(), &[b"mdia", b"hdlr"])?.get(8..12) {
            Some(b"soun") => sounds.push(track),
            kind => has_video |= kind == Some(b"vide"),
        }
    }
    videos.admit(has_video && !sounds.is_empty())?;
    let survey_one = |track| survey_track(&mut file, bytes, movie.clone(), track);
    Ok(sounds.into_iter().map(survey_one).collect())
}

fn survey_track(
    file: &mut Bytes,
    as_claimed: &Bytes,
    movie: Range<u64>,
    track: Range<u64>,
) -> Result<Survey, Fault> {
    let container = Container::Mp4;
    let track_id =
        field_after_dates(&read_box(file, track.clone(), &[b"tkhd"])?).unwrap_or(0) as u32;
    let tables = descend(file, track.clone(), &[b"mdia", b"minf", b"stbl"])?;
    let ticks_per_s = field_after_dates(&read_box(file, track.clone(), &[b"mdia", b"mdhd"])?);
    let description = read_box(file, tables.clone(), &[b"stsd"])?;
    let (coding, listed) = match plain::coding(&description, ticks_per_s.unwrap_or(0))? {
        Some(coding) => {
            let listed = plain::list(file, tables.clone(), &coding)?;
            (coding, listed)
        }
        None => {
            let mut known = audio_tracks(as_claimed, container)?.into_iter();
            let found = known.find(|(id, _)| *id == track_id);
            (
                Coding::new(found.ok_or_else(|| Fault::unsupported("its codec"))?.1)?,
                None,
            )
        }
    };
    let (mut timing, mut pauses) = edits::timing(file, movie.clone(), track.clone(), &coding)?;
    let has_fragments = !children_named(file, 0..file.len(), b"moof")?.is_empty();
    if has_fragments {
        // The header was written before the fragments, so its length may be only that of the first.
        timing.end = None;
    }
    if has_fragments && pauses.is_empty() {
        let clock = Clock {
            ticks_per_s: ticks_per_s.unwrap_or(0),
            sample_rate_hz: coding.sample_rate_hz(),
        };
        pauses = fragments::pauses(file, movie, tables, track_id, clock)?;
    }
    let (source, last) = match listed.filter(|_| !has_fragments) {
        Some((table, last)) => (Source::Listed(table), last),
        None => {
            let open = || {
                Demuxed::open(
                    as_claimed.reopen()?,
                    container,
                    track_id,
                    coding.sample_rate_hz(),
                )
            };
            (
                Source::Demuxed {
                    container,
                    track_id,
                },
                find_end(open, timing.end)?,
            )
        }
    };
    let mut survey = Survey::new(source, coding, timing, last);
    // The index lists every packet, so none can go missing unnoticed.
    (survey.pauses, survey.is_complete) = (pauses, true);
    survey
        .tags
        .set_title(&read_box(file, track, &[b"udta", b"name"])?);
    Ok(survey)
}

fn claimed_len(bytes: &mut Bytes) -> io::Result<u64> {
    let boxes = children(bytes, 0..MAX_FILE_BYTES)?;
    let audio = boxes
        .iter()
        .filter(|(id, body)| id == b"mdat" && body.end < MAX_FILE_BYTES);
    Ok(audio.map(|(_, body)| body.end).fold(bytes.len(), u64::max))
}
