//! Envelopes and compressors, alone and with EQ.

use mixwright_reverse::{Model, Presence, RecoveredTrack};

use crate::studio::*;
use crate::tracks::{Song, engineers_mix};

/// The three level detectors of Barchiesi and Reiss.
#[derive(Clone, Copy, PartialEq)]
enum Detector {
    WindowedRms,
    OnePole,
    AttackRelease,
}

struct Compressor {
    threshold_db: f64,
    ratio: f64,
    attack_ms: f64,
    release_ms: f64,
}

impl Compressor {
    /// Typical settings, with the threshold near the signal's RMS level.
    fn random(random: &mut fastrand::Rng, signal: &[f64]) -> Self {
        Self {
            threshold_db: db(mean_square(signal).sqrt()) + 3.0 - 6.0 * random.f64(),
            ratio: 2.0 + 4.0 * random.f64(),
            attack_ms: 2.0 + 18.0 * random.f64(),
            release_ms: 50.0 + 200.0 * random.f64(),
        }
    }

    /// The gain at each sample.
    fn gains(&self, detector: Detector, signal: &[f64], rate_hz: f64) -> Vec<f64> {
        let follow = |attack_ms: f64, release_ms: f64| {
            let [attack, release] = [attack_ms, release_ms].map(|ms| (-1e3 / (ms * rate_hz)).exp());
            let levels = signal.iter().scan(0.0, |level, x| {
                let keep = if x * x > *level { attack } else { release };
                *level = keep * *level + (1.0 - keep) * x * x;
                Some(level.sqrt())
            });
            levels.collect()
        };
        let levels: Vec<f64> = match detector {
            Detector::WindowedRms => windowed_rms(signal, (0.02 * rate_hz) as usize),
            Detector::OnePole => follow(100.0, 100.0),
            Detector::AttackRelease => follow(self.attack_ms, self.release_ms),
        };
        let excess_db = |level: &f64| (db(*level) - self.threshold_db).max(0.0);
        let reduce = |excess_db| gain(excess_db * (1.0 / self.ratio - 1.0));
        levels.iter().map(excess_db).map(reduce).collect()
    }
}

fn mean_square(samples: &[impl Copy + Into<f64>]) -> f64 {
    samples.iter().map(|&x| x.into().powi(2)).sum::<f64>() / samples.len().max(1) as f64
}

/// The RMS of windows that overlap by half, joined by straight lines.
fn windowed_rms(signal: &[f64], hop: usize) -> Vec<f64> {
    let around = |n: usize| n.saturating_sub(hop).min(signal.len())..signal.len().min(n + hop);
    let knots = (0..signal.len() + 2 * hop).step_by(hop);
    let knots: Vec<_> = knots
        .map(|n| mean_square(&signal[around(n)]).sqrt())
        .collect();
    let between = |n: usize| {
        let u = (n % hop) as f64 / hop as f64;
        (1.0 - u) * knots[n / hop] + u * knots[n / hop + 1]
    };
    (0..signal.len()).map(between).collect()
}

fn times(signal: &[f64], gains: &[f64]) -> Vec<f64> {
    signal.iter().zip(gains).map(|(x, gain)| x * gain).collect()
}

/// The median error of an envelope wherever its track, as mixed, is within 30 dB of the mix. A
/// window that is reported as unknown counts as wrong.
fn median_error_db(track: &RecoveredTrack, mixed: &[f64], gains: &[f64], mix: &[Vec<f32>]) -> f64 {
    let envelope = track.envelope.as_ref().expect("the track has an envelope");
    let window = envelope.window_samples;
    let mut errors = Vec::new();
    for (start, found_db) in (0..mixed.len() - window)
        .step_by(window)
        .zip(&envelope.gains_db)
    {
        let span = start..start + window;
        let mix_power: f64 = mix
            .iter()
            .map(|side| mean_square(&side[span.clone()]))
            .sum();
        if mean_square(&mixed[span]) > 1e-3 * mix_power {
            let found_db = found_db.map_or(f64::INFINITY, f64::from);
            errors.push((found_db - db(gains[start + window / 2])).abs());
        }
    }
    errors.sort_by(f64::total_cmp);
    errors[errors.len() / 2]
}

