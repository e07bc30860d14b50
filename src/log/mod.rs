//! What one track held at each place on the host's timeline.
//!
//! The audio thread writes a [`TrackLog`] while a planner reads it, and the first never waits: the frames are
//! atomics, in a fixed room. Whatever was played last at a place is what counts, so loops, jumps and
//! the order of the parts make no difference.

mod entry;
mod kin;
mod logger;

pub use entry::{Entry, Remarks};
pub use kin::{Kin, MOST_KIN};
pub use logger::{Logger, SongHop, Visit};

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, fence};
use std::sync::{Mutex, OnceLock};

use crate::measure::FRAMES_PER_S;
use crate::saved::v2;
use kin::Kinship;

/// A log holds any 27 minutes of the timeline. A frame takes the room of one that many frames away.
pub const MOST_FRAMES: usize = 1 << 14;
const MOST_SECONDS: usize = MOST_FRAMES / 8;

const WORDS: usize = size_of::<Entry>() / size_of::<u32>();
/// No place has this tag.
const EMPTY: u32 = 0;

/// One frame. Its tag says which, and is [`EMPTY`] while the words are being written.
#[derive(Default)]
struct Slot {
    tag: AtomicU32,
    words: [AtomicU32; WORDS],
}

impl Slot {
    fn read(&self) -> Option<(i32, Entry)> {
        let tag = self.tag.load(Acquire);
        if tag == EMPTY {
            return None;
        }
        let words = self.words.each_ref().map(|word| word.load(Relaxed));
        fence(Acquire);
        (self.tag.load(Relaxed) == tag).then(|| (place_of(tag), bytemuck::cast(words)))
    }

    fn write(&self, frame: i32, entry: Entry) {
        self.tag.store(EMPTY, Relaxed);
        fence(Release);
        for (word, value) in self
            .words
            .iter()
            .zip(bytemuck::cast::<_, [u32; WORDS]>(entry))
        {
            word.store(value, Relaxed);
        }
        self.tag.store(tag_of(frame), Release);
    }
}

fn tag_of(place: i32) -> u32 {
    (place ^ i32::MIN).cast_unsigned()
}

fn place_of(tag: u32) -> i32 {
    tag.cast_signed() ^ i32::MIN
}

struct Room {
    slots: Box<[Slot]>,
    /// The tags of the seconds in which Freeze met audio that is not in the slots.
    doubts: Box<[AtomicU32]>,
}

impl Room {
    fn clear(&self) {
        let tags = self.slots.iter().map(|slot| &slot.tag);
        tags.chain(&self.doubts)
            .for_each(|tag| tag.store(EMPTY, Relaxed));
    }
}

/// One track's log. Frames and seconds are counted from the start of the timeline.
#[derive(Default)]
pub struct TrackLog {
    room: OnceLock<Room>,
    /// Counts the frames that were played into it.
    heard: AtomicU64,
    /// Counts the times that all of it was replaced.
    edition: AtomicU64,
    /// The latest [`Visit`].
    visit: AtomicU8,
    pub(crate) kinship: Kinship,
    /// What riding has learned of the track. An audio thread only tries the lock.
    ridden: Mutex<v2::TrackRecord>,
}

impl TrackLog {
    /// Makes its room, 650 kB. Until then nothing is logged. This allocates, once.
    pub(crate) fn open(&self) {
        self.room.get_or_init(|| {
            let room = Room {
                slots: (0..MOST_FRAMES).map(|_| Slot::default()).collect(),
                doubts: (0..MOST_SECONDS).map(|_| AtomicU32::default()).collect(),
            };
            // The system gives zeroed memory only once it is written to, and the audio thread must not wait for that.
            room.clear();
            room
        });
    }

    /// Notes a frame that has just been played.
    fn write(&self, frame: i32, entry: Entry) -> Option<Visit> {
        let slot = &self.room.get()?.slots[frame as usize % MOST_FRAMES];
        let visit = match slot.read() {
            Some((place, before)) if place == frame => Visit::of(&before, &entry),
            // A transport that is left rolling must not wipe the song.
            Some((_, other)) if entry.is_silent() && !other.is_silent() => return None,
            _ => Visit::First,
        };
        slot.write(frame, entry);
        self.doubt(frame, false);
        self.visit.store(visit as u8, Relaxed);
        self.heard.fetch_add(1, Release);
        Some(visit)
    }

