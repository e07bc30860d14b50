//! Pre-amps, gates, faders and the master gain.

use mixwright::settings::{Gating, LoudnessWindow, Preset};
use mixwright::units::db_to_gain;
use mixwright::{Activity, CEILING_DB, Role};

use crate::rig::{PRESETS, Rig, assert_near, spread};
use crate::signals::{Signal, noise, noise_at_rate, player, tone};

fn trio(seconds: f32) -> Vec<Signal> {
    vec![
        player(0, seconds, -30.0),
        player(2, seconds, -14.0),
        player(4, seconds, -24.0),
    ]
}

fn with_trio(seconds: f32, fourth: Signal) -> Vec<Signal> {
    [trio(seconds), vec![fourth]].concat()
}

#[test]
fn steady_sources_end_equally_loud_with_the_lead_above_by_its_boost() {
    let tracks = [
        player(3, 13.0, -33.0),
        tone(60.0, 13.0).at(-45.0),
        tone(5_000.0, 13.0).at(-6.0),
        noise(30.0..18_000.0, 13.0, 1).at(-20.0),
        noise(100.0..8_000.0, 13.0, 2).struck(0.5, 0.05).at(-38.0),
    ];
    for window in [LoudnessWindow::Average, LoudnessWindow::Exact] {
        let rig = Rig::new(Preset::Equal, tracks.clone()).with(|mixer| {
            mixer.settings_mut().window = window;
            mixer.settings_mut().lead_boost_db = 4.0;
            mixer.track_settings_mut()[0].lead = true;
        });
        let lufs = rig.played().stem_lufs(10.0..13.0);
        assert!(
            spread(lufs[1..].iter().copied()) < 0.5,
            "{window:?}: {lufs:?}"
        );
        assert_near(lufs[0] - lufs[3], 4.0, 0.2);
    }
}

#[test]
fn mono_dual_mono_one_sided_and_stereo_sources_compare_fairly() {
    let source = |number| player(number, 6.0, -25.0);
    let silence = source(0).resting(0.0..6.0);
    let tracks = [
        source(0),
        source(1).beside(&source(1)),
        source(2).beside(&silence),
        silence.beside(&source(3)),
        source(4).beside(&source(12).gained(-4.0)),
    ];
    let rig = Rig::new(Preset::Equal, tracks)
        .with(|mixer| mixer.settings_mut().stages.pan = false)
        .played();
    assert!(
        spread(rig.stem_lufs(4.0..6.0)) < 0.2,
        "{:?}",
        rig.stem_lufs(4.0..6.0)
    );
    for stem in &rig.stems[..4] {
        assert_near(stem.part(4.0..6.0).pan(), 0.0, 0.01);
    }
}

#[test]
fn a_resting_track_holds_its_gain_and_comes_back_at_its_level() {
    for (preset, spill_db) in PRESETS.into_iter().flat_map(|p| [(p, -200.0), (p, -25.0)]) {
        let resting = player(1, 44.0, -36.0).gained_during(12.0..32.0, spill_db);
        let mut rig = Rig::new(preset, with_trio(44.0, resting));
        let gains_db = (12..=32).map(|time_s| {
            rig.play_until(time_s as f32);
            rig.status(3).gain_db + rig.mixer.status().master_db
        });
        assert!(spread(gains_db) < 0.5, "{preset:?}");
        assert_eq!(rig.status(3).activity, Activity::Resting);
        let rig = rig.played();
        assert_near(rig.gain_db(3, 32.0..33.0), rig.gain_db(3, 40.0..44.0), 0.7);
        assert_near(rig.gain_db(0, 30.0..32.0), rig.gain_db(0, 10.0..12.0), 1.0);
    }
}

