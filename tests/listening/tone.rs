//! Faults of tone are corrected, character is left, and the user's own bands do as they say.

use mixwright::Role;
use mixwright::settings::Preset;

use crate::rig::{Rig, assert_near};
use crate::signals::{RATE_HZ, Signal, noise, player};

const SECONDS: f32 = 12.0;
const ROLES: [Role; 4] = [Role::LeadVocal, Role::Drums, Role::Bass, Role::Guitar];
/// Each role's octaves from 31 Hz up, roughly as finished songs have them.
const SPECTRA_DB: [[f32; 10]; 4] = [
    [
        -31.0, -25.0, -16.0, -8.0, -5.0, -6.0, -9.0, -13.0, -17.0, -26.0,
    ],
    [
        -12.0, -6.0, -5.0, -8.0, -13.0, -16.0, -17.0, -15.0, -15.0, -21.0,
    ],
    [
        -13.0, -6.0, -3.0, -9.0, -20.0, -26.0, -27.0, -33.0, -48.0, -52.0,
    ],
    [
        -21.0, -17.0, -11.0, -6.0, -6.0, -8.0, -8.0, -12.0, -25.0, -34.0,
    ],
];

fn part(index: usize, colour_db: impl Fn(f32) -> f32) -> Signal {
    let octave = |hz: f32| ((hz / 31.25).log2().round().max(0.0) as usize).min(9);
    let sound = noise(22.0..20_000.0, SECONDS, index as u64)
        .coloured(|hz| SPECTRA_DB[index][octave(hz)] + colour_db(hz));
    sound.struck(0.37 + 0.05 * index as f32, 0.2).at(-25.0)
}

fn hump_db(centre_hz: f32) -> impl Fn(f32) -> f32 + Copy {
    move |hz| 12.0 * (-0.6 * (hz / centre_hz).log2().powi(2)).exp()
}

fn dull_db(hz: f32) -> f32 {
    -4.0 * (hz / 500.0).log2().max(0.0)
}

fn mixed(tracks: impl IntoIterator<Item = Signal>) -> Rig {
    Rig::new(Preset::Band, tracks)
        .cast(&ROLES)
        .surveyed()
        .played()
}

fn tone_db(rig: &Rig, track: usize, hz: f32) -> f32 {
    rig.status(track)
        .eq
        .bands
        .iter()
        .map(|band| band.response_db(hz, RATE_HZ))
        .sum()
}

#[test]
fn a_good_recording_is_left_alone_and_a_colouring_is_halved() {
    let good = mixed((0..4).map(|index| part(index, |_| 0.0)));
    assert!((0..4).all(|track| {
        good.status(track)
            .eq
            .bands
            .iter()
            .all(|band| band.gain_db == 0.0)
    }));
    let colours = [
        (&dull_db as &dyn Fn(f32) -> f32, 250.0, 4e3),
        (&hump_db(200.0), 200.0, 2e3),
        (&hump_db(3e3), 3e3, 250.0),
    ];
    for (colour_db, high_hz, low_hz) in colours {
        let tilt_db = |rig: &Rig| {
            rig.mix.band_db(0.7 * high_hz..1.4 * high_hz)
                - rig.mix.band_db(0.7 * low_hz..1.4 * low_hz)
        };
        let left_db = tilt_db(&mixed((0..4).map(|index| part(index, colour_db)))) - tilt_db(&good);
        assert!((0.0..5.5).contains(&left_db), "{high_hz} Hz: {left_db}");
    }
}

#[test]
fn a_fault_is_corrected_on_the_track_that_has_it() {
    let rig = mixed(
        (0..4).map(|index| part(index, |hz| f32::from(index == 0) * 1.3 * hump_db(200.0)(hz))),
    );
    assert!(
        tone_db(&rig, 0, 200.0) < -4.0 && (1..4).all(|track| tone_db(&rig, track, 200.0) > -2.0)
    );
}

