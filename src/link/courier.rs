//! Takes a linked track its plan, its edits and a master's orders. These do not go by way of the hub,
//! so that planning never holds that up.

use std::sync::Arc;

use triple_buffer::{Input, Output, triple_buffer};

use super::routing::Probes;
use crate::audio::Channels;
use crate::document::{Edits, MasterSettings};
use crate::master::Orders;
use crate::song::{ReadyPlan, TrackSong, orders};

/// What seldom changes, and is too large to send with every hop.
#[derive(Clone, Default)]
pub(super) struct Delivery {
    pub plan: Option<ReadyPlan>,
    pub edits: Edits,
    pub orders: Orders,
}

/// One instance's share of the song, on the side of the threads that may wait. It outlives any processor.
#[derive(Default)]
pub struct Courier {
    /// Its log and its plan. Call [`Self::deliver`] after a change.
    pub song: TrackSong,
    /// The channels and the rate of its processor, once it has had one.
    pub format: Option<(Channels, f32)>,
    /// What shows whether it is on a bus.
    pub probes: Arc<Probes>,
    to_audio: Option<Input<Delivery>>,
}

impl Courier {
    /// Sends its plan, with these `edits`, and with what these settings ask of it if it is on the `master`.
    pub fn deliver(&mut self, edits: &Edits, master: &MasterSettings) {
        if let (Some(to_audio), Some((_, sample_rate_hz))) = (&mut self.to_audio, self.format) {
            to_audio.write(Delivery {
                plan: self.song.plan().cloned(),
                edits: *edits,
                orders: orders(&self.song, master, sample_rate_hz),
            });
        }
    }

    pub(super) fn connect(&mut self, channels: Channels, sample_rate_hz: f32) -> Output<Delivery> {
        let (to_audio, output) = triple_buffer(&Delivery::default());
        (self.format, self.to_audio) = (Some((channels, sample_rate_hz)), Some(to_audio));
        output
    }
}
