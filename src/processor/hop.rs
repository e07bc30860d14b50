//! The way of the decisions: summaries up to the controller, and targets down to the tracks.

use super::clock::Job;
use super::{Carrier, Processor};
use crate::conditions::{Conditions, Phase};
use crate::decide::Rule;
use crate::master::OutputReading;
use crate::messages::TrackId;

impl Processor {
    /// Gets ready for a block that `makes_sound`, or else is only listened to.
    pub(super) fn enter(&mut self, carrier: &mut impl Carrier, makes_sound: bool) {
        let is_starting = self.conditions.phase == Phase::Starting;
        if is_starting {
            carrier.adopt(self);
            let before = self.song_hop();
            (self.tracks.iter_mut()).for_each(|track| track.start_song(before));
        }
        let phase = match makes_sound {
            true => self.conditions.mixing_phase(),
            false => Phase::Surveying,
        };
        if is_starting {
            // The loudness models need the levels that the rules give, and the gains need the models.
            self.settle(carrier);
            carrier.start(
                &Conditions {
                    phase,
                    ..self.conditions
                },
                self.slots.of_tracks(),
            );
            self.settle(carrier);
            self.set_controls(carrier, &OutputReading::default());
        }
        self.conditions.phase = phase;
        // Not before, since the finisher may have just been switched in.
        if is_starting {
            self.align_limiter();
        }
    }

    /// Runs the rules while no audio passes. The controls jump after each, for the next to build on.
    pub fn settle(&mut self, carrier: &mut impl Carrier) {
        for rule in Rule::between_passes(self.conditions.phase) {
            self.run_rule(carrier, rule);
            self.steer(carrier, None, &OutputReading::default());
        }
    }

    /// Does the slow work that has fallen due.
    pub(super) fn do_due_jobs(&mut self, carrier: &mut impl Carrier) {
        carrier.work(self.clock.work_due());
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) => self.run_rule(carrier, rule),
                Job::Spectrum(turn) => {
                    let Some(index) = carrier.track_in_turn(turn) else {
                        continue;
                    };
                    let (phase, analyser) = (self.conditions.phase, &mut self.analyser);
                    let spectrum = self.tracks[index].analyse(phase, analyser, self.instructions);
                    carrier.send_spectrum(&self.conditions, TrackId(index), spectrum);
                }
            }
        }
    }

    /// Reads the meters, has the controller decide, and sets the controls for the next hop.
    pub(super) fn end_hop(&mut self, carrier: &mut impl Carrier) {
        carrier.adopt(self);
        let (conditions, hop_frames) = (&self.conditions, self.hop_frames());
        let song_hop = self.song_hop();
        self.transport.is_hop_whole = true;
        for (bank, tracks) in self.banks.iter_mut().zip(self.slots.banks()) {
            let (readings, processed_powers) = bank.end_hop(hop_frames);
            for ((&index, reading), power) in tracks.iter().zip(&readings).zip(processed_powers) {
                let track = &mut self.tracks[index];
                track.measure(conditions, reading, power);
                track.follow_song(conditions, song_hop, reading);
                if track.has_signal() || self.is_dirty {
                    carrier.send_summary(track.summary(conditions));
                }
            }
        }
        let output = match self.is_metered {
            true => self.meter.take(hop_frames, self.master.take_limiter_gain()),
            false => OutputReading::default(),
        };
        let hop = self.position.wrapping_sub(1).div_euclid(hop_frames as i64);
        self.steer(carrier, Some(hop), &output);
        self.is_dirty = false;
        if self.conditions.phase.makes_sound() {
            self.set_controls(carrier, &output);
        }
        let begins_round = self.clock.next_hop();
        if begins_round {
            for track in &mut self.tracks {
                track.begin_round(&self.conditions, self.clock.side());
            }
        }
        carrier.end_hop(self, hop, begins_round);
        self.take_rounds();
    }

    pub(super) fn run_rule(&mut self, carrier: &mut impl Carrier, rule: Rule) {
        // The tracks' own slow rules come before the first, and they listen by the roles it gives.
        let (is_first, conditions) = (rule == Rule::at(0), &self.conditions);
        if is_first {
            for track in &mut self.tracks {
                track.learn(conditions);
                carrier.send_summary(track.summary(conditions));
            }
        }
        carrier.run(conditions, rule);
        if is_first {
            for (index, track) in self.tracks.iter_mut().enumerate() {
                track.take_targets(conditions, carrier.targets(conditions, TrackId(index)));
            }
        }
    }

    /// Runs the controller's fast rules, and then each track's.
    pub(super) fn steer(
        &mut self,
        carrier: &mut impl Carrier,
        hop: Option<i64>,
        output: &OutputReading,
    ) {
        let conditions = &self.conditions;
        let have_all_moved = carrier.decide(conditions, hop, output, self.slots.of_tracks());
        // Nothing else can move the controls of an input that has never been used.
        let moves_all = self.is_dirty || have_all_moved || conditions.phase.jumps();
        self.has_listeners = false;
        for (index, track) in self.tracks.iter_mut().enumerate() {
            if moves_all || track.has_signal() {
                track.take_targets(conditions, carrier.targets(conditions, TrackId(index)));
                track.steer(conditions);
                self.has_listeners |= track.is_listening();
                carrier.send_strip(TrackId(index), track.strip_summary());
            }
        }
    }

    fn set_controls(&mut self, carrier: &mut impl Carrier, output: &OutputReading) {
        let (at_once, targets) = (
            self.conditions.phase.jumps(),
            carrier.master(&self.conditions, output),
        );
        self.master.set(targets.controls, at_once);
        let has_song = self.has_song();
        if let Some(finisher) = &mut self.master.finisher {
            let track = &self.tracks[0];
            // With the transport stopped, what is heard is someone trying a part out.
            let counts = has_song && !track.targets.has_solo;
            let weight = f32::from(counts) * track.logger.visit.weight();
            finisher.steer(&self.conditions, track.momentary_power(), weight);
        }
        (self.tracks.iter_mut()).for_each(|track| track.set_safety(targets.safety_db));
        let master_db = targets.master_db - targets.safety_db;
        let room = (self.master.space).steer(&self.conditions.mix, master_db, at_once);
        for (bank, tracks) in self.banks.iter_mut().zip(self.slots.banks()) {
            (bank.reverbs.iter_mut()).for_each(|reverb| reverb.set(room, at_once));
            let controls = tracks.iter().map(|&index| self.tracks[index].controls());
            bank.strips.set(controls, at_once);
        }
    }
}
