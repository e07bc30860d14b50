//! Input that no mixer should be given.

use mixwright::settings::{Preset, Relation};
use mixwright::units::db_to_gain;
use mixwright::{CEILING_DB, Channels, Input, Mixer, Output, SetupError};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::rig::{PRESETS, Rig, assert_near};
use crate::signals::player;

#[test]
fn bad_samples_spare_the_other_tracks_and_their_own_recovers_at_once() {
    let tracks: Vec<_> = (0..3).map(|number| player(number, 10.0, -30.0)).collect();
    for preset in PRESETS {
        let clean = Rig::new(preset, tracks.clone()).played();
        let garbage = |frame: usize| f32::from_bits(fastrand::Rng::with_seed(frame as u64).u32(..));
        let faults: [fn(usize) -> f32; 5] = [
            |_| f32::NAN,
            |_| f32::NEG_INFINITY,
            |_| 1e30,
            |_| 500.0,
            garbage,
        ];
        for (fault, length) in faults
            .into_iter()
            .flat_map(|fault| [(fault, 3), (fault, 48_000)])
        {
            let mut rig = Rig::new(preset, tracks.clone());
            (288_000 - length..288_000)
                .for_each(|frame| rig.tracks[1].channels[0][frame] = fault(frame));
            rig.play_until(6.5);
            assert!(rig.status(1).faulty && !rig.status(0).faulty);
            let rig = rig.played();
            assert!(rig.mix.peak() < 0.9);
            for other in [0, 2] {
                assert_near(
                    rig.stems[other].lufs(5.0..7.0),
                    clean.stems[other].lufs(5.0..7.0),
                    0.2,
                );
            }
            assert_near(
                rig.stems[1].lufs(6.1..7.0),
                clean.stems[1].lufs(6.1..7.0),
                0.3,
            );
        }
    }
}

#[test]
fn a_long_chain_of_extreme_relations_stays_finite() {
    let rig = Rig::new(
        Preset::Equal,
        (0..16).map(|number| player(number, 1.0, -20.0)),
    )
    .with(|mixer| {
        for (track, settings) in mixer.track_settings_mut()[1..].iter_mut().enumerate() {
            settings.relation = Some(Relation {
                track,
                offset_lu: 60.0,
            });
        }
    });
    assert!(rig.played().mix.peak() <= db_to_gain(CEILING_DB));
}

#[test]
fn silence_in_gives_silence_out() {
    for preset in PRESETS.into_iter().chain([Preset::Speech]) {
        let rig = Rig::new(
            preset,
            [player(0, 9.0, -30.0).resting(0.0..2.0).resting(6.0..9.0)],
        )
        .played();
        assert_eq!(rig.mix.part(0.0..2.0).peak(), 0.0);
        assert_eq!(rig.mix.part(8.0..9.0).peak(), 0.0);
    }
}

#[test]
fn missing_and_short_buffers_are_silence() {
    let mut mixer = Mixer::new(48_000.0, &[Channels::Stereo; 3]).unwrap();
    let (mut left, mut right, mut short) = ([9.0; 100], [9.0; 100], [9.0; 30]);
    let inputs = [Input::default(), Input::stereo(&[0.1; 50], &[0.1; 500])];
    let mut direct = [Output::default(), Output::new(&mut short, &mut [])];
    mixer.process(&inputs, Output::new(&mut left, &mut right), &mut direct);
    assert!(left[49] > 0.0 && left[50..] == [0.0; 50] && right[99] > 0.0);
    assert_eq!(short, left[..30]);

    let mut empty = Mixer::new(48_000.0, &[]).unwrap();
    let (mut left, mut right) = ([9.0; 9_600], [9.0; 9_600]);
    empty.process(&inputs, Output::new(&mut left, &mut right), &mut []);
    assert_eq!((left, right), ([0.0; 9_600], [0.0; 9_600]));
}

#[test]
fn an_impossible_sample_rate_is_refused() {
    for rate_hz in [0.0, 7_999.0, 400_000.0, f32::NAN] {
        assert!(matches!(
            Mixer::new(rate_hz, &[]),
            Err(SetupError::SampleRate(_))
        ));
    }
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_input_or_setting_breaks_the_ceiling(
        jumps_db in prop::collection::vec(-90.0f32..70.0, 12),
        numbers in prop::collection::vec(prop_oneof![prop::num::f32::ANY, -80.0f32..80.0], 12),
        other in 0usize..5,
    ) {
        let tracks = jumps_db.chunks(4).zip(0..).map(|(jumps_db, number)| {
            player(number, 4.0, -30.0).shaped(|time_s| db_to_gain(jumps_db[time_s as usize]))
        });
        let mut rig = Rig::new(Preset::Band, tracks);
        rig.play_until(1.5);
        let mix = rig.mixer.settings_mut();
        (mix.lead_boost_db, mix.speed, mix.output_db) = (numbers[0], numbers[1], numbers[2]);
        (mix.width, mix.compression_amount, mix.eq_amount) = (Some(numbers[3]), numbers[4], numbers[5]);
        let [first, second, third] = rig.mixer.track_settings_mut() else { unreachable!() };
        (first.lead, first.offset_db, first.pan) = (true, numbers[6], Some(numbers[7]));
        (second.min_gain_db, second.max_gain_db) = (Some(numbers[8]), Some(numbers[9]));
        third.relation = Some(Relation { track: other, offset_lu: numbers[10] });
        third.level_lu = Some(numbers[11]);
        let rig = rig.played();
        prop_assert!(rig.mix.peak() <= db_to_gain(CEILING_DB));
        prop_assert!(rig.stems.iter().all(|stem| stem.peak().is_finite()));
    }
}
