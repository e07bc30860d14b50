//! Takes tracks through their strips and the master, on the mixer's beat.
//!
//! [`Mixer`](crate::Mixer) has one processor for all its tracks, and each linked instance has one for
//! its own. Only the [`Carrier`] of their messages differs. The way of the audio is in [`flow`], and
//! that of the decisions in [`hop`].

pub mod clock;

mod carrier;
mod flow;
mod hop;
mod replay;
mod slots;
mod transport;

pub use carrier::{Carrier, MasterTargets};
pub use flow::Outputs;

use crate::audio::Channels;
use crate::conditions::{Conditions, Phase};
use crate::dsp::dispatch::Instructions;
use crate::dsp::frame::PAIRS;
use crate::dsp::pitch::PitchFinder;
use crate::dsp::reverb::Reverb;
use crate::master::{Finisher, Master, OutputMeter};
use crate::measure::Analyser;
use crate::messages::TrackId;
use crate::render::{Bank, Scratch};
use crate::status::TrackStatus;
use crate::time::{RECORDED_HOPS, hop_frames};
use crate::track::Track;
use clock::{Clock, TURNS};
use slots::Slots;
use transport::Transport;

pub struct Processor {
    pub instructions: Instructions,
    pub conditions: Conditions,
    pub tracks: Vec<Track>,
    pub master: Box<Master>,
    pub meter: OutputMeter,
    /// Whether its input is mixed already, and so goes straight to the master.
    pub is_master_only: bool,
    /// Whether anything rests on the meter, which is otherwise left out.
    pub is_metered: bool,
    /// Whether settings or memory have been replaced in this hop, which concerns unused inputs too.
    pub is_dirty: bool,
    clock: Clock,
    /// The next frame's place on the mixer's own beat.
    position: i64,
    transport: Transport,
    banks: Vec<Bank>,
    slots: Slots,
    analyser: Analyser,
    pitch_finder: PitchFinder,
    /// Whether any track is being listened to for a voice in this hop.
    has_listeners: bool,
    scratch: Box<Scratch>,
}

impl Processor {
    /// A processor for all the tracks of a mix.
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Self {
        let banks = tracks
            .chunks(PAIRS)
            .map(|tracks| Bank::new(sample_rate_hz, tracks));
        Self::with(sample_rate_hz, tracks, banks.collect(), tracks.len())
    }

    /// A processor for one track, whose turn in a round can be any.
    pub fn lone(sample_rate_hz: f32, channels: Channels) -> Self {
        let bank = Bank::lone(sample_rate_hz, channels);
        let mut processor = Self::with(sample_rate_hz, &[channels], vec![bank], TURNS);
        processor.master.finisher = Some(Box::new(Finisher::new(sample_rate_hz)));
        processor
    }

    fn with(sample_rate_hz: f32, tracks: &[Channels], banks: Vec<Bank>, turns: usize) -> Self {
        let hop_frames = hop_frames(sample_rate_hz);
        let track =
            |(index, &channels)| Track::new(TrackId(index), channels, sample_rate_hz, hop_frames);
        Self {
            instructions: Instructions::best(),
            conditions: Conditions::new(sample_rate_hz),
            tracks: tracks.iter().enumerate().map(track).collect(),
            master: Box::new(Master::new(sample_rate_hz)),
            meter: OutputMeter::new(sample_rate_hz),
            is_master_only: false,
            is_metered: true,
            is_dirty: false,
            clock: Clock::new(hop_frames, turns),
            position: 0,
            transport: Transport::default(),
            banks,
            slots: Slots::new(tracks.len()),
            analyser: Analyser::new(sample_rate_hz, RECORDED_HOPS * hop_frames),
            pitch_finder: PitchFinder::new(),
            has_listeners: false,
            scratch: Box::default(),
        }
    }

    pub fn hop_frames(&self) -> usize {
        self.clock.position().hop_frames
    }

    /// Clears the filters and goes back to the start. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.clock.rewind();
        self.position = 0;
        self.transport.rewind();
        self.banks.iter_mut().for_each(Bank::clear);
        self.slots.clear();
        for (slot, track) in self.tracks.iter_mut().enumerate() {
            self.banks[slot / PAIRS].connect(slot % PAIRS, track.channels);
            track.rewind();
        }
        self.master.clear();
        self.meter.clear();
        self.conditions.phase = Phase::Starting;
    }

    /// Gives each direct out a reverb of its own. This allocates.
    pub fn add_reverb_to_direct_outs(&mut self) {
        let sample_rate_hz = self.conditions.sample_rate_hz;
        for (bank, tracks) in self.banks.iter_mut().zip(self.slots.banks()) {
            (bank.reverbs).resize_with(tracks.len(), || Reverb::new(sample_rate_hz));
        }
    }

    /// All of a track's status that needs no other track.
    pub fn track_status(&self, index: usize) -> TrackStatus {
        let slot = self.slots.of_tracks()[index];
        self.tracks[index].status(&self.conditions, &self.banks[slot / PAIRS], slot % PAIRS)
    }
}
