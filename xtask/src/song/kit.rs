//! Drums and cymbals. Each function makes one stroke.

use fastrand::Rng;

use super::dsp::{Filter, decay, noise, sine, sound};

/// A drum head, whose pitch starts `bend` times higher and relaxes as the stroke dies.
fn head(time: f32, frequency_hz: f32, bend: f32, relax_seconds: f32) -> f32 {
    let extra = (bend - 1.0) * relax_seconds * (1.0 - decay(time, relax_seconds));
    sine(frequency_hz * (time + extra))
}

/// Square waves at unrelated pitches, which clash as a cymbal's modes do.
fn metal(time: f32, lowest_hz: f32) -> f32 {
    let square = |ratio: f32| ((lowest_hz * ratio * time).fract() - 0.5).signum();
    [1.0, 1.41, 1.83, 2.27, 2.71, 3.61]
        .map(square)
        .iter()
        .sum::<f32>()
        / 6.0
}

pub fn kick(rng: &mut Rng) -> Vec<f32> {
    let mut beater = Filter::new(2800.0, 1.0);
    sound(0.4, |time| {
        let body = head(time, 52.0, 3.0, 0.022) * decay(time, 0.1);
        (1.5 * body).tanh() + 0.7 * beater.band_pass(noise(rng)) * decay(time, 0.005)
    })
}

pub fn snare(rng: &mut Rng) -> Vec<f32> {
    let mut wires = Filter::new(3200.0, 0.5);
    sound(0.35, |time| {
        let shell = head(time, 188.0, 1.4, 0.01) + 0.5 * head(time, 331.0, 1.2, 0.01);
        0.6 * shell * decay(time, 0.04) + 1.2 * wires.band_pass(noise(rng)) * decay(time, 0.065)
    })
}

pub fn tom(rng: &mut Rng, frequency_hz: f32) -> Vec<f32> {
    let mut stick = Filter::new(2000.0, 0.8);
    sound(0.7, |time| {
        let overtone = 0.3 * head(time, 1.59 * frequency_hz, 1.3, 0.05) * decay(time, 0.06);
        let body = head(time, frequency_hz, 1.35, 0.05) * decay(time, 0.16);
        body + overtone + 0.6 * stick.band_pass(noise(rng)) * decay(time, 0.01)
    })
}

pub fn hat(rng: &mut Rng, ring_seconds: f32) -> Vec<f32> {
    let mut filter = Filter::new(7000.0, 0.9);
    sound(5.0 * ring_seconds + 0.03, |time| {
        filter.high_pass(metal(time, 410.0) + 0.4 * noise(rng)) * decay(time, ring_seconds)
    })
}

pub fn crash(rng: &mut Rng) -> Vec<f32> {
    let mut filter = Filter::new(5200.0, 0.7);
    let lowest_hz = 300.0 + 60.0 * rng.f32();
    sound(3.0, |time| {
        let envelope = 0.6 * decay(time, 0.1) + decay(time, 0.6);
        filter.band_pass(metal(time, lowest_hz) + 0.7 * noise(rng)) * envelope
    })
}

pub fn tambourine(rng: &mut Rng) -> Vec<f32> {
    let mut jingles = [5400.0, 7900.0, 10_600.0].map(|hz| Filter::new(hz, 14.0));
    sound(0.25, |time| {
        let shake = noise(rng) * (1.0 - decay(time, 0.003)) * decay(time, 0.045);
        jingles.iter_mut().map(|disc| disc.band_pass(shake)).sum()
    })
}
