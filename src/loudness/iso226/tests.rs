use std::f32::consts::{FRAC_2_PI, SQRT_2, TAU};

use super::*;
use crate::loudness::hearing::{Edition, equal_loudness_contour};
use crate::saved::Stored;
use crate::units::gain_to_db;

const RATE_HZ: f32 = 16_000.0;

/// Plays mono tracks, as the mixer does. All claim to be playing, so only the method's gate acts.
struct Rig {
    iso: Iso226,
    settings: Iso226Settings,
    rate_hz: f32,
    piece_frames: usize,
}

impl Rig {
    fn new(rate_hz: f32, track_count: usize) -> Self {
        Self {
            iso: Iso226::new(rate_hz, track_count),
            settings: Iso226Settings::default(),
            rate_hz,
            piece_frames: usize::MAX,
        }
    }

    /// `sample` takes a track's index and the time in seconds.
    fn play(&mut self, duration_s: f32, mut sample: impl FnMut(usize, f64) -> f32) -> Vec<Balance> {
        let (hop_frames, count) = ((self.rate_hz / 100.0) as usize, self.iso.tracks.len());
        for hop in 0..(duration_s * 100.0) as usize {
            let mut banks = vec![Vec::new(); count.div_ceil(PAIRS)];
            for frame in hop * hop_frames..(hop + 1) * hop_frames {
                let time_s = frame as f64 / f64::from(self.rate_hz);
                for (first, frames) in (0..).step_by(PAIRS).zip(&mut banks) {
                    let mut frame = Frame::default();
                    for (pair, track) in (0..PAIRS).zip(first..count) {
                        frame.set_pair(pair, [sample(track, time_s); 2]);
                    }
                    frames.push(frame);
                }
            }
            for (bank, frames) in banks.iter().enumerate() {
                (frames.chunks(self.piece_frames)).for_each(|piece| self.iso.feed(bank, piece));
            }
            self.iso.end_hop(&self.settings, |track| Strip {
                slot: track,
                peak: banks[track / PAIRS]
                    .iter()
                    .map(|frame| frame[track % PAIRS].abs())
                    .fold(0.0, f32::max),
                is_playing: true,
                ..Strip::default()
            });
            let sum: f32 = (0..count).map(|track| self.iso.balance(track).fader).sum();
            assert!(
                sum == 0.0 || (sum - 1.0).abs() < 1e-5,
                "the faders add up to {sum}"
            );
        }
        (0..count).map(|track| self.iso.balance(track)).collect()
    }
}

fn sine(frequency_hz: f32, level_db: f32, time_s: f64) -> f32 {
    db_to_gain(level_db) * (TAU * (f64::from(frequency_hz) * time_s).fract() as f32).sin()
}

/// The level of the sine that would read like this, were it not weighted.
fn level_db(balance: &Balance) -> f32 {
    gain_to_db(balance.loudness.unwrap() / (FRAC_2_PI * SQRT_2))
}

#[test]
fn the_weighting_is_within_2_db_of_every_contour_at_every_rate() {
    let odd_rates = (8_000..60_000).step_by(3_001).map(|hz| hz as f32);
    for rate_hz in odd_rates.chain([
        11_025.0, 16e3, 22_050.0, 24e3, 32e3, 44_100.0, 48e3, 88_200.0, 96e3, 192e3, 384e3,
    ]) {
        let weightings = Weightings::new(rate_hz);
        let mut worst_db: f32 = 0.0;
        for phons in (20..=90).step_by(10).map(|phons| phons as f32) {
            let weighting = weightings.get(Weightings::index(phons));
            let points = equal_loudness_contour(Edition::Of2023, phons);
            for (hz, spl_db) in points
                .into_iter()
                .filter(|(hz, _)| (40.0..0.45 * rate_hz).contains(hz))
            {
                let sections = weighting
                    .sections
                    .iter()
                    .map(|it| it.power_gain(1.0, hz, rate_hz));
                let gain_db = gain_to_db(weighting.gain * sections.product::<f32>().sqrt());
                worst_db = worst_db.max((gain_db - (phons - spl_db)).abs());
            }
        }
        println!("{rate_hz} Hz: {worst_db:.2} dB");
        assert!(worst_db < 2.0, "{worst_db} dB at {rate_hz} Hz");
    }
}

#[test]
fn tones_on_one_contour_read_alike() {
    for (listening_phons, phons) in [(10.0, 20.0), (62.0, 60.0), (130.0, 90.0)] {
        let contour = equal_loudness_contour(Edition::Of2023, phons);
        let points = [11, 14, 17, 19, 22, 25, 26, 28].map(|index| contour[index]);
        let mut rig = Rig::new(48_000.0, 8);
        rig.settings.listening_phons = listening_phons;
        let balances = rig.play(1.0, |track, time_s| {
            sine(points[track].0, points[track].1 - phons - 30.0, time_s)
        });
        assert!(
            balances.iter().all(|it| (level_db(it) + 30.0).abs() < 2.0),
            "{balances:?}"
        );
    }
}

