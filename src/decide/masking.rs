//! How much one track is in another's way, in each octave band.

use crate::dsp::smoothing::fraction;
use crate::measure::BANDS;
use crate::units::power_to_db;

/// A band matters to a track from this share of its strongest band, and fully from the second.
const MATTERS: [f32; 2] = [0.1, 0.6];
/// A masker starts to count this far under the track it masks, and counts fully at the second.
const LOUD_DB: [f32; 2] = [-15.0, -3.0];
/// A band is wholly the other track's if it holds this much more of that track than of this one.
/// Cutting a track where it lives itself would flatten it, and push it into everyone else's bands.
const THEIRS_DB: f32 = 3.0;
/// How much masking is left between tracks on opposite sides.
const ACROSS_THE_FIELD: f32 = 0.3;

/// One track, as far as masking goes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// Its loudness in the mix in each band.
    levels_db: [f32; BANDS],
    /// Its loudness in the mix as a whole.
    level_lu: f32,
    /// How much each band matters to it, from 0 to 1.
    importance: [f32; BANDS],
    /// Centroid ± spread, in octaves.
    span: [f32; 2],
    pub pan: f32,
    pub priority: i8,
}

impl Profile {
    /// `shares` are the bands' shares of its loudness.
    pub fn new(shares: [f32; BANDS], level_lu: f32, centroid_hz: f32, spread_hz: f32) -> Self {
        let strongest = shares.into_iter().fold(1e-12, f32::max);
        // Spectra are skewed upwards, so the spread often exceeds the centroid.
        let low_hz = (centroid_hz - spread_hz).clamp(0.2 * centroid_hz, 0.85 * centroid_hz);
        let high_hz = (centroid_hz + spread_hz).max(1.15 * centroid_hz);
        Self {
            levels_db: shares.map(|share| power_to_db(share) + level_lu),
            level_lu,
            importance: shares.map(|share| fraction(share / strongest, MATTERS[0], MATTERS[1])),
            span: [low_hz.log2(), high_hz.log2()],
            ..Self::default()
        }
    }

    /// How much this track should give way to `other` in each band, from 0 to 1.
    pub fn yielding_to(&self, other: &Self) -> [f32; BANDS] {
        if self.priority > other.priority {
            return [0.0; BANDS];
        }
        // Between equals, the one to whom a band matters more keeps it.
        let claim = if self.priority == other.priority {
            1.0
        } else {
            0.6
        };
        let closeness =
            1.0 - (1.0 - ACROSS_THE_FIELD) * fraction((self.pan - other.pan).abs(), 0.0, 1.5);
        let clash = self.overlap(other) * closeness;
        std::array::from_fn(|band| {
            let over_db = self.levels_db[band] - other.levels_db[band];
            let share_under_db = other.level_lu - self.level_lu + over_db;
            let need = (other.importance[band] - claim * self.importance[band]).max(0.0)
                * fraction(-share_under_db, 0.0, THEIRS_DB);
            clash * need * fraction(over_db, LOUD_DB[0], LOUD_DB[1])
        })
    }

    /// How much of the narrower span lies within the other, from 0 to 1.
    fn overlap(&self, other: &Self) -> f32 {
        let shared = self.span[1].min(other.span[1]) - self.span[0].max(other.span[0]);
        let narrower = (self.span[1] - self.span[0]).min(other.span[1] - other.span[0]);
        fraction(shared, 0.0, narrower.max(0.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn voice() -> Profile {
        let shares = [0.0, 0.0, 0.0, 0.1, 0.2, 0.5, 0.2, 0.0, 0.0, 0.0];
        Profile {
            priority: 10,
            ..Profile::new(shares, 0.0, 1_000.0, 600.0)
        }
    }

    fn guitar(pan: f32) -> Profile {
        let shares = [0.0, 0.0, 0.1, 0.5, 0.2, 0.2, 0.0, 0.0, 0.0, 0.0];
        Profile {
            priority: 5,
            pan,
            ..Profile::new(shares, 0.0, 500.0, 500.0)
        }
    }

    #[test]
    fn the_lower_priority_gives_way_where_the_other_lives() {
        let demand = guitar(0.0).yielding_to(&voice());
        assert!(demand[5] > 0.2 && demand[3] == 0.0, "{demand:?}");
        assert_eq!(voice().yielding_to(&guitar(0.0)), [0.0; BANDS]);
    }

    #[test]
    fn distance_in_the_field_lessens_masking() {
        assert!(guitar(1.0).yielding_to(&voice())[5] < 0.6 * guitar(0.0).yielding_to(&voice())[5]);
    }

    #[test]
    fn tracks_that_do_not_overlap_are_left_alone() {
        let shares = [0.1, 0.6, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        let bass = Profile::new(shares, 0.0, 80.0, 40.0);
        assert_eq!(bass.yielding_to(&voice()), [0.0; BANDS]);
    }
}
