//! Tells the sound on a talker's microphone from the noise of the room.

use super::activity::FLOOR;
use super::voicing::Sound;
use crate::dsp::smoothing::Average;
use crate::time::HOP_S;
use crate::units::power_ratio;

/// Speech has a gap in any two seconds, so the least of that long is the room's noise.
const STRETCH_HOPS: u8 = 50;
const STRETCHES: usize = 4;
/// The noise as it is in the long run rises by no more than 0.5 dB a second.
const NOISE_RISE_PER_HOP: f32 = power_ratio(0.5 * HOP_S);
/// Speech stands this far over the noise.
const OVER_NOISE: f32 = power_ratio(10.0);
/// Music need not: until a track has been listened to, about −45 LUFS is enough.
const OVER_ANY_ROOM: f32 = power_ratio(-44.3);

#[derive(Clone, Copy, Debug)]
pub struct TalkMeter {
    /// The power of about the last 30 ms.
    power: Average,
    /// The least of that in each stretch, the present one first.
    least: [f32; STRETCHES],
    hops: u8,
    /// The K-weighted power of the noise in the long run.
    pub noise_power: f32,
}

impl Default for TalkMeter {
    fn default() -> Self {
        Self {
            power: Average::default(),
            least: [f32::MAX; STRETCHES],
            hops: 0,
            noise_power: f32::MAX,
        }
    }
}

impl TalkMeter {
    /// Takes in the power of a hop and of the last 100 ms, and returns whether that is more than noise.
    pub fn add(&mut self, [hop, fast]: [f32; 2], sound: Sound) -> bool {
        let most = if sound == Sound::Unknown {
            OVER_ANY_ROOM
        } else {
            f32::MAX
        };
        fast > (OVER_NOISE * self.follow_noise(hop)).clamp(FLOOR, most)
    }

    /// Returns the noise of the last two seconds.
    fn follow_noise(&mut self, hop_power: f32) -> f32 {
        self.power.add(hop_power, HOP_S, 2.0 * HOP_S);
        self.hops = (self.hops + 1) % STRETCH_HOPS;
        if self.hops == 0 {
            self.least.rotate_right(1);
            self.least[0] = f32::MAX;
        }
        self.least[0] = self.least[0].min(self.power.value());
        let floor = self.least.into_iter().fold(f32::MAX, f32::min);
        self.noise_power = floor.min(self.noise_power.max(0.01 * FLOOR) * NOISE_RISE_PER_HOP);
        floor
    }
}