#[test]
fn the_peak_finds_a_source_through_long_silences_and_ambient_noise() {
    let clean_db =
        level_db(&Rig::new(RATE_HZ, 1).play(1.0, |_, time_s| sine(1e3, -20.0, time_s))[0]);
    for (ambient_track, noise) in [(None, 0.0), (None, 0.02), (Some(1), 0.06)] {
        let mut rig = Rig::new(RATE_HZ, 2);
        rig.settings.ambient_track = ambient_track;
        let mut random = fastrand::Rng::with_seed(3);
        let balances = rig.play(60.0, |track, time_s| {
            let plays = track == 0 && (20.0..22.0).contains(&time_s);
            noise * (random.f32() - 0.5) + if plays { sine(1e3, -20.0, time_s) } else { 0.0 }
        });
        assert!(
            (level_db(&balances[0]) - clean_db).abs() < 0.5,
            "{noise}: {balances:?}"
        );
        assert!(ambient_track.is_none() || balances[1].fader == 0.0);
    }
}

#[test]
fn rescaling_keeps_what_a_quiet_track_has_accumulated() {
    let mut rig = Rig::new(RATE_HZ, 2);
    let only = |playing, level| {
        move |track, time_s| {
            if track == playing {
                sine(1e3, level, time_s)
            } else {
                0.0
            }
        }
    };
    let before = rig.play(5.0, only(0, -60.0));
    rig.play(1.0, only(1, -1.0));
    let after = rig.play(1.0, only(0, -66.0));
    assert!((level_db(&after[0]) - level_db(&before[0])).abs() < 0.01);
    assert!((level_db(&after[1]) - level_db(&after[0]) - 59.0).abs() < 0.5);
}

#[test]
fn faders_even_out_the_tracks_and_warn_of_one_beyond_their_range() {
    let levels_db = [-12.0, -15.0, -18.0, -40.0, -200.0];
    let balances =
        Rig::new(RATE_HZ, 5).play(4.0, |track, time_s| sine(1e3, levels_db[track], time_s));
    let mixed_db = |track: usize| levels_db[track] + gain_to_db(balances[track].fader);
    assert!(
        (1..3).all(|track| (mixed_db(track) - mixed_db(0)).abs() < 0.3),
        "{balances:?}"
    );
    let warnings: Vec<_> = balances.iter().map(|it| it.is_out_of_range).collect();
    assert_eq!(warnings, [false, false, false, true, false]);
    assert_eq!(balances[4].fader, 0.0);
}

#[test]
fn the_input_gain_drops_once_for_each_overload() {
    let balances = Rig::new(RATE_HZ, 3).play(2.0, |track, time_s| match track {
        0 if time_s < 0.05 => sine(1e3, 10.0, time_s),
        1 => sine(1e3, 10.0, time_s),
        _ => sine(1e3, -0.1, time_s),
    });
    let gains_db: Vec<_> = balances.iter().map(|it| it.input_gain_db).collect();
    assert_eq!(gains_db, [-3.0, -12.0, 0.0]);
}

#[test]
fn counts_never_overflow() {
    let (mut histogram, scale) = (Histogram::default(), Scale::default());
    (0..100_000).for_each(|_| histogram.add(1e-3, 1e9, scale));
    let (peak, _) = histogram.peak(0.0, scale).unwrap();
    assert!(gain_to_db(peak / 1e-3).abs() < 0.3);
}

#[test]
fn the_size_of_the_pieces_changes_nothing() {
    let play = |piece_frames| {
        let mut rig = Rig {
            piece_frames,
            ..Rig::new(44_100.0, 2)
        };
        rig.play(2.0, |track, time_s| {
            if (0.3..1.7).contains(&time_s) {
                0.0
            } else {
                sine(220.0, -9.0 * track as f32, time_s)
            }
        })
    };
    assert!(play(usize::MAX) == play(1) && play(1) == play(67));
}

#[test]
fn a_recalled_balance_holds_at_another_rate() {
    let sound = |track, time_s| sine(500.0, [2.0, -4.0][track], time_s);
    let mut first = Rig::new(44_100.0, 2);
    let learned = first.play(3.0, sound);
    let mut second = Rig::new(96_000.0, 2);
    for track in 0..2 {
        let stored = serde_json::to_string(&first.iso.remember(track).save()).unwrap();
        second.iso.recall(
            track,
            Stored::restore(&serde_json::from_str(&stored).unwrap()),
        );
    }
    second.iso.settle(&second.settings, |_| Strip::default());
    for duration_s in [0.0, 0.5] {
        for (now, then) in second.play(duration_s, sound).iter().zip(&learned) {
            assert_eq!(now.input_gain_db, then.input_gain_db);
            assert!(
                (now.fader - then.fader).abs() < 0.01,
                "{now:?} for {then:?}"
            );
        }
    }
}
