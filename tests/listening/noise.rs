//! What is not a performance, and real changes of level.

use mixwright::{Activity, Finding, Noise, Role};

use crate::players::{band, both_ways, guitar, held, melody, voice};
use crate::rig::{Rig, assert_near};
use crate::signals::{RATE_HZ, Signal, noise, tone};

fn under_mix_lu(rig: &Rig, seconds: std::ops::Range<f32>) -> f32 {
    rig.stems[3].lufs(seconds.clone()) - rig.mix.lufs(seconds)
}

/// Biphase mark code, at 25 frames of 80 bits a second.
fn timecode(seconds: f32) -> Signal {
    let (mut random, mut sign) = (fastrand::Rng::with_seed(1), 1.0);
    let halves = (0..(seconds * 4_000.0) as usize).flat_map(|half| {
        sign *= if half % 2 == 0 || random.bool() {
            -1.0
        } else {
            1.0
        };
        [sign; RATE_HZ as usize / 4_000]
    });
    Signal {
        rate_hz: RATE_HZ,
        channels: vec![halves.collect()],
    }
}

#[test]
fn noise_is_known_by_its_nature_at_any_level() {
    for (kind, sound) in [
        (Noise::Hum, held(50.02, 9, 5.0)),
        (Noise::Hum, held(120.0, 12, 5.0)),
        (Noise::Hum, tone(60.0, 5.0)),
        (Noise::Hiss, noise(20.0..20_000.0, 5.0, 1)),
        (Noise::Tone, tone(997.0, 5.0)),
        (Noise::Timecode, timecode(5.0)),
    ] {
        for lufs in [-50.0, -20.0] {
            for rig in both_ways(|| band([(None, sound.clone().at(lufs))])) {
                let status = rig.status(3);
                assert_eq!(
                    (status.activity, status.noise),
                    (Activity::NoiseOnly, Some(kind))
                );
                assert!(
                    under_mix_lu(&rig, 1.5..5.0) < -25.0,
                    "{kind:?} at {lufs} LUFS"
                );
                assert!(
                    rig.gain_db(3, 0.0..1.5) < 0.0,
                    "{kind:?} was raised at first"
                );
            }
        }
    }
}

#[test]
fn an_organ_a_drone_and_a_pad_are_music_however_quiet() {
    let chord = |pitches_hz: &[f64], partials| {
        let notes = pitches_hz.iter().map(|hz| held(*hz, partials, 5.0));
        notes.reduce(|sum, note| sum.plus(&note)).unwrap()
    };
    let pad = chord(&[219.4, 220.8, 329.0, 330.5], 6);
    let low_pad = chord(&[65.1, 65.4, 65.8, 97.5, 98.0, 98.6], 30);
    // G1 and B1 are the notes nearest to the mains.
    for sound in [
        chord(&[130.8, 164.8, 196.0], 6),
        held(49.0, 30, 5.0),
        held(61.7, 30, 5.0),
        pad,
        low_pad,
    ] {
        for rig in both_ways(|| band([(Some(Role::Keys), sound.clone().at(-48.0))])) {
            assert_eq!(rig.status(3).noise, None);
            assert!(under_mix_lu(&rig, 3.0..5.0) > -12.0);
        }
    }
}

#[test]
fn the_user_can_say_that_a_noise_is_music() {
    let mut rig = band([(None, held(50.0, 9, 7.0).at(-50.0))]);
    rig.play_until(3.0);
    rig.mixer.track_settings_mut()[3].stages.screen = false;
    let rig = rig.played();
    assert!(under_mix_lu(&rig, 2.0..3.0) < -25.0 && under_mix_lu(&rig, 5.0..7.0) > -12.0);
    assert_eq!(rig.status(3).findings().next(), None);
}

#[test]
fn a_line_up_tone_teaches_nothing() {
    let music = voice(14.0).gained(-16.0).resting(0.0..5.0);
    let with_tone = music
        .clone()
        .plus(&tone(1_000.0, 14.0).at(-15.0).resting(4.0..14.0));
    let [plain, lined_up] = [music, with_tone]
        .map(|track| both_ways(|| band([(Some(Role::LeadVocal), track.clone())])));
    for (plain, lined_up) in plain.iter().zip(&lined_up) {
        assert_near(
            lined_up.gain_db(3, 7.0..14.0),
            plain.gain_db(3, 7.0..14.0),
            1.0,
        );
        assert_eq!(lined_up.status(3).noise, None);
    }
}

