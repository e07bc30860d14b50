//! What holds for the whole mix at one moment. Tracks and the controller go by the same.

use crate::preset::Style;
use crate::settings::{Learning, LoudnessModel, MixSettings};

/// Stands for "the whole recording". Much longer, and a hop would be lost in an `f32` average.
const WHOLE_RECORDING_S: f32 = 1_200.0;

/// What the mixer is doing.
///
/// ```text
/// Starting ──► Riding, SoundCheck or Frozen, as the user chooses, or Planned if there is a plan
///   ▲  └─────► Surveying ──► Concluding ──┐
///   └─────────────────────────────────────┘
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// No audio has passed since the last rewind, so controls may jump to their places.
    Starting,
    /// Learning each track at first, then following it.
    Riding,
    /// Mixing, and going on learning.
    SoundCheck,
    /// Mixing and metering, and learning nothing.
    Frozen,
    /// The second of two passes, or Freeze after a song was heard: playing a plan, and deciding nothing.
    Planned,
    /// The first of two passes: making no sound, and forgetting nothing.
    Surveying,
    /// That pass has ended, and every rule decides anew and in full.
    Concluding,
}

impl Phase {
    /// Whether audio goes out.
    pub fn makes_sound(self) -> bool {
        matches!(
            self,
            Self::Riding | Self::SoundCheck | Self::Frozen | Self::Planned
        )
    }

    /// Whether what is heard may change what is known.
    pub fn learns(self) -> bool {
        matches!(self, Self::Riding | Self::SoundCheck | Self::Surveying)
    }

    /// Whether a track may adapt to its own audio. Its makeup must do so even under a plan, since the
    /// first pass did not run the stages.
    pub fn adapts(self) -> bool {
        self.learns() || self == Self::Planned
    }

    /// Whether a track's usual level goes on being learned after its first half minute.
    pub fn keeps_learning(self) -> bool {
        matches!(self, Self::SoundCheck | Self::Surveying)
    }

    /// Whether controls jump, since nobody can hear them move.
    pub fn jumps(self) -> bool {
        matches!(self, Self::Starting | Self::Concluding)
    }

    /// The horizon for an average that looks back `live_s` in real time.
    pub fn horizon_s(self, live_s: f32) -> f32 {
        match self {
            Self::Surveying => WHOLE_RECORDING_S,
            _ => live_s,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Conditions {
    /// The settings in force, within their ranges.
    pub mix: MixSettings,
    /// What their preset means.
    pub style: &'static Style,
    pub phase: Phase,
    pub has_plan: bool,
    /// Whether a first pass hears logs, and no audio.
    pub is_replay: bool,
    pub sample_rate_hz: f32,
}

impl Conditions {
    /// The first call allocates, so make it before the audio starts.
    pub fn new(sample_rate_hz: f32) -> Self {
        let mix = MixSettings::default();
        Self {
            mix,
            style: mix.preset.style(),
            phase: Phase::Starting,
            has_plan: false,
            is_replay: false,
            sample_rate_hz,
        }
    }

    pub fn adopt(&mut self, requested: &MixSettings) {
        self.mix = requested.clamped();
        self.style = self.mix.preset.style();
        self.mix.stages = self.mix.stages_in_effect();
        self.set_planned(self.has_plan);
    }

    /// Whether Freeze would play the plan of a song under these settings.
    pub fn can_plan(&self) -> bool {
        !self.style.is_published && self.mix.loudness == LoudnessModel::R128
    }

    /// Says whether there is a plan to play.
    pub fn set_planned(&mut self, has_plan: bool) {
        self.has_plan = has_plan;
        if self.phase.makes_sound() {
            self.phase = self.mixing_phase();
        }
    }

    /// The phase in which audio is mixed.
    pub fn mixing_phase(&self) -> Phase {
        match self.mix.learning {
            _ if self.has_plan && !self.style.is_published => Phase::Planned,
            Learning::SoundCheck => Phase::SoundCheck,
            Learning::Ride => Phase::Riding,
            Learning::Freeze => Phase::Frozen,
        }
    }
}
