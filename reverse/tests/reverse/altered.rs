//! Tracks whose waveform did not survive the mix.

use mixwright_offline::input::Track;
use mixwright_reverse::{Basis, Confidence, Model, Presence};

use crate::effects::*;
use crate::studio::{assert_near, options, reverse};
use crate::tracks::{Song, audio, engineers_mix};

const GUITAR: usize = 2;
/// The first is the one that the constants were chosen on.
pub const SONGS: [&str; 3] = ["rock", "80srock", "reggae"];

fn a_lag_that_moves_is_followed(song: &Song, model: Model) {
    let singer = song.tracks.len() - 1;
    for (effect, range_ms) in [
        (tuned as fn(&[f32], f64) -> Vec<f32>, 3.0..12.0),
        (nudged, 25.0..62.0),
    ] {
        let stems = Stems::new(song, |index, track| {
            if index == singer {
                effect(track, song.rate())
            } else {
                track.to_vec()
            }
        });
        let recovery = reverse(song, &stems.mix(), &options(model, None));
        stems.assert_found(&recovery, &[singer]);
        let found = &recovery.tracks[singer];
        assert_eq!(
            (found.basis, found.confidence),
            (Basis::MovingLag, Confidence::Medium)
        );
        assert!(
            range_ms.contains(&found.lag_range_ms.unwrap()),
            "{:?}",
            found.lag_range_ms
        );
        assert!(
            recovery.tracks[..singer]
                .iter()
                .all(|track| track.confidence == Confidence::High)
        );
        assert!(recovery.reverb.is_none());

        // One frame over the whole song is the fit at fixed lags.
        let mut fixed = options(Model::Linear, None);
        fixed.frame_seconds = Some(1e3);
        assert!(recovery.residual_db < reverse(song, &stems.mix(), &fixed).residual_db - 6.0);
    }
}

#[test]
fn a_tuned_or_nudged_track_is_followed() {
    a_lag_that_moves_is_followed(&Song::synthetic(1, 4, 10.0), Model::Linear);
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn a_tuned_or_nudged_singer_is_followed() {
    for (name, model) in SONGS
        .into_iter()
        .zip([Model::Both, Model::Linear, Model::Linear])
    {
        a_lag_that_moves_is_followed(&Song::real(&[name], 20.0), model);
    }
}

#[test]
fn a_distorted_track_and_one_with_no_waveform_left_are_found_by_their_levels() {
    let song = Song::synthetic(2, 4, 12.0);
    let stems = Stems::new(&song, |index, track| {
        if index == GUITAR {
            clipped(track)
        } else {
            track.to_vec()
        }
    });
    let recovery = reverse(&song, &stems.mix(), &options(Model::Linear, None));
    stems.assert_found(&recovery, &[GUITAR]);
    assert!(recovery.reverb.is_none() && recovery.tracks[GUITAR].confidence == Confidence::Medium);

    let stems = Stems::new(&song, |index, track| {
        if index == 3 {
            scrambled(track, song.rate())
        } else {
            track.to_vec()
        }
    });
    let recovery = reverse(&song, &stems.mix(), &options(Model::Linear, Some(192)));
    stems.assert_found(&recovery, &[3]);
    assert_eq!(recovery.tracks[3].basis, Basis::Levels);
    let saved = &recovery.settings().1[3];
    assert!(saved.level_lu.is_some() && saved.invert.is_none());
}

#[test]
#[ignore = "needs ffmpeg, sox, and the real songs in ../shared"]
fn overdrive_chorus_and_a_pitch_shifter_leave_real_tracks_their_levels() {
    for name in SONGS {
        let song = Song::real(&[name], 20.0);
        let singer = song.tracks.len() - 1;
        for (program, effects, altered) in [
            ("sox", "norm -1 overdrive 35 20 lowpass 5000", GUITAR),
            ("ffmpeg", "chorus=0.6:0.9:20|27:0.7|0.7:0.5|0.8:3|2", GUITAR),
            ("ffmpeg", "rubberband=pitch=1.03", singer),
            ("sox", "gain -6 pitch 40", singer),
        ] {
            println!("{name}, {effects}");
            let process = |track: &[f32]| {
                through(program, effects, &[track.to_vec()], song.rate_hz).remove(0)
            };
            let stems = Stems::new(&song, |index, track| {
                if index == altered {
                    process(track)
                } else {
                    track.to_vec()
                }
            });
            let recovery = reverse(&song, &stems.mix(), &options(Model::Linear, None));
            stems.assert_found(&recovery, &[altered]);
            assert!(recovery.reverb.is_none());
        }
    }
}

#[test]
fn what_cannot_be_trusted_is_marked_and_makes_no_rule() {
    // A stranger drowns the first track, and the second is left out.
    let (song, stranger) = (Song::synthetic(3, 4, 12.0), Song::synthetic(4, 2, 12.0));
    let stems = Stems::new(&song, |_, track| track.to_vec());
    let mut mix = stems.blend(|index| [0.1, 0.0, 1.0, 1.0][index]);
    let recovery = reverse(&song, &mix, &options(Model::Linear, None));
    assert!(
        recovery
            .tracks
            .iter()
            .all(|track| track.confidence == Confidence::High)
    );
    assert!(recovery.settings().1[1].mute);

    let noise = Stems::new(&stranger, |_, track| track.to_vec()).mix();
    mix.iter_mut()
        .flatten()
        .zip(noise.iter().flatten())
        .for_each(|(sum, sample)| *sum += sample);
    let recovery = reverse(&song, &mix, &options(Model::Linear, None));
    assert_eq!(recovery.tracks[1].presence, Presence::Absent);
    let rules = recovery.settings().1;
    for index in [0, 1] {
        assert_eq!(recovery.tracks[index].confidence, Confidence::Low);
        assert_eq!(rules[index], Default::default());
    }
    assert!(rules[3].level_lu.is_some());
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn each_track_of_an_engineers_mix_is_as_loud_as_its_stem() {
    // The residuals are those of filters and envelopes alone.
    for (name, without_tails_db) in [("rock", -12.0), ("reggae", -14.4)] {
        let song = Song::real(&[name], 60.0);
        let stems =
            mixwright_offline::input::Recording::find(&[audio(&format!("engineer/{name}/stems"))])
                .unwrap();
        let stem_lufs = |stem: &Track| lufs(&stem.read_all(song.rate_hz).unwrap(), song.rate_hz);
        for model in [Model::Linear, Model::Both] {
            let recovery = reverse(&song, &engineers_mix(name), &options(model, None));
            for (track, stem) in recovery.tracks.iter().zip(&stems.tracks) {
                assert_near(
                    stem.name(),
                    track.loudness_lufs.unwrap(),
                    stem_lufs(stem),
                    1.0,
                );
            }
            if model == Model::Both {
                println!(
                    "{:?} dB out of sample, {:?}",
                    recovery.tails_predict_db, recovery.reverb
                );
                assert!(
                    recovery.residual_db < without_tails_db - 4.0
                        && recovery.tails_predict_db > Some(4.0)
                );
            }
        }
    }
}
