//! Carries one linked track's messages to the hub and back, and never waits for it.

use std::sync::Mutex;

use super::hub::Hub;
use super::messages::{ProcessorEnds, Report};
use crate::conditions::Conditions;
use crate::decide::Rule;
use crate::dsp::smoothing::approach;
use crate::master::{Crossfade, OutputReading};
use crate::measure::LowSpectrum;
use crate::messages::{StripSummary, TrackId, TrackSummary, TrackTargets};
use crate::processor::{Carrier, MasterTargets, Processor};
use crate::settings::{Learning, Monitor};
use crate::time::GLIDE_PER_HOP;

/// The meters and what is saved are renewed about as often as a window is drawn.
const HOPS_PER_SNAPSHOT: i64 = 3;

/// The host's parameters, which do not go by way of the hub.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Switches {
    /// The mix's mode.
    pub learning: Learning,
    /// Whether this track passes untouched.
    pub is_bypassed: bool,
    /// Whether it hears the whole mix, and only limits and meters it.
    pub is_master: bool,
}

/// What a carrier keeps from one block to the next.
pub struct RingState {
    ends: ProcessorEnds,
    /// Whether the track's position came from the host, and has run unbroken through this round.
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
}

impl RingState {
    pub fn new(ends: ProcessorEnds) -> Self {
        Self {
            ends,
            is_in_step: false,
            is_round_whole: false,
            adopted: None,
            report: Report::default(),
            has_played: false,
            turn: 0,
            master_db: 0.0,
            crossfade: Crossfade::default(),
        }
    }

    pub fn rewind(&mut self) {
        (self.is_in_step, self.is_round_whole, self.crossfade) = Default::default();
    }

    fn publish(&mut self, processor: &Processor) {
        let snapshot = self.ends.snapshot.input_buffer_mut();
        snapshot.learned.loads = self.ends.recalls.output_buffer().loads;
        processor.tracks[0].remember(&mut snapshot.learned.record);
        snapshot.track = processor.track_status(0);
        snapshot.master = processor.is_master_only.then(|| processor.meter.status());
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
            processor.tracks[0].recall(&state.ends.recalls.output_buffer().record);
            processor.is_dirty = true;
        }
        let control = state.ends.controls.read();
        if state.adopted.replace((switches, control.edition)) != state.adopted {
            let mut mix = control.mix;
            mix.learning = switches.learning;
            mix.monitor = match (switches.is_bypassed, switches.is_master) {
                (true, _) => Monitor::Bypass,
                (_, true) => Monitor::Mix,
                _ => mix.monitor,
            };
            processor.conditions.adopt(&mix);
            processor.tracks[0].settings = control.settings;
            (processor.is_master_only, processor.master.is_limiting) =
                (switches.is_master, switches.is_master);
            processor.is_metered = switches.is_master || mix.monitor == Monitor::Compare;
            processor.is_dirty = true;
        }
    }

    fn track_in_turn(&self, turn: usize) -> Option<usize> {
        (turn == self.state.turn).then_some(0)
    }

    fn send_spectrum(&mut self, _: &Conditions, _: TrackId, spectrum: Option<&LowSpectrum>) {
        let state = &mut *self.state;
        // A spectrum that lacked its report would be taken for a later one's.
        let is_wanted = state.is_in_step && state.is_round_whole && !state.ends.reports.is_full();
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
        approach(
            &mut state.master_db,
            state.ends.controls.output_buffer().targets.master_db,
            glide,
        );
        true
    }

    fn targets(&self, conditions: &Conditions, _: TrackId) -> TrackTargets {
        let control = self.state.ends.controls.output_buffer();
        TrackTargets {
            master_db: self.state.master_db,
            delay_frames: (control.delay_s * conditions.sample_rate_hz).round() as usize,
            others_power: f32::from(conditions.phase.learns()) * control.targets.others_power,
            ..control.targets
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
        let report = &mut state.report;
        // A track knows the powers of the mix's reading, and the master its peak.
        if processor.is_master_only {
            (
                report.summary,
                report.output.mix_power,
                report.output.plain_power,
            ) = Default::default();
        } else {
            report.output.mix_peak = 0.0;
        }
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
