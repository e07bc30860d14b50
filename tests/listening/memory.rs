//! What was learned survives being stored, and can be frozen or forgotten.

use mixwright::settings::{Learning, LoudnessModel, Preset};
use mixwright::units::db_to_gain;
use mixwright::{CEILING_DB, Memory};
use serde_json::Value;

use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, noise_at_rate};

fn band(rate_hz: f32, seconds: f32) -> Vec<Signal> {
    let part = |hz, seed| noise_at_rate(rate_hz, hz, seconds, seed);
    vec![
        part(40.0..250.0, 1).at(-40.0),
        part(200.0..3_000.0, 2).at(-15.0),
        part(200.0..3_000.0, 2).at(-35.0).shaped(|_| -1.0),
        part(500.0..6_000.0, 3).at(-30.0),
        part(50.0..12_000.0, 4).struck(0.25, 0.04).at(-25.0),
    ]
}

fn stored(rig: &Rig) -> Value {
    let mut memory = Memory::new(rig.tracks.len());
    rig.mixer.remember(&mut memory);
    serde_json::to_value(&memory).unwrap()
}

fn reopened(stored: &Value, tracks: Vec<Signal>, learning: Learning) -> Rig {
    Rig::new(Preset::Band, tracks).with(|mixer| {
        mixer.recall(&serde_json::from_value(stored.clone()).unwrap());
        mixer.settings_mut().learning = learning;
    })
}

#[test]
fn a_reopened_mix_is_right_from_its_first_block_at_any_rate() {
    let first = Rig::new(Preset::Band, band(48_000.0, 16.0)).played();
    for rate_hz in [48_000.0, 44_100.0] {
        let mut second = reopened(&stored(&first), band(rate_hz, 6.0), Learning::Ride);
        second.play_block(1);
        for (before, after) in first
            .mixer
            .track_statuses()
            .zip(second.mixer.track_statuses())
        {
            assert_near(
                after.gain_db + after.makeup_db,
                before.gain_db + before.makeup_db,
                0.1,
            );
            assert_near(after.pan, before.pan, 0.02);
            assert_eq!((after.role, after.inverted), (before.role, before.inverted));
        }
        let second = second.played();
        for track in 0..5 {
            assert_near(
                second.gain_db(track, 0.0..2.0),
                first.gain_db(track, 14.0..16.0),
                0.3,
            );
            assert_near(
                second.gain_db(track, 4.0..6.0),
                first.gain_db(track, 14.0..16.0),
                0.3,
            );
        }
    }
}

#[test]
fn a_frozen_mix_holds_still_and_is_the_same_every_time() {
    let memory = stored(&Rig::new(Preset::Band, band(48_000.0, 8.0)).played());
    let mut tracks = band(48_000.0, 6.0);
    tracks[3] = tracks[3].clone().gained_during(2.0..6.0, -9.0);
    let mut first = reopened(&memory, tracks.clone(), Learning::Freeze);
    let gains_db = (1..=6).map(|time_s| {
        first.play_until(time_s as f32);
        first.status(3).gain_db
    });
    assert_eq!(spread(gains_db), 0.0);
    assert!(stored(&first) == memory);

    let mut again = Rig::new(Preset::Band, tracks);
    std::mem::swap(&mut again.mixer, &mut first.mixer);
    again.mixer.rewind();
    assert!(again.played().mix == first.mix);
}

#[test]
fn a_mix_frozen_under_hearing_reopens_as_loud_at_any_full_scale_level() {
    let hear = |mixer: &mut mixwright::Mixer| {
        mixer.settings_mut().loudness = LoudnessModel::Hearing;
        mixer.settings_mut().full_scale_spl_db = 90.0;
    };
    let first = Rig::new(Preset::Band, band(48_000.0, 6.0))
        .with(hear)
        .played();
    let second = reopened(&stored(&first), band(48_000.0, 1.0), Learning::Freeze);
    let second = second.with(hear).played();
    for track in 0..5 {
        assert_near(
            second.status(track).gain_db,
            first.status(track).gain_db,
            0.3,
        );
    }
}

#[test]
fn a_forgotten_track_is_learned_again() {
    let mut tracks = band(48_000.0, 12.0);
    tracks[3] = tracks[3].clone().gained_during(5.0..12.0, -18.0);
    let mut rig = Rig::new(Preset::Equal, tracks);
    rig.play_until(8.0);
    rig.mixer.forget_track(3);
    let rig = rig.played();
    assert!(spread(rig.stem_lufs(6.0..8.0)) > 15.0 && spread(rig.stem_lufs(10.0..12.0)) < 1.0);
}

#[test]
fn a_sound_check_goes_on_learning_where_a_ride_holds() {
    let preamp_db = |learning| {
        let track = noise_at_rate(48_000.0, 200.0..2_000.0, 70.0, 1)
            .at(-30.0)
            .gained_during(35.0..70.0, 6.0);
        let rig =
            Rig::new(Preset::Equal, [track]).with(|mixer| mixer.settings_mut().learning = learning);
        rig.played().status(0).preamp_db
    };
    assert_near(preamp_db(Learning::Ride), 12.0, 0.2);
    assert_near(preamp_db(Learning::SoundCheck), 8.0, 0.2);
}

fn damage(value: &mut Value, random: &mut fastrand::Rng) {
    match value {
        Value::Number(number) if number.is_f64() && random.u8(0..4) == 0 => {
            *value = (random.f64() - 0.4)
                .signum()
                .mul_add(10f64.powi(random.i32(-40..38)), 0.0)
                .into();
        }
        Value::Number(number) if number.is_u64() => *value = random.u8(..).into(),
        Value::Bool(flag) => *flag ^= random.u8(0..4) == 0,
        Value::Array(values) => values.iter_mut().for_each(|value| damage(value, random)),
        Value::Object(fields) => fields.values_mut().for_each(|value| damage(value, random)),
        _ => {}
    }
}

#[test]
fn a_damaged_memory_is_harmless() {
    let tracks = band(16_000.0 * 2.0, 5.0);
    let memory = stored(&Rig::new(Preset::Band, tracks.clone()).played());
    for seed in 0..60 {
        let mut damaged = memory.clone();
        damage(&mut damaged, &mut fastrand::Rng::with_seed(seed));
        let rig = reopened(&damaged, tracks.clone(), Learning::Ride).played();
        assert!(rig.mix.peak() <= db_to_gain(CEILING_DB), "seed {seed}");
        assert!(
            serde_json::from_value::<Memory>(stored(&rig)).is_ok(),
            "seed {seed}"
        );
    }
}
