//! Faders, pans, delays, polarity and EQ.

use mixwright_reverse::{Model, Presence, RecoveredTrack, ReverseError, Signal, recover};

use crate::studio::*;
use crate::tracks::Song;

#[track_caller]
pub fn assert_channel(track: &RecoveredTrack, channel: &Channel, tolerance_db: f64) {
    assert_near("gain", track.gain_db, channel.gain_db, tolerance_db);
    assert_near("pan", track.pan, channel.pan, 0.1 * tolerance_db);
    assert_eq!(track.delay_samples, channel.delay as i64);
    assert_eq!(track.inverted, channel.inverted);
}

fn gains_alone(song: &Song, taps: Option<usize>) {
    let channels = random_channels(1, song.tracks.len());
    let found = reverse(song, &mix(song, &channels), &options(Model::Linear, taps));
    for (track, channel) in found.tracks.iter().zip(&channels) {
        assert_channel(track, channel, 0.001);
    }
    assert_eq!(found.unknowns, 2 * 32 * found.taps);
    assert_eq!(found.warnings, [""; 0]);
}

#[test]
fn gains_of_32_tracks_come_back_to_a_thousandth_of_a_decibel() {
    gains_alone(&Song::synthetic(1, 32, 1.5), Some(0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn gains_of_32_real_tracks_come_back_to_a_thousandth_of_a_decibel() {
    let mut song = Song::real(&["beatles", "country1", "80srock", "shadows"], 16.0);
    let later = song.tracks.iter_mut();
    let later: Vec<_> = later
        .map(|track| track.split_off(track.len() / 2))
        .collect();
    song.tracks.extend(later);
    (song.tracks).retain(|track| track.iter().any(|sample| sample.abs() > 0.01));
    gains_alone(&song.first(32), None);
}

/// Barchiesi and Reiss's first test, with filters of order 100.
fn four_responses(song: &Song) {
    let mut random = fastrand::Rng::with_seed(2);
    let mut channels = [0.0, -6.0, -12.0, -18.0].map(|gain_db| Channel::at(gain_db, 0.0));
    let tap = |n: i32| (random.f64() - 0.5) * 0.93f64.powi(n);
    channels[0].fir = [1.0].into_iter().chain((1..=50).map(tap)).collect();
    channels[1].delay = 30;
    channels[1].eq = vec![Biquad::low_pass(1000.0 / song.rate())];
    channels[2].delay = 50;
    let found = reverse(
        song,
        &mix(song, &channels),
        &options(Model::Linear, Some(101)),
    );

    for ((track, channel), samples) in found.tracks.iter().zip(&channels).zip(&song.tracks) {
        assert_eq!(track.delay_samples, channel.delay as i64);
        let mut impulse = [0.0; 400];
        impulse[100] = 1.0;
        let response = channel.equalise(&impulse);
        let mut error = response.clone();
        let energy = |taps: &[f64]| taps.iter().map(|tap| tap * tap).sum::<f64>();
        let side = &track.sides[0];
        let taps = error[(100 + side.first_tap_samples) as usize..].iter_mut();
        for (error, &tap) in taps.zip(&side.responses[0]) {
            *error -= f64::from(tap) / channel.sides()[0];
        }
        // The low-pass rings beyond the taps, so it is exact only where its track has energy.
        if channel.eq.is_empty() {
            assert_near(
                "taps",
                (energy(&error) / energy(&response)).sqrt(),
                0.0,
                0.01,
            );
        }
        let heard = |fir: Vec<f64>| {
            let channel = Channel {
                fir,
                ..Channel::default()
            };
            energy(&channel.equalise(&samples[samples.len() / 2..][..20_000])[400..])
        };
        assert_near("heard", (heard(error) / heard(response)).sqrt(), 0.0, 0.001);
    }
}

#[test]
fn the_papers_four_responses_come_back() {
    four_responses(&Song::synthetic(2, 4, 3.0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn the_papers_four_responses_come_back_from_real_tracks() {
    four_responses(&Song::real(&["80srock"], 30.0));
}

/// Barchiesi and Reiss's second test, with delays and an inverted track besides.
fn six_tracks_at_16_bits(song: &Song) {
    let bell = |hz: f64, gain_db, q| Biquad::bell(hz / song.rate(), gain_db, q);
    let mut channels = [
        Channel::at(-3.0, 0.1)
            .with(bell(250.0, -4.0, 0.8))
            .with(bell(5000.0, 5.0, 0.7)),
        Channel::at(-4.0, 0.0),
        Channel::at(-6.0, -0.7)
            .with(bell(2500.0, 6.0, 2.0))
            .delayed(120),
        Channel::at(-5.0, 0.6).delayed(4000),
        Channel::at(-2.0, -0.3).with(Biquad::low_pass(6000.0 / song.rate())),
        Channel::at(-8.0, 1.0).delayed(-37),
    ];
    channels[5].inverted = true;
    let mix = to_16_bits(mix(song, &channels));
    let found = reverse(song, &mix, &options(Model::Linear, Some(512)));

    assert!(found.residual_db <= -65.3, "{}", found.residual_db);
    for (track, channel) in found.tracks.iter().zip(&channels) {
        if channel.eq.is_empty() {
            assert_channel(track, channel, 0.1);
        }
        let known: Vec<_> = track.eq.iter().filter(|point| point.known).collect();
        assert!(known.len() > 30, "{} points are known", known.len());
        for point in known {
            let frequency = f64::from(point.frequency_hz) / song.rate();
            let eq_db: f64 = channel.eq.iter().map(|eq| eq.gain_db(frequency)).sum();
            let error_db = f64::from(track.gain_db + point.gain_db) - channel.gain_db - eq_db;
            // On a steep slope, the mean over a band is not the gain in its middle.
            assert!(
                error_db.abs() < 1.0 || eq_db < -10.0,
                "{error_db} dB at {point:?}"
            );
        }
    }
}

#[test]
fn six_tracks_at_16_bits_reach_the_papers_residual() {
    six_tracks_at_16_bits(&Song::synthetic(3, 6, 4.0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn six_real_tracks_at_16_bits_reach_the_papers_residual() {
    six_tracks_at_16_bits(&Song::real(&["beatles"], 30.0).first(6));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn an_edit_through_every_track_does_not_mislead_the_lags() {
    let mut song = Song::real(&["country1", "80srock"], 13.0);
    let second = song.rate() as usize;
    for track in &mut song.tracks {
        *track = track[second..13 * second].repeat(2);
    }
    assert_lags_are_found(&song, 6, (0..).step_by(200), 64, 0.01);
}

#[test]
fn lags_of_seconds_are_found_early_and_late() {
    let song = Song::synthetic(4, 3, 8.0);
    assert_lags_are_found(&song, 4, [48_000, -35_000, 0], 32, 0.001);
}

fn assert_lags_are_found(
    song: &Song,
    seed: u64,
    delays: impl IntoIterator<Item = isize>,
    taps: usize,
    tolerance_db: f64,
) {
    let channels = random_channels(seed, song.tracks.len())
        .into_iter()
        .zip(delays);
    let channels = Vec::from_iter(channels.map(|(channel, delay)| channel.delayed(delay)));
    let found = reverse(
        song,
        &mix(song, &channels),
        &options(Model::Linear, Some(taps)),
    );
    for (track, channel) in found.tracks.iter().zip(&channels) {
        assert_channel(track, channel, tolerance_db);
    }
}

#[test]
fn the_caller_can_stop_it() {
    let track = Song::synthetic(4, 1, 1.0).tracks.remove(0);
    let (tracks, mix) = ([Signal::mono("track", &track)], Signal::mono("mix", &track));
    let stop = |_, _| std::ops::ControlFlow::Break(());
    let outcome = recover(&tracks, &mix, 16_000, &Default::default(), &stop);
    assert!(matches!(outcome, Err(ReverseError::Cancelled)));
}

#[test]
fn a_track_60_db_under_the_rest_is_found_at_its_own_lag() {
    let song = Song::synthetic(5, 3, 2.0);
    let mut channels = random_channels(5, 3);
    channels[1] = Channel::at(-65.0, 0.4).delayed(2345);
    let found = reverse(
        &song,
        &mix(&song, &channels),
        &options(Model::Linear, Some(32)),
    );
    assert_channel(&found.tracks[1], &channels[1], 0.01);
}

#[test]
fn each_side_has_its_own_delay_and_polarity() {
    let song = Song::synthetic(12, 1, 1.0);
    let mut right = Channel::at(-3.0, 1.0).delayed(60);
    right.inverted = true;
    let sides = [
        mix(&song, &[Channel::at(0.0, -1.0)]).remove(0),
        mix(&song, &[right]).remove(1),
    ];
    let found = reverse(&song, &sides, &options(Model::Linear, Some(128)));
    let sides = found.tracks[0].sides.iter();
    let sides: Vec<_> = sides
        .map(|side| (side.delay_samples, side.inverted))
        .collect();
    assert_eq!(sides, [(0, false), (60, true)]);
}

#[test]
fn taps_are_centred_on_a_linear_phase_eq() {
    let song = Song::synthetic(6, 2, 2.0);
    let mut channels = random_channels(6, 2);
    let skirt = |n: i32| 0.02 * (1.0 - f64::from(n.abs()) / 101.0) * (0.3 * f64::from(n)).cos();
    channels[0].fir = (-100..=100).map(|n| skirt(n) + f64::from(n == 0)).collect();
    channels[0].delay = -100;
    let found = reverse(
        &song,
        &mix(&song, &channels),
        &options(Model::Linear, Some(256)),
    );
    assert_eq!(found.tracks[0].delay_samples, 0);
    let middle = &found.leftover[0][1000..30_000];
    assert!(middle.iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn an_excerpt_is_fitted_as_exactly_as_a_whole_song() {
    let mut song = Song::synthetic(7, 3, 2.0);
    let mut channels = random_channels(7, 3);
    channels[0].eq = vec![Biquad::bell(0.1, 6.0, 1.0)];
    channels[1].delay = 90;
    let mut mix = mix(&song, &channels);
    for samples in song.tracks.iter_mut().chain(&mut mix) {
        *samples = samples[9000..17_000].to_vec();
    }
    let found = reverse(&song, &mix, &options(Model::Linear, Some(128)));
    assert_channel(&found.tracks[1], &channels[1], 0.001);
    assert_channel(&found.tracks[2], &channels[2], 0.001);
}

#[test]
fn stereo_tracks_have_a_gain_and_a_balance() {
    let song = Song::synthetic(8, 4, 2.0);
    let [left, right, twin, lone] = &song.tracks[..] else {
        unreachable!()
    };
    let side = |own: &[f32], gain: f32, twin_gain: f32, lone_gain: f32| {
        let sample = |n: usize| gain * own[n] + twin_gain * twin[n] + lone_gain * lone[n];
        Vec::from_iter((0..own.len()).map(sample))
    };
    let mix = [side(left, 0.5, 1.0, 0.6), side(right, 0.5, 0.0, 0.8)];
    let silence = vec![0.0; lone.len()];
    let tracks = [
        Signal::stereo("wide", left, right),
        Signal::stereo("the same on both sides", twin, twin),
        Signal::stereo("on one side", &silence, lone),
    ];
    let options = options(Model::Linear, Some(32));
    let found = recover(
        &tracks,
        &signal("mix", &mix),
        song.rate_hz,
        &options,
        mixwright_offline::SILENTLY,
    )
    .unwrap();
    let expected = [(-6.0206, 0.0), (-3.0103, -1.0), (0.0, 0.18067)];
    for (track, (gain_db, pan)) in found.tracks.iter().zip(expected) {
        assert_channel(track, &Channel::at(gain_db, pan), 0.001);
    }
    assert_eq!(found.warnings, [""; 0]);
}

#[test]
fn frames_follow_a_fader_and_a_pan_that_move() {
    let mut song = Song::synthetic(9, 3, 3.0);
    let second = song.rate_hz as usize;
    song.tracks[2][2 * second - 100..].fill(0.0);
    let scenes = [1, 2, 3].map(|seed| random_channels(seed, 3));
    let mut moving = vec![Vec::new(); 2];
    for (index, channels) in scenes.iter().enumerate() {
        for (moving, side) in moving.iter_mut().zip(mix(&song, channels)) {
            moving.extend(&side[index * second..][..second]);
        }
    }
    let mut options = options(Model::Linear, Some(32));
    options.frame_seconds = Some(1.0);
    let found = reverse(&song, &moving, &options);

    assert!(found.residual_db < -80.0);
    assert_eq!(found.unknowns, 3 * 3 * 2 * 32);
    for (index, track) in found.tracks[..2].iter().enumerate() {
        assert_eq!(track.frames.len(), 3);
        for (frame, channels) in track.frames.iter().zip(&scenes) {
            assert_near(
                "gain",
                frame.gain_db.unwrap(),
                channels[index].gain_db,
                0.01,
            );
            assert_near("pan", frame.pan.unwrap(), channels[index].pan, 0.001);
        }
    }
    assert_eq!(found.tracks[2].frames[2].gain_db, None);
}

#[test]
fn a_curve_is_unknown_and_tame_where_its_track_has_no_energy() {
    let mut song = Song::synthetic(10, 2, 3.0);
    let steep = (0..6).fold(Channel::default(), |channel, _| {
        channel.with(Biquad::low_pass(0.05))
    });
    let dark = steep.equalise(&song.tracks[0]);
    song.tracks[0] = dark.iter().map(|&sample| sample as f32).collect();
    let mix = to_16_bits(mix(&song, &random_channels(10, 2)));
    let found = reverse(&song, &mix, &options(Model::Linear, Some(128)));
    for point in &found.tracks[0].eq {
        assert!(
            point.known || !(60.0..1000.0).contains(&point.frequency_hz),
            "{point:?}"
        );
        assert!(!point.known || point.frequency_hz < 3000.0, "{point:?}");
        assert!(point.gain_db.abs() < 6.0, "{point:?}");
    }
}

fn tracks_left_out(song: &Song) {
    let half = song.tracks.len() / 2;
    let mut mix = mix(song, &random_channels(11, half));
    // Saturation leaves something for the other tracks to explain by chance.
    (mix.iter_mut().flatten()).for_each(|sample| *sample = (6.0 * *sample).tanh());
    let found = reverse(song, &mix, &options(Model::Linear, None));
    for (index, track) in found.tracks.iter().enumerate() {
        assert_eq!(track.presence == Presence::Absent, index >= half, "{index}");
        assert_eq!(found.settings().1[index].mute, index >= half);
        let warning = format!("{} is not in the mix", track.name);
        assert_eq!(found.warnings.concat().contains(&warning), index >= half);
    }
}

#[test]
fn tracks_that_were_left_out_are_named() {
    tracks_left_out(&Song::synthetic(11, 4, 3.0));
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn real_tracks_that_were_left_out_are_named() {
    tracks_left_out(&Song::real(&["country1", "rock"], 12.0));
}
