//! Freeze, bounces, and projects that are opened again.

use mixwright_host::Host;
use serde_json::json;

use crate::project::*;

const FORMAT_2: &str = include_str!("format-2.json");

/// The raw session, learned and then frozen from one instance alone.
fn frozen(song: &Song) -> Vec<Insert> {
    let mut inserts = song.inserts(1);
    play(&mut inserts, &song.tracks, 0..song.frames() - song.rate_hz);
    inserts[3].set("Mode", "Freeze");
    play(
        &mut inserts,
        &song.tracks,
        song.frames() - song.rate_hz..song.frames(),
    );
    // Saving waits for the plan. These tests play far faster than a hand could start a bounce.
    states(&mut inserts);
    inserts
}

fn states(inserts: &mut [Insert]) -> Vec<Vec<u8>> {
    inserts
        .iter_mut()
        .map(|insert| insert.host.save().unwrap())
        .collect()
}

#[test]
fn frozen_every_bounce_is_the_same_with_the_others_or_without() {
    let (_turn, song) = (alone(), Song::raw());
    let (mut inserts, frames) = (frozen(&song), 6 * song.rate_hz);
    assert!(
        inserts
            .iter_mut()
            .all(|insert| insert.shown("Mode") == "Freeze")
    );
    let (whole, states) = (
        bounce(&mut inserts, &song.tracks, frames),
        states(&mut inserts),
    );
    assert!(bounce(&mut inserts, &song.tracks, frames) == whole);
    for (track, expected) in whole.iter().enumerate() {
        let stem = bounce(&mut inserts[track..=track], &song.tracks[track..], frames);
        assert!(stem[0] == *expected, "{}", song.names[track]);
    }
    drop(inserts);
    for (track, state) in states.iter().enumerate() {
        let stem = bounce(
            &mut [Insert::reopened(song.rate_hz, state)],
            &song.tracks[track..],
            frames,
        );
        let residue_db = residue_db(&stem[0], &whole[track]);
        assert!(residue_db < -100.0, "{}: {residue_db}", song.names[track]);
    }
}

#[test]
fn a_project_is_right_from_its_first_sample_in_whatever_order_it_loads() {
    let (_turn, song) = (alone(), Song::raw());
    let (mut inserts, frames) = (frozen(&song), 3 * song.rate_hz);
    let (whole, states) = (
        bounce(&mut inserts, &song.tracks, frames),
        states(&mut inserts),
    );
    inserts[0].set("Mode", "Ride");
    let ridden = bounce(&mut inserts, &song.tracks, frames);
    drop(inserts);
    for (seed, mode) in [(1, "Freeze"), (2, "Freeze"), (3, "Ride")] {
        let mut order = Vec::from_iter(0..states.len());
        fastrand::Rng::with_seed(seed).shuffle(&mut order);
        let mut loaded = Vec::from_iter(
            order
                .iter()
                .map(|&track| (track, Insert::reopened(song.rate_hz, &states[track]))),
        );
        loaded.sort_by_key(|(track, _)| *track);
        let mut inserts = Vec::from_iter(loaded.into_iter().map(|(_, insert)| insert));
        inserts[0].set("Mode", mode);
        let stems = play(&mut inserts, &song.tracks, 0..frames);
        match mode {
            "Ride" => {
                // A track may start softer than it would have if the project had stayed open, but no louder.
                let lufs = |stem| song.lufs(stem, 0..song.rate_hz / 2);
                for ((stem, ridden), name) in stems.iter().zip(&ridden).zip(&song.names) {
                    let over_lu = lufs(stem) - lufs(ridden);
                    assert!((-5.0..0.5).contains(&over_lu), "{name}: {over_lu}");
                }
            }
            _ => assert!(residue_db(&sum(&stems), &sum(&whole)) < -100.0),
        }
    }
}

#[test]
fn state_that_is_loaded_and_saved_again_is_the_same_bytes() {
    let (_turn, song) = (alone(), Song::raw());
    let check = |states: &[Vec<u8>], what: &str| {
        let reopen = |state: &Vec<u8>| Insert::reopened(song.rate_hz, state);
        let again = self::states(&mut Vec::from_iter(states.iter().map(reopen)));
        for (again, state) in again.iter().zip(states) {
            let [again, state] = [again, state].map(|bytes| String::from_utf8_lossy(&bytes[8..]));
            assert_eq!(again, state, "{what}");
        }
    };
    for place in ["Auto", "Track", "Master"] {
        for mode in ["Sound check", "Ride", "Freeze"] {
            let mut host = Host::linked(&mixwright_plugin::TRACK_CLAP_ENTRY).unwrap();
            let changes = [("Place", place), ("Mode", mode), ("Bypass", "On")];
            let changes = changes.map(|(name, text)| host.typed(name, text).unwrap());
            host.flush(&changes).unwrap();
            let state = [host.save().unwrap()];
            check(&state, "a new instance, beside itself");
            drop(host);
            check(&state, "a new instance");
        }
    }
    let mut inserts = song.inserts(1);
    play(&mut inserts, &song.tracks, 0..8 * song.rate_hz);
    let riding = states(&mut inserts);
    // The others have had no block in which to hear of it.
    let freeze = inserts[5].host.typed("Mode", "Freeze").unwrap();
    inserts[5].player().events.push(&freeze.event(0));
    play(&mut inserts[5..6], &song.tracks[5..], 0..1);
    let frozen = states(&mut inserts);
    check(&frozen, "a copy of an open project");
    drop(inserts);
    check(&riding, "a project");
    check(&frozen, "a frozen project");
    check(&frozen[3..4], "one track alone");
}

