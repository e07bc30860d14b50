//! What Freeze plays, on a short synthetic song.

use mixwright::units::db_to_gain;
use mixwright_host::trial::{Bounce, Steps, residue_db, within};
use serde_json::{Value, json};

use crate::daw::{Daw, Instance, Plugin, alone, changed, unpacked};
use crate::synthetic;

const BOTH: [Plugin; 2] = [Plugin::Track, Plugin::Bus];

/// How much louder a track is than in an `other` bounce, at each step of these seconds.
fn louder_db(
    bounce: &Bounce,
    other: &Bounce,
    track: usize,
    seconds: std::ops::Range<usize>,
) -> Vec<f32> {
    let steps = 2 * seconds.start..2 * seconds.end;
    Vec::from_iter(
        steps.map(|step| bounce.tracks_lufs[track][step] - other.tracks_lufs[track][step]),
    )
}

/// Changes what the project has saved of one track.
fn edited(
    plugin: Plugin,
    states: &[Vec<u8>],
    track: usize,
    change: impl FnOnce(&mut Value),
) -> Vec<Vec<u8>> {
    let mut states = states.to_vec();
    match plugin {
        Plugin::Track => states[track] = changed(&states[track], "link", change),
        Plugin::Bus => states[0] = changed(&states[0], "tracks", |rows| change(&mut rows[track])),
    }
    states
}

#[test]
fn it_follows_the_song_as_the_command_does() {
    let (_turn, song) = (alone(), synthetic());
    let command = song.by_the_command(|_| {});
    for plugin in BOTH {
        let bounce = Daw::frozen(plugin, &song).0.bounce(&song);
        // The guitar is turned down by 14 dB on the way, which no one gain could follow.
        for track in ["Guitar", "Piano", "Bass DI", "Synth"].map(|name| song.index_of(name)) {
            let error_lu = within(
                &bounce.errors_lu(&command, track, &song.input_lufs(track)),
                1.0,
            );
            assert!(
                error_lu < 1.0,
                "{plugin:?}, {}: {error_lu}",
                song.names[track]
            );
        }
    }
}

#[test]
fn every_bounce_is_the_same_and_so_is_a_reopened_project() {
    let (_turn, song) = (alone(), synthetic());
    for plugin in BOTH {
        let (mut daw, states) = Daw::frozen(plugin, &song);
        let first = daw.bounce(&song);
        daw.play(&song, song.frames() / 2..song.frames() - 999);
        assert!(daw.bounce(&song).mix == first.mix, "{plugin:?}");
        drop(daw);
        let mut daw = Daw::reopened(plugin, &song, &states);
        assert!(daw.save() == states, "{plugin:?}");
        let residue_db = residue_db(&daw.bounce(&song).mix, &first.mix);
        assert!(residue_db < -100.0, "{plugin:?}: {residue_db}");
    }
}

#[test]
fn a_track_that_is_played_alone_is_as_it_is_in_the_mix() {
    let (_turn, song) = (alone(), synthetic());
    for plugin in BOTH {
        let (mut daw, _) = Daw::frozen(plugin, &song);
        for track in ["Lead Vox", "Vox Reverb", "Guitar"].map(|name| song.index_of(name)) {
            let mut lone = song.clone();
            let others = lone
                .tracks
                .iter_mut()
                .enumerate()
                .filter(|it| it.0 != track);
            others.flat_map(|it| it.1).for_each(|side| side.fill(0.0));
            let residue_db = residue_db(&daw.stem(&lone, track), &daw.stem(&song, track));
            // On the bus four tracks share each stage, which rounds their samples even where it is flat.
            let most_db = if plugin == Plugin::Bus { -90.0 } else { -100.0 };
            assert!(
                residue_db < most_db,
                "{plugin:?}, {}: {residue_db}",
                song.names[track]
            );
        }
    }
}

