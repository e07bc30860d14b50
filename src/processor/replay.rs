//! A first pass over logs, in place of audio. It runs the same meters and the same rules.

use super::{Carrier, Processor};
use crate::decide::Rule;
use crate::log::Remarks;
use crate::master::OutputReading;
use crate::measure::HOPS_PER_FRAME;
use crate::measure::input::Reading;

impl Processor {
    /// Hears one frame of every track, as one round.
    pub fn replay(
        &mut self,
        carrier: &mut impl Carrier,
        readings: &[[Reading; HOPS_PER_FRAME]],
        remarks: &[Remarks],
    ) {
        self.conditions.is_replay = true;
        self.enter(carrier, false);
        (0..Rule::STEPS).for_each(|step| self.run_rule(carrier, Rule::at(step)));
        for hop in 0..HOPS_PER_FRAME {
            for ((track, readings), remarks) in self.tracks.iter_mut().zip(readings).zip(remarks) {
                // A spectrum is mostly taken in the second half of a round.
                if hop == HOPS_PER_FRAME / 2 {
                    track.replay_round(&self.conditions, remarks);
                }
                track.replay_hop(&self.conditions, &readings[hop], remarks);
                if track.has_signal() {
                    carrier.send_summary(track.summary(&self.conditions));
                }
            }
            let number = self.position / self.hop_frames() as i64;
            self.steer(carrier, Some(number), &OutputReading::default());
            (self.position, self.is_dirty) = (self.position + self.hop_frames() as i64, false);
        }
    }
}
