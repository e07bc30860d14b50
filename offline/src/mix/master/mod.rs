//! Brings a whole mix to a loudness target, under a true-peak ceiling.
//!
//! The result is one gain curve. The mix and every stem follow it, so the stems still add up.

mod envelope;

mod trial;

pub(super) use envelope::{Envelope, EnvelopeMeter};
pub use trial::Levels;

use std::path::Path;

use mixwright::mastering::{TRUE_PEAK_CEILING_DB, Timing};

use crate::MixError;
use crate::spool::Spool;

use trial::Trial;

/// Each limiter, with the most loudness that it may take away and have put back by more gain.
/// Past that, the clean one would pump, and the loud one would leave only noise between the peaks.
const LIMITERS: [(Timing, f32); 2] = [(Timing::CLEAN, 3.0), (Timing::LOUD, 24.0)];
const TOLERANCE_LU: f32 = 0.02;
const MOST_TRIALS: usize = 12;
const GAINS_PER_WRITE: usize = 1 << 14;

/// The gain at the start of each slice, and at the end of the last.
#[derive(Debug)]
pub(super) struct GainCurve {
    gains: Spool,
    slice_frames: u64,
}

/// What a mix measures as it is.
pub(super) fn measure(envelope: &Envelope) -> Result<Levels, MixError> {
    Trial::UNITY.measure(envelope)
}

/// The curve that takes a mix from `from_lufs` towards `target_lufs` with at most `max_gain_db`.
pub(super) fn master(
    envelope: &Envelope,
    from_lufs: f32,
    target_lufs: f32,
    max_gain_db: f32,
    folder: &Path,
) -> Result<(GainCurve, Levels), MixError> {
    let plain_db = target_lufs - from_lufs;
    let search_with = |(timing, most_extra_db): (Timing, f32)| {
        let first = Trial {
            gain_db: plain_db.min(max_gain_db),
            ceiling_db: TRUE_PEAK_CEILING_DB,
            timing,
        };
        let most_db = max_gain_db.min(plain_db + most_extra_db);
        search(envelope, first, target_lufs, most_db)
    };
    let (mut trial, mut levels) = search_with(LIMITERS[0])?;
    if shortfall_lu(&levels, target_lufs) > TOLERANCE_LU && trial.gain_db < max_gain_db {
        (trial, levels) = search_with(LIMITERS[1])?;
    }
    Ok((GainCurve::new(trial, envelope, folder)?, levels))
}

/// Changes the gain until the target is met, by the secant method.
fn search(
    envelope: &Envelope,
    mut trial: Trial,
    target_lufs: f32,
    most_db: f32,
) -> Result<(Trial, Levels), MixError> {
    let mut levels = trial.measure(envelope)?;
    let mut lu_per_db = 1.0;
    for _ in 1..MOST_TRIALS {
        let missing_lu = shortfall_lu(&levels, target_lufs);
        let gain_db = most_db.min(trial.gain_db + missing_lu / lu_per_db);
        let step_db = gain_db - trial.gain_db;
        if missing_lu.abs() <= TOLERANCE_LU || step_db == 0.0 {
            break;
        }
        trial.gain_db = gain_db;
        levels = trial.measure(envelope)?;
        let gained_lu = missing_lu - shortfall_lu(&levels, target_lufs);
        // The gate makes loudness jump now and then, which must not throw the next step far.
        lu_per_db = (gained_lu / step_db).clamp(0.05, 1.0);
    }
    Ok((trial, levels))
}

fn shortfall_lu(levels: &Levels, target_lufs: f32) -> f32 {
    target_lufs - levels.integrated_lufs.unwrap_or(target_lufs)
}

impl GainCurve {
    fn new(trial: Trial, envelope: &Envelope, folder: &Path) -> Result<Self, MixError> {
        let mut gains = Spool::new(folder)?;
        let (mut batch, mut outcome) = (Vec::new(), Ok(()));
        trial.run(envelope, |slice, gain| {
            batch.push(gain);
            if batch.len() == GAINS_PER_WRITE || slice.is_none() {
                if outcome.is_ok() {
                    outcome = gains.append(&batch);
                }
                batch.clear();
            }
        })?;
        outcome.map(|()| Self {
            gains,
            slice_frames: envelope.slice_frames as u64,
        })
    }

    /// Applies the curve to channels that begin at frame `start`.
    pub fn apply(&self, start: u64, channels: [&mut [f32]; 2]) -> Result<(), MixError> {
        let first_slice = start / self.slice_frames;
        let end_slice = (start + channels[0].len() as u64).div_ceil(self.slice_frames);
        let mut gains = vec![0.0; (end_slice - first_slice) as usize + 1];
        self.gains.read(first_slice, &mut gains)?;

        let slice_frames = self.slice_frames as usize;
        for mut rest in channels {
            let mut skipped = (start % self.slice_frames) as usize;
            for ends in gains.windows(2) {
                let step = (ends[1] - ends[0]) / slice_frames as f32;
                let (slice, later) = rest.split_at_mut(rest.len().min(slice_frames - skipped));
                for (sample, frame) in slice.iter_mut().zip(skipped as i32..) {
                    *sample *= ends[0] + step * frame as f32;
                }
                (rest, skipped) = (later, 0);
            }
        }
        Ok(())
    }
}
