//! The mixer: its interface here, the way of the audio in [`flow`], and that of the decisions in
//! [`hop`].

mod bank;
mod clock;
mod flow;
mod hop;
mod models;
mod report;

use std::ops::RangeInclusive;

use crate::apply::master::Master;
use crate::decide::{Decider, Scene, Styles};
use crate::dsp::compressor::SideChain;
use crate::dsp::dispatch::Instructions;
use crate::dsp::frame::PAIRS;
use crate::dsp::ramp::MOST_HOP_FRAMES;
use crate::measure::ears::Ears;
use crate::time::HOPS_PER_SECOND;
use crate::{Channels, Input, Memory, MixSettings, Output, TrackMemory, TrackSettings};
use bank::Bank;
use clock::Clock;
use models::Models;

/// The sample rates the mixer runs at.
pub const SAMPLE_RATES_HZ: RangeInclusive<f32> = 8_000.0..=384_000.0;
/// No sample of the mix exceeds this level, in dBFS.
pub const CEILING_DB: f32 = -1.0;

const _: () = assert!(*SAMPLE_RATES_HZ.end() as usize / HOPS_PER_SECOND <= MOST_HOP_FRAMES);

/// Why a [`Mixer`] could not be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The sample rate is outside [`SAMPLE_RATES_HZ`].
    #[error("a sample rate of {0} Hz is outside the supported 8,000 to 384,000 Hz")]
    SampleRate(f32),
}

#[derive(Clone)]
struct Settings {
    mix: MixSettings,
    tracks: Vec<TrackSettings>,
}

/// Mixes any number of tracks into stereo, with no latency.
///
/// Only [`Mixer::new`] allocates. No other method locks, waits or panics, so all of them may be
/// called on an audio thread. The output is the same, bit for bit, however it is cut into blocks.
///
/// ```
/// use mixwright::{Channels, Input, Mixer, Output};
///
/// let tone = |hz: f32, gain: f32| -> Vec<f32> {
///     let step = std::f32::consts::TAU * hz / 48_000.0;
///     (0..96_000).map(|frame| gain * (step * frame as f32).sin()).collect()
/// };
/// let (voice, guitar) = (tone(440.0, 0.01), tone(660.0, 0.5));
///
/// let mut mixer = Mixer::new(48_000.0, &[Channels::Mono, Channels::Mono])?;
/// mixer.track_settings_mut()[0].lead = true;
///
/// let (mut left, mut right) = (vec![0.0; 96_000], vec![0.0; 96_000]);
/// let inputs = [Input::mono(&voice), Input::mono(&guitar)];
/// mixer.process(&inputs, Output::new(&mut left, &mut right), &mut []);
///
/// // The voice came in 34 dB under the guitar, and is now on top.
/// let loudness: Vec<f32> = mixer.track_statuses().map(|track| track.output_lufs).collect();
/// assert!(loudness[0] > loudness[1]);
/// # Ok::<(), mixwright::SetupError>(())
/// ```
pub struct Mixer {
    sample_rate_hz: f32,
    instructions: Instructions,
    styles: &'static Styles,
    /// The settings as the caller left them, if they have been touched since the last hop.
    requested: Settings,
    has_requests: bool,
    has_news: bool,
    /// The settings in force.
    settings: Settings,
    clock: Clock,
    has_started: bool,
    is_rendering: bool,
    surveyed_hops: u64,
    ears: Ears,
    models: Models,
    decider: Decider,
    banks: Vec<Bank>,
    side_chain: Box<SideChain>,
    master: Box<Master>,
}

