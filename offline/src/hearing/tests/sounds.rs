//! Tones and noises, including the two checks of Ward, Reiss and Athwal (2012).

use std::f64::consts::TAU;

use mixwright::hearing::{Listening, Resolution};
use mixwright::units::{db_to_gain, gain_to_db};

use super::studio::{Session, phons, spread};
use crate::SILENTLY;
use crate::hearing::{Averaging, Balancing, HeardTrack, MixLevel, Rides, analyze};

const RATE_HZ: u32 = 16_000;
const OFF: f32 = -200.0;

/// Tones at random phases that share a level in dB SPL at each ear, given for each second.
fn sound(frequencies_hz: &[u32], levels_db: &[f32]) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut second = vec![0.0; RATE_HZ as usize];
    for &hz in frequencies_hz {
        let (phase, step) = (TAU * random.f64(), TAU * f64::from(hz) / f64::from(RATE_HZ));
        for (frame, sample) in second.iter_mut().enumerate() {
            *sample += (phase + step * frame as f64).sin() as f32;
        }
    }
    // A track in the centre reaches each ear 3 dB down.
    let unit = (2.0 / frequencies_hz.len() as f32).sqrt()
        * db_to_gain(-Listening::default().full_scale_spl_db);
    // Levels glide, since a click would be heard in every channel.
    let mut gain = 0.0;
    let mut next = |sample: f32, wanted: f32| {
        gain += (wanted - gain) / (0.005 * RATE_HZ as f32);
        sample * gain
    };
    let gains = levels_db
        .iter()
        .flat_map(|&level_db| vec![unit * db_to_gain(level_db); second.len()]);
    second
        .iter()
        .cycle()
        .zip(gains)
        .map(|(&sample, wanted)| next(sample, wanted))
        .collect()
}

fn levels(stretches: &[(usize, f32)]) -> Vec<f32> {
    stretches
        .iter()
        .flat_map(|&(seconds, level_db)| vec![level_db; seconds])
        .collect()
}

fn noise_hz() -> Vec<u32> {
    (951..1_050).step_by(3).collect()
}

#[test]
fn three_tones_end_up_equally_loud_wherever_they_overlap() {
    let session = Session::new(
        RATE_HZ,
        &[
            (
                "a",
                sound(&[942], &levels(&[(8, 70.0), (4, 76.0), (4, OFF)])),
            ),
            (
                "b",
                sound(&[1_035], &levels(&[(4, OFF), (8, 50.0), (4, 45.0)])),
            ),
            ("c", sound(&[1_325], &levels(&[(8, OFF), (8, 82.0)]))),
        ],
    );
    let hearing = session.hear(Resolution::Fast);
    let (mut parts, mut balancing) = (vec![HeardTrack::default(); 3], Balancing::default());
    (balancing.level, balancing.rides) = (MixLevel::Headroom(20.0), Some(Rides::default()));
    assert_eq!(
        hearing.balance(&mut parts, &balancing, SILENTLY).unwrap(),
        [""; 0]
    );
    let loudness = [0, 1, 2].map(|track| hearing.loudness(&parts, &[track], &[]));
    for (hops, tracks) in [(500..700, 0..2), (900..1_100, 0..3), (1_300..1_500, 1..3)] {
        let apart = spread(
            loudness[tracks]
                .iter()
                .map(|track| phons(track, hops.clone())),
        );
        println!("hops {hops:?}: {apart:.2} phon apart");
        assert!(apart < 0.5);
    }
}

#[test]
fn a_tone_is_unmasked_from_noise_at_once_and_from_a_lower_tone_once_that_is_loud() {
    let rising = |level_db| levels(&[(6, level_db), (6, level_db + 20.0)]);
    let session = Session::new(
        RATE_HZ,
        &[
            ("a chosen", sound(&[1_000], &[70.0; 12])),
            ("b noise", sound(&noise_hz(), &rising(60.0))),
            ("c lower", sound(&[500], &rising(60.0))),
            ("d higher", sound(&[5_000], &[60.0; 12])),
        ],
    );
    let hearing = session.hear(Resolution::Fast);
    let before = vec![HeardTrack::default(); 4];
    let cuts = hearing.unmask(&before, &[0], SILENTLY).unwrap();
    println!(
        "noise {} then {} dB, tone {} then {} dB",
        cuts[1].at(300),
        cuts[1].at(900),
        cuts[2].at(300),
        cuts[2].at(900)
    );
    assert!((50..1_200).all(|hop| cuts[1].at(hop) < -0.9));
    assert!(
        (0..500).all(|hop| cuts[2].at(hop) > -0.1)
            && (650..1_200).all(|hop| cuts[2].at(hop) < -3.0)
    );
    assert!((0..1_200).all(|hop| cuts[0].at(hop) == 0.0 && cuts[3].at(hop) == 0.0));

    let mut after = before.clone();
    after
        .iter_mut()
        .zip(cuts)
        .for_each(|(part, cut)| part.gain_db = cut);
    let level = |parts, track, maskers: &[usize]| {
        phons(&hearing.loudness(parts, &[track], maskers), 700..1_100)
    };
    let restored = level(&after, 0, &[1, 2, 3]);
    assert!(
        restored > level(&before, 0, &[1, 2, 3]) + 10.0 && restored < level(&after, 0, &[]) - 1.0
    );
    for (track, others) in [(1, [0, 2, 3]), (2, [0, 1, 3])] {
        // Half the loudness is ten or eleven phons less.
        assert!(level(&after, track, &others) > level(&before, track, &others) - 11.0);
    }
}

