//! How a track's playing stands against its rests. The expander goes by this.

use super::activity::CLOSES_AT;
use super::input::Reading;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};
use crate::time::HOP_S;
use crate::units::{db_to_power, power_ratio, power_to_db};

pub const HORIZON_S: f32 = 10.0;
/// The top fades by 1 dB for each minute of playing, so no accident counts for ever.
const TOP_FADE_PER_HOP: f32 = power_ratio(-HOP_S / 60.0);

/// Most stretches this long hold a backbeat. Their peaks are taken over the second time, which is longer
/// than a passage on the toms.
const BEAT_S: f32 = 1.0;
const PEAKS_HORIZON_S: f32 = 45.0;

/// Playing is within 6 dB of the usual level, and a rest 10 dB under it. The gate would not do to
/// tell them apart, since loud spill keeps it open.
const PLAYING_SHARE: f32 = power_ratio(-6.0);
const RESTING_SHARE: f32 = power_ratio(-10.0);
/// No hop pulls the level of the rests by more than this, so neither a breath nor a silence moves it far.
const MOST_PULL_DB: f32 = 6.0;
const QUIETEST_START_DB: f32 = -80.0;
/// Less rest than this may be only the end of a note.
const KNOWN_S: f32 = 0.4;
/// The gate closes at least 8 dB over the rests, but is raised by no more than 4 dB.
const GATE_OVER_RESTS: f32 = power_ratio(8.0);
const MOST_GATE_LIFT: f32 = power_ratio(4.0);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contrast {
    /// The unweighted power of the loudest hop.
    top: f32,
    /// The power of the playing, without the lows.
    playing: Average,
    /// The K-weighted power of the rests.
    resting_db: Average,
    /// The power of the rests, without the lows, against the other tracks' envelope.
    spill_db: Average,
    /// The loudest hop of a usual second, unweighted. On a tom that is a stroke of another drum.
    peaks_db: Average,
    /// The loudest hop of the present second, and how long that has lasted.
    peak: f32,
    peak_s: f32,
}

stored_as!(Contrast => v2::Contrast { top, playing, resting_db, spill_db, peaks_db });

impl Contrast {
    /// Takes in one hop, with the K-weighted powers of the last 100 and 400 ms and the usual one,
    /// and the envelope of the `others`.
    pub fn add(
        &mut self,
        reading: &Reading,
        [fast, momentary, usual]: [f32; 3],
        others: f32,
        horizon_s: f32,
    ) {
        if fast > PLAYING_SHARE * usual {
            self.top *= TOP_FADE_PER_HOP;
            self.playing.add(reading.key_power, HOP_S, horizon_s);
        } else if momentary < RESTING_SHARE * usual {
            pull(&mut self.resting_db, power_to_db(fast), HOP_S, horizon_s);
            if others > 0.0 {
                pull(
                    &mut self.spill_db,
                    power_to_db(reading.key_power / others),
                    HOP_S,
                    horizon_s,
                );
            }
        }
        self.top = self.top.max(reading.mean_square);
        (self.peak, self.peak_s) = (self.peak.max(reading.mean_square), self.peak_s + HOP_S);
        if self.peak_s >= BEAT_S {
            if others > 0.0 {
                pull(
                    &mut self.peaks_db,
                    power_to_db(self.peak),
                    BEAT_S,
                    PEAKS_HORIZON_S.max(horizon_s),
                );
            }
            (self.peak, self.peak_s) = (0.0, 0.0);
        }
    }

    pub fn usual_peak(&self) -> Option<f32> {
        self.peaks_db.get().map(db_to_power)
    }

    /// How far to raise the thresholds of a gate that is set for `usual_power`, as a power ratio.
    pub fn gate_lift(&self, usual_power: f32) -> f32 {
        let least = GATE_OVER_RESTS * self.resting().unwrap_or(0.0);
        (least / (CLOSES_AT * usual_power).max(f32::MIN_POSITIVE)).clamp(1.0, MOST_GATE_LIFT)
    }

    /// The spill to expect while the other tracks' envelope is at `others`.
    pub fn spill(&self, others: f32) -> f32 {
        self.spill_db
            .get()
            .map_or(0.0, |db| db_to_power(db) * others)
    }

    pub fn top(&self) -> f32 {
        self.top
    }

    pub fn playing(&self) -> f32 {
        self.playing.value()
    }

    pub fn resting(&self) -> Option<f32> {
        (self.resting_db.weight_s() >= KNOWN_S).then(|| db_to_power(self.resting_db.value()))
    }
}

/// Moves `level_db` towards the median of what it is given.
fn pull(level_db: &mut Average, db: f32, step_s: f32, horizon_s: f32) {
    let so_far_db = level_db.get().unwrap_or(db.max(QUIETEST_START_DB));
    let db = db.clamp(so_far_db - MOST_PULL_DB, so_far_db + MOST_PULL_DB);
    level_db.add(db, step_s, horizon_s);
}
