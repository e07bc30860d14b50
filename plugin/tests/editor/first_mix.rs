//! The window says what to do next.

use mixwright::settings::Learning;
use mixwright::song::Readiness;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use crate::rig::{Rig, tones};
use crate::user::User;

fn assert_says(rig: &mut Rig, words: &str) {
    rig.play(1);
    assert!(rig.has(words), "{words}");
    assert_eq!(
        rig.has("Ready: Freeze"),
        words == "Ready: Freeze",
        "{words}"
    );
    for size in [SMALLEST_SIZE, DEFAULT_SIZE] {
        rig.assert_is_legible(size, words);
    }
}

#[test]
fn it_leads_from_a_new_project_to_a_bounce() {
    let mut rig = Rig::playing(0);
    assert_says(&mut rig, "Next: Play the song once");
    rig = Rig::with_song(2);
    rig.rewrite_song(|song| song.playhead_s = Some(100.5));
    assert_says(&mut rig, "Next: Listening");
    rig.rewrite_song(|song| (song.playhead_s, song.readiness) = (None, Readiness::Planning));
    assert_says(&mut rig, "Next: Planning the mix");
    rig.rewrite_song(|song| song.readiness = Readiness::Ready);
    assert_says(&mut rig, "Ready: Freeze");
    rig.click("Ready: Freeze");
    assert_eq!(rig.shared.mix.settings().learning, Learning::Freeze);
    assert_says(&mut rig, "Next: Frozen: ready to bounce");
}

#[test]
fn the_plugins_own_song_is_shown_and_its_idle_inputs_are_not_asked_for() {
    let mut rig = Rig::new(tones(2), DEFAULT_SIZE);
    rig.click("Page: Song");
    rig.is_rolling = true;
    rig.play(10);
    assert!(rig.has("Next: Listening") && rig.has("Playhead"));
    rig.stop();
    assert!(rig.has("Section 1") && rig.has("Track 2 lane") && !rig.has("Track 3 lane"));
    rig.click("Ready: Freeze");
    assert_says(&mut rig, "Next: Frozen: ready to bounce");
}

#[test]
fn it_says_and_shows_where_to_play_again() {
    let mut rig = Rig::with_song(2);
    rig.rewrite_song(|song| {
        song.tracks[0].to_play_s = vec![35.0..50.0, 80.0..90.0];
        song.tracks[1].to_play_s = vec![30.0..40.0, 82.0..85.0];
    });
    assert_says(&mut rig, "Next: Play 0:30 to 0:50 and 1 more");
    assert!(rig.has("Track 2 unheard stretch 1: 0:30 to 0:40"));
    rig.click("Mode: Freeze");
    assert_says(
        &mut rig,
        "Next: Choose Ride, and play 0:30 to 0:50 and 1 more",
    );
    assert!(!rig.has("ready to bounce"));
}

#[test]
fn with_no_position_there_is_no_song_and_it_shows_the_band_instead() {
    let mut rig = Rig::playing(2);
    rig.click("Page: Song");
    assert_says(&mut rig, "Next: Mixing live. For a planned mix");
    assert!(rig.has("Track 1 on stage") && !rig.has("Track 1 lane"));
    rig.click("Mode: Freeze");
    assert_says(&mut rig, "Next: Frozen. The faders stay where they stood");
}

#[test]
fn the_standalone_never_asks_for_a_song() {
    let mut rig = Rig::playing(0);
    rig.host.become_standalone();
    assert_says(&mut rig, "Next: Mixing live. The faders follow the band");
    assert!(!rig.has("song"));
}
