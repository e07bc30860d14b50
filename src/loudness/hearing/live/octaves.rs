//! The live form for tracks whose audio is elsewhere. It hears ten octaves of each, ten times a second.

use std::f32::consts::SQRT_2;

use super::jobs::BAND_CAMS;
use super::{HOPS_PER_FRAME, Heard, LiveHearing, LiveSettings, MixedSource};
use crate::dsp::frame::PAIRS;
use crate::loudness::hearing::Ear;
use crate::loudness::hearing::resolution::Grid;
use crate::measure::{self, BANDS, band_hz, k_weights};
use crate::settings::Field;

/// One component of the model's spectrum.
struct Component {
    /// The octave that it lies in, and its share of that.
    octave: usize,
    share: f32,
    /// The power gain of the ear there, in a free field and in a diffuse one.
    ear_gains: [f32; 2],
}

/// Only `new` allocates.
pub struct OctaveHearing {
    hearing: LiveHearing,
    components: Vec<Component>,
    k_weights: [f32; BANDS],
}

impl OctaveHearing {
    pub fn new(track_count: usize) -> Self {
        let components_hz = Grid::bands(BAND_CAMS).components_hz();
        let octave = |hz: f32| {
            (0..BANDS)
                .filter(|band| band_hz(*band) * SQRT_2 < hz)
                .count()
                .min(BANDS - 1)
        };
        let ears = [Field::Free, Field::Diffuse].map(Ear::from);
        let transfers = ears.each_ref().map(Ear::transfer);
        let component = |&hz: &f32| Component {
            octave: octave(hz),
            share: (components_hz
                .iter()
                .filter(|other| octave(**other) == octave(hz))
                .count() as f32)
                .recip(),
            ear_gains: transfers.each_ref().map(|transfer| transfer(hz)),
        };
        Self {
            hearing: LiveHearing::with(None, track_count),
            components: components_hz.iter().map(component).collect(),
            k_weights: k_weights(),
        }
    }

    /// Hears a tenth of a second. `track` gives each one's place in the mix, and the shape of its spectrum.
    pub fn listen(
        &mut self,
        settings: &LiveSettings,
        track: impl Fn(usize) -> (MixedSource, [f32; BANDS]),
    ) {
        let hearing = &mut self.hearing;
        for index in 0..hearing.tracks.len() {
            let (source, bands) = track(index);
            let weighted: f32 = bands
                .iter()
                .zip(self.k_weights)
                .map(|(power, weight)| power * weight)
                .sum();
            let scale = if weighted > 0.0 {
                0.5 * source.power / weighted
            } else {
                0.0
            };
            for (powers, it) in hearing.workshop.spectra[index / PAIRS]
                .iter_mut()
                .zip(&self.components)
            {
                let ear_gain = it.ear_gains[usize::from(settings.field == Field::Diffuse)];
                powers.set_pair(
                    index % PAIRS,
                    [scale * bands[it.octave] * it.share * ear_gain; 2],
                );
            }
        }
        hearing.begin_frame(settings, |slot| MixedSource {
            slot,
            ..track(slot).0
        });
        hearing.work(HOPS_PER_FRAME as f32);
        // The one hearing stands for all the model's own frames in that time.
        for hop in 0..measure::HOPS_PER_FRAME {
            if hop % HOPS_PER_FRAME == 0 {
                hearing.end_frame();
            }
            for track in &mut hearing.tracks {
                track
                    .unmasker
                    .glide(settings.unmask_amount, settings.is_frozen);
            }
        }
    }

    pub fn heard(&self, track: usize) -> Heard {
        self.hearing.heard(track)
    }
}
