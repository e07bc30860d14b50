//! The model for whole recordings.

use std::ops::Range;

use super::cochlea::{COVERED_CAMS, Cochlea, Scene};
use super::{Analyser, Listening, Resolution, Source, Spectra};
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::lanes::{LANES, Lanes};
use crate::settings::FULL_SCALE_SPL_DB;
use crate::{SAMPLE_RATES_HZ, SetupError};

/// Why a [`Model`], or a part of one, could not be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The sample rate is not supported.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// The playback level is outside [`FULL_SCALE_SPL_DB`].
    #[error("a playback level of {0} dB SPL at full scale is outside the possible 40 to 140 dB")]
    PlaybackLevel(f32),
    /// A headphone's response cannot be drawn through its points.
    #[error("a headphone's response needs finite levels at two or more frequencies above 0 Hz")]
    Response,
}

/// The model at one resolution, for one listener. Threads can share it.
pub struct Model {
    instructions: Instructions,
    step_ms: usize,
    cochlea: Cochlea,
    analyser: Analyser,
}

impl Model {
    /// A model for audio at `sample_rate_hz`.
    pub fn new(
        resolution: Resolution,
        listening: &Listening,
        sample_rate_hz: f32,
    ) -> Result<Self, ModelError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            return Err(SetupError::SampleRate(sample_rate_hz).into());
        }
        if !FULL_SCALE_SPL_DB.contains(&listening.full_scale_spl_db) {
            return Err(ModelError::PlaybackLevel(listening.full_scale_spl_db));
        }
        let grid = resolution.grid(sample_rate_hz);
        let components_hz = grid.components_hz();
        Ok(Self {
            instructions: Instructions::best(),
            step_ms: resolution.step_ms(),
            cochlea: Cochlea::new(&components_hz, COVERED_CAMS, resolution.channel_count()),
            analyser: Analyser::new(&grid, resolution.step_ms(), listening, sample_rate_hz),
        })
    }

    /// The time between frames. The first is centred on the first sample.
    pub fn step_s(&self) -> f32 {
        self.step_ms as f32 / 1_000.0
    }

    /// An analyser for one channel.
    pub fn analyser(&self) -> Analyser {
        self.analyser.clone()
    }

    /// The spectra of a whole channel.
    pub fn spectra_of(&self, samples: &[f32]) -> Spectra {
        let (mut analyser, mut spectra) = (self.analyser(), Spectra::default());
        analyser.push(samples, &mut spectra);
        analyser.finish(&mut spectra);
        spectra
    }

    /// The instantaneous loudness of `signal` at one ear, in sones, for each of `frames`. With
    /// `maskers`, it is the partial loudness. Sources add in power, and the two ears in sones.
    ///
    /// The spectra must have come from this model.
    pub fn loudness(
        &self,
        frames: Range<usize>,
        signal: &[Source],
        maskers: &[Source],
    ) -> Vec<f32> {
        let mut scene = self.cochlea.scene();
        let batches = (frames.start / LANES..frames.end.div_ceil(LANES))
            .map(|batch| self.hear(batch, signal, maskers, &mut scene).0);
        let mut sones = Vec::with_capacity(frames.len());
        sones.extend(
            batches
                .flatten()
                .skip(frames.start % LANES)
                .take(frames.len()),
        );
        sones
    }

    fn hear(
        &self,
        batch: usize,
        signal: &[Source],
        maskers: &[Source],
        scene: &mut Scene,
    ) -> Lanes {
        if !self.sum(batch, signal, &mut scene.signal) {
            Lanes::default()
        } else if self.sum(batch, maskers, &mut scene.masker) {
            self.cochlea.masked(scene)
        } else {
            self.cochlea.in_quiet(scene)
        }
    }

    /// Fills `spectrum` with one batch of `sources`, and tells whether any has sound.
    fn sum(&self, batch: usize, sources: &[Source], spectrum: &mut [Lanes]) -> bool {
        spectrum.fill(Lanes::default());
        let mut has_sound = false;
        dispatch!(self.instructions, simd => for source in sources {
            has_sound |= source.add_to(simd, batch, self.step_ms, spectrum);
        });
        has_sound
    }
}
