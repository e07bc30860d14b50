//! The model of hearing through the whole command. Run with `--nocapture` for the figures.

use std::f32::consts::TAU;

use mixwright::hearing::{Integrator, Listening, Model, Resolution, Source};
use mixwright::units::db_to_gain;

use crate::studio::*;

#[test]
#[ignore = "slow"]
fn analyze_is_within_3_percent_of_the_reference_model() {
    let model = Model::new(Resolution::Reference, &Listening::default(), RATE_HZ as f32).unwrap();
    let (studio, mut random, mut wanted) = (Studio::new(), fastrand::Rng::with_seed(2), Vec::new());
    for level_db in [40.0, 60.0, 80.0] {
        let peak = db_to_gain(level_db - Listening::default().full_scale_spl_db);
        let tone = |hz: f32| signal(0.5, |t| peak * (TAU * hz * t).sin());
        let noise = signal(0.5, |_| peak * 1.5f32.sqrt() * (2.0 * random.f32() - 1.0));
        for samples in [tone(100.0), tone(1_000.0), tone(4_000.0), noise] {
            let spectra = model.spectra_of(&samples);
            let one_ear = model.loudness(0..spectra.frames(), &[Source::new(&spectra)], &[]);
            let mut integrator = Integrator::new(model.step_s());
            let short_term = one_ear
                .iter()
                .map(|sones| integrator.add(2.0 * sones).short_term);
            wanted.push(f64::from(short_term.fold(0.0, f32::max)));
            studio.record(&format!("{:02}", wanted.len()), &[samples]);
        }
    }
    let json = studio.run("analyze song --loudness hearing");
    for (index, wanted) in wanted.into_iter().enumerate() {
        let found = &json["tracks"][index]["max_short_term_sones"];
        println!("{found} sones for {wanted:.3}");
        assert_near(found.clone(), wanted, 0.03 * wanted);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_stems_of_real_songs_end_within_half_a_phon() {
    for song in ["beatles", "reggae", "rock"] {
        let studio = Studio::new();
        // At −14 LUFS the limiter takes 6 dB off one guitar's stabs, and that is not a fixed gain.
        let arguments =
            "mix -o mix.wav --stems-out stems --preset equal --loudness hearing --target -23";
        let mix = json_of(
            studio
                .command(arguments)
                .arg(shared_audio("songs").join(song)),
        );
        assert_near(mix["limiter_db"].clone(), 0.0, 1.0);
        let heard = studio.run("analyze stems --loudness hearing");
        let tracks = heard["tracks"].as_array().unwrap().iter();
        let phons: Vec<_> = tracks
            .map(|track| track["phons"].as_f64().unwrap())
            .collect();
        println!("{song}: {phons:.2?} phon");
        let mean = phons.iter().sum::<f64>() / phons.len() as f64;
        phons
            .iter()
            .for_each(|&phons| assert_near(phons, mean, 0.5));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_bass_sits_on_average_where_engineers_put_it() {
    const SONGS: [&str; 6] = [
        "80srock", "beatles", "country1", "reggae", "rock", "shadows",
    ];
    for passes in ["", "--live"] {
        let levels_lu = SONGS.map(|song| {
            let studio = Studio::new();
            let arguments = format!("mix -o mix.wav --stems-out stems --loudness hearing {passes}");
            succeed(
                studio
                    .command(arguments.trim())
                    .arg(shared_audio("songs").join(song)),
            );
            let stems = files_under(&studio.path("stems"));
            let bass = stems
                .iter()
                .find(|path| path.to_string_lossy().ends_with("Bass.wav"));
            Audio::read(bass.unwrap()).lufs() - studio.audio("mix.wav").lufs()
        });
        println!("the bass by hearing {passes}: {levels_lu:.1?} LU");
        assert_near(
            levels_lu.iter().sum::<f64>() / SONGS.len() as f64,
            -9.5,
            2.0,
        );
    }
}
