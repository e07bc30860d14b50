//! What the rules go by.

use super::style::Style;
use crate::measure::Features;
use crate::measure::likeness::Likeness;
use crate::settings::{MixSettings, Stages, TrackSettings};
use crate::time::Attention;

/// What the other loudness models say of one track.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advice {
    /// How much louder it is heard than its K-weighted loudness says.
    pub correction_db: f32,
    /// How far it should give way to the lead.
    pub unmasking_db: f32,
    /// Its input gain and cross-normalised fader, and what makes up for that normalisation.
    pub iso226_db: f32,
    pub iso226_makeup_db: f32,
}

/// All that the rules may look at.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub mix: &'a MixSettings,
    pub tracks: &'a [TrackSettings],
    pub style: &'a Style,
    pub features: &'a [Features],
    pub likeness: &'a Likeness,
    pub advice: &'a [Advice],
    pub sample_rate_hz: f32,
    pub attention: Attention,
    /// Whether the strips are processing audio, so that their results can be checked.
    pub is_rendering: bool,
    /// Whether no audio has gone out yet, so that controls may jump to their places.
    pub is_starting: bool,
    /// Whether the settings, or what was learned, have been replaced since the last hop.
    pub has_news: bool,
    /// Whether a first pass has just ended, so that every plan is made anew and in full.
    pub is_concluding: bool,
}

impl Scene<'_> {
    pub(super) fn is_frozen(&self) -> bool {
        self.attention == Attention::Frozen
    }

    /// Whether a track takes part in decisions now.
    pub(super) fn is_learning(&self, track: usize) -> bool {
        self.features[track].is_learnable && !self.is_frozen()
    }

    /// Whether the others should leave room for a track. A spell of bad samples is not a rest.
    pub(super) fn is_present(&self, track: usize) -> bool {
        let features = &self.features[track];
        features.is_learnable || (features.is_faulty && features.is_music())
    }

    pub(super) fn stages(&self, track: usize) -> Stages {
        self.mix.stages.and(self.tracks[track].stages)
    }
}