#[test]
fn a_bounce_that_starts_at_once_is_the_same_if_the_host_restarts_the_plugin_first() {
    let (_turn, song) = (alone(), synthetic());
    for plugin in BOTH {
        let mut daw = Daw::new(plugin, &song);
        daw.roll(&song, 0..song.frames());
        daw.instances
            .iter_mut()
            .for_each(|it| it.restart(song.rate_hz));
        daw.set("Mode", "Freeze");
        let at_once = daw.bounce(&song);
        daw.save();
        assert!(daw.bounce(&song).mix == at_once.mix, "{plugin:?}");
    }
}

#[test]
fn a_project_that_was_saved_while_riding_is_planned_again_when_it_opens() {
    let (_turn, song) = (alone(), synthetic());
    for plugin in BOTH {
        let mut daw = Daw::new(plugin, &song);
        daw.roll(&song, 0..song.frames());
        let states = daw.save();
        daw.switch_to("Freeze");
        let first = daw.bounce(&song);
        drop(daw);
        let mut daw = Daw::reopened(plugin, &song, &states);
        daw.switch_to("Freeze");
        let residue_db = residue_db(&daw.bounce(&song).mix, &first.mix);
        assert!(residue_db < -60.0, "{plugin:?}: {residue_db}");
    }
}

#[test]
fn a_take_that_is_turned_up_or_moved_does_not_blast() {
    let (_turn, song) = (alone(), synthetic());
    let guitar = song.index_of("Guitar");
    for plugin in BOTH {
        let (mut daw, _) = Daw::frozen(plugin, &song);
        let right = daw.bounce(&song);
        let loudest = |bounce: &Bounce| {
            bounce.tracks_lufs[guitar]
                .iter()
                .copied()
                .fold(f32::MIN, f32::max)
        };
        let mut louder = song.clone();
        (louder.tracks[guitar].iter_mut().flatten()).for_each(|it| *it *= db_to_gain(20.0));
        // Its loud start now lies where the plan has 14 dB more gain.
        let mut moved = song.clone();
        (moved.tracks[guitar].iter_mut()).for_each(|side| side.rotate_right(12 * song.rate_hz));
        for other in [louder, moved] {
            let over_db = loudest(&daw.bounce(&other)) - loudest(&right);
            assert!((-6.0..3.0).contains(&over_db), "{plugin:?}: {over_db}");
        }
        assert!(daw.bounce(&song).mix == right.mix);
    }
}

#[test]
fn a_stretch_that_was_not_heard_has_the_steady_settings() {
    let (_turn, song) = (alone(), synthetic());
    let piano = song.index_of("Piano");
    for plugin in BOTH {
        let whole = Daw::frozen(plugin, &song).0.bounce(&song);
        let mut daw = Daw::new(plugin, &song);
        daw.roll(&song, 0..song.frames() / 2);
        daw.switch_to("Freeze");
        let error_db = within(&louder_db(&daw.bounce(&song), &whole, piano, 13..21), 1.0);
        assert!(error_db < 2.5, "{plugin:?}: {error_db}");
    }
}

#[test]
fn an_edit_moves_one_passage_and_is_kept_through_later_planning() {
    let (_turn, song) = (alone(), synthetic());
    let (piano, synth) = (song.index_of("Piano"), song.index_of("Synth"));
    for plugin in BOTH {
        let (mut daw, states) = Daw::frozen(plugin, &song);
        let plain = daw.bounce(&song);
        drop(daw);
        let edits = json!([{"start_s": 5.0, "end_s": 10.0, "gain_db": 4.0}]);
        let mut daw = Daw::reopened(
            plugin,
            &song,
            &edited(plugin, &states, piano, |it| it["edits"] = edits),
        );
        for _ in 0..2 {
            let bounce = daw.bounce(&song);
            assert!(
                louder_db(&bounce, &plain, piano, 6..10)
                    .iter()
                    .all(|db| (db - 4.0).abs() < 0.5),
                "{plugin:?}"
            );
            for (track, seconds) in [(piano, 1..4), (piano, 12..20), (synth, 1..20)] {
                let error_db = within(&louder_db(&bounce, &plain, track, seconds), 1.0);
                assert!(error_db < 0.3, "{plugin:?}: {error_db}");
            }
            daw.switch_to("Ride");
            daw.bounce(&song);
            daw.switch_to("Freeze");
        }
    }
}

