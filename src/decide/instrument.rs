//! Guesses a track's role from its sound.

use serde::{Deserialize, Serialize};

use crate::Role;
use crate::measure::Features;
use crate::memory::stored;
use crate::time::ROUND_S;

/// Hits score well over this, and sung or plucked notes under it.
const STRUCK_PUNCH: f32 = 3.2;
/// Bands up to this one, at 125 Hz, are the low end.
const LAST_LOW_BAND: usize = 2;
/// Bands from this one, at 2 kHz, hold snare wires and cymbals.
const FIRST_HIGH_BAND: usize = 6;
/// A first guess needs a beat or two.
const FIRST_GUESS_S: f32 = 1.0;
/// A change of role moves the level, so a later guess must last, for up to this long.
const LONGEST_DOUBT_S: f32 = 6.0;

/// The few numbers that tell instruments apart.
#[derive(Clone, Copy, Debug)]
struct Sound {
    punch: f32,
    centroid_hz: f32,
    low_share: f32,
    high_share: f32,
}

impl Sound {
    fn of(features: &Features) -> Self {
        let timbre = &features.character.timbre;
        let shares = timbre.shares();
        Self {
            punch: features.character.dynamics.punch(),
            centroid_hz: timbre.centroid_hz(),
            low_share: shares[..=LAST_LOW_BAND].iter().sum(),
            high_share: shares[FIRST_HIGH_BAND..].iter().sum(),
        }
    }

    fn role(self) -> Role {
        let is_struck = self.punch > STRUCK_PUNCH;
        let is_low = self.low_share > 0.55 && self.centroid_hz < 220.0 && self.high_share < 0.01;
        // No pitched instrument has both a deep fundamental and this much sizzle.
        let is_kit_shaped = self.low_share > 0.3 && self.high_share > 0.03 && self.punch > 2.0;
        match (is_struck, is_low) {
            (true, true) => Role::Kick,
            (false, true) => Role::Bass,
            _ if self.centroid_hz > 4_000.0 && self.punch > 1.5 => Role::Percussion,
            _ if is_struck || is_kit_shaped => Role::Drums,
            _ => Role::Other,
        }
    }
}

/// The role that a track's sound suggests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Guess {
    pub role: Role,
    /// For how long the sound has said otherwise.
    #[serde(deserialize_with = "stored::positive")]
    doubt_s: f32,
}

impl Guess {
    /// Listens for one round.
    pub fn update(&mut self, features: &Features) {
        let heard_s = features.heard_s();
        if !features.is_learnable || !features.has_timbre() || heard_s < FIRST_GUESS_S {
            return;
        }
        let role = Sound::of(features).role();
        self.doubt_s = if role == self.role {
            0.0
        } else {
            self.doubt_s + ROUND_S
        };
        if self.doubt_s > (0.2 * heard_s).min(LONGEST_DOUBT_S) {
            *self = Self { role, doubt_s: 0.0 };
        }
    }

    /// The guess for a track that has been heard whole.
    pub fn settled(features: &Features) -> Self {
        let role = features.has_timbre().then(|| Sound::of(features).role());
        Self {
            role: role.unwrap_or_default(),
            doubt_s: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typical_sounds_get_their_roles() {
        for (punch, centroid_hz, low_share, high_share, role) in [
            (1.6, 110.0, 0.85, 0.0, Role::Bass),
            (7.0, 80.0, 0.95, 0.002, Role::Kick),
            (6.0, 900.0, 0.5, 0.1, Role::Drums),
            (6.0, 8_000.0, 0.0, 0.98, Role::Percussion),
            (1.8, 700.0, 0.05, 0.08, Role::Other),
        ] {
            let sound = Sound {
                punch,
                centroid_hz,
                low_share,
                high_share,
            };
            assert_eq!(sound.role(), role, "{sound:?}");
        }
    }
}
