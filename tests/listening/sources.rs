//! Several microphones on one source, and where the sources stand.

use mixwright::settings::Learning;
use mixwright::{Finding, Memory, Placement, Role};

use crate::players::{backing, band, bass, both_ways, guitar, in_room, voice, with_roles};
use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, noise, tone};

/// The band, with its bass's amplifier `lag_frames` late and inverted.
fn with_amplifier(seconds: f32, lag_frames: usize) -> Rig {
    band([(
        Some(Role::Bass),
        bass(seconds).delayed(lag_frames).shaped(|_| -0.3),
    )])
    .with(|mixer| {
        for track in [0, 3] {
            mixer.track_settings_mut()[track].source = Some(1);
        }
    })
}

/// How far from cancelling the difference between two signals is, once they are equally loud.
fn mismatch_db(a: &Signal, b: &Signal) -> f32 {
    let (all, b) = (
        0.0..f32::MAX,
        b.clone()
            .gained(a.lufs(0.0..f32::MAX) - b.lufs(0.0..f32::MAX)),
    );
    b.shaped(|_| -1.0).plus(a).lufs(all.clone()) - a.lufs(all)
}

#[test]
fn a_late_inverted_amplifier_is_matched_to_the_sample() {
    for lag_frames in [31, 240, 470] {
        for rig in both_ways(|| with_amplifier(12.0, lag_frames)) {
            let (direct, amplifier) = (rig.status(0), rig.status(3));
            assert_near(direct.moved_ms, lag_frames as f32 / 48.0, 0.001);
            assert_eq!(
                direct.findings().next(),
                Some(Finding::Moved(direct.moved_ms, 3))
            );
            assert_eq!(amplifier.findings().next(), Some(Finding::Inverted(0)));
            assert!(
                mismatch_db(&rig.stems[0].part(9.0..12.0), &rig.stems[3].part(9.0..12.0)) < -25.0
            );
        }
    }
}

#[test]
fn an_aligned_mix_is_the_same_in_any_blocks_and_when_reopened() {
    let whole = with_amplifier(12.0, 240).played();
    let (mut pieces, mut random) = (with_amplifier(12.0, 240), fastrand::Rng::with_seed(1));
    while pieces.play_block(random.usize(0..300)) {}
    assert!(pieces.mix == whole.mix);

    let mut memory = Memory::new(4);
    whole.mixer.remember(&mut memory);
    let memory = serde_json::from_str(&serde_json::to_string(&memory).unwrap()).unwrap();
    let mut reopened = with_amplifier(12.0, 240).with(|mixer| {
        mixer.recall(&memory);
        mixer.settings_mut().learning = Learning::Freeze;
    });
    reopened.play_block(1);
    assert_eq!(
        (reopened.status(0).moved_ms, reopened.status(3).inverted),
        (5.0, true)
    );
}

#[test]
fn two_players_are_left_in_their_time_and_face_each_other() {
    for rig in both_ways(|| band([(Some(Role::Guitar), guitar(10.0, 4).gained(-9.0))])) {
        assert!(
            rig.mixer
                .track_statuses()
                .all(|track| track.moved_ms == 0.0 && !track.inverted)
        );
        let [first, second] = [1, 3].map(|track| rig.stems[track].part(6.0..10.0).pan());
        assert!(first.abs() > 0.5 && second.abs() > 0.5 && first * second < 0.0);
    }
}

#[test]
fn two_microphones_are_ridden_as_one() {
    // The second is squashed, so it hears only half of every swell.
    let swell = |depth: f32| move |time_s: f32| (depth * (0.4 * time_s).sin()).exp();
    let mut parts = backing(50.0);
    parts.push((Some(Role::Bass), parts[0].1.clone().shaped(swell(0.3))));
    parts[0].1 = parts[0].1.clone().shaped(swell(0.6));
    let difference_spread_db = |link| {
        let rig = with_roles(parts.clone()).with(|mixer| {
            (
                mixer.settings_mut().stages.link,
                mixer.settings_mut().stages.compress,
            ) = (link, false)
        });
        let rig = rig.played();
        let stretches = (32..46).map(|time_s| time_s as f32..time_s as f32 + 4.0);
        spread(stretches.map(|seconds| rig.gain_db(0, seconds.clone()) - rig.gain_db(3, seconds)))
    };
    assert!(difference_spread_db(true) < 0.3 && difference_spread_db(false) > 1.5);
}

