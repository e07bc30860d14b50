//! The model on the audio thread: wider channels, a frame every 20 ms, and no look-ahead.
//!
//! A frame's work is a list of small jobs, done a few at a time while the next frame's audio
//! arrives. They read only what was marked when the frame began, so it makes no difference how the
//! host's blocks divide them. Only [`LiveHearing::new`] allocates.

mod calibration;
mod group;
mod jobs;
mod octaves;
mod recorder;
mod spectrometer;
mod track;
mod unmask;

#[cfg(test)]
mod tests;

pub use calibration::HearingMemory;
pub use octaves::OctaveHearing;

use super::THRESHOLD_SONES;
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::frame::Frame;
use crate::dsp::lanes::LANES;
use crate::settings::{Field, USUAL_FULL_SCALE_SPL_DB};
use crate::time::HOP_S;
use jobs::Workshop;
use track::HeardTrack;
use unmask::{BRIDGE_S, Evidence};

const HOPS_PER_FRAME: usize = 2;
const FRAME_S: f32 = HOPS_PER_FRAME as f32 * HOP_S;
/// Finding one track's masker means looking at all the others, so tracks take turns.
const BLAMED_PER_FRAME: usize = 2;
/// A track that keeps this much of its loudness is not said to be masked.
const CLEAR_AUDIBILITY: f32 = 0.95;

/// The user's rules, already within their ranges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LiveSettings {
    pub full_scale_spl_db: f32,
    pub field: Field,
    /// How far the other tracks give way to the leads, from 0 to 1.
    pub unmask_amount: f32,
    /// Hold the corrections and the cuts still. The meters go on.
    pub is_frozen: bool,
}

impl Default for LiveSettings {
    fn default() -> Self {
        Self {
            full_scale_spl_db: USUAL_FULL_SCALE_SPL_DB,
            field: Field::default(),
            unmask_amount: 0.0,
            is_frozen: false,
        }
    }
}

/// One track's place in the mix during one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct MixedSource {
    /// Where it lies among the pairs of the banks.
    pub slot: usize,
    /// The amplitude gain from each side of the input to the output, without the unmasking cut.
    pub gains: [f32; 2],
    /// The input's K-weighted mean square, summed over both sides.
    pub power: f32,
    pub is_playing: bool,
    pub is_lead: bool,
}

/// How one track is heard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Heard {
    /// Its partial loudness over its loudness in quiet, from 0 to 1, unless it is silent.
    pub audibility: Option<f32>,
    /// The track that masks it most, unless it is clear.
    pub masked_by: Option<usize>,
    /// Tracks whose K-weighted loudness plus this is the same are heard as equally loud.
    pub correction_db: f32,
    /// How far it should be lowered to unmask the leads, as a positive number.
    pub cut_db: f32,
}

/// Hears every track of a mix, in real time.
pub struct LiveHearing {
    instructions: Instructions,
    workshop: Workshop,
    tracks: Vec<HeardTrack>,
    /// As they were when the frame in hand began.
    settings: LiveSettings,
    hops_done: usize,
    leads_rested_s: f32,
    next_blamed: usize,
}

impl LiveHearing {
    pub fn new(sample_rate_hz: f32, track_count: usize) -> Self {
        Self::with(Some(sample_rate_hz), track_count)
    }

    /// With no rate it takes no audio, and must be given its spectra.
    fn with(sample_rate_hz: Option<f32>, track_count: usize) -> Self {
        let settings = LiveSettings::default();
        Self {
            instructions: Instructions::best(),
            workshop: Workshop::new(sample_rate_hz, track_count),
            tracks: vec![HeardTrack::new(HearingMemory::default(), &settings); track_count],
            settings,
            hops_done: 0,
            leads_rested_s: 0.0,
            next_blamed: 0,
        }
    }

    /// Takes the next piece of a hop of four tracks. Every bank must be fed every piece.
    pub fn feed(&mut self, bank: usize, frames: &[Frame]) {
        let recorder = &mut self.workshop.recorders[bank];
        let ends_at_mark = self.hops_done + 1 == HOPS_PER_FRAME;
        dispatch!(self.instructions, simd => recorder.add(simd, frames, ends_at_mark));
    }

