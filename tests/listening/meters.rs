//! The engine's own meters, against the `ebur128` crate.

use mixwright::settings::Preset;

use crate::rig::{Rig, assert_near};
use crate::signals::{noise_at_rate, tone_at_rate};

#[test]
fn loudness_agrees_with_ebur128_at_every_rate() {
    for rate_hz in [44_100.0, 48_000.0, 88_200.0, 96_000.0, 192_000.0] {
        let mut tracks = [25.0, 100.0, 997.0, 2_500.0, 15_000.0]
            .map(|hz| tone_at_rate(rate_hz, hz, 4.0).gained(-20.0))
            .to_vec();
        let noise = |seed| noise_at_rate(rate_hz, 20.0..20_000.0, 4.0, seed);
        tracks.push(noise(1).struck(0.3, 0.1).beside(&noise(2)));
        let rig = Rig::new(Preset::Equal, tracks).played();
        for (track, status) in rig.tracks.iter().zip(rig.mixer.track_statuses()) {
            assert_near(status.short_term_lufs, track.lufs(1.0..4.0), 0.06);
            assert_near(status.usual_lufs, track.lufs(0.0..4.0), 0.06);
        }
        assert_near(rig.status(5).input_lufs, rig.tracks[5].lufs(3.6..4.0), 0.06);
        assert_near(rig.status(5).output_lufs, rig.stems[5].lufs(3.6..4.0), 0.5);
        assert_near(
            rig.mixer.status().short_term_lufs,
            rig.mix.lufs(1.0..4.0),
            0.06,
        );
    }
}

#[test]
fn the_centroid_is_where_the_sound_is() {
    for rate_hz in [44_100.0, 192_000.0] {
        let centres_hz = [80.0, 440.0, 3_000.0, 12_000.0];
        let rig = Rig::new(
            Preset::Equal,
            centres_hz.map(|hz| tone_at_rate(rate_hz, hz, 1.0).gained(-20.0)),
        )
        .played();
        for (hz, status) in centres_hz.into_iter().zip(rig.mixer.track_statuses()) {
            assert_near(status.centroid_hz / hz, 1.0, 0.01);
        }
    }
}

#[test]
fn a_clipping_input_is_flagged() {
    let rig = Rig::new(
        Preset::Equal,
        [0.0, -1.0].map(|db| tone_at_rate(48_000.0, 1_000.0, 1.0).gained(db)),
    )
    .played();
    assert!(rig.status(0).clipping && !rig.status(1).clipping);
}
