//! How much louder a track is heard than K-weighting says.
//!
//! The track is heard at a level of this module's own choosing, and that level is moved until the
//! track has a nominal loudness. So the answer owes nothing to the faders that it will steer.

use super::FRAME_S;
use crate::dsp::smoothing::{Average, fraction};
use crate::loudness::hearing::{Integrator, sones_to_phons};
use crate::saved::{stored_as, v2};
use crate::units::{db_to_power, lufs_to_power};

/// About where one track sits in a finished mix.
const NOMINAL_LUFS: f32 = -24.0;
/// A typical instrument at that loudness has this many phons, less the full-scale level.
const NOMINAL_PHONS_UNDER_FULL_SCALE: f32 = 15.0;
/// Long enough to describe the instrument and not the note.
const HORIZON_S: f32 = 12.0;
/// The correction comes in between these times, once the first note no longer decides it.
const TRUSTED_S: [f32; 2] = [0.3, 1.5];
/// A whistle or a rumble would otherwise be raised until it took all the headroom.
const MOST_CORRECTION_DB: f32 = 15.0;
/// −120 dB. Under this there is nothing to learn from.
const LEAST_POWER: f32 = 1e-12;

/// What has been learned of how loud one track sounds. It holds for any sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HearingMemory {
    power: Average,
    /// The long-term loudness when the track was heard `lowered_db` under the nominal level.
    sones: Average,
    lowered_db: Average,
}

stored_as!(HearingMemory => v2::Hearing { power, sones, lowered_db });

#[derive(Clone, Copy)]
pub struct Calibration {
    pub memory: HearingMemory,
    integrator: Integrator,
    correction_db: f32,
}

impl Calibration {
    pub fn new(memory: HearingMemory, full_scale_spl_db: f32) -> Self {
        let mut calibration = Self {
            memory,
            integrator: Integrator::new(FRAME_S),
            correction_db: 0.0,
        };
        calibration.refresh(full_scale_spl_db);
        calibration
    }

    pub fn correction_db(&self) -> f32 {
        self.correction_db
    }

    /// Takes in the K-weighted power of a frame to learn from.
    pub fn add_power(&mut self, power: f32) {
        self.memory.power.add(power, FRAME_S, HORIZON_S);
    }

    /// The power gain at which to hear the track.
    pub fn nominal_gain(&self) -> f32 {
        let wanted = lufs_to_power(NOMINAL_LUFS) * db_to_power(-self.correction_db);
        match self.memory.power.value() {
            power if power > LEAST_POWER => wanted / power,
            _ => 0.0,
        }
    }

    /// Takes in the instantaneous loudness at that gain.
    pub fn add_sones(&mut self, sones: f32, full_scale_spl_db: f32) {
        let long_term = self.integrator.add(sones).long_term;
        self.memory.sones.add(long_term, FRAME_S, HORIZON_S);
        self.memory
            .lowered_db
            .add(self.correction_db, FRAME_S, HORIZON_S);
        self.refresh(full_scale_spl_db);
    }

    pub fn refresh(&mut self, full_scale_spl_db: f32) {
        let HearingMemory {
            sones, lowered_db, ..
        } = self.memory;
        let nominal_phons = full_scale_spl_db - NOMINAL_PHONS_UNDER_FULL_SCALE;
        let excess_db = sones_to_phons(sones.value()) - nominal_phons + lowered_db.value();
        let trust = fraction(sones.weight_s(), TRUSTED_S[0], TRUSTED_S[1]);
        self.correction_db = trust * excess_db.clamp(-MOST_CORRECTION_DB, MOST_CORRECTION_DB);
    }
}
