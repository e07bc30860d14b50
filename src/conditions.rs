//! What holds for the whole mix at one moment. Tracks and the ensemble go by the same.

use crate::preset::Style;
use crate::settings::{Learning, MixSettings};

/// Stands for "the whole recording". Much longer, and a hop would be lost in an `f32` average.
const WHOLE_RECORDING_S: f32 = 1_200.0;

/// What the mixer is doing.
///
/// ```text
/// Starting ──► Riding, SoundCheck or Frozen, as the user chooses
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
    /// The first of two passes: making no sound, and forgetting nothing.
    Surveying,
    /// That pass has ended, and every rule decides anew and in full.
    Concluding,
}

impl Phase {
    /// The phase in which audio is mixed under `learning`.
    pub fn mixing(learning: Learning) -> Self {
        match learning {
            Learning::SoundCheck => Self::SoundCheck,
            Learning::Ride => Self::Riding,
            Learning::Freeze => Self::Frozen,
        }
    }

    /// Whether audio goes out.
    pub fn makes_sound(self) -> bool {
        matches!(self, Self::Riding | Self::SoundCheck | Self::Frozen)
    }

    /// Whether what is heard may change what is known.
    pub fn learns(self) -> bool {
        matches!(self, Self::Riding | Self::SoundCheck | Self::Surveying)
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
    pub sample_rate_hz: f32,
}

impl Conditions {
    /// How fast a track's own fader rides.
    pub fn speed(&self) -> f32 {
        self.mix.speed * self.style.speed.unwrap_or(1.0)
    }

    /// The first call allocates, so make it before the audio starts.
    pub fn new(sample_rate_hz: f32) -> Self {
        let mix = MixSettings::default();
        Self {
            mix,
            style: mix.preset.style(),
            phase: Phase::Starting,
            sample_rate_hz,
        }
    }

    pub fn adopt(&mut self, requested: &MixSettings) {
        self.mix = requested.clamped();
        self.style = self.mix.preset.style();
        self.mix.stages = self.mix.stages_in_effect();
        if self.phase.makes_sound() {
            self.phase = Phase::mixing(self.mix.learning);
        }
    }
}
