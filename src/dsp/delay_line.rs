//! A delay line that is written and read eight samples at a time.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Vector};

/// A ring whose ends are copied beyond each other, so that no access has to wrap.
pub struct DelayLine {
    samples: Vec<f32>,
    ring_frames: usize,
    position: usize,
}

impl DelayLine {
    pub fn new(longest_frames: usize) -> Self {
        let ring_frames = longest_frames + 2 * LANES;
        Self {
            samples: vec![0.0; ring_frames + 3 * LANES],
            ring_frames,
            position: 0,
        }
    }

    /// The eight samples that lie `delay_frames` before the present ones.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, delay_frames: usize) -> Vector<S> {
        let place = match self.position.checked_sub(delay_frames) {
            Some(place) => place,
            None => self.position + self.ring_frames - delay_frames,
        };
        Vector::from_slice(simd, &self.samples[LANES + place..][..LANES])
    }

    /// Sets the present samples. Those that [`Self::advance`] does not pass are written again.
    #[inline(always)]
    pub fn write<S: Simd>(&mut self, samples: Vector<S>) {
        let place = LANES + self.position;
        samples.store_slice(&mut self.samples[place..][..LANES]);
        if self.position < LANES {
            samples.store_slice(&mut self.samples[place + self.ring_frames..][..LANES]);
        } else if place > self.ring_frames {
            samples.store_slice(&mut self.samples[place - self.ring_frames..][..LANES]);
        }
    }

    /// Moves on by at most eight frames.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.position += frames;
        if self.position >= self.ring_frames {
            self.position -= self.ring_frames;
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
