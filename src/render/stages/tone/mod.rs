//! Broad boosts and cuts: a low shelf, three bells and a high shelf.

mod rule;

pub use rule::ToneRule;

use fearless_simd::prelude::*;

use super::shape::{Scratch, Stage};
use crate::dsp::cascade::{self, Section};
use crate::dsp::filter::Design;
use crate::dsp::frame::{Frame, PAIRS};
use crate::dsp::ramp::{Position, Ramps};
use crate::status::{BandShape, EQ_BANDS, EqBand};
use crate::units::{db_to_gain, db_to_power, power_to_db};

/// A filter is tuned no higher than this share of the sample rate.
const HIGHEST: f32 = 0.45;

pub type Bands = [EqBand; EQ_BANDS];

impl EqBand {
    /// The gain at `frequency_hz`, as it runs at `sample_rate_hz`.
    pub fn response_db(&self, frequency_hz: f32, sample_rate_hz: f32) -> f32 {
        if self.gain_db == 0.0 {
            return 0.0;
        }
        power_to_db(self.power_gain(sample_rate_hz)(frequency_hz))
    }

    /// The same as a factor, for any number of frequencies.
    fn power_gain(&self, sample_rate_hz: f32) -> impl Fn(f32) -> f32 {
        let (design, top) = (self.design(sample_rate_hz), db_to_power(self.top_db()));
        move |frequency_hz| top * design.power_gain(1.0, frequency_hz, sample_rate_hz)
    }

    /// A design has unity gain at the top, so a high shelf is a low one turned over, and a gain.
    fn design(&self, sample_rate_hz: f32) -> Design {
        let (hz, gain) = (
            self.frequency_hz.min(HIGHEST * sample_rate_hz),
            db_to_gain(self.gain_db),
        );
        match self.shape {
            BandShape::LowShelf => Design::low_shelf(hz, self.q, gain, sample_rate_hz),
            BandShape::Bell => Design::bell(hz, self.q, gain, sample_rate_hz),
            BandShape::HighShelf => Design::low_shelf(hz, self.q, gain.recip(), sample_rate_hz),
        }
    }

    fn top_db(&self) -> f32 {
        f32::from(self.shape == BandShape::HighShelf) * self.gain_db
    }
}

/// The band of each section. Those of the shelves must come first.
const SECTION_BANDS: [usize; EQ_BANDS] = [0, 4, 1, 2, 3];
const SHELVES: usize = 2;

/// A band's poles move in small steps, and what it adds is ramped.
#[derive(Default)]
pub struct ToneStage {
    sample_rate_hz: f32,
    sections: [Section; EQ_BANDS],
    /// Each track's bands by the end of the hop, and their designs. One that is flat keeps its last tuning.
    bands: [Bands; PAIRS],
    designs: [[Design; EQ_BANDS]; PAIRS],
    /// The high shelf's gain, less one.
    top: Ramps,
    /// Whether each track's ramps move in this hop.
    are_moving: [bool; PAIRS],
}

fn must_change(from: &EqBand, to: &EqBand) -> bool {
    (from.gain_db != 0.0 || to.gain_db != 0.0) && from != to
}

impl Stage for ToneStage {
    type Controls = Bands;

    const LATENCY_FRAMES: usize = 0;

    fn greatest_gain(bands: &Bands) -> f32 {
        match bands.iter().map(|band| band.gain_db.max(0.0)).sum() {
            0.0 => 1.0,
            boost_db => db_to_gain(boost_db),
        }
    }

    fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            ..Self::default()
        }
    }

    fn set(&mut self, pair: usize, bands: &Bands) {
        let moves = (self.bands[pair].iter().zip(bands)).any(|(from, to)| must_change(from, to));
        // After a move, the ramps must be set once more to come to rest.
        if !std::mem::replace(&mut self.are_moving[pair], moves) && !moves {
            return;
        }
        for (section, band) in self.sections.iter_mut().zip(SECTION_BANDS) {
            let (last, design) = (&mut self.bands[pair][band], &mut self.designs[pair][band]);
            let before = *design;
            if must_change(last, &bands[band]) {
                (*last, *design) = (bands[band], bands[band].design(self.sample_rate_hz));
                section.filter.set(pair, *design);
            }
            let [from, to] = [before, *design].map(|it| section.filter.weights(pair, &it));
            section.span(pair, from, to);
        }
        let top = db_to_gain(bands.iter().map(EqBand::top_db).sum());
        self.top.aim(pair, [top - 1.0; 2]);
    }

    fn begin_hop(&mut self, at_once: bool) {
        if at_once {
            self.top.arrive();
        }
        (self.sections.iter_mut()).for_each(|section| section.begin_hop(at_once));
    }

    fn is_idle(&self) -> bool {
        !self.are_moving.contains(&true) && !self.sections.iter().any(Section::is_in)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, frames: &mut [Frame], _: &mut Scratch, at: Position) {
        let (sections, top) = (&mut self.sections, Some(&self.top));
        match self.are_moving.contains(&true) {
            true => cascade::run::<S, _, SHELVES, 0>(simd, sections, top, frames, at),
            false => cascade::run::<S, _, SHELVES, EQ_BANDS>(simd, sections, top, frames, at),
        }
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
