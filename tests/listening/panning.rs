//! Positions, measured from the direct outs.

use mixwright::Role;
use mixwright::settings::Preset;

use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, balance, noise, player};

fn around(centre_hz: f32, seconds: f32) -> Signal {
    noise(centre_hz / 1.2..centre_hz * 1.2, seconds, centre_hz as u64).at(-25.0)
}

fn pans(rig: &Rig, from_s: f32) -> Vec<f32> {
    rig.stems
        .iter()
        .map(|stem| stem.part(from_s..from_s + 2.0).pan())
        .collect()
}

#[track_caller]
fn assert_balanced(mix: &Signal) {
    let edges_hz = [20.0, 180.0, 700.0, 1_400.0, 5_600.0, 20_000.0];
    for edges in edges_hz.windows(2) {
        let [left, right] = [0, 1].map(|side| mix.band_power(side, edges[0]..edges[1]));
        assert_near(balance(left, right), 0.5, 0.05);
    }
    let tenths = (0..20).map(|tenth| mix.frames(tenth as f32 * 0.1..(tenth + 1) as f32 * 0.1));
    let peak = |side: &[f32]| side.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let [left, right] = [0, 1].map(|side| {
        tenths
            .clone()
            .map(|frames| peak(&mix.channels[side][frames]))
            .sum::<f32>()
    });
    assert_near(balance(left * left, right * right), 0.5, 0.05);
}

#[test]
fn higher_is_wider_neighbours_face_each_other_and_bass_and_lead_are_central() {
    for centres_hz in [
        &[
            90.0, 2_000.0, 4_800.0, 300.0, 9_600.0, 1_200.0, 600.0, 2_400.0,
        ][..],
        &[60.0, 900.0, 500.0, 8_000.0, 2_000.0],
        &[150.0, 3_000.0, 400.0, 700.0, 1_300.0, 5_000.0, 11_000.0],
    ] {
        let rig = || {
            let tracks = centres_hz.iter().map(|hz| around(*hz, 16.0));
            Rig::new(Preset::Equal, tracks).with(|mixer| mixer.track_settings_mut()[1].lead = true)
        };
        for rig in [rig().played(), rig().surveyed().played()] {
            let pans = pans(&rig, 14.0);
            assert!(pans[0].abs() < 0.01 && pans[1].abs() < 0.01, "{pans:?}");
            let mut rising: Vec<_> = centres_hz.iter().zip(&pans).skip(2).collect();
            rising.sort_by(|a, b| a.0.total_cmp(b.0));
            for pair in rising.windows(2) {
                let (lower, higher) = (pair[0].1, pair[1].1);
                assert!(
                    higher.abs() > lower.abs() && higher * lower < 0.0,
                    "{rising:?}"
                );
            }
            assert!(rising.last().unwrap().1.abs() > 0.4, "{rising:?}");
        }
    }
}

#[test]
fn an_odd_number_of_alike_tracks_ends_in_balance() {
    for count in [1, 3, 5] {
        let tracks = (0..count).map(|seed| noise(40.0..16_000.0, 16.0, seed).at(-20.0));
        let rig = Rig::new(Preset::Equal, tracks).played();

        assert_balanced(&rig.mix.part(14.0..16.0));
        assert!(count == 1 || spread(pans(&rig, 14.0)) > 0.8);
    }
}

#[test]
fn free_tracks_make_up_for_those_that_the_user_put_on_one_side() {
    let tracks = (0..6).map(|seed| noise(40.0..16_000.0, 16.0, seed).at(-20.0));
    let rig = Rig::new(Preset::Equal, tracks).with(|mixer| {
        mixer.track_settings_mut()[..3]
            .iter_mut()
            .for_each(|track| track.pan = Some(-0.7));
    });
    let rig = rig.played();
    assert_balanced(&rig.mix.part(14.0..16.0));
    pans(&rig, 14.0)[..3]
        .iter()
        .for_each(|pan| assert_near(*pan, -0.7, 0.001));
}

#[test]
fn positions_settle_and_never_cross_the_centre() {
    let mut tracks: Vec<_> = (0..5).map(|number| player(number, 40.0, -22.0)).collect();
    tracks[2] = tracks[2].clone().resting(20.0..30.0);
    tracks[1] = player(1, 40.0, -35.0).gained_during(15.0..40.0, 20.0);
    let mut rig = Rig::new(Preset::Equal, tracks);
    let path: Vec<Vec<f32>> = (1..400)
        .map(|tenth| {
            rig.play_until(tenth as f32 * 0.1);
            rig.mixer.track_statuses().map(|track| track.pan).collect()
        })
        .collect();
    for track in 0..5 {
        let last = path[398][track];
        assert!(path.iter().all(|pans| pans[track] * last >= 0.0));
        assert!(spread(path[100..].iter().map(|pans| pans[track])) < 0.1);
    }
}

#[test]
fn the_width_scales_the_field() {
    let widest = |width| {
        let tracks = [500.0, 600.0, 6_000.0, 6_500.0].map(|hz| around(hz, 8.0));
        let rig =
            Rig::new(Preset::Equal, tracks).with(|mixer| mixer.settings_mut().width = Some(width));
        pans(&rig.played(), 6.0)
            .into_iter()
            .fold(0.0, |widest, pan| pan.abs().max(widest))
    };
    for width in [0.0, 0.4, 1.0] {
        assert_near(widest(width), width, 0.06);
    }
}

#[test]
fn a_stereo_source_keeps_its_image_and_polarity() {
    let (left, right) = (around(3_000.0, 8.0), around(5_000.0, 8.0));
    let rig = Rig::new(Preset::Equal, [left.beside(&right), around(800.0, 8.0)]).played();
    for side in 0..2 {
        let (input, output) = (
            &rig.tracks[0].channels[side][300_000..],
            &rig.stems[0].channels[side][300_000..],
        );
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        assert!(dot(input, output) / (dot(input, input) * dot(output, output)).sqrt() > 0.999);
    }
    assert_near(rig.stems[0].part(6.0..8.0).pan(), 0.0, 0.3);
}

#[test]
fn roles_keep_the_backbone_central_and_spread_the_rest() {
    let roles = [
        Role::LeadVocal,
        Role::Bass,
        Role::Kick,
        Role::Snare,
        Role::Guitar,
        Role::Guitar,
    ];
    let rig = Rig::new(
        Preset::Band,
        (0..6).map(|seed| noise(200.0..4_000.0, 8.0, seed).at(-20.0)),
    )
    .with(|mixer| {
        mixer
            .track_settings_mut()
            .iter_mut()
            .zip(roles)
            .for_each(|(track, role)| track.role = Some(role));
    });
    let pans = pans(&rig.played(), 6.0);
    assert!(pans[..4].iter().all(|pan| pan.abs() < 0.001), "{pans:?}");
    assert!(pans[4] * pans[5] < -0.16, "{pans:?}");
}
