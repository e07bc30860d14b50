//! Measuring: the mean magnitude of four weighted tracks.

use fearless_simd::prelude::*;

use super::weighting::{SECTIONS, Weighting};
use crate::dsp::filter::Filter;
use crate::dsp::frame::{Frame, PAIRS, other_side};

/// The published 200 samples, at 44.1 kHz.
pub const READING_S: f32 = 0.004_5;
const MOST_READINGS_PER_HOP: usize = 3;

#[derive(Clone)]
pub struct Meter {
    filters: [Filter; SECTIONS],
    gain: f32,
    reading_frames: usize,
    summed_frames: usize,
    sums: Frame,
    readings: [Frame; MOST_READINGS_PER_HOP],
    reading_count: usize,
}

impl Meter {
    pub fn new(sample_rate_hz: f32, weighting: &Weighting) -> Self {
        let mut meter = Self {
            filters: Default::default(),
            gain: 0.0,
            reading_frames: (READING_S * sample_rate_hz).round() as usize,
            summed_frames: 0,
            sums: Frame::default(),
            readings: Default::default(),
            reading_count: 0,
        };
        meter.weight_by(weighting);
        meter
    }

    pub fn weight_by(&mut self, weighting: &Weighting) {
        for (filter, design) in self.filters.iter_mut().zip(weighting.sections) {
            (0..PAIRS).for_each(|pair| filter.set(pair, design));
        }
        self.gain = weighting.gain;
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, mut frames: &[Frame]) {
        while !frames.is_empty() {
            let (now, later) =
                frames.split_at(frames.len().min(self.reading_frames - self.summed_frames));
            let is_idle = self.filters.iter().all(Filter::is_at_rest);
            if !(is_idle && now.iter().all(Frame::is_zero)) {
                self.sum(simd, now);
            }
            self.summed_frames += now.len();
            if self.summed_frames == self.reading_frames {
                self.read(simd);
            }
            frames = later;
        }
    }

    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, frames: &[Frame]) {
        let [a, b, c, d] = &self.filters;
        let mut states = [a.start(simd), b.start(simd), c.start(simd), d.start(simd)];
        let mut sums = self.sums.load(simd);
        for frame in frames {
            let mut samples = frame.load(simd);
            for (filter, state) in self.filters.iter().zip(&mut states) {
                samples += filter.added(state, samples);
            }
            sums += samples.abs();
        }
        self.sums.store(sums);
        for (filter, state) in self.filters.iter_mut().zip(states) {
            filter.finish(state);
        }
    }

    /// The sides add in power, so a source reads the same wherever it is panned.
    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S) {
        let sums = std::mem::take(&mut self.sums).load(simd);
        let power = sums * sums + other_side(sums * sums);
        if let Some(reading) = self.readings.get_mut(self.reading_count) {
            reading.store(power.sqrt() * (self.gain / self.reading_frames as f32));
            self.reading_count += 1;
        }
        self.summed_frames = 0;
        self.filters.iter_mut().for_each(Filter::flush);
    }

    /// One track's readings that ended in this hop.
    pub fn readings(&self, pair: usize) -> impl Iterator<Item = f32> {
        self.readings[..self.reading_count]
            .iter()
            .map(move |reading| reading[pair])
    }

    pub fn end_hop(&mut self) {
        self.reading_count = 0;
    }

    pub fn clear(&mut self) {
        self.filters.iter_mut().for_each(Filter::clear);
        (self.summed_frames, self.reading_count, self.sums) = Default::default();
    }
}
