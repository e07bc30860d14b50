//! Reverb, and what is done to the master.

use mixwright_reverse::{Model, Recovery};

use crate::altered::SONGS;
use crate::effects::*;
use crate::studio::{Biquad, assert_near, gain, options, reverse};
use crate::tracks::Song;

const REVERB_LU: f64 = -14.0;
const COMPRESSOR: &str = "acompressor=threshold=0.04:ratio=4:attack=10:release=150";

/// The mix with a reverb that the singer feeds, and the first track a little.
fn with_reverb(stems: &Stems, rate_hz: u32, reverb: impl Fn(&Stereo) -> Stereo) -> Stereo {
    let singer = stems.stems.len() - 1;
    let wet = reverb(&stems.blend(|index| {
        if index == singer {
            1.0
        } else if index == 0 {
            0.3
        } else {
            0.0
        }
    }));
    let mut mix = stems.mix();
    let level = gain(lufs(&mix, rate_hz) + REVERB_LU - lufs(&wet, rate_hz)) as f32;
    mix.iter_mut()
        .flatten()
        .zip(wet.iter().flatten())
        .for_each(|(sum, wet)| *sum += level * wet);
    mix
}

fn assert_reverb(recovery: &Recovery, decay_s: f64) {
    let reverb = recovery.reverb.expect("a reverb");
    assert_near("reverb", reverb.level_lu, REVERB_LU, 2.0);
    assert_near("decay", reverb.decay_s, decay_s, 0.25 * decay_s);
    let sends = Vec::from_iter(recovery.tracks.iter().map(|track| track.reverb_send_db));
    assert!(
        sends[1].is_none() && sends[sends.len() - 1] > Some(-16.0),
        "{sends:?}"
    );
}

/// From 5 to 25 dB down an impulse's Schroeder curve, between 350 Hz and 2.8 kHz.
fn decay_s(rate_hz: u32, reverb: impl Fn(&Stereo) -> Stereo) -> f64 {
    let mut impulse = vec![0.0; 6 * rate_hz as usize];
    impulse[0] = 0.5;
    let response = through(
        "sox",
        "highpass 350 lowpass 2800",
        &reverb(&vec![impulse; 2]),
        rate_hz,
    )
    .remove(0);
    let total: f32 = response.iter().map(|sample| sample * sample).sum();
    let after = |share: f32| {
        response
            .iter()
            .rev()
            .scan(0.0, |left, sample| {
                *left += sample * sample;
                Some(*left)
            })
            .filter(|&left| left < share * total)
            .count()
    };
    3.0 * (after(0.316) - after(0.003_16)) as f64 / f64::from(rate_hz)
}

#[test]
fn a_reverb_is_found_with_its_level_its_decay_and_what_feeds_it() {
    let song = Song::synthetic(5, 4, 14.0);
    let stems = Stems::new(&song, |_, track| track.to_vec());
    for (decay_s, model) in [(0.9, Model::Linear), (1.8, Model::Both)] {
        let mix = with_reverb(&stems, song.rate_hz, |send| {
            combed(send, decay_s, song.rate())
        });
        // At this rate the usual taps would reach the reverb's first echoes.
        let recovery = reverse(&song, &mix, &options(model, Some(192)));
        assert_reverb(&recovery, decay_s);
        stems.assert_found(&recovery, &[]);
    }
}

#[test]
fn an_echo_beyond_the_taps_is_rebuilt_and_a_strangers_sound_is_not() {
    // Of a held note, an echo is hardly more than a change of level, which the envelopes take.
    let song = Song::shakers(7, 3, 14.0);
    let dry = Stems::new(&song, |_, track| track.to_vec());
    let stranger = Stems::new(&Song::shakers(8, 3, 14.0), |_, track| track.to_vec());
    let [with_echo, with_stranger] = [&dry, &stranger].map(|stems| {
        let mut mix = dry.mix();
        for (side, added) in mix.iter_mut().zip(stems.stems[2].iter().rev()) {
            side[1_500..]
                .iter_mut()
                .zip(added)
                .for_each(|(sum, sample)| *sum += 0.3 * sample);
        }
        [Model::Linear, Model::Both].map(|model| reverse(&song, &mix, &options(model, Some(128))))
    });
    assert!(
        with_echo[1].tails_predict_db > Some(2.0),
        "{:?}",
        with_echo[1].tails_predict_db
    );
    assert!(with_echo[1].residual_db < with_echo[0].residual_db - 3.0);
    assert_eq!(with_stranger[1].tails_predict_db, None);
}

