//! The parameters of the mix as a whole.

use std::ops::RangeInclusive;
use std::sync::Arc;

use mixwright::MixSettings;
use mixwright::settings::{
    FULL_SCALE_SPL_DB, Field, Gating, LEAD_BOOST_DB, LISTENING_PHONS, Learning, LoudnessModel,
    LoudnessWindow, Monitor, OUTPUT_DB, Preset, SPEED,
};
use nice_plug::prelude::*;

use super::ChoiceParam;
use super::maker::Maker;
use crate::shared::{Flags, Parts};

/// Where the width control starts when it takes over from the automatic width.
const MANUAL_WIDTH: f32 = 0.8;
const MAX_TOTAL_GAIN_DB: RangeInclusive<f32> = -60.0..=60.0;

/// The parameters of the mix as a whole. See [`MixSettings`] for what each does.
#[derive(Params)]
pub struct MixParams {
    /// The host's bypass: the plain sum.
    #[id = "bypass"]
    pub bypass: BoolParam,
    /// The style of mix.
    #[id = "preset"]
    pub preset: ChoiceParam<Preset>,
    /// Sound check, ride or freeze.
    #[id = "mode"]
    pub learning: ChoiceParam<Learning>,
    /// The plain sum, as loud as the mix.
    #[id = "compare"]
    pub compare: BoolParam,
    /// How far the leads stand out.
    #[id = "lead_boost"]
    pub lead_boost_db: FloatParam,
    /// Whether the width follows the size of the band.
    #[id = "auto_width"]
    pub auto_width: BoolParam,
    /// The width while `auto_width` is off.
    #[id = "width"]
    pub width: FloatParam,
    /// How fast the faders ride.
    #[id = "speed"]
    pub speed: FloatParam,
    /// The output level.
    #[id = "output"]
    pub output_db: FloatParam,
    /// The pre-amp stage.
    #[id = "preamps"]
    pub preamp: BoolParam,
    /// The fader stage.
    #[id = "faders"]
    pub fader: BoolParam,
    /// The compression stage.
    #[id = "compression"]
    pub compress: BoolParam,
    /// How much compression.
    #[id = "compression_amount"]
    pub compression_amount: FloatParam,
    /// The EQ stage.
    #[id = "eq"]
    pub eq: BoolParam,
    /// How much EQ.
    #[id = "eq_amount"]
    pub eq_amount: FloatParam,
    /// The panning stage.
    #[id = "panning"]
    pub pan: BoolParam,
    /// The automatic master gain.
    #[id = "auto_master"]
    pub auto_master: BoolParam,
    /// Which loudness estimate the faders follow.
    #[id = "window"]
    pub window: ChoiceParam<LoudnessWindow>,
    /// Where the gates' thresholds lie.
    #[id = "gating"]
    pub gating: ChoiceParam<Gating>,
    /// Whether the total gain is bounded.
    #[id = "feedback_safe"]
    pub feedback_safe: BoolParam,
    /// The bound while `feedback_safe` is on.
    #[id = "max_total_gain"]
    pub max_total_gain_db: FloatParam,
    /// What "equally loud" means.
    #[id = "loudness"]
    pub loudness: ChoiceParam<LoudnessModel>,
    /// How far the tracks that mask a lead give way to it.
    #[id = "unmask_amount"]
    pub unmask_amount: FloatParam,
    /// For the model of hearing: the sound level of a full-scale sine.
    #[id = "full_scale_spl"]
    pub full_scale_spl_db: FloatParam,
    /// For the model of hearing: how the sound reaches the ear.
    #[id = "field"]
    pub field: ChoiceParam<Field>,
    /// For ISO 226: the listening level.
    #[id = "listening_level"]
    pub listening_phons: FloatParam,
    /// For ISO 226: the track that measures the room's noise.
    #[id = "ambient_track"]
    pub ambient_track: ChoiceParam<Option<usize>>,
}

