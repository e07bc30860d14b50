//! An instance knows the master by what a CLAP host says of its track.

use mixwright_host::extensions::track_info::TrackInfoFlags as Kind;
use mixwright_host::{Host, Stereo};

use crate::project::*;
use crate::raw_session::index_of;

/// An instance whose master, if it is one, has no loudness target.
fn on_track(song: &Song, name: &'static str, kind: Kind) -> Insert {
    Insert::new(song.rate_hz, |host| {
        host.restore_link(r#"{"master": {"target_lufs": null}}"#)
            .unwrap();
        host.put_on_track(name, kind).unwrap();
    })
}

/// Only a master leaves a quiet signal as it is, and holds a loud one to the ceiling.
fn is_master(song: &Song, insert: &mut Insert) -> bool {
    let [quiet, loud] = [1.0, 8.0].map(|gain| {
        let sides = song.tracks[index_of("Guitar")].each_ref();
        let input =
            [sides.map(|side| Vec::from_iter(side[..song.rate_hz].iter().map(|it| gain * it)))];
        (
            bounce(std::slice::from_mut(insert), &input, song.rate_hz).remove(0),
            input,
        )
    });
    residue_db(&quiet.0, &quiet.1[0]) < -100.0 && peak(&loud.0) < 0.9 && peak(&loud.1[0]) > 1.5
}

#[test]
fn the_hosts_flag_comes_before_a_name() {
    let (_turn, song) = (alone(), Song::raw());
    for (name, kind, expected) in [
        ("Général", Kind::IS_FOR_MASTER, true),
        ("マスター", Kind::IS_FOR_MASTER | Kind::IS_FOR_BUS, true),
        ("Mix Bus", Kind::IS_FOR_BUS, true),
        ("Drums", Kind::IS_FOR_BUS, false),
        ("Main", Kind::empty(), false),
        ("Main", Kind::IS_FOR_RETURN_TRACK, false),
    ] {
        let mut insert = on_track(&song, name, kind);
        assert_eq!(is_master(&song, &mut insert), expected, "{name}, {kind:?}");
    }
}

#[test]
fn a_return_track_that_is_to_be_mixed_stands_behind_the_others_whatever_it_is_called() {
    let (_turn, song) = (alone(), Song::raw());
    let tracks: [Stereo; 2] =
        ["Lead Vox", "Vox Reverb"].map(|it| song.tracks[index_of(it)].clone());
    let [as_source, as_return] = [Kind::empty(), Kind::IS_FOR_RETURN_TRACK].map(|kind| {
        let mut inserts = [("Lead Vox", Kind::empty()), ("A", kind)].map(|(name, kind)| {
            Insert::new(song.rate_hz, |host| {
                host.restore_link(r#"{"passes": false}"#).unwrap();
                host.put_on_track(name, kind).unwrap();
            })
        });
        let frames = 0..10 * song.rate_hz;
        song.lufs(&play(&mut inserts, &tracks, frames.clone())[1], frames)
    });
    assert!(as_return < as_source - 2.0, "{as_return} {as_source}");
}

#[test]
fn an_instance_that_was_frozen_in_the_wrong_place_stays_there_until_it_is_unfrozen() {
    let (_turn, song) = (alone(), Song::raw());
    let mut old = Insert::with_link(song.rate_hz, serde_json::json!({"host_name": "Général"}));
    old.set("Mode", "Freeze");
    assert!(!is_master(&song, &mut old));
    let state = old.host.save().unwrap();
    drop(old);
    let mut insert = Insert::new(song.rate_hz, |host: &mut Host| {
        host.put_on_track("Général", Kind::IS_FOR_MASTER).unwrap();
        host.restore(&state[..]).unwrap();
    });
    assert!(!is_master(&song, &mut insert));
    insert.set("Mode", "Ride");
    play(std::slice::from_mut(&mut insert), &song.tracks, 0..256);
    assert_eq!(insert.link()["host_kind"], "master");
    assert!(is_master(&song, &mut insert));
}
