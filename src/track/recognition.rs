//! When a track wants to be listened to for a voice. The controller gives out the listeners.

use std::ops::Range;

use super::Track;
use crate::audio::{Channels, Input};
use crate::conditions::Conditions;
use crate::dsp::pitch::PitchFinder;
use crate::role::Role;
use crate::settings::TrackSettings;
use crate::units::db_to_power;

/// A level that rests on less playing is too rough to set the listener by.
const KNOWN_S: f32 = 0.3;

impl Track {
    /// Its settings, less a guess from its name that its sound has overruled.
    #[inline(always)]
    pub(super) fn settings_as_heard(&self) -> TrackSettings {
        match self.features.character.voicing.is_voice() {
            true => self.settings.of_a_voice(),
            false => self.settings,
        }
    }

    /// Whether it is playing, and may be a voice that has not been heard for one.
    pub(super) fn wants_listener(&self, conditions: &Conditions) -> bool {
        let (features, character) = (&self.features, &self.features.character);
        if !(self.listener.is_due(&character.voicing) && conditions.mix.stages.recognise) {
            return false;
        }
        // A voice that is named is heard too, to learn whether it speaks or sings.
        let may_be_voice = match self.settings.role {
            _ if self.targets.part.is_talker => true,
            Some(role) => role.is_voice() || self.settings.is_role_doubtful,
            // Clipped or bright words can pass for drums, but not for a bass.
            None => conditions.style.shares || !matches!(self.guess.role, Role::Bass | Role::Kick),
        };
        // The detector needs the gaps between phrases too.
        let is_heard =
            features.is_learnable || self.is_listening() && features.activity.is_playing();
        may_be_voice
            && self.settings.stages.recognise
            && conditions.phase.learns()
            && !character.is_final
            && is_heard
            && features.heard_s() >= KNOWN_S
    }

    /// Starts or stops listening for the next hop.
    pub(super) fn take_listener(&mut self, conditions: &Conditions) {
        let listener = self
            .targets
            .listener
            .filter(|_| self.wants_listener(conditions));
        if listener.is_none() && !self.listener.is_listening() {
            return;
        }
        let dynamics = &self.features.character.dynamics;
        // A mono track is measured in the centre, 3 dB down.
        let scale = if self.channels == Channels::Mono {
            2.0
        } else {
            1.0
        };
        let mean_square =
            scale * db_to_power(self.targets.cue.input_lufs() + dynamics.unweighting_db());
        self.listener.begin_hop(listener, self.hops, mean_square);
    }

    pub fn is_listening(&self) -> bool {
        self.listener.is_listening()
    }

    /// Gives `frames` of its `input` to the listener.
    pub fn hear(&mut self, input: &Input, frames: Range<usize>, finder: &mut PitchFinder) {
        let is_right =
            self.channels == Channels::Stereo && self.features.character.image.right_share() > 0.6;
        let side = self
            .features
            .character
            .image
            .only_side()
            .unwrap_or(usize::from(is_right));
        self.listener
            .hear(input.part(side, frames.clone()), frames.len(), finder);
    }

    /// Ends a hop, in which the listener may have made up its mind.
    pub(super) fn weigh_voice(&mut self) {
        let features = &mut self.features;
        // What was heard before a level started afresh was another sound.
        if features.heard_s() < KNOWN_S {
            self.listener.forget();
        }
        (self.listener).end_hop(&mut features.character.voicing, features.is_learnable);
    }
}
