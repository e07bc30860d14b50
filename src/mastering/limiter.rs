//! A look-ahead limiter that works on slices of about a millisecond.

use std::collections::VecDeque;

use super::true_peak::larger;

/// True-peak meters differ by a few tenths of a decibel, and a mix must stay under −1 dBTP on any of them.
pub const TRUE_PEAK_CEILING_DB: f32 = -1.3;

/// One slice of a mix.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slice {
    pub true_peak: f32,
    /// The K-weighted mean square, summed over channels.
    pub power: f32,
}

/// How a limiter moves.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    attack_slices: usize,
    hold_slices: usize,
    release_slices: f32,
}

impl Timing {
    /// Holds for half a cycle of the lowest bass, which would otherwise distort.
    pub const CLEAN: Self = Self {
        attack_slices: 5,
        hold_slices: 12,
        release_slices: 50.0,
    };
    /// The same with a shorter attack, for a limiter that has little latency to spend.
    pub const PROMPT: Self = Self {
        attack_slices: 3,
        ..Self::CLEAN
    };
    /// Lets go at once, which leaves the sound after each peak loud, at the cost of some grit.
    pub const LOUD: Self = Self {
        attack_slices: 2,
        hold_slices: 1,
        release_slices: 6.0,
    };
}

/// Finds the gain at the start of each slice. Any line between two such gains is under the ceiling.
pub struct Limiter {
    timing: Timing,
    gain: f32,
    ceiling: f32,
    /// The slices from the start of the hold to the end of the attack.
    window: VecDeque<Slice>,
    /// The latest gains with an instant attack. Their mean is a ramp that arrives in time.
    steps: VecDeque<f32>,
}

impl Limiter {
    pub fn new(timing: Timing, gain: f32, ceiling: f32) -> Self {
        Self {
            timing,
            gain,
            ceiling,
            window: vec![Slice::default(); timing.hold_slices + timing.attack_slices].into(),
            steps: vec![gain; timing.attack_slices].into(),
        }
    }

    /// Forgets the slices so far.
    pub fn clear(&mut self) {
        self.window
            .iter_mut()
            .for_each(|slice| *slice = Slice::default());
        self.steps.iter_mut().for_each(|step| *step = self.gain);
    }

    /// How many calls of [`Self::advance`] pass before a slice comes out again.
    pub fn look_ahead_slices(&self) -> usize {
        self.timing.attack_slices - 1
    }

    /// Takes a slice, and gives an earlier one with the gain at its start.
    #[inline]
    pub fn advance(&mut self, slice: Slice) -> (Slice, f32) {
        self.window.pop_front();
        self.window.push_back(slice);
        let peaks = self.window.iter().map(|slice| slice.true_peak);
        let allowed = self.gain.min(self.ceiling / peaks.fold(0.0, larger));

        let last = self.steps[self.steps.len() - 1];
        let released = last + (allowed - last) / self.timing.release_slices;
        self.steps.pop_front();
        self.steps.push_back(released.min(allowed));

        let gain = self.steps.iter().sum::<f32>() / self.steps.len() as f32;
        (self.window[self.timing.hold_slices], gain)
    }
}