#[test]
fn a_return_keeps_its_level_against_its_source() {
    let dry = voice(12.0).gained(-12.0).gained_during(6.0..12.0, -4.0);
    let wet = in_room(&dry, 1.5).at(-51.0);
    let rig = || {
        band([
            (Some(Role::LeadVocal), dry.clone()),
            (Some(Role::Effects), wet.clone()),
        ])
        .with(|mixer| mixer.track_settings_mut()[4].placement = Some(Placement::Return))
    };
    for rig in both_ways(rig) {
        assert_eq!(rig.status(4).follows, Some(3));
        for seconds in [3.0..6.0, 9.0..12.0] {
            assert_near(
                rig.gain_db(4, seconds.clone()),
                rig.gain_db(3, seconds),
                1.0,
            );
        }
    }
}

#[test]
fn second_microphones_rooms_doubles_and_ornaments_stand_behind() {
    let strokes = |seed| noise(150.0..9_000.0, 8.0, seed).struck(0.5, 0.05).at(-25.0);
    for (role, placement, [main, other]) in [
        (Role::Snare, Placement::Under, [strokes(1), strokes(2)]),
        (Role::Overheads, Placement::Room, [strokes(1), strokes(2)]),
        (
            Role::Percussion,
            Placement::Ornament,
            [strokes(1), strokes(2)],
        ),
        (
            Role::LeadVocal,
            Placement::Double,
            [voice(8.0), guitar(8.0, 9)],
        ),
    ] {
        let rig = || {
            band([(Some(role), main.clone()), (Some(role), other.clone())])
                .with(|mixer| mixer.track_settings_mut()[4].placement = Some(placement))
        };
        for rig in both_ways(rig) {
            let lufs = rig.stem_lufs(5.0..8.0);
            assert_near(lufs[4] - lufs[3], -6.0, 2.0);
        }
    }
}

#[test]
fn toms_go_where_the_overheads_hear_them_or_else_in_order() {
    let tom = |hz, at_s: f32| {
        tone(hz, 8.0)
            .struck(0.25, 0.06)
            .at(-22.0)
            .shaped(|time_s| f32::from((at_s..at_s + 1.0).contains(&(time_s % 4.0))))
    };
    let (high, low) = (tom(160.0, 1.0), tom(90.0, 2.5));
    let cymbal = |seed| {
        noise(2_000.0..14_000.0, 8.0, seed)
            .struck(0.5, 0.1)
            .at(-42.0)
    };
    // From the audience, the high tom is on the right.
    let overhead = |seed, [high_db, low_db]: [f32; 2]| {
        cymbal(seed)
            .plus(&high.clone().gained(high_db))
            .plus(&low.clone().gained(low_db))
    };
    let (left, right) = (overhead(1, [-12.0, -8.0]), overhead(2, [-9.0, -14.0]));
    let toms = [
        (Some(Role::Toms), high.clone()),
        (Some(Role::Toms), low.clone()),
    ];
    let overheads = |tracks: Vec<Signal>| {
        tracks
            .into_iter()
            .map(|track| (Some(Role::Overheads), track))
    };
    for tracks in [
        vec![],
        vec![left.clone().beside(&right)],
        vec![left.clone(), right.clone()],
    ] {
        let parts: Vec<_> = toms
            .iter()
            .cloned()
            .chain(overheads(tracks.clone()))
            .collect();
        // Taming would change how much of the overheads is toms, which is all that leans in them.
        let untamed =
            || with_roles(parts.clone()).with(|mixer| mixer.settings_mut().stages.tame = false);
        for rig in both_ways(untamed) {
            let [high, low] = [0, 1].map(|track| rig.stems[track].part(5.0..8.0).pan());
            let side = if tracks.is_empty() { -1.0 } else { 1.0 };
            assert!(side * high > 0.2 && side * low < -0.2, "{high}, {low}");
            let heard = rig.stems[2..].iter().map(|stem| stem.part(4.0..8.0));
            if let Some(heard) = heard.reduce(|sum, stem| sum.plus(&stem)) {
                assert_near(
                    heard.pan(),
                    left.clone().beside(&right).part(4.0..8.0).pan(),
                    0.05,
                );
            }
        }
    }
}
