//! One gain and limiter tried on a mix's envelope, and what a meter would then read.

use mixwright::mastering::{GatedLoudness, Limiter, Slice, Timing};
use mixwright::units::{db_to_gain, gain_to_db};

use super::envelope::Envelope;
use crate::MixError;

/// ITU-R BS.1770 measures blocks of 400 ms, in steps of 100 ms.
const SLICES_PER_STEP: u64 = 100;
const STEPS_PER_BLOCK: usize = 4;

/// A gain, followed by a limiter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub gain_db: f32,
    pub ceiling_db: f32,
    pub timing: Timing,
}

/// What a mix measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The integrated loudness, or `None` for silence.
    pub integrated_lufs: Option<f32>,
    /// The true peak, or `None` for digital silence.
    pub true_peak_dbtp: Option<f32>,
    /// The gain applied to the engine's output to reach the target.
    pub master_gain_db: f32,
    /// The limiter's deepest reduction, as a positive number.
    pub limiter_db: f32,
}

impl Trial {
    /// A trial that changes nothing.
    pub const UNITY: Self = Self {
        gain_db: 0.0,
        ceiling_db: f32::INFINITY,
        timing: Timing::CLEAN,
    };

    /// Gives `visit` the gain at the start of every slice, and last the gain at the very end.
    pub fn run(
        self,
        envelope: &Envelope,
        mut visit: impl FnMut(Option<Slice>, f32),
    ) -> Result<(), MixError> {
        let (gain, ceiling) = (db_to_gain(self.gain_db), db_to_gain(self.ceiling_db));
        let mut limiter = Limiter::new(self.timing, gain, ceiling);
        let look_ahead = limiter.look_ahead_slices();
        let mut to_skip = look_ahead;
        let mut advance = |slice: Slice, is_end: bool| {
            let (slice, gain) = limiter.advance(slice);
            match to_skip.checked_sub(1) {
                Some(fewer) => to_skip = fewer,
                None => visit((!is_end).then_some(slice), gain),
            }
        };
        envelope.for_each(|slice| advance(slice, false))?;
        (0..=look_ahead).for_each(|extra| advance(Slice::default(), extra == look_ahead));
        Ok(())
    }

    pub fn measure(self, envelope: &Envelope) -> Result<Levels, MixError> {
        let mut meter = BlockMeter::default();
        let (mut peak, mut least_gain) = (0f32, db_to_gain(self.gain_db));
        let mut earlier: Option<(Slice, f32)> = None;
        self.run(envelope, |next, end_gain| {
            if let Some((slice, start_gain)) = earlier {
                meter.add(slice.power * start_gain * end_gain);
                peak = peak.max(slice.true_peak * start_gain.max(end_gain));
            }
            least_gain = least_gain.min(end_gain);
            earlier = next.map(|slice| (slice, end_gain));
        })?;
        Ok(Levels {
            integrated_lufs: meter.lufs(),
            true_peak_dbtp: (peak > 0.0).then(|| gain_to_db(peak)),
            master_gain_db: self.gain_db,
            limiter_db: (self.gain_db - gain_to_db(least_gain)).max(0.0),
        })
    }
}

/// Integrated loudness from the powers of slices.
#[derive(Default)]
struct BlockMeter {
    gated: GatedLoudness,
    steps: [f32; STEPS_PER_BLOCK],
    slices: u64,
}

impl BlockMeter {
    const BLOCK_SLICES: u64 = SLICES_PER_STEP * STEPS_PER_BLOCK as u64;

    fn add(&mut self, power: f32) {
        self.steps[0] += power;
        self.slices += 1;
        if self.slices.is_multiple_of(SLICES_PER_STEP) {
            if self.slices >= Self::BLOCK_SLICES {
                self.close_block(Self::BLOCK_SLICES);
            }
            self.steps.rotate_right(1);
            self.steps[0] = 0.0;
        }
    }

    fn close_block(&mut self, slices: u64) {
        let sum: f32 = self.steps.iter().sum();
        self.gated.add_power(sum / slices as f32);
    }

    /// A sound too short for one block counts as a block.
    fn lufs(mut self) -> Option<f32> {
        if (1..Self::BLOCK_SLICES).contains(&self.slices) {
            self.close_block(self.slices);
        }
        self.gated.lufs()
    }
}