impl Mixer {
    /// A mixer for the given tracks, using the best instructions that this processor has.
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Result<Self, SetupError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz));
        }
        let hop_frames = (sample_rate_hz / HOPS_PER_SECOND as f32).round() as usize;
        let settings = Settings {
            mix: MixSettings::default(),
            tracks: vec![TrackSettings::default(); tracks.len()],
        };
        let bank = |(index, tracks)| Bank::new(sample_rate_hz, index * PAIRS, tracks);
        Ok(Self {
            sample_rate_hz,
            instructions: Instructions::best(),
            styles: Styles::built_in(),
            requested: settings.clone(),
            has_requests: true,
            has_news: false,
            settings,
            clock: Clock::new(hop_frames, tracks.len()),
            has_started: false,
            is_rendering: true,
            surveyed_hops: 0,
            ears: Ears::new(sample_rate_hz, hop_frames, tracks),
            models: Models::new(sample_rate_hz, tracks.len()),
            decider: Decider::new(tracks.len()),
            banks: tracks.chunks(PAIRS).enumerate().map(bank).collect(),
            side_chain: Box::default(),
            master: Box::new(Master::new(sample_rate_hz)),
        })
    }

    /// Uses only the instructions that every processor of this kind has, to compare the results.
    #[doc(hidden)]
    pub fn use_portable_code(&mut self) {
        self.instructions = Instructions::portable();
    }

    /// The number of frames in a hop.
    pub fn hop_frames(&self) -> usize {
        self.clock.position().hop_frames
    }

    /// The mix's settings. Changes take effect at the next hop, or at once before the first block.
    pub fn settings_mut(&mut self) -> &mut MixSettings {
        self.has_requests = true;
        &mut self.requested.mix
    }

    /// Each track's settings.
    pub fn track_settings_mut(&mut self) -> &mut [TrackSettings] {
        self.has_requests = true;
        &mut self.requested.tracks
    }

    /// Mixes one block, as long as the shorter side of `mix`. A track with no input is silent.
    ///
    /// `direct` receives each track as it is in the mix, so its outputs sum to the mix. It may hold
    /// fewer outputs than there are tracks, or none.
    pub fn process(&mut self, inputs: &[Input], mix: Output, direct: &mut [Output]) {
        let frames = mix.left.len().min(mix.right.len());
        self.run(inputs, frames, Some(flow::Outputs { mix, direct }));
    }

    /// The first of two passes: learns from `frames` frames and makes no sound.
    pub fn listen(&mut self, inputs: &[Input], frames: usize) {
        self.run(inputs, frames, None);
    }

    /// Ends the first pass: sets every control from all that was heard, and rewinds, so that the
    /// second pass is right from its first sample.
    pub fn conclude(&mut self) {
        self.adopt_settings();
        let surveyed_hops = std::mem::take(&mut self.surveyed_hops);
        for (index, track) in self.decider.tracks.iter().enumerate() {
            let features = &mut self.ears.features[index];
            self.ears.meters[index].conclude(features, track.part.style.rare, surveyed_hops);
        }
        self.rewind();
        self.is_rendering = false;
        self.decide(|decider, scene| {
            decider.conclude(&Scene {
                is_concluding: true,
                ..*scene
            })
        });
        self.is_rendering = true;
    }

    /// Switches the limiter off, for a caller that masters the mix afterwards.
    pub fn disable_limiter(&mut self) {
        self.master.is_limiting = false;
    }

    /// Clears the filters and restarts the hop, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.clock.rewind();
        self.banks.iter_mut().for_each(Bank::clear);
        self.master.clear();
        self.ears.rewind();
        self.has_started = false;
    }

    /// Starts learning one track again.
    pub fn forget_track(&mut self, track: usize) {
        if track < self.ears.features.len() {
            self.assume(track, &TrackMemory::default());
        }
    }

    /// Starts learning everything again.
    pub fn forget(&mut self) {
        self.recall(&Memory::default());
    }

    /// Copies what was learned into `memory`, for as many tracks as it has room for.
    pub fn remember(&self, memory: &mut Memory) {
        memory.mix.plan = self.decider.plan;
        for (index, memory) in memory
            .tracks
            .iter_mut()
            .enumerate()
            .take(self.decider.tracks.len())
        {
            memory.character = self.ears.features[index].character;
            memory.plan = self.decider.tracks[index].plan;
            self.models.remember(index, memory);
        }
    }

    /// Takes up what was learned before, and forgets any track that `memory` lacks. Before the first
    /// block, or after [`Self::rewind`], the controls jump to their places; later they glide.
    pub fn recall(&mut self, memory: &Memory) {
        self.decider.plan = memory.mix.plan;
        for track in 0..self.ears.features.len() {
            self.assume(
                track,
                &memory.tracks.get(track).copied().unwrap_or_default(),
            );
        }
    }

    fn assume(&mut self, track: usize, memory: &TrackMemory) {
        self.has_news = true;
        self.ears.assume(track, memory.character);
        self.decider.tracks[track].assume(memory.plan);
        self.models.recall(track, memory);
    }

    fn adopt_settings(&mut self) {
        if std::mem::take(&mut self.has_requests) {
            self.has_news = true;
            let track_count = self.requested.tracks.len();
            self.settings.mix = self.requested.mix.clamped();
            self.ears.likeness.compares_phases =
                self.styles.get(self.settings.mix.preset).finds_partners;
            for (track, requested) in self.settings.tracks.iter_mut().zip(&self.requested.tracks) {
                *track = requested.clamped(track_count);
            }
        }
    }
}
