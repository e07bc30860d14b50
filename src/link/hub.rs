//! The controller of a linked mix. Only [`Hub::work`] is for audio threads: all else may allocate.

use super::memory::SeatMemory;
use super::messages::{PlayerEnds, connect};
use super::seat::{ANY_RATE_HZ, Seat};
use super::timeline::{Step, Timeline};
use crate::conditions::{Conditions, Phase};
use crate::decide::{Controller, Rule};
use crate::dsp::dispatch::Instructions;
use crate::master::OutputReading;
use crate::messages::{Advice, TrackId};
use crate::mixer::clock::{Clock, Job, TURNS};
use crate::saved::{Stored, v2};
use crate::settings::{Learning, LoudnessModel, MixSettings, TrackSettings};
use crate::status::{MixStatus, TrackStatus};
use crate::time::{HOP_S, hop_frames};
use crate::units::SILENCE_DB;

/// The hub hears no samples, so its clock counts whole hops.
const HOP: usize = 1;
/// One would keep up, and a second catches up.
const STEPS_PER_CALL: usize = 2;

/// Runs the rules that need more than one track.
pub struct Hub {
    instructions: Instructions,
    conditions: Conditions,
    seats: Vec<Seat>,
    /// Made for the seats as they are, or `None` from a change of them until the next [`Hub::set`].
    controller: Option<Controller>,
    /// Whether it knows more than the seats and the `plan` that it was made from.
    has_learned: bool,
    plan: v2::MixPlan,
    timeline: Timeline,
    clock: Clock,
    hops_done: u64,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            instructions: Instructions::best(),
            conditions: Conditions::new(ANY_RATE_HZ),
            seats: Vec::new(),
            controller: None,
            has_learned: false,
            plan: v2::MixPlan::default(),
            timeline: Timeline::default(),
            clock: Clock::new(HOP, 0),
            hops_done: 0,
        }
    }
}

impl Hub {
    /// Seats a track. Like every change of the seats or of what they know, it needs a [`Hub::set`] after it.
    pub fn add(&mut self, seat: Seat) {
        self.disband();
        self.seats.push(seat);
    }

    /// Takes a track out, with all that is known of it.
    pub fn remove(&mut self, id: u64) -> Option<Seat> {
        self.disband();
        Some(self.seats.remove(self.index_of(id)?))
    }

    /// Takes up what a track had saved of the mix as a whole.
    pub fn recall(&mut self, memory: &SeatMemory) {
        self.disband();
        self.plan = memory.mix;
    }

    /// Gives the settings, and the order of all the tracks. Frozen targets move only if this `is_edit`,
    /// so that a project stays as it was saved while its tracks load one by one.
    pub fn set(&mut self, mix: &MixSettings, tracks: &[(u64, TrackSettings)], is_edit: bool) {
        let mut mix = *mix;
        // These need all the audio in one place.
        (mix.loudness, mix.unmask_amount, mix.max_total_gain_db) = (LoudnessModel::R128, 0.0, None);
        (mix.stages.reverb, mix.meter_audibility) = (false, false);
        self.conditions.adopt(&mix);
        if !self
            .seats
            .iter()
            .map(|seat| seat.id)
            .eq(tracks.iter().map(|track| track.0))
        {
            self.disband();
            self.seats
                .sort_by_key(|seat| tracks.iter().position(|track| track.0 == seat.id));
        }
        for (seat, (_, settings)) in self.seats.iter_mut().zip(tracks) {
            seat.word.settings = settings.clamped(tracks.len());
        }
        let is_new = self.controller.is_none();
        let mut controller = self.controller.take().unwrap_or_else(|| self.assemble());
        let settles = is_new || is_edit && mix.learning == Learning::Freeze;
        if settles {
            self.settle(&mut controller);
        }
        let has_solo = tracks.iter().any(|track| track.1.solo);
        let turns = tracks.len().next_multiple_of(TURNS).max(TURNS);
        for (index, seat) in self.seats.iter_mut().enumerate() {
            if settles && (is_edit || !seat.is_told) {
                tell(seat, &controller, &self.conditions, index);
            }
            let (word, style) = (&mut seat.word, self.conditions.style);
            // A turn early, so that the spectrum is here by its turn in a mix of any size.
            word.turn = (index * TURNS / turns).saturating_sub(1);
            (word.edition, word.mix, word.targets.has_solo) = (word.edition + 1, mix, has_solo);
            word.targets.part.style = style.role(word.targets.part.role);
            seat.publish();
        }
        self.controller = Some(controller);
    }

    /// What a track should save.
    pub fn memory(&mut self, id: u64) -> Option<SeatMemory> {
        let index = self.index_of(id)?;
        self.store(index);
        let seat = &mut self.seats[index];
        let (own, told) = (seat.lesson().record, seat.is_told.then(|| seat.word.told()));
        Some(SeatMemory {
            own,
            told,
            mix: self.plan,
            ..seat.memory
        })
    }

    /// Whether a track has had sound since it was connected.
    pub fn has_played(&mut self, id: u64) -> bool {
        self.index_of(id)
            .is_some_and(|index| self.seats[index].standing().has_played)
    }

