//! Stand-ins for players, which have notes, and for a room.

use std::f64::consts::TAU;

use mixwright::Role;
use mixwright::settings::Preset;
use realfft::RealFftPlanner;

use crate::rig::Rig;
use crate::signals::{RATE_HZ, Signal, noise};

/// `count` harmonics of `hz`, held.
pub fn held(hz: f64, count: u32, seconds: f32) -> Signal {
    Signal::of_time(RATE_HZ, seconds, |time_s| harmonics(hz * time_s, count))
}

fn harmonics(cycles: f64, count: u32) -> f32 {
    let partial = |number: u32| {
        let phase = (cycles * f64::from(number) + 0.37 * f64::from(number * number)).fract();
        ((TAU * phase) as f32).sin() / number as f32
    };
    0.1 * (1..=count).map(partial).sum::<f32>()
}

/// Notes at random, in the octave above `lowest_hz`.
pub fn melody(lowest_hz: f64, note_s: f64, seconds: f32, seed: u64) -> Signal {
    Signal::of_time(RATE_HZ, seconds, |time_s| {
        let (note, into_s) = ((time_s / note_s) as u64, time_s % note_s);
        let mut random =
            fastrand::Rng::with_seed((seed << 32 | note).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let envelope = (into_s / 0.01).min(1.0) * (-into_s / note_s).exp();
        envelope as f32 * harmonics(lowest_hz * random.f64().exp2() * into_s, 8)
    })
}

pub fn voice(seconds: f32) -> Signal {
    melody(220.0, 0.37, seconds, 1).at(-24.0)
}

pub fn bass(seconds: f32) -> Signal {
    melody(55.0, 0.5, seconds, 2).at(-20.0)
}

pub fn guitar(seconds: f32, seed: u64) -> Signal {
    melody(130.0, 0.25, seconds, seed).at(-19.0)
}

/// A bass, a guitar and a kit.
pub fn backing(seconds: f32) -> Vec<(Option<Role>, Signal)> {
    let drums = noise(40.0..12_000.0, seconds, 21).struck(0.25, 0.05);
    vec![
        (Some(Role::Bass), bass(seconds)),
        (Some(Role::Guitar), guitar(seconds, 3)),
        (Some(Role::Drums), drums.at(-22.0)),
    ]
}

/// The backing, and then `more`.
pub fn band(more: impl IntoIterator<Item = (Option<Role>, Signal)>) -> Rig {
    let more: Vec<_> = more.into_iter().collect();
    let seconds = more[0].1.len() as f32 / RATE_HZ;
    with_roles([backing(seconds), more].concat())
}

pub fn with_roles(parts: Vec<(Option<Role>, Signal)>) -> Rig {
    let (roles, tracks): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    Rig::new(Preset::Band, tracks).with(|mixer| {
        for (track, role) in mixer.track_settings_mut().iter_mut().zip(roles) {
            track.role = role;
        }
    })
}

/// Live, and in two passes.
pub fn both_ways(rig: impl Fn() -> Rig) -> [Rig; 2] {
    [rig().played(), rig().surveyed().played()]
}

/// The backing as it is heard across a room.
pub fn spill(seconds: f32) -> Signal {
    let parts = backing(seconds).into_iter().map(|(_, part)| part);
    in_room(&parts.reduce(|sum, part| sum.plus(&part)).unwrap(), 0.4)
}

/// Only the reverberation, which loses 60 dB in `decay_s`.
pub fn in_room(dry: &Signal, decay_s: f32) -> Signal {
    let size = (dry.len() + (decay_s * RATE_HZ) as usize).next_power_of_two();
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (
        planner.plan_fft_forward(size),
        planner.plan_fft_inverse(size),
    );
    let spectrum = |mut samples: Vec<f32>| {
        samples.resize(size, 0.0);
        let mut bins = forward.make_output_vec();
        forward.process(&mut samples, &mut bins).unwrap();
        bins
    };
    let mut random = fastrand::Rng::with_seed(7);
    let taps = 0..(decay_s * RATE_HZ) as usize;
    let response =
        taps.map(|tap| (random.f32() - 0.5) * 1e-3f32.powf(tap as f32 / RATE_HZ / decay_s));
    let products = spectrum(response.collect())
        .into_iter()
        .zip(spectrum(dry.channels[0].clone()));
    let mut bins: Vec<_> = products.map(|(a, b)| a * b / size as f32 / 20.0).collect();
    let mut wet = inverse.make_output_vec();
    inverse.process(&mut bins, &mut wet).unwrap();
    wet.truncate(dry.len());
    Signal {
        rate_hz: RATE_HZ,
        channels: vec![wet],
    }
    .delayed(400)
}
