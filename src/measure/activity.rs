//! Whether a track is playing. This is the published method's gate. It mutes nothing.

use crate::time::HOP_S;
use crate::units::power_ratio;

/// −25 LUFS after a pre-amp that works at −18, as a power ratio.
const OPENS_AT: f32 = power_ratio(-7.0);
/// −30 LUFS, likewise.
pub const CLOSES_AT: f32 = power_ratio(-12.0);
/// −70 LUFS, the absolute gate of ITU-R BS.1770, as a power.
pub const FLOOR: f32 = power_ratio(-69.309);
/// This much of each gap counts as part of the sound, as it does in a meter's 400 ms blocks.
/// Without it a drum would be judged by its hits alone, and mixed far too low.
const TAIL_S: f32 = 0.345;
/// A shorter gap is the space between two hits or words, not a rest.
const REST_S: f32 = 1.995;

#[derive(Clone, Copy, Debug)]
pub struct ActivityDetector {
    /// How long the signal has been under the threshold.
    gap_s: f32,
    /// How long the latest unbroken sound lasted.
    phrase_s: f32,
}

impl Default for ActivityDetector {
    fn default() -> Self {
        Self {
            gap_s: REST_S,
            phrase_s: 0.0,
        }
    }
}

impl ActivityDetector {
    /// Judges one hop by its fast loudness, against the power that the pre-amp is set for.
    pub fn update(&mut self, fast_power: f32, reference_power: f32) {
        let ratio = if self.is_playing() {
            CLOSES_AT
        } else {
            OPENS_AT
        };
        if fast_power > (reference_power * ratio).max(FLOOR) {
            let so_far_s = if self.is_sounding() {
                self.phrase_s
            } else {
                0.0
            };
            self.phrase_s = (so_far_s + HOP_S).min(REST_S);
            self.gap_s = 0.0;
        } else {
            self.gap_s = (self.gap_s + HOP_S).min(REST_S);
        }
    }

    /// Whether the signal is over the threshold right now.
    pub fn is_loud(&self) -> bool {
        self.gap_s == 0.0
    }

    /// Whether this hop counts towards the track's measurements, and its controls may move.
    pub fn is_sounding(&self) -> bool {
        self.gap_s < TAIL_S
    }

    /// Whether the track has sounded lately.
    pub fn is_playing(&self) -> bool {
        self.gap_s < REST_S
    }

    /// Whether the track is resting after a long phrase, and not just between rare hits.
    pub fn has_stopped(&self) -> bool {
        !self.is_playing() && self.phrase_s >= REST_S
    }

    /// How long ago the signal was last over the threshold, up to a couple of seconds.
    pub fn gap_s(&self) -> f32 {
        self.gap_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::lufs_to_power;

    fn play(detector: &mut ActivityDetector, lufs: f32, hops: usize) {
        (0..hops).for_each(|_| detector.update(lufs_to_power(lufs), lufs_to_power(-18.0)));
    }

    #[test]
    fn it_opens_above_minus_25_and_closes_below_minus_30() {
        let mut detector = ActivityDetector::default();
        for (lufs, playing) in [
            (-25.1, false),
            (-24.9, true),
            (-29.9, true),
            (-30.1, false),
            (-26.0, false),
        ] {
            play(&mut detector, lufs, 300);
            assert_eq!(detector.is_playing(), playing, "{lufs} LUFS");
        }
    }

    #[test]
    fn a_gap_holds_the_controls_at_once_but_is_not_a_rest() {
        let mut detector = ActivityDetector::default();
        play(&mut detector, -18.0, 300);
        play(&mut detector, -90.0, 40);
        assert!(!detector.is_sounding() && detector.is_playing());
        play(&mut detector, -90.0, 170);
        assert!(detector.has_stopped());
    }
}
