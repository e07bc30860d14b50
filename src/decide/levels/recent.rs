//! How loudly a track has been playing lately.

use super::judge::GATE_DB;
use crate::dsp::smoothing::Average;
use crate::measure::{FRAME_S, FRAMES_PER_S, Frame};
use crate::metering::Window;
use crate::settings::{LoudnessWindow, MixSettings};
use crate::units::{db_to_power, power_ratio};

/// The time constant at the usual speed, which is also the window of EBU R 128.
const RECENT_S: usize = 3;

/// The loudest recent moment is forgotten at this rate. Once it is this far under the mean, the track has fallen.
const PEAK_FALL_DB_PER_S: f32 = 5.0;
const FALLEN: f32 = power_ratio(-4.0);

/// A shorter gap is the space between two strokes or words, and not a rest.
pub const GAP_S: f32 = 1.2;

/// The time constant of the recent loudness. The published values are 3 s and 1.5 s.
pub fn recent_s(speed: f32) -> f32 {
    RECENT_S as f32 / speed.sqrt()
}

/// Whether a frame is playing, for a track that should now be at `expected_lufs`.
pub fn is_playing(frame: &Frame, belief: f32, expected_lufs: f32) -> bool {
    belief > 0.0 && frame.lufs() > expected_lufs - GATE_DB
}

/// Given the frames backwards, it tells how loudly the track is about to play.
#[derive(Clone, Default)]
pub struct Recent {
    mean: Average,
    exact: Window<{ RECENT_S * FRAMES_PER_S }>,
    peak_power: f32,
    /// For how much longer the track counts as taking part.
    left_s: f32,
}

impl Recent {
    pub fn add(&mut self, frame: &Frame, belief: f32, is_playing: bool, horizon_s: f32) {
        self.left_s = (self.left_s - FRAME_S).max(0.0);
        if belief <= 0.0 {
            return;
        }
        let power = frame.power();
        if is_playing {
            self.mean.add(power, belief * FRAME_S, horizon_s);
            self.exact.push(power);
        }
        // A mean of powers is slow to fall, and the gate hides a deep fall from it altogether.
        let fall = db_to_power(-PEAK_FALL_DB_PER_S * belief * FRAME_S);
        self.peak_power = (self.peak_power * fall).max(power);
        if self.peak_power < FALLEN * self.mean.value() {
            (self.mean, self.exact) = (Average::of(self.peak_power, FRAME_S), Window::default());
        }
        self.left_s = GAP_S;
    }

    /// The mean power, and how much playing it rests on. It rests on none once the track rests.
    pub fn power(&self, mix: &MixSettings) -> Average {
        let power = match mix.window == LoudnessWindow::Exact && self.exact.is_full() {
            true => self.exact.mean(),
            false => self.mean.value(),
        };
        Average::of(power, self.mean.weight_s() * self.left_s / GAP_S)
    }
}
