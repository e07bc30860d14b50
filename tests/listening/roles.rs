//! Roles, groups and the user's rules.

use mixwright::Role;
use mixwright::settings::{Preset, Relation};

use crate::players::both_ways;
use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, noise, player, tone};

const SECONDS: f32 = 14.0;
const LATE: std::ops::Range<f32> = 10.0..14.0;

/// A voice, a bass, a guitar and a kit, then `more`.
fn band(more: Vec<(Role, Signal)>) -> Rig {
    let mut parts = vec![
        (Role::LeadVocal, player(2, SECONDS, -35.0)),
        (Role::Bass, noise(40.0..300.0, SECONDS, 20).at(-15.0)),
        (Role::Guitar, player(1, SECONDS, -25.0)),
        (
            Role::Drums,
            noise(40.0..12_000.0, SECONDS, 21)
                .struck(0.25, 0.05)
                .at(-20.0),
        ),
    ];
    parts.extend(more);
    let (roles, tracks): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    Rig::new(Preset::Band, tracks).with(|mixer| {
        mixer
            .track_settings_mut()
            .iter_mut()
            .zip(roles)
            .for_each(|(track, role)| track.role = Some(role));
    })
}

#[test]
fn the_lead_stays_where_engineers_put_it_whatever_the_size_of_the_backing() {
    for keyboards in [0, 2, 8] {
        let more = (0..keyboards).map(|number| (Role::Keys, player(30 + number, SECONDS, -20.0)));
        for rig in both_ways(|| band(more.clone().collect())) {
            let under_mix = |track: usize| rig.stems[track].lufs(LATE) - rig.mix.lufs(LATE);
            assert_near(under_mix(0), -2.7, 1.6);
            assert_near(under_mix(1), -9.5, 2.0);
            assert_near(under_mix(3), -7.5, 2.5);
        }
    }
}

#[test]
fn more_microphones_do_not_make_a_source_louder() {
    let alone = band(vec![]).played();
    for (track, role, delay_frames) in [
        (0, Role::LeadVocal, 0),
        (1, Role::Bass, 30),
        (3, Role::Overheads, 0),
        (2, Role::Guitar, 140),
    ] {
        let second = alone.tracks[track]
            .clone()
            .delayed(delay_frames)
            .gained(-7.0);
        for rig in both_ways(|| band(vec![(role, second.clone())])) {
            let together =
                rig.stems[track].clone().plus(&rig.stems[4]).lufs(LATE) - rig.mix.lufs(LATE);
            assert_near(
                together,
                alone.stems[track].lufs(LATE) - alone.mix.lufs(LATE),
                1.0,
            );
            if role != Role::Overheads {
                assert_eq!(rig.status(4).partner, Some(track));
                assert_near(
                    rig.stems[4].part(LATE).pan(),
                    rig.stems[track].part(LATE).pan(),
                    0.01,
                );
            }
        }
    }
}

#[test]
fn backing_voices_stay_under_the_lead_and_a_tambourine_under_everyone() {
    let mut more: Vec<_> = (0..4)
        .map(|number| (Role::BackingVocal, player(10 + number * 8, SECONDS, -12.0)))
        .collect();
    more.push((
        Role::Percussion,
        noise(4_000.0..14_000.0, SECONDS, 7)
            .struck(0.5, 0.06)
            .at(-10.0),
    ));
    let rig = band(more).played();
    let lufs = rig.stem_lufs(LATE);
    assert!(rig.sum_lufs(4..8, LATE) < lufs[0] - 4.0);
    assert!(
        lufs[..4].iter().all(|other| lufs[8] < other - 3.0),
        "{lufs:?}"
    );
    assert!((4..8).all(|track| rig.status(track).partner.is_none()));
}

#[test]
fn a_polarity_that_cancels_its_partner_is_flipped_and_reported() {
    let amplifier = noise(40.0..300.0, SECONDS, 20).at(-22.0).delayed(20);
    let upright = band(vec![(Role::Bass, amplifier.clone())]).played();
    assert!(!upright.status(4).inverted);
    for rig in both_ways(|| band(vec![(Role::Bass, amplifier.clone().shaped(|_| -1.0))])) {
        assert!(rig.status(4).inverted);
        let bass_lufs = |rig: &Rig| rig.stems[1].clone().plus(&rig.stems[4]).lufs(LATE);
        assert_near(bass_lufs(&rig), bass_lufs(&upright), 1.0);
    }
}

#[test]
fn two_inputs_with_the_same_signal_are_reported() {
    let rig = Rig::new(
        Preset::Equal,
        [
            player(1, 4.0, -20.0),
            player(2, 4.0, -20.0),
            player(1, 4.0, -30.0),
        ],
    )
    .played();
    let duplicates: Vec<_> = rig
        .mixer
        .track_statuses()
        .map(|track| track.duplicate_of)
        .collect();
    assert_eq!(duplicates, [None, None, Some(0)]);
}

