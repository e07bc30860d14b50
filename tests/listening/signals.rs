//! Test signals, and the independent meter.

use std::f32::consts::TAU;
use std::ops::Range;

use ebur128::{EbuR128, Mode};
use mixwright::units::{db_to_gain, power_to_db};
use realfft::RealFftPlanner;

pub const RATE_HZ: f32 = 48_000.0;

/// One or two channels of audio.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub rate_hz: f32,
    pub channels: Vec<Vec<f32>>,
}

impl Signal {
    pub fn of_time(rate_hz: f32, seconds: f32, sample: impl Fn(f64) -> f32) -> Self {
        let frames = 0..(seconds * rate_hz) as usize;
        let samples = frames.map(|frame| sample(frame as f64 / f64::from(rate_hz)));
        Self {
            rate_hz,
            channels: vec![samples.collect()],
        }
    }

    pub fn len(&self) -> usize {
        self.channels[0].len()
    }

    pub fn frames(&self, seconds: Range<f32>) -> Range<usize> {
        let frame = |time_s: f32| ((time_s * self.rate_hz).round() as usize).min(self.len());
        frame(seconds.start)..frame(seconds.end)
    }

    pub fn part(&self, seconds: Range<f32>) -> Self {
        let frames = self.frames(seconds);
        let channels = self
            .channels
            .iter()
            .map(|side| side[frames.clone()].to_vec());
        Self {
            rate_hz: self.rate_hz,
            channels: channels.collect(),
        }
    }

    pub fn shaped(mut self, gain_at: impl Fn(f32) -> f32) -> Self {
        for side in &mut self.channels {
            for (frame, sample) in side.iter_mut().enumerate() {
                *sample *= gain_at(frame as f32 / self.rate_hz);
            }
        }
        self
    }

    pub fn gained(self, db: f32) -> Self {
        let gain = db_to_gain(db);
        self.shaped(|_| gain)
    }

    pub fn gained_during(self, seconds: Range<f32>, db: f32) -> Self {
        let gain = db_to_gain(db);
        self.shaped(|time_s| if seconds.contains(&time_s) { gain } else { 1.0 })
    }

    pub fn resting(self, seconds: Range<f32>) -> Self {
        self.gained_during(seconds, f32::NEG_INFINITY)
    }

    /// Scaled to this loudness over its first few seconds.
    pub fn at(self, lufs: f32) -> Self {
        let now_lufs = self.lufs(0.0..4.0);
        self.gained(lufs - now_lufs)
    }

    /// Struck every `period_s`, and dying away with a time constant of `decay_s`.
    pub fn struck(self, period_s: f32, decay_s: f32) -> Self {
        self.shaped(|time_s| (-(time_s % period_s) / decay_s).exp())
    }

