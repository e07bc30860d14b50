//! Carries one linked track's messages to the hub and back, and never waits for it.

use std::sync::Mutex;

use triple_buffer::Output;

use super::courier::Delivery;
use super::hub::Hub;
use super::messages::{ProcessorEnds, Report};
use crate::conditions::Conditions;
use crate::decide::Rule;
use crate::dsp::smoothing::approach;
use crate::master::{Crossfade, Orders, OutputReading};
use crate::mastering::GatedLoudness;
use crate::measure::{HOPS_PER_FRAME, LowSpectrum};
use crate::messages::{StripSummary, TrackId, TrackSummary, TrackTargets};
use crate::processor::{Carrier, MasterTargets, Processor};
use crate::saved::{Stored, v2};
use crate::settings::{Learning, Monitor};
use crate::status::MixStatus;
use crate::time::GLIDE_PER_HOP;
use crate::track::Company;

/// The meters and what is saved are renewed about as often as a window is drawn.
const HOPS_PER_SNAPSHOT: i64 = 3;

/// What an instance is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seat {
    /// A track, which it mixes.
    #[default]
    Track,
    /// A group bus or a return, whose audio it passes untouched.
    Bus,
    /// The master, which it finishes and meters.
    Master,
}

/// The host's parameters, which do not go by way of the hub.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Switches {
    /// The mix's mode.
    pub learning: Learning,
    /// Whether this track passes untouched.
    pub is_bypassed: bool,
    /// What it is on.
    pub seat: Seat,
}

/// What a carrier keeps from one block to the next.
pub struct RingState {
    ends: ProcessorEnds,
    deliveries: Output<Delivery>,
    /// Whether the host has given a position, and whether that has run unbroken through this round.
    pub is_in_step: bool,
    pub is_round_whole: bool,
    /// The switches that are in force, with the edition of the settings.
    adopted: Option<(Switches, u64)>,
    /// This hop's report, so far.
    report: Report,
    has_played: bool,
    turn: usize,
    /// The master gain, on its way to the hub's.
    master_db: f32,
    crossfade: Crossfade,
    orders: Orders,
    /// The targets of its plan, while it plays that.
    planned: Option<v2::Targets>,
    /// Whether the track has yet to take up that plan's record.
    is_plan_new: bool,
    /// A master's loudness since the transport last started.
    integrated: GatedLoudness,
    was_rolling: bool,
}

impl RingState {
    pub fn new(ends: ProcessorEnds, deliveries: Output<Delivery>) -> Self {
        Self {
            ends,
            deliveries,
            is_in_step: false,
            is_round_whole: false,
            adopted: None,
            report: Report::default(),
            has_played: false,
            turn: 0,
            master_db: 0.0,
            crossfade: Crossfade::default(),
            orders: Orders::default(),
            planned: None,
            is_plan_new: false,
            integrated: GatedLoudness::default(),
            was_rolling: false,
        }
    }

    pub fn rewind(&mut self) {
        (self.is_in_step, self.is_round_whole, self.crossfade) = Default::default();
        self.was_rolling = false;
    }

    /// Takes up what was learned before.
    pub fn recall(&mut self, processor: &mut Processor) {
        let record = &self.ends.recalls.output_buffer().record;
        processor.tracks[0].recall(record);
        if let Some(finisher) = &mut processor.master.finisher {
            finisher.mix_power = Stored::restore(&record.plan.mix_power);
        }
        (processor.is_dirty, self.is_plan_new) = (true, true);
    }

    /// Takes up a new delivery, if there is one.
    pub fn receive(&mut self, processor: &mut Processor) {
        if self.deliveries.update() {
            let (delivery, track) = (
                self.deliveries.output_buffer_mut(),
                &mut processor.tracks[0],
            );
            (*track.edits, self.orders) = (delivery.edits, delivery.orders);
            self.is_plan_new |= track.playback.exchange(&mut delivery.plan);
        }
    }

