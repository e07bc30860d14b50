//! Recorders that start apart, and clocks that differ.

use mixwright_offline::input::{Preparation, Recording, Track};

use crate::fixtures::*;
use crate::peers::shared;
use crate::sounds::*;

/// What a recorder holds that starts `start_s` into `sound`, and takes so many samples too many.
fn recorded(sound: &[f32], start_s: usize, ppm: f64) -> Vec<f32> {
    let places =
        (0..).map(|frame| (start_s * SECOND) as f64 + f64::from(frame) / (1.0 + 1e-6 * ppm));
    let between = |place: f64| {
        let pair = sound.get(place as usize..place as usize + 2)?;
        Some(pair[0] + place.fract() as f32 * (pair[1] - pair[0]))
    };
    places.map_while(between).collect()
}

/// How late `found` has the four seconds of `sound` from `at_s`, within 20 ms.
fn lag_ms(found: &[f32], sound: &[f32], at_s: usize) -> f32 {
    const REACH: usize = SECOND / 50;
    let sought = &sound[at_s * SECOND..][..4 * SECOND];
    let product = |place: usize| {
        let found = &found[at_s * SECOND - REACH + place..];
        found.iter().zip(sought).map(|(a, b)| a * b).sum::<f32>()
    };
    let products = (0..=2 * REACH).map(|place| (place, product(place)));
    let (best, _) = products.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    1e3 * (best as f32 - REACH as f32) / RATE as f32
}

/// The host's recorder runs true. Either may start late, by so many seconds.
fn worst_lag_ms([host, guest]: &[Vec<f32>; 2], starts_s: [usize; 2], ppm: f64) -> f32 {
    let (first, second) = (
        &host[starts_s[0] * SECOND..],
        recorded(guest, starts_s[1], ppm),
    );
    let prepared = folder_of(&[("Anna", &[first]), ("Ben", &[&second])]).into_speech();
    assert_says(&prepared.notes, "brought Ben into step with Anna");
    let found = ["Anna", "Ben"].map(|name| heard(&prepared, name));
    let ends_s = [starts_s[0].max(starts_s[1]) + 1, host.len() / SECOND - 6];
    let lags_ms = ends_s.map(|at_s| lag_ms(&found[1], guest, at_s) - lag_ms(&found[0], host, at_s));
    lags_ms[0].abs().max(lags_ms[1].abs())
}

#[test]
fn talkers_are_brought_to_within_a_millisecond() {
    let room = one_room(&conversation(80));
    for (starts_s, ppm) in [([0, 7], 0.0), ([11, 0], 200.0), ([0, 0], -120.0)] {
        let lag_ms = worst_lag_ms(&room, starts_s, ppm);
        assert!(lag_ms < 1.0, "{starts_s:?}, {ppm} ppm: {lag_ms} ms");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_talkers_stay_in_step_for_an_hour() {
    let read = |name| Track::from_file(shared(&format!("voices/speech-{name}.flac"))).unwrap();
    let voices = ["1088", "2412-a"].map(|name| read(name).read_all(RATE).unwrap().remove(0));
    let mut talk = [0; 2].map(|_| vec![0.0; 3_660 * SECOND]);
    let (mut random, mut at, mut turn) = (fastrand::Rng::with_seed(1), 0, 0);
    while at + 10 * SECOND < talk[0].len() {
        let (voice, frames) = (&voices[turn % 2], random.usize(2 * SECOND..9 * SECOND));
        let words = &voice[random.usize(..voice.len() - frames)..][..frames];
        talk[turn % 2][at..][..frames].copy_from_slice(words);
        (at, turn) = (at + frames + random.usize(..SECOND), turn + 1);
    }
    talk.iter_mut().for_each(|voice| voice.truncate(at));
    let room = one_room(&talk);
    for (starts_s, ppm) in [([0, 60], 200.0), ([60, 0], -200.0)] {
        let lag_ms = worst_lag_ms(&room, starts_s, ppm);
        println!("{starts_s:?} s, {ppm} ppm: {lag_ms:.2} ms at the worse end");
        assert!(lag_ms < 1.0);
    }
}

#[test]
fn talkers_who_are_in_step_or_in_different_rooms_are_left_alone() {
    let voices = conversation(40);
    for [host, guest] in [one_room(&voices), voices] {
        let prepared = folder_of(&[("Anna", &[&host]), ("Ben", &[&guest])]).into_speech();
        assert_is_silent(&prepared);
        assert!(heard(&prepared, "Anna") == host && heard(&prepared, "Ben") == guest);
    }
}

#[test]
fn a_recording_of_the_call_joins_the_two_ends_and_is_left_out() {
    let [host, guest] = conversation(64);
    let (call, early) = (
        add(&host, &guest, 1.0),
        [&vec![0.0; 3 * SECOND][..], &host].concat(),
    );
    let folder = folder_of(&[
        ("Anna", &[&early]),
        ("Ben", &[&guest[2 * SECOND..]]),
        ("Call", &[&call]),
    ]);
    let prepared = as_speech(folder.find());
    assert_eq!(names(&prepared), ["Anna", "Ben"]);
    assert!(heard(&prepared, "Anna") == early);
    assert!(heard(&prepared, "Ben")[3 * SECOND..] == guest);
}

#[test]
fn a_camera_is_brought_to_the_band_unless_the_user_says_not() {
    let parts = [1, 2, 3].map(player);
    let room = in_a_room(&sum(&parts.each_ref().map(|part| (&part[..], 0.5))), 1);
    let room = add(&room, &player(9), 0.5);
    let folder = folder_of(&[
        ("Bass", &[&parts[0]]),
        ("Gtr", &[&parts[1]]),
        ("Vox", &[&parts[2]]),
        ("Camera", &[&room[2 * SECOND..]]),
    ]);
    let prepared = folder.prepare();
    assert!(heard(&prepared, "Bass") == parts[0]);
    assert!(heard(&prepared, "Camera")[2 * SECOND..] == room[2 * SECOND..]);

    let mut in_place = Preparation::default();
    in_place.keep_timing = true;
    let is_unmoved = |recording: Recording| heard(&recording, "Camera") == room[2 * SECOND..];
    assert!(is_unmoved(folder.find().prepare(&in_place).unwrap()));
    assert!(is_unmoved(prepare_keeping(&folder, "camera")));
}

#[test]
fn a_delayed_copy_of_one_player_is_not_moved() {
    let voice = player(1);
    let echo = [&vec![0.0; 6_000][..], &voice].concat();
    let prepared = folder_of(&[("Vox", &[&voice]), ("Audio 2", &[&echo])]).into_prepared();
    assert!(heard(&prepared, "Vox") == voice && heard(&prepared, "Audio 2") == echo);
    assert_says(&prepared.warnings, "so it is not moved");
}
