//! Solos, verses and ensembles: what the players meant is kept.

use std::ops::Range;

use mixwright::{Finding, Role};

use crate::players::{band, both_ways, guitar, melody, voice, with_roles};
use crate::rig::{Rig, assert_near, spread};
use crate::signals::Signal;

const SECONDS: f32 = 46.0;
const BREAK: Range<f32> = 18.0..34.0;
/// The part of the break in which all has settled, even live.
const SETTLED: Range<f32> = 24.0..33.0;

fn singer() -> (Option<Role>, Signal) {
    (Some(Role::LeadVocal), voice(SECONDS).resting(BREAK))
}

fn only_in_the_break(sound: Signal) -> Signal {
    sound
        .resting(0.0..BREAK.start + 0.5)
        .resting(BREAK.end - 0.5..SECONDS)
}

fn over_lu(rig: &Rig, track: usize, other: usize, seconds: Range<f32>) -> f32 {
    rig.stems[track].lufs(seconds.clone()) - rig.stems[other].lufs(seconds)
}

#[test]
fn a_solo_comes_forward_and_towards_the_centre() {
    let solo = only_in_the_break(melody(330.0, 0.2, SECONDS, 8).at(-28.0));
    for mut rig in [false, true].map(|is_planned| {
        let rig = band([singer(), (Some(Role::Guitar), solo.clone())]);
        if is_planned { rig.surveyed() } else { rig }
    }) {
        rig.play_until(SETTLED.end);
        assert!(rig.status(4).findings().any(|it| it == Finding::Solo));
        let rig = rig.played();
        assert_near(over_lu(&rig, 4, 1, SETTLED), 4.0, 2.0);
        assert!(rig.stems[4].part(SETTLED).pan().abs() < 0.15 && !rig.status(4).featured);
    }
}

#[test]
fn a_plan_has_the_sections_and_who_is_in_front_in_each() {
    let solo = only_in_the_break(melody(330.0, 0.2, SECONDS, 8).at(-28.0));
    let rig = band([singer(), (Some(Role::Guitar), solo)]).surveyed();
    let sections = rig.mixer.sections();
    assert_eq!(
        Vec::from_iter(sections.iter().map(|it| it.featured)),
        [Some(3), Some(4), Some(3)]
    );
    assert_near(sections[1].start_s, BREAK.start, 1.0);
    assert_near(sections[1].end_s, BREAK.end, 1.0);
}

#[test]
fn nobody_is_featured_for_playing_on_or_for_a_riff_that_two_play() {
    let riff = |seed| (Some(Role::Guitar), only_in_the_break(guitar(SECONDS, seed)));
    for parts in [vec![singer()], vec![singer(), riff(5), riff(6)]] {
        for is_planned in [false, true] {
            let mut rig = band(parts.clone());
            rig = if is_planned { rig.surveyed() } else { rig };
            rig.play_until(SETTLED.end);
            assert!(!rig.mixer.track_statuses().any(|status| status.featured));
        }
    }
}

#[test]
fn a_backing_singer_who_takes_over_stands_where_the_lead_did() {
    let guest = only_in_the_break(melody(262.0, 0.31, SECONDS, 9).at(-24.0));
    for rig in both_ways(|| band([singer(), (Some(Role::BackingVocal), guest.clone())])) {
        assert_near(
            over_lu(&rig, 4, 0, SETTLED),
            over_lu(&rig, 3, 0, 8.0..17.0),
            2.5,
        );
        assert!(rig.stems[4].part(SETTLED).pan().abs() < 0.15);
    }
}

#[test]
fn playing_up_and_a_soft_verse_are_kept() {
    let mix = |change_db: f32| {
        both_ways(|| {
            let mut rig = band([singer()]);
            rig.tracks[1] = rig.tracks[1].clone().gained_during(BREAK, change_db);
            rig
        })
    };
    let plain = mix(0.0);
    for (change_db, kept_db) in [(5.0, 2.5..6.0), (-14.0, -15.0..-7.0)] {
        for (plain, changed) in plain.iter().zip(&mix(change_db)) {
            let left_db = over_lu(changed, 1, 2, SETTLED) - over_lu(plain, 1, 2, SETTLED);
            assert!(kept_db.contains(&left_db), "{left_db} of {change_db} dB");
        }
    }
}

#[test]
fn singers_with_no_lead_and_percussion_with_no_kit_stand_in() {
    let part = |role, lowest_hz, seed| {
        (
            Some(role),
            melody(lowest_hz, 0.4, 12.0, seed).at(-20.0 - seed as f32),
        )
    };
    for (role, over_keys_lu) in [(Role::BackingVocal, 0.5..6.0), (Role::Percussion, 1.0..6.0)] {
        let parts = vec![
            part(Role::Keys, 130.0, 1),
            part(role, 200.0, 2),
            part(role, 300.0, 3),
            part(role, 400.0, 4),
        ];
        for rig in both_ways(|| with_roles(parts.clone())) {
            let over_lu = rig.sum_lufs(1..4, 6.0..12.0) - rig.stems[0].lufs(6.0..12.0);
            assert!(over_keys_lu.contains(&over_lu), "{role:?}: {over_lu}");
            assert!(spread(rig.stem_lufs(6.0..12.0).into_iter().skip(1)) < 1.0);
        }
    }
}
