//! The audio on which the released levels were measured. Not a sample of it may change.

use std::f64::consts::TAU;

use mixwright_host::Stereo;

pub const RATE_HZ: usize = 32_000;
pub const NAMES: [&str; 7] = ["Kick", "Bass", "Gtr 1", "Gtr 2", "Keys", "Lead Vox", "Hall"];

/// A badly levelled band. Its tracks mask each other, the keys rumble, and the first guitar and the
/// voice swell and fade, so there is work for the EQ and the compressors.
pub fn song(seconds: usize) -> Vec<Stereo> {
    let mut seed = 1_u32;
    let mut noise = move || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(seed) / f64::from(u32::MAX) - 0.5
    };
    let mut sample = |track, time_s: f64| {
        let wave = |hz: f64| (TAU * hz * time_s).sin();
        let note = |hz: f64| {
            (1..=6)
                .map(|n| wave(hz * f64::from(n)) / f64::from(n))
                .sum::<f64>()
        };
        let struck = |period_s: f64, decay_s: f64| (-(time_s % period_s) / decay_s).exp();
        let swell = |hz, depth_db: f64| 10_f64.powf(depth_db * (wave(hz) - 1.0) / 40.0);
        match track {
            0 => 0.5 * struck(0.5, 0.06) * (wave(58.0) + 0.1 * noise()),
            1 => 0.03 * struck(1.0, 0.9) * note(65.0),
            2 => 0.3 * struck(0.25, 0.2) * swell(0.125, 18.0) * (note(196.0) + 0.3 * noise()),
            3 => 0.02 * struck(0.4, 0.5) * (note(294.0) + 0.3 * noise()),
            4 => 0.05 * (note(262.0) + note(330.0) + wave(33.0)),
            5 => 0.08 * swell(0.1, 16.0) * swell(3.0, 8.0) * (note(220.0) + 0.2 * noise()),
            _ => 0.02 * noise(),
        }
    };
    let track = |track| {
        let times_s = (0..seconds * RATE_HZ).map(|frame| frame as f64 / RATE_HZ as f64);
        let left: Vec<f32> = times_s.map(|time_s| sample(track, time_s) as f32).collect();
        let right = left.iter().map(|sample| 0.9 * sample).collect();
        [left, right]
    };
    (0..NAMES.len()).map(track).collect()
}
