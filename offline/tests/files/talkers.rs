//! Echo, typing and noise on a talker's microphone.

use std::ops::Range;
use std::process::Command;

use mixwright::TrackSettings;
use mixwright_offline::input::{Preparation, Track};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fixtures::*;
use crate::peers::shared;
use crate::sounds::*;

fn seconds(from_s: f32, to_s: f32) -> Range<usize> {
    (from_s * RATE as f32) as usize..(to_s * RATE as f32) as usize
}

fn change_db(found: &[f32], before: &[f32], within: Range<usize>) -> f32 {
    power_db(&found[within.clone()]) - power_db(&before[within])
}

#[test]
fn a_loudspeakers_echo_goes_and_a_talker_who_speaks_over_it_stays() {
    let [mut host, guest] = conversation(40);
    host.copy_within(seconds(0.0, 3.0), 36 * SECOND);
    for lag_s in [0.04, 0.5] {
        let echo = late(&in_a_room(&guest, 1), (lag_s * RATE as f32) as usize);
        let microphone = add(&host, &echo, 0.6);
        let cleaned = folder_of(&[("Anna", &[&microphone]), ("Ben", &[&guest])]).into_speech();
        assert_says(
            &cleaned.notes,
            &format!("Anna hears Ben {:.0} ms late", 1e3 * lag_s),
        );
        let found = heard(&cleaned, "Anna");
        assert!(heard(&cleaned, "Ben") == guest);
        assert!(change_db(&found, &microphone, seconds(4.0, 7.5)) < -20.0);
        let error_in = |within: Range<usize>| error_db(&found[within.clone()], &host[within]);
        let errors_db = [error_in(seconds(8.5, 11.0)), error_in(seconds(36.0, 39.0))];
        assert!(
            errors_db[0] < -30.0
                && errors_db[1]
                    < error_db(&microphone[seconds(36.0, 39.0)], &host[seconds(36.0, 39.0)]) - 3.0,
            "{errors_db:?}"
        );
    }
}

#[test]
fn two_loudspeakers_give_two_echoes_and_move_nobody() {
    let [host, guest] = conversation(40);
    let [anna, ben] = [(&host, &guest, 1_920), (&guest, &host, 2_400)]
        .map(|(own, other, frames)| add(own, &late(&in_a_room(other, 1), frames), 0.7));
    let cleaned = folder_of(&[("Anna", &[&anna]), ("Ben", &[&ben])]).into_speech();
    assert_eq!(cleaned.notes.len(), 2, "{:?}", cleaned.notes);
    let changes_db = [("Anna", &anna, 12.0), ("Ben", &ben, 16.0)].map(|(name, before, from_s)| {
        change_db(
            &heard(&cleaned, name),
            before,
            seconds(from_s, from_s + 3.5),
        )
    });
    assert!(
        changes_db.iter().all(|&it| it < -20.0),
        "{changes_db:?} {:?}",
        cleaned.notes
    );
}

#[test]
fn a_voice_that_is_later_than_its_bleed_is_no_echo() {
    let [host, guest] = one_room(&conversation(40));
    let guest = late(&guest, SECOND / 4);
    let mut live = Preparation::default();
    (live.is_speech, live.keep_timing) = (true, true);
    let folder = folder_of(&[("Anna", &[&host]), ("Ben", &[&guest])]);
    let mut recording = folder.find().prepare(&live).unwrap();
    (recording.clean_talkers(&[TrackSettings::default(); 2], 0.0)).unwrap();
    assert_is_silent(&recording);
}

/// A stroke of 10 ms after each of `gaps`, in frames.
fn strokes(frames: usize, mut gap: impl FnMut() -> usize) -> Vec<f32> {
    let (mut samples, mut at) = (vec![0.0; frames], 0);
    while at + 800 < frames {
        for (index, sample) in noise(at as u64 * 7_919, 800).into_iter().enumerate() {
            samples[at + index] += sample * (-(index as f32) / 100.0).exp();
        }
        at += gap();
    }
    samples
}

#[test]
fn typing_is_held_down_and_neither_speech_nor_percussion_is() {
    let [voice, _] = conversation(32);
    let mut random = fastrand::Rng::with_seed(1);
    let keys = strokes(voice.len(), || random.usize(300..4_000));
    for words in [0.0, 1.0] {
        let microphone = sum(&[
            (&keys, 0.5),
            (&voice, words),
            (&hiss(1, voice.len(), -80.0), 1.0),
        ]);
        let cleaned = folder_of(&[("Ben", &[&microphone])]).into_speech();
        assert_says(&cleaned.notes, "Ben has typing");
        let found = heard(&cleaned, "Ben");
        assert!(change_db(&found, &microphone, seconds(11.5, 15.5)) < -25.0);
        assert!(words == 0.0 || change_db(&found, &voice, seconds(8.0, 11.0)).abs() < 0.5);
    }
    let mut swing = [2_600, 1_400, 4_000].into_iter().cycle();
    let sticks = strokes(voice.len(), || swing.next().unwrap() + random.usize(..80));
    assert_is_silent(&folder_of(&[("Audio", &[&sticks])]).into_speech());
}

