//! The mixer: one processor for all the tracks, joined directly to the controller.

mod carrier;
mod song;

use crate::audio::{Channels, Input, Output, SAMPLE_RATES_HZ, SetupError};
use crate::conditions::Phase;
use crate::decide::Section;
use crate::dsp::dispatch::Instructions;
use crate::dsp::ramp::MOST_HOP_FRAMES;
use crate::loudness::AudibilityMeter;
use crate::messages::{Automation, TrackId};
use crate::processor::{Carrier, Outputs, Processor};
use crate::saved::{Memory, TrackMemory};
use crate::settings::{MixSettings, TrackSettings};
use crate::status::{MixStatus, TrackStatus};
use crate::time::HOPS_PER_SECOND;
use carrier::DirectCarrier;

const _: () = assert!(*SAMPLE_RATES_HZ.end() as usize / HOPS_PER_SECOND <= MOST_HOP_FRAMES);

// Callers may rely on these.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Mixer>();
};

/// Mixes any number of tracks into stereo, with no latency.
///
/// Only setting up and a first pass allocate: [`Mixer::new`], [`Mixer::add_reverb_to_direct_outs`],
/// [`Mixer::listen`] and [`Mixer::conclude`]. No method locks, waits or panics, so all the others may
/// be called on an audio thread.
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
    pub(crate) processor: Processor,
    pub(crate) carrier: DirectCarrier,
}

