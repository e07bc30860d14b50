//! The EQ: a high-pass and three peaking cuts.

mod rule;

pub use rule::EqualiserRule;

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::shape::{Scratch, Stage};
use crate::dsp::cascade::{self, Section};
use crate::dsp::filter::Design;
use crate::dsp::frame::{Frame, PAIRS};
use crate::dsp::ramp::Position;
use crate::messages::CUTS;
use crate::status::EqStatus;
use crate::units::{db_to_gain, power_to_db};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FilterControl {
    frequency_hz: f32,
    q: f32,
    /// How far the filter is blended in, from 0 to 1.
    depth: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct EqControls {
    high_pass: FilterControl,
    cuts: [FilterControl; CUTS],
}

#[derive(Default)]
pub struct EqualiserStage {
    sample_rate_hz: f32,
    /// The high-pass, then the cuts.
    sections: [Section; 1 + CUTS],
    /// Where each track's filters are by the end of the hop. One that is out keeps its last tuning.
    filters: [[FilterControl; 1 + CUTS]; PAIRS],
}

impl Stage for EqualiserStage {
    type Controls = EqControls;

    const LATENCY_FRAMES: usize = 0;

    /// Each section blends its input with a filter that only cuts.
    fn greatest_gain(_: &EqControls) -> f32 {
        1.0
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            ..Self::default()
        }
    }

    fn set(&mut self, pair: usize, controls: &EqControls) {
        let wanted = [&controls.high_pass].into_iter().chain(&controls.cuts);
        let filters = self.sections.iter_mut().zip(&mut self.filters[pair]);
        for (index, ((section, last), wanted)) in filters.zip(wanted).enumerate() {
            let from = std::mem::replace(&mut last.depth, wanted.depth);
            if wanted.depth != 0.0 && wanted != last {
                *last = *wanted;
                let design = match index {
                    0 => high_pass_design(wanted.frequency_hz, self.sample_rate_hz),
                    _ => Design::notch(wanted.frequency_hz, wanted.q, self.sample_rate_hz),
                };
                section.filter.set(pair, design);
            }
            let weights = section.filter.own_weights(pair);
            let [from, to] = [from, wanted.depth].map(|depth| weights.map(|weight| weight * depth));
            section.span(pair, from, to);
        }
    }

    fn begin_hop(&mut self, at_once: bool) {
        (self.sections.iter_mut()).for_each(|section| section.begin_hop(at_once));
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        // The cuts are nearly always gliding, and the high-pass seldom fades.
        match self.sections[0].is_in() && self.sections[0].is_still() {
            true => cascade::run::<S, _, 1, 1>(simd, &mut self.sections, None, frames, at),
            false => cascade::run::<S, _, 1, 0>(simd, &mut self.sections, None, frames, at),
        }
    }

    fn is_idle(&self) -> bool {
        !self.sections.iter().any(Section::is_in)
    }

    fn is_at_rest(&self) -> bool {
        self.sections
            .iter()
            .all(|section| section.filter.is_at_rest())
    }

    fn clear(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }
}

fn high_pass_design(frequency_hz: f32, sample_rate_hz: f32) -> Design {
    Design::high_pass(frequency_hz, FRAC_1_SQRT_2, sample_rate_hz)
}

impl EqStatus {
    /// The gain of all the filters at `frequency_hz`, as they run at `sample_rate_hz`.
    pub fn response_db(&self, frequency_hz: f32, sample_rate_hz: f32) -> f32 {
        let gain_db = |design: Design, depth| {
            power_to_db(design.power_gain(depth, frequency_hz, sample_rate_hz))
        };
        let high_pass = self
            .high_pass_hz
            .map(|hz| gain_db(high_pass_design(hz, sample_rate_hz), 1.0));
        let cuts = self
            .cuts
            .iter()
            .filter(|cut| cut.gain_db != 0.0)
            .map(|cut| {
                let design = Design::notch(cut.frequency_hz, cut.q, sample_rate_hz);
                gain_db(design, 1.0 - db_to_gain(cut.gain_db))
            });
        let bands = self
            .bands
            .iter()
            .map(|band| band.response_db(frequency_hz, sample_rate_hz));
        cuts.chain(high_pass).chain(bands).sum()
    }
}
