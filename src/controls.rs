//! What `decide` tells `apply`: where every control must be by the end of the next hop.

use crate::dsp::compressor::Curve;
use crate::dsp::filter::Design;

/// The Q of the peaking cuts: about an octave wide.
const CUT_Q: f32 = 1.4;

/// One filter of an EQ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FilterControl {
    pub frequency_hz: f32,
    /// How far the filter is blended in, from 0 to 1.
    pub depth: f32,
}

pub fn high_pass_design(frequency_hz: f32, sample_rate_hz: f32) -> Design {
    Design::high_pass(
        frequency_hz,
        std::f32::consts::FRAC_1_SQRT_2,
        sample_rate_hz,
    )
}

pub fn cut_design(frequency_hz: f32, sample_rate_hz: f32) -> Design {
    Design::notch(frequency_hz, CUT_Q, sample_rate_hz)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StripControls {
    pub curve: Curve,
    pub high_pass: FilterControl,
    pub cuts: [FilterControl; 3],
    /// Every gain in one: from each input to the left output, then to the right.
    pub matrix: [[f32; 2]; 2],
    /// The most that may come out of the matrix.
    pub ceiling: Option<f32>,
    /// The gain into the plain sum.
    pub plain_gain: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MasterControls {
    pub mix_gain: f32,
    pub plain_gain: f32,
    /// How far the limiter is in, from 0 to 1.
    pub limiter_depth: f32,
}
