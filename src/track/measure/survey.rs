//! A track's level over a whole recording, for the first of two passes.

use super::histogram::Histogram;
use super::level::{Level, MUSIC_LUFS};
use crate::units::{db_to_power, lufs_to_power};

/// The relative gate of ITU-R BS.1770.
const PROGRAMME_GATE_LU: f32 = 10.0;
/// Its absolute gate is replaced by one this far under the loudest moments, so that the result does
/// not depend on how hot the track was recorded.
const SILENCE_GATE_LU: f32 = 45.0;
/// A part that plays rarely is judged by what comes this close to its loudest moments. The standard
/// gate would let in its spill, which fills nearly all of the time.
const RARE_GATE_LU: f32 = 8.0;
/// Hits that stand this far over the median are the instrument, and not more spill.
const STANDS_OUT_LU: f32 = 6.0;

/// Every 400 ms block of a recording.
#[derive(Clone, Default)]
pub struct Survey(Histogram);

impl Survey {
    pub fn add(&mut self, momentary_power: f32) {
        self.0.add(momentary_power);
    }

    /// Whether its loud part is so short that it may have been a knock.
    pub fn is_brief(&self) -> bool {
        const KNOCK_BLOCKS: f32 = 8.0;
        self.0.gated(0.0, PROGRAMME_GATE_LU).count() < KNOCK_BLOCKS
    }

    /// The level of all that was heard, if anything was.
    pub fn level(&self, plays_rarely: bool) -> Option<Level> {
        let everything = self.0.above(0.0);
        if everything.count() == 0.0 {
            return None;
        }
        let top = everything.percentile(0.998);
        let playing = if plays_rarely {
            self.0.above(top * db_to_power(-RARE_GATE_LU))
        } else {
            self.0
                .gated(top * db_to_power(-SILENCE_GATE_LU), PROGRAMME_GATE_LU)
        };
        let usual = playing.mean_power();
        let is_music = playing.percentile(0.9) > lufs_to_power(MUSIC_LUFS);
        let has_risen = top > everything.percentile(0.5) * db_to_power(STANDS_OUT_LU);
        Some(Level::surveyed(usual, top, is_music, has_risen))
    }
}
