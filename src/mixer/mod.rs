//! The mixer: its interface here, the way of the audio in [`flow`], and that of the decisions in
//! [`hop`].

pub(crate) mod clock;
mod flow;
mod hop;
mod report;
mod seating;

pub(crate) use flow::overhear;

use crate::audio::{Channels, Input, Output, SAMPLE_RATES_HZ, SetupError};
use crate::conditions::{Conditions, Phase};
use crate::decide::Controller;
use crate::dsp::dispatch::Instructions;
use crate::dsp::frame::PAIRS;
use crate::dsp::pitch::PitchFinder;
use crate::dsp::ramp::MOST_HOP_FRAMES;
use crate::dsp::reverb::Reverb;
use crate::loudness::{AudibilityMeter, Models};
use crate::master::{Master, OutputMeter};
use crate::measure::Analyser;
use crate::messages::{Automation, TrackId};
use crate::render::{Bank, Scratch};
use crate::saved::{Memory, TrackMemory};
use crate::settings::{MixSettings, TrackSettings};
use crate::time::{HOPS_PER_SECOND, RECORDED_HOPS, hop_frames};
use crate::track::Track;
use clock::Clock;
use seating::Seating;

const _: () = assert!(*SAMPLE_RATES_HZ.end() as usize / HOPS_PER_SECOND <= MOST_HOP_FRAMES);

// Callers may rely on these.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Mixer>();
};

/// What the caller has asked for. It comes into force between hops.
struct Requests {
    mix: MixSettings,
    tracks: Vec<TrackSettings>,
    automation: Vec<Automation>,
    /// Whether any of it has been touched since then.
    is_new: bool,
}

/// Mixes any number of tracks into stereo, with no latency.
///
/// Only [`Mixer::new`] and [`Mixer::add_reverb_to_direct_outs`] allocate. No other method locks,
/// waits or panics, so all of them may be called on an audio thread.
/// The output is the same, bit for bit, however it is cut into blocks.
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
/// // The voice came in 34 dB under the guitar, and is now as loud.
/// let loudness: Vec<f32> = mixer.track_statuses().map(|track| track.output_lufs).collect();
/// assert!((loudness[0] - loudness[1]).abs() < 0.5);
/// # Ok::<(), mixwright::SetupError>(())
/// ```
pub struct Mixer {
    instructions: Instructions,
    requests: Requests,
    conditions: Conditions,
    /// Whether settings or memory have been replaced in this hop, which concerns unused inputs too.
    is_dirty: bool,
    clock: Clock,
    hops: i64,
    tracks: Vec<Track>,
    banks: Vec<Bank>,
    seating: Seating,
    analyser: Analyser,
    pitch_finder: PitchFinder,
    /// Whether any track is being listened to for a voice in this hop.
    has_listeners: bool,
    scratch: Box<Scratch>,
    controller: Controller,
    models: Models,
    master: Box<Master>,
    meter: OutputMeter,
}

