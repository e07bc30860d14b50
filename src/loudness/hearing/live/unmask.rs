//! How far one track gives way to the leads.

use super::FRAME_S;
use crate::dsp::smoothing::{Average, approach, share_per_step};
use crate::loudness::hearing::{THRESHOLD_SONES, sones_to_phons};
use crate::time::HOP_S;

/// Each track is also heard with this much of a cut, to learn how soon it would vanish.
pub const PROBE_CUT_DB: f32 = 6.0;
/// A track that takes less than this from the leads' loudness is left alone.
const HARMLESS_PHONS: f32 = 1.0;
/// The cut for each doubling of the harm beyond that.
const DB_PER_DOUBLING: f32 = 4.0;
const DEEPEST_CUT_DB: f32 = 9.0;
/// Masking is judged over a phrase. Any shorter, the backing would follow the words.
const PHRASE_S: f32 = 2.0;
/// A breath, or a bar's rest, changes nothing.
pub const BRIDGE_S: f32 = 2.5;
const GLIDE_S: f32 = 0.25;
/// Slow enough to pass for a fader move.
const RELEASE_DB_PER_S: f32 = 1.5;
/// How fast the amount control acts.
const AMOUNT_S: f32 = 0.1;

/// One frame's loudness, in sones.
pub struct Evidence {
    pub lead_in_quiet: f32,
    pub lead_against_track: f32,
    /// The track's own partial loudness, uncut and after [`PROBE_CUT_DB`].
    pub uncut: f32,
    pub probed: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Unmasker {
    lead_in_quiet: Average,
    lead_against_track: Average,
    uncut: Average,
    probed: Average,
    /// The cut at full amount: where it is heading, and where it is.
    wanted_db: f32,
    full_db: f32,
    amount: f32,
}

impl Unmasker {
    /// The cut, as a positive number.
    pub fn cut_db(&self) -> f32 {
        self.full_db * self.amount
    }

    /// Takes in a frame in which a lead plays.
    pub fn judge(&mut self, evidence: &Evidence) {
        self.lead_in_quiet
            .add(evidence.lead_in_quiet, FRAME_S, PHRASE_S);
        self.lead_against_track
            .add(evidence.lead_against_track, FRAME_S, PHRASE_S);
        self.uncut.add(evidence.uncut, FRAME_S, PHRASE_S);
        self.probed.add(evidence.probed, FRAME_S, PHRASE_S);
        self.wanted_db = self.needed_db().min(self.bearable_db()).min(DEEPEST_CUT_DB);
    }

    /// Lets the track return, once the leads have stopped.
    pub fn release(&mut self) {
        *self = Self {
            full_db: self.full_db,
            amount: self.amount,
            ..Self::default()
        };
    }

    /// Moves the cut on by one hop. While `is_frozen`, only the amount moves it.
    pub fn glide(&mut self, amount: f32, is_frozen: bool) {
        approach(&mut self.amount, amount, share_per_step(HOP_S, AMOUNT_S));
        if !is_frozen {
            let least_db = self.full_db - RELEASE_DB_PER_S * HOP_S;
            approach(
                &mut self.full_db,
                self.wanted_db,
                share_per_step(HOP_S, GLIDE_S),
            );
            self.full_db = self.full_db.max(least_db);
        }
    }

    fn needed_db(&self) -> f32 {
        let harm_phons = sones_to_phons(self.lead_in_quiet.value())
            - sones_to_phons(self.lead_against_track.value());
        DB_PER_DOUBLING * (harm_phons / HARMLESS_PHONS).max(1.0).log2()
    }

    /// The cut that would halve the track's own partial loudness, if it can spare that much.
    fn bearable_db(&self) -> f32 {
        let (uncut, probed) = (self.uncut.value(), self.probed.value());
        if 0.5 * uncut < THRESHOLD_SONES {
            return 0.0;
        }
        PROBE_CUT_DB / (uncut / probed).max(1.1).log2()
    }
}
