//! Channels that are not a left and a right.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::fixtures::*;
use crate::sounds::*;

#[test]
fn a_talker_on_each_side_becomes_two_tracks() {
    let voices = conversation(24);
    for [left, right] in [voices.clone(), one_room(&voices)] {
        let right = scaled(&right, 0.3);
        let folder = folder_of(&[("Talk", &[&left, &right])]);
        let split = as_speech(folder.find());
        assert_eq!(names(&split), ["Talk 1", "Talk 2"]);
        assert!(heard(&split, "Talk 1") == left && heard(&split, "Talk 2") == right);
        assert_eq!(names(&prepare_keeping(&folder, "talk")), ["Talk"]);
    }
}

#[test]
fn a_stereo_microphone_and_players_who_take_turns_stay_stereo() {
    let [host, guest] = conversation(24);
    let [left, right] = cross_fed(&host, &guest, 0.6, 0);
    assert_is_silent(&folder_of(&[("Talk", &[&left, &right])]).into_speech());
    let tune = sine(440.0, RATE, host.len());
    let [left, right] = [host, guest].map(|voice| {
        let notes = tune.iter().zip(voice);
        Vec::from_iter(notes.map(|(note, word)| note * f32::from(word != 0.0)))
    });
    assert_is_silent(&folder_of(&[("Audio", &[&left, &right])]).into_speech());
}

#[test]
fn a_click_on_either_side_is_parted_from_the_music() {
    let music = player(1);
    for tick in [sine(1_000.0, RATE, 400), noise(5, 100)] {
        let mut click = vec![0.0; SONG];
        for beat in click.chunks_exact_mut(SECOND * 2 / 5) {
            beat[..tick.len()].copy_from_slice(&tick);
        }
        for (name, channels, mixed_as) in [
            ("Backing", [&click[..], &music], "Backing"),
            ("Song with click", [&music, &click], "Playback"),
        ] {
            let prepared = folder_of(&[(name, &channels)]).into_prepared();
            assert_eq!(names(&prepared), [mixed_as]);
            assert!(samples(&prepared.tracks[0]) == [&music[..]]);
            assert_says(&prepared.warnings, "it is a click track");
        }
    }
}

#[test]
fn of_a_channel_and_its_safety_copy_the_louder_is_used_unless_it_clips() {
    let source = player(1);
    let quiet = scaled(&source, 0.25);
    let prepared = folder_of(&[("Take", &[&quiet, &source])]).into_prepared();
    assert!(samples(&prepared.tracks[0]) == [&source[..]]);

    let clipped = Vec::from_iter(source.iter().map(|it| (6.0 * it).clamp(-1.0, 1.0)));
    let prepared = folder_of(&[("Guitar", &[&clipped, &source])]).into_prepared();
    assert!(samples(&prepared.tracks[0]) == [&source[..]]);

    // An instrument's stem was panned, and a channel with a moment of its own is no copy.
    assert_is_silent(&folder_of(&[("Guitar", &[&source, &quiet])]).into_prepared());
    let mut answer = quiet;
    answer[5 * SECOND..6 * SECOND].copy_from_slice(&player(2)[..SECOND]);
    assert_is_silent(&folder_of(&[("Take", &[&source, &answer])]).into_prepared());
}

/// A player, and a weaker sound that rises and falls with it.
fn mid_and_side(soft_gain: f32) -> [Vec<f32>; 2] {
    let (mut mid, mut random) = (player(1), fastrand::Rng::with_seed(2));
    // Two letters are believed only of a performance with real dynamics.
    for phrase in mid.chunks_mut(SECOND).step_by(2) {
        phrase.iter_mut().for_each(|sample| *sample *= soft_gain);
    }
    let side = mid
        .iter()
        .map(|it| if random.bool() { 0.4 * it } else { -0.4 * it });
    [mid.clone(), side.collect()]
}

