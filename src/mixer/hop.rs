//! The way of the decisions: summaries up to the controller, and targets down to the tracks.

use super::Mixer;
use super::clock::Job;
use crate::conditions::{Conditions, Phase};
use crate::decide::Rule;
use crate::loudness::Context;
use crate::master::OutputReading;
use crate::messages::TrackId;

impl Mixer {
    /// Gets ready for a block that `makes_sound`, or else is only listened to.
    pub(super) fn enter(&mut self, makes_sound: bool) {
        let is_starting = self.conditions.phase == Phase::Starting;
        if is_starting {
            self.adopt_requests();
        }
        let phase = match makes_sound {
            true => self.conditions.mixing_phase(),
            false => Phase::Surveying,
        };
        if is_starting {
            // The models need the levels that the rules give, and the gains need the models.
            self.settle();
            self.models.start(&Context {
                conditions: &Conditions {
                    phase,
                    ..self.conditions
                },
                controller: &self.controller,
                seats: self.seating.seats(),
            });
            self.settle();
            self.set_controls(&OutputReading::default());
        }
        self.conditions.phase = phase;
    }

    /// Runs the rules while no audio passes. The controls jump after each, for the next to build on.
    pub(super) fn settle(&mut self) {
        for rule in Rule::between_passes(self.conditions.phase) {
            self.run_rule(rule);
            self.steer(&OutputReading::default());
        }
    }

    /// Does the slow work that has fallen due.
    pub(super) fn do_due_jobs(&mut self) {
        self.models.work(self.clock.work_due());
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) => self.run_rule(rule),
                Job::Spectrum(index) => {
                    let (conditions, instructions) = (&self.conditions, self.instructions);
                    let track = &mut self.tracks[index];
                    let spectrum =
                        track.analyse(conditions.phase, &mut self.analyser, instructions);
                    (self.controller).receive_spectrum(
                        conditions,
                        TrackId(index),
                        spectrum,
                        instructions,
                    );
                }
            }
        }
    }

    /// Reads the meters, decides, and sets the controls for the next hop.
    pub(super) fn end_hop(&mut self) {
        self.adopt_requests();
        let (conditions, hop_frames) = (&self.conditions, self.hop_frames());
        for (bank, tracks) in self.banks.iter_mut().zip(self.seating.banks()) {
            let (readings, processed_powers) = bank.end_hop(hop_frames);
            for ((&index, reading), power) in tracks.iter().zip(&readings).zip(processed_powers) {
                let track = &mut self.tracks[index];
                track.measure(conditions, reading, power);
                if track.has_signal() || self.is_dirty {
                    self.controller.receive(track.summary(conditions));
                }
            }
        }
        let output = self.meter.take(hop_frames, self.master.take_limiter_gain());
        self.models.end_hop(&Context {
            conditions,
            controller: &self.controller,
            seats: self.seating.seats(),
        });
        self.controller.decide_levels(conditions, self.hops);
        self.hops += 1;
        self.steer(&output);
        self.is_dirty = false;
        if self.conditions.phase.makes_sound() {
            self.set_controls(&output);
        }
        if self.clock.next_hop() {
            let side = self.clock.side();
            self.tracks
                .iter_mut()
                .for_each(|track| track.begin_round(&self.conditions, side));
        }
    }

    fn run_rule(&mut self, rule: Rule) {
        // The tracks' own slow rules come before the first, and they listen by the roles it gives.
        let is_first = rule == Rule::at(0);
        if is_first {
            for track in &mut self.tracks {
                track.learn(&self.conditions);
                self.controller.receive(track.summary(&self.conditions));
            }
        }
        self.controller
            .run(rule, &self.conditions, self.instructions);
        if is_first {
            (0..self.tracks.len()).for_each(|index| self.send_targets(index));
        }
    }

    /// Runs the controller's fast rules, and then each track's.
    fn steer(&mut self, output: &OutputReading) {
        let has_master_moved = self.controller.hop(&self.conditions, output);
        // Nothing else can move the controls of an input that has never been used.
        let moves_all = self.is_dirty || has_master_moved || self.conditions.phase.jumps();
        self.has_listeners = false;
        for index in 0..self.tracks.len() {
            if moves_all || self.tracks[index].has_signal() {
                self.send_targets(index);
                let track = &mut self.tracks[index];
                track.steer(&self.conditions);
                self.has_listeners |= track.is_listening();
                self.controller
                    .receive_strip(TrackId(index), track.strip_summary());
            }
        }
    }

    #[inline]
    fn send_targets(&mut self, index: usize) {
        let advice = self.models.advice[index];
        let targets = self
            .controller
            .targets(&self.conditions, TrackId(index), advice);
        self.tracks[index].take_targets(self.conditions.phase, targets);
    }

    fn set_controls(&mut self, output: &OutputReading) {
        let at_once = self.conditions.phase.jumps();
        self.master
            .set(self.controller.master(&self.conditions, output), at_once);
        for track in &mut self.tracks {
            track.set_safety(self.controller.safety_db());
        }
        let master_db = self.controller.master_db() - self.controller.safety_db();
        let room = (self.master.space).steer(&self.conditions.mix, master_db, at_once);
        for (bank, tracks) in self.banks.iter_mut().zip(self.seating.banks()) {
            (bank.reverbs.iter_mut()).for_each(|reverb| reverb.set(room, at_once));
            let controls = tracks.iter().map(|&index| self.tracks[index].controls());
            bank.strips.set(controls, at_once);
        }
    }
}
