//! Pairing, folding, placing and leaving out.

use mixwright::Channels;
use mixwright_offline::input::{Preparation, Recording};

use crate::fixtures::*;
use crate::sounds::{SECOND, SONG, sum};

/// A folder of three unrelated tracks, and their samples.
fn band() -> (Folder, [Vec<f32>; 3]) {
    let (folder, parts) = (Folder::new(), [1, 2, 3].map(|seed| noise(seed, SONG)));
    for (name, part) in ["1 Bass.wav", "2 Drums.wav", "3 Vox.wav"]
        .into_iter()
        .zip(&parts)
    {
        folder.put_audio(name, &[part]);
    }
    (folder, parts)
}

/// Whether a file that is added to the band is still there after preparing.
fn survives(band: &Folder, name: &str, channels: &[&[f32]]) -> bool {
    let path = band.put_audio(&format!("{name}.wav"), channels);
    let prepared = band.prepare();
    std::fs::remove_file(path).unwrap();
    assert_eq!(names(&prepared)[..3], ["1 Bass", "2 Drums", "3 Vox"]);
    let is_kept = prepared.tracks.len() == 4;
    assert!(is_kept || prepared.warnings[0].starts_with(&format!("left out {name}:")));
    is_kept
}

/// A sound of 30 ms twice a second, each up to `wander` frames late.
fn beats(sound: &[f32], wander: usize) -> Vec<f32> {
    let (mut track, mut random) = (vec![0.0; SONG], fastrand::Rng::with_seed(1));
    for beat in track.chunks_mut(SECOND / 2) {
        beat[random.usize(..=wander)..][..480].copy_from_slice(&sound[..480]);
    }
    track
}

#[test]
fn left_and_right_pair_up_as_people_name_them() {
    let pairs = [
        ("Keys.L", "Keys.R", "Keys"),
        ("OH L", "OH R", "OH"),
        ("OHL", "OHR", "OH"),
        ("Keys_Left", "keys_RIGHT", "Keys"),
        ("07 Room (L)", "08 Room (R)", "07 Room"),
        ("Flügel L_03", "Flügel R_03", "Flügel_03"),
        ("Piano gauche", "Piano droite", "Piano"),
        ("Tastiere sx", "Tastiere dx", "Tastiere"),
        ("OH Lt", "OH Rt", "OH"),
        ("L", "R", "L+R"),
    ];
    let (left, right) = (noise(1, 900), noise(2, 1_000));
    for (left_name, right_name, name) in pairs {
        let folder = Folder::new();
        folder.put_audio(&format!("{left_name}.wav"), &[&left]);
        folder.put_audio(&format!("{right_name}.wav"), &[&right]);
        assert_eq!(folder.find().tracks.len(), 2);
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), [name]);
        assert!(samples(&prepared.tracks[0]) == [[&left[..], &[0.0; 100]].concat(), right.clone()]);
    }
}

#[test]
fn other_names_do_not_pair() {
    for (first, second) in [
        ("Gtr 1", "Gtr 2"),
        ("Gtr L", "Keys R"),
        ("LVox", "RVox"),
        ("1.L", "2.R"),
        ("Lead", "Read"),
    ] {
        let folder = Folder::new();
        folder.put_audio(&format!("{first}.wav"), &[&noise(1, 100)]);
        folder.put_audio(&format!("{second}.wav"), &[&noise(2, 100)]);
        assert_eq!(names(&folder.prepare()), [first, second]);
    }
}

#[test]
fn two_channels_are_split_only_if_the_recorder_names_two_things() {
    let cases: [(_, _, &[&str]); 4] = [
        ("Boom", "Lapel", &["Boom", "Lapel"]),
        ("MixL", "MixR", &["take"]),
        ("Tr1", "Tr2", &["take"]),
        ("Piano low", "Piano high", &["take"]),
    ];
    for (first, second, expected) in cases {
        let folder = Folder::new();
        folder.put(
            "take.wav",
            float_wave(
                RATE,
                &[&noise(1, 900), &noise(2, 900)],
                &ixml(&[(1, first), (2, second)]),
            ),
        );
        assert_eq!(names(&folder.find()), ["take"]);
        assert_eq!(names(&folder.prepare()), expected);
    }
}

