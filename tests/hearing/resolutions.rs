//! The quicker resolutions against the reference, and the model's handling of its input.

use mixwright::hearing::{
    Ear, Listening, Model, ModelError, Resolution, Source, Spectra, THRESHOLD_SONES, steady_sones,
};
use mixwright::settings::Field;

use crate::stimuli::{burst, greatest, hear, model, tones};

fn loudest(model: &Model, samples: &[f32]) -> f32 {
    greatest(&hear(model, samples, &[]), |loudness| loudness.short_term)
}

/// The largest error of the fine resolution, with each sound at each gain.
fn worst_error(rate_hz: f64, sounds: &[String], gains: &[f32]) -> f32 {
    let [reference, fine] = [Resolution::Reference, Resolution::Fine].map(|it| model(it, rate_hz));
    let mut worst: f32 = 0.0;
    for sound in sounds {
        let samples = burst(&tones(sound), 0.2, rate_hz);
        for gain in gains {
            let samples: Vec<_> = samples.iter().map(|sample| sample * gain).collect();
            let wanted = loudest(&reference, &samples);
            // 50 Hz at 40 dB SPL is under the threshold of hearing, where a ratio means nothing.
            if wanted < THRESHOLD_SONES {
                continue;
            }
            let error = loudest(&fine, &samples) / wanted - 1.0;
            println!("{rate_hz} Hz, {sound}, gain {gain}: {:+.2}%", 100.0 * error);
            worst = worst.max(error.abs());
        }
    }
    worst
}

#[test]
fn the_fine_resolution_is_within_3_percent_of_the_reference() {
    let sounds = [
        "tone 100 60",
        "tone 1000 60",
        "tone 4000 60",
        "pink 50 15000 25",
    ];
    assert!(worst_error(48_000.0, &sounds.map(str::to_owned), &[1.0]) < 0.03);
}

#[test]
#[ignore = "slow"]
fn that_holds_for_tones_and_noise_from_40_to_80_db() {
    let frequencies = [
        50, 63, 80, 125, 250, 440, 500, 750, 1_000, 1_250, 2_000, 2_540, 3_000, 4_000, 6_300,
        8_000, 10_000, 12_500,
    ];
    let mut sounds = frequencies.map(|hz| format!("tone {hz} 60")).to_vec();
    sounds.extend(
        [
            "white 950 1050 40",
            "white 4800 5200 34",
            "white 20 20000 17",
            "pink 50 15000 22",
        ]
        .map(str::to_owned),
    );
    for rate_hz in [44_100.0, 48_000.0] {
        assert!(worst_error(rate_hz, &sounds, &[0.1, 1.0, 10.0]) < 0.03);
    }
}

#[test]
fn loudness_does_not_depend_on_the_sample_rate() {
    let sound = tones("tone 90 70 + tone 700 60 + tone 3000 50");
    let at = |rate_hz| {
        loudest(
            &model(Resolution::Fast, rate_hz),
            &burst(&sound, 0.3, rate_hz),
        )
    };
    let usual = at(48_000.0);
    for rate_hz in [8_000.0, 11_025.0, 44_100.0, 65_536.0, 96_000.0, 384_000.0] {
        assert!((at(rate_hz) / usual - 1.0).abs() < 0.02, "at {rate_hz} Hz");
    }
}

#[test]
fn a_steady_tone_stays_steady_however_its_samples_arrive() {
    let model = model(Resolution::Fast, 44_100.0);
    let samples = burst(&tones("tone 1000 60"), 4.0, 44_100.0);
    let (mut analyser, mut spectra) = (model.analyser(), Spectra::default());
    samples
        .chunks(997)
        .for_each(|piece| analyser.push(piece, &mut spectra));
    analyser.finish(&mut spectra);
    let sones = |spectra: &Spectra| model.loudness(43..801, &[Source::new(spectra)], &[]);
    assert_eq!(sones(&spectra), sones(&model.spectra_of(&samples)));
    assert!(
        sones(&spectra)
            .iter()
            .all(|one_ear| (2.0 * one_ear / 4.337 - 1.0).abs() < 0.02)
    );
}

#[test]
fn faulty_samples_and_absurd_gains_give_finite_loudness() {
    let model = model(Resolution::Fast, 48_000.0);
    let mut samples = burst(&tones("tone 1000 100"), 0.2, 48_000.0);
    samples[6_000..6_004].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30, 1e-42]);
    let spectra = model.spectra_of(&samples);
    for power_gain in [1e-30, 1.0, 1e30] {
        let mut source = Source::new(&spectra);
        source.power_gain = power_gain;
        for (signal, masker) in [
            (source, Source::new(&spectra)),
            (Source::new(&spectra), source),
        ] {
            let sones = model.loudness(0..spectra.frames(), &[signal], &[masker]);
            assert!(sones.iter().all(|sones| sones.is_finite() && *sones >= 0.0));
        }
    }
}

#[test]
fn the_outer_ear_acts_as_a_gain() {
    let sones = |sound, ear: &Ear| steady_sones(&tones(sound), &[], ear);
    let free = |sound| sones(sound, &Ear::default());
    // At 8 kHz the free field gains 1.8 dB and the diffuse field 8.5.
    assert!(
        (sones("tone 8000 60", &Field::Diffuse.into()) / free("tone 8000 66.7") - 1.0).abs() < 1e-3
    );
    let headphone = Ear::headphone(&[(16_000.0, 20.0), (4_000.0, 0.0)]).unwrap();
    assert!((sones("tone 8000 60", &headphone) / free("tone 8000 68.2") - 1.0).abs() < 1e-3);
}

#[test]
fn impossible_listening_is_refused() {
    for level in [f32::NAN, -3.0, 200.0] {
        assert!(matches!(
            Listening::new(level, Ear::default()),
            Err(ModelError::PlaybackLevel(_))
        ));
    }
    assert_eq!(Ear::headphone(&[(1e3, 0.0)]), Err(ModelError::Response));
    assert_eq!(
        Ear::headphone(&[(0.0, 0.0), (1e3, 0.0)]),
        Err(ModelError::Response)
    );
}
