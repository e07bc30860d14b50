//! What compression, EQ and panning do to real songs.

use mixwright::MixSettings;
use realfft::RealFftPlanner;

use crate::song::{Passes, RAW, Song, Stereo};

const BANDS: usize = 9;

fn stems(song: &Song, passes: Passes, setup: impl FnOnce(&mut MixSettings)) -> Vec<Stereo> {
    let (mut stems, _) = song.render(&vec![0.0; song.tracks.len()], passes, setup);
    stems.pop();
    stems
}

fn deviation(values: &[f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f32>()
        / values.len() as f32)
        .sqrt()
}

#[test]
#[ignore = "needs ../shared"]
fn compression_narrows_the_spread_of_loudness_ranges() {
    for passes in [Passes::Two, Passes::Live(0)] {
        let mut totals_lu = [0.0; 2];
        for song in RAW.map(Song::load) {
            let spreads_lu = [false, true].map(|compress| {
                let stems = stems(&song, passes, |settings| {
                    settings.stages.compress = compress
                });
                let range_lu = |stem: &Stereo| song.measure(stem).loudness_range().unwrap() as f32;
                deviation(&stems.iter().map(range_lu).collect::<Vec<_>>())
            });
            println!(
                "{} {passes:?}: {:.2} to {:.2} LU",
                song.name, spreads_lu[0], spreads_lu[1]
            );
            totals_lu = [0, 1].map(|on| totals_lu[on] + spreads_lu[on]);
        }
        assert!(
            totals_lu[1] < 0.95 * totals_lu[0],
            "{passes:?}: {totals_lu:?}"
        );
    }
}

/// The share of a stem's power in each octave from 63 Hz up.
fn octave_shares(stem: &Stereo, rate_hz: u32) -> [f32; BANDS] {
    const SIZE: usize = 4_096;
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(SIZE);
    let (mut bins, mut powers) = (fft.make_output_vec(), [0.0; BANDS]);
    let window: Vec<_> = (0..SIZE)
        .map(|n| {
            (std::f32::consts::PI * n as f32 / SIZE as f32)
                .sin()
                .powi(2)
        })
        .collect();
    for frame in stem.iter().flat_map(|side| side.chunks_exact(SIZE)) {
        let mut windowed: Vec<_> = frame.iter().zip(&window).map(|(x, w)| x * w).collect();
        fft.process(&mut windowed, &mut bins).unwrap();
        for (band, power) in powers.iter_mut().enumerate() {
            let low = (44.2 * (band as f32).exp2() * SIZE as f32 / rate_hz as f32).round() as usize;
            *power += bins
                .iter()
                .take(2 * low)
                .skip(low)
                .map(|bin| bin.norm_sqr())
                .sum::<f32>();
        }
    }
    let total: f32 = powers.iter().sum();
    powers.map(|power| power / total)
}

/// How much of their spectra two tracks have in common, on average over all pairs.
fn overlap(song: &Song, stems: &[Stereo]) -> f32 {
    let shares: Vec<_> = stems
        .iter()
        .map(|stem| octave_shares(stem, song.rate_hz))
        .collect();
    let pairs = (0..shares.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let common = |(a, b): (usize, usize)| {
        (0..BANDS)
            .map(|band| shares[a][band].min(shares[b][band]))
            .sum::<f32>()
    };
    pairs.clone().map(common).sum::<f32>() / pairs.count() as f32
}

#[test]
#[ignore = "needs ../shared"]
fn eq_lowers_the_overlap_between_tracks() {
    for song in RAW.map(Song::load) {
        // The one broad dip that goes with Tone can come to nothing in a sparse band.
        for (passes, tone, most) in [
            (Passes::Two, true, 1.02),
            (Passes::Live(5), true, 1.02),
            (Passes::Two, false, 1.0),
            (Passes::Live(5), false, 1.0),
        ] {
            let [before, after] = [false, true].map(|eq| {
                overlap(
                    &song,
                    &stems(&song, passes, |settings| {
                        (settings.stages.eq, settings.stages.tone) = (eq, tone)
                    }),
                )
            });
            println!(
                "{} {passes:?}, tone {tone}: overlap {before:.3} to {after:.3}",
                song.name
            );
            assert!(after < most * before);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_balance_holds_after_compression_and_eq_and_in_mono() {
    for song in RAW.map(Song::load) {
        // The tamer goes with the compression, and takes more off a loud fill than is made up.
        for (passes, finished, most_lu) in [
            (Passes::Two, false, 1.0),
            (Passes::Live(10), false, 1.0),
            (Passes::Two, true, 1.5),
            (Passes::Live(10), true, 1.5),
        ] {
            let [plain, processed] = [false, true].map(|on| {
                stems(&song, passes, |settings| {
                    (settings.stages.compress, settings.stages.eq) = (on, on);
                    let stages = &mut settings.stages;
                    // Steady goes with the compression, and moves levels on purpose.
                    (stages.steady, stages.tone, stages.tame) = (false, finished, finished);
                    settings.auto_master = false;
                    settings.output_db = -12.0;
                })
            });
            let errors_lu = plain
                .iter()
                .zip(&processed)
                .map(|(plain, processed)| (song.lufs(processed) - song.lufs(plain)).abs());
            let worst_lu = errors_lu.fold(0.0, f32::max);

            let mono_loss_db = |stem: &Stereo| {
                let middle: Vec<_> = stem[0]
                    .iter()
                    .zip(&stem[1])
                    .map(|(left, right)| 0.5 * (left + right))
                    .collect();
                song.lufs(stem) - song.lufs(&[middle.clone(), middle])
            };
            let worst_loss_db = processed.iter().map(mono_loss_db).fold(0.0, f32::max);
            println!(
                "{} {passes:?}, finished {finished}: {worst_lu:.2} LU from intended, {worst_loss_db:.1} dB lost in mono",
                song.name
            );
            assert!(worst_lu < most_lu && worst_loss_db < 3.5);
        }
    }
}
