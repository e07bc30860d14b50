//! Talkers in a room, each at a microphone, and music under them.

use std::ops::Range;

use mixwright::Role;
use mixwright::settings::Preset;
use mixwright::units::{gain_to_db, power_to_db};

use crate::players::both_ways;
use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, noise, player, tone, voice};

const TURN_S: f32 = 4.0;
/// Only the room's noise lies here.
const HISS_HZ: Range<f32> = 12_000.0..16_000.0;

/// When the turn of this number is spoken.
fn turn(number: usize) -> Range<f32> {
    let start_s = 1.0 + TURN_S * number as f32;
    start_s..start_s + TURN_S - 0.8
}

/// Talkers over `spread_lu` take two turns each, and then the first two talk at once. A neighbour is heard 18 dB down.
fn microphones(count: usize, spread_lu: f32) -> Vec<Signal> {
    let seconds = turn(2 * count + 1).start;
    let talker = |at: usize| {
        let is_turn = |time_s: f32| {
            let mut turns = [at, count + at]
                .into_iter()
                .chain((at < 2).then_some(2 * count));
            turns.any(|number| turn(number).contains(&time_s))
        };
        let syllables = |time_s: f32| 0.6 + 0.4 * (time_s * (21.0 + at as f32)).sin();
        let lufs = -22.0 - spread_lu * at as f32 / (count - 1) as f32;
        let sound = noise(200.0..3_000.0, seconds, at as u64)
            .shaped(syllables)
            .at(lufs);
        sound
            .shaped(|time_s| f32::from(is_turn(time_s)))
            .coloured(|hz| -0.02 * (hz - 5e3).max(0.0))
    };
    let talkers = Vec::from_iter((0..count).map(talker));
    let microphone = |at: usize| {
        let room = noise(100.0..16_000.0, seconds, 50 + at as u64).at(-70.0);
        talkers
            .iter()
            .enumerate()
            .fold(room, |sum, (other, talker)| match at.abs_diff(other) {
                0 => sum.plus(talker),
                seats => sum.plus(
                    &talker
                        .clone()
                        .delayed(140 * seats)
                        .gained(-18.0 - gain_to_db(seats as f32)),
                ),
            })
    };
    (0..count).map(microphone).collect()
}

fn panel(microphones: &[Signal]) -> Rig {
    Rig::new(Preset::Speech, microphones.to_vec()).cast(&vec![Role::LeadVocal; microphones.len()])
}

fn shares(rig: &Rig) -> Vec<f32> {
    rig.mixer
        .track_statuses()
        .filter_map(|status| status.share)
        .collect()
}

#[test]
fn talkers_end_equally_loud_start_at_once_and_gain_on_the_noise() {
    for count in [2, 4, 8] {
        let microphones = microphones(count, 15.0);
        let plain = (microphones.iter().cloned().reduce(|sum, it| sum.plus(&it))).unwrap();
        // With no compressor and no de-esser, all that moves at a start is the sharing.
        let bare = || {
            panel(&microphones).with(|mixer| {
                let stages = &mut mixer.settings_mut().stages;
                (stages.steady, stages.deess) = (false, false);
            })
        };
        for rig in both_ways(bare) {
            let spread_lu = spread((count..2 * count).map(|at| rig.mix.lufs(turn(at))));
            let late_db = (0..count).map(|at| {
                let gain_db = |seconds: Range<f32>| {
                    let power = |it: &Signal| it.part(seconds.clone()).band_db(200.0..3_000.0);
                    power(&rig.stems[at]) - power(&microphones[at])
                };
                let start_s = turn(count + at).start;
                gain_db(start_s + 0.1..start_s + 1.0) - gain_db(start_s + 0.02..start_s + 0.03)
            });
            let late_db = late_db.fold(f32::MIN, f32::max);
            let gained_db = (count..2 * count).map(|at| {
                let clear_db = |it: &Signal| {
                    it.part(turn(at)).band_db(200.0..3_000.0) - it.part(turn(at)).band_db(HISS_HZ)
                };
                clear_db(&rig.mix) - clear_db(&plain)
            });
            let gained_db = gained_db.sum::<f32>() / count as f32;
            let possible_db = power_to_db(count as f32);
            println!(
                "{count}: {spread_lu:.1} LU apart, {late_db:.1} dB short at 20 ms, {gained_db:.1} of {possible_db:.1} dB gained"
            );
            assert!(spread_lu < 2.0 && late_db < 3.0 && gained_db > possible_db - 1.5);
        }
    }
}

