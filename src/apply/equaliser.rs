//! Eight tracks' EQ: a high-pass and three peaking cuts each.

use fearless_simd::prelude::*;

use crate::controls::{FilterControl, StripControls, cut_design, high_pass_design};
use crate::dsp::filter::{Design, Filter};
use crate::dsp::lanes::{Frame, Lanes};
use crate::dsp::ramp::{Position, Ramps};

/// A filter that is blended in by a ramp, so that it can come and go without a click.
#[derive(Clone, Default)]
struct Section {
    filter: Filter,
    depth: Ramps,
    frequency_hz: Lanes,
}

impl Section {
    fn set(&mut self, lane: usize, control: FilterControl, design: impl Fn(f32) -> Design) {
        self.depth.aim(lane, control.depth);
        if control.depth > 0.0 && control.frequency_hz != self.frequency_hz[lane] {
            self.frequency_hz[lane] = control.frequency_hz;
            self.filter.set(lane, design(control.frequency_hz));
            if self.depth.starts_at_zero(lane) {
                self.filter.clear_lane(lane);
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Equaliser {
    /// In pairs: two filters in one loop keep the processor busy while each waits on its recursion.
    sections: [[Section; 2]; 2],
    is_pair_in: [bool; 2],
}

impl Equaliser {
    pub fn set(&mut self, lane: usize, controls: &StripControls, sample_rate_hz: f32) {
        let [[high_pass, first], [second, third]] = &mut self.sections;
        high_pass.set(lane, controls.high_pass, |hz| {
            high_pass_design(hz, sample_rate_hz)
        });
        for (section, control) in [first, second, third].into_iter().zip(controls.cuts) {
            section.set(lane, control, |hz| cut_design(hz, sample_rate_hz));
        }
    }

    /// Call it once every lane is set.
    pub fn begin_hop(&mut self, at_once: bool) {
        for (pair, is_in) in self.sections.iter_mut().zip(&mut self.is_pair_in) {
            if at_once {
                pair.iter_mut().for_each(|section| section.depth.arrive());
            }
            let was_in =
                std::mem::replace(is_in, pair.iter().any(|section| !section.depth.is_zero()));
            for section in pair.iter_mut().filter(|_| was_in) {
                if *is_in {
                    section.filter.flush()
                } else {
                    section.filter.clear()
                }
            }
        }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], start: Position) {
        for ([a, b], is_in) in self.sections.iter_mut().zip(self.is_pair_in) {
            if !is_in {
                continue;
            }
            let (mut first, mut second) = (a.filter.start(simd), b.filter.start(simd));
            let depths = [
                a.depth.load(simd, start.hop_frames),
                b.depth.load(simd, start.hop_frames),
            ];
            let mut position = start.load(simd);
            for frame in frames.iter_mut() {
                let depths = [depths[0].at(position), depths[1].at(position)];
                let (left, right) = (frame[0].load(simd), frame[1].load(simd));
                let left = first.added(0, left).mul_add(depths[0], left);
                let right = first.added(1, right).mul_add(depths[0], right);
                frame[0].store(second.added(0, left).mul_add(depths[1], left));
                frame[1].store(second.added(1, right).mul_add(depths[1], right));
                position += 1.0;
            }
            a.filter.finish(first);
            b.filter.finish(second);
        }
    }

    pub fn is_idle(&self) -> bool {
        self.is_pair_in == [false; 2]
    }

    pub fn is_at_rest(&self) -> bool {
        self.sections
            .as_flattened()
            .iter()
            .all(|section| section.filter.is_at_rest())
    }
}
