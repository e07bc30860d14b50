//! Follows whoever speaks into a microphone, however they differ from the talker before.

use super::activity::{CLOSES_AT, FLOOR};
use super::level::Level;
use super::voicing::Sound;
use crate::dsp::smoothing::Average;
use crate::time::HOP_S;

/// Speech has a gap in any two seconds, so the least of that long is the room's noise.
const STRETCH_HOPS: u8 = 50;
const STRETCHES: usize = 4;
/// The noise as it is in the long run rises by no more than 0.5 dB a second.
const NOISE_RISE_PER_HOP: f32 = 1.001_15;
/// Speech stands 10 dB over the noise.
const OVER_NOISE: f32 = 10.0;
/// Music need not: until a track has been listened to, about −45 LUFS is enough.
const OVER_ANY_ROOM: f32 = 3.7e-5;
/// A tenth of a second that is 10 dB over the talker's level is a louder talker.
const LOUDER: f32 = 10.0;
/// A quieter one is 8 to 25 dB under it for this much speech, with no longer gap. Less is the end of a
/// sentence, a breath or a rustle.
const QUIETER: std::ops::Range<f32> = 0.003..0.16;
const QUIETER_S: f32 = 0.9;
const GAP_S: f32 = 0.5;
/// A moment within 3 dB of the level shows that it still holds.
const STILL_HOLDS: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct TalkMeter {
    /// The power of about the last 30 ms.
    power: Average,
    /// The least of that in each stretch, the present one first.
    least: [f32; STRETCHES],
    hops: u8,
    /// The K-weighted power of the noise in the long run.
    pub noise_power: f32,
    /// The sound since the level last held, and the gap that it is in.
    quiet: Average,
    gap_s: f32,
}

impl Default for TalkMeter {
    fn default() -> Self {
        Self {
            power: Average::default(),
            least: [f32::MAX; STRETCHES],
            hops: 0,
            noise_power: f32::MAX,
            quiet: Average::default(),
            gap_s: 0.0,
        }
    }
}

impl TalkMeter {
    /// Takes in the power of a hop and of the last 100 ms, and returns whether someone speaks into the
    /// microphone. That can be so only if no other hears the sound better, which is what `is_nearest` says.
    pub fn add(
        &mut self,
        [hop, fast]: [f32; 2],
        is_nearest: bool,
        sound: Sound,
        level: &mut Level,
    ) -> bool {
        let floor = self.follow_noise(hop);
        let most = if sound == Sound::Unknown {
            OVER_ANY_ROOM
        } else {
            f32::MAX
        };
        let is_sound = is_nearest && fast > (OVER_NOISE * floor).clamp(FLOOR, most);
        self.gap_s = if is_sound { 0.0 } else { self.gap_s + HOP_S };
        if level.heard_s() == 0.0 {
            return is_sound;
        }
        let recent = level.recent().value();
        if self.gap_s > GAP_S || is_sound && fast > STILL_HOLDS * recent {
            self.quiet = Average::default();
        } else if is_sound {
            self.quiet.add(hop, HOP_S, QUIETER_S);
        }
        if is_sound && fast > LOUDER * recent {
            level.restore_recent(Average::of(fast, 10.0 * HOP_S));
        } else if self.quiet.weight_s() >= QUIETER_S
            && QUIETER.contains(&(self.quiet.value() / recent))
        {
            level.restore_recent(std::mem::take(&mut self.quiet));
        }
        is_sound && fast > CLOSES_AT * level.recent().value()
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
