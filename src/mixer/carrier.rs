//! Carries a mixer's messages by calling the controller, and runs the loudness models beside it.

use std::sync::Arc;

use crate::conditions::Conditions;
use crate::decide::{Controller, Rule};
use crate::dsp::dispatch::Instructions;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::log::TrackLog;
use crate::loudness::{Context, Models};
use crate::master::OutputReading;
use crate::measure::LowSpectrum;
use crate::messages::{Automation, StripSummary, TrackId, TrackSummary, TrackTargets};
use crate::processor::{Carrier, MasterTargets, Processor};
use crate::settings::{Learning, MixSettings, TrackSettings};
use crate::track::Company;

/// What the caller has asked for. It comes into force between hops.
pub struct Requests {
    pub mix: MixSettings,
    pub tracks: Vec<TrackSettings>,
    pub automation: Vec<Automation>,
    /// Whether any of it has been touched since then.
    pub is_new: bool,
    /// Whether the tracks have other plans than they last took up, or have had their memory replaced.
    pub are_plans_new: bool,
}

pub struct DirectCarrier {
    pub instructions: Instructions,
    pub requests: Requests,
    pub controller: Controller,
    pub models: Models,
    /// The tracks' logs, if they have any.
    pub logs: Vec<Arc<TrackLog>>,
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
                are_plans_new: false,
            },
            logs: Vec::new(),
            controller: Controller::new(track_count),
            models: Models::new(sample_rate_hz, track_count),
        }
    }

    /// Starts or stops playing the plan of a song, as the mode asks.
    fn choose_plan(&mut self, processor: &mut Processor) {
        let (conditions, hop) = (processor.conditions, processor.song_hop());
        let is_wanted = conditions.mix.learning == Learning::Freeze && conditions.can_plan();
        let is_new = std::mem::take(&mut self.requests.are_plans_new);
        for (index, track) in processor.tracks.iter_mut().enumerate() {
            let has_entered = track.set_playing(is_wanted.then_some(Company::Heard), is_new, hop);
            if let Some(plan) = track.playback.plan().filter(|_| has_entered) {
                self.controller.recall(&plan.mix);
                (self.controller).recall_track(TrackId(index), &plan.record.cue, &plan.record.plan);
                self.controller.receive(track.summary(&conditions));
            }
        }
        let has_plan = processor.tracks.iter().any(|track| track.playing.is_some());
        processor.conditions.set_planned(has_plan);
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
            if !self.logs.is_empty() {
                self.choose_plan(processor);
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

    fn end_hop(&mut self, processor: &Processor, hop: i64, _: bool) {
        if processor.conditions.phase.learns() && processor.is_rolling() {
            (self.controller).log_kin(hop, |index| Some((index as u64, &**self.logs.get(index)?)));
        }
    }
}
