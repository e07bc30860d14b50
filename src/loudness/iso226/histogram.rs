//! Measuring: how often a track has each loudness.
//!
//! Readings are scaled to 0–1 by a factor that all tracks share. The bins are evenly spaced in
//! decibels, so a quiet track is resolved as finely as a loud one, and halving the factor is a shift
//! that blurs nothing.

use super::meter::READING_S;

/// Half a decibel to a bin.
const BINS_PER_OCTAVE: usize = 12;
const BINS: usize = 20 * BINS_PER_OCTAVE;
/// A reading counts in its neighbours too, or the peak would hop between bins by chance.
const SPREAD: [u32; 9] = [1, 2, 3, 4, 5, 4, 3, 2, 1];
const REACH: usize = SPREAD.len() / 2;
/// Counts are halved when one reaches a minute's worth, so they never overflow and old playing fades.
const FULL_COUNT: u32 = (60.0 / READING_S) as u32 * SPREAD[REACH];

/// The factor that brings readings into 0–1.
#[derive(Clone, Copy)]
pub struct Scale(f32);

impl Default for Scale {
    fn default() -> Self {
        Self(100.0)
    }
}

impl Scale {
    /// Whether a reading would fall in the top bins, where it has no room to spread.
    pub fn is_exceeded_by(self, reading: f32) -> bool {
        self.bin(reading) >= BINS - REACH
    }

    pub fn halve(&mut self) {
        self.0 *= 0.5;
    }

    fn bin(self, reading: f32) -> usize {
        ((reading * self.0).log2() * BINS_PER_OCTAVE as f32 + BINS as f32) as usize
    }

    fn reading(self, bin: f32) -> f32 {
        ((bin + 0.5 - BINS as f32) / BINS_PER_OCTAVE as f32).exp2() / self.0
    }
}

#[derive(Clone)]
pub struct Histogram {
    counts: [u32; BINS],
}

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: [0; BINS] }
    }
}

impl Histogram {
    /// Counts a reading as if it had lasted `duration_s`. It must not exceed the scale.
    pub fn add(&mut self, reading: f32, duration_s: f32, scale: Scale) {
        let bin = scale.bin(reading).clamp(REACH, BINS - REACH - 1);
        let times = ((duration_s / READING_S + 0.5) as u32).min(FULL_COUNT);
        for (count, weight) in self.counts[bin - REACH..].iter_mut().zip(SPREAD) {
            *count += weight * times;
        }
        if self.counts[bin] >= FULL_COUNT {
            self.counts.iter_mut().for_each(|count| *count /= 2);
        }
    }

    /// Follows a halving of the scale. What falls off the bottom joins the lowest bin.
    pub fn shift_down(&mut self) {
        let lowest = self.counts[..=BINS_PER_OCTAVE].iter().sum::<u32>();
        self.counts.copy_within(BINS_PER_OCTAVE.., 0);
        self.counts[BINS - BINS_PER_OCTAVE..].fill(0);
        self.counts[0] = lowest.min(FULL_COUNT);
    }

    /// The most probable reading that is not under `least`, and how long it has been heard for.
    pub fn peak(&self, least: f32, scale: Scale) -> Option<(f32, f32)> {
        let first = scale.bin(least).clamp(1, BINS - 2);
        let searched = &self.counts[first..BINS - 1];
        let most = searched.iter().copied().max().filter(|most| *most > 0)?;
        let bin = first + searched.iter().position(|count| *count == most)?;
        let [under, at, over] = [bin - 1, bin, bin + 1].map(|bin| self.counts[bin] as f32);
        // The top of a parabola through the three.
        let offset = (0.5 * (over - under) / (2.0 * at - under - over).max(1.0)).clamp(-0.5, 0.5);
        Some((
            scale.reading(bin as f32 + offset),
            at * READING_S / SPREAD[REACH] as f32,
        ))
    }
}