#[test]
fn a_late_entry_settles_quickly_and_leaves_the_others_alone() {
    for (preset, lufs) in PRESETS.into_iter().flat_map(|p| [(p, -3.0), (p, -43.0)]) {
        let late = player(1, 30.0, lufs).resting(0.0..12.0);
        let rig = Rig::new(preset, with_trio(30.0, late)).played();
        let settled_db = rig.gain_db(3, 26.0..30.0);
        for time_s in (13..26).map(|time_s| time_s as f32) {
            let error_db = rig.gain_db(3, time_s..time_s + 0.4) - settled_db;
            assert!(
                error_db < 1.5 && (time_s < 17.0 || error_db.abs() < 1.0),
                "{preset:?} {time_s} s: {error_db}"
            );
        }
        for other in 0..3 {
            let gains_db =
                (11..29).map(|time_s| rig.gain_db(other, time_s as f32..time_s as f32 + 1.0));
            assert!(
                spread(gains_db) < 1.5,
                "{preset:?} at {lufs} LUFS moved track {other}"
            );
        }
    }
}

#[test]
fn an_entry_during_a_quiet_verse_does_not_lift_the_band() {
    let verse = |number| player(number, 55.0, -20.0).gained_during(32.0..55.0, -8.0);
    let late = player(4, 55.0, -30.0).resting(0.0..44.0);
    let rig = Rig::new(Preset::Equal, [verse(0), verse(2), late]).played();
    assert_near(rig.gain_db(0, 52.0..55.0), rig.gain_db(0, 42.0..44.0), 0.7);
    assert!(spread(rig.stem_lufs(52.0..55.0)) < 1.0);
}

#[test]
fn when_the_whole_band_drops_so_does_the_mix() {
    for gating in [Gating::Adaptive, Gating::Fixed] {
        let tracks = trio(55.0)
            .into_iter()
            .map(|track| track.gained_during(35.0..55.0, -8.0));
        let rig = Rig::new(Preset::Equal, tracks)
            .with(|mixer| mixer.settings_mut().gating = gating)
            .played();
        for time_s in [36.0, 42.0, 52.0] {
            assert_near(
                rig.mix.lufs(time_s..time_s + 2.0) - rig.mix.lufs(32.0..34.0),
                -8.0,
                0.5,
            );
        }
    }
}

#[test]
fn adaptive_gates_follow_the_band_down_where_fixed_ones_close() {
    let fading = |track: Signal| {
        track
            .gained_during(32.0..52.0, -8.0)
            .gained_during(46.0..52.0, -7.0)
    };
    for (gating, activity) in [
        (Gating::Adaptive, Activity::Playing),
        (Gating::Fixed, Activity::Resting),
    ] {
        let rig = Rig::new(Preset::Equal, trio(52.0).into_iter().map(fading));
        assert_eq!(
            rig.with(|mixer| mixer.settings_mut().gating = gating)
                .played()
                .status(0)
                .activity,
            activity
        );
    }
}

#[test]
fn one_player_who_fades_is_ridden_back_up() {
    let fading = player(1, 55.0, -20.0).gained_during(33.0..55.0, -6.0);
    let rig = Rig::new(Preset::Equal, with_trio(55.0, fading)).played();
    assert!(spread(rig.stem_lufs(51.0..55.0)) < 0.5);
}

#[test]
fn hiss_and_hum_are_not_raised() {
    let hiss = noise(20.0..20_000.0, 20.0, 9).at(-60.0);
    let knocked = hiss.clone().gained_during(3.0..3.05, 30.0);
    for preset in PRESETS {
        for floor in [hiss.clone(), tone(50.0, 20.0).at(-60.0), knocked.clone()] {
            let rig = || {
                Rig::new(preset, with_trio(20.0, floor.clone()))
                    .with(|mixer| mixer.track_settings_mut()[3].lead = true)
            };
            for rig in [rig().played(), rig().surveyed().played()] {
                assert!(
                    rig.mix.lufs(6.0..20.0) - rig.stems[3].lufs(6.0..20.0) > 40.0,
                    "{preset:?}"
                );
                assert_eq!(rig.status(3).activity, Activity::TooQuiet);
            }
        }
    }
}

#[test]
fn a_microphone_that_heard_only_spill_comes_down_when_the_singer_starts() {
    for preset in PRESETS {
        let voice = player(1, 50.0, -15.0).gained_during(0.0..35.0, -35.0);
        let mut rig = Rig::new(preset, with_trio(50.0, voice));
        rig.play_until(35.1);
        assert_eq!(rig.mixer.status().limiter_db, 0.0, "the band was ducked");
        let rig = rig.played();
        assert!(rig.stems[3].part(35.0..36.0).peak() < 3.5 * rig.stems[3].part(46.0..50.0).peak());
        assert_near(rig.gain_db(3, 35.05..35.5), rig.gain_db(3, 46.0..50.0), 1.5);
        assert_near(rig.gain_db(0, 35.5..36.5), rig.gain_db(0, 33.0..35.0), 1.0);
    }
}