#[test]
fn mid_and_side_are_decoded_where_names_say_so() {
    let [mid, side] = mid_and_side(0.2);
    let expected = [add(&mid, &side, 1.0), add(&mid, &side, -1.0)];
    let recorder = Folder::new();
    let labels = ixml(&[(1, "M"), (2, "S")]);
    recorder.put("Piano.wav", float_wave(RATE, &[&mid, &side], &labels));
    for (folder, name) in [
        (
            folder_of(&[("Gtr Mid", &[&mid]), ("Gtr Side", &[&side])]),
            "Gtr",
        ),
        (
            folder_of(&[("08_Gtr_M", &[&mid]), ("07_Gtr_S", &[&side])]),
            "08 Gtr",
        ),
        (folder_of(&[("Choir M-S", &[&mid, &side])]), "Choir M-S"),
        (recorder, "Piano"),
    ] {
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), [name]);
        assert!(samples(&prepared.tracks[0]) == expected, "{name}");
    }
    let [left, right] = expected;
    assert_is_silent(&folder_of(&[("Choir MS", &[&left, &right])]).into_prepared());
}

#[test]
fn mid_and_side_in_name_or_in_sound_alone_only_warn() {
    let [mid, side] = mid_and_side(1.0);
    let letters = folder_of(&[("Gtr M", &[&mid]), ("Gtr S", &[&side])]).prepare();
    assert_says(&letters.warnings, "may be mid and side");
    let unnamed = folder_of(&[("Choir", &[&mid, &side])]).into_prepared();
    assert!(samples(&unnamed.tracks[0]) == [&mid[..], &side]);
    assert_says(&unnamed.warnings, "may hold mid and side");
    let players = folder_of(&[("Tom Mid", &[&mid]), ("Tom Side", &[&player(7)])]).into_prepared();
    assert_eq!(players.tracks.len(), 2);
    assert_is_silent(
        &folder_of(&[("Vox M", &[&mid]), ("Vox S", &[&scaled(&side, 2.5)])]).prepare(),
    );
    assert_says(&players.warnings, "do not sound like one source");
}

#[test]
fn ambisonics_keeps_each_player_on_their_side() {
    let (left, behind) = (player(1), scaled(&player(2), 0.5));
    let (w, y, x) = (
        add(&left, &behind, 1.0),
        left.clone(),
        scaled(&behind, -1.0),
    );
    let (z, fuma_w) = (hiss(3, SONG, -60.0), scaled(&w, FRAC_1_SQRT_2));
    let (ambix, fuma) = ([&w[..], &y, &z, &x], [&fuma_w[..], &x, &y, &z]);
    for file in [
        ("Hall AmbiX", &ambix[..]),
        ("Hall B-format", &fuma),
        ("ZOOM0001", &ambix),
        ("ZOOM0002", &fuma),
    ] {
        let folder = folder_of(&[file]);
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), [file.0]);
        for (side, gain) in samples(&prepared.tracks[0]).iter().zip([0.85, 0.15]) {
            assert!(error_db(side, &sum(&[(&left, gain), (&behind, 0.5)])) < -100.0);
        }
        assert_eq!(prepare_keeping(&folder, file.0).tracks.len(), 4);
    }
}

#[test]
fn sides_pair_in_other_languages() {
    for (left, right, name) in [
        ("オーバーヘッド左", "オーバーヘッド右", "オーバーヘッド"),
        ("08 Рояль левый", "09 Рояль правый", "08 Рояль"),
        ("Flygel vänster", "Flygel höger", "Flygel"),
        ("피아노 왼쪽", "피아노 오른쪽", "피아노"),
    ] {
        let sides = [noise(1, 900), noise(2, 900)];
        let prepared = folder_of(&[(left, &[&sides[0]]), (right, &[&sides[1]])]).into_prepared();
        assert_eq!(names(&prepared), [name]);
        assert!(samples(&prepared.tracks[0]) == sides);
    }
}