impl Mixer {
    /// A mixer for the given tracks, using the best instructions that this processor has.
    pub fn new(sample_rate_hz: f32, tracks: &[Channels]) -> Result<Self, SetupError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz));
        }
        Ok(Self {
            processor: Processor::new(sample_rate_hz, tracks),
            carrier: DirectCarrier::new(sample_rate_hz, tracks.len()),
        })
    }

    /// Uses only the instructions that every processor of this kind has, to compare the results.
    #[doc(hidden)]
    pub fn use_portable_code(&mut self) {
        self.processor.instructions = Instructions::portable();
        self.carrier.instructions = Instructions::portable();
    }

    /// The number of frames in a hop.
    pub fn hop_frames(&self) -> usize {
        self.processor.hop_frames()
    }

    /// The mix's settings. Changes take effect at the next hop, or at once before the first block.
    pub fn settings_mut(&mut self) -> &mut MixSettings {
        self.carrier.requests.is_new = true;
        &mut self.carrier.requests.mix
    }

    /// Each track's settings.
    pub fn track_settings_mut(&mut self) -> &mut [TrackSettings] {
        self.carrier.requests.is_new = true;
        &mut self.carrier.requests.tracks
    }

    /// What was worked out for each track in advance. It is taken up as settings are.
    #[doc(hidden)]
    pub fn automation_mut(&mut self) -> &mut [Automation] {
        self.carrier.requests.is_new = true;
        &mut self.carrier.requests.automation
    }

    /// Mixes one block, as long as the shorter side of `mix`. A track with no input is silent.
    ///
    /// `direct` receives each track as it is in the mix, so its outputs sum to the mix, but for the
    /// reverb. It may hold fewer outputs than there are tracks, or none.
    pub fn process(&mut self, inputs: &[Input], mix: Output, direct: &mut [Output]) {
        let frames = mix.left.len().min(mix.right.len());
        self.processor.run(
            &mut self.carrier,
            inputs,
            frames,
            Some(Outputs { mix, direct }),
        );
    }

    /// The first of two passes: learns from `frames` frames and makes no sound.
    pub fn listen(&mut self, inputs: &[Input], frames: usize) {
        self.processor.run(&mut self.carrier, inputs, frames, None);
    }

    /// Ends the first pass: plans the mix from all that was heard, and rewinds. The second pass then
    /// plays that plan, until anything is recalled or forgotten.
    pub fn conclude(&mut self) {
        self.carrier.adopt(&mut self.processor);
        let tell =
            |index: usize, cue: &_, planned| self.processor.tracks[index].conclude(cue, planned);
        self.carrier
            .controller
            .conclude(&self.processor.conditions, tell);
        self.rewind();
        (
            self.processor.conditions.phase,
            self.processor.conditions.has_plan,
        ) = (Phase::Concluding, true);
        self.processor.settle(&mut self.carrier);
        self.processor.conditions.phase = Phase::Starting;
    }

    /// The sections of the song that a first pass has heard.
    #[doc(hidden)]
    pub fn sections(&self) -> &[Section] {
        self.carrier.controller.sections()
    }

    /// Switches the limiter off, for a caller that masters the mix afterwards.
    pub fn disable_limiter(&mut self) {
        self.processor.master.is_limiting = false;
    }

    /// Has each direct out carry its track's reverb, so that they still sum to the mix. This
    /// allocates, and each reverb costs as much as the mix's. Call it before the first block.
    pub fn add_reverb_to_direct_outs(&mut self) {
        self.processor.add_reverb_to_direct_outs();
    }

    /// Has [`MixSettings::meter_audibility`] served by the returned meter, and not on this thread.
    /// This allocates. Call it before the first block.
    #[doc(hidden)]
    pub fn detach_audibility(&mut self) -> AudibilityMeter {
        (self.carrier.models).detach_audibility(self.processor.conditions.sample_rate_hz)
    }

    /// Fades the reverb out within 50 ms, until the next rewind, so that the end of a recording does
    /// not cut it off.
    pub fn end_reverb(&mut self) {
        self.processor.master.space.is_ending = true;
    }

    /// Clears the filters and restarts the hop, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.processor.rewind();
        self.carrier.controller.rewind();
    }

    /// Starts learning one track again.
    pub fn forget_track(&mut self, track: usize) {
        if track < self.processor.tracks.len() {
            self.recall_track(track, &TrackMemory::default());
        }
    }

    /// Starts learning everything again.
    pub fn forget(&mut self) {
        self.recall(&Memory::default());
    }

    /// Copies what was learned into `memory`, for as many tracks as it has room for.
    pub fn remember(&self, memory: &mut Memory) {
        memory.mix.plan = self.carrier.controller.remember();
        for (index, (track, memory)) in self
            .processor
            .tracks
            .iter()
            .zip(&mut memory.tracks)
            .enumerate()
        {
            let record = &mut memory.record;
            track.remember(record);
            self.carrier
                .controller
                .remember_track(TrackId(index), &mut record.plan);
            self.carrier.models.remember(index, record);
        }
    }

    /// Takes up what was learned before, and forgets any track that `memory` lacks. Before the first
    /// block, or after [`Self::rewind`], the controls jump to their places; later they glide.
    pub fn recall(&mut self, memory: &Memory) {
        self.carrier.controller.recall(&memory.mix.plan);
        for track in 0..self.processor.tracks.len() {
            self.recall_track(
                track,
                &memory.tracks.get(track).copied().unwrap_or_default(),
            );
        }
    }

    /// The mix's measurements and controls.
    pub fn status(&self) -> MixStatus {
        self.carrier
            .controller
            .status(&self.processor.conditions, self.processor.meter.status())
    }

    /// Each track's measurements and controls.
    pub fn track_statuses(&self) -> impl ExactSizeIterator<Item = TrackStatus> {
        (0..self.processor.tracks.len()).map(|index| {
            let mut status = self.processor.track_status(index);
            self.carrier.controller.describe(
                &self.processor.conditions,
                TrackId(index),
                &mut status,
            );
            self.carrier.models.describe(index, &mut status);
            status
        })
    }

    fn recall_track(&mut self, index: usize, TrackMemory { record }: &TrackMemory) {
        (
            self.carrier.requests.is_new,
            self.processor.is_dirty,
            self.processor.conditions.has_plan,
        ) = (true, true, false);
        self.carrier.requests.are_plans_new = true;
        self.processor.tracks[index].recall(record);
        self.carrier
            .controller
            .recall_track(TrackId(index), &record.cue, &record.plan);
        self.carrier
            .controller
            .receive(self.processor.tracks[index].summary(&self.processor.conditions));
        self.carrier.models.recall(index, record);
    }
}
