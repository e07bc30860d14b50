//! The ear's own scales: Cams for frequency, and sones and phons for loudness.

use super::curve::straight;
use super::tables::PHONS_AND_SONES;

/// The threshold of hearing, in quiet or masked.
pub const THRESHOLD_SONES: f32 = 0.003;

const ERB_AT_0_HZ: f32 = 24.673;
const ERB_GROWTH_PER_HZ: f32 = 0.004_368;
const CAMS_PER_DECADE: f32 = 21.366;

/// The equivalent rectangular bandwidth of the auditory filter at a frequency.
pub fn erb_hz(frequency_hz: f32) -> f32 {
    ERB_AT_0_HZ * (ERB_GROWTH_PER_HZ * frequency_hz + 1.0)
}

pub fn hz_to_cams(frequency_hz: f32) -> f32 {
    CAMS_PER_DECADE * (ERB_GROWTH_PER_HZ * frequency_hz + 1.0).log10()
}

pub fn cams_to_hz(cams: f32) -> f32 {
    (10f32.powf(cams / CAMS_PER_DECADE) - 1.0) / ERB_GROWTH_PER_HZ
}

/// The level of the 1 kHz tone that is this loud. Anything fainter than 0 phon reads 0, and above
/// 120 phon the standard's table is continued.
pub fn sones_to_phons(sones: f32) -> f32 {
    let table = &PHONS_AND_SONES;
    let after = table.partition_point(|row| row.1 <= sones);
    let after = after.clamp(1, table.len() - 1);
    let ends = [table[after - 1], table[after]].map(|(phons, sones)| (sones.ln(), phons));
    straight(&ends, sones.ln()).max(0.0)
}

/// The loudness of a 1 kHz tone at this level.
pub fn phons_to_sones(phons: f32) -> f32 {
    let table = PHONS_AND_SONES.map(|(phons, sones)| (phons, sones.ln()));
    straight(&table, phons).exp()
}
