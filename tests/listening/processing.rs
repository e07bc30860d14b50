//! Compression and EQ, and the balance after them.

use mixwright::Role;
use mixwright::settings::{Learning, Preset, Stages};
use mixwright::units::{db_to_gain, power_to_db};

use crate::rig::{Rig, assert_near, spread};
use crate::signals::{RATE_HZ, Signal, noise, player};

/// A voice, and a strummed guitar that lives lower but reaches into the voice's range.
fn voice_and_guitar(seconds: f32) -> Rig {
    let guitar = noise(150.0..700.0, seconds, 1).plus(&noise(30.0..12_000.0, seconds, 2));
    Rig::new(
        Preset::Band,
        [
            noise(750.0..2_800.0, seconds, 3).at(-30.0),
            guitar.struck(0.25, 0.25).at(-20.0),
        ],
    )
    .with(|mixer| {
        mixer.settings_mut().eq_amount = 1.0;
        mixer.track_settings_mut()[0].role = Some(Role::LeadVocal);
        mixer.track_settings_mut()[1].role = Some(Role::Guitar);
    })
}

fn deepest_cut_db(rig: &Rig, track: usize) -> f32 {
    rig.status(track)
        .eq
        .cuts
        .iter()
        .map(|cut| cut.gain_db)
        .fold(0.0, f32::min)
}

#[test]
fn compression_narrows_the_widest_range_and_keeps_the_level() {
    let swelling = |number, depth_db: f32| {
        player(number, 60.0, -25.0).shaped(|time_s| db_to_gain(depth_db * (0.9 * time_s).sin()))
    };
    let tracks = [
        swelling(0, 6.0),
        swelling(2, 0.0),
        swelling(4, 0.0),
        swelling(5, 0.0),
    ];
    let [plain, compressed] = [false, true].map(|compress| {
        let rig = Rig::new(Preset::Band, tracks.clone());
        rig.with(|mixer| mixer.settings_mut().stages.compress = compress)
            .played()
    });
    let ranges = |rig: &Rig| {
        spread(
            rig.stems
                .iter()
                .map(|stem| stem.part(20.0..60.0).loudness_range_lu()),
        )
    };
    assert_near(ranges(&plain) - ranges(&compressed), 3.0, 1.0);
    for (before, after) in plain
        .stem_lufs(20.0..60.0)
        .into_iter()
        .zip(compressed.stem_lufs(20.0..60.0))
    {
        assert_near(after, before, 0.5);
    }
    assert!(
        compressed.status(0).compressor.ratio > 1.3 && compressed.status(2).compressor.ratio < 1.1
    );
}

#[test]
fn the_measured_response_is_the_reported_one() {
    let mut rig = voice_and_guitar(12.0).with(|mixer| mixer.settings_mut().stages.compress = false);
    rig.play_until(8.0);
    rig.mixer.settings_mut().learning = Learning::Freeze;
    let rig = rig.played();
    let status = rig.status(1);
    assert!(
        deepest_cut_db(&rig, 1) < -2.0 && status.eq.high_pass_hz.is_some(),
        "{status:?}"
    );
    let (input, output) = (
        rig.tracks[1].part(10.0..12.0),
        rig.stems[1].part(10.0..12.0),
    );
    let flat_db = status.gain_db + status.makeup_db + rig.mixer.status().master_db;
    for hz in (0..26).map(|third| 32.0 * (third as f32 / 3.0).exp2()) {
        let power = |signal: &Signal, side| signal.band_power(side, 0.98 * hz..1.02 * hz);
        let measured_db = power_to_db((power(&output, 0) + power(&output, 1)) / power(&input, 0));
        assert_near(
            measured_db - flat_db,
            status.eq.response_db(hz, RATE_HZ),
            0.2,
        );
    }
}

#[test]
fn the_lower_priority_gives_way_and_keeps_its_level() {
    let rig = voice_and_guitar(14.0).played();
    assert!(deepest_cut_db(&rig, 0) == 0.0 && (-6.0..-2.0).contains(&deepest_cut_db(&rig, 1)));
    let flat = voice_and_guitar(14.0)
        .with(|mixer| mixer.settings_mut().stages.eq = false)
        .played();
    assert_near(
        rig.stems[1].lufs(10.0..14.0),
        flat.stems[1].lufs(10.0..14.0),
        0.3,
    );

    let overruled =
        voice_and_guitar(14.0).with(|mixer| mixer.track_settings_mut()[1].priority = Some(20));
    assert_eq!(deepest_cut_db(&overruled.played(), 1), 0.0);
}

#[test]
fn tracks_that_do_not_overlap_are_not_cut() {
    let tracks =
        [50.0..140.0, 400.0..900.0, 4_000.0..9_000.0].map(|hz| noise(hz, 8.0, 1).at(-20.0));
    let rig = Rig::new(Preset::Band, tracks)
        .with(|mixer| mixer.settings_mut().eq_amount = 1.0)
        .played();
    assert!((0..3).all(|track| deepest_cut_db(&rig, track) == 0.0));
}

#[test]
fn there_is_no_latency_with_every_stage_at_work() {
    let mut rig = voice_and_guitar(8.0);
    for track in &mut rig.tracks {
        *track = track.clone().resting(5.0..8.0);
    }
    rig.tracks[1].channels[0][360_007] = 0.1;
    let rig = rig.played();
    let response = &rig.mix.channels[0][360_000..360_100];
    assert!(response[..7].iter().all(|sample| *sample == 0.0));
    assert!(
        response[8..]
            .iter()
            .all(|sample| sample.abs() < response[7])
    );
}

#[test]
fn with_every_stage_off_the_tracks_are_only_summed() {
    let tracks =
        [0, 1].map(|number| player(number, 3.0, -30.0).beside(&player(number + 8, 3.0, -30.0)));
    let rig = Rig::new(Preset::Band, tracks.clone()).with(|mixer| {
        mixer.settings_mut().stages = Stages::all(false);
        mixer.settings_mut().auto_master = false;
    });
    assert!(
        rig.played()
            .mix
            .shaped(|_| -1.0)
            .plus(&tracks[0])
            .plus(&tracks[1])
            .peak()
            < 1e-7
    );
}
