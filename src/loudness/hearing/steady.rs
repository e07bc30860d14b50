//! The loudness of steady sounds, by ANSI S3.4-2007.

use std::ops::Range;

use super::Ear;
use super::cochlea::Cochlea;
use crate::dsp::lanes::Lanes;
use crate::units::db_to_power;

/// Channels a tenth of a Cam apart, from 1.8 to 38.9.
const COVERED_CAMS: Range<f32> = 1.75..38.95;
const CHANNEL_COUNT: usize = 372;

/// One sinusoidal component of a steady sound. Noise is many of them, 10 Hz apart or closer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sine {
    /// Its frequency, which must be above zero to be heard.
    pub frequency_hz: f32,
    /// Its sound pressure level, before the ear.
    pub spl_db: f32,
}

/// The loudness of `signal` at both ears. With a `masker`, it is the partial loudness.
pub fn steady_sones(signal: &[Sine], masker: &[Sine], ear: &Ear) -> f32 {
    let frequencies = signal.iter().chain(masker).map(|tone| tone.frequency_hz);
    let mut components_hz: Vec<_> = frequencies.filter(|hz| *hz > 0.0).collect();
    components_hz.sort_by(f32::total_cmp);
    components_hz.dedup();

    let transfer = ear.transfer();
    let add = |tones: &[Sine], spectrum: &mut [Lanes]| {
        for tone in tones {
            if let Ok(index) = components_hz.binary_search_by(|hz| hz.total_cmp(&tone.frequency_hz))
            {
                spectrum[index][0] += db_to_power(tone.spl_db) * transfer(tone.frequency_hz);
            }
        }
    };
    let cochlea = Cochlea::new(&components_hz, COVERED_CAMS, CHANNEL_COUNT);
    let mut scene = cochlea.scene();
    add(signal, &mut scene.signal);
    add(masker, &mut scene.masker);
    2.0 * match masker {
        [] => cochlea.in_quiet(&mut scene)[0],
        _ => cochlea.masked(&mut scene)[0],
    }
}