    pub fn delayed(mut self, frames: usize) -> Self {
        for side in &mut self.channels {
            side.rotate_right(frames);
            side[..frames].fill(0.0);
        }
        self
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (side, other) in self.channels.iter_mut().zip(&other.channels) {
            side.iter_mut()
                .zip(other)
                .for_each(|(sample, other)| *sample += other);
        }
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&other.clone().shaped(|_| -1.0))
    }

    /// With each frequency changed by so many decibels, and no phase moved.
    pub fn coloured(mut self, gain_db_at: impl Fn(f32) -> f32) -> Self {
        let (mut planner, frames) = (RealFftPlanner::new(), self.len());
        let (forward, inverse) = (
            planner.plan_fft_forward(frames),
            planner.plan_fft_inverse(frames),
        );
        for side in &mut self.channels {
            let mut bins = forward.make_output_vec();
            forward.process(side, &mut bins).unwrap();
            for (index, bin) in bins.iter_mut().enumerate() {
                let hz = index.max(1) as f32 * self.rate_hz / frames as f32;
                *bin *= db_to_gain(gain_db_at(hz).max(-300.0)) / frames as f32;
            }
            inverse.process(&mut bins, side).unwrap();
        }
        self
    }

    /// The power of all channels between two frequencies, in decibels.
    pub fn band_db(&self, hz: Range<f32>) -> f32 {
        power_to_db(
            (0..self.channels.len())
                .map(|side| self.band_power(side, hz.clone()))
                .sum(),
        )
    }

    /// A stereo signal with this on the left.
    pub fn beside(mut self, right: &Self) -> Self {
        self.channels.push(right.channels[0].clone());
        self
    }

    /// The ungated loudness of a stretch.
    pub fn lufs(&self, seconds: Range<f32>) -> f32 {
        let frames = self.frames(seconds);
        let window_ms = (frames.len() as f32 / self.rate_hz * 1e3) as u32;
        let mut meter =
            EbuR128::new(self.channels.len() as u32, self.rate_hz as u32, Mode::M).unwrap();
        meter.set_max_window(window_ms.max(400)).unwrap();
        let sides: Vec<_> = self
            .channels
            .iter()
            .map(|side| &side[frames.clone()])
            .collect();
        meter.add_frames_planar_f32(&sides).unwrap();
        meter.loudness_window(window_ms).unwrap() as f32
    }

    pub fn loudness_range_lu(&self) -> f32 {
        let mut meter =
            EbuR128::new(self.channels.len() as u32, self.rate_hz as u32, Mode::LRA).unwrap();
        let sides: Vec<_> = self.channels.iter().map(Vec::as_slice).collect();
        meter.add_frames_planar_f32(&sides).unwrap();
        meter.loudness_range().unwrap() as f32
    }

    pub fn peak(&self) -> f32 {
        assert!(
            self.channels
                .iter()
                .flatten()
                .all(|sample| sample.is_finite())
        );
        self.channels
            .iter()
            .flatten()
            .fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    /// One channel's power between two frequencies.
    pub fn band_power(&self, side: usize, hz: Range<f32>) -> f32 {
        let fft = RealFftPlanner::new().plan_fft_forward(self.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut self.channels[side].clone(), &mut bins)
            .unwrap();
        let bin_hz = self.rate_hz / self.len() as f32;
        let inside = bins
            .iter()
            .enumerate()
            .filter(|(bin, _)| hz.contains(&(*bin as f32 * bin_hz)));
        inside.map(|(_, bin)| bin.norm_sqr()).sum()
    }

    /// Where a stereo signal is heard, from −1 (left) to 1 (right), by the equal-power law.
    pub fn pan(&self) -> f32 {
        let [left, right] =
            [0, 1].map(|side| self.channels[side].iter().map(|x| x * x).sum::<f32>());
        2.0 * balance(left, right) - 1.0
    }
}

/// From 0 for all left to 1 for all right.
pub fn balance(left_power: f32, right_power: f32) -> f32 {
    right_power.sqrt().atan2(left_power.sqrt()) * 4.0 / TAU
}

pub fn tone_at_rate(rate_hz: f32, hz: f32, seconds: f32) -> Signal {
    let cycles = move |time_s: f64| (time_s * f64::from(hz)).fract() as f32;
    Signal::of_time(rate_hz, seconds, |time_s| (TAU * cycles(time_s)).sin())
}

pub fn tone(hz: f32, seconds: f32) -> Signal {
    tone_at_rate(RATE_HZ, hz, seconds)
}

/// Pink noise between two frequencies. The same seed gives the same sound at any rate.
pub fn noise_at_rate(rate_hz: f32, hz: Range<f32>, seconds: f32, seed: u64) -> Signal {
    const LOOP_S: usize = 2;
    // Neighbouring seeds give related streams unless they are spread out.
    let mut random = fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let fft = RealFftPlanner::<f32>::new().plan_fft_inverse(LOOP_S * rate_hz as usize);
    let (mut bins, mut samples) = (fft.make_input_vec(), fft.make_output_vec());
    for (index, bin) in bins.iter_mut().enumerate() {
        let (bin_hz, phase) = (index as f32 / LOOP_S as f32, TAU * random.f32());
        if hz.contains(&bin_hz) {
            (bin.re, bin.im) = (
                0.01 * phase.cos() / bin_hz.sqrt(),
                0.01 * phase.sin() / bin_hz.sqrt(),
            );
        }
    }
    fft.process(&mut bins, &mut samples).unwrap();
    let looped = samples
        .iter()
        .copied()
        .cycle()
        .take((seconds * rate_hz) as usize);
    Signal {
        rate_hz,
        channels: vec![looped.collect()],
    }
}

pub fn noise(hz: Range<f32>, seconds: f32, seed: u64) -> Signal {
    noise_at_rate(RATE_HZ, hz, seconds, seed)
}

/// A steady player, two octaves wide and different for each `number`.
pub fn player(number: u64, seconds: f32, lufs: f32) -> Signal {
    let low_hz = 200.0 * 1.5f32.powi(number as i32 % 8);
    noise(low_hz..4.0 * low_hz, seconds, number).at(lufs)
}

pub fn voice(pitch_hz: f32, seconds: f32, lufs: f32) -> Signal {
    let channels = vec![crate::synthetic_voice::speech(RATE_HZ, seconds, pitch_hz)];
    Signal {
        rate_hz: RATE_HZ,
        channels,
    }
    .at(lufs)
}
