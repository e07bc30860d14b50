//! Inputs that must give a result with a warning, or a clear refusal.

use mixwright_reverse::{Model, Presence, Recovery, ReverseError};

use crate::linear::assert_channel;
use crate::studio::*;
use crate::tracks::Song;

const MODELS: [Model; 3] = [Model::Linear, Model::Dynamics, Model::Both];

fn scene() -> (Song, Vec<Channel>, Vec<Vec<f32>>) {
    let (song, channels) = (Song::synthetic(30, 3, 1.5), random_channels(30, 3));
    let mix = mix(&song, &channels);
    (song, channels, mix)
}

#[track_caller]
fn assert_warns(recovery: &Recovery, words: &str) {
    let warned = recovery.warnings.iter().any(|line| line.contains(words));
    assert!(warned, "{:?}", recovery.warnings);
}

#[test]
fn a_silent_or_empty_track_is_named_and_harms_no_other() {
    let (mut song, channels, mix) = scene();
    song.tracks.extend([vec![0.0; 5000], Vec::new()]);
    for model in MODELS {
        let found = reverse(&song, &mix, &options(model, Some(32)));
        assert_channel(&found.tracks[2], &channels[2], 0.001);
        assert_eq!(found.tracks[3].presence, Presence::Silent);
        assert_warns(&found, "track 4 is silent");
    }
}

#[test]
fn a_duplicate_shares_the_gain_evenly() {
    let (mut song, channels, mix) = scene();
    song.tracks.push(song.tracks[1].clone());
    for model in MODELS {
        let found = reverse(&song, &mix, &options(model, Some(32)));
        let half = Channel::at(channels[1].gain_db + db(0.5), channels[1].pan);
        assert_channel(&found.tracks[0], &channels[0], 0.001);
        assert_channel(&found.tracks[1], &half, 0.01);
        assert_channel(&found.tracks[3], &half, 0.01);
        assert_eq!(found.tracks[3].confused_with, [1]);
        assert_warns(&found, "track 1 cannot be told apart from track 3");
    }
}

#[test]
fn a_bus_is_confused_with_its_members_but_spill_is_not() {
    let (mut song, channels, _) = scene();
    let blend = |song: &Song, a: usize, b: usize, gain: f32| -> Vec<f32> {
        let pairs = song.tracks[a].iter().zip(&song.tracks[b]);
        pairs.map(|(a, b)| a + gain * b).collect()
    };
    song.tracks[2] = blend(&song, 2, 0, 0.7);
    let mix = mix(&song, &channels);
    song.tracks.push(blend(&song, 0, 1, 1.0));
    let found = reverse(&song, &mix, &options(Model::Linear, Some(32)));
    assert!(found.residual_db < -90.0);
    assert_eq!(found.tracks[3].confused_with, [0, 1]);
    assert_eq!(found.tracks[2].confused_with, []);
    assert_channel(&found.tracks[2], &channels[2], 0.001);
}

#[test]
fn a_mix_of_another_length_gives_the_same_settings() {
    let (song, channels, mix) = scene();
    for length in [12_000, 40_000] {
        let mut mix = mix.clone();
        mix.iter_mut().for_each(|side| side.resize(length, 0.01));
        let found = reverse(&song, &mix, &options(Model::Linear, Some(32)));
        assert_channel(&found.tracks[0], &channels[0], 0.001);
        assert_eq!(found.leftover[1].len(), length);
        assert_warns(&found, "differ in length");
    }
}

#[test]
fn a_mono_mix_gives_gains_and_no_pans() {
    let (song, channels, mix) = scene();
    for model in MODELS {
        let found = reverse(&song, &mix[..1], &options(model, Some(32)));
        let left = Channel::at(db(channels[0].sides()[0]), 0.0);
        assert_channel(&found.tracks[0], &left, 0.001);
        assert_warns(&found, "the mix is mono");
    }
}

#[test]
fn a_silent_side_puts_every_track_on_the_other() {
    let (song, _, mut mix) = scene();
    mix[0].fill(0.0);
    let found = reverse(&song, &mix, &options(Model::Both, Some(32)));
    assert!(found.residual_db < -90.0);
    assert!(found.tracks.iter().all(|track| track.pan == 1.0));
}

#[test]
fn silence_and_nan_are_refused_by_name() {
    let (mut song, _, mix) = scene();
    let refusal = |song: &Song, mix| {
        let error = try_reverse(song, mix, &Default::default()).unwrap_err();
        error.to_string()
    };
    let silence = [vec![0.0; 100]];
    assert_eq!(refusal(&song, &silence), "the mix, mix, is silent");
    song.tracks[1][7] = f32::NAN;
    assert!(refusal(&song, &mix).starts_with("track 1 has samples that are not"));
    song.tracks.iter_mut().for_each(|track| track.fill(0.0));
    assert_eq!(refusal(&song, &mix), "no track has any sound");
}

#[test]
fn a_request_too_large_names_the_taps_that_fit() {
    let (song, _, mix) = scene();
    for asked in [1 << 20, usize::MAX] {
        let mut options = options(Model::Linear, Some(asked));
        options.memory_bytes = 1 << 30;
        let error = try_reverse(&song, &mix, &options).unwrap_err();
        let ReverseError::TooManyTaps { fits, .. } = error else {
            panic!("{error}")
        };
        assert!(error.to_string().contains("GB of memory"), "{error}");
        options.taps = Some(2 * fits);
        assert!(try_reverse(&song, &mix, &options).is_err());
    }
}

#[test]
fn odd_shapes_and_levels_never_give_nan() {
    let mut random = fastrand::Rng::with_seed(31);
    for seed in 0..60 {
        let mut song = Song::synthetic(seed, random.usize(1..4), 0.3);
        for track in &mut song.tracks {
            track.truncate(1 << random.u32(0..13));
            let level = 10f32.powi(random.i32(-8..5));
            let steady = random.u8(0..5) == 0;
            (track.iter_mut()).for_each(|x| *x = level * if steady { 1.0 } else { *x });
        }
        let mut mix = mix(&song, &random_channels(seed, 3));
        mix.truncate(random.usize(1..=2));
        for side in &mut mix {
            side.resize(side.len() + 8, 0.0);
            (side.iter_mut().enumerate()).for_each(|(n, x)| *x *= 1.5 + (n as f32 * 0.01).sin());
        }
        let mut options = options(MODELS[seed as usize % 3], None);
        options.max_delay_seconds = random.f64() * f64::from(random.bool());
        options.frame_seconds = (seed % 6 == 0).then_some(0.01);
        let found = reverse(&song, &mix, &options);
        assert_eq!(found.leftover[0].len(), mix[0].len());
    }
}