#[test]
fn a_mono_source_in_a_stereo_file_is_folded() {
    let (source, other) = (noise(1, SONG), noise(2, SONG));
    let dithered = sum(&[(&source, 1.0), (&other, 1e-4)]);
    for channels in [
        [&source, &source],
        [&source, &dithered],
        [&vec![0.0; SONG], &source],
        [&source, &sum(&[(&other, 1e-4)])],
    ] {
        let folder = Folder::new();
        folder.put_audio("a.wav", &channels.map(Vec::as_slice));
        let track = &folder.prepare().tracks[0];
        assert_eq!(track.channels(), Channels::Mono);
        assert!(error_db(&samples(track)[0], &source) < -70.0);

        let mut preparation = Preparation::default();
        preparation.keep_stereo = true;
        assert_eq!(
            folder.find().prepare(&preparation).unwrap().tracks[0].channels(),
            Channels::Stereo
        );
    }
}

#[test]
fn anything_that_is_ever_stereo_stays_so() {
    let (source, other) = (noise(1, SONG), noise(2, SONG));
    let wide_at_the_end = [&source[..SONG - SECOND], &other[..SECOND]].concat();
    let answers = [&vec![0.0; SONG / 2][..], &other[..SONG / 2]].concat();
    let calls: Vec<f32> = answers.iter().rev().copied().collect();
    let (narrow, inverted) = (
        sum(&[(&source, 1.0), (&other, 0.02)]),
        sum(&[(&source, -1.0)]),
    );
    let faint = [sum(&[(&source, 1e-5)]), sum(&[(&other, 1e-5)])];
    for channels in [
        [&source, &wide_at_the_end],
        [&calls, &answers],
        [&source, &narrow],
        [&source, &inverted],
        faint.each_ref(),
    ] {
        let folder = Folder::new();
        folder.put_audio("a.wav", &channels.map(Vec::as_slice));
        assert_eq!(folder.prepare().tracks[0].channels(), Channels::Stereo);
    }
}

#[test]
fn a_click_is_left_out_and_music_is_not() {
    let (band, _) = band();
    let (beep, music) = (sine(1_000.0, RATE, 480), noise(9, SONG));
    for name in ["Click", "ClickTrack_120bpm", "Metronome", "Audio 7"] {
        assert!(!survives(&band, name, &[&beats(&beep, 0)]), "{name}");
    }
    for name in ["Kick Click", "Finger Click", "Clicky"] {
        assert!(survives(&band, name, &[&music]), "{name}");
    }
    assert!(
        survives(&band, "Cowbell", &[&beats(&beep, 0)]),
        "named as an instrument"
    );
    assert!(
        survives(&band, "Audio 7", &[&beats(&beep, 160)]),
        "played by hand"
    );
    assert!(
        survives(&band, "Audio 7", &[&beats(&sine(70.0, RATE, 480), 0)]),
        "a kick drum"
    );
    assert!(survives(&band, "Audio 7", &[&beats(&music, 0)]), "a hi-hat");
}

