//! What an independent meter makes of a bounce.

use ebur128::{EbuR128, Mode};
use mixwright::units::{gain_to_db, lufs_to_power, power_to_db, power_to_lufs};
use mixwright_host::Stereo;

use crate::faults::{self, STEP_S};

/// Levels are compared over this many steps, which is 3 s.
const WINDOW_STEPS: usize = 6;

/// The loudness of each step of one signal.
pub struct Steps {
    meter: EbuR128,
    filled: usize,
    pub lufs: Vec<f32>,
}

impl Steps {
    pub fn new(rate_hz: usize) -> Self {
        Self {
            meter: EbuR128::new(2, rate_hz as u32, Mode::S).unwrap(),
            filled: 0,
            lufs: Vec::new(),
        }
    }

    pub fn of(rate_hz: usize, [left, right]: &Stereo) -> Vec<f32> {
        let mut steps = Self::new(rate_hz);
        steps.add([left, right]);
        steps.lufs
    }

    pub fn add(&mut self, mut sides: [&[f32]; 2]) {
        let step_frames = (self.meter.rate() as f32 * STEP_S) as usize;
        while !sides[0].is_empty() {
            let frames = sides[0].len().min(step_frames - self.filled);
            self.meter
                .add_frames_planar_f32(&sides.map(|side| &side[..frames]))
                .unwrap();
            (sides, self.filled) = (
                sides.map(|side| &side[frames..]),
                (self.filled + frames) % step_frames,
            );
            if self.filled == 0 {
                let lufs = self.meter.loudness_window((1e3 * STEP_S) as u32).unwrap();
                self.lufs.push(lufs.max(-140.0) as f32);
            }
        }
    }
}

/// The loudness over 3 s, from each step on.
pub fn windows(steps_lufs: &[f32]) -> Vec<f32> {
    let mean =
        |steps: &[f32]| steps.iter().copied().map(lufs_to_power).sum::<f32>() / steps.len() as f32;
    steps_lufs
        .windows(WINDOW_STEPS)
        .map(|steps| power_to_lufs(mean(steps)))
        .collect()
}

/// A mix, and the steps of each of its tracks before the master.
#[derive(Clone, Default)]
pub struct Bounce {
    pub rate_hz: usize,
    pub mix: Stereo,
    pub tracks_lufs: Vec<Vec<f32>>,
    /// The steps of those tracks together.
    pub sum_lufs: Vec<f32>,
}

impl Bounce {
    pub fn lufs_and_true_peak_db(&self) -> (f32, f32) {
        let mut meter = EbuR128::new(2, self.rate_hz as u32, Mode::I | Mode::TRUE_PEAK).unwrap();
        meter
            .add_frames_planar_f32(&[&self.mix[0], &self.mix[1]])
            .unwrap();
        let peak = meter.true_peak(0).unwrap().max(meter.true_peak(1).unwrap());
        (
            meter.loudness_global().unwrap() as f32,
            gain_to_db(peak as f32),
        )
    }

    /// Its side against its mid.
    pub fn width_db(&self) -> f32 {
        let frames = || self.mix[0].iter().zip(&self.mix[1]);
        let [side, mid] = [-1.0, 1.0].map(|sign| {
            frames()
                .map(|(l, r)| f64::from(l + sign * r).powi(2))
                .sum::<f64>()
        });
        power_to_db((side / mid) as f32)
    }

    /// How far a track's level against the mix is from that in an `other`, for every 3 s in which its
    /// `input` is within 10 LU of its usual loudness.
    pub fn errors_lu(&self, other: &Self, track: usize, input_lufs: &[f32]) -> Vec<f32> {
        let [ours, theirs] = [self, other].map(|it| {
            let levels = windows(&it.tracks_lufs[track])
                .into_iter()
                .zip(windows(&it.sum_lufs));
            Vec::from_iter(levels.map(|(track, mix)| track - mix))
        });
        let least_lufs = faults::usual_lufs(input_lufs) - 10.0;
        let all = ours.iter().zip(theirs).zip(windows(input_lufs));
        all.filter(|(_, lufs)| *lufs > least_lufs)
            .map(|((ours, theirs), _)| ours - theirs)
            .collect()
    }
}

/// The size that this `share` of the `errors` stay within.
pub fn within(errors: &[f32], share: f32) -> f32 {
    let mut sizes = Vec::from_iter(errors.iter().map(|error| error.abs()));
    sizes.sort_by(f32::total_cmp);
    sizes
        .get(((sizes.len() as f32 * share) as usize).min(sizes.len().saturating_sub(1)))
        .copied()
        .unwrap_or(0.0)
}

/// The largest difference between two signals, against the peak of the second.
pub fn residue_db(actual: &Stereo, expected: &Stereo) -> f32 {
    assert_eq!(actual[0].len(), expected[0].len());
    let peak = |samples: &mut dyn Iterator<Item = f32>| {
        samples.map(f32::abs).max_by(f32::total_cmp).unwrap()
    };
    let difference = peak(
        &mut actual
            .iter()
            .flatten()
            .zip(expected.iter().flatten())
            .map(|(a, b)| a - b),
    );
    let whole = peak(&mut expected.iter().flatten().copied());
    assert!(whole > 1e-4, "there is nothing to compare with");
    gain_to_db(difference / whole)
}
