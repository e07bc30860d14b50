//! What the rules have decided.

use serde::{Deserialize, Serialize};

use super::{
    balance, casting, compression, eq, fader, headroom, instrument, makeup, motors, pan, swing,
};
use crate::memory::stored;

/// What has been decided about one track, and is kept with a project.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    pub(super) guess: instrument::Guess,
    pub kinship: casting::Kinship,
    pub(super) company: balance::Company,
    pub fader: fader::Fader,
    /// The whole automatic gain, which a manual track keeps.
    #[serde(deserialize_with = "stored::decibels")]
    pub(super) automatic_db: f32,
    pub(super) place: pan::Place,
    pub(super) squeeze: compression::Squeeze,
    pub(super) tone: eq::Tone,
    pub(super) makeup: makeup::Makeup,
}

/// What has been decided about the mix as a whole, and is kept with a project.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MixPlan {
    pub swing: swing::Swing,
    pub stage: pan::Stage,
    pub(super) headroom: headroom::Headroom,
}

/// One track's plan, and what follows from it under the present settings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Track {
    pub plan: Plan,
    pub part: casting::Part,
    /// Where it should sit, from the working level.
    pub level_lu: f32,
    /// How far it was playing above its usual level in the last hop, if it had a say in the swing.
    pub(super) deviation_db: Option<f32>,
    /// The pre-amp's part of its gain, or 0 if that stage is off.
    pub preamp_db: f32,
    /// How far the user's limits have moved its gain.
    pub shortfall_db: f32,
    pub motors: motors::Motors,
}

impl Track {
    /// Takes up another plan. The controls glide to it from where they are.
    pub fn assume(&mut self, plan: Plan) {
        self.plan = plan;
        self.deviation_db = None;
    }
}
