//! Several projects in one process.

use std::time::Duration;

use mixwright_host::Stereo;
use serde_json::json;

use crate::project::*;

/// A project whose instances came with no state, as a user inserts them.
fn started(song: &Song) -> Vec<Insert> {
    let named = |name| Insert::with_link(song.rate_hz, json!({"name": name}));
    song.names.iter().map(named).collect()
}

fn copy_of(song: &Song, project: &mut [Insert]) -> Vec<Insert> {
    let states = Vec::from_iter(project.iter_mut().map(|it| it.host.save().unwrap()));
    let reopen = |state: &Vec<u8>| Insert::reopened(song.rate_hz, state);
    states.iter().map(reopen).collect()
}

fn mixdown(song: &Song, project: &mut [Insert]) -> Stereo {
    sum(&bounce(project, &song.tracks, 2 * song.rate_hz))
}

fn set_mode(song: &Song, project: &mut [Insert], mode: &str) {
    project[0].set("Mode", mode);
    bounce(project, &song.tracks, 2 * song.rate_hz);
    assert!(project.iter_mut().all(|it| it.shown("Mode") == mode));
    // Saving waits for the plan. These tests play far faster than a hand could start a bounce.
    project[0].host.save().unwrap();
}

fn finished(song: &Song) -> Vec<Insert> {
    let mut project = started(song);
    play(&mut project, &song.tracks, 0..4 * song.rate_hz);
    set_mode(song, &mut project, "Freeze");
    project
}

/// Turns the whole mix down and solos a track, in one instance.
fn edit(project: &mut [Insert], track: usize) {
    let mut link = project[track].link();
    link["mix"]["output_db"] = json!(-3.0 - track as f32);
    link["track"]["solo"] = json!(true);
    project[track].host.restore_link(&link.to_string()).unwrap();
}

/// Plays, unfreezes, edits and freezes one project, and holds the other's bounce to what it was after each.
fn work_beside(song: &Song, busy: &mut [Insert], idle: &mut [Insert], track: usize) {
    let expected = mixdown(song, idle);
    let mut expect_same = |step: &str| {
        let residue_db = residue_db(&mixdown(song, idle), &expected);
        assert!(residue_db < -100.0, "{step}: {residue_db} dB");
        assert!(idle.iter_mut().all(|it| it.shown("Mode") == "Freeze"));
    };
    let before = mixdown(song, busy);
    expect_same("played");
    set_mode(song, busy, "Ride");
    expect_same("unfrozen");
    edit(busy, track);
    assert!(residue_db(&mixdown(song, busy), &before) > -20.0);
    expect_same("edited");
    set_mode(song, busy, "Freeze");
    expect_same("frozen");
}

#[test]
fn a_new_project_and_a_finished_one_leave_each_other_alone() {
    let (_turn, song) = (alone(), Song::raw());
    let by_itself = mixdown(&song, &mut started(&song));
    let mut first = finished(&song);
    let mut second = started(&song);
    assert!(residue_db(&mixdown(&song, &mut second), &by_itself) < -100.0);
    work_beside(&song, &mut second, &mut first, 3);
    work_beside(&song, &mut first, &mut second, 5);
}

#[test]
fn a_project_and_an_open_copy_leave_each_other_alone() {
    let (_turn, song) = (alone(), Song::raw());
    let mut first = finished(&song);
    let expected = mixdown(&song, &mut first);
    let mut copy = copy_of(&song, &mut first);
    assert!(residue_db(&mixdown(&song, &mut first), &expected) < -100.0);
    work_beside(&song, &mut copy, &mut first, 3);
    work_beside(&song, &mut first, &mut copy, 5);
}

#[test]
fn a_copy_stays_apart_even_when_the_host_plays_both_at_once() {
    let (_turn, song) = (alone(), Song::raw());
    let mut both = finished(&song);
    let copy = copy_of(&song, &mut both);
    both.extend(copy);
    play(
        &mut both,
        &[&song.tracks[..]; 2].concat(),
        0..2 * song.rate_hz,
    );
    let (first, copy) = both.split_at_mut(song.names.len());
    work_beside(&song, copy, first, 3);
}

