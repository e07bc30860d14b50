//! What a player and its seat in the hub tell each other.

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use crate::master::OutputReading;
use crate::measure::LowSpectrum;
use crate::messages::{TrackSummary, TrackTargets};
use crate::saved::v2;
use crate::settings::{MixSettings, TrackSettings};
use crate::status::{MixStatus, TrackStatus};

/// No round is shorter.
const HOPS_PER_SPECTRUM: usize = 9;

/// One hop of one track.
#[derive(Clone, Copy)]
pub struct Report {
    /// Its number on the host's timeline.
    pub hop: i64,
    pub summary: TrackSummary,
    pub output: OutputReading,
    /// Whether the ring of spectra holds one for it.
    pub has_spectrum: bool,
}

/// All that a player goes by.
#[derive(Clone, Copy, Default)]
pub struct Word {
    /// Changes whenever the settings may have.
    pub edition: u64,
    pub mix: MixSettings,
    pub settings: TrackSettings,
    pub targets: TrackTargets,
    /// The targets' delay, at any sample rate.
    pub delay_s: f32,
    /// When in a round it takes its spectrum, so that not all do at once.
    pub turn: usize,
    /// All the tracks together, to match the plain sum by.
    pub output: OutputReading,
}

/// What a track has learned by itself, and how many times that had been replaced.
#[derive(Clone, Copy, Default)]
pub struct Lesson {
    pub loads: u64,
    pub record: v2::TrackRecord,
}

/// What a player shows and saves.
#[derive(Clone, Copy, Default)]
pub struct Standing {
    pub lesson: Lesson,
    pub track: TrackStatus,
    /// The meters, if it is on the master.
    pub master: Option<MixStatus>,
    pub has_played: bool,
}

pub struct PlayerEnds {
    pub reports: Producer<Report>,
    pub spectra: Producer<LowSpectrum>,
    pub standing: Input<Standing>,
    pub words: Output<Word>,
    pub lessons: Output<Lesson>,
}

pub struct SeatEnds {
    pub reports: Consumer<Report>,
    pub spectra: Consumer<LowSpectrum>,
    pub standing: Output<Standing>,
    pub words: Input<Word>,
    pub lessons: Input<Lesson>,
}

/// Both sides, with room for so many `hops`.
pub fn connect(hops: usize, word: &Word, lesson: Lesson) -> (PlayerEnds, SeatEnds) {
    let (reports, spectra) = (
        RingBuffer::new(hops),
        RingBuffer::new(hops / HOPS_PER_SPECTRUM + 1),
    );
    let standing = triple_buffer(&Standing {
        lesson,
        ..Standing::default()
    });
    let (words, lessons) = (triple_buffer(word), triple_buffer(&lesson));
    let player = PlayerEnds {
        reports: reports.0,
        spectra: spectra.0,
        standing: standing.0,
        words: words.1,
        lessons: lessons.1,
    };
    let seat = SeatEnds {
        reports: reports.1,
        spectra: spectra.1,
        standing: standing.1,
        words: words.0,
        lessons: lessons.0,
    };
    (player, seat)
}