    /// Whether the master's finisher is in, on an instance that has this `seat`.
    pub fn finishes(&self, seat: Seat) -> bool {
        seat == Seat::Master && self.orders.is_in
    }

    /// The controller's targets, or else the plan's.
    fn targets(&self, conditions: &Conditions) -> TrackTargets {
        let control = self.ends.controls.output_buffer();
        let mut targets = control.targets;
        if let Some(planned) = &self.planned {
            targets.restore(planned);
            targets.part.style = conditions.style.role(planned.role);
        }
        let delay_s = self
            .planned
            .map_or(control.delay_s, |planned| planned.delay_s.0);
        targets.delay_frames = (delay_s * conditions.sample_rate_hz).round() as usize;
        targets.others_power *= f32::from(conditions.phase.learns());
        // A cut that was made for one phrase must not hold for the whole song.
        targets.advice.unmasking_db *= f32::from(conditions.phase.learns());
        targets
    }

    /// Follows a master's integrated loudness.
    fn meter(&mut self, processor: &Processor, hop: i64) {
        if !std::mem::replace(&mut self.was_rolling, processor.is_rolling()) && self.was_rolling {
            self.integrated.clear();
        }
        if hop % HOPS_PER_FRAME as i64 == 0 && processor.has_song() {
            self.integrated
                .add_power(processor.meter.loudness.momentary.mean());
        }
    }

    fn publish(&mut self, processor: &Processor) {
        let snapshot = self.ends.snapshot.input_buffer_mut();
        snapshot.learned.loads = self.ends.recalls.output_buffer().loads;
        processor.tracks[0].remember(&mut snapshot.learned.record);
        snapshot.track = processor.track_status(0);
        let finisher = processor
            .master
            .finisher
            .as_ref()
            .filter(|_| processor.is_master_only);
        snapshot.master = finisher.map(|finisher| MixStatus {
            integrated_lufs: self.integrated.lufs(),
            target_gain_db: finisher.gain_db(),
            ..processor.meter.status()
        });
        snapshot.learned.record.plan.mix_power =
            finisher.map(|it| it.mix_power).unwrap_or_default().save();
        snapshot.playhead_s = processor.playhead_s();
        snapshot.has_played = self.has_played;
        self.ends.snapshot.publish();
    }
}

pub struct RingCarrier<'a> {
    pub state: &'a mut RingState,
    pub switches: Switches,
    pub hub: &'a Mutex<Hub>,
}