#[test]
fn the_backing_stays_down_through_a_short_rest_and_returns_slowly_in_a_long_one() {
    let session = Session::new(
        RATE_HZ,
        &[
            (
                "a chosen",
                sound(
                    &[1_000],
                    &levels(&[(3, 70.0), (2, OFF), (3, 70.0), (10, OFF)]),
                ),
            ),
            ("b noise", sound(&noise_hz(), &[72.0; 18])),
        ],
    );
    let parts = vec![HeardTrack::default(); 2];
    let cut = &session
        .hear(Resolution::Fast)
        .unmask(&parts, &[0], SILENTLY)
        .unwrap()[1];
    assert!(cut.at(200) < -2.0 && spread((50..800).map(|hop| cut.at(hop))) <= 1.01);
    assert!((0..1_800).all(|hop| cut.at(hop + 1) - cut.at(hop) < 0.016));
    assert!(cut.at(1_799) > -0.01);
}

#[test]
fn fixed_gains_give_each_track_its_level_and_the_mix_its_headroom() {
    let tracks = [
        ("a", sound(&[60, 120], &[60.0; 2])),
        ("b", sound(&noise_hz(), &[40.0; 2])),
        ("c", sound(&[3_000], &[75.0; 2])),
        ("d", vec![0.0; 100]),
    ];
    let session = Session::new(RATE_HZ, &tracks);
    let hearing = session.hear(Resolution::Fast);
    let (mut parts, mut balancing) = (vec![HeardTrack::default(); 4], Balancing::default());
    (parts[2].level_phons, parts[2].pan, balancing.level) =
        (Some(4.0), 0.01, MixLevel::Headroom(6.0));
    assert_eq!(
        hearing.balance(&mut parts, &balancing, SILENTLY).unwrap(),
        [""; 0]
    );

    let overall = |track| {
        mixwright::hearing::sones_to_phons(Averaging::Audible.sones(&hearing.loudness(
            &parts,
            &[track],
            &[],
        )))
    };
    assert!(spread([overall(0), overall(1), overall(2) - 4.0]) < 0.5);
    assert!(parts[3].gain_db.at(0) < 0.5, "silence is not raised");
    let mixed = |frame| {
        (0..3)
            .map(|track| tracks[track].1[frame] * db_to_gain(parts[track].gain_db.at(0) - 3.01))
            .sum::<f32>()
    };
    let peak_db = gain_to_db(
        (0..32_000)
            .map(|frame: usize| mixed(frame).abs())
            .fold(0.0, f32::max),
    );
    assert!((peak_db + 6.0).abs() < 0.6, "{peak_db}");
}

#[test]
fn a_track_that_cannot_reach_its_level_is_named_and_gets_the_nearest_gain() {
    let session = Session::new(
        RATE_HZ,
        &[
            ("far", sound(&[500], &[30.0])),
            ("near", sound(&[700], &[80.0])),
        ],
    );
    let mut parts = vec![HeardTrack::default(); 2];
    parts[0].limits_db = -6.0..=6.0;
    let warnings = session
        .hear(Resolution::Fast)
        .balance(&mut parts, &Balancing::default(), SILENTLY)
        .unwrap();
    assert_eq!(parts[0].gain_db.at(0), 6.0);
    assert!(
        warnings[0].contains("\"far\"") && warnings[0].contains("too quiet"),
        "{warnings:?}"
    );
}

#[test]
fn analysis_gives_loudness_and_says_who_masks_whom() {
    let session = Session::new(
        RATE_HZ,
        &[
            ("a", sound(&[1_000], &[OFF, 57.0, 57.0, OFF])),
            ("b", sound(&[5_000], &[50.0; 4])),
            ("c", sound(&noise_hz(), &[60.0; 4])),
            ("d", vec![0.0; 10]),
        ],
    );
    let tracks = analyze(&session.recording, &Listening::default(), SILENTLY).unwrap();
    // As stored, the tone is at 60 dB in both ears.
    assert!(
        (tracks[0].max_short_term_sones / 4.337 - 1.0).abs() < 0.03,
        "{tracks:?}"
    );
    assert!(
        tracks[0].partial_sones < 0.4 * tracks[0].sones
            && tracks[1].partial_sones > 0.95 * tracks[1].sones
    );
    assert!(tracks[0].masked_by[2] > 0.6 && tracks[0].masked_by[1] < 0.02);
    assert_eq!(
        (tracks[3].phons, tracks[3].max_short_term_sones),
        (0.0, 0.0)
    );
}

#[test]
fn spill_in_long_rests_is_warned_of_unless_only_active_moments_count() {
    let sparse = sound(&[500], &levels(&[(1, 70.0), (7, 20.0)]));
    let session = Session::new(
        RATE_HZ,
        &[("solo", sparse), ("steady", sound(&[2_000], &[70.0; 8]))],
    );
    let hearing = session.hear(Resolution::Fast);
    let (mut parts, mut balancing) = (vec![HeardTrack::default(); 2], Balancing::default());
    let warnings = hearing.balance(&mut parts, &balancing, SILENTLY).unwrap();
    assert!(
        warnings.len() == 1 && warnings[0].contains("\"solo\""),
        "{warnings:?}"
    );

    balancing.averaging = Averaging::Active;
    assert_eq!(
        hearing.balance(&mut parts, &balancing, SILENTLY).unwrap(),
        [""; 0]
    );
    let playing = [0, 1].map(|track| phons(&hearing.loudness(&parts, &[track], &[]), 20..100));
    assert!(spread(playing) < 6.0, "{playing:?}");
}