fn compressed(song: &Song) -> Stems {
    Stems::new(song, |_, track| {
        let level_db = -20.0 - lufs(&[track.to_vec()], song.rate_hz);
        through(
            "ffmpeg",
            &format!("volume={level_db}dB,{COMPRESSOR}"),
            &[track.to_vec()],
            song.rate_hz,
        )
        .remove(0)
    })
}

#[test]
#[ignore = "needs ffmpeg, sox, and the real songs in ../shared"]
fn soxs_reverb_is_found_on_real_songs_and_a_dry_mix_gets_none() {
    for name in SONGS {
        let song = Song::real(&[name], 20.0);
        let (plain, compressed) = (
            Stems::new(&song, |_, track| track.to_vec()),
            compressed(&song),
        );
        for (stems, size, model) in [
            (&plain, 20, Model::Linear),
            (&plain, 70, Model::Linear),
            (&compressed, 45, Model::Both),
        ] {
            let reverb = |send: &Stereo| {
                through(
                    "sox",
                    &format!("gain -12 reverb -w {size} 50 100 100 10"),
                    send,
                    song.rate_hz,
                )
            };
            let recovery = reverse(
                &song,
                &with_reverb(stems, song.rate_hz, reverb),
                &options(model, None),
            );
            assert_reverb(&recovery, decay_s(song.rate_hz, reverb));
        }
        for model in [Model::Linear, Model::Both] {
            let dry = reverse(&song, &compressed.mix(), &options(model, None));
            assert!(
                dry.reverb.is_none() && dry.master.compressor.is_none() && dry.master.eq.is_empty(),
                "{name}"
            );
        }
    }
}

#[test]
fn eq_and_compression_on_the_master_are_reported_once() {
    let song = Song::synthetic(6, 4, 10.0);
    let bell = Biquad::bell(1_000.0 / song.rate(), 5.0, 0.8);
    let mut sides = Stems::new(&song, |_, track| track.to_vec())
        .mix()
        .into_iter()
        .map(|side| Vec::from_iter(side.into_iter().map(f64::from)))
        .collect::<Vec<_>>();
    sides.iter_mut().for_each(|side| bell.run(side));
    let mut power = 0.0;
    for n in 0..sides[0].len() {
        let gap = 0.5 * (sides[0][n].powi(2) + sides[1][n].powi(2)) - power;
        power += gap / song.rate() / if gap > 0.0 { 0.01 } else { 0.1 };
        // 3:1 over −26 dB.
        sides
            .iter_mut()
            .for_each(|side| side[n] *= (power / gain(-52.0)).max(1.0).powf(-1.0 / 3.0));
    }
    let mix = Vec::from_iter(
        sides
            .iter()
            .map(|side| side.iter().map(|&sample| sample as f32).collect()),
    );
    let recovery = reverse(&song, &mix, &options(Model::Both, Some(128)));

    let found = recovery.master.compressor.expect("a compressor");
    assert_near("ratio", found.ratio, 3.0, 0.6);
    assert_near("threshold", found.threshold_db, -26.0, 1.5);
    let at = |hz: f32| {
        recovery
            .master
            .eq
            .iter()
            .find(|point| point.frequency_hz >= hz)
            .unwrap()
            .gain_db
    };
    assert_near(
        "bell",
        at(999.0) - at(249.0),
        5.0 - bell.gain_db(250.0 / song.rate()),
        0.7,
    );
    for track in &recovery.tracks {
        assert!(
            track
                .eq
                .iter()
                .all(|point| !point.known || point.share_db < -30.0 || point.gain_db.abs() < 1.0)
        );
        assert!(
            track
                .compressor
                .is_none_or(|own| own.ratio < 1.2 || own.explained < 0.5),
            "{:?}",
            track.compressor
        );
    }
    // New takes get the master's EQ on each track.
    let saved = recovery.settings().1[2].eq.bands();
    let saved_db = |hz| {
        saved
            .iter()
            .map(|band| band.response_db(hz, 48_000.0))
            .sum::<f32>()
    };
    assert_near(
        "saved",
        saved_db(1_000.0) - saved_db(250.0),
        f64::from(at(999.0) - at(249.0)),
        0.7,
    );
}

#[test]
#[ignore = "needs ffmpeg, and the real songs in ../shared"]
fn a_compressor_on_the_master_is_told_from_those_on_real_tracks() {
    for name in SONGS {
        let song = Song::real(&[name], 20.0);
        let mix = through("ffmpeg", COMPRESSOR, &compressed(&song).mix(), song.rate_hz);
        let recovery = reverse(&song, &mix, &options(Model::Both, None));
        println!("{name}: {:?}", recovery.master.compressor);
        assert!(
            recovery
                .master
                .compressor
                .is_some_and(|found| found.ratio > 2.0)
        );
    }
}
