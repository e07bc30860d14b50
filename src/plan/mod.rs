//! One track's share of the plan of a song, as Freeze plays it. It is plain data, and needs no other track.

mod check;
mod playback;

pub use playback::{Playback, ReadyPlan};

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use crate::log::Entry;
use crate::measure::HOPS_PER_FRAME;
use crate::messages::Cue;
use crate::saved::v2;
use crate::units::{db_to_power, power_to_db};

const STEPS_PER_DB: f32 = 10.0;
/// The other tracks' power is told in whole decibels from here, twice a frame.
const LOWEST_OTHERS_DB: f32 = -150.0;

/// All that one track is to do in a song.
#[derive(Clone)]
pub struct TrackPlan {
    pub(crate) lanes: Arc<Lanes>,
    /// What the whole song shows of the track and of the mix. Its cue is the steady one.
    pub(crate) record: v2::TrackRecord,
    pub(crate) mix: v2::MixPlan,
    /// The ID of the track that hears the same sound.
    pub(crate) partner: Option<u64>,
    /// What a controller makes of all the records, for a track that has none to ask.
    pub(crate) targets: v2::Targets,
}

/// What changes as the song goes on. A frame is known by its index in `places`.
#[derive(Default)]
pub struct Lanes {
    /// The frames of the timeline that any track has heard, in order.
    pub places: Vec<i32>,
    /// What the track held at each.
    pub entries: Vec<Option<Entry>>,
    pub moments: Vec<Moment>,
    /// The parts of its cue that seldom change.
    pub cues: Vec<Cue>,
    /// The song's sections on the timeline.
    pub sections: Vec<v2::Section>,
}

/// One track's plan for one frame. Its layout is in users' projects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Moment {
    /// Its index in [`Lanes::cues`], with the low byte first.
    cue: [u8; 2],
    /// In tenths of a decibel. The band's level has steps twice as large.
    ride: i8,
    feature: i8,
    band: i8,
    /// How far all of its gain is from the steady one, in quarters of a decibel.
    moved: i8,
    /// How far it gives way to the lead at full amount, in tenths of a decibel.
    unmasking: u8,
    forward: u8,
    may_play: u8,
    others: [u8; 2],
}

impl Moment {
    /// The moment that has `cue`, whose seldom changing parts are at `index` in the table.
    pub fn new(cue: &Cue, index: u16) -> Self {
        let steps = |db: f32| (db * STEPS_PER_DB).round() as i8;
        Self {
            cue: index.to_le_bytes(),
            ride: steps(cue.ride_db),
            feature: steps(cue.feature_db),
            band: steps(0.5 * cue.band_db),
            forward: (cue.forward * f32::from(u8::MAX)).round() as u8,
            may_play: cue.may_play.into(),
            ..Self::default()
        }
    }

    /// Its cue, unless the table lacks the rest of that.
    pub fn cue(&self, table: &[Cue]) -> Option<Cue> {
        Some(Cue {
            ride_db: self.ride_db(),
            feature_db: f32::from(self.feature) / STEPS_PER_DB,
            band_db: 2.0 * f32::from(self.band) / STEPS_PER_DB,
            forward: f32::from(self.forward) / f32::from(u8::MAX),
            may_play: self.is_playing(),
            ..*table.get(usize::from(u16::from_le_bytes(self.cue)))?
        })
    }

    pub fn ride_db(&self) -> f32 {
        f32::from(self.ride) / STEPS_PER_DB
    }

    pub fn is_playing(&self) -> bool {
        self.may_play != 0
    }

    pub fn moved_db(&self) -> f32 {
        0.25 * f32::from(self.moved)
    }

    pub fn set_moved_db(&mut self, db: f32) {
        self.moved = (4.0 * db).round() as i8;
    }

    pub fn unmasking_db(&self) -> f32 {
        f32::from(self.unmasking) / STEPS_PER_DB
    }

    pub fn set_unmasking_db(&mut self, db: f32) {
        self.unmasking = (db * STEPS_PER_DB).round() as u8;
    }

    /// The most power that the other tracks have around one of its hops, without the lows.
    pub fn others_power(&self, hop: usize) -> f32 {
        match self.others[hop * self.others.len() / HOPS_PER_FRAME] {
            0 => 0.0,
            code => db_to_power(LOWEST_OTHERS_DB + f32::from(code)),
        }
    }

    pub fn set_others_powers(&mut self, powers: [f32; HOPS_PER_FRAME]) {
        let halves = powers.chunks(HOPS_PER_FRAME / self.others.len());
        for (code, powers) in self.others.iter_mut().zip(halves) {
            let most = powers.iter().copied().fold(0.0, f32::max);
            *code = (power_to_db(most) - LOWEST_OTHERS_DB).round() as u8;
        }
    }
}

impl Lanes {
    /// The index of a frame of the timeline, if any track has heard it.
    pub fn index_of(&self, frame: i32) -> Option<usize> {
        self.places.binary_search(&frame).ok()
    }
}
