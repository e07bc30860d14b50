//! Plucked strings and the electric piano's tines. Each function makes one note.

use fastrand::Rng;

use super::dsp::{Filter, RATE, decay, frequency_hz, noise, sine, sound};

/// A string after Karplus and Strong: a burst of noise, as bright as `pick_hz`, circling a delay
/// line and losing its treble on each lap.
pub fn pluck(rng: &mut Rng, pitch: f32, seconds: f32, pick_hz: f32) -> Vec<f32> {
    const RING_SECONDS: f32 = 1.2;
    let period = RATE / frequency_hz(pitch);
    // Averaging delays by half a frame, and an all-pass filter supplies the last fraction.
    let frames = (period - 1.0) as usize;
    let fraction = period - 0.5 - frames as f32;
    let tuning = (1.0 - fraction) / (1.0 + fraction);
    let loss = decay(period / RATE, RING_SECONDS);

    let mut line = pick(rng, frames, pick_hz);
    let (mut slot, mut last, mut last_average, mut tuned) = (0, 0.0, 0.0, 0.0);
    sound(seconds, |_| {
        let average = 0.5 * loss * (line[slot] + last);
        tuned = tuning * (average - tuned) + last_average;
        (last, last_average) = (line[slot], average);
        line[slot] = tuned;
        slot = (slot + 1) % frames;
        last
    })
}

/// The shape of a string as it is let go. The sine gives each note a sure fundamental.
fn pick(rng: &mut Rng, frames: usize, pick_hz: f32) -> Vec<f32> {
    let mut softness = Filter::new(pick_hz, 0.6);
    let at = |frame| softness.low_pass(noise(rng)) + 0.2 * sine(frame as f32 / frames as f32);
    let shape: Vec<f32> = (0..frames).map(at).collect();
    let mean = shape.iter().sum::<f32>() / frames as f32;
    shape.iter().map(|sample| sample - mean).collect()
}

/// A fingered bass: the higher a harmonic, the sooner it dies.
pub fn bass(pitch: f32, seconds: f32) -> Vec<f32> {
    let hz = frequency_hz(pitch);
    sound(seconds, |time| {
        let harmonic = |n: f32| sine(n * hz * time) * decay(time, 1.1 / n) / n.powf(1.2);
        let tone: f32 = (1..=8).map(|n| harmonic(n as f32)).sum();
        tone * (1.0 - decay(time, 0.004))
    })
}

/// A tine, by frequency modulation: it barks when struck and mellows as it rings.
pub fn tine(pitch: f32, seconds: f32) -> Vec<f32> {
    let hz = frequency_hz(pitch);
    sound(seconds, |time| {
        let bark = (0.05 + 0.2 * decay(time, 0.3)) * sine(hz * time);
        let ping = 0.08 * sine(7.0 * hz * time) * decay(time, 0.06);
        (sine(hz * time + bark) + ping) * decay(time, 1.3) * (1.0 - decay(time, 0.002))
    })
}
