//! The live form's running spectrum: three windows, which all end at the present.

use super::recorder::{Format, Recorder};
use crate::audio::is_silent;
use crate::dsp::frame::PAIRS;
use crate::dsp::lanes::Lanes;
use crate::loudness::hearing::Ear;
use crate::loudness::hearing::resolution::{Grid, Span};
use crate::loudness::hearing::window::Window;
use crate::settings::Field;

/// Each is as long as its FFT allows at 48 kHz, so that little is missed between frames.
const SPANS: [Span; 3] = [
    Span::new(0.04, 20.0..500.0),
    Span::new(0.01, 500.0..2_540.0),
    Span::new(0.005, 2_540.0..15_000.0),
];

/// Takes the spectrum of one track at a time, as it reaches the cochlea from a free field.
pub struct Spectrometer {
    windows: [Window; SPANS.len()],
    sides: [Vec<f32>; 2],
    /// For each component, the power gain of a diffuse field over a free one.
    diffuse_gains: Vec<f32>,
}

impl Spectrometer {
    pub fn new(format: Format, grid: &Grid) -> Self {
        let ears = [Field::Free, Field::Diffuse].map(Ear::from);
        let [free, diffuse] = ears.each_ref().map(Ear::transfer);
        let windows = SPANS.map(|span| {
            let fft_size = span.frames(format.rate_hz).next_power_of_two();
            let gain = |hz| free(hz) / format.power_gain(hz);
            Window::new(&span, grid, format.rate_hz, fft_size, gain)
        });
        Self {
            sides: [(); 2].map(|()| vec![0.0; windows[0].frames()]),
            windows,
            diffuse_gains: grid
                .components_hz()
                .iter()
                .map(|&hz| diffuse(hz) / free(hz))
                .collect(),
        }
    }

    /// Writes one lane of each side's spectrum, and tells whether the track has any sound.
    pub fn measure(
        &mut self,
        recorder: &Recorder,
        lane: usize,
        field: Field,
        spectra: &mut [Vec<Lanes>; 2],
    ) -> bool {
        for (side, samples) in self.sides.iter_mut().enumerate() {
            recorder.read(lane % PAIRS, side, samples);
            spectra[side].iter_mut().for_each(|power| power[lane] = 0.0);
        }
        let [left, right] = spectra;
        let has_left = self.measure_side(0, lane, field, left);
        if is_same(&self.sides[0], &self.sides[1]) {
            right
                .iter_mut()
                .zip(left)
                .for_each(|(right, left)| right[lane] = left[lane]);
            return has_left;
        }
        self.measure_side(1, lane, field, right) || has_left
    }

    fn measure_side(
        &mut self,
        side: usize,
        lane: usize,
        field: Field,
        spectrum: &mut [Lanes],
    ) -> bool {
        let samples = &self.sides[side];
        if is_silent(samples) {
            return false;
        }
        for window in &mut self.windows {
            window.add(&samples[samples.len() - window.frames()..], spectrum, lane);
        }
        if field == Field::Diffuse {
            for (power, gain) in spectrum.iter_mut().zip(&self.diffuse_gains) {
                power[lane] *= gain;
            }
        }
        true
    }
}

/// Without an early exit, this is vectorised.
fn is_same(left: &[f32], right: &[f32]) -> bool {
    left.iter()
        .zip(right)
        .fold(true, |all, (left, right)| all & (left == right))
}