    /// The mix's status, with meters if a player is on the master, and each track's.
    pub fn statuses(&mut self) -> (MixStatus, Vec<TrackStatus>) {
        let Some(controller) = &self.controller else {
            return Default::default();
        };
        let unmetered = MixStatus {
            momentary_lufs: SILENCE_DB,
            short_term_lufs: SILENCE_DB,
            peak_db: SILENCE_DB,
            ..MixStatus::default()
        };
        let meters = self
            .seats
            .iter_mut()
            .find_map(|seat| seat.standing().master)
            .unwrap_or(unmetered);
        let mut tracks = Vec::from_iter(self.seats.iter_mut().map(Seat::status));
        for (index, track) in tracks.iter_mut().enumerate() {
            controller.describe(&self.conditions, TrackId(index), track);
        }
        (controller.status(&self.conditions, meters), tracks)
    }

    /// How much audio it has heard of.
    pub fn seconds(&self) -> f64 {
        self.hops_done as f64 * f64::from(HOP_S)
    }

    /// The rate of the player that was connected last.
    pub fn sample_rate_hz(&self) -> f32 {
        self.conditions.sample_rate_hz
    }

    /// Joins a seat to a new player.
    pub(super) fn connect(
        &mut self,
        id: u64,
        sample_rate_hz: f32,
        most_frames: usize,
    ) -> Option<PlayerEnds> {
        let index = self.index_of(id)?;
        self.conditions.sample_rate_hz = sample_rate_hz;
        let seat = &mut self.seats[index];
        let hops = self
            .timeline
            .allow_for(seat, most_frames.div_ceil(hop_frames(sample_rate_hz)));
        let lesson = seat.lesson();
        let (player, ends) = connect(hops, &seat.word, lesson);
        (seat.ends, seat.is_awaited) = (Some(ends), false);
        Some(player)
    }

    /// Does a little of the work that is due.
    pub(super) fn work(&mut self, learning: Learning) {
        let Some(mut controller) = self.controller.take() else {
            return;
        };
        self.conditions.mix.learning = learning;
        self.conditions.phase = self.conditions.mixing_phase();
        for _ in 0..STEPS_PER_CALL {
            let Some(step) = self.timeline.step(&mut self.seats) else {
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
        controller.decide_levels(&self.conditions, step.hop);
        controller.hop(&self.conditions, &output);
        let (learns, shares) = (self.conditions.phase.learns(), self.conditions.style.shares);
        for (index, seat) in self.seats.iter_mut().enumerate() {
            // Frozen, nothing may depend on when the others are played. Only talkers must still take turns.
            if learns {
                tell(seat, controller, &self.conditions, index);
            } else if shares {
                seat.word.targets.speech = controller
                    .targets(&self.conditions, TrackId(index), Advice::default())
                    .speech;
            }
            seat.word.output = output;
            seat.publish();
        }
        if self.clock.next_hop() {
            self.seats
                .iter_mut()
                .for_each(|seat| seat.spectrum.is_fresh = false);
        }
        (self.has_learned, self.hops_done) = (self.has_learned || learns, self.hops_done + 1);
    }

    fn run_jobs(&mut self, controller: &mut Controller) {
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) => controller.run(rule, &self.conditions, self.instructions),
                Job::Spectrum(index) => {
                    let spectrum = Some(&self.seats[index].spectrum).filter(|it| it.is_fresh);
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
        for (index, seat) in self.seats.iter_mut().enumerate() {
            (seat.summary.id, seat.summary.settings) = (TrackId(index), seat.word.settings);
            controller.receive(seat.summary);
            output.mix_power += seat.output.mix_power;
            output.plain_power += seat.output.plain_power;
            output.mix_peak = output.mix_peak.max(seat.output.mix_peak);
        }
        output
    }

    /// Runs the rules whose results follow from the settings, as a mixer does before its first block.
    fn settle(&mut self, controller: &mut Controller) {
        self.conditions.phase = Phase::Starting;
        self.send_summaries(controller);
        for rule in Rule::between_passes(Phase::Starting) {
            controller.run(rule, &self.conditions, self.instructions);
            controller.hop(&self.conditions, &OutputReading::default());
        }
    }

    fn assemble(&mut self) -> Controller {
        let mut controller = Controller::new(self.seats.len());
        controller.recall(&self.plan);
        for (index, seat) in self.seats.iter().enumerate() {
            let mut among = seat.memory.among;
            let partner = seat.memory.partner.and_then(|id| self.index_of(id));
            among.kinship.partner = partner.filter(|partner| *partner < index);
            controller.recall_track(TrackId(index), &seat.word.targets.cue.save(), &among);
        }
        self.clock = Clock::new(HOP, self.seats.len());
        self.timeline.restart();
        controller
    }

    /// Hands what the controller knows to the seats, which do not depend on an order, and drops it.
    fn disband(&mut self) {
        (0..self.seats.len()).for_each(|index| self.store(index));
        (self.controller, self.has_learned) = (None, false);
    }

    fn store(&mut self, index: usize) {
        let Some(controller) = self.controller.as_ref().filter(|_| self.has_learned) else {
            return;
        };
        self.plan = controller.remember();
        let mut among = v2::Plan::default();
        controller.remember_track(TrackId(index), &mut among);
        let partner = among
            .kinship
            .partner
            .take()
            .and_then(|other| self.seats.get(other))
            .map(|seat| seat.id);
        let memory = &mut self.seats[index].memory;
        (memory.among, memory.partner) = (among, partner);
    }

    fn index_of(&self, id: u64) -> Option<usize> {
        self.seats.iter().position(|seat| seat.id == id)
    }
}

fn tell(seat: &mut Seat, controller: &Controller, conditions: &Conditions, index: usize) {
    seat.word.targets = controller.targets(conditions, TrackId(index), Advice::default());
    seat.word.delay_s = seat.word.targets.delay_frames as f32 / conditions.sample_rate_hz;
    seat.is_told = true;
}