#[test]
fn a_lone_instrument_keeps_its_character() {
    let rig = Rig::new(Preset::Band, [part(3, dull_db)])
        .cast(&[Role::Guitar])
        .surveyed()
        .played();
    assert_eq!(tone_db(&rig, 0, 4e3), 0.0);
}

#[test]
fn an_octave_of_noise_or_spill_is_not_boosted() {
    let band = |extra: Option<Signal>| {
        let voice = part(0, |hz| {
            if extra.is_some() && hz > 5e3 {
                -100.0
            } else {
                dull_db(hz)
            }
        })
        .resting(4.0..7.0);
        let voice = extra.iter().fold(voice, Signal::plus);
        mixed(
            [voice]
                .into_iter()
                .chain((1..4).map(|index| part(index, dull_db))),
        )
    };
    assert!(tone_db(&band(None), 0, 9e3) > 5.0);
    let hiss = noise(5_600.0..20_000.0, SECONDS, 9).at(-55.0);
    for extra in [hiss.clone(), hiss.struck(0.21, 0.05).at(-55.0)] {
        let boost_db = tone_db(&band(Some(extra)), 0, 9e3);
        assert!(boost_db < 1.5, "{boost_db}");
    }
}

#[test]
fn live_it_comes_in_slowly_to_the_same_place() {
    let band = || (0..4).map(|index| part(index, hump_db(200.0)));
    let mut rig = Rig::new(Preset::Band, band()).cast(&ROLES);
    rig.play_until(5.0);
    assert_eq!(tone_db(&rig, 3, 200.0), 0.0);
    assert_near(
        tone_db(&rig.played(), 3, 200.0),
        tone_db(&mixed(band()), 3, 200.0),
        1.0,
    );
}

#[test]
fn masking_makes_one_broad_dip() {
    let rig = mixed([
        player(3, SECONDS, -25.0),
        part(1, |_| 0.0),
        part(2, |_| 0.0),
        part(3, |_| 0.0),
    ]);
    let cuts = Vec::from_iter(
        rig.status(3)
            .eq
            .cuts
            .into_iter()
            .filter(|cut| cut.gain_db < 0.0),
    );
    assert!(
        matches!(cuts[..], [cut] if cut.q < 1.0 && cut.gain_db > -3.3),
        "{cuts:?}"
    );
}

#[test]
fn the_users_own_bands_replace_the_automatic_ones_and_keep_the_level() {
    let plain = mixed((0..4).map(|index| part(index, dull_db)));
    let rig = Rig::new(Preset::Band, plain.tracks.clone())
        .cast(&ROLES)
        .with(|mixer| {
            let track = &mut mixer.track_settings_mut()[3];
            (track.stages.compress, track.level_lu) = (false, Some(plain.status(3).level_lu));
            let own = &mut track.eq;
            (own.high_pass_hz, own.low_db, own.low_hz) = (Some(0.0), Some(-4.0), 80.0);
            (own.mid_db, own.mid_hz, own.mid_q) = (Some(9.0), 1_000.0, 4.0);
            (own.high_db, own.high_hz) = (Some(6.0), 8_000.0);
        });
    let rig = rig.surveyed().played();
    let (input, output) = (rig.tracks[3].part(8.0..12.0), rig.stems[3].part(8.0..12.0));
    let gain_db =
        |hz: f32| output.band_db(0.98 * hz..1.02 * hz) - input.band_db(0.98 * hz..1.02 * hz);
    let flat_db = gain_db(400.0) - rig.status(3).eq.response_db(400.0, RATE_HZ);
    for (hz, expected_db) in [
        (80.0, -2.0),
        (1e3, 9.0),
        (2.5e3, 0.4),
        (8e3, 3.0),
        (18e3, 5.9),
    ] {
        assert_near(gain_db(hz) - flat_db, expected_db, 0.4);
        assert_near(rig.status(3).eq.response_db(hz, RATE_HZ), expected_db, 0.4);
    }
    assert_near(
        rig.stems[3].lufs(0.0..12.0),
        plain.stems[3].lufs(0.0..12.0),
        0.7,
    );
}
