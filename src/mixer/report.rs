//! Describes what the mixer is doing.

use super::Mixer;
use crate::dsp::frame::PAIRS;
use crate::messages::TrackId;
use crate::status::{MixStatus, TrackStatus};

impl Mixer {
    /// The mix's measurements and controls.
    pub fn status(&self) -> MixStatus {
        self.controller
            .status(&self.conditions, self.meter.status())
    }

    /// Each track's measurements and controls.
    pub fn track_statuses(&self) -> impl ExactSizeIterator<Item = TrackStatus> {
        self.tracks.iter().enumerate().map(|(index, track)| {
            let seat = self.seating.seats()[index];
            let mut status =
                track.status(&self.conditions, &self.banks[seat / PAIRS], seat % PAIRS);
            self.controller
                .describe(&self.conditions, TrackId(index), &mut status);
            self.models.describe(index, &mut status);
            status
        })
    }
}
