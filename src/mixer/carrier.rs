//! Carries a mixer's messages by calling the controller, and runs the loudness models beside it.

use crate::conditions::Conditions;
use crate::decide::{Controller, Rule};
use crate::dsp::dispatch::Instructions;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::loudness::{Context, Models};
use crate::master::OutputReading;
use crate::measure::LowSpectrum;
use crate::messages::{Automation, StripSummary, TrackId, TrackSummary, TrackTargets};
use crate::processor::{Carrier, MasterTargets, Processor};
use crate::settings::{MixSettings, TrackSettings};

/// What the caller has asked for. It comes into force between hops.
pub struct Requests {
    pub mix: MixSettings,
    pub tracks: Vec<TrackSettings>,
    pub automation: Vec<Automation>,
    /// Whether any of it has been touched since then.
    pub is_new: bool,
}

pub struct DirectCarrier {
    pub instructions: Instructions,
    pub requests: Requests,
    pub controller: Controller,
    pub models: Models,
}

impl DirectCarrier {
    pub fn new(sample_rate_hz: f32, track_count: usize) -> Self {
        Self {
            instructions: Instructions::best(),
            requests: Requests {
                mix: MixSettings::default(),
                tracks: vec![TrackSettings::default(); track_count],
                automation: vec![Automation::default(); track_count],
                is_new: true,
            },
            controller: Controller::new(track_count),
            models: Models::new(sample_rate_hz, track_count),
        }
    }
}

impl Carrier for DirectCarrier {
    fn adopt(&mut self, processor: &mut Processor) {
        let requests = &mut self.requests;
        if std::mem::take(&mut requests.is_new) {
            processor.is_dirty = true;
            processor.conditions.adopt(&requests.mix);
            self.controller
                .automation
                .copy_from_slice(&requests.automation);
            for (track, requested) in processor.tracks.iter_mut().zip(&requests.tracks) {
                track.settings = requested.clamped(requests.tracks.len());
            }
        }
    }

    fn track_in_turn(&self, turn: usize) -> Option<usize> {
        Some(turn)
    }

    fn send_spectrum(
        &mut self,
        conditions: &Conditions,
        id: TrackId,
        spectrum: Option<&LowSpectrum>,
    ) {
        (self.controller).receive_spectrum(conditions, id, spectrum, self.instructions);
    }

    #[inline(always)]
    fn send_summary(&mut self, summary: TrackSummary) {
        self.controller.receive(summary);
    }

    fn send_strip(&mut self, id: TrackId, strip: StripSummary) {
        self.controller.receive_strip(id, strip);
    }

    fn run(&mut self, conditions: &Conditions, rule: Rule) {
        self.controller.run(rule, conditions, self.instructions);
    }

    fn decide(
        &mut self,
        conditions: &Conditions,
        hop: Option<i64>,
        output: &OutputReading,
        slots: &[usize],
    ) -> bool {
        if hop.is_some() {
            let controller = &self.controller;
            self.models.end_hop(&Context {
                conditions,
                controller,
                slots,
            });
        }
        self.controller.decide(conditions, hop, output)
    }

    #[inline(always)]
    fn targets(&self, conditions: &Conditions, id: TrackId) -> TrackTargets {
        self.controller
            .targets(conditions, id, self.models.advice[id.0])
    }

    fn master(&mut self, conditions: &Conditions, output: &OutputReading) -> MasterTargets {
        MasterTargets {
            controls: self.controller.master(conditions, output),
            master_db: self.controller.master_db(),
            safety_db: self.controller.safety_db(),
        }
    }

    fn start(&mut self, conditions: &Conditions, slots: &[usize]) {
        let controller = &self.controller;
        self.models.start(&Context {
            conditions,
            controller,
            slots,
        });
    }

    #[inline(always)]
    fn overhear(&mut self, bank: usize, frames: &[Frame]) {
        self.models.feed(bank, frames);
    }

    fn work(&mut self, due: Position) {
        self.models.work(due);
    }
}
