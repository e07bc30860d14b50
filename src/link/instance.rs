//! One track of a linked mix, or its master, on an audio thread.

use std::sync::Mutex;

use super::carrier::{RingCarrier, RingState, Switches};
use super::hub::Hub;
use crate::audio::{Channels, Input, Output, SAMPLE_RATES_HZ};
use crate::processor::{Outputs, Processor};

/// Positions pass through seconds or beats in some hosts, and come back rounded.
const POSITION_SLACK_FRAMES: u64 = 2;

/// Only [`LinkedProcessor::new`] allocates, and no other method waits.
pub struct LinkedProcessor {
    /// The host's parameters. They come into force between hops.
    pub switches: Switches,
    processor: Processor,
    state: RingState,
    /// The place on the timeline that the host last gave.
    given_position: Option<i64>,
}

impl LinkedProcessor {
    /// The processor for the track with this `id`, in place of any before it. A rate beyond the
    /// engine's range is taken as the nearest within it.
    pub fn new(
        hub: &mut Hub,
        id: u64,
        channels: Channels,
        sample_rate_hz: f32,
        most_frames: usize,
    ) -> Option<Self> {
        let sample_rate_hz = sample_rate_hz
            .max(*SAMPLE_RATES_HZ.start())
            .min(*SAMPLE_RATES_HZ.end());
        let ends = hub.connect(id, sample_rate_hz, most_frames)?;
        let mut processor = Processor::lone(sample_rate_hz, channels);
        processor.tracks[0].recall(&ends.recalls.output_buffer().record);
        Some(Self {
            switches: Switches::default(),
            processor,
            state: RingState::new(ends),
            given_position: None,
        })
    }

    /// Clears the filters, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.processor.rewind();
        self.state.rewind();
        self.given_position = None;
    }

    /// Follows the host's transport, which is at `position` if it is rolling. Otherwise time runs free.
    pub fn follow(&mut self, position: Option<i64>) {
        // Some hosts give one position for every block.
        let before = std::mem::replace(&mut self.given_position, position);
        let Some(position) = position.filter(|_| position != before) else {
            return;
        };
        if !self.state.is_in_step
            || position.abs_diff(self.processor.position()) > POSITION_SLACK_FRAMES
        {
            self.processor.seek(position);
            (self.state.is_in_step, self.state.is_round_whole) = (true, false);
        }
    }

    /// Plays one block, as long as the shorter side of `mix`.
    pub fn process(&mut self, input: Input, mix: Output, hub: &Mutex<Hub>) {
        let mut carrier = RingCarrier {
            state: &mut self.state,
            switches: self.switches,
            hub,
        };
        let frames = mix.left.len().min(mix.right.len());
        let outputs = Outputs {
            mix,
            direct: &mut [],
        };
        self.processor
            .run(&mut carrier, &[input], frames, Some(outputs));
    }
}