impl Carrier for RingCarrier<'_> {
    fn adopt(&mut self, processor: &mut Processor) {
        let (state, switches) = (&mut *self.state, self.switches);
        if state.ends.recalls.update() {
            state.recall(processor);
        }
        state.receive(processor);
        let is_plan_new = std::mem::take(&mut state.is_plan_new);
        let (control, is_master) = (state.ends.controls.read(), switches.seat == Seat::Master);
        if state.adopted.replace((switches, control.edition)) != state.adopted {
            let mut mix = control.mix;
            mix.learning = switches.learning;
            mix.monitor = match switches.seat {
                _ if switches.is_bypassed => Monitor::Bypass,
                Seat::Bus => Monitor::Bypass,
                Seat::Master => Monitor::Mix,
                Seat::Track => mix.monitor,
            };
            if switches.seat == Seat::Bus {
                mix.learning = Learning::Freeze;
            }
            processor.conditions.adopt(&mix);
            processor.tracks[0].settings = control.settings;
            (processor.is_master_only, processor.master.is_limiting) =
                (switches.seat != Seat::Track, is_master);
            processor.is_metered = is_master || mix.monitor == Monitor::Compare;
            processor.is_dirty = true;
        }
        if let Some(finisher) = &mut processor.master.finisher {
            finisher.obey(Orders {
                is_in: state.finishes(switches.seat),
                ..state.orders
            });
        }
        let (conditions, hop) = (&processor.conditions, processor.song_hop());
        let is_wanted = switches.learning == Learning::Freeze
            && switches.seat == Seat::Track
            && conditions.can_plan();
        let track = &mut processor.tracks[0];
        track.set_playing(is_wanted.then_some(Company::Planned), is_plan_new, hop);
        state.planned = track
            .playing
            .and(track.playback.plan())
            .map(|plan| plan.targets);
        processor.conditions.set_planned(state.planned.is_some());
    }

    fn track_in_turn(&self, turn: usize) -> Option<usize> {
        (turn == self.state.turn).then_some(0)
    }

    fn send_spectrum(&mut self, _: &Conditions, _: TrackId, spectrum: Option<&LowSpectrum>) {
        let state = &mut *self.state;
        // A spectrum that lacked its report would be taken for a later one's.
        let is_wanted = self.switches.seat == Seat::Track
            && state.is_in_step
            && state.is_round_whole
            && !state.ends.reports.is_full();
        if let Some(spectrum) = spectrum.filter(|_| is_wanted && !state.report.has_spectrum) {
            state.report.has_spectrum = state.ends.spectra.push(spectrum.clone()).is_ok();
        }
    }

    fn send_summary(&mut self, summary: TrackSummary) {
        self.state.report.summary = summary;
    }

    fn send_strip(&mut self, _: TrackId, strip: StripSummary) {
        self.state.report.summary.strip = strip;
    }

    /// The hub runs the slow rules on a clock of its own.
    fn run(&mut self, _: &Conditions, _: Rule) {}

    fn decide(
        &mut self,
        conditions: &Conditions,
        _: Option<i64>,
        output: &OutputReading,
        _: &[usize],
    ) -> bool {
        let state = &mut *self.state;
        state.report.output = *output;
        // The hub's messages may be skipped, so the master gain makes its own way.
        let glide = if conditions.phase.jumps() {
            1.0
        } else {
            GLIDE_PER_HOP
        };
        let live_db = state.ends.controls.output_buffer().targets.master_db;
        approach(
            &mut state.master_db,
            state.planned.map_or(live_db, |it| it.master_db.0),
            glide,
        );
        true
    }

    fn targets(&self, conditions: &Conditions, _: TrackId) -> TrackTargets {
        TrackTargets {
            master_db: self.state.master_db,
            ..self.state.targets(conditions)
        }
    }

    fn master(&mut self, conditions: &Conditions, _: &OutputReading) -> MasterTargets {
        let (state, monitor) = (&mut *self.state, conditions.mix.monitor);
        let whole_mix = &state.ends.controls.output_buffer().output;
        MasterTargets {
            controls: state
                .crossfade
                .update(monitor, whole_mix, conditions.phase.jumps()),
            master_db: state.master_db,
            safety_db: 0.0,
        }
    }

    fn end_hop(&mut self, processor: &Processor, hop: i64, begins_round: bool) {
        let state = &mut *self.state;
        if self.switches.seat == Seat::Master {
            state.meter(processor, hop);
        }
        let report = &mut state.report;
        // A track knows the powers of the mix's reading, and the master its peak.
        if processor.is_master_only {
            (
                report.summary,
                report.output.mix_power,
                report.output.plain_power,
            ) = Default::default();
        }
        report.output.mix_peak *= f32::from(self.switches.seat == Seat::Master);
        report.is_rolling = processor.is_rolling();
        (report.hop, state.has_played) = (hop, state.has_played || report.summary.hop_peak > 0.0);
        // A full ring means that the hub is being rearranged, and one hop is no loss to it.
        state.ends.reports.push(*report).ok();
        report.has_spectrum = false;
        if let Ok(mut hub) = self.hub.try_lock() {
            hub.work(self.switches.learning);
        }
        if begins_round {
            (state.is_round_whole, state.turn) = (true, state.ends.controls.output_buffer().turn);
        }
        if hop % HOPS_PER_SNAPSHOT == 0 || !processor.conditions.phase.learns() {
            state.publish(processor);
        }
    }
}
