//! Eight tracks' EQ: a high-pass and three peaking cuts each.

use fearless_simd::prelude::*;

use crate::controls::{CUT_Q, FilterControl, StripControls, cut_design, high_pass_design};
use crate::dsp::filter::{Design, Filter};
use crate::dsp::lanes::{Frame, Lanes};
use crate::dsp::ramp::{Position, Ramps};

/// A filter that is blended in by a ramp, so that it can come and go without a click.
#[derive(Clone, Default)]
struct Section {
    filter: Filter,
    depth: Ramps,
    frequency_hz: Lanes,
    /// Whether any lane uses it in this hop.
    is_in: bool,
}

impl Section {
    fn set(&mut self, lane: usize, control: FilterControl, design: impl Fn(f32) -> Design) {
        self.depth.aim(lane, control.depth);
        if control.depth != 0.0 && control.frequency_hz != self.frequency_hz[lane] {
            self.frequency_hz[lane] = control.frequency_hz;
            self.filter.set(lane, design(control.frequency_hz));
        }
        // Otherwise its state would depend on whether other lanes had kept the filter running.
        if control.depth != 0.0 && self.depth.starts_at_zero(lane) {
            self.filter.clear_lane(lane);
        }
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.depth.arrive();
        }
        let was_in = std::mem::replace(&mut self.is_in, !self.depth.is_zero());
        if self.is_in {
            self.filter.flush();
        } else if was_in {
            self.filter.clear();
        }
    }

    #[inline(always)]
    fn process<S: Simd, const IS_CUT: bool>(
        &mut self,
        simd: S,
        frames: &mut [Frame],
        start: Position,
    ) {
        if !self.is_in {
            return;
        }
        let (mut filter, mut position) = (self.filter.start(simd), start.load(simd));
        let depth = self.depth.load(simd, start.hop_frames);
        for frame in frames {
            let (left, right) = (frame[0].load(simd), frame[1].load(simd));
            let added = match IS_CUT {
                true => [filter.twice_band(0, left), filter.twice_band(1, right)],
                false => [filter.added(0, left), filter.added(1, right)],
            };
            frame[0].store(added[0].mul_add(depth.at(position), left));
            frame[1].store(added[1].mul_add(depth.at(position), right));
            position += 1.0;
        }
        self.filter.finish(filter);
    }
}

#[derive(Clone, Default)]
pub struct Equaliser {
    /// The high-pass, then the cuts.
    sections: [Section; 4],
}

impl Equaliser {
    pub fn set(&mut self, lane: usize, controls: &StripControls, sample_rate_hz: f32) {
        let [high_pass, cuts @ ..] = &mut self.sections;
        high_pass.set(lane, controls.high_pass, |hz| {
            high_pass_design(hz, sample_rate_hz)
        });
        for (section, &control) in cuts.iter_mut().zip(&controls.cuts) {
            // A notch takes away 1/Q of the band-pass signal, and the filter gives twice that signal.
            let depth = control.depth * -0.5 / CUT_Q;
            section.set(lane, FilterControl { depth, ..control }, |hz| {
                cut_design(hz, sample_rate_hz)
            });
        }
    }

    /// Call it once every lane is set.
    pub fn begin_hop(&mut self, at_once: bool) {
        self.sections
            .iter_mut()
            .for_each(|section| section.begin_hop(at_once));
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], start: Position) {
        let [high_pass, cuts @ ..] = &mut self.sections;
        high_pass.process::<S, false>(simd, frames, start);
        for cut in cuts {
            cut.process::<S, true>(simd, frames, start);
        }
    }

    pub fn is_idle(&self) -> bool {
        self.sections.iter().all(|section| !section.is_in)
    }

    pub fn is_at_rest(&self) -> bool {
        self.sections
            .iter()
            .all(|section| section.filter.is_at_rest())
    }
}
