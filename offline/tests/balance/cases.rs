//! Faults of real recordings, each put into several songs and mixed both ways.

use std::cell::RefCell;
use std::f32::consts::TAU;

use mixwright::units::db_to_gain;
use mixwright::{Finding, Noise};
use realfft::RealFftPlanner;

use crate::files::{Mixed, correlation, dot};
use crate::song::{Song, Track, sum};

const SONGS: [&str; 4] = [
    "songs/80srock",
    "songs/beatles",
    "songs/country1",
    "songs/rock",
];
const BASS: usize = 1;
const GUITAR: usize = 2;
const VOICE: usize = 3;

/// Cuts each song down to drums, bass, a guitar and a voice, lets `spoil` at it, and has `check`
/// hear both mixes. Each is given the song's length before it was spoiled.
fn each_mix(spoil: impl Fn(&mut Song), check: impl Fn(&Song, &Mixed, bool, f32)) {
    for mut song in SONGS.map(Song::load) {
        let first = |word: &str| Track {
            name: word.replace("Vox", "Lead Vox"),
            ..song
                .tracks
                .iter()
                .find(|track| track.name.contains(word))
                .unwrap()
                .clone()
        };
        song.tracks = ["Drums", "Bass", "Gtr", "Vox"].map(first).into();
        let length_s = song.seconds();
        spoil(&mut song);
        for live in [false, true] {
            print!("{} live {live}: ", song.name);
            check(&song, &song.mixed(live, |_| {}), live, length_s);
        }
    }
}

impl Song {
    fn samples(&mut self, track: usize) -> &mut Vec<f32> {
        &mut self.tracks[track].channels[0]
    }

    fn add(&mut self, name: &str, channels: Vec<Vec<f32>>) {
        self.tracks.push(Track {
            name: name.into(),
            channels,
        });
    }

    pub fn at(&self, lufs: f32, samples: &[f32]) -> Vec<f32> {
        let gain = db_to_gain(lufs - self.lufs(&[samples.to_vec()]));
        samples.iter().map(|sample| sample * gain).collect()
    }

    fn shape(&mut self, track: usize, gain_db: impl Fn(f32) -> f32) {
        let rate_hz = self.rate_hz as f32;
        for (frame, sample) in self.samples(track).iter_mut().enumerate() {
            *sample *= db_to_gain(gain_db(frame as f32 / rate_hz));
        }
    }

    /// Plays the song twice, with `gap_s` of silence between.
    fn repeat(&mut self, gap_s: usize) {
        let gap = vec![0.0; gap_s * self.rate_hz as usize];
        for side in self.tracks.iter_mut().flat_map(|track| &mut track.channels) {
            *side = [&side[..], &gap, side].concat();
        }
    }

    /// Puts the band on the singer's microphone, `under_lu` under the voice.
    fn add_spill(&mut self, under_lu: f32) {
        let band = sum(self.tracks[..VOICE].iter().map(|track| &track.channels[..]));
        let lufs = self.lufs(&self.tracks[VOICE].channels) - under_lu;
        let spill = self.at(lufs, &self.in_room(&band[0], 0.4, 1));
        self.samples(VOICE)
            .iter_mut()
            .zip(spill)
            .for_each(|(sample, spill)| *sample += spill);
    }

