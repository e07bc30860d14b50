//! What the published method's pre-amp learns of a track's loudness.
//!
//! A microphone that has heard only spill has far too much gain when the singer starts, so a far
//! louder sound starts the learning again. The level before it is kept, and comes back if the sound
//! proves to have been a knock or a howl.

use crate::decide::levels::judge::GATE_DB;
use crate::dsp::smoothing::{Average, share_per_step};
use crate::measure::{CLOSES_AT, FLOOR, Frame, Histogram, LEARNING_S};
use crate::messages::{Cue, MUSIC_LUFS, TrackSummary};
use crate::time::HOP_S;
use crate::units::{lufs_to_power, power_ratio, power_to_lufs};

/// How far back a long sound check remembers.
const SOUND_CHECK_S: f32 = 120.0;

/// A far louder sound is this far over the usual level: while that is being learned, and later.
const SURGE: [f32; 2] = [power_ratio(8.0), power_ratio(12.0)];

/// A sound that is over sooner may have been a knock, unless one came within the second time.
const BRIEF_S: [f32; 2] = [1.2, 20.0];

/// No source is recorded this hot, so it is a howl or a fault however long it lasts.
const HOWL_LUFS: f32 = -2.9;

#[derive(Clone, Copy, Default)]
struct Usual {
    power: Average,
    /// The loudest 400 ms.
    loudest_power: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Preamp {
    usual: Usual,
    pub recent: Average,
    /// The recent power as it was before the gap that the track may now be in.
    pub before_gap: Option<Average>,
    pub is_music: bool,
    /// Whether the whole recording was heard, which leaves nothing to learn.
    is_final: bool,
    /// The usual and the recent power before the latest surge.
    earlier: (Usual, Average),
    /// The loudest moment, lagging by two seconds so that a swell can get ahead of it.
    familiar_power: f32,
    /// The momentary power when the gate last closed.
    closing_power: f32,
    /// For how much longer a brief sound is believed, because one was dismissed.
    wary_s: f32,
}

impl Preamp {
    pub fn resuming(cue: &Cue) -> Self {
        let power = Average::of(cue.level().map_or(0.0, lufs_to_power), cue.heard_s);
        let recent = Average::of(lufs_to_power(cue.input_lufs() + cue.band_db), cue.heard_s);
        let loudest_power = power.value() * power_ratio(6.0);
        Self::at(
            Usual {
                power,
                loudest_power,
            },
            recent,
            cue.is_music,
        )
    }

    /// The level of a whole recording, if it holds anything. It is gated as in ITU-R BS.1770, but
    /// from its own top, so that the result does not depend on how hot it was recorded.
    pub fn of_whole(frames: &[Frame]) -> Option<Self> {
        let mut histogram = Histogram::default();
        frames.iter().for_each(|frame| histogram.add(frame.power()));
        let loudest_power = histogram.above(0.0).percentile(0.998);
        let playing = histogram.gated(loudest_power * power_ratio(-45.0), GATE_DB);
        let power = Average::of(playing.mean_power(), LEARNING_S);
        let is_music = playing.percentile(0.9) > lufs_to_power(MUSIC_LUFS);
        (loudest_power > 0.0).then(|| Self {
            is_final: true,
            ..Self::at(
                Usual {
                    power,
                    loudest_power,
                },
                power,
                is_music,
            )
        })
    }

    fn at(usual: Usual, recent: Average, is_music: bool) -> Self {
        Self {
            usual,
            recent,
            is_music,
            earlier: (usual, recent),
            familiar_power: usual.loudest_power,
            ..Self::default()
        }
    }

    pub fn usual_lufs(&self) -> f32 {
        power_to_lufs(self.usual.power.value())
    }

    pub fn heard_s(&self) -> f32 {
        self.usual.power.weight_s()
    }

    /// Noise is listened to for ever, since someone may yet turn it up.
    pub fn is_learning(&self) -> bool {
        !self.is_final && (self.heard_s() < LEARNING_S || !self.is_music)
    }

    /// Takes in one hop. `recent_s` is the time constant of the recent power.
    pub fn add(&mut self, track: &TrackSummary, recent_s: f32, keeps_learning: bool) {
        self.wary_s = (self.wary_s - HOP_S).max(0.0);
        if track.activity.is_sounding() {
            self.closing_power = track.momentary_power;
        }
        if !self.is_final && self.heard_s() > 0.0 {
            self.check_for_surge(track);
        }
        if track.activity.is_sounding() {
            self.recent.add(track.hop_power, HOP_S, recent_s);
            // The loudest moment fades by 1 dB a minute, so no accident counts for ever.
            let faded = self.usual.loudest_power * const { power_ratio(-HOP_S / 60.0) };
            self.usual.loudest_power = faded.max(track.momentary_power);
            if self.is_learning() || keeps_learning {
                self.usual.power.add(track.hop_power, HOP_S, SOUND_CHECK_S);
                // The margin keeps a track that is on the line from flapping.
                self.is_music = self.usual_lufs() > MUSIC_LUFS - 2.5 * f32::from(self.is_music);
            }
            if track.activity.is_loud() {
                self.before_gap = Some(self.recent);
            }
        } else if let Some(recent) = self.before_gap.take_if(|_| track.activity.has_stopped()) {
            // The gap was a rest after all, and says nothing of how loudly the track plays.
            self.recent = recent;
        }
    }

    fn check_for_surge(&mut self, track: &TrackSummary) {
        let (momentary, usual) = (track.momentary_power, self.usual.power.value());
        let earlier = self.earlier.0.power.value();
        let was_knock = self.heard_s() < BRIEF_S[0] && self.wary_s == 0.0;
        let was_howl = usual > lufs_to_power(HOWL_LUFS) && earlier > lufs_to_power(MUSIC_LUFS);
        // A signal that has lost more than half a decibel since the gate closed is still dying away.
        let least_back = (earlier * CLOSES_AT)
            .max(FLOOR)
            .max(self.closing_power * power_ratio(-0.5));
        let is_back = track.activity.gap_s() >= 0.5 * BRIEF_S[0] && momentary > least_back;

        if momentary
            > (usual * SURGE[usize::from(!self.is_learning())]).max(2.0 * self.familiar_power)
        {
            if self.heard_s() >= BRIEF_S[0] {
                self.earlier = (self.usual, self.recent);
            }
            // The window says little of a sound that has only begun to fill it.
            let has_just_begun = track.hop_power > 2.0 * momentary;
            self.recent = Average::of(momentary, if has_just_begun { 0.0 } else { 0.2 });
            (self.usual.power, self.usual.loudest_power) = (self.recent, 0.0);
            (self.is_music, self.before_gap) = (false, None);
        } else if (was_knock || was_howl) && earlier < usual && is_back {
            *self = Self {
                wary_s: BRIEF_S[1],
                ..Self::at(
                    self.earlier.0,
                    self.earlier.1,
                    earlier > lufs_to_power(MUSIC_LUFS),
                )
            };
        } else {
            self.familiar_power +=
                (self.usual.loudest_power - self.familiar_power) * share_per_step(HOP_S, 2.0);
            if self.wary_s > 0.0 && self.heard_s() < BRIEF_S[0] {
                self.wary_s = BRIEF_S[1];
            }
        }
    }
}
