//! Microphones that hear the other players.

use mixwright::{Noise, Role};

use crate::players::{band, both_ways, guitar, spill, voice, with_roles};
use crate::rig::{Rig, assert_near};
use crate::signals::{Signal, noise, tone};

#[test]
fn spill_is_not_raised_and_the_singer_is_in_place_within_5_s() {
    for role in [Some(Role::LeadVocal), None] {
        let microphone = voice(20.0).resting(0.0..10.0).plus(&spill(20.0).at(-44.0));
        let mut rig = band([(role, microphone)]);
        rig.play_until(10.0);
        assert_eq!(rig.status(3).noise, Some(Noise::Spill));
        let rig = rig.played();
        assert!(rig.stems[3].lufs(0.0..10.0) < rig.mix.lufs(0.0..10.0) - 15.0);
        assert_near(rig.gain_db(3, 12.0..15.0), rig.gain_db(3, 16.0..20.0), 1.5);
    }
}

#[test]
fn a_singer_who_enters_while_the_spill_is_in_doubt_is_not_taken_for_it() {
    let under_mix_lu = |rig: &Rig| rig.stems[3].lufs(4.0..8.0) - rig.mix.lufs(4.0..8.0);
    let clean = band([(Some(Role::LeadVocal), voice(8.0))]).played();
    for entry_s in [0.5, 1.0, 1.4, 2.0] {
        let microphone = voice(8.0)
            .gained(-6.0)
            .resting(0.0..entry_s)
            .plus(&spill(8.0).at(-45.0));
        let rig = band([(Some(Role::LeadVocal), microphone)]).played();
        assert_near(under_mix_lu(&rig), under_mix_lu(&clean), 1.0);
    }
}

#[test]
fn a_quiet_double_is_not_spill() {
    for role in [Some(Role::Guitar), None] {
        let rig = band([(role, guitar(6.0, 3).delayed(1_100).gained(-20.0))]).played();
        assert_eq!(rig.status(3).noise, None, "{role:?}");
    }
}

#[test]
fn a_long_rest_in_spill_is_not_a_player_who_turned_down() {
    let microphone = voice(30.0).resting(10.0..30.0).plus(&spill(30.0).at(-40.0));
    let mut rig = band([(Some(Role::LeadVocal), microphone)]);
    rig.play_until(10.0);
    let (before, rig) = (rig.status(3), rig.played());
    assert_near(rig.status(3).gain_db, before.gain_db, 1.5);
}

#[test]
fn the_expander_lowers_the_rests_of_a_voice_and_spares_its_words() {
    let phrases = voice(18.0).shaped(|time_s| f32::from(time_s % 5.92 < 2.96));
    let microphone = phrases.plus(&spill(18.0).at(-41.0));
    let [open, expanded] = [false, true].map(|expand| {
        let rig = || band([(Some(Role::LeadVocal), microphone.clone())]);
        both_ways(|| rig().with(|mixer| mixer.track_settings_mut()[3].stages.expand = expand))
    });
    for (open, expanded) in open.iter().zip(&expanded) {
        let change_db = |from_s: f32, to_s| {
            expanded.stems[3].lufs(from_s..to_s) - open.stems[3].lufs(from_s..to_s)
        };
        let singing_db = change_db(12.5, 14.0);
        assert!(change_db(9.4, 11.8) - singing_db < -6.0);
        assert!(
            change_db(11.84, 11.89) - singing_db > -1.0
                && change_db(14.7, 14.8) - singing_db > -1.0
        );
    }
}

#[test]
fn the_expander_lowers_the_spill_on_a_tom_and_spares_a_ghost_note() {
    let strokes = |sound: Signal, period_s| sound.struck(period_s, 0.04);
    let snare = strokes(noise(150.0..8_000.0, 12.0, 1), 1.0)
        .gained_during(9.0..10.0, -18.0)
        .at(-22.0);
    let tom = strokes(tone(110.0, 12.0), 0.25)
        .at(-18.0)
        .resting(0.0..4.0)
        .resting(5.0..12.0);
    let hats = strokes(noise(3_000.0..14_000.0, 12.0, 2), 0.25).at(-30.0);
    let bleed = |source: &Signal, db| source.clone().delayed(100).gained(db);
    let parts = vec![
        (Some(Role::Snare), snare.clone().plus(&bleed(&hats, -14.0))),
        (
            Some(Role::Toms),
            tom.plus(&bleed(&snare, -24.0)).plus(&bleed(&hats, -14.0)),
        ),
    ];
    let [open, expanded] = [false, true].map(|expand| {
        both_ways(|| {
            with_roles(parts.clone()).with(|mixer| mixer.settings_mut().stages.expand = expand)
        })
    });
    for (open, expanded) in open.iter().zip(&expanded) {
        let change_db = |track: usize, from_s: f32, to_s| {
            expanded.stems[track].lufs(from_s..to_s) - open.stems[track].lufs(from_s..to_s)
        };
        assert!(
            change_db(1, 7.0, 12.0) < -10.0,
            "{}",
            change_db(1, 7.0, 12.0)
        );
        assert!(change_db(1, 4.0, 4.02) > -1.5 && change_db(0, 9.0, 9.02) > -1.5);
        assert!(change_db(0, 10.7, 10.95) < -5.0);
    }
}
