//! One track of a linked mix, or its master, on an audio thread.

use std::sync::{Arc, Mutex};

use super::carrier::{RingCarrier, RingState, Switches};
use super::courier::Courier;
use super::hub::Hub;
use super::routing::Probes;
use crate::audio::{Channels, Input, Output, SAMPLE_RATES_HZ};
use crate::processor::{Outputs, Processor};
use crate::settings::Learning;

/// Only [`LinkedProcessor::new`] allocates, and no other method waits.
pub struct LinkedProcessor {
    /// The host's parameters. They come into force between hops.
    pub switches: Switches,
    processor: Processor,
    state: RingState,
    probes: Arc<Probes>,
}

impl LinkedProcessor {
    /// The processor for the track with this `id`, in place of any before it. A rate beyond the
    /// engine's range is taken as the nearest within it. Its `courier` must then deliver.
    pub fn new(
        hub: &mut Hub,
        id: u64,
        courier: &mut Courier,
        channels: Channels,
        sample_rate_hz: f32,
        most_frames: usize,
    ) -> Option<Self> {
        let sample_rate_hz = sample_rate_hz
            .max(*SAMPLE_RATES_HZ.start())
            .min(*SAMPLE_RATES_HZ.end());
        let log = courier.song.log().clone();
        let ends = hub.connect(id, log.clone(), sample_rate_hz, most_frames)?;
        let (mut processor, mut state) = (
            Processor::lone(sample_rate_hz, channels),
            RingState::new(ends, courier.connect(channels, sample_rate_hz)),
        );
        processor.tracks[0].logger.attach(log);
        state.recall(&mut processor);

        Some(Self {
            switches: Switches::default(),
            processor,
            state,
            probes: courier.probes.clone(),
        })
    }

    /// Clears the filters, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.processor.rewind();
        self.state.rewind();
    }

    /// Follows the host's transport, which is at `position` if it is rolling. Otherwise time runs free.
    pub fn follow(&mut self, position: Option<i64>) {
        let has_jumped = self.processor.follow(position, true);
        if self.processor.is_rolling() && (has_jumped || !self.state.is_in_step) {
            (self.state.is_in_step, self.state.is_round_whole) = (true, false);
        }
    }

    /// How late its output is. Only a master that finishes the mix has any latency.
    pub fn latency_frames(&mut self) -> usize {
        self.state.receive(&mut self.processor);
        let finisher = self.processor.master.finisher.as_ref();
        finisher
            .filter(|_| self.state.finishes(self.switches.seat))
            .map_or(0, |it| it.latency_frames())
    }

    /// Plays one block, as long as the shorter side of `mix`.
    pub fn process(&mut self, input: Input, mix: Output, hub: &Mutex<Hub>) {
        let mut carrier = RingCarrier {
            state: &mut self.state,
            switches: self.switches,
            hub,
        };
        let frames = mix.left.len().min(mix.right.len());
        let start = self.processor.song_position();
        let outputs = Outputs {
            mix: Output::new(mix.left, mix.right),
            direct: &mut [],
        };
        self.processor
            .run(&mut carrier, &[input], frames, Some(outputs));
        if let Some(start) = start.filter(|_| self.switches.learning != Learning::Freeze) {
            self.probe(start, input.left, &mix.left[..frames]);
        }
    }

    /// Notes the samples that begin hops, in a block that has this `start` in the song.
    fn probe(&self, start: i64, input: &[f32], output: &[f32]) {
        let hop_frames = self.processor.hop_frames();
        let first = start.wrapping_neg().rem_euclid(hop_frames as i64) as usize;
        for (at, (input, output)) in input
            .iter()
            .zip(output)
            .enumerate()
            .skip(first)
            .step_by(hop_frames)
        {
            // A track that passes untouched could be part of a sum that was made long ago.
            let output = if self.switches.is_bypassed {
                0.0
            } else {
                *output
            };
            self.probes.note(
                start.wrapping_add(at as i64).div_euclid(hop_frames as i64),
                *input,
                output,
            );
        }
    }
}
