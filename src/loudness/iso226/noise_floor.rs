//! Measuring: the level under which a track's readings are only the room.

use super::meter::READING_S;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};

/// −120 dBFS. Under this an input is switched off, and says nothing about the room.
const SILENCE: f32 = 1e-6;
/// Single readings of noise scatter too widely to compare, so the gate looks at this much.
const LEVEL_S: f32 = 0.02;
/// A track's floor and its loudest playing are judged on this much.
const SLOW_LEVEL_S: f32 = 0.3;
/// The ambient level follows the room's peaks, and falls by 9 dB a second.
const AMBIENT_FALL: f32 = 1.0 - READING_S;
/// The floor rises, and the loudest playing is forgotten, by 0.5 dB a second.
const DRIFT: f32 = 1.0 + 0.057_6 * READING_S;
/// Noise stays under 6 dB above its own quietest moments.
const ABOVE_FLOOR: f32 = 2.0;
/// A source that never stops is its own floor. Whatever is within 12 dB of its loudest is music.
const UNDER_LOUDEST: f32 = 0.25;

/// The level of the room, from a microphone away from the players.
#[derive(Clone, Copy, Default)]
pub struct Ambience(f32);

impl Ambience {
    pub fn add(&mut self, reading: f32) {
        let level = reading.max(self.0 * AMBIENT_FALL);
        self.0 = if level < SILENCE { 0.0 } else { level };
    }

    pub fn level(self) -> f32 {
        self.0
    }
}

/// One track's gate, with its own estimate of the noise for when no microphone measures it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NoiseFloor {
    level: Average,
    slow_level: Average,
    floor: f32,
    loudest: f32,
}

stored_as!(NoiseFloor => v2::NoiseFloor { floor, loudest });

impl NoiseFloor {
    /// Takes in a reading, and tells whether it counts.
    pub fn admit(&mut self, reading: f32, ambient: Option<f32>) -> bool {
        self.level.add(reading, READING_S, LEVEL_S);
        if reading < SILENCE {
            return false;
        }
        self.slow_level.add(reading, READING_S, SLOW_LEVEL_S);
        let slow = self.slow_level.value();
        self.floor = if self.floor > 0.0 {
            slow.min(self.floor * DRIFT)
        } else {
            slow
        };
        let counts = self.level.value().min(reading) >= self.threshold(ambient);
        self.loudest = slow.max(if counts {
            self.loudest / DRIFT
        } else {
            self.loudest
        });
        counts
    }

    pub fn threshold(&self, ambient: Option<f32>) -> f32 {
        ambient.unwrap_or((self.floor * ABOVE_FLOOR).min(self.loudest * UNDER_LOUDEST))
    }

    pub fn has_heard_sound(&self) -> bool {
        self.loudest > 0.0
    }
}
