//! The pauses between the fragments of an MP4 file, as in ISO/IEC 14496-12.
//!
//! Each fragment states when it starts. Symphonia lays them end to end.

use std::io;
use std::ops::Range;

use super::boxes::{children_named, descend, read_box};
use super::edits::Clock;
use crate::input::file::bytes::{Bytes, Endian};
use crate::input::file::coded::pauses::{Pause, Pauses};

/// The flags of a fragment's header, each of which adds a field.
const HAS_BASE_OFFSET: u64 = 0x1;
const HAS_DESCRIPTION: u64 = 0x2;
const HAS_USUAL_DURATION: u64 = 0x8;
/// The flags of a run that add a field of four bytes to its header, and to each of its samples.
const RUN_FIELDS: u64 = 0x5;
const SAMPLE_FIELDS: u64 = 0xf00;
const HAS_DURATIONS: u64 = 0x100;

/// `tables` is the body of the track's `stbl` box, which may list samples before the fragments.
pub(super) fn pauses(
    file: &mut Bytes,
    movie: Range<u64>,
    tables: Range<u64>,
    track_id: u32,
    clock: Clock,
) -> io::Result<Pauses> {
    let is_ours = |header: &[u8]| number(header, 4..8) == u64::from(track_id);
    let extension = descend(file, movie, &[b"mvex"])?;
    let mut usual_ticks = 0;
    for defaults in children_named(file, extension, b"trex")? {
        let defaults = read_box(file, defaults, &[])?;
        if is_ours(&defaults) {
            usual_ticks = number(&defaults, 12..16);
        }
    }
    let listed = read_box(file, tables, &[b"stts"])?;
    let rows = listed.get(8..).unwrap_or_default().chunks_exact(8);
    let durations = rows.map(|row| number(row, 0..4) * number(row, 4..8));
    let mut stored_ticks = durations.fold(0, u64::saturating_add);

    let (mut pauses, mut first_delay) = (Vec::new(), None);
    for fragment in children_named(file, 0..file.len(), b"moof")? {
        for track in children_named(file, fragment, b"traf")? {
            let header = read_box(file, track.clone(), &[b"tfhd"])?;
            if !is_ours(&header) {
                continue;
            }
            if let Some(start_ticks) = start_ticks(&read_box(file, track.clone(), &[b"tfdt"])?) {
                let stored = clock.frames(stored_ticks);
                let delay = clock.frames(start_ticks) - stored;
                // A recording that was cut from a longer stream does not start at zero.
                let delay_frames = delay - *first_delay.get_or_insert(delay);
                pauses.push(Pause {
                    stored,
                    delay_frames,
                });
            }
            let usual_ticks = usual_duration(&header).unwrap_or(usual_ticks);
            for run in children_named(file, track, b"trun")? {
                let ticks = run_ticks(&read_box(file, run, &[])?, usual_ticks);
                stored_ticks = stored_ticks.saturating_add(ticks);
            }
        }
    }
    Ok(pauses.into_iter().collect())
}

fn number(body: &[u8], place: Range<usize>) -> u64 {
    Endian::Big.number(body, place).unwrap_or(0)
}

fn start_ticks(time: &[u8]) -> Option<u64> {
    Endian::Big.number(time, if *time.first()? == 1 { 4..12 } else { 4..8 })
}

fn usual_duration(header: &[u8]) -> Option<u64> {
    let has = |flag| number(header, 1..4) & flag != 0;
    let start = 8 + 8 * usize::from(has(HAS_BASE_OFFSET)) + 4 * usize::from(has(HAS_DESCRIPTION));
    has(HAS_USUAL_DURATION).then(|| number(header, start..start + 4))
}

fn run_ticks(run: &[u8], usual_ticks: u64) -> u64 {
    let (flags, count) = (number(run, 1..4), number(run, 4..8));
    if flags & HAS_DURATIONS == 0 {
        return count * usual_ticks;
    }
    let bytes_of = |fields: u64| 4 * (flags & fields).count_ones() as usize;
    let samples = run.get(8 + bytes_of(RUN_FIELDS)..).unwrap_or_default();
    let samples = samples.chunks_exact(bytes_of(SAMPLE_FIELDS));
    samples.map(|sample| number(sample, 0..4)).sum()
}