    pub fn in_room(&self, dry: &[f32], decay_s: f32, seed: u64) -> Vec<f32> {
        let (taps, wait) = (
            (decay_s * self.rate_hz as f32) as usize,
            self.rate_hz as usize / 125,
        );
        let size = (dry.len() + taps + wait).next_power_of_two();
        let mut planner = RealFftPlanner::<f32>::new();
        let (forward, inverse) = (
            planner.plan_fft_forward(size),
            planner.plan_fft_inverse(size),
        );
        let spectrum = |mut samples: Vec<f32>| {
            samples.resize(size, 0.0);
            let mut bins = forward.make_output_vec();
            forward.process(&mut samples, &mut bins).unwrap();
            bins
        };
        let tail = white(taps, seed).into_iter().enumerate();
        let tail = tail.map(|(tap, sample)| sample * db_to_gain(-60.0 * tap as f32 / taps as f32));
        let response = spectrum(std::iter::repeat_n(0.0, wait).chain(tail).collect());
        let products = response.into_iter().zip(spectrum(dry.to_vec()));
        let mut bins: Vec<_> = products.map(|(a, b)| a * b / size as f32).collect();
        let mut wet = inverse.make_output_vec();
        inverse.process(&mut bins, &mut wet).unwrap();
        wet[..dry.len()].to_vec()
    }
}

