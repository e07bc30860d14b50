//! The controller of a linked mix. Only [`Hub::work`] is for audio threads: all else may allocate.

use std::sync::Arc;

use super::connection::{ANY_RATE_HZ, Connection};
use super::memory::LinkedMemory;
use super::messages::{ProcessorEnds, connect};
use super::timeline::{Step, Timeline};
use crate::conditions::{Conditions, Phase};
use crate::decide::{Controller, Rule};
use crate::dsp::dispatch::Instructions;
use crate::log::TrackLog;
use crate::loudness::hearing::live::{MixedSource, OctaveHearing};
use crate::loudness::{hearing_settings, side_gains};
use crate::master::OutputReading;
use crate::measure::HOPS_PER_FRAME;
use crate::messages::{Advice, TrackId};
use crate::processor::clock::{Clock, Job, TURNS};
use crate::saved::{Stored, v2};
use crate::settings::{Learning, LoudnessModel, MixSettings, TrackSettings};
use crate::status::{MixStatus, TrackStatus};
use crate::time::{HOP_S, hop_frames};
use crate::units::{SILENCE_DB, db_to_gain};

/// The hub hears no samples, so its clock counts whole hops.
const HOP: usize = 1;
/// One would keep up, and a second catches up.
const STEPS_PER_CALL: usize = 2;

/// The audibility meters run for this many hops after anyone has read them.
const WATCHED_HOPS: u64 = 100;

/// Runs the rules that need more than one track.
pub struct Hub {
    instructions: Instructions,
    conditions: Conditions,
    connections: Vec<Connection>,
    /// Made for the connections as they are, or `None` from a change of them until the next [`Hub::set`].
    controller: Option<Controller>,
    /// Whether it knows more than the connections and the `plan` that it was made from.
    has_learned: bool,
    plan: v2::MixPlan,
    timeline: Timeline,
    clock: Clock,
    hops_done: u64,
    /// Made with the controller.
    hearing: Option<OctaveHearing>,
    watched_until_hop: u64,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            instructions: Instructions::best(),
            conditions: Conditions::new(ANY_RATE_HZ),
            connections: Vec::new(),
            controller: None,
            has_learned: false,
            plan: v2::MixPlan::default(),
            timeline: Timeline::default(),
            clock: Clock::new(HOP, 0),
            hops_done: 0,
            hearing: None,
            watched_until_hop: 0,
        }
    }
}

impl Hub {
    /// Adds a track. Like every change of the connections or of what they know, it needs a [`Hub::set`] after it.
    pub fn add(&mut self, connection: Connection) {
        self.drop_controller();
        self.connections.push(connection);
    }

    /// Takes a track out, with all that is known of it.
    pub fn remove(&mut self, id: u64) -> Option<Connection> {
        self.drop_controller();
        Some(self.connections.remove(self.index_of(id)?))
    }

    /// Takes up what a track had saved of the mix as a whole.
    pub fn recall(&mut self, memory: &LinkedMemory) {
        self.drop_controller();
        self.plan = memory.mix;
    }

    /// Gives the settings, and the order of all the tracks. Frozen targets move only if this `is_edit`,
    /// so that a project stays as it was saved while its tracks load one by one.
    pub fn set(&mut self, mix: &MixSettings, tracks: &[(u64, TrackSettings)], is_edit: bool) {
        let mix = Self::as_linked(mix, tracks.len());
        self.conditions.adopt(&mix);
        if !self
            .connections
            .iter()
            .map(|connection| connection.id)
            .eq(tracks.iter().map(|track| track.0))
        {
            self.drop_controller();
            self.connections
                .sort_by_key(|connection| tracks.iter().position(|track| track.0 == connection.id));
        }
        for (connection, (_, settings)) in self.connections.iter_mut().zip(tracks) {
            connection.control.settings = settings.clamped(tracks.len());
        }
        let is_new = self.controller.is_none();
        let mut controller = self.controller.take().unwrap_or_else(|| self.assemble());
        let settles = is_new || is_edit && mix.learning == Learning::Freeze;
        if settles {
            self.settle(&mut controller);
        }
        let has_solo = tracks.iter().any(|track| track.1.solo);
        let turns = tracks.len().next_multiple_of(TURNS).max(TURNS);
        for (index, connection) in self.connections.iter_mut().enumerate() {
            if settles && (is_edit || !connection.has_targets) {
                send_targets(
                    connection,
                    &controller,
                    &self.conditions,
                    index,
                    Advice::default(),
                );
            }
            let (control, style) = (&mut connection.control, self.conditions.style);
            // A turn early, so that the spectrum is here by its turn in a mix of any size.
            control.turn = (index * TURNS / turns).saturating_sub(1);
            (control.edition, control.mix, control.targets.has_solo) =
                (control.edition + 1, mix, has_solo);
            control.targets.part.style = style.role(control.targets.part.role);
            connection.publish();
        }
        self.controller = Some(controller);
    }

