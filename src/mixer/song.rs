//! What a plugin needs of a mixer to log a song by the host's position, and to play its plan.

use std::sync::Arc;

use super::Mixer;
use crate::document::Edits;
use crate::log::TrackLog;
use crate::plan::ReadyPlan;
use crate::settings::Learning;

#[doc(hidden)]
impl Mixer {
    /// Has each track log what it hears while the mixer learns and the transport rolls. This allocates.
    pub fn attach_logs(&mut self, logs: impl Iterator<Item = Arc<TrackLog>>) {
        for (track, log) in self.processor.tracks.iter_mut().zip(logs) {
            track.logger.attach(log.clone());
            self.carrier.logs.push(log);
        }
    }

    /// Says where in the song the next block starts, if the transport rolls. Until this is called, and
    /// after a rewind, the song starts with the audio.
    pub fn follow(&mut self, position: Option<i64>) {
        self.processor.follow(position, false);
    }

    /// Where in the song it is, while the transport rolls.
    pub fn playhead_s(&self) -> Option<f32> {
        self.processor.playhead_s()
    }

    /// Gives each track its edits. They take effect at the next hop.
    pub fn set_edits<'a>(&mut self, edits: impl Iterator<Item = &'a Edits>) {
        for (track, edits) in self.processor.tracks.iter_mut().zip(edits) {
            if track.edits.all() != edits.all() {
                *track.edits = *edits;
            }
        }
    }

    /// Takes the plans that Freeze is to play, and leaves the old ones in their places, for another
    /// thread to drop.
    pub fn exchange_plans(&mut self, plans: &mut [Option<ReadyPlan>]) {
        let requests = &mut self.carrier.requests;
        for (track, place) in self.processor.tracks.iter_mut().zip(plans) {
            requests.are_plans_new |= track.playback.exchange(place);
        }
        // While it rides, the moment at which a plan arrives must not change a sample.
        requests.is_new |= requests.mix.learning == Learning::Freeze;
    }
}
