//! What a user does to a project while it plays.

use std::f32::consts::TAU;

use mixwright_host::Stereo;
use serde_json::json;

use crate::project::*;

const RATE_HZ: usize = 24_000;

/// A low tone, in which any step shows.
fn tone(hz: f32, peak: f32) -> Stereo {
    let side = Vec::from_iter((0..24 * RATE_HZ).map(|at| {
        peak * (TAU * (f64::from(hz) * at as f64 / RATE_HZ as f64).fract() as f32).sin()
    }));
    [side.clone(), side]
}

#[test]
fn tracks_come_go_and_change_with_no_click_and_no_blast() {
    let _turn = alone();
    let tracks = [
        tone(61.0, 0.02),
        tone(113.0, 0.3),
        tone(157.0, 0.05),
        tone(113.0, 0.3),
        tone(83.0, 0.1),
    ];
    let named = |name| Insert::with_link(RATE_HZ, json!({"name": name}));
    let mut inserts = Vec::from(["Bass", "Keys", "Guitar"].map(named));
    let edit = |insert: &mut Insert, key: &str, value| {
        let mut link = insert.link();
        link[key] = value;
        insert.host.restore_link(&link.to_string()).unwrap();
    };
    let mut heard = vec![Stereo::default(); 3];
    for step in 0..10 {
        match step {
            3 => {
                let state = inserts[1].host.save().unwrap();
                inserts.push(Insert::reopened(RATE_HZ, &state));
            }
            4 => inserts.push(Insert::new(RATE_HZ, |_| {})),
            5 => edit(&mut inserts[2], "name", json!("Lead Vox")),
            6 => edit(&mut inserts[2], "host_index", json!(0)),
            7 => inserts[0].set("Bypass", "On"),
            8 => inserts[0].set("Bypass", "Off"),
            9 => inserts.truncate(3),
            _ => {}
        }
        let stems = play(
            &mut inserts,
            &tracks,
            2 * step * RATE_HZ..2 * (step + 1) * RATE_HZ,
        );
        assert!(step != 3 || inserts[1].link()["id"] != inserts[3].link()["id"]);
        assert!(peak(&sum(&stems)) < 0.7, "step {step}");
        assert!(step != 7 || stems[0][0][RATE_HZ..] == tracks[0][0][15 * RATE_HZ..16 * RATE_HZ]);
        for (heard, stem) in heard.iter_mut().flatten().zip(stems.iter().flatten()) {
            heard.extend(stem);
        }
    }
    for (track, stem) in heard.iter().enumerate() {
        let steps = stem[0][4 * RATE_HZ..]
            .windows(4)
            .map(|x| (x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0]).abs());
        let (at, roughest) = steps
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap();
        assert!(
            roughest < 0.005 * peak(stem),
            "track {track}: {roughest} at {} s",
            4 + at / RATE_HZ
        );
    }
}

#[test]
fn two_saved_projects_do_not_mix() {
    let (_turn, song) = (alone(), Song::raw());
    let frames = 0..2 * song.rate_hz;
    let expected = play(&mut song.inserts(1), &song.tracks, frames.clone());
    let mut first = song.inserts(1);
    let mut second = [Insert::with_link(
        song.rate_hz,
        json!({"mix_id": 2, "track": {"solo": true}}),
    )];
    second[0].set("Mode", "Freeze");
    play(&mut second, &song.tracks, frames.clone());
    assert!(play(&mut first, &song.tracks, frames) == expected);
}

#[test]
fn the_last_instance_leaves_nothing_behind() {
    let (_turn, song) = (alone(), Song::raw());
    let session = || drop(play(&mut song.inserts(1), &song.tracks, 0..song.rate_hz));
    // The first sets up what lasts as long as the library: the presets, and the logger.
    session();
    let kept_bytes = allocation_counter::measure(session).bytes_current;
    // The framework's thread for each plugin frees a little of what this one allocated.
    assert!(kept_bytes < 4_096 * song.names.len() as i64, "{kept_bytes}");
    assert_ne!(Insert::new(song.rate_hz, |_| {}).link()["mix_id"], 1);
}
