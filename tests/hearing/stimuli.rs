//! Test sounds, and a listener for them.

use std::f64::consts::{FRAC_PI_2, TAU};

use mixwright::hearing::{Integrator, Listening, Loudness, Model, Resolution, Sine, Source};
use mixwright::units::db_to_gain;

const THIRD_OCTAVES_HZ: [f32; 26] = [
    50.0, 63.0, 80.0, 100.0, 125.0, 160.0, 200.0, 250.0, 315.0, 400.0, 500.0, 630.0, 800.0, 1e3,
    1.25e3, 1.6e3, 2e3, 2.5e3, 3.15e3, 4e3, 5e3, 6.3e3, 8e3, 1e4, 1.25e4, 1.6e4,
];

/// The components of a sound such as `tone 1000 60 + white 950 1050 40`.
pub fn tones(description: &str) -> Vec<Sine> {
    description.split('+').flat_map(part).collect()
}

fn part(description: &str) -> Vec<Sine> {
    let mut words = description.split_whitespace();
    let kind = words.next().unwrap();
    let numbers: Vec<f32> = words.map(|word| word.parse().unwrap()).collect();
    let tone = |frequency_hz, spl_db| Sine {
        frequency_hz,
        spl_db,
    };
    let every_10_hz =
        |from: f32, to: f32| (from as u32 + 5..to as u32).step_by(10).map(|hz| hz as f32);
    match (kind, &numbers[..]) {
        ("none", []) => vec![],
        ("tone", &[hz, db]) => vec![tone(hz, db)],
        ("white", &[from, to, db]) => every_10_hz(from, to)
            .map(|hz| tone(hz, db + 10.0))
            .collect(),
        ("pink", &[from, to, db]) => every_10_hz(from, to)
            .map(|hz| tone(hz, db + 10.0 - 10.0 * (hz / 1e3).log10()))
            .collect(),
        ("thirds", &[_, _, db]) => (THIRD_OCTAVES_HZ.iter())
            .flat_map(|centre| {
                let [from, to] = [-1.0, 1.0].map(|side: f32| centre * (side / 6.0).exp2());
                let count = ((to - from) / if to - from <= 30.0 { 1.0 } else { 10.0 }).ceil();
                (0..count as usize).map(move |slice| {
                    tone(
                        from + (to - from) * (slice as f32 + 0.5) / count,
                        db - 10.0 * count.log10(),
                    )
                })
            })
            .collect(),
        _ => panic!("unknown sound: {description}"),
    }
}

/// 100 ms of silence, the tones with 10 ms fades, and 300 ms of silence. The first tone starts at
/// phase zero, and the rest at random.
pub fn burst(tones: &[Sine], duration_s: f64, rate_hz: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut samples = vec![0.0; ((0.4 + duration_s) * rate_hz) as usize];
    let sound = &mut samples[(0.1 * rate_hz) as usize..][..(duration_s * rate_hz) as usize];
    for (index, tone) in tones.iter().enumerate() {
        let amplitude = f64::from(db_to_gain(
            tone.spl_db - Listening::default().full_scale_spl_db,
        ));
        let (mut sin, mut cos) = if index == 0 { 0.0 } else { TAU * random.f64() }.sin_cos();
        let (step_sin, step_cos) = (TAU * f64::from(tone.frequency_hz) / rate_hz).sin_cos();
        for sample in &mut *sound {
            *sample += (amplitude * sin) as f32;
            (sin, cos) = (
                sin * step_cos + cos * step_sin,
                cos * step_cos - sin * step_sin,
            );
        }
    }
    for (frame, sample) in sound.iter_mut().enumerate() {
        let time_s = frame as f64 / rate_hz;
        let fade = (time_s.min(duration_s - time_s) / 0.01).min(1.0);
        *sample *= (FRAC_PI_2 * fade).sin().powi(2) as f32;
    }
    samples
}

pub fn model(resolution: Resolution, rate_hz: f64) -> Model {
    Model::new(resolution, &Listening::default(), rate_hz as f32).unwrap()
}

/// The loudness at both ears in each frame, with the long-term release of the model of 2002.
pub fn hear(model: &Model, signal: &[f32], masker: &[f32]) -> Vec<Loudness> {
    let [signal, masker] = [signal, masker].map(|samples| model.spectra_of(samples));
    let sones = model.loudness(
        0..signal.frames(),
        &[Source::new(&signal)],
        &[Source::new(&masker)],
    );
    let mut integrator = Integrator::new(model.step_s()).with_long_term_release(1.999_5);
    sones
        .iter()
        .map(|sones| integrator.add(2.0 * sones))
        .collect()
}

pub fn greatest(loudness: &[Loudness], of: fn(&Loudness) -> f32) -> f32 {
    loudness.iter().map(of).fold(0.0, f32::max)
}