#[test]
fn a_group_fader_moves_its_tracks_and_no_others() {
    let (_turn, song) = (alone(), synthetic());
    let (mut daw, _) = Daw::frozen(Plugin::Bus, &song);
    let plain = daw.bounce(&song);
    daw.set("Keys", "-5");
    daw.set("Lead", "2");
    let bounce = daw.bounce(&song);
    for (name, wanted_db) in [
        ("Piano", -5.0),
        ("Synth", -5.0),
        ("Lead Vox", 2.0),
        ("Vox Reverb", 2.0),
        ("Guitar", 0.0),
    ] {
        let moved_db = louder_db(&bounce, &plain, song.index_of(name), 4..6);
        assert!(
            moved_db.iter().all(|db| (db - wanted_db).abs() < 0.1),
            "{name}: {moved_db:?}"
        );
    }
}

#[test]
fn a_damaged_song_is_left_unheard_and_the_project_plays_on() {
    let (_turn, song) = (alone(), synthetic());
    let (guitar, states) = (song.index_of("Guitar"), Daw::frozen(Plugin::Track, &song).1);
    let faults = [
        ("/format", json!(2)),
        ("/log/bytes", json!("AAAA")),
        ("/log/runs", json!([[2_147_483_000, 4_000_000_000u32]])),
        ("/plan/moments/runs", json!([[5, 1], [0, 1]])),
        ("/plan/cues", json!([])),
        ("/plan/sections", json!("x")),
    ];
    for (place, value) in faults {
        let damage = |link: &mut Value| *link["song"].pointer_mut(place).unwrap() = value;
        let mut daw = Daw::reopened(
            Plugin::Track,
            &song,
            &edited(Plugin::Track, &states, guitar, damage),
        );
        let lufs = daw.play(&song, 0..4 * song.rate_hz).tracks_lufs[guitar][5];
        assert!((-45.0..-20.0).contains(&lufs), "{place}: {lufs}");
    }
}

#[test]
fn a_host_with_no_position_leaves_no_song() {
    let (_turn, song) = (alone(), synthetic());
    let mut daw = Daw::new(Plugin::Track, &song);
    let player = daw.instances[0].player();
    for start in (0..song.frames()).step_by(500) {
        player
            .inputs
            .fill(song.tracks[0].iter().map(Vec::as_slice), start, 500);
        player.process(500).unwrap();
    }
    let link = unpacked(&daw.switch_to("Freeze")[0])["fields"]["link"].clone();
    let link: Value = serde_json::from_str(link.as_str().unwrap()).unwrap();
    assert!(link["song"].is_null() && link["learned"]["own"]["cue"]["is_music"] == true);
}

/// The guitar's instance in a frozen project, with the loudness that it gave at each step.
const SAVED_EXAMPLE: &str = include_str!("song-format-1.json");

#[test]
fn the_saved_example_of_a_song_sounds_as_it_did() {
    let (_turn, song) = (alone(), synthetic());
    let example: Value = serde_json::from_str(SAVED_EXAMPLE).unwrap();
    let link = example["link"].to_string();
    let mut instance = Instance::new(Plugin::Track, song.rate_hz, |host| {
        host.restore_link(&link).unwrap()
    });
    let out = instance.play_alone(&song.tracks[song.index_of("Guitar")], song.frames());
    let saved: Vec<f32> = serde_json::from_value(example["lufs"].clone()).unwrap();
    let errors = Vec::from_iter(
        Steps::of(song.rate_hz, &out)
            .iter()
            .zip(&saved)
            .map(|(now, then)| now - then),
    );
    assert!(
        errors.len() == saved.len() && within(&errors, 1.0) < 0.1,
        "{errors:?}"
    );
}