pub fn white(frames: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

/// The largest distance of any of `values` from their mean.
fn wander(values: &[f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    values
        .iter()
        .map(|value| (value - mean).abs())
        .fold(0.0, f32::max)
}

#[test]
#[ignore = "needs ../shared"]
fn open_channels_are_not_raised() {
    let spoil = |song: &mut Song| {
        let cycle = song.rate_hz as usize / 60;
        let buzz = |frame: usize| (TAU * (frame % cycle) as f32 / cycle as f32).sin().powi(7);
        let hum: Vec<_> = (0..song.frames()).map(buzz).collect();
        song.add("Ch 11", vec![song.at(-50.0, &hum)]);
        song.add("Ch 12", vec![song.at(-52.0, &white(song.frames(), 1))]);
    };
    each_mix(spoil, |song, mixed, _, end_s| {
        let levels_lu =
            ["Ch 11", "Ch 12"].map(|name| song.over_lu(mixed.stem(name), &mixed.mix, 0.0..end_s));
        println!("hum and hiss at {levels_lu:.0?} LU");
        assert!(levels_lu.iter().all(|lu| *lu < -25.0));
        assert_eq!(mixed.findings("Ch 11"), [Finding::Noise(Noise::Hum)]);
        assert!(mixed.warns_of("Hum only") && mixed.warns_of("Hiss only"));
    });
}

#[test]
#[ignore = "needs ../shared"]
fn spill_before_the_singer_is_not_raised() {
    let spoil = |song: &mut Song| {
        let half_s = song.seconds();
        song.repeat(0);
        *song.samples(VOICE) = song.at(-28.0, &song.tracks[VOICE].channels[0]);
        song.shape(VOICE, |time_s| if time_s < half_s { -200.0 } else { 0.0 });
        song.add_spill(20.0);
    };
    each_mix(spoil, |song, mixed, _, half_s| {
        let level_lu = |seconds| song.over_lu(mixed.stem("Vox"), &mixed.mix, seconds);
        let (spill_lu, singer_lu) = (level_lu(0.0..half_s), level_lu(half_s + 5.0..2.0 * half_s));
        println!("spill at {spill_lu:.0} LU, the singer at {singer_lu:.1}");
        assert!(spill_lu < -15.0 && (-5.3..-0.1).contains(&singer_lu));
    });
}

#[test]
#[ignore = "needs ../shared"]
fn a_singer_who_is_quieter_in_the_second_song_is_followed() {
    let spoil = |song: &mut Song| {
        let first_s = song.seconds();
        song.repeat(4);
        song.shape(
            VOICE,
            |time_s| if time_s < first_s + 2.0 { 0.0 } else { -15.0 },
        );
    };
    each_mix(spoil, |song, mixed, live, length_s| {
        let span_s = if live { 10f32.min(length_s - 9.0) } else { 3.0 };
        let level_lu =
            |from_s: f32| song.over_lu(mixed.stem("Vox"), &mixed.mix, from_s..from_s + span_s);
        let from_s = if live { 15f32.min(length_s - 4.0) } else { 0.0 };
        let error_lu = level_lu(length_s + 4.0 + from_s) - level_lu(from_s);
        println!("{error_lu:.1} LU off after {from_s:.0} s");
        assert!(error_lu.abs() < 3.0);
    });
}

#[test]
#[ignore = "needs ../shared"]
fn an_amplifier_is_matched_to_its_di_and_ridden_with_it() {
    for lag_ms in [5, 40] {
        let spoil = |song: &mut Song| {
            let wait = std::iter::repeat_n(0.0, song.rate_hz as usize * lag_ms / 1_000);
            let driven = song.at(-12.0, &song.tracks[BASS].channels[0]).into_iter();
            let amplifier = wait
                .chain(driven.map(|sample| -0.1 * sample.tanh()))
                .take(song.frames());
            song.add("Bass Amp", vec![amplifier.collect()]);
            song.tracks[BASS].name = "Bass DI".into();
        };
        each_mix(spoil, |song, mixed, live, end_s| {
            let stems = [mixed.stem("DI"), mixed.stem("Amp")];
            let [di, amplifier] = stems.map(|stem| song.part(stem, 0.6 * end_s..end_s).remove(0));
            let at_lag = |lag: usize| correlation(&di[2..], &amplifier[lag..]);
            let gain_db = |side: usize, from_s: f32| {
                song.over_lu(
                    stems[side],
                    &song.tracks[[BASS, 4][side]].channels,
                    from_s..from_s + 4.0,
                )
            };
            let starts_s = (0..end_s as usize / 4).map(|stretch| 4.0 * stretch as f32);
            let wander_db = wander(
                &starts_s
                    .map(|at_s| gain_db(0, at_s) - gain_db(1, at_s))
                    .collect::<Vec<_>>(),
            );
            println!(
                "{lag_ms} ms: correlation {:.3}, {wander_db:.1} dB of wander",
                at_lag(2)
            );
            // Live, there is no room for so long a delay.
            if !live || lag_ms <= 10 {
                assert!(at_lag(2) > 0.9 && at_lag(2) > at_lag(0).max(at_lag(4)) && wander_db < 1.5);
                assert!(
                    mixed.tells_of(&format!("Moved {lag_ms}.0 ms")) && mixed.tells_of("nverted")
                );
            }
        });
    }
}

#[test]
#[ignore = "needs ../shared"]
fn an_inverted_side_and_dc_are_repaired() {
    let spoil = |song: &mut Song| {
        let inverted = song.samples(VOICE).iter().map(|sample| -sample).collect();
        song.tracks[VOICE].channels.push(inverted);
        *song.samples(0) = song.at(-40.0, &song.tracks[0].channels[0]);
        song.samples(0)
            .iter_mut()
            .for_each(|sample| *sample += 0.003);
    };
    each_mix(spoil, |song, mixed, _, _| {
        let dc = mixed.mix[0].iter().sum::<f32>() / song.frames() as f32;
        let sides = correlation(&mixed.stem("Vox")[0], &mixed.stem("Vox")[1]);
        println!("DC {dc:.5}, the voice's sides correlate by {sides:.2}");
        assert!(dc.abs() < 2e-4 && sides > 0.9);
        assert!(mixed.tells_of("DC offset") && mixed.tells_of("One side was inverted"));
    });
}

#[test]
#[ignore = "needs ../shared"]
fn a_reverb_return_stays_under_its_voice() {
    let spoil = |song: &mut Song| {
        let voice = &song.tracks[VOICE].channels;
        let side = |seed| song.at(song.lufs(voice) - 15.0, &song.in_room(&voice[0], 2.0, seed));
        song.add("Vox Reverb", vec![side(1), side(2)]);
    };
    each_mix(spoil, |song, mixed, _, end_s| {
        let under_lu = song.over_lu(mixed.stem("Lead Vox"), mixed.stem("Reverb"), 0.0..end_s);
        println!("{under_lu:.1} LU under");
        assert!((under_lu - 15.0).abs() < 3.0);
        assert_eq!(mixed.findings("Reverb"), [Finding::Return(VOICE)]);
    });
}

#[test]
#[ignore = "needs ../shared"]
fn the_rests_of_a_voice_fall_and_its_words_stay_whole() {
    /// The singer is cut off for 3 s here, and comes back in the middle of a phrase.
    const REST_S: f32 = 8.0;
    let sung = RefCell::new(Vec::new());
    let spoil = |song: &mut Song| {
        song.shape(VOICE, |time_s| {
            if (REST_S..REST_S + 3.0).contains(&time_s) {
                -200.0
            } else {
                0.0
            }
        });
        sung.replace(song.samples(VOICE).clone());
        song.add_spill(17.0);
    };
    each_mix(spoil, |song, mixed, live, end_s| {
        let open = song.mixed(live, |plan| plan.mix.stages.expand = false);
        let change_db = |seconds| song.over_db(mixed.stem("Vox"), open.stem("Vox"), seconds);
        let rest_db = change_db(REST_S + 0.5..REST_S + 2.7) - change_db(0.0..end_s);
        // Every 50 ms in which the singer alone is within 8 dB of the mean holds part of a word.
        let (input, frames) = (sung.borrow(), song.rate_hz as usize / 20);
        let mean_power = |samples: &[f32]| dot(samples, samples) / samples.len() as f32;
        let least = 0.16 * mean_power(&input);
        let words = input
            .chunks_exact(frames)
            .enumerate()
            .filter(|(_, part)| mean_power(part) > least);
        let changes_db: Vec<f32> = words
            .map(|(at, _)| change_db(0.05 * at as f32..0.05 * (at + 1) as f32))
            .collect();
        let worst_db = changes_db.iter().copied().fold(0.0, f32::min);
        let dulled = changes_db.iter().filter(|db| **db < -3.0).count();
        let all = changes_db.len();
        println!("rests {rest_db:.1} dB; {dulled} of {all} lose 3 dB, the worst {worst_db:.1} dB");
        assert!(rest_db < -6.0);
        // A word's last breath can be no louder than the spill.
        assert!(100 * dulled < all && worst_db > -7.0);
    });
}

#[test]
#[ignore = "needs ../shared"]
fn two_passes_are_ready_for_a_false_start_and_leave_a_fade_alone() {
    let spoil = |song: &mut Song| {
        song.repeat(0);
        let fade_s = song.seconds() - 10.0;
        song.shape(GUITAR, |time_s| if time_s < 3.0 { 0.0 } else { -25.0 });
        for track in 0..song.tracks.len() {
            song.shape(track, |time_s| (2.5 * (fade_s - time_s)).min(0.0));
        }
    };
    each_mix(spoil, |song, mixed, live, _| {
        let gain_db = |mixed: &Mixed, track: usize, from_s: f32| {
            song.over_db(
                &mixed.stems[track],
                &song.tracks[track].channels,
                from_s..from_s + 3.0,
            )
        };
        let (end_s, from_s) = (song.seconds(), if live { 12.0 } else { 3.5 });
        let start_db = gain_db(mixed, GUITAR, from_s) - gain_db(mixed, GUITAR, end_s - 13.0);
        // A compressor lets go in a fade, so the faders are judged without the one that holds the bass.
        let unheld = song.mixed(live, |plan| plan.mix.stages.steady = false);
        let [lift_db, held_db] = [&unheld, mixed]
            .map(|it| gain_db(it, BASS, end_s - 5.0) - gain_db(it, BASS, end_s - 13.0));
        println!(
            "{start_db:.1} dB off after the false start, and the fade lifted by {lift_db:.1} dB, or {held_db:.1}"
        );
        // Live, a sound so far under a proven level is mostly taken for a rest, and is followed slowly.
        assert!(start_db.abs() < if live { 7.0 } else { 3.0 });
        assert!(live || lift_db < 3.0 && held_db < 4.5);
    });
}