#[test]
fn a_host_hears_of_learning_when_it_stops_and_of_a_mode_that_it_has_set() {
    let (_turn, song) = (alone(), Song::raw());
    let mut inserts = song.inserts(1);
    let is_dirty = |insert: &mut Insert| {
        insert.host.idle();
        insert.host.take_dirty()
    };
    let stop = |insert: &mut Insert| {
        insert.player().position = None;
        insert.player().process(256).unwrap();
    };
    play(&mut inserts, &song.tracks, 0..2 * song.rate_hz);
    assert!(!inserts.iter_mut().any(is_dirty));
    inserts.iter_mut().for_each(stop);
    assert!(inserts.iter_mut().all(is_dirty));
    inserts[2].set("Mode", "Freeze");
    stop(&mut inserts[2]);
    assert!(is_dirty(&mut inserts[2]));
}

#[test]
fn of_two_saved_versions_of_the_mix_the_later_wins() {
    let _turn = alone();
    let version =
        |at: u64| json!({"mix_id": 1, "changed_at": at, "mix": {"lead_boost_db": at as f32}});
    for order in [[5, 9], [9, 5]] {
        for mut insert in order.map(|at| Insert::with_link(48_000, version(at))) {
            assert_eq!(insert.link()["mix"]["lead_boost_db"], 9.0);
        }
    }
}

#[test]
fn the_saved_example_opens_whole() {
    let _turn = alone();
    let example: serde_json::Value = serde_json::from_str(FORMAT_2).unwrap();
    let mut insert = Insert::with_link(48_000, example.clone());
    assert_eq!(insert.shown("Mode"), "Freeze");
    let now = insert.link();
    assert_holds(&now, &example, "");
    let (cue, fader) = (
        &now["learned"]["own"]["cue"],
        &example["learned"]["own"]["plan"]["fader"],
    );
    let number = |value: &serde_json::Value| value.as_f64().unwrap_or(0.0);
    let saved_db = number(&fader["gain_db"]) + number(&example["learned"]["told"]["ride_db"]);
    assert!((number(&cue["trim_db"]) + number(&cue["ride_db"]) - saved_db).abs() < 1e-4);
}

/// What has since moved into a track's cue, or is no longer used.
const MOVED: [(&str, &[&str]); 6] = [
    ("character", &["level", "noise", "noise_power"]),
    ("plan", &["fader", "ride_db"]),
    ("among", &["fader", "ride_db"]),
    ("company", &["presence"]),
    ("mix", &["swing"]),
    ("told", &["band", "ride_db"]),
];

/// Later versions may add to what was saved, and may not change it.
fn assert_holds(now: &serde_json::Value, saved: &serde_json::Value, path: &str) {
    let has_moved = |key: &str| {
        MOVED
            .iter()
            .any(|(from, keys)| *from == path && keys.contains(&key))
    };
    match (saved.as_object(), saved.as_f64()) {
        (Some(fields), _) => (fields
            .iter()
            .filter(|(key, _)| *key != "format" && !has_moved(key)))
        .for_each(|(key, saved)| assert_holds(&now[key], saved, key)),
        (_, Some(number)) => assert!(
            (now.as_f64().unwrap() - number).abs() <= 1e-6 * number.abs(),
            "{path}"
        ),
        _ => assert_eq!(now, saved, "{path}"),
    }
}

#[test]
fn damaged_state_is_refused_or_repaired_and_newer_state_learns_afresh() {
    let (_turn, song) = (alone(), Song::raw());
    let with = |change: &dyn Fn(&mut serde_json::Value)| {
        let mut link = serde_json::from_str(FORMAT_2).unwrap();
        change(&mut link);
        Insert::with_link(song.rate_hz, link)
    };
    let mut insert = with(&|_| {});
    let (state, before) = (insert.host.save().unwrap(), insert.link());
    assert!(insert.host.restore(&state[..state.len() / 2]).is_err() && insert.link() == before);
    drop(insert);

    let newer = with(&|link| link["format"] = json!(99)).link();
    assert_eq!(
        (&newer["name"], &newer["track"]),
        (&before["name"], &before["track"])
    );
    assert_eq!(newer["learned"]["own"]["cue"]["is_music"], false);
    for (key, value) in [
        ("track", json!({"offset_db": 1e30, "role": 7})),
        ("learned", json!({"told": {"delay_s": 1e9, "pan": -50}})),
        ("mix", json!([])),
    ] {
        let stem = play(
            &mut [with(&|link| link[key] = value.clone())],
            &song.tracks,
            0..song.rate_hz,
        );
        assert!((1e-4..10.0).contains(&peak(&stem[0])), "{key}");
    }
}
