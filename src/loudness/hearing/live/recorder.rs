//! The last few hops of four tracks, ready for their spectra to be taken.

use std::f32::consts::PI;

use fearless_simd::prelude::*;

use crate::dsp::frame::{Frame, PAIRS, raise_peak};
use crate::dsp::lanes::Vector;
use crate::dsp::transpose::scatter;

/// Faster audio is averaged down to this rate or under, so that its spectra cost no more.
const HIGHEST_RATE_HZ: f32 = 51_200.0;
/// Room for the longest window, and for the audio that arrives while it waits to be read.
const KEPT_S: f32 = 0.07;
/// How many frames are tilted before they are written.
const BATCH_FRAMES: usize = 64;

/// What recording does to a signal.
///
/// Besides averaging, it takes the difference between successive samples. That tilts the bass as the
/// middle ear does, and without it rumble would leak through the windows and be heard as louder.
#[derive(Clone, Copy)]
pub struct Format {
    decimation: usize,
    pub rate_hz: f32,
}

impl Format {
    pub fn new(sample_rate_hz: f32) -> Self {
        let decimation = (sample_rate_hz / HIGHEST_RATE_HZ).ceil();
        Self {
            decimation: decimation as usize,
            rate_hz: sample_rate_hz / decimation,
        }
    }

    pub fn power_gain(&self, frequency_hz: f32) -> f32 {
        let angle = PI * frequency_hz.max(1.0) / self.rate_hz;
        let of_sum = angle.sin() / (angle / self.decimation as f32).sin();
        (2.0 * angle.sin() * of_sum).powi(2)
    }
}

/// A ring of samples for each side of four tracks.
#[derive(Clone)]
pub struct Recorder {
    decimation: usize,
    rings: [[Vec<f32>; 2]; PAIRS],
    position: usize,
    /// Where the ring stood at the last [`Self::mark`].
    marked: usize,
    /// How many samples back the rings are known to hold nothing but zeros.
    silent_frames: usize,
    summed_frames: usize,
    sum: Frame,
    last_sum: Frame,
}

impl Recorder {
    pub fn new(format: Format) -> Self {
        let frames = (KEPT_S * format.rate_hz) as usize;
        Self {
            decimation: format.decimation,
            rings: std::array::from_fn(|_| [vec![0.0; frames], vec![0.0; frames]]),
            position: 0,
            marked: 0,
            silent_frames: frames,
            summed_frames: 0,
            sum: Frame::default(),
            last_sum: Frame::default(),
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, frames: &[Frame]) {
        let mut tilted = [Frame::default(); BATCH_FRAMES];
        for chunk in frames.chunks(BATCH_FRAMES) {
            let (count, has_sound) = self.tilt(simd, chunk, &mut tilted);
            let capacity = self.rings[0][0].len();
            let (first, wrapped) = tilted[..count].split_at(count.min(capacity - self.position));
            if has_sound || self.silent_frames < capacity {
                self.write(simd, first, self.position);
                self.write(simd, wrapped, 0);
                self.silent_frames = if has_sound {
                    0
                } else {
                    self.silent_frames + count
                };
            }
            self.position = (self.position + count) % capacity;
        }
    }

    /// Returns how many frames came out, and whether any of them has sound.
    #[inline(always)]
    fn tilt<S: Simd>(&mut self, simd: S, frames: &[Frame], tilted: &mut [Frame]) -> (usize, bool) {
        let zero = Vector::splat(simd, 0.0);
        let (mut sum, mut last) = (self.sum.load(simd), self.last_sum.load(simd));
        let (mut count, mut peak) = (0, zero);
        for frame in frames {
            sum += frame.load(simd);
            self.summed_frames += 1;
            if self.summed_frames == self.decimation {
                tilted[count].store(sum - last);
                peak = raise_peak(peak, sum - last);
                (last, sum, self.summed_frames) = (sum, zero, 0);
                count += 1;
            }
        }
        self.sum.store(sum);
        self.last_sum.store(last);
        (count, peak.reduce_max() > 0.0)
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, frames: &[Frame], position: usize) {
        let rings = self.rings.each_mut();
        let mut pairs = rings.map(|sides| sides.each_mut().map(|ring| &mut ring[position..]));
        scatter(simd, frames, &mut pairs);
    }

    /// Marks the moment up to which [`Self::read`] reads.
    pub fn mark(&mut self) {
        self.marked = self.position;
    }

    /// Fills `samples` with what one side of one track held before the mark.
    pub fn read(&self, pair: usize, side: usize, samples: &mut [f32]) {
        let (newer, older) = self.rings[pair][side].split_at(self.marked);
        let (start, end) = samples.split_at_mut(samples.len().saturating_sub(newer.len()));
        start.copy_from_slice(&older[older.len() - start.len()..]);
        end.copy_from_slice(&newer[newer.len() - end.len()..]);
    }

    pub fn clear(&mut self) {
        let capacity = self.rings[0][0].len();
        if self.silent_frames < capacity {
            self.rings
                .as_flattened_mut()
                .iter_mut()
                .for_each(|ring| ring.fill(0.0));
        }
        (self.silent_frames, self.summed_frames) = (capacity, 0);
        (self.sum, self.last_sum) = Default::default();
    }
}