/// Barchiesi and Reiss's test of eight compressed tracks.
fn eight_compressors(song: &Song, detector: Detector) {
    let mut random = fastrand::Rng::with_seed(20);
    let channels = random_channels(20, 8);
    let (mut compressors, mut gains, mut signals) = (Vec::new(), Vec::new(), Vec::new());
    for (index, track) in song.tracks.iter().enumerate() {
        let signal = channels[index].equalise(track);
        compressors.push(Compressor::random(&mut random, &signal));
        gains.push(compressors[index].gains(detector, &signal, song.rate()));
        signals.push(times(&signal, &gains[index]));
    }
    let mix = sum(&signals, &channels);
    let found = reverse(song, &mix, &options(Model::Dynamics, None));

    for (index, track) in found.tracks.iter().enumerate() {
        let fader = vec![gain(channels[index].gain_db); mix[0].len()];
        let (mixed, gains) = (times(&signals[index], &fader), times(&gains[index], &fader));
        assert_near(
            "envelope",
            median_error_db(track, &mixed, &gains, &mix),
            0.0,
            0.5,
        );
        assert_near("pan", track.pan, channels[index].pan, 0.02);
        if detector == Detector::AttackRelease {
            let (found, set) = (track.compressor.unwrap(), &compressors[index]);
            assert_near("threshold", found.threshold_db, set.threshold_db, 2.0);
            assert_near("ratio", found.ratio, set.ratio, 0.2 * set.ratio);
            assert_near(
                "attack",
                found.attack_ms,
                set.attack_ms,
                0.5 * set.attack_ms,
            );
            assert_near(
                "release",
                found.release_ms,
                set.release_ms,
                0.5 * set.release_ms,
            );
            assert_near("explained", found.explained, 1.0, 0.2);
        }
    }
}

const DETECTORS: [Detector; 3] = [
    Detector::WindowedRms,
    Detector::OnePole,
    Detector::AttackRelease,
];