    /// What so many linked instances make of these settings.
    pub fn as_linked(mix: &MixSettings, instances: usize) -> MixSettings {
        MixSettings {
            // These need all the audio in one place.
            loudness: LoudnessModel::R128,
            max_total_gain_db: None,
            meter_audibility: false,
            is_band_unheard: instances == 1,
            ..*mix
        }
    }

    /// Where in the song the host is, while its transport rolls.
    pub fn playhead_s(&mut self) -> Option<f32> {
        let playing = self.connections.iter_mut().filter(|it| it.is_awaited);
        playing
            .filter_map(|it| it.snapshot().playhead_s)
            .reduce(f32::min)
    }

    /// What a track should save.
    pub fn memory(&mut self, id: u64) -> Option<LinkedMemory> {
        let index = self.index_of(id)?;
        self.store(index);
        let connection = &mut self.connections[index];
        let (own, saved_targets) = (
            connection.learned().record,
            connection
                .has_targets
                .then(|| connection.control.targets.save(connection.control.delay_s)),
        );
        Some(LinkedMemory {
            own,
            saved_targets,
            mix: self.plan,
            ..connection.memory
        })
    }

    /// Whether a track has had sound since it was connected.
    pub fn has_played(&mut self, id: u64) -> bool {
        self.index_of(id)
            .is_some_and(|index| self.connections[index].snapshot().has_played)
    }

    /// The mix's status, with meters if a processor is on the master, and each track's.
    pub fn statuses(&mut self) -> (MixStatus, Vec<TrackStatus>) {
        let Some(controller) = &self.controller else {
            return Default::default();
        };
        self.watched_until_hop = self.hops_done + WATCHED_HOPS;
        let unmetered = MixStatus {
            momentary_lufs: SILENCE_DB,
            short_term_lufs: SILENCE_DB,
            peak_db: SILENCE_DB,
            ..MixStatus::default()
        };
        let meters = self
            .connections
            .iter_mut()
            .find_map(|connection| connection.snapshot().master)
            .unwrap_or(unmetered);
        let mut tracks = Vec::from_iter(self.connections.iter_mut().map(Connection::status));
        for (index, track) in tracks.iter_mut().enumerate() {
            controller.describe(&self.conditions, TrackId(index), track);
            if let Some(heard) = self.hearing.as_ref().map(|it| it.heard(index)) {
                (track.audibility, track.masked_by) = (heard.audibility, heard.masked_by);
            }
        }
        (controller.status(&self.conditions, meters), tracks)
    }

    /// How much audio it has heard of.
    pub fn seconds(&self) -> f64 {
        self.hops_done as f64 * f64::from(HOP_S)
    }

    /// The rate of the processor that was connected last.
    pub fn sample_rate_hz(&self) -> f32 {
        self.conditions.sample_rate_hz
    }

    /// Joins a connection to a new processor.
    pub(super) fn connect(
        &mut self,
        id: u64,
        log: Arc<TrackLog>,
        sample_rate_hz: f32,
        most_frames: usize,
    ) -> Option<ProcessorEnds> {
        let index = self.index_of(id)?;
        self.conditions.sample_rate_hz = sample_rate_hz;
        let connection = &mut self.connections[index];
        let hops = self
            .timeline
            .allow_for(connection, most_frames.div_ceil(hop_frames(sample_rate_hz)));
        let learned = connection.learned();
        let (processor, ends) = connect(hops, &connection.control, learned);
        (connection.ends, connection.is_awaited) = (Some(ends), false);
        connection.log = Some(log);
        Some(processor)
    }

    /// Does a little of the work that is due.
    pub(super) fn work(&mut self, learning: Learning) {
        let Some(mut controller) = self.controller.take() else {
            return;
        };
        self.conditions.mix.learning = learning;
        self.conditions.phase = self.conditions.mixing_phase();
        for _ in 0..STEPS_PER_CALL {
            let Some(step) = self.timeline.step(&mut self.connections) else {
                break;
            };
            self.run_hop(&mut controller, step);
        }
        self.controller = Some(controller);
    }

    fn run_hop(&mut self, controller: &mut Controller, step: Step) {
        if step.has_jumped {
            self.clock.seek(step.hop);
        }
        self.clock.advance(HOP);
        self.run_jobs(controller);
        let output = self.send_summaries(controller);
        controller.decide(&self.conditions, Some(step.hop), &output);
        let (learns, shares) = (self.conditions.phase.learns(), self.conditions.style.shares);
        if step.hop % HOPS_PER_FRAME as i64 == 0 {
            self.listen(controller);
        }
        if learns {
            controller.log_kin(step.hop, |index| {
                let connection = Some(&self.connections[index]).filter(|it| it.is_rolling)?;
                Some((connection.id, connection.log.as_deref()?))
            });
        }
        for (index, connection) in self.connections.iter_mut().enumerate() {
            // Frozen, nothing may depend on when the others are played. Only talkers must still take turns.
            if learns {
                let unmasking_db = self
                    .hearing
                    .as_ref()
                    .map_or(0.0, |it| it.heard(index).cut_db);
                send_targets(
                    connection,
                    controller,
                    &self.conditions,
                    index,
                    Advice {
                        unmasking_db,
                        ..Advice::default()
                    },
                );
            } else if shares {
                connection.control.targets.speech = controller
                    .targets(&self.conditions, TrackId(index), Advice::default())
                    .speech;
            }
            connection.control.output = output;
            connection.publish();
        }
        if self.clock.next_hop() {
            self.connections
                .iter_mut()
                .for_each(|connection| connection.spectrum.is_fresh = false);
        }
        (self.has_learned, self.hops_done) = (self.has_learned || learns, self.hops_done + 1);
    }

