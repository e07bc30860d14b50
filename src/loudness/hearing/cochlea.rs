//! From spectra to the instantaneous loudness at one ear. Every resolution goes through here.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::excitation::FilterBank;
use super::scale::cams_to_hz;
use super::specific::Channel;
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::lanes::Lanes;

/// The stretch of the cochlea that the channels of Glasberg and Moore (2002) divide between them.
/// Coarser channels must cover just the same, or the lowest and highest tones would read wrong.
pub const COVERED_CAMS: Range<f32> = 1.675..38.925;
/// −100 dB SPL. Every component has this much, which keeps the logarithms and quotients finite.
const LEAST_POWER: f32 = 1e-10;
/// 200 dB SPL. Absurd gains stop here, short of infinity.
const MOST_POWER: f32 = 1e20;

/// A signal and a masker on their way through a [`Cochlea`].
pub struct Scene {
    /// The spectra, with a value for each component.
    pub signal: Vec<Lanes>,
    pub masker: Vec<Lanes>,
    total: Vec<Lanes>,
    steepness: Vec<Lanes>,
    /// The signal's and the masker's excitation in each channel.
    pub excitation: Vec<[Lanes; 2]>,
    /// The specific loudness in each channel that made up the last sum.
    pub specific: Vec<Lanes>,
}

/// Evenly spaced channels, each an auditory filter and a law of loudness.
pub struct Cochlea {
    instructions: Instructions,
    component_count: usize,
    filters: FilterBank,
    channels: Vec<Channel>,
    spacing_cams: f32,
}

impl Cochlea {
    /// Divides `covered_cams` into `channel_count` channels. The components' frequencies must rise.
    pub fn new(components_hz: &[f32], covered_cams: Range<f32>, channel_count: usize) -> Self {
        let spacing_cams = (covered_cams.end - covered_cams.start) / channel_count as f32;
        let channels_hz: Vec<_> = (0..channel_count)
            .map(|index| cams_to_hz(covered_cams.start + (index as f32 + 0.5) * spacing_cams))
            .collect();
        Self {
            instructions: Instructions::best(),
            component_count: components_hz.len(),
            filters: FilterBank::new(components_hz, &channels_hz),
            channels: Channel::at(&channels_hz),
            spacing_cams,
        }
    }

    pub fn scene(&self) -> Scene {
        let silence = vec![Lanes::default(); self.component_count];
        Scene {
            signal: silence.clone(),
            masker: silence.clone(),
            total: silence.clone(),
            steepness: silence,
            excitation: vec![Default::default(); self.channels.len()],
            specific: vec![Lanes::default(); self.channels.len()],
        }
    }

    /// The signal's loudness in sones, as if there were no masker.
    pub fn in_quiet(&self, scene: &mut Scene) -> Lanes {
        self.excite_alone(scene);
        self.sum_in_quiet(scene, &Lanes::splat(1.0))
    }

    /// The signal's partial loudness in sones.
    pub fn masked(&self, scene: &mut Scene) -> Lanes {
        self.excite_together(scene);
        self.sum_masked(scene, &Lanes::splat(1.0))
    }

    fn excite_alone(&self, scene: &mut Scene) {
        dispatch!(self.instructions, simd => {
            bound(simd, &mut scene.signal);
            self.filters.steepness(simd, &scene.signal, &mut scene.steepness);
            for (channel, [signal, _]) in scene.excitation.iter_mut().enumerate() {
                signal.store(self.filters.excite(simd, channel, &scene.steepness, [&scene.signal])[0]);
            }
        });
    }

    /// Shapes the filters to the signal and the masker together, and passes each through them.
    pub fn excite_together(&self, scene: &mut Scene) {
        dispatch!(self.instructions, simd => {
            bound(simd, &mut scene.signal);
            bound(simd, &mut scene.masker);
            let spectra = [&scene.signal[..], &scene.masker[..]];
            for ((total, signal), masker) in scene.total.iter_mut().zip(spectra[0]).zip(spectra[1]) {
                total.store(signal.load(simd) + masker.load(simd));
            }
            self.filters.steepness(simd, &scene.total, &mut scene.steepness);
            for (channel, [signal, masker]) in scene.excitation.iter_mut().enumerate() {
                let excited = self.filters.excite(simd, channel, &scene.steepness, spectra);
                signal.store(excited[0]);
                masker.store(excited[1]);
            }
        });
    }

    /// The loudness of the signal's excitation times `gain`.
    pub fn sum_in_quiet(&self, scene: &mut Scene, gain: &Lanes) -> Lanes {
        let places = self
            .channels
            .iter()
            .zip(&scene.excitation)
            .zip(&mut scene.specific);
        dispatch!(self.instructions, simd => {
            for ((channel, [signal, _]), specific) in places {
                specific.store(channel.in_quiet(simd, signal.load(simd) * gain.load(simd)));
            }
        });
        self.sum(&scene.specific)
    }

    /// The partial loudness of the signal's excitation times `gain`.
    pub fn sum_masked(&self, scene: &mut Scene, gain: &Lanes) -> Lanes {
        let places = self
            .channels
            .iter()
            .zip(&scene.excitation)
            .zip(&mut scene.specific);
        dispatch!(self.instructions, simd => {
            for ((channel, [signal, masker]), specific) in places {
                let signal = signal.load(simd) * gain.load(simd);
                specific.store(channel.masked(simd, signal, masker.load(simd)));
            }
        });
        self.sum(&scene.specific)
    }

    fn sum(&self, specific: &[Lanes]) -> Lanes {
        let add =
            |sum: Lanes, next: &Lanes| Lanes(std::array::from_fn(|lane| sum[lane] + next[lane]));
        let sum = specific.iter().fold(Lanes::default(), add);
        Lanes(sum.0.map(|sones_per_cam| sones_per_cam * self.spacing_cams))
    }
}

#[inline(always)]
fn bound<S: Simd>(simd: S, spectrum: &mut [Lanes]) {
    for power in spectrum {
        power.store(power.load(simd).max_precise(LEAST_POWER).min(MOST_POWER));
    }
}