#[test]
fn the_noise_is_always_that_of_one_microphone_and_two_at_once_are_both_heard() {
    for count in [2, 4, 8] {
        let bare = panel(&microphones(count, 0.0)).with(|mixer| {
            let stages = &mut mixer.settings_mut().stages;
            (stages.steady, stages.deess) = (false, false);
        });
        let rig = bare.surveyed().played();
        let hiss = rig
            .mix
            .clone()
            .coloured(|hz| if HISS_HZ.contains(&hz) { 0.0 } else { -300.0 });
        let steps = 5..(5.0 * turn(2 * count).end) as usize;
        let hiss_db = steps.map(|at| {
            hiss.part(0.2 * at as f32..0.2 * (at + 1) as f32)
                .band_db(HISS_HZ)
        });
        let wander_db = 0.5 * spread(hiss_db);
        let both_db =
            [0, 1].map(|at| rig.stems[at].lufs(turn(2 * count)) - rig.stems[at].lufs(turn(at)));
        println!("{count}: the noise within ±{wander_db:.1} dB, two at once {both_db:.1?} dB");
        assert!(wander_db < 1.0 && both_db.iter().all(|db| *db > -4.5));
    }
}

#[test]
fn weight_wins_a_tie_and_a_muted_microphone_takes_no_share() {
    let mut rig = panel(&microphones(4, 0.0))
        .with(|mixer| {
            let tracks = mixer.track_settings_mut();
            (tracks[1].weight_db, tracks[2].mute) = (10.0, true);
        })
        .surveyed();
    rig.play_until(turn(2).start + 2.0);
    assert_eq!(rig.status(2).share, None);
    assert_near(shares(&rig).iter().sum(), 1.0, 1e-3);
    rig.play_until(turn(8).start + 2.0);
    assert!(shares(&rig)[1] > 2.0 * shares(&rig)[0]);
}

#[test]
fn music_ducks_under_speech_and_comes_back_smoothly() {
    let talk = voice(150.0, 24.0, -25.0)
        .resting(0.0..8.0)
        .resting(16.0..24.0);
    let music = player(1, 24.0, -30.0).beside(&player(9, 24.0, -30.0));
    for rig in both_ways(|| Rig::new(Preset::Speech, [talk.clone(), music.clone()])) {
        let alone_db = rig.gain_db(1, 5.0..7.0);
        assert_near(rig.gain_db(1, 9.0..16.0) - alone_db, -14.0, 1.0);
        assert_near(rig.gain_db(1, 20.0..24.0), alone_db, 1.0);
        let back_db = Vec::from_iter(
            (40..50).map(|at| rig.gain_db(1, 0.4 * at as f32..0.4 * (at + 1) as f32)),
        );
        assert!(
            back_db
                .windows(2)
                .all(|two| (-0.2..5.0).contains(&(two[1] - two[0]))),
            "{back_db:?}"
        );
        assert_eq!(shares(&rig), [1.0]);
        assert_near(rig.stems[0].pan(), 0.0, 1e-3);
    }
}

#[test]
fn there_is_no_reverb_and_feedback_safe_holds_whoever_speaks() {
    let microphones = microphones(4, 15.0);
    let rig = panel(&microphones)
        .with(|mixer| {
            let mix = mixer.settings_mut();
            (mix.max_total_gain_db, mix.reverb_amount) = (Some(0.0), Some(1.0));
        })
        .played();
    assert!(rig.reverb().peak() < 1e-6);
    for number in 4..9 {
        let gain = |at: usize| {
            (rig.stems[at]
                .part(turn(number))
                .band_power(0, 500.0..2_000.0)
                / microphones[at]
                    .part(turn(number))
                    .band_power(0, 500.0..2_000.0))
            .sqrt()
        };
        assert!((0.05..1.0).contains(&(0..4).map(gain).sum::<f32>()));
    }
}

#[test]
fn hum_on_a_microphone_is_not_taken_for_its_talker() {
    let hum = tone(50.0, 16.0)
        .plus(&tone(150.0, 16.0))
        .at(-42.0)
        .resting(0.0..1.0);
    let microphone = voice(150.0, 16.0, -22.0).resting(0.0..10.0).plus(&hum);
    let named = panel(std::slice::from_ref(&microphone));
    for rig in [named, Rig::new(Preset::Speech, [microphone])].map(Rig::played) {
        assert!(
            rig.mix.lufs(1.0..10.0) < -45.0,
            "{}",
            rig.mix.lufs(1.0..10.0)
        );
        assert_near(rig.mix.lufs(12.0..16.0), -21.0, 2.0);
        assert_eq!(shares(&rig), [1.0]);
    }
}
