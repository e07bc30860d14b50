//! The automatic master gain.
//!
//! It starts with room for a small band, and comes down for a bigger one or for peaks that keep
//! reaching the limiter. It barely comes back up, or it would flatten the song.

use super::member::Member;
use super::scene::Scene;
use crate::master::CEILING_DB;
use crate::messages::WORKING_LUFS;
use crate::saved::{stored_as, v2};
use crate::time::{HOP_S, ROUND_S};
use crate::units::{db_to_power, power_to_db};

/// Room for eight equal tracks, so that no entry in a small band moves the others.
const USUAL_DB: f32 = -9.0;
const LOWEST_DB: f32 = -48.0;
/// The loudness that a bigger band is brought down to, which leaves 17 dB for its peaks.
const LOUDEST_LUFS: f32 = -18.0;
/// How much of that is done in one round.
const CROWD_GLIDE: f32 = 0.3;
/// Each peak over the ceiling pushes for this long, at up to this rate. One alone costs 0.4 dB.
const PUSH_S: f32 = 0.2;
const FASTEST_PUSH_DB_PER_S: f32 = 2.0;
/// After this much playing with no push, the gain creeps back.
const CALM_S: f32 = 30.0;
const RECOVERY_DB_PER_S: f32 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Headroom {
    /// How far the gain is under the usual one.
    cut_db: f32,
    push_db_per_s: f32,
    since_push_s: f32,
}

stored_as!(Headroom => v2::Headroom { cut_db });

impl Headroom {
    pub fn gain_db(&self) -> f32 {
        (USUAL_DB - self.cut_db).clamp(LOWEST_DB, USUAL_DB)
    }

    /// Makes room for the tracks that are playing. Call it once a round.
    pub fn fit_band(&mut self, scene: &Scene, members: &[Member]) {
        let playing = members
            .iter()
            .enumerate()
            .filter(|(index, _)| scene.is_learning(*index));
        let power: f32 = playing
            .map(|(index, member)| db_to_power(member.blended_lu(scene, index)))
            .sum();
        let needed_db = (WORKING_LUFS + power_to_db(power) + USUAL_DB - LOUDEST_LUFS).max(0.0);
        if needed_db > self.cut_db {
            self.cut_db += (needed_db - self.cut_db) * CROWD_GLIDE;
            self.since_push_s = 0.0;
        } else if power > 0.0 {
            self.since_push_s = (self.since_push_s + ROUND_S).min(CALM_S);
            if self.since_push_s >= CALM_S {
                self.cut_db = (self.cut_db - RECOVERY_DB_PER_S * ROUND_S).max(needed_db);
            }
        }
    }

    /// Gives way to one hop's peak, taken before the output level and the limiter.
    pub fn meet_peak(&mut self, peak_db: f32) {
        let over_db = peak_db - CEILING_DB;
        if over_db > 0.0 {
            self.push_db_per_s = self
                .push_db_per_s
                .max((0.5 + 0.5 * over_db).min(FASTEST_PUSH_DB_PER_S));
            self.since_push_s = 0.0;
        }
        self.cut_db = (self.cut_db + self.push_db_per_s * HOP_S).min(USUAL_DB - LOWEST_DB);
        self.push_db_per_s =
            (self.push_db_per_s - FASTEST_PUSH_DB_PER_S * HOP_S / (2.0 * PUSH_S)).max(0.0);
    }
}