    /// Runs the model of hearing, if a meter or the unmasking needs it.
    fn listen(&mut self, controller: &Controller) {
        let Some(hearing) = &mut self.hearing else {
            return;
        };
        let is_cut = |index| hearing.heard(index).cut_db > 0.0;
        let is_needed = self.conditions.mix.unmask_amount > 0.0
            || self.hops_done < self.watched_until_hop
            || (0..self.connections.len()).any(is_cut);
        if !is_needed {
            return;
        }
        hearing.listen(&hearing_settings(&self.conditions), |index| {
            let (track, part, _) = controller.track(TrackId(index));
            let uncut = db_to_gain(self.connections[index].control.targets.advice.unmasking_db);
            let source = MixedSource {
                gains: side_gains(track.strip.matrix).map(|gain| uncut * gain),
                power: track.fast_power,
                is_playing: track.activity.is_sounding() && track.is_music,
                is_lead: part.is_lead,
                ..MixedSource::default()
            };
            // A track that learns nothing takes no spectra.
            let is_fresh = self.conditions.phase.learns();
            (
                source,
                if is_fresh {
                    track.band_powers
                } else {
                    track.timbre.shares()
                },
            )
        });
    }

    fn run_jobs(&mut self, controller: &mut Controller) {
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) => controller.run(rule, &self.conditions, self.instructions),
                Job::Spectrum(index) => {
                    let spectrum = Some(&self.connections[index].spectrum).filter(|it| it.is_fresh);
                    controller.receive_spectrum(
                        &self.conditions,
                        TrackId(index),
                        spectrum,
                        self.instructions,
                    );
                }
            }
        }
    }

    /// Returns the tracks' outputs together, as if they were unrelated.
    fn send_summaries(&mut self, controller: &mut Controller) -> OutputReading {
        let mut output = OutputReading::default();
        for (index, connection) in self.connections.iter_mut().enumerate() {
            (connection.summary.id, connection.summary.settings) =
                (TrackId(index), connection.control.settings);
            controller.receive(connection.summary);
            output.mix_power += connection.output.mix_power;
            output.plain_power += connection.output.plain_power;
            output.mix_peak = output.mix_peak.max(connection.output.mix_peak);
        }
        output
    }

    /// Runs the rules whose results follow from the settings, as a mixer does before its first block.
    fn settle(&mut self, controller: &mut Controller) {
        self.conditions.phase = Phase::Starting;
        self.send_summaries(controller);
        for rule in Rule::between_passes(Phase::Starting) {
            controller.run(rule, &self.conditions, self.instructions);
            controller.decide(&self.conditions, None, &OutputReading::default());
        }
    }

    fn assemble(&mut self) -> Controller {
        let mut controller = Controller::new(self.connections.len());
        controller.recall(&self.plan);
        for (index, connection) in self.connections.iter().enumerate() {
            let mut decided = connection.memory.decided;
            let partner = connection.memory.partner.and_then(|id| self.index_of(id));
            decided.kinship.partner = partner.filter(|partner| *partner < index);
            controller.recall_track(
                TrackId(index),
                &connection.control.targets.cue.save(),
                &decided,
            );
        }
        self.clock = Clock::new(HOP, self.connections.len());
        self.timeline.restart();
        self.hearing = Some(OctaveHearing::new(self.connections.len()));
        controller
    }

    /// Hands what the controller knows to the connections, which do not depend on an order, and drops it.
    fn drop_controller(&mut self) {
        (0..self.connections.len()).for_each(|index| self.store(index));
        (self.controller, self.has_learned) = (None, false);
    }

    fn store(&mut self, index: usize) {
        let Some(controller) = self.controller.as_ref().filter(|_| self.has_learned) else {
            return;
        };
        self.plan = controller.remember();
        let mut decided = v2::Plan::default();
        controller.remember_track(TrackId(index), &mut decided);
        let partner = decided
            .kinship
            .partner
            .take()
            .and_then(|other| self.connections.get(other))
            .map(|connection| connection.id);
        let memory = &mut self.connections[index].memory;
        (memory.decided, memory.partner) = (decided, partner);
    }

    fn index_of(&self, id: u64) -> Option<usize> {
        self.connections
            .iter()
            .position(|connection| connection.id == id)
    }
}

fn send_targets(
    connection: &mut Connection,
    controller: &Controller,
    conditions: &Conditions,
    index: usize,
    advice: Advice,
) {
    connection.control.targets = controller.targets(conditions, TrackId(index), advice);
    connection.control.delay_s =
        connection.control.targets.delay_frames as f32 / conditions.sample_rate_hz;
    connection.has_targets = true;
}