impl MixParams {
    pub(crate) fn new(changes: &Arc<Flags>) -> Self {
        let make = Maker {
            prefix: String::new(),
            part: Parts::MIX,
            changes,
        };
        let usual = MixSettings::default();
        Self {
            bypass: make.switch("Bypass", false).make_bypass(),
            preset: make.choice("Preset", usual.preset),
            learning: make.choice("Mode", usual.learning),
            compare: make.switch("Compare", false),
            lead_boost_db: make.decibels("Lead boost", usual.lead_boost_db, LEAD_BOOST_DB),
            auto_width: make.switch("Auto width", usual.width.is_none()),
            width: make.amount("Width", MANUAL_WIDTH),
            speed: make.factor("Speed", usual.speed, SPEED),
            output_db: make.decibels("Output", usual.output_db, OUTPUT_DB),
            preamp: make.switch("Pre-amps", usual.stages.preamp),
            fader: make.switch("Faders", usual.stages.fader),
            compress: make.switch("Compression", usual.stages.compress),
            compression_amount: make.amount("Compression amount", usual.compression_amount),
            eq: make.switch("EQ", usual.stages.eq),
            eq_amount: make.amount("EQ amount", usual.eq_amount),
            pan: make.switch("Panning", usual.stages.pan),
            auto_master: make.switch("Auto master", usual.auto_master),
            window: make.choice("Loudness window", usual.window),
            gating: make.choice("Gating", usual.gating),
            feedback_safe: make.switch("Feedback-safe", usual.max_total_gain_db.is_some()),
            max_total_gain_db: make.decibels("Max total gain", 0.0, MAX_TOTAL_GAIN_DB),
            loudness: make.choice("Loudness model", usual.loudness),
            unmask_amount: make.amount("Unmask amount", usual.unmask_amount),
            full_scale_spl_db: make.level(
                "Full-scale level",
                usual.full_scale_spl_db,
                FULL_SCALE_SPL_DB,
                " dB SPL",
            ),
            field: make.choice("Sound field", usual.field),
            listening_phons: make.level(
                "Listening level",
                usual.listening_phons,
                LISTENING_PHONS,
                " phon",
            ),
            ambient_track: make.choice("Ambient input", usual.ambient_track),
        }
    }

    /// The engine's settings for the present values.
    pub fn settings(&self) -> MixSettings {
        let mut settings = MixSettings::default();
        settings.preset = self.preset.value().0;
        settings.learning = self.learning.value().0;
        settings.monitor = self.monitor();
        settings.stages.preamp = self.preamp.value();
        settings.stages.fader = self.fader.value();
        settings.stages.compress = self.compress.value();
        settings.stages.eq = self.eq.value();
        settings.stages.pan = self.pan.value();
        settings.auto_master = self.auto_master.value();
        settings.lead_boost_db = self.lead_boost_db.value();
        settings.width = (!self.auto_width.value()).then(|| self.width.value());
        settings.speed = self.speed.value();
        settings.compression_amount = self.compression_amount.value();
        settings.eq_amount = self.eq_amount.value();
        settings.output_db = self.output_db.value();
        settings.window = self.window.value().0;
        settings.gating = self.gating.value().0;
        let bound_db = self.max_total_gain_db.value();
        settings.max_total_gain_db = self.feedback_safe.value().then_some(bound_db);
        settings.loudness = self.loudness.value().0;
        settings.unmask_amount = self.unmask_amount.value();
        settings.full_scale_spl_db = self.full_scale_spl_db.value();
        settings.field = self.field.value().0;
        settings.listening_phons = self.listening_phons.value();
        settings.ambient_track = self.ambient_track.value().0;
        settings
    }

    fn monitor(&self) -> Monitor {
        match (self.bypass.value(), self.compare.value()) {
            (true, _) => Monitor::Bypass,
            (false, true) => Monitor::Compare,
            (false, false) => Monitor::Mix,
        }
    }
}
