//! The one reverb that all tracks send to.

use fearless_simd::prelude::*;

use crate::dsp::frame::{CHUNK_FRAMES, Channel, Frame};
use crate::dsp::ramp::Position;
use crate::dsp::reverb::{Reverb, Room};
use crate::dsp::smoothing::{approach, ease, slew};
use crate::dsp::transpose::add_pairs;
use crate::settings::MixSettings;
use crate::time::{FADE_PER_HOP, SLOW_GLIDE_PER_HOP};
use crate::units::db_to_gain;

pub struct SharedReverb {
    reverb: Reverb,
    bus: [Frame; CHUNK_FRAMES],
    /// Whether any track has sent to it in this chunk.
    is_fed: bool,
    decay_s: f32,
    /// From 0 for off to 1 for on.
    fade: f32,
    /// Whether the recording is about to end, which would cut the tail off.
    pub is_ending: bool,
}

impl SharedReverb {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            reverb: Reverb::new(sample_rate_hz),
            bus: [Frame::default(); CHUNK_FRAMES],
            is_fed: false,
            decay_s: 0.0,
            fade: 0.0,
            is_ending: false,
        }
    }

    /// Moves for one hop, or `at_once`, and returns where to. The tracks have `master_db` in their gains.
    pub fn steer(&mut self, mix: &MixSettings, master_db: f32, at_once: bool) -> Room {
        let step = |step| if at_once { 1.0 } else { step };
        let is_on = mix.stages.reverb && !self.is_ending;
        slew(&mut self.fade, f32::from(is_on), step(FADE_PER_HOP));
        approach(
            &mut self.decay_s,
            mix.reverb_decay_s,
            step(SLOW_GLIDE_PER_HOP),
        );
        let room = Room {
            decay_s: self.decay_s,
            gain: ease(self.fade) * db_to_gain(master_db),
        };
        self.reverb.set(room, at_once);
        room
    }

    pub fn is_at_rest(&self) -> bool {
        self.reverb.is_at_rest()
    }

    /// The frames that the tracks add their sends to, for a chunk of `length`.
    pub fn bus(&mut self, length: usize) -> &mut [Frame] {
        if !std::mem::replace(&mut self.is_fed, true) {
            self.bus[..length].fill(Frame::default());
        }
        &mut self.bus[..length]
    }

    /// Adds the reverb to a chunk of the `mix`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        mix: &mut [Channel; 2],
        length: usize,
        at: Position,
    ) {
        let is_fed = std::mem::take(&mut self.is_fed);
        if !is_fed && self.reverb.is_at_rest() {
            return;
        }
        let mut sides = [[0.0; CHUNK_FRAMES]; 2];
        if is_fed {
            add_pairs(simd, &self.bus, length, &mut sides);
        }
        let [input, right] = &mut sides;
        input
            .iter_mut()
            .zip(&right[..length])
            .for_each(|(sum, right)| *sum += right);
        let [left, right] = mix;
        self.reverb
            .process(simd, &input[..length], [left, right], at);
    }

    pub fn clear(&mut self) {
        self.reverb.clear();
        self.is_ending = false;
    }
}
