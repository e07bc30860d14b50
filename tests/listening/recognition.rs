//! Voices that have no name.

use mixwright::settings::Preset;
use mixwright::{Memory, Role};

use crate::players::both_ways;
use crate::rig::{Rig, assert_near};
use crate::signals::{Signal, player, tone, voice};

const SECONDS: f32 = 16.0;

fn band(voices: impl IntoIterator<Item = Signal>) -> Rig {
    let organ = tone(330.0, SECONDS).plus(&tone(495.0, SECONDS)).at(-20.0);
    Rig::new(
        Preset::Band,
        voices.into_iter().chain([organ, player(2, SECONDS, -25.0)]),
    )
}

fn roles(rig: &Rig) -> Vec<Role> {
    rig.mixer
        .track_statuses()
        .map(|status| status.role)
        .collect()
}

fn singer() -> Signal {
    voice(180.0, SECONDS, -30.0)
}

#[test]
fn a_voice_is_mixed_as_if_it_had_been_named() {
    let named = both_ways(|| band([singer()]).cast(&[Role::LeadVocal]));
    for (rig, named) in both_ways(|| band([singer()])).iter().zip(&named) {
        assert_eq!(roles(rig), [Role::LeadVocal, Role::Other, Role::Other]);
        assert!(rig.status(0).role_is_guess && !named.status(0).role_is_guess);
        assert_near(
            rig.gain_db(0, 10.0..16.0),
            named.gain_db(0, 10.0..16.0),
            1.0,
        );
    }
}

#[test]
fn the_role_settles_once_and_without_a_jump_and_outlasts_a_shout() {
    let mut rig = band([singer().gained_during(12.0..16.0, 14.0)]);
    let mut found = Vec::from_iter((1..160).map(|tenth| {
        rig.play_until(0.1 * tenth as f32);
        rig.status(0).role == Role::LeadVocal
    }));
    assert!(found[60]);
    found.dedup();
    assert_eq!(found, [false, true]);
    // The stretches are two syllables long, so that the compressor is alike in each.
    let gains_db =
        Vec::from_iter((3..25).map(|at| rig.gain_db(0, 0.46 * at as f32..0.46 * (at + 1) as f32)));
    assert!(
        gains_db.windows(2).all(|two| (two[1] - two[0]).abs() < 2.5),
        "{gains_db:?}"
    );
}

#[test]
fn the_voice_that_sings_most_leads_and_two_that_take_turns_both_do() {
    let harmony = voice(260.0, SECONDS, -22.0)
        .delayed(3_000)
        .resting(0.0..5.0)
        .resting(11.0..16.0);
    for rig in both_ways(|| band([harmony.clone(), singer()])) {
        assert_eq!(roles(&rig)[..2], [Role::BackingVocal, Role::LeadVocal]);
    }
    let answer = voice(260.0, SECONDS, -22.0).resting(0.0..8.0);
    for rig in both_ways(|| band([singer().resting(8.0..16.0), answer.clone()])) {
        assert_eq!(roles(&rig)[..2], [Role::LeadVocal; 2]);
    }
}

#[test]
fn a_choice_wins_and_the_switch_leaves_the_voice_unfound() {
    assert_eq!(
        roles(&band([singer()]).cast(&[Role::Keys]).played())[0],
        Role::Keys
    );
    let beside_a_lead =
        band([singer()]).with(|mixer| mixer.track_settings_mut()[1].role = Some(Role::LeadVocal));
    assert_eq!(roles(&beside_a_lead.played())[0], Role::BackingVocal);
    let off = band([singer()]).with(|mixer| mixer.settings_mut().stages.recognise = false);
    assert_ne!(roles(&off.played())[0], Role::LeadVocal);
}

#[test]
fn what_was_found_is_remembered() {
    let mut memory = Memory::new(3);
    band([singer()]).played().mixer.remember(&mut memory);
    let mut rig = band([singer()]).with(|mixer| mixer.recall(&memory));
    rig.play_until(0.2);
    assert_eq!(rig.status(0).role, Role::LeadVocal);
}

#[test]
fn every_voice_of_a_choir_gets_its_turn() {
    let voices =
        (0..14).map(|at| voice(130.0 + 11.0 * at as f32, SECONDS, -25.0).delayed(1_700 * at));
    let mut rig = band(voices);
    rig.play_until(10.0);
    let roles = roles(&rig);
    assert!(
        roles[..14]
            .iter()
            .all(|role| [Role::LeadVocal, Role::BackingVocal].contains(role)),
        "{roles:?}"
    );
}
