//! How a processor and the controller reach each other.

use super::Processor;
use crate::conditions::Conditions;
use crate::decide::Rule;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::master::{MasterControls, OutputReading};
use crate::measure::LowSpectrum;
use crate::messages::{StripSummary, TrackId, TrackSummary, TrackTargets};

/// What the master is to do in the next hop.
pub struct MasterTargets {
    pub controls: MasterControls,
    /// The gain that every track has from the master, and what feedback-safe takes off that.
    pub master_db: f32,
    pub safety_db: f32,
}

/// In a mixer these are calls, and the answers come at once. Between linked instances they are
/// messages, and a track goes on with the last answer. No method may allocate or wait.
pub trait Carrier {
    /// Brings any new settings or memory into force. It is called between hops.
    fn adopt(&mut self, processor: &mut Processor);

    /// The track whose spectrum is taken in this `turn` of a round, if any.
    fn track_in_turn(&self, turn: usize) -> Option<usize>;

    fn send_spectrum(
        &mut self,
        conditions: &Conditions,
        id: TrackId,
        spectrum: Option<&LowSpectrum>,
    );

    fn send_summary(&mut self, summary: TrackSummary);

    /// Says where a track's controls have moved to.
    fn send_strip(&mut self, id: TrackId, strip: StripSummary);

    /// Has one of the slow rules run.
    fn run(&mut self, conditions: &Conditions, rule: Rule);

    /// Has the fast rules run, for the hop of this number or else with no audio passing. `slots` says
    /// where each track lies in the banks. Returns whether the targets of unused inputs may have moved.
    fn decide(
        &mut self,
        conditions: &Conditions,
        hop: Option<i64>,
        output: &OutputReading,
        slots: &[usize],
    ) -> bool;

    fn targets(&self, conditions: &Conditions, id: TrackId) -> TrackTargets;

    /// It is asked for once every strip has been sent.
    fn master(&mut self, conditions: &Conditions, output: &OutputReading) -> MasterTargets;

    /// Gets ready for the first hop, which is mixed under these `conditions`.
    fn start(&mut self, _conditions: &Conditions, _slots: &[usize]) {}

    /// Overhears a chunk of the clean input of one bank.
    fn overhear(&mut self, _bank: usize, _frames: &[Frame]) {}

    /// Does as much of its own slow work as is `due` in this hop.
    fn work(&mut self, _due: Position) {}

    /// Ends a hop, once the controls are set for the next, which may begin a round.
    fn end_hop(&mut self, _processor: &Processor, _hop: i64, _begins_round: bool) {}
}