impl Mixer {
    /// A mixer for the given tracks, using the best instructions that this processor has.
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Result<Self, SetupError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz));
        }
        let hop_frames = hop_frames(sample_rate_hz);
        let (count, window_frames) = (tracks.len(), RECORDED_HOPS * hop_frames);
        let track =
            |(index, &channels)| Track::new(TrackId(index), channels, sample_rate_hz, hop_frames);
        let bank = |tracks| Bank::new(sample_rate_hz, tracks);
        Ok(Self {
            instructions: Instructions::best(),
            requests: Requests {
                mix: MixSettings::default(),
                tracks: vec![TrackSettings::default(); count],
                automation: vec![Automation::default(); count],
                is_new: true,
            },
            conditions: Conditions::new(sample_rate_hz),
            is_dirty: false,
            hops: 0,
            clock: Clock::new(hop_frames, count),
            tracks: tracks.iter().enumerate().map(track).collect(),
            banks: tracks.chunks(PAIRS).map(bank).collect(),
            seating: Seating::new(count),
            analyser: Analyser::new(sample_rate_hz, window_frames),
            pitch_finder: PitchFinder::new(),
            has_listeners: false,
            scratch: Box::default(),
            controller: Controller::new(count),
            models: Models::new(sample_rate_hz, count),
            master: Box::new(Master::new(sample_rate_hz)),
            meter: OutputMeter::new(sample_rate_hz),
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
        self.requests.is_new = true;
        &mut self.requests.mix
    }

    /// Each track's settings.
    pub fn track_settings_mut(&mut self) -> &mut [TrackSettings] {
        self.requests.is_new = true;
        &mut self.requests.tracks
    }

    /// What was worked out for each track in advance. It is taken up as settings are.
    #[doc(hidden)]
    pub fn automation_mut(&mut self) -> &mut [Automation] {
        self.requests.is_new = true;
        &mut self.requests.automation
    }

    /// Mixes one block, as long as the shorter side of `mix`. A track with no input is silent.
    ///
    /// `direct` receives each track as it is in the mix, so its outputs sum to the mix, but for the
    /// reverb. It may hold fewer outputs than there are tracks, or none.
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
        self.adopt_requests();
        let tell = |index: usize, cue: &_, planned| self.tracks[index].conclude(cue, planned);
        self.controller.conclude(&self.conditions, tell);
        self.rewind();
        (self.conditions.phase, self.conditions.has_plan) = (Phase::Concluding, true);
        self.settle();
        self.conditions.phase = Phase::Starting;
    }

    /// Switches the limiter off, for a caller that masters the mix afterwards.
    pub fn disable_limiter(&mut self) {
        self.master.is_limiting = false;
    }

    /// Has each direct out carry its track's reverb, so that they still sum to the mix. This
    /// allocates, and each reverb costs as much as the mix's. Call it before the first block.
    pub fn add_reverb_to_direct_outs(&mut self) {
        let sample_rate_hz = self.conditions.sample_rate_hz;
        for (bank, tracks) in self.banks.iter_mut().zip(self.seating.banks()) {
            (bank.reverbs).resize_with(tracks.len(), || Reverb::new(sample_rate_hz));
        }
    }

    /// Has [`MixSettings::meter_audibility`] served by the returned meter, and not on this thread.
    /// This allocates. Call it before the first block.
    #[doc(hidden)]
    pub fn detach_audibility(&mut self) -> AudibilityMeter {
        (self.models).detach_audibility(self.conditions.sample_rate_hz)
    }

    /// Fades the reverb out within 50 ms, until the next rewind, so that the end of a recording does
    /// not cut it off.
    pub fn end_reverb(&mut self) {
        self.master.space.is_ending = true;
    }

    /// Clears the filters and restarts the hop, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.clock.rewind();
        self.hops = 0;
        self.banks.iter_mut().for_each(Bank::clear);
        self.seating.clear();
        for (seat, track) in self.tracks.iter().enumerate() {
            self.banks[seat / PAIRS].connect(seat % PAIRS, track.channels);
        }
        self.master.clear();
        self.meter.clear();
        self.tracks.iter_mut().for_each(Track::rewind);
        self.controller.rewind();
        self.conditions.phase = Phase::Starting;
    }

    /// Starts learning one track again.
    pub fn forget_track(&mut self, track: usize) {
        if track < self.tracks.len() {
            self.recall_track(track, &TrackMemory::default());
        }
    }

    /// Starts learning everything again.
    pub fn forget(&mut self) {
        self.recall(&Memory::default());
    }

    /// Copies what was learned into `memory`, for as many tracks as it has room for.
    pub fn remember(&self, memory: &mut Memory) {
        memory.mix.plan = self.controller.remember();
        for (index, (track, memory)) in self.tracks.iter().zip(&mut memory.tracks).enumerate() {
            let record = &mut memory.record;
            track.remember(record);
            self.controller
                .remember_track(TrackId(index), &mut record.plan);
            self.models.remember(index, record);
        }
    }

    /// Takes up what was learned before, and forgets any track that `memory` lacks. Before the first
    /// block, or after [`Self::rewind`], the controls jump to their places; later they glide.
    pub fn recall(&mut self, memory: &Memory) {
        self.controller.recall(&memory.mix.plan);
        for track in 0..self.tracks.len() {
            self.recall_track(
                track,
                &memory.tracks.get(track).copied().unwrap_or_default(),
            );
        }
    }

    fn recall_track(&mut self, index: usize, TrackMemory { record }: &TrackMemory) {
        (
            self.requests.is_new,
            self.is_dirty,
            self.conditions.has_plan,
        ) = (true, true, false);
        self.tracks[index].recall(record);
        self.controller
            .recall_track(TrackId(index), &record.cue, &record.plan);
        self.controller
            .receive(self.tracks[index].summary(&self.conditions));
        self.models.recall(index, record);
    }

    fn adopt_requests(&mut self) {
        let requests = &mut self.requests;
        if std::mem::take(&mut requests.is_new) {
            self.is_dirty = true;
            self.conditions.adopt(&requests.mix);
            self.controller
                .automation
                .copy_from_slice(&requests.automation);
            for (track, requested) in self.tracks.iter_mut().zip(&requests.tracks) {
                track.settings = requested.clamped(requests.tracks.len());
            }
        }
    }
}