    /// Notes whether the audio at a frame was found to be other than the log has it.
    pub(crate) fn doubt(&self, frame: i32, is_doubted: bool) {
        let (Some(room), second) = (self.room.get(), frame.div_euclid(FRAMES_PER_S as i32)) else {
            return;
        };
        let (mark, tag) = (&room.doubts[second as usize % MOST_SECONDS], tag_of(second));
        if is_doubted || mark.load(Relaxed) == tag {
            mark.store(if is_doubted { tag } else { EMPTY }, Relaxed);
        }
    }

    /// The seconds in which it was, in order.
    pub(crate) fn doubted_seconds(&self) -> Vec<i32> {
        let marks = self.room.get().into_iter().flat_map(|room| &room.doubts);
        let tags = marks
            .map(|mark| mark.load(Relaxed))
            .filter(|tag| *tag != EMPTY);
        let mut seconds = Vec::from_iter(tags.map(place_of));
        seconds.sort_unstable();
        seconds
    }

    /// Every frame that it holds, in order.
    pub(crate) fn entries(&self) -> Vec<(i32, Entry)> {
        let slots = self.room.get().into_iter().flat_map(|room| &room.slots);
        let mut entries = Vec::from_iter(slots.filter_map(Slot::read));
        entries.sort_by_key(|(frame, _)| *frame);
        entries
    }

    /// Replaces all that it holds.
    pub(crate) fn replace(&self, entries: &[(i32, Entry)], kin: &[Kin], ridden: v2::TrackRecord) {
        if !entries.is_empty() {
            self.open();
        }
        if let Some(room) = self.room.get() {
            room.clear();
            for &(frame, entry) in entries {
                room.slots[frame as usize % MOST_FRAMES].write(frame, entry);
            }
        }
        self.kinship.replace(kin);
        if let Ok(mut record) = self.ridden.lock() {
            *record = ridden;
        }
        self.heard.store(entries.len() as u64, Relaxed);
        self.edition.fetch_add(1, Release);
    }

    /// Has `remember` bring up to date what riding has learned, unless a planner is reading that.
    pub(crate) fn note_ridden(&self, remember: impl FnOnce(&mut v2::TrackRecord)) {
        if let Ok(mut record) = self.ridden.try_lock() {
            remember(&mut record);
        }
    }

    pub(crate) fn ridden(&self) -> v2::TrackRecord {
        self.ridden.lock().map(|record| *record).unwrap_or_default()
    }

    /// It differs whenever the contents may.
    pub fn stamp(&self) -> Stamp {
        Stamp {
            edition: self.edition.load(Acquire),
            heard_frames: self.heard.load(Acquire),
        }
    }

    pub(crate) fn visit(&self) -> Visit {
        Visit::ALL[usize::from(self.visit.load(Relaxed)) % Visit::ALL.len()]
    }
}

/// Names the contents of a [`TrackLog`] at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// How often all of it has been replaced.
    pub edition: u64,
    /// How many frames have been put in since.
    pub heard_frames: u64,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sound(byte: u8) -> Entry {
        bytemuck::cast([byte; size_of::<Entry>()])
    }

    #[test]
    fn it_keeps_the_latest_frames_in_a_fixed_room() {
        let log = TrackLog::default();
        log.open();
        let frames = -5..3 * MOST_FRAMES as i32;
        frames
            .clone()
            .for_each(|frame| _ = log.write(frame, sound(100)));
        let kept = log.entries().into_iter().map(|(frame, _)| frame);
        assert!(kept.eq(frames.end - MOST_FRAMES as i32..frames.end));
    }

    #[test]
    fn hours_of_silence_do_not_wipe_the_song() {
        let log = TrackLog::default();
        log.open();
        for frame in 0..5 * MOST_FRAMES as i32 {
            log.write(frame, sound(if frame < 100 { 100 } else { 0 }));
        }
        let sounds = log.entries().into_iter().filter(|it| !it.1.is_silent());
        assert!(sounds.map(|(frame, _)| frame).eq(0..100));
    }

    #[test]
    fn a_reader_never_sees_half_of_a_frame() {
        let (slot, writes) = (Slot::default(), if cfg!(miri) { 50 } else { 200_000 });
        std::thread::scope(|scope| {
            scope.spawn(|| (0..writes).for_each(|frame| slot.write(frame, sound(frame as u8))));
            for (frame, entry) in (0..writes).filter_map(|_| slot.read()) {
                assert_eq!(entry, sound(frame as u8));
            }
        });
    }
}
