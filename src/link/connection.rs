//! A track's place in a hub. It outlives any processor, and can move from one hub to another.

use std::sync::Arc;

use super::memory::LinkedMemory;
use super::messages::{Control, HubEnds, Learned, Snapshot};
use crate::audio::Channels;
use crate::conditions::Conditions;
use crate::log::TrackLog;
use crate::master::OutputReading;
use crate::measure::LowSpectrum;
use crate::messages::{TrackId, TrackSummary};
use crate::saved::Stored;
use crate::status::TrackStatus;
use crate::time::hop_frames;
use crate::track::Track;

/// Nothing that is remembered depends on the rate.
pub(super) const ANY_RATE_HZ: f32 = 48_000.0;

/// The hub's side of one track.
#[derive(Default)]
pub struct Connection {
    /// Names it in what other tracks save.
    pub id: u64,
    /// Its log, once it has had a processor, and whether the host's transport rolls.
    pub(super) log: Option<Arc<TrackLog>>,
    pub(super) is_rolling: bool,
    pub(super) memory: LinkedMemory,
    pub(super) loads: u64,
    pub(super) ends: Option<HubEnds>,
    pub(super) control: Control,
    /// Whether the control holds targets yet.
    pub(super) has_targets: bool,
    /// Its latest report.
    pub(super) summary: TrackSummary,
    pub(super) output: OutputReading,
    pub(super) spectrum: LowSpectrum,
    /// Whether it has been keeping up, so that the hub waits for it.
    pub(super) is_awaited: bool,
    /// How many of its reports may pile up before the hub goes on without the others.
    pub(super) patience_hops: usize,
}

impl Connection {
    /// Replaces all that the track knows. Its controls glide from where they are.
    pub fn recall(&mut self, memory: &LinkedMemory) {
        (self.memory, self.loads) = (*memory, self.loads + 1);
        self.has_targets = memory.saved_targets.is_some();
        if let Some(saved_targets) = &memory.saved_targets {
            (self.control.targets, self.control.delay_s) =
                (Default::default(), saved_targets.delay_s.0);
            self.control.targets.restore(saved_targets);
        }
        self.control.targets.cue = Stored::restore(&memory.own.cue);
        let learned = self.learned();
        if let Some(ends) = &mut self.ends {
            ends.recalls.write(learned);
        }
        // The others must know of it before it has played.
        let mut track = Track::new(
            TrackId(0),
            Channels::Stereo,
            ANY_RATE_HZ,
            hop_frames(ANY_RATE_HZ),
        );
        track.recall(&memory.own);
        self.summary = track.summary(&Conditions::new(ANY_RATE_HZ));
    }

    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.ends
            .as_mut()
            .map(|ends| *ends.snapshot.read())
            .unwrap_or_default()
    }

    /// Its status. One that the host has stopped calling would otherwise seem to play for ever.
    pub(super) fn status(&mut self) -> TrackStatus {
        let mut status = self.snapshot().track;
        if !self.is_awaited {
            status.drop_meters();
        }
        status
    }

    /// What the track knows now, even if no audio has run since it was recalled.
    pub(super) fn learned(&mut self) -> Learned {
        let learned = self.snapshot().learned;
        if self.ends.is_some() && learned.loads == self.loads {
            self.memory.own = learned.record;
        }
        Learned {
            loads: self.loads,
            record: self.memory.own,
        }
    }

    pub(super) fn publish(&mut self) {
        if let Some(ends) = &mut self.ends {
            ends.controls.write(self.control);
        }
    }

    /// How many reports are waiting.
    pub(super) fn backlog(&self) -> usize {
        self.ends.as_ref().map_or(0, |ends| ends.reports.slots())
    }

    /// The hop of the first of them.
    pub(super) fn next_hop(&self) -> Option<i64> {
        Some(self.ends.as_ref()?.reports.peek().ok()?.hop)
    }

    /// Takes the first of them. A spectrum can be compared only if it `is_in_step` with the others'.
    pub(super) fn take_report(&mut self, is_in_step: bool) {
        let Some(ends) = &mut self.ends else { return };
        let Ok(report) = ends.reports.pop() else {
            return;
        };
        (self.summary, self.output, self.is_awaited) = (report.summary, report.output, true);
        self.is_rolling = report.is_rolling;
        if report.has_spectrum
            && let Ok(spectrum) = ends.spectra.pop()
            && is_in_step
        {
            self.spectrum = spectrum;
        }
    }

    /// Counts a track that the host has stopped calling as silent.
    pub(super) fn miss_report(&mut self) {
        self.summary.fall_silent();
        (self.output, self.is_awaited) = Default::default();
    }
}