#[test]
fn envelopes_and_compressors_come_back() {
    let song = Song::synthetic(20, 8, 2.0);
    for detector in DETECTORS {
        eight_compressors(&song, detector);
    }
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn envelopes_and_compressors_come_back_from_real_tracks() {
    let song = Song::real(&["beatles", "shadows"], 10.0).first(8);
    for detector in DETECTORS {
        eight_compressors(&song, detector);
    }
}

fn eq_and_compression(song: &Song) {
    let mut random = fastrand::Rng::with_seed(21);
    let mut channels = random_channels(21, 5);
    let mut signals = Vec::new();
    for (channel, track) in channels.iter_mut().zip(&song.tracks) {
        for lowest_hz in [200.0, 1500.0] {
            let frequency = lowest_hz * (1.0 + 2.0 * random.f64()) / song.rate();
            channel
                .eq
                .push(Biquad::bell(frequency, 12.0 * random.f64() - 6.0, 1.0));
        }
        let signal = channel.equalise(track);
        let mut compressor = Compressor::random(&mut random, &signal);
        (compressor.ratio, compressor.threshold_db) = (4.0, compressor.threshold_db - 13.0);
        let gains = compressor.gains(Detector::AttackRelease, &signal, song.rate());
        signals.push(times(&signal, &gains));
    }
    let mix = sum(&signals, &channels);
    let filters_alone = reverse(song, &mix, &options(Model::Linear, None));
    assert!(filters_alone.residual_db > -14.0);
    let both = reverse(song, &mix, &options(Model::Both, None));
    assert!(both.residual_db <= -30.0, "{}", both.residual_db);
    assert!(both.unknowns > filters_alone.unknowns);
    for (track, channel) in both.tracks.iter().zip(&channels) {
        assert_near("pan", track.pan, channel.pan, 0.05);
    }
    let compressors = both.tracks.iter().filter_map(|track| track.compressor);
    let trusted: Vec<_> = compressors.filter(|found| found.explained > 0.9).collect();
    assert!(trusted.len() >= 3, "{trusted:?}");
    for found in trusted {
        assert_near("ratio", found.ratio, 4.0, 0.8);
    }
}

#[test]
fn eq_and_compression_together_are_explained() {
    eq_and_compression(&Song::synthetic(21, 5, 4.0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn eq_and_compression_together_are_explained_on_real_tracks() {
    eq_and_compression(&Song::real(&["country1"], 12.0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn envelopes_explain_more_of_an_engineers_mix_than_filters_do() {
    for (name, plain_fit_db) in [("rock", -10.3), ("reggae", -10.0)] {
        let song = Song::real(&[name], 60.0);
        let found = reverse(&song, &engineers_mix(name), &options(Model::Both, None));
        assert!(found.residual_db <= plain_fit_db - 1.0, "{name}");
        // These tracks have no treble, so the filters' outer taps grow spikes.
        for track in &found.tracks {
            // Only the voice is moved, 45 samples early.
            let off = |lag: i64| track.delay_samples.abs_diff(lag);
            assert!(off(0).min(off(-45)) <= 8 && !track.inverted, "{name}");
            let mut known = track.eq.iter().filter(|point| point.known);
            assert!(known.all(|point| point.gain_db < 12.0), "{name}");
        }
    }
}

fn another_songs_mix(song: &Song, mix: &[Vec<f32>]) {
    for model in [Model::Dynamics, Model::Both] {
        let found = reverse(song, mix, &options(model, None));
        assert!(found.residual_db > -1.0, "{}", found.residual_db);
        assert!(found.warnings.concat().contains("almost none of the mix"));
        let mut tracks = found.tracks.iter();
        assert!(tracks.all(|track| track.presence == Presence::Absent));
    }
}

#[test]
fn another_songs_mix_is_not_explained() {
    let mix = mix(&Song::synthetic(23, 4, 3.0), &random_channels(23, 4));
    another_songs_mix(&Song::synthetic(24, 4, 3.0), &mix);
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn another_real_songs_mix_is_not_explained() {
    another_songs_mix(&Song::real(&["rock"], 60.0), &engineers_mix("reggae"));
    another_songs_mix(&Song::real(&["reggae"], 60.0), &engineers_mix("rock"));
}

/// The tracks are in the mix, so only the choice of smoothness keeps their envelopes from imitating
/// the song that is added to it.
fn a_missing_song(song: &Song, other: &[Vec<f32>]) {
    let mut mix = mix(song, &random_channels(25, song.tracks.len()));
    let added = mean_square(&mix.concat()).sqrt() / mean_square(&other.concat()).sqrt();
    let mut added_energy = 0.0;
    for (side, other) in mix.iter_mut().zip(other) {
        for (sample, other) in side.iter_mut().zip(other) {
            *sample += added as f32 * other;
            added_energy += (added * f64::from(*other)).powi(2);
        }
    }
    let leftover = reverse(song, &mix, &options(Model::Both, None))
        .leftover
        .concat();
    let share = mean_square(&leftover) * leftover.len() as f64 / added_energy;
    assert_near("leftover", db(share.sqrt()), 0.0, 0.5);
}

#[test]
fn envelopes_do_not_imitate_missing_tracks() {
    let other = mix(&Song::synthetic(26, 4, 3.0), &random_channels(26, 4));
    a_missing_song(&Song::synthetic(25, 4, 3.0), &other);
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn envelopes_do_not_imitate_missing_real_tracks() {
    a_missing_song(&Song::real(&["rock"], 60.0), &engineers_mix("reggae"));
}

#[test]
fn a_threshold_that_is_never_crossed_is_only_a_bound() {
    let song = Song::synthetic(28, 1, 2.0);
    let channels = [Channel::default()];
    let signal = channels[0].equalise(&song.tracks[0]);
    for (threshold_db, is_bound) in [(-28.0, false), (-70.0, true)] {
        let compressor = Compressor {
            threshold_db,
            ratio: 3.0,
            attack_ms: 10.0,
            release_ms: 100.0,
        };
        let gains = compressor.gains(Detector::AttackRelease, &signal, song.rate());
        let mix = sum(&[times(&signal, &gains)], &channels);
        let found = reverse(&song, &mix, &options(Model::Dynamics, None));
        let found = found.tracks[0].compressor.unwrap();
        assert_eq!(found.threshold_may_be_lower, is_bound, "{found:?}");
        assert_near("ratio", found.ratio, 3.0, 0.6);
    }
}

#[test]
fn a_mix_without_compression_gets_no_envelopes() {
    let song = Song::synthetic(27, 3, 2.0);
    let mix = to_16_bits(mix(&song, &random_channels(27, 3)));
    let found = reverse(&song, &mix, &options(Model::Both, Some(64)));
    assert_eq!(found.envelopes_predict_db, None);
    assert!(found.tracks.iter().all(|track| track.envelope.is_none()));
}