#[test]
fn two_projects_that_were_both_made_before_either_played_part_when_one_does() {
    let (_turn, song) = (alone(), Song::raw());
    let (mut first, mut second) = (started(&song), started(&song));
    mixdown(&song, &mut first);
    assert_ne!(first[0].link()["mix_id"], second[0].link()["mix_id"]);
    set_mode(&song, &mut first, "Freeze");
    assert!(second.iter_mut().all(|it| it.shown("Mode") == "Ride"));
    work_beside(&song, &mut second, &mut first, 3);
}

#[test]
fn a_track_that_is_added_duplicated_or_brought_back_joins_the_project_that_it_plays_in() {
    let (_turn, song) = (alone(), Song::raw());
    let (mut first, mut second) = (finished(&song), finished(&song));
    let tracks = [&song.tracks[..]; 2].concat();
    for project in [&mut first, &mut second] {
        let deleted = project.pop().unwrap().host.save().unwrap();
        let duplicated = project[2].host.save().unwrap();
        project.extend([deleted, duplicated].map(|it| Insert::reopened(song.rate_hz, &it)));
        project.push(Insert::new(song.rate_hz, |_| {}));
    }
    let [first_id, second_id] = [&mut first, &mut second].map(|project| {
        bounce(project, &tracks, song.rate_hz / 4);
        let mix_id = project[0].link()["mix_id"].clone();
        assert!(project.iter_mut().all(|it| it.link()["mix_id"] == mix_id));
        // The solo reaches them only if they are in one mix.
        edit(project, 0);
        let stems = bounce(project, &tracks, song.rate_hz / 4);
        assert!(peak(&stems[0]) > 0.0 && stems[1..].iter().all(|it| peak(it) == 0.0));
        mix_id
    });
    assert_ne!(first_id, second_id);
}

#[test]
fn thirty_tracks_that_are_added_at_once_all_join() {
    let (_turn, song) = (alone(), Song::raw());
    let mut project = finished(&song);
    project.extend((0..30).map(|_| Insert::new(song.rate_hz, |_| {})));
    for start in (0..6 * MOST_FRAMES).step_by(MOST_FRAMES) {
        for insert in &mut project {
            let frames = start..start + MOST_FRAMES;
            play_block(
                insert.player(),
                &song.tracks[0],
                frames,
                &mut Stereo::default(),
            );
            // A save makes the moves that are due, so each comes between two tracks' blocks.
            insert.host.save().unwrap();
        }
    }
    let mix_id = project[0].link()["mix_id"].clone();
    assert!(project.iter_mut().all(|it| it.link()["mix_id"] == mix_id));
}

#[test]
fn a_track_joins_with_no_window_open_and_no_call_on_the_main_thread() {
    let (_turn, song) = (alone(), Song::raw());
    let mut project = finished(&song);
    project.truncate(3);
    project.push(Insert::new(song.rate_hz, |_| {}));
    play(&mut project, &song.tracks, 0..song.rate_hz / 4);
    // Reading a parameter does no work for the plugin. The limit only keeps a failure from hanging.
    let has_joined = (0..6_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        project[3].shown("Mode") == "Freeze"
    });
    assert!(has_joined);
}

#[test]
fn a_track_that_was_saved_before_it_ever_played_joins_after_the_project_is_reopened() {
    let (_turn, song) = (alone(), Song::raw());
    let mut project = finished(&song);
    project.truncate(3);
    project.insert(0, Insert::new(song.rate_hz, |_| {}));
    let states = Vec::from_iter(project.iter_mut().map(|it| it.host.save().unwrap()));
    drop(project);
    let mut project = Vec::from_iter(states.iter().map(|it| Insert::reopened(song.rate_hz, it)));
    mixdown(&song, &mut project);
    assert_eq!(project[0].link()["mix_id"], project[1].link()["mix_id"]);
    assert_eq!(project[0].shown("Mode"), "Freeze");
}
