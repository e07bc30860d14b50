//! Deciding: the input gains and the faders.

use crate::dsp::smoothing::{approach, share_per_step};
use crate::time::HOP_S;
use crate::units::{db_to_gain, gain_to_db};

const OVERLOAD_STEP_DB: f32 = 3.0;
/// One overload lasts about this long. Only what exceeds full scale after it is another.
const OVERLOAD_S: f32 = 0.1;
/// How fast a new track's fader comes up, and the others make room.
const ENTRY_S: f32 = 0.03;
/// A fader moves this fast at first, and more slowly as its histogram fills.
const QUICKEST_S: f32 = 0.3;
const SLOWEST_S: f32 = 3.0;

/// Starts at unity, and drops at each overload.
#[derive(Clone, Copy, Default)]
pub struct InputGain {
    pub cut_db: f32,
    overload_left_s: f32,
}

impl InputGain {
    pub fn gain(&self) -> f32 {
        db_to_gain(-self.cut_db)
    }

    /// Takes one hop's peak, from before this gain.
    pub fn add_hop(&mut self, peak: f32) {
        self.overload_left_s = (self.overload_left_s - HOP_S).max(0.0);
        if peak > 1.0 && self.overload_left_s == 0.0 && peak * self.gain() > 1.0 {
            self.cut_db += OVERLOAD_STEP_DB;
            self.overload_left_s = OVERLOAD_S;
        }
    }
}

/// One fader, before cross-normalisation. Its range ends at 0 dB.
#[derive(Clone, Copy, Default)]
pub struct Fader {
    position_db: f32,
    /// 0 for an input that has carried nothing, which takes no share of the total gain.
    presence: f32,
    pub is_out_of_range: bool,
}

impl Fader {
    /// Moves towards the position that brings `loudness` to `mean_loudness`, less the headroom.
    pub fn follow(&mut self, loudness: f32, mean_loudness: f32, headroom: f32, heard_s: f32) {
        let wanted = headroom * mean_loudness / loudness;
        self.is_out_of_range = wanted > 1.0 + f32::EPSILON;
        let wanted_db = gain_to_db(wanted.min(1.0));
        let share = share_per_step(HOP_S, heard_s.clamp(QUICKEST_S, SLOWEST_S));
        approach(
            &mut self.position_db,
            wanted_db,
            if self.presence > 0.0 { share } else { 1.0 },
        );
    }

    /// Takes the position of a track of mean loudness, while its own is unknown.
    pub fn wait(&mut self, headroom: f32) {
        self.follow(1.0, 1.0, headroom, 0.0);
    }

    pub fn enter(&mut self, is_present: bool) {
        approach(
            &mut self.presence,
            f32::from(is_present),
            share_per_step(HOP_S, ENTRY_S),
        );
    }

    pub fn gain(&self) -> f32 {
        self.presence * db_to_gain(self.position_db)
    }
}
