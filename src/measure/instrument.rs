//! Guesses a track's role from its sound.

use super::Features;
use crate::role::Role;
use crate::saved::{stored_as, v2};
use crate::time::ROUND_S;

/// Drums have at least this much punch, and no pitched instrument in the bass has the second.
const STRUCK_PUNCH: [f32; 2] = [1.3, 2.4];
/// Drums and cymbals are less tonal than this. With a tuned kick in it, a kit can reach the second.
const NOISY_DB: [f32; 2] = [4.9, 6.5];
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
    tonality_db: f32,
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
            tonality_db: timbre.tonality_db(),
            centroid_hz: timbre.centroid_hz(),
            low_share: shares[..=LAST_LOW_BAND].iter().sum(),
            high_share: shares[FIRST_HIGH_BAND..].iter().sum(),
        }
    }

    fn role(self) -> Role {
        let is_struck = self.punch > STRUCK_PUNCH[0];
        let is_noisy = self.tonality_db < NOISY_DB[0];
        let (is_deep, has_sizzle) = (self.low_share > 0.45, self.high_share > 0.012);
        if is_deep && !has_sizzle && self.centroid_hz < 220.0 {
            let is_kick = self.punch > STRUCK_PUNCH[1] || (is_noisy && self.punch > 1.7);
            if is_kick { Role::Kick } else { Role::Bass }
        } else if is_struck && is_noisy && self.centroid_hz > 3_500.0 {
            Role::Percussion
        } else if is_struck && (is_noisy || (is_deep && self.tonality_db < NOISY_DB[1])) {
            Role::Drums
        } else {
            Role::Other
        }
    }
}

/// The role that a track's sound suggests.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Guess {
    pub role: Role,
    /// For how long the sound has said otherwise.
    doubt_s: f32,
}

stored_as!(Guess => v2::Guess { role, doubt_s });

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
        for (punch, tonality_db, centroid_hz, low_share, high_share, role) in [
            (1.2, 8.0, 110.0, 0.85, 0.0, Role::Bass),
            (2.0, 4.0, 80.0, 0.95, 0.002, Role::Kick),
            (2.5, 3.5, 900.0, 0.5, 0.1, Role::Drums),
            (3.0, 3.0, 8_000.0, 0.0, 0.98, Role::Percussion),
            (1.3, 15.0, 700.0, 0.02, 0.08, Role::Other),
            (2.2, 10.0, 400.0, 0.1, 0.02, Role::Other),
        ] {
            let sound = Sound {
                punch,
                tonality_db,
                centroid_hz,
                low_share,
                high_share,
            };
            assert_eq!(sound.role(), role, "{sound:?}");
        }
    }
}
