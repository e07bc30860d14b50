//! Who faces whom, under `band`.

use mixwright::settings::Preset;
use mixwright::{Role, read_names};

use crate::players::{bass, both_ways, guitar, melody, voice};
use crate::rig::{Rig, assert_near};
use crate::signals::{self, Signal, noise};

const SECONDS: f32 = 16.0;

fn named<const N: usize>(tracks: [(&str, Signal); N]) -> Rig {
    let hints = read_names(&tracks.each_ref().map(|(name, _)| *name));
    Rig::new(Preset::Band, tracks.map(|(_, signal)| signal)).with(|mixer| {
        for (settings, hints) in mixer.track_settings_mut().iter_mut().zip(hints) {
            hints.fill(settings);
        }
    })
}

fn pan(rig: &Rig, track: usize) -> f32 {
    rig.stems[track].part(SECONDS - 2.0..SECONDS).pan()
}

fn singer(seed: u64) -> Signal {
    melody(220.0, 0.37, SECONDS, seed).at(-24.0)
}

#[track_caller]
fn assert_facing(rig: &Rig, tracks: [usize; 2]) {
    let [a, b] = tracks.map(|track| pan(rig, track));
    assert!(a * b < 0.0 && a.abs().min(b.abs()) > 0.45, "{a} and {b}");
}

#[test]
fn two_doubles_face_each_other_around_their_lead() {
    let names = ["Lead Vox", "Lead Vox Double 1", "Lead Vox Double 2"];
    for rig in both_ways(|| named([0, 1, 2].map(|at| (names[at], singer(at as u64))))) {
        assert_near(pan(&rig, 0), 0.0, 0.01);
        assert_facing(&rig, [1, 2]);
    }
}

#[test]
fn a_double_faces_the_guitar_that_it_doubles() {
    let names = ["Acoustic Gtr", "Rhythm Gtr", "Rhythm Gtr Double"];
    let rig = || named([0, 1, 2].map(|at| (names[at], guitar(SECONDS, at as u64))));
    for rig in both_ways(rig) {
        assert_facing(&rig, [1, 2]);
    }
}

#[test]
fn two_guitars_face_each_other_with_no_names_and_no_singer() {
    let parts = || [guitar(SECONDS, 3), bass(SECONDS), guitar(SECONDS, 4)];
    for rig in both_ways(|| Rig::new(Preset::Band, parts())) {
        assert_facing(&rig, [0, 2]);
    }
}

#[test]
fn a_solo_does_not_push_the_rhythm_guitar_aside() {
    let rig = || {
        named([
            ("Gtr 1", guitar(40.0, 3)),
            (
                "Gtr 2",
                guitar(40.0, 4).resting(0.0..24.0).resting(32.0..40.0),
            ),
            ("Vox", voice(40.0)),
        ])
    };
    for rig in both_ways(rig) {
        for seconds in [10.0..20.0, 36.0..40.0] {
            assert_near(rig.stems[0].part(seconds).pan(), 0.0, 0.35);
        }
    }
}

#[test]
fn a_lone_backing_voice_stays_near_the_centre() {
    let rig = || {
        named([
            ("Lead Vox", singer(1)),
            ("BV", singer(2)),
            ("Gtr", guitar(SECONDS, 3)),
        ])
    };
    for rig in both_ways(rig) {
        assert_near(pan(&rig, 1), 0.0, 0.34);
    }
}

#[test]
fn voices_with_no_lead_are_spread_over_both_sides() {
    for count in [3, 4] {
        let rig = || Rig::new(Preset::Band, (0..count).map(singer)).cast(&[Role::BackingVocal; 4]);
        for rig in both_ways(rig) {
            let pans = Vec::from_iter((0..count as usize).map(|track| pan(&rig, track)));
            for side in [-1.0, 1.0] {
                let out = pans.iter().filter(|pan| side * **pan > 0.4);
                assert_eq!(out.count() as u64, count / 2, "{pans:?}");
            }
        }
    }
}

#[test]
fn toms_that_hear_each_other_are_no_stereo_pair() {
    let [one, other] = [1, 2].map(|seed| {
        noise(80.0..2_000.0, SECONDS, seed)
            .struck(0.5, 0.1)
            .at(-22.0)
    });
    let heard = |own: &Signal, near: &Signal| own.clone().plus(&near.clone().gained(-8.0));
    for rig in both_ways(|| {
        named([
            ("Tom 1", heard(&one, &other)),
            ("Tom 2", heard(&other, &one)),
        ])
    }) {
        assert_eq!(rig.status(0).other_half, None);
        assert!(pan(&rig, 0).abs().max(pan(&rig, 1).abs()) < 0.61);
    }
}

#[test]
fn a_guess_from_a_name_gives_way_to_a_voice_and_nothing_else_does() {
    let voice = || signals::voice(180.0, SECONDS, -30.0);
    let drum = || {
        noise(150.0..8_000.0, SECONDS, 1)
            .struck(0.5, 0.08)
            .at(-22.0)
    };
    for (name, signal, chosen, role) in [
        ("snt-02", voice(), None, Role::LeadVocal),
        ("Taylor", voice(), None, Role::LeadVocal),
        ("snt-02", drum(), None, Role::Snare),
        ("Snare", voice(), None, Role::Snare),
        ("snt-02", voice(), Some(Role::Snare), Role::Snare),
    ] {
        let rig = || {
            Rig::new(Preset::Band, [signal.clone(), bass(SECONDS)]).with(|mixer| {
                let settings = &mut mixer.track_settings_mut()[0];
                settings.role = chosen;
                read_names(&[name])[0].fill(settings);
            })
        };
        for rig in both_ways(rig) {
            assert_eq!(rig.status(0).role, role, "{name}");
        }
    }
}
