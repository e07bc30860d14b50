//! Feedback-safe: keeps the total gain from the inputs to the output under a bound.
//!
//! A loop through loudspeakers and microphones is stable while its gain stays under one at every
//! frequency. Every stage declares the most that it can give, so it is enough to bound their sum.

use super::member::Member;
use crate::master::MasterControls;
use crate::messages::TrackSummary;
use crate::time::HOP_S;
use crate::units::{db_to_gain, gain_to_db};

/// The cut deepens at once, as it must, and lets go at this rate.
const RELEASE_DB_PER_S: f32 = 12.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Safety {
    pub cut_db: f32,
}

impl Safety {
    pub fn enforce(
        &mut self,
        bound_db: Option<f32>,
        tracks: &[TrackSummary],
        members: &[Member],
        master: &mut MasterControls,
    ) {
        self.cut_db = (self.cut_db - RELEASE_DB_PER_S * HOP_S).max(0.0);
        let Some(bound_db) = bound_db else { return };
        let (mut total, mut shared_power, mut plain_total) = (0.0, 0.0, 0.0);
        for (track, member) in tracks.iter().zip(members) {
            match member.share.is_some() {
                true => shared_power += track.strip.greatest_gain.powi(2),
                false => total += track.strip.greatest_gain,
            }
            plain_total += f32::from(track.has_signal) * track.strip.plain_gain;
        }
        // However the shares fall, their sum is no more than this. So the cut does not move with them.
        total += f32::sqrt(shared_power);
        self.cut_db = self.cut_db.max(gain_to_db(total) - bound_db);
        if master.limiter_depth == 1.0 {
            let room = db_to_gain(bound_db) * (1.0 - master.mix_gain);
            master.plain_gain = master.plain_gain.min(room / plain_total.max(1.0));
        }
    }
}
