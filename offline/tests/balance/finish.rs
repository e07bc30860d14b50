//! Dynamics, tone and space. The constants were set on the first three of [`SONGS`], and the others are
//! reported apart.

use std::array::from_fn;

use mixwright::units::{db_to_gain, db_to_power, gain_to_db, power_to_db};
use mixwright::{Channels, Role};
use mixwright_offline::mix::Plan;
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};

use crate::files::{Audio, Mixed};
use crate::song::{PRODUCED, Song, Track, sum};
use crate::spectrum::{OCTAVES_HZ, coloured, levels_db, octaves_db};

const SONGS: [&str; 6] = [
    "songs/80srock",
    "songs/country1",
    "songs/rock",
    "songs/beatles",
    "songs/reggae",
    "songs/shadows",
];
const FINISHED: [&str; 2] = ["engineer/rock/stems", "engineer/reggae/stems"];

type Colour = (&'static str, fn(f32) -> f32);
const COLOURS: [Colour; 3] = [
    ("dull", |hz| -4.0 * (hz / 500.0).log2().max(0.0)),
    ("boomy", |hz| hump_db(hz / 200.0)),
    ("harsh", |hz| hump_db(hz / 3_000.0)),
];

fn hump_db(ratio: f32) -> f32 {
    12.0 * (-0.6 * ratio.log2().powi(2)).exp()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// Prints the figures of both halves of the songs, and returns their means.
fn by_half(what: &str, songs: &[Vec<f32>]) -> [f32; 2] {
    let halves = [songs[..3].concat(), songs[3..].concat()];
    let means = halves.each_ref().map(|half| mean(half));
    println!(
        "{what}: {:.2?}, mean {:.2}; held out {:.2?}, mean {:.2}",
        halves[0], means[0], halves[1], means[1]
    );
    means
}

fn frame_powers(channels: &[Vec<f32>], frames: usize) -> Vec<f32> {
    let squares = |side: &Vec<f32>, at: usize| {
        side[at * frames..][..frames]
            .iter()
            .map(|x| x * x)
            .sum::<f32>()
    };
    let power = |at| {
        channels.iter().map(|side| squares(side, at)).sum::<f32>()
            / (frames * channels.len()) as f32
    };
    (0..channels[0].len() / frames).map(power).collect()
}

fn percentile(values: impl Iterator<Item = f32>, share: f32) -> f32 {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_by(f32::total_cmp);
    sorted[(share * (sorted.len() - 1) as f32) as usize]
}

/// For each lead voice: its range from the 10th to the 90th percentile against its input's, over the
/// tenths of a second in which the input is within 15 dB of its 90th.
fn ranges_left(song: &Song, mixed: &Mixed) -> Vec<f32> {
    let leads = song.tracks.iter().zip(&mixed.stems).zip(song.roles());
    let leads = leads.filter(|(_, role)| *role == Some(Role::LeadVocal));
    Vec::from_iter(leads.map(|((track, stem), _)| {
        let [before, after] =
            [&track.channels, stem].map(|it| frame_powers(it, song.rate_hz as usize / 10));
        let least = percentile(before.iter().copied(), 0.9) * db_to_power(-15.0);
        let range_db = |powers: &[f32]| {
            let sung = powers
                .iter()
                .zip(&before)
                .filter(|(_, input)| **input > least)
                .map(|(power, _)| *power);
            power_to_db(percentile(sung.clone(), 0.9) / percentile(sung, 0.1))
        };
        range_db(&after) / range_db(&before)
    }))
}

#[test]
#[ignore = "needs ../shared"]
fn a_raw_voice_is_held_steady_and_a_finished_one_is_left() {
    for live in [false, true] {
        let left = |folder| {
            let song = Song::load(folder);
            ranges_left(&song, &song.mixed(live, |_| {}))
        };
        let means = by_half(&format!("range left, live {live}"), &SONGS.map(left));
        assert!((0.45..0.8).contains(&means[0].midpoint(means[1])));
        let finished = FINISHED.map(left).concat();
        println!("of finished voices: {finished:.2?}");
        assert!(finished.iter().all(|left| *left > 0.8));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_master_reaches_its_target_cleanly_and_keeps_its_crest_factor() {
    for folder in SONGS.into_iter().chain(PRODUCED).chain(FINISHED) {
        let song = Song::load(folder);
        let [loud, soft] = [-14.0, -40.0].map(|lufs| {
            song.mixed(false, |plan| {
                (plan.offline.target_lufs, plan.stems) = (lufs, false)
            })
        });
        // The limiter's work is how far each millisecond falls short of the least limited one.
        let [loud_ms, soft_ms] =
            [&loud, &soft].map(|it| frame_powers(&it.mix, song.rate_hz as usize / 1_000));
        let heard = loud_ms
            .iter()
            .zip(&soft_ms)
            .filter(|(_, soft)| **soft > 1e-12);
        let gains_db = Vec::from_iter(heard.map(|(loud, soft)| power_to_db(loud / soft)));
        let [deepest_db, rare_db, none_db] =
            [0.0, 0.01, 1.0].map(|share| percentile(gains_db.iter().copied(), share));

        let frames = song.rate_hz as usize / 10;
        let powers = frame_powers(&loud.mix, frames);
        let least = 0.01 * mean(&powers);
        let crests_db = powers
            .iter()
            .enumerate()
            .filter(|(_, power)| **power > least)
            .map(|(at, power)| {
                let samples = loud
                    .mix
                    .iter()
                    .flat_map(|side| &side[at * frames..][..frames]);
                gain_to_db(samples.fold(0.0, |peak, x| x.abs().max(peak))) - power_to_db(*power)
            });
        let crest_db = mean(&Vec::from_iter(crests_db));
        let (deepest_db, rare_db) = (none_db - deepest_db, none_db - rare_db);
        println!(
            "{folder}: limited by {deepest_db:.1} dB, over {rare_db:.1} for 1% of the time; crest {crest_db:.1} dB"
        );
        assert!(deepest_db < 6.5 && rare_db < 3.0 && (song.lufs(&loud.mix) + 14.0).abs() < 0.2);
        assert!((9.5..12.5).contains(&crest_db) || PRODUCED.contains(&folder));
    }
}

/// The difference of two spectra, apart from their levels.
fn difference_db(a: [f32; 8], b: [f32; 8]) -> [f32; 8] {
    from_fn(|octave| a[octave] - b[octave] - (mean(&a) - mean(&b)))
}

fn spectrum_db(song: &Song, setup: impl FnOnce(&mut Plan)) -> [f32; 8] {
    let mixed = song.mixed(false, |plan| {
        plan.stems = false;
        setup(plan);
    });
    octaves_db(&mixed.mix, song.rate_hz)
}

fn with_colour(channels: &[Vec<f32>], rate_hz: u32, gain_db_at: fn(f32) -> f32) -> Audio {
    Vec::from_iter(
        channels
            .iter()
            .map(|side| coloured(side, rate_hz, |hz| gain_db_at(hz) - 6.0)),
    )
}

#[test]
#[ignore = "needs ../shared"]
fn a_colouring_is_halved_and_a_good_recording_keeps_its_tone() {
    let moved_db = |song: &Song| {
        let untouched = spectrum_db(song, |plan| plan.mix.stages.eq = false);
        mean(&difference_db(spectrum_db(song, |_| {}), untouched).map(f32::abs))
    };
    let songs = SONGS.map(Song::load);
    let raw_db = by_half(
        "moved by EQ",
        &songs.each_ref().map(|song| vec![moved_db(song)]),
    );
    let finished_db = FINISHED.map(|folder| moved_db(&Song::load(folder)));
    println!("finished stems: {finished_db:.2?}");
    assert!(
        raw_db
            .iter()
            .all(|db| *db < 1.5 && mean(&finished_db) < *db)
    );

    let plain = songs.each_ref().map(|song| spectrum_db(song, |_| {}));
    let size = |curve_db: [f32; 8]| mean(&curve_db.map(|db| db * db)).sqrt();
    for (name, gain_db_at) in COLOURS {
        let left: [_; 6] = from_fn(|index| {
            let mut song = songs[index].clone();
            for track in &mut song.tracks {
                track.channels = with_colour(&track.channels, song.rate_hz, gain_db_at);
            }
            let colour_db = difference_db(OCTAVES_HZ.map(gain_db_at), [0.0; 8]);
            vec![size(difference_db(spectrum_db(&song, |_| {}), plain[index])) / size(colour_db)]
        });
        assert!(by_half(name, &left).iter().all(|left| *left <= 0.55));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn raised_sibilants_lose_half_and_vowels_nothing() {
    for song in SONGS[..5].iter().map(|folder| Song::load(folder)) {
        let voice = song
            .roles()
            .iter()
            .position(|role| *role == Some(Role::LeadVocal))
            .unwrap();
        let (samples, frames) = (
            &song.tracks[voice].channels[..1],
            song.rate_hz as usize / 100,
        );
        let highs = [coloured(&samples[0], song.rate_hz, |hz| {
            if hz > 4_500.0 { 0.0 } else { -99.0 }
        })];
        let (whole, highs) = (frame_powers(samples, frames), frame_powers(&highs, frames));
        let usual = db_to_power(song.lufs(samples));
        let is_sibilant = |at: usize| highs[at] > 0.5 * whole[at] && highs[at] > 1e-3 * usual;
        let is_vowel = |at: usize| highs[at] < 0.05 * whole[at] && whole[at] > 0.1 * usual;

        // The level of the sibilants and of the vowels, with the sibilants raised by so much.
        let levels_db = |raised_db: f32, deess: bool| {
            let (mut alone, mut gain) = (song.clone(), 1.0);
            let raised = samples[0][..whole.len() * frames]
                .iter()
                .enumerate()
                .map(|(frame, x)| {
                    gain += 0.03
                        * (db_to_gain(f32::from(is_sibilant(frame / frames)) * raised_db) - gain);
                    0.25 * gain * x
                });
            alone.tracks = vec![Track {
                name: "Lead Vox".into(),
                channels: vec![raised.collect()],
            }];
            let mixed = alone.mixed(false, |plan| {
                (plan.mix.stages.deess, plan.mix.stages.reverb) = (deess, false)
            });
            let powers = frame_powers(&mixed.mix, frames);
            [&is_sibilant as &dyn Fn(usize) -> bool, &is_vowel].map(|is_in| {
                power_to_db(
                    (0..powers.len())
                        .filter(|at| is_in(*at))
                        .map(|at| powers[at])
                        .sum(),
                ) - mixed.master_gain_db
            })
        };
        let [natural, raised, untreated] = [
            levels_db(0.0, true),
            levels_db(10.0, true),
            levels_db(10.0, false),
        ];
        let (taken_db, vowels_db) = (untreated[0] - raised[0], untreated[1] - raised[1]);
        let left_db = raised[0] - raised[1] - (natural[0] - natural[1]);
        println!(
            "{}: {taken_db:.1} dB taken, {left_db:.1} of 10 left, vowels {vowels_db:.2}",
            song.name
        );
        assert!(taken_db >= 5.0 && left_db <= 5.0 && vowels_db.abs() < 0.3);
    }
}

fn side_over_mid_db(mix: &[Vec<f32>], rate_hz: u32) -> f32 {
    let [side_db, mid_db] = [-1.0, 1.0].map(|sign| {
        let both = mix[0]
            .iter()
            .zip(&mix[1])
            .map(|(left, right)| left + sign * right);
        levels_db(
            &[both.collect()],
            rate_hz,
            [(); 1].map(|()| 150.0..10_000.0),
        )[0]
    });
    side_db - mid_db
}

#[test]
#[ignore = "needs ../shared"]
fn the_reverb_and_the_width_are_where_listeners_want_them() {
    for song in SONGS.map(Song::load) {
        let [wet, mut dry] = [true, false].map(|reverb| {
            song.mixed(false, |plan| {
                (plan.mix.stages.reverb, plan.offline.target_lufs) = (reverb, -30.0)
            })
        });
        let gain = -db_to_gain(wet.master_gain_db - dry.master_gain_db);
        dry.mix
            .iter_mut()
            .flatten()
            .for_each(|sample| *sample *= gain);
        let reverb_lu = song.lufs(&sum([&wet.mix[..], &dry.mix])) - song.lufs(&wet.mix);
        let width_db = side_over_mid_db(&wet.mix, song.rate_hz);
        println!(
            "{}: reverb {reverb_lu:.1} LU, side {width_db:.1} dB",
            song.name
        );
        assert!((-18.0..-14.0).contains(&reverb_lu) && (-20.0..-7.0).contains(&width_db));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_coloured_copy_of_a_mix_is_matched_in_every_octave() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("reference.wav");
    for (song, (name, gain_db_at)) in SONGS
        .map(Song::load)
        .into_iter()
        .zip(COLOURS.into_iter().cycle())
    {
        let mix = song
            .mixed(false, |plan| {
                (plan.offline.target_lufs, plan.stems) = (-14.0, false)
            })
            .mix;
        let mut reference = with_colour(&mix, song.rate_hz, gain_db_at);
        let gain = db_to_gain(-15.0 - song.lufs(&reference));
        reference
            .iter_mut()
            .flatten()
            .for_each(|sample| *sample *= gain);
        let spec = AudioSpec::new(song.rate_hz, Channels::Stereo).depth(Depth::Float32);
        let mut writer = AudioWriter::create(&path, spec).unwrap();
        writer.write(&reference[0], &reference[1]).unwrap();
        writer.finish().unwrap();
        let matched = song.mixed(false, |plan| {
            (plan.offline.reference, plan.stems) = (path.display().to_string(), false)
        });
        let all_octaves = || {
            from_fn::<_, 10, _>(|octave| 22.1 * (octave as f32).exp2())
                .map(|hz| hz..(2.0 * hz).min(20e3))
        };
        let [ours, wanted] =
            [&matched.mix, &reference].map(|it| levels_db(it, song.rate_hz, all_octaves()));
        let worst_db = ours
            .iter()
            .zip(wanted)
            .map(|(ours, wanted)| (ours - wanted).abs())
            .fold(0.0, f32::max);
        println!("{}, {name}: within {worst_db:.2} dB", song.name);
        assert!(worst_db < 1.5);
    }
}
