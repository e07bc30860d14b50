//! Filters in a row, each blended in by ramps so that it can come, go and change without a click.
//!
//! Only those that are in are run. They share one loop, so that each works while the others wait for
//! their results.

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::filter::Filter;
use super::frame::Frame;
use super::ramp::{Position, Ramps};

/// The longest row that [`run`] has a loop for.
const MOST_SECTIONS: usize = 5;

/// One filter of four tracks.
#[derive(Clone, Default)]
pub struct Section {
    pub filter: Filter,
    /// The ramps of [`Filter::weights`].
    band_weight: Ramps,
    low_weight: Ramps,
    is_in: bool,
}

impl Section {
    /// Has what the filter adds to a pair go `from` one pair of weights `to` another in the next hop.
    pub fn span(&mut self, pair: usize, from: [f32; 2], to: [f32; 2]) {
        // Otherwise its state would depend on whether other tracks had kept the filter running.
        if from == [0.0; 2] && to != from {
            self.filter.clear_pair(pair);
        }
        self.band_weight.span(pair, from[0], to[0]);
        self.low_weight.span(pair, from[1], to[1]);
    }

    /// Follows the calls of [`Self::span`]. The weights move over the hop, or else `at_once`.
    pub fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.band_weight.arrive();
            self.low_weight.arrive();
        }
        self.is_in = !self.band_weight.is_zero() || !self.low_weight.is_zero();
        match self.is_in {
            true => self.filter.flush(),
            false => self.filter.clear(),
        }
    }

    /// Whether it adds anything in this hop.
    pub fn is_in(&self) -> bool {
        self.is_in
    }

    /// Whether it adds the same throughout this hop.
    pub fn is_still(&self) -> bool {
        self.band_weight.is_still() && self.low_weight.is_still()
    }
}

/// Takes `frames` through the `sections`, and then adds `lift` times the result to it.
///
/// Of those that are in, only the first `WITH_LOWS` may add any of their low-pass signal. The ramps
/// of the first `STILL` must not move, and unless that is none, nor must the lift.
#[inline(always)]
pub fn run<S: Simd, const COUNT: usize, const WITH_LOWS: usize, const STILL: usize>(
    simd: S,
    sections: &mut [Section; COUNT],
    lift: Option<&Ramps>,
    frames: &mut [Frame],
    at: Position,
) {
    const { assert!(COUNT <= MOST_SECTIONS) };
    let (mut places, mut count) = ([0; COUNT], 0);
    for place in (0..COUNT).filter(|place| sections[*place].is_in) {
        places[count] = place;
        count += 1;
    }
    macro_rules! run_first {
        ($($count:literal)*) => {
            $(if const { $count <= COUNT } && count == $count {
                let places = from_fn(|index| places[index]);
                run_at::<S, $count, WITH_LOWS, STILL>(simd, sections, places, lift, frames, at);
            })*
        };
    }
    run_first!(1 2 3 4 5);
}

/// With their number known, the states of the sections at these `places` stay in registers.
#[inline(always)]
fn run_at<S: Simd, const COUNT: usize, const WITH_LOWS: usize, const STILL: usize>(
    simd: S,
    sections: &mut [Section],
    places: [usize; COUNT],
    lift: Option<&Ramps>,
    frames: &mut [Frame],
    at: Position,
) {
    let mut running = places.map(
        #[inline(always)]
        |place| {
            let it = &sections[place];
            let (band_weight, low_weight) =
                (it.band_weight.load(simd, at), it.low_weight.load(simd, at));
            (it.filter, it.filter.start(simd), band_weight, low_weight)
        },
    );
    let lift = lift.map(
        #[inline(always)]
        |lift| lift.load(simd, at),
    );
    for (frame, &number) in frames.iter_mut().zip(at.numbers()) {
        let mut signal = frame.load(simd);
        for (index, (filter, state, band_weight, low_weight)) in running.iter_mut().enumerate() {
            let shelved = match index < WITH_LOWS {
                true => (state.low()).mul_add(low_weight.at_if(index >= STILL, number), signal),
                false => signal,
            };
            signal = (filter.band(state, signal))
                .mul_add(band_weight.at_if(index >= STILL, number), shelved);
        }
        if let Some(lift) = &lift {
            signal = signal.mul_add(lift.at_if(STILL == 0, number), signal);
        }
        frame.store(signal);
    }
    for (place, (_, state, ..)) in places.into_iter().zip(running) {
        sections[place].filter.finish(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};
    use crate::dsp::filter::Design;

    #[test]
    fn any_choice_of_sections_sounds_as_they_do_one_after_another() {
        let (mut random, rate_hz) = (fastrand::Rng::with_seed(1), 48_000.0);
        let designs = [
            Design::high_pass(80.0, 0.7, rate_hz),
            Design::low_shelf(6e3, 0.6, 0.5, rate_hz),
            Design::bell(220.0, 1.0, 2.0, rate_hz),
            Design::notch(750.0, 1.4, rate_hz),
            Design::bell(2_800.0, 0.7, 0.6, rate_hz),
        ];
        for choice in 0..1 << MOST_SECTIONS {
            let mut sections: [Section; MOST_SECTIONS] = Default::default();
            let mut frames = Vec::from_iter((0..200).map(|_| Frame::splat(random.f32() - 0.5)));
            let mut expected = frames.clone();
            let all = sections.iter_mut().zip(designs).enumerate();
            for (_, (section, design)) in all.filter(|(place, _)| choice >> place & 1 == 1) {
                section.filter.set(0, design);
                section.span(0, [0.0; 2], section.filter.own_weights(0));
                section.begin_hop(true);
                dispatch!(Instructions::best(), simd => {
                    let mut state = section.filter.start(simd);
                    for frame in &mut expected {
                        frame.add(section.filter.added(&mut state, frame.load(simd)));
                    }
                });
            }
            let at = Position {
                frame: 0,
                hop_frames: 480,
            };
            for piece in frames.chunks_mut(77) {
                dispatch!(Instructions::best(), simd => run::<_, _, 2, 0>(simd, &mut sections, None, piece, at));
            }
            for (found, expected) in frames.iter().zip(expected) {
                assert!((found[0] - expected[0]).abs() < 1e-5, "{choice:05b}");
                assert_eq!(found[1], expected[1], "another track is left alone");
            }
        }
    }
}