#[test]
fn a_mix_of_the_others_is_left_out_whatever_its_name() {
    let (band, [a, b, c]) = band();
    let (left, right) = (
        sum(&[(&a, 1.0), (&b, 0.3), (&c, 0.7)]),
        sum(&[(&a, 1.0), (&b, 0.9), (&c, 0.2)]),
    );
    assert!(!survives(&band, "Untitled", &[&left, &right]));
    assert!(!survives(&band, "Untitled", &[&left]));
    // Filtered, late and driven hard, it is no longer a sum.
    let master = |side: &[f32]| {
        [
            vec![0.0; 40],
            side.windows(3)
                .map(|w| (4.0 * (w[0] - 0.6 * w[2])).tanh())
                .collect(),
        ]
        .concat()
    };
    assert!(!survives(
        &band,
        "Song (final mix)",
        &[&master(&left), &master(&right)]
    ));
    let mastered = [master(&left), master(&right)];
    for name in ["Instrumental mix", "Mix no vox"] {
        assert!(
            !survives(&band, name, &[&mastered[0], &mastered[1]]),
            "{name}"
        );
    }
}

#[test]
fn a_real_track_is_not_taken_for_a_mix() {
    let (band, [a, b, c]) = band();
    let own = noise(9, SONG);
    let room = sum(&[(&a, 0.5), (&b, 0.5), (&c, 0.5), (&own, 0.5)]);
    assert!(
        survives(&band, "Mix", &[&own, &noise(10, SONG)]),
        "a backing track"
    );
    assert!(survives(&band, "Room", &[&room, &room]));
    assert!(
        survives(&band, "Audio 7", &[&room]),
        "a microphone with spill"
    );
    assert!(survives(&band, "Copy", &[&a, &a]));

    let copies = Folder::new();
    for (name, gain) in [
        ("alpha.wav", 1.0),
        ("bass.wav", 0.5),
        ("delta.wav", 0.2),
        ("gamma.wav", 0.1),
    ] {
        copies.put_audio(name, &[&sum(&[(&a, gain)]), &sum(&[(&b, gain)])]);
    }
    assert_eq!(copies.prepare().tracks.len(), 4);
}

#[test]
fn naming_a_track_brings_it_back() {
    let (band, _) = band();
    let click = band.put_audio("Click.wav", &[&[0.5; 100]]);
    let named = Recording::find(&[band.path(), &click]).unwrap();
    assert_eq!(
        named.prepare(&Preparation::default()).unwrap().tracks.len(),
        4
    );
    let mut preparation = Preparation::default();
    preparation.keep.push("CLICK".into());
    assert_eq!(band.find().prepare(&preparation).unwrap().tracks.len(), 4);
}

#[test]
fn a_recorders_click_channel_is_left_out_even_if_its_file_is_named() {
    let (folder, channels) = (Folder::new(), [1, 2, 3].map(|seed| noise(seed, 100)));
    let names_in_file = ixml(&[(1, "Bass"), (2, "Click"), (3, "Vox")]);
    let show = folder.put(
        "show.wav",
        float_wave(
            RATE,
            &channels.each_ref().map(Vec::as_slice),
            &names_in_file,
        ),
    );
    let prepared = Recording::find(&[show])
        .unwrap()
        .prepare(&Preparation::default())
        .unwrap();
    assert_eq!(names(&prepared), ["Bass", "Vox"]);
}

#[test]
fn time_stamps_place_tracks_on_request_and_are_otherwise_pointed_out() {
    let hour = 3600 * u64::from(RATE);
    for stamps in [
        [0, 1_234],
        [10 * hour, 10 * hour + 1_234],
        [24 * hour - 1_000, 234],
    ] {
        let (folder, sound) = (Folder::new(), noise(1, 500));
        for (name, stamp) in ["a.wav", "b.wav"].into_iter().zip(stamps) {
            folder.put(name, float_wave(RATE, &[&sound], &bext("", stamp)));
        }
        assert!(folder.prepare().warnings[0].contains("--time-stamps"));

        let mut preparation = Preparation::default();
        preparation.place_by_time_stamps = true;
        let placed = folder.find().prepare(&preparation).unwrap();
        assert_eq!(placed.warnings, [""; 0]);
        assert!(samples(&placed.tracks[0])[0] == sound);
        assert!(samples(&placed.tracks[1])[0] == [&[0.0; 1_234][..], &sound].concat());
    }
}
