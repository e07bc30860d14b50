//! The parameters of one track.

use std::sync::Arc;

use mixwright::settings::OFFSET_DB;
use mixwright::{Role, TrackSettings};
use nice_plug::prelude::*;

use super::ChoiceParam;
use super::maker::Maker;
use crate::shared::{Flags, Parts};

/// The parameters of one track. Each ID is followed by the track's number, as in `mute_7`.
#[derive(Params)]
pub struct TrackParams {
    /// The role. `None` leaves it to the name, and then to the sound.
    #[id = "role"]
    pub role: ChoiceParam<Option<Role>>,
    /// Boosted and centred.
    #[id = "lead"]
    pub lead: BoolParam,
    /// A gain on top of the automatic one.
    #[id = "offset"]
    pub offset_db: FloatParam,
    /// Whether `pan` takes the place of the automatic position.
    #[id = "pan_override"]
    pub pan_override: BoolParam,
    /// The position while `pan_override` is on.
    #[id = "pan"]
    pub pan: FloatParam,
    /// Silences the track.
    #[id = "mute"]
    pub mute: BoolParam,
    /// Silences the tracks that are not soloed.
    #[id = "solo"]
    pub solo: BoolParam,
    /// Stops automating the level.
    #[id = "manual"]
    pub manual: BoolParam,
    /// Whether the polarity is inverted. `None` leaves it to the mixer.
    #[id = "polarity"]
    pub invert: ChoiceParam<Option<bool>>,
    /// Whether the track may be compressed.
    #[id = "compression"]
    pub compress: BoolParam,
    /// Whether the track may be equalised.
    #[id = "eq"]
    pub eq: BoolParam,
}

impl TrackParams {
    pub(crate) fn new(track: usize, changes: &Arc<Flags>) -> Self {
        let make = Maker {
            prefix: format!("Track {} ", track + 1),
            part: Parts::track(track),
            changes,
        };
        let usual = TrackSettings::default();
        Self {
            role: make.choice("role", usual.role),
            lead: make.switch("lead", usual.lead),
            offset_db: make.decibels("offset", usual.offset_db, OFFSET_DB),
            pan_override: make.switch("pan override", usual.pan.is_some()),
            pan: make.pan("pan"),
            mute: make.switch("mute", usual.mute),
            solo: make.switch("solo", usual.solo),
            manual: make.switch("manual", usual.manual),
            invert: make.choice("polarity", usual.invert),
            compress: make.switch("compression", usual.stages.compress),
            eq: make.switch("EQ", usual.stages.eq),
        }
    }

    /// Lays the present values over `settings`, which hold what the name and the rules say.
    pub(crate) fn settings(&self, mut settings: TrackSettings) -> TrackSettings {
        settings.role = self.role.value().0.or(settings.role);
        settings.lead = self.lead.value();
        settings.offset_db = self.offset_db.value();
        if self.pan_override.value() {
            settings.pan = Some(self.pan.value());
        }
        settings.mute = self.mute.value();
        settings.solo = self.solo.value();
        settings.manual = self.manual.value();
        settings.invert = self.invert.value().0;
        settings.stages.compress = self.compress.value();
        settings.stages.eq = self.eq.value();
        settings
    }
}