#[test]
fn steady_noise_falls_by_the_amount_and_the_voice_stays_in_time() {
    let [voice, _] = conversation(24);
    let noisy = add(
        &voice,
        &hiss(1, voice.len(), power_db(&voice[seconds(0.0, 3.0)]) - 20.0),
        1.0,
    );
    let folder = folder_of(&[("Anna", &[&noisy])]);
    for (amount, fall_db) in [(0.0, 0.0), (0.2, 6.0), (0.5, 15.0)] {
        let mut recording = folder.prepare();
        (recording.clean_talkers(&[TrackSettings::default()], amount)).unwrap();
        let found = heard(&recording, "Anna");
        assert!((change_db(&found, &noisy, seconds(4.0, 7.0)) + fall_db).abs() < 0.5);
        assert!(error_db(&found, &voice) <= error_db(&noisy, &voice));
    }
    assert_is_silent(&folder_of(&[("Guitar", &[&noisy])]).into_speech());
}

/// By pystoi, in the Python that `MIXWRIGHT_PYTHON` names.
fn stoi(clean: &[f32], others: [&[f32]; 2]) -> Vec<f32> {
    const SCRIPT: &str = "import sys, numpy, pystoi
clean, *others = numpy.fromfile(sys.argv[1], '<f4').reshape(3, -1)
print(*(pystoi.stoi(clean, other, 16000) for other in others))";
    let (folder, all) = (Folder::new(), [clean, others[0], others[1]].concat());
    let path = folder.put(
        "all",
        Vec::from_iter(all.iter().flat_map(|it| it.to_le_bytes())),
    );
    let mut python = Command::new(std::env::var_os("MIXWRIGHT_PYTHON").unwrap_or("python3".into()));
    let output = python.args(["-c", SCRIPT]).arg(path).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let printed = String::from_utf8(output.stdout).unwrap();
    printed
        .split_whitespace()
        .map(|it| it.parse().unwrap())
        .collect()
}

#[test]
#[ignore = "needs ../shared and pystoi"]
fn noise_under_a_real_voice_falls_and_its_intelligibility_does_not() {
    for name in ["1088", "2412-a", "2412-b"] {
        let track = Track::from_file(shared(&format!("voices/speech-{name}.flac"))).unwrap();
        let mut voice = track.read_all(RATE).unwrap().remove(0);
        assert_is_silent(&folder_of(&[("Anna", &[&voice])]).into_speech());
        let (level_db, pause) = (
            power_db(&voice),
            voice.len() + SECOND / 8..voice.len() + SECOND / 2,
        );
        voice.resize(pause.end + SECOND / 8, 0.0);

        let (white, mut state) = (hiss(1, voice.len(), -20.0), 0.0);
        let rumble = Vec::from_iter(white.iter().map(|sample| {
            state += 0.1 * (sample - state);
            state
        }));
        let hum = [50.0, 150.0, 250.0].map(|hz| sine(hz, RATE, voice.len()));
        let hum = sum(&[
            (&hum[0], 1.0),
            (&hum[1], 0.5),
            (&hum[2], 0.3),
            (&white, 1.0),
        ]);
        for (kind, noise) in [("hiss", &white), ("rumble", &rumble), ("hum", &hum)] {
            let noisy = add(
                &voice,
                noise,
                10f32.powf((level_db - 20.0 - power_db(noise)) / 20.0),
            );
            let found = heard(&folder_of(&[("Anna", &[&noisy])]).into_speech(), "Anna");
            let (change_db, scores) = (
                change_db(&found, &noisy, pause.clone()),
                stoi(&voice, [&noisy, &found]),
            );
            println!("{name}, {kind}: {change_db:.1} dB, STOI {scores:.4?}");
            assert!(change_db < -10.0 && scores[1] >= scores[0]);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_rates_lengths_and_levels_give_finite_tracks(
        files in prop::collection::vec(
            (
                prop::sample::select(vec![1_000u32, 5_512, 8_000, 22_050]),
                prop::sample::select(vec![0.0f32, 0.001, 0.3, 2.5, 14.0]),
                prop::sample::select(vec![0.0f32, 1e-20, 1.0, 1e7]),
                prop::sample::select(vec![1usize, 2, 4, 6]),
            ),
            1..4,
        ),
    ) {
        let (folder, voices) = (Folder::new(), one_room(&conversation(20)));
        for (name, (rate_hz, length_s, gain, count)) in ["Vox", "Vox Tuned", "Bus MS"].iter().zip(files) {
            let frames = (length_s * rate_hz as f32) as usize;
            let channels = Vec::from_iter((0..count).map(|it| scaled(&voices[it % 2][..frames], gain)));
            let channels = Vec::from_iter(channels.iter().map(Vec::as_slice));
            folder.put(&format!("{name}.wav"), float_wave(rate_hz, &channels, &[]));
        }
        let recording = as_speech(folder.find());
        prop_assert!(!recording.tracks.is_empty());
        for track in &recording.tracks {
            prop_assert!(samples(track).concat().iter().all(|it| it.is_finite()));
        }
    }
}