    /// Does the work that is due once this share of the hop has been fed.
    pub fn work(&mut self, share_of_hop: f32) {
        let share_of_frame = (self.hops_done as f32 + share_of_hop) / HOPS_PER_FRAME as f32;
        dispatch!(self.instructions, _simd => self.workshop.work(share_of_frame));
    }

    /// Ends a hop. `source` describes the track with a given index.
    pub fn end_hop(&mut self, settings: &LiveSettings, source: impl Fn(usize) -> MixedSource) {
        self.work(1.0);
        for (index, track) in self.tracks.iter_mut().enumerate() {
            track.add_hop(&source(index));
            track
                .unmasker
                .glide(settings.unmask_amount, settings.is_frozen);
        }
        self.hops_done = (self.hops_done + 1) % HOPS_PER_FRAME;
        if self.hops_done == 0 {
            self.end_frame();
            self.begin_frame(settings, source);
        }
    }

    pub fn heard(&self, track: usize) -> Heard {
        let track = &self.tracks[track];
        let audibility = track.audibility();
        let is_masked = audibility.is_some_and(|share| share < CLEAR_AUDIBILITY);
        Heard {
            audibility,
            masked_by: track.masked_by.filter(|_| is_masked),
            correction_db: track.calibration.correction_db(),
            cut_db: track.unmasker.cut_db(),
        }
    }

    /// Drops the audio in hand and starts a new hop. What was learned stays.
    pub fn rewind(&mut self) {
        self.workshop.clear();
        self.hops_done = 0;
        self.tracks
            .iter_mut()
            .for_each(|track| track.source = MixedSource::default());
    }

    pub fn remember(&self, track: usize) -> HearingMemory {
        self.tracks[track].calibration.memory
    }

    /// Takes up what was learned before. The default memory starts the track afresh.
    pub fn recall(&mut self, track: usize, memory: HearingMemory) {
        self.tracks[track] = HeardTrack::new(memory, &self.settings);
    }

    /// Takes up `settings` before any audio. What was recalled was learned under them, and read under
    /// another full-scale level it would be wrong by the difference.
    pub fn start(&mut self, settings: &LiveSettings) {
        self.settings = *settings;
        for track in &mut self.tracks {
            track.calibration.refresh(settings.full_scale_spl_db);
        }
    }

    fn begin_frame(&mut self, settings: &LiveSettings, source: impl Fn(usize) -> MixedSource) {
        self.settings = *settings;
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let gains = &mut self.workshop.groups[index / LANES].gains;
            track.begin_frame(source(index), settings, gains, index % LANES);
            self.workshop.slots[index] = track.source.slot;
        }
        let is_leading = |track: &HeardTrack| track.source.is_lead && track.source.is_playing;
        let hears_leads = settings.unmask_amount > 0.0 && self.tracks.iter().any(is_leading);
        self.workshop.begin(settings.field, hears_leads);
    }

    fn end_frame(&mut self) {
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let sones = &self.workshop.groups[index / LANES].sones;
            track.end_frame(&self.settings, sones, index % LANES);
        }
        if !self.settings.is_frozen {
            self.unmask();
        }
        for _ in 0..BLAMED_PER_FRAME.min(self.tracks.len()) {
            let index = self.next_blamed;
            self.tracks[index].masked_by = self.workshop.worst_masker(index);
            self.next_blamed = (index + 1) % self.tracks.len();
        }
    }

    fn unmask(&mut self) {
        let lead_in_quiet = self.workshop.leads_in_quiet;
        let leads_play = lead_in_quiet > THRESHOLD_SONES;
        self.leads_rested_s = if leads_play {
            0.0
        } else {
            self.leads_rested_s + FRAME_S
        };
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let (group, lane) = (&self.workshop.groups[index / LANES], index % LANES);
            if track.source.is_lead || self.leads_rested_s > BRIDGE_S {
                track.unmasker.release();
            } else if leads_play {
                let is_silent = group.is_silent();
                track.unmasker.judge(&Evidence {
                    lead_in_quiet,
                    lead_against_track: if is_silent {
                        lead_in_quiet
                    } else {
                        group.sones.of_lead[lane]
                    },
                    uncut: group.sones.uncut[lane],
                    probed: group.sones.probed[lane],
                });
            }
        }
    }
}
