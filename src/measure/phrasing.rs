//! How a track's notes stand against each other, and how they end.

use super::histogram::Histogram;
use crate::conditions::Phase;
use crate::dsp::smoothing::{Average, fraction};
use crate::saved::{stored_as, v2};
use crate::units::{db_to_power, power_to_db};

/// The level is read this often, over the last 50 ms.
const HOPS_PER_READING: u8 = 5;
/// More than come in a round.
const MOST_WAITING: usize = 4;
/// A fall is taken over this many readings: a quarter of a second.
const FALL_READINGS: usize = 5;
/// It counts if it starts within 6 dB of the usual level. No more than 60 dB of it does.
const FALLS_FROM: f32 = 0.25;
const DEEPEST_FALL: f32 = 1e6;
/// The percentile that stands for the loudest notes, and for the deepest falls.
const TOP: f32 = 0.98;
/// What lies within 15 dB of this percentile is the performance.
const PERFORMANCE: (f32, f32) = (0.9, -15.0);
/// The figures are brought up to date once a second. Live, they look back about a minute.
const READINGS_PER_UPDATE: u32 = 20;
const KEPT_PER_UPDATE: f32 = 0.983;
/// So many readings say something, and so many are trusted in full.
const EVIDENCE: [f32; 2] = [40.0, 200.0];
const HORIZON_S: f32 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Phrasing {
    spread_db: Average,
    fall_db: Average,
}

stored_as!(Phrasing => v2::Phrasing { spread_db, fall_db });

impl Phrasing {
    /// How far its loudest tenths of a second stand over the median one. Compression narrows this,
    /// where the quiet end of the range is only the edges of the notes.
    pub fn spread_db(&self) -> Option<f32> {
        self.spread_db.get()
    }

    /// How far its deepest falls go in a quarter of a second. Reverb fills them in.
    pub fn fall_db(&self) -> Option<f32> {
        self.fall_db.get()
    }
}

/// The detectors that feed [`Phrasing`].
#[derive(Clone, Default)]
pub struct PhrasingMeter {
    sum: f32,
    hops: u8,
    /// How many have been counted since the last update.
    readings: u32,
    /// The latest readings, the newest first.
    past: [f32; FALL_READINGS],
    /// The level and the fall of the readings since its last turn. The histograms are seldom in the
    /// cache, and counting at once would have every track wait for them in the same block.
    waiting: [(f32, Option<f32>); MOST_WAITING],
    waiting_count: usize,
    levels: Histogram,
    /// Falls as power ratios, over [`DEEPEST_FALL`].
    falls: Histogram,
}

impl PhrasingMeter {
    /// Takes in one hop of playing, or of a gap in it, with the track's usual power.
    pub fn add_hop(&mut self, power: f32, usual: f32) {
        self.sum += power / f32::from(HOPS_PER_READING);
        self.hops = (self.hops + 1) % HOPS_PER_READING;
        if self.hops != 0 {
            return;
        }
        let (power, earlier) = (std::mem::take(&mut self.sum), self.past[FALL_READINGS - 1]);
        let fall = earlier / (power * DEEPEST_FALL).max(earlier);
        if self.waiting_count == MOST_WAITING {
            self.count_waiting();
        }
        self.waiting[self.waiting_count] = (
            power.midpoint(self.past[0]),
            (earlier > FALLS_FROM * usual).then_some(fall),
        );
        self.waiting_count += 1;
        self.past.rotate_right(1);
        self.past[0] = power;
    }

    fn count_waiting(&mut self) {
        for &(level, fall) in &self.waiting[..std::mem::take(&mut self.waiting_count)] {
            self.levels.add(level);
            fall.into_iter().for_each(|fall| self.falls.add(fall));
            self.readings += 1;
        }
    }

    /// Call it once a round, in the track's own turn: at the end of a hop, all would do it at once.
    pub fn update(&mut self, phrasing: &mut Phrasing, phase: Phase) {
        self.count_waiting();
        let Some(readings) = self.readings.checked_sub(READINGS_PER_UPDATE) else {
            return;
        };
        self.readings = readings;
        if phase != Phase::Surveying {
            self.levels.fade(KEPT_PER_UPDATE);
            self.falls.fade(KEPT_PER_UPDATE);
        }
        let least = self.levels.above(0.0).percentile(PERFORMANCE.0) * db_to_power(PERFORMANCE.1);
        let (levels, falls) = (self.levels.above(least), self.falls.above(0.0));
        // Histograms that have only begun must not overrule what was recalled.
        let weight_s = |count| fraction(count, EVIDENCE[0], EVIDENCE[1]).powi(2);
        let spread_db = power_to_db(levels.percentile(TOP)) - power_to_db(levels.percentile(0.5));
        let fall_db = power_to_db(falls.percentile(TOP) * DEEPEST_FALL);
        (phrasing.spread_db).add(spread_db, weight_s(levels.count()), HORIZON_S);
        (phrasing.fall_db).add(fall_db, weight_s(falls.count()), HORIZON_S);
    }
}
