//! What a processor and its connection in the hub tell each other.

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use crate::master::OutputReading;
use crate::measure::LowSpectrum;
use crate::messages::{TrackSummary, TrackTargets};
use crate::saved::v2;
use crate::settings::{MixSettings, TrackSettings};
use crate::status::{MixStatus, TrackStatus};

/// No round is shorter.
const HOPS_PER_SPECTRUM: usize = 9;

/// One hop of one track.
#[derive(Clone, Copy, Default)]
pub struct Report {
    /// Its number on the host's timeline.
    pub hop: i64,
    pub summary: TrackSummary,
    pub output: OutputReading,
    /// Whether the ring of spectra holds one for it.
    pub has_spectrum: bool,
    /// Whether the host's transport rolls.
    pub is_rolling: bool,
}

/// All that a processor goes by.
#[derive(Clone, Copy, Default)]
pub struct Control {
    /// Changes whenever the settings may have.
    pub edition: u64,
    pub mix: MixSettings,
    pub settings: TrackSettings,
    pub targets: TrackTargets,
    /// The targets' delay, at any sample rate.
    pub delay_s: f32,
    /// When in a round it takes its spectrum, so that not all do at once.
    pub turn: usize,
    /// All the tracks together, to match the plain sum by.
    pub output: OutputReading,
}

/// What a track has learned by itself, and how many times that had been replaced.
#[derive(Clone, Copy, Default)]
pub struct Learned {
    pub loads: u64,
    pub record: v2::TrackRecord,
}

/// What a processor shows and saves.
#[derive(Clone, Copy, Default)]
pub struct Snapshot {
    pub learned: Learned,
    pub track: TrackStatus,
    /// The meters, if it is on the master.
    pub master: Option<MixStatus>,
    pub has_played: bool,
    /// Where in the song it is, while the transport rolls.
    pub playhead_s: Option<f32>,
}

pub struct ProcessorEnds {
    pub reports: Producer<Report>,
    pub spectra: Producer<LowSpectrum>,
    pub snapshot: Input<Snapshot>,
    pub controls: Output<Control>,
    pub recalls: Output<Learned>,
}

pub struct HubEnds {
    pub reports: Consumer<Report>,
    pub spectra: Consumer<LowSpectrum>,
    pub snapshot: Output<Snapshot>,
    pub controls: Input<Control>,
    pub recalls: Input<Learned>,
}

/// Both sides, with room for so many `hops`.
pub fn connect(hops: usize, control: &Control, learned: Learned) -> (ProcessorEnds, HubEnds) {
    let (reports, spectra) = (
        RingBuffer::new(hops),
        RingBuffer::new(hops / HOPS_PER_SPECTRUM + 1),
    );
    let snapshot = triple_buffer(&Snapshot {
        learned,
        ..Snapshot::default()
    });
    let (controls, recalls) = (triple_buffer(control), triple_buffer(&learned));

    let processor = ProcessorEnds {
        reports: reports.0,
        spectra: spectra.0,
        snapshot: snapshot.0,
        controls: controls.1,
        recalls: recalls.1,
    };
    let connection = HubEnds {
        reports: reports.1,
        spectra: spectra.1,
        snapshot: snapshot.1,
        controls: controls.0,
        recalls: recalls.0,
    };
    (processor, connection)
}
