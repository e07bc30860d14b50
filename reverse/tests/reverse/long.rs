//! Songs so long that the searches are made on a digest.

use mixwright_reverse::{Basis, Confidence, Model, Presence};

use crate::effects::*;
use crate::studio::{options, reverse};
use crate::tracks::Song;

const SECONDS: f64 = 66.0;

#[test]
fn a_track_that_plays_once_and_a_tuned_one_are_found_in_a_long_song() {
    let mut song = Song::synthetic(3, 4, SECONDS);
    let second = song.rate_hz as usize;
    song.tracks[1][..41 * second].fill(0.0);
    song.tracks[1][43 * second..].fill(0.0);
    let stems = Stems::new(&song, |index, track| match index {
        0 => {
            let ride = |n: usize| 1.0 + 0.4 * (3.0 * n as f32 / second as f32).sin();
            (0..)
                .zip(track)
                .map(|(n, sample)| ride(n) * sample)
                .collect()
        }
        3 => tuned(track, song.rate()),
        _ => track.to_vec(),
    });
    let [linear, both] = [Model::Linear, Model::Both]
        .map(|model| reverse(&song, &stems.mix(), &options(model, Some(64))));
    stems.assert_found(&both, &[3]);
    assert_eq!(both.tracks[3].basis, Basis::MovingLag);
    assert!(both.residual_db < linear.residual_db - 3.0);
}

#[test]
fn a_faint_track_that_comes_seconds_late_is_found_in_a_long_song() {
    let song = Song::synthetic(4, 4, SECONDS);
    let stems = Stems::new(&song, |index, track| match index {
        1 => [&[0.0; 50_000], &track[..track.len() - 50_000]].concat(),
        _ => track.to_vec(),
    });
    // The third is left out, and its sound is a stranger's.
    let mut mix = stems.blend(|index| [1.0, 0.003, 0.0, 1.0][index]);
    let stranger = Stems::new(&Song::synthetic(9, 1, SECONDS), |_, track| track.to_vec()).mix();
    let samples = mix.iter_mut().flatten().zip(stranger.iter().flatten());
    samples.for_each(|(sum, sample)| *sum += 0.03 * sample);
    let recovery = reverse(&song, &mix, &options(Model::Linear, Some(64)));
    let faint = &recovery.tracks[1];
    // Its onset is blurred by a sound 25 dB louder than itself.
    assert!(faint.delay_samples.abs_diff(50_000) < 10);
    // Under so much that is unexplained, its level is not to be trusted.
    assert_eq!(faint.confidence, Confidence::Low);
    assert_eq!(recovery.tracks[2].presence, Presence::Absent);
}