#[test]
fn dc_is_removed_and_an_inverted_side_is_turned_back() {
    let faulty = voice(6.0).gained(-16.0);
    let faulty = faulty.clone().beside(&faulty.shaped(|_| -1.0));
    let offset = Signal::of_time(RATE_HZ, 6.0, |_| 0.003);
    for rig in both_ways(|| band([(Some(Role::LeadVocal), faulty.clone().plus(&offset))])) {
        let [left, right] = &rig.stems[3].part(2.0..6.0).channels[..] else {
            unreachable!()
        };
        assert!((left.iter().sum::<f32>() / left.len() as f32).abs() < 2e-4);
        assert!(
            left.iter()
                .zip(right)
                .all(|(left, right)| (left - right).abs() < 1e-3)
        );
        let findings: Vec<_> = rig.status(3).findings().collect();
        assert_eq!(findings, [Finding::SideInverted, Finding::DcOffset]);
    }
}

#[test]
fn a_player_who_turns_down_or_starts_loud_is_followed_within_15_s() {
    for (change_s, fall_db) in [(14.0, -10.0), (14.0, -18.0), (3.0, -28.0)] {
        let end_s = change_s + 15.0;
        let steady = band([(Some(Role::LeadVocal), voice(end_s))]).played();
        let fallen = voice(end_s).gained_during(change_s..end_s, fall_db);
        let rig = band([(Some(Role::LeadVocal), fallen)]).played();
        let late = end_s - 4.0..end_s;
        assert_near(
            under_mix_lu(&rig, late.clone()),
            under_mix_lu(&steady, late),
            1.5,
        );
    }
}

#[test]
fn a_fall_is_forgotten_with_the_level_that_fell() {
    let fallen = voice(30.0).gained_during(14.0..30.0, -18.0);
    let mut rig = band([(Some(Role::LeadVocal), fallen)]);
    rig.play_until(29.0);
    assert!(rig.status(3).turned_down_db > 10.0);
    rig.mixer.forget_track(3);
    assert_eq!(rig.played().status(3).turned_down_db, 0.0);
}

#[test]
fn a_rest_in_hum_and_a_note_that_dies_away_move_nothing() {
    let hum = held(50.0, 9, 26.0).at(-36.0);
    let ringing = melody(130.0, 100.0, 26.0, 4)
        .at(-19.0)
        .shaped(|time_s| (0.2 * (10.0 - time_s)).exp());
    for rest in [hum, ringing] {
        let track = guitar(26.0, 5)
            .resting(10.0..26.0)
            .plus(&rest.resting(0.0..10.0));
        let mut rig = band([(Some(Role::Guitar), track)]);
        rig.play_until(10.0);
        let (before, rig) = (rig.status(3), rig.played());
        assert_near(rig.status(3).preamp_db, before.preamp_db, 2.5);
        assert_eq!(rig.status(3).turned_down_db, 0.0);
    }
}

#[test]
fn a_note_that_is_held_at_the_pitch_of_the_mains_is_not_cut() {
    let opening = guitar(18.0, 5).at(-20.0).resting(10.0..18.0);
    let note = held(100.0, 9, 18.0)
        .at(-20.0)
        .shaped(|time_s| 1.0 + 0.12 * (5.0 * time_s).sin());
    // It is new to the mixer in the second case.
    for (track, seconds) in [
        (opening.plus(&note.clone().resting(0.0..10.0)), 15.0..17.0),
        (note, 5.0..7.0),
    ] {
        for rig in both_ways(|| band([(Some(Role::Guitar), track.clone())])) {
            assert!(
                under_mix_lu(&rig, seconds.clone()).abs() < 12.0,
                "{}",
                under_mix_lu(&rig, seconds.clone())
            );
            assert_eq!(rig.status(3).noise, None);
        }
    }
}