#[test]
fn a_tom_is_judged_by_its_hits_and_its_spill_is_not_raised() {
    let spill = noise(100.0..6_000.0, SECONDS, 21)
        .struck(0.25, 0.05)
        .at(-45.0);
    let fill = tone(110.0, SECONDS)
        .struck(0.2, 0.1)
        .at(-28.0)
        .resting(0.0..8.0)
        .resting(9.0..SECONDS);
    for rig in both_ways(|| band(vec![(Role::Toms, fill.clone().plus(&spill))])) {
        assert_near(
            rig.stems[4].lufs(8.2..9.0) - rig.stems[3].lufs(8.2..9.0),
            -4.0,
            3.0,
        );
        for seconds in [3.0..8.0, LATE] {
            assert!(rig.stems[4].lufs(seconds.clone()) < rig.stems[3].lufs(seconds) - 15.0);
        }
    }
}

#[test]
fn sound_alone_finds_bass_kick_and_percussion() {
    let tracks = [
        (
            Role::Bass,
            tone(55.0, 6.0).plus(&tone(110.0, 6.0)).struck(0.5, 0.6),
        ),
        (Role::Kick, tone(60.0, 6.0).struck(0.5, 0.06)),
        (
            Role::Percussion,
            noise(5_000.0..15_000.0, 6.0, 1).struck(0.25, 0.03),
        ),
        (Role::Drums, noise(50.0..9_000.0, 6.0, 2).struck(0.5, 0.06)),
        (
            Role::Other,
            tone(330.0, 6.0).plus(&tone(990.0, 6.0)).struck(0.5, 0.5),
        ),
    ];
    for rig in both_ways(|| {
        Rig::new(
            Preset::Band,
            tracks.iter().map(|(_, track)| track.clone().at(-25.0)),
        )
    }) {
        let roles: Vec<_> = rig.mixer.track_statuses().map(|track| track.role).collect();
        assert_eq!(roles, tracks.clone().map(|(role, _)| role));
    }
}

#[test]
fn offsets_limits_and_relations_are_kept() {
    let plain = band(vec![]).played();
    let rig = || {
        band(vec![]).with(|mixer| {
            let tracks = mixer.track_settings_mut();
            tracks[0].max_gain_db = Some(15.0);
            tracks[2].relation = Some(Relation {
                track: 0,
                offset_lu: -2.0,
            });
            tracks[3].offset_db = -3.0;
        })
    };
    for rig in both_ways(rig) {
        assert_near(
            rig.gain_db(0, LATE) - rig.mixer.status().master_db,
            15.0,
            0.3,
        );
        assert!(rig.status(0).limited && !rig.status(1).limited);
        assert_near(rig.stems[2].lufs(LATE) - rig.stems[0].lufs(LATE), -2.0, 0.4);
        assert_near(rig.gain_db(3, LATE) - plain.gain_db(3, LATE), -3.0, 0.5);
    }
}

#[test]
fn relations_that_form_a_loop_are_ignored() {
    let rig = Rig::new(
        Preset::Equal,
        [player(0, 4.0, -20.0), player(3, 4.0, -30.0)],
    )
    .with(|mixer| {
        mixer.track_settings_mut()[0].relation = Some(Relation {
            track: 1,
            offset_lu: 3.0,
        });
        mixer.track_settings_mut()[1].relation = Some(Relation {
            track: 0,
            offset_lu: 3.0,
        });
    });
    assert!(spread(rig.played().stem_lufs(2.0..4.0)) < 0.3);
}

#[test]
fn mute_solo_and_manual_do_what_they_say() {
    let mut rig = Rig::new(
        Preset::Equal,
        (0..3).map(|number| player(number, 8.0, -40.0)),
    )
    .with(|mixer| {
        mixer.settings_mut().auto_master = false;
        mixer.track_settings_mut()[0].manual = true;
        mixer.track_settings_mut()[0].offset_db = 5.0;
    });
    rig.play_until(3.0);
    rig.mixer.track_settings_mut()[1].mute = true;
    rig.mixer.track_settings_mut()[2].manual = true;
    rig.play_until(5.0);
    rig.mixer.track_settings_mut()[2].solo = true;
    let rig = rig.played();
    assert_near(rig.gain_db(0, 1.0..5.0), 5.0, 0.05);
    assert_eq!(rig.stems[1].part(3.1..8.0).peak(), 0.0);
    assert_eq!(rig.mix.part(5.1..8.0), rig.stems[2].part(5.1..8.0));
    assert_near(rig.gain_db(2, 6.0..8.0), 22.0, 0.5);
}
