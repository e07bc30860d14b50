//! A track in a song: it logs what it hears, hears a log again for a planner, and plays its plan.

use super::{Company, Track, known_level};
use crate::conditions::Conditions;
use crate::gain::Gain;
use crate::log::{Remarks, SongHop};
use crate::measure::Character;
use crate::measure::input::Reading;
use crate::messages::Cue;
use crate::saved::{Stored, v2};
use crate::units::gain_to_db;

impl Track {
    /// Ends a hop that has been measured, and lay at this place in the song if the transport rolls.
    pub fn follow_song(
        &mut self,
        conditions: &Conditions,
        hop: Option<SongHop>,
        reading: &Reading,
    ) {
        let is_logged = conditions.phase.learns() && conditions.phase.makes_sound();
        self.logger.add(hop.filter(|_| is_logged), reading, || {
            let gain = &self.gain.gain;
            Remarks {
                spectrum: None,
                noise: self.meter.noise.found,
                likeness: self.targets.likeness,
                gain_db: gain.total_db() - gain.makeup_db + gain_to_db(self.output.in_mix),
            }
        });
        let begins_frame = hop.is_some_and(|hop| SongHop::in_frame(hop.number).1 == 0);
        if let Some(log) = self
            .logger
            .log()
            .filter(|_| is_logged && begins_frame && self.has_signal())
        {
            log.note_ridden(|record| self.remember(record));
        }
        if self.playing.is_some() {
            (self.playback).end_hop(hop, &self.features, self.logger.log());
        }
        self.find_edit(hop);
    }

    /// Gets ready for the first hop after a rewind, which follows this one if the transport rolls. All
    /// that a plan's last playing left behind goes, so that every bounce is the same.
    pub fn start_song(&mut self, before: Option<SongHop>) {
        if self.playing.is_some() {
            self.enter_plan(before);
        }
        self.find_edit(before);
    }

    /// Plays its plan from the hop after this one, or with no `company` stops playing it.
    /// Returns whether it has taken up the plan's record, as it does at first and if the plan `is_new`.
    pub fn set_playing(
        &mut self,
        company: Option<Company>,
        is_new: bool,
        hop: Option<SongHop>,
    ) -> bool {
        let company = company.filter(|_| self.playback.plan().is_some());
        let was_playing = std::mem::replace(&mut self.playing, company).is_some();
        let enters = company.is_some() && (is_new || !was_playing);
        if enters {
            let makeup = self.makeup;
            self.enter_plan(hop);
            // A plan that arrives during a bounce differs little from the last, whose makeup still holds.
            if was_playing {
                self.makeup = makeup;
            }
        } else if was_playing && company.is_none() {
            self.features.character.is_final = false;
        }
        enters
    }

    /// Takes up what the whole song shows. The meters go on, since the audio does.
    fn enter_plan(&mut self, hop: Option<SongHop>) {
        let Some(mut record) = self.playback.plan().map(|plan| plan.record) else {
            return;
        };
        // From the top the makeup learns as it does in a second pass. Elsewhere it starts from what riding found.
        if hop.is_some_and(|hop| !self.playback.is_past_start(hop.number)) {
            record.plan.makeup = Default::default();
        }
        self.targets.cue = Cue::restore(&record.cue);
        self.features.character = Character::restore(&record.character);
        self.features.level = known_level(&self.targets.cue);
        self.features.has_signal |=
            self.targets.cue.heard_s > 0.0 || self.targets.cue.noise.is_some();
        self.recall_decisions(&record.plan);
        self.playback
            .start(hop.map(|hop| hop.number.saturating_add(1)));
    }

    fn find_edit(&mut self, hop: Option<SongHop>) {
        let hop = hop.filter(|_| !self.edits.is_empty());
        self.edit_db = hop.map_or(0.0, |hop| self.edits.gain_db(hop.next_end_s()));
    }

    /// Takes in one hop from a log, with the `remarks` on its frame.
    pub fn replay_hop(&mut self, conditions: &Conditions, reading: &Reading, remarks: &Remarks) {
        self.meter.noise.found = remarks.noise;
        self.measure(conditions, reading, 0.0);
    }

    /// Ends a round of those, and takes in its spectrum.
    pub fn replay_round(&mut self, conditions: &Conditions, remarks: &Remarks) {
        self.end_round(conditions.phase);
        if let Some((snapshot, side)) = &remarks.spectrum {
            self.take_spectrum(conditions.phase, snapshot, *side);
        }
    }

    /// Takes from what was learned `live` the two things that need the waveform, and that no log has.
    pub fn assume(&mut self, live: &v2::Character) {
        let character = &mut self.features.character;
        character.offset = Stored::restore(&live.offset);
        // A voice is known only once it has been heard, and so was the lead.
        if self.features.level.is_music {
            character.voicing = Stored::restore(&live.voicing);
        }
        character.voicing.looks = u8::MAX;
    }

    /// The gain that it would be given under another `cue`.
    pub fn gain_under(&self, conditions: &Conditions, cue: Cue) -> Gain {
        let (mut rule, mut targets) = (self.gain, self.targets);
        targets.cue = cue;
        let mut context = self.context(conditions);
        context.targets = &targets;
        rule.steer(&context, 0.0);
        rule.gain
    }
}