#[test]
fn a_dropped_microphone_or_a_howl_does_not_leave_the_track_quiet() {
    for (seconds, db) in [(12.0..12.1, 25.0), (12.0..15.0, 30.0), (0.0..0.1, 25.0)] {
        let end_s = seconds.end;
        let knocked = player(1, 22.0, -30.0).gained_during(seconds, db);
        let rig = Rig::new(Preset::Equal, with_trio(22.0, knocked)).played();
        assert!(
            spread(rig.stem_lufs(end_s + 2.5..end_s + 4.5)) < 1.0,
            "{db} dB until {end_s} s"
        );
    }
}

#[test]
fn slow_hits_over_spill_do_not_pump() {
    let spill = noise(100.0..8_000.0, 20.0, 5).at(-50.0);
    let hits = noise(60.0..4_000.0, 20.0, 6)
        .struck(1.5, 0.04)
        .at(-22.0)
        .delayed(96_000);
    let mut rig = Rig::new(Preset::Equal, with_trio(20.0, hits.plus(&spill)));
    let gains_db = (80..200).map(|tenth| {
        rig.play_until(tenth as f32 * 0.1);
        rig.status(3).gain_db
    });
    assert!(spread(gains_db) < 1.5);
}

#[test]
fn a_second_pass_is_right_from_its_first_sample() {
    for preset in PRESETS {
        let rig = Rig::new(preset, trio(12.0))
            .with(|mixer| mixer.track_settings_mut()[0].role = Some(Role::LeadVocal));
        let rig = rig.surveyed().played();
        for track in 0..3 {
            assert_near(
                rig.gain_db(track, 0.0..0.4),
                rig.gain_db(track, 10.0..10.4),
                0.5,
            );
            assert_near(
                rig.stems[track].part(0.0..0.4).pan(),
                rig.stems[track].part(10.0..10.4).pan(),
                0.03,
            );
        }
    }
}

#[test]
fn gains_are_the_same_at_any_sample_rate() {
    let gains_db = |rate_hz: f32| {
        let band = |hz, seed| noise_at_rate(rate_hz, hz, 8.0, seed);
        let tracks = [
            band(40.0..200.0, 1).gained(-6.0),
            band(200.0..3_000.0, 2).shaped(|time_s| 1.0 + 0.6 * time_s.sin()),
            band(100.0..3_500.0, 3).struck(0.37, 0.05).gained(12.0),
        ];
        let rig = Rig::new(Preset::Equal, tracks).played();
        [0, 1, 2].map(|track| rig.gain_db(track, 6.0..8.0))
    };
    let reference = gains_db(48_000.0);
    for (rate_hz, tolerance_db) in [
        (8_000.0, 0.6),
        (44_100.0, 0.1),
        (96_000.0, 0.1),
        (192_000.0, 0.1),
        (384_000.0, 0.1),
    ] {
        for (gain_db, expected_db) in gains_db(rate_hz).into_iter().zip(reference) {
            assert_near(gain_db, expected_db, tolerance_db);
        }
    }
}

#[test]
fn a_big_band_gets_headroom_and_the_stems_sum_to_the_mix() {
    let tracks = (0..20).map(|number| player(number, 8.0, -10.0).struck(0.25, 0.08));
    let mut rig =
        Rig::new(Preset::Equal, tracks).with(|mixer| mixer.settings_mut().output_db = 0.0);
    rig.play_until(7.0);
    assert!(rig.mixer.status().limiter_db < 0.5);
    let rig = rig.played();
    assert!(rig.mix.peak() <= db_to_gain(CEILING_DB));
    let rest = rig
        .stems
        .iter()
        .fold(rig.mix.clone().shaped(|_| -1.0), Signal::plus);
    assert!(rest.peak() < 1e-6);
}
