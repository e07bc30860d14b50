//! Folders inside a song's folder: its tracks, and the other audio that lies beside them.

use mixwright_offline::input::Recording;

use crate::fixtures::*;

/// A path without its extension, and a length in seconds.
type File = (&'static str, usize);

fn folder_of(files: &[File]) -> Folder {
    let folder = Folder::new();
    for &(name, seconds) in files {
        folder.put(
            &format!("{name}.wav"),
            float_wave(1_000, &[&noise(1, 1_000 * seconds)], &[]),
        );
    }
    folder
}

const BAND: [File; 2] = [("Bass", 20), ("Drums", 20)];

#[test]
fn those_that_hold_the_songs_tracks_are_mixed() {
    let cases: [(&[File], &[&str]); 6] = [
        (&[("Vocals/LeadVox", 20)], &["LeadVox"]),
        (&[("Vocals/Anna", 15)], &["Vocals Anna"]),
        (&[("Overdubs/Tuesday/Piano", 12)], &["Piano"]),
        (&[("Audio Files/Track 7", 20)], &["Track 7"]),
        (
            &[("Gtr 1/Close", 20), ("Gtr 2/Close", 20)],
            &["Gtr 1 Close", "Gtr 2 Close"],
        ),
        (
            &[("Anna/audio", 20), ("Ben/audio", 20)],
            &["Anna audio", "Ben audio"],
        ),
    ];
    for (inner, expected) in cases {
        let found = folder_of(&[&BAND, inner].concat()).find();
        assert_eq!(names(&found), [&["Bass", "Drums"], expected].concat());
        assert_eq!(found.warnings, [""; 0]);
    }
}

#[test]
fn other_audio_is_left_out_with_one_warning_and_is_mixed_if_it_is_named() {
    let cases: [&[File]; 7] = [
        &[("Take 2/Bass", 20), ("Take 2/Drums", 20)],
        &[("Old/Piano", 20)],
        &[("Vocals/Unused takes/LeadVox", 20)],
        &[("Bounces/Friday", 20)],
        &[("Stems/Rhythm", 20)],
        &[("Hits/Kick", 1), ("Hits/Snare", 1)],
        &[("Inspiration/Another song", 19)],
    ];
    for inner in cases {
        let folder = folder_of(&[&BAND, inner].concat());
        let (name, file) = inner[0].0.rsplit_once('/').unwrap();
        let found = folder.find();
        assert_eq!(names(&found), ["Bass", "Drums"], "{name}");
        assert!(
            found.warnings.len() == 1 && found.warnings[0].contains(file),
            "{:?}",
            found.warnings
        );
        let named = Recording::find(&[folder.path(), &folder.path().join(name)]).unwrap();
        assert_eq!(
            (named.tracks.len(), named.warnings.len()),
            (2 + inner.len(), 0)
        );
    }
}

#[test]
fn a_song_may_lie_wholly_in_inner_folders() {
    let found = folder_of(&[
        ("Drums/Kick", 20),
        ("Drums/Snare", 20),
        ("Samples/Clap 1", 1),
        ("Samples/Clap 2", 1),
        ("Samples/Clap 3", 1),
        ("Vocals/Lead Vox", 17),
    ])
    .find();
    assert_eq!(names(&found), ["Kick", "Snare", "Lead Vox"]);
    assert_eq!(found.warnings.len(), 1);
}

#[test]
fn stems_are_the_song_only_if_there_are_no_tracks() {
    let stems = [("Stems/Keys", 20), ("Stems/Rhythm", 20)];
    let tracks = [("Raw/Bass", 20), ("Raw/Drums", 20)];
    let found = folder_of(&[stems, tracks].concat()).find();
    assert_eq!(names(&found), ["Bass", "Drums"]);
    let found = folder_of(&[&stems[..], &[("Notes/Memo", 3)]].concat()).find();
    assert_eq!(names(&found), ["Keys", "Rhythm"]);
}

#[test]
fn several_songs_or_takes_are_not_mixed_into_one() {
    for other in [
        [("B/Bass", 20), ("B/Drums", 20)],
        [("B/B Bass", 22), ("B/B Drums", 22)],
    ] {
        let folder = folder_of(&[[("A/Bass", 20), ("A/Drums", 20)], other].concat());
        let refusal = Recording::find(&[folder.path()]).unwrap_err().to_string();
        assert!(
            refusal.contains("A and B seem to be different"),
            "{refusal}"
        );
    }
}

#[test]
fn a_file_with_another_job_is_neither_a_track_nor_a_warning() {
    let folder = folder_of(&[("Bass", 20), ("Reference/Hit", 30)]);
    let hit = folder.path().join("Reference/Hit.wav");
    let found = Recording::find_besides(&[folder.path()], Some(&hit)).unwrap();
    assert_eq!((names(&found), found.warnings.len()), (vec!["Bass"], 0));
}

#[test]
fn a_track_there_that_cannot_be_read_does_not_pass_unnoticed() {
    let folder = folder_of(&BAND);
    folder.put("Vocals/Lead.wav", "RIFF");
    assert!(folder.find().warnings[0].contains("Lead.wav"));
}

#[cfg(unix)]
#[test]
fn a_link_back_to_the_song_is_not_followed() {
    let folder = folder_of(&[("Bass", 20), ("Vocals/LeadVox", 20)]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("Vocals/all")).unwrap();
    let found = folder.find();
    assert_eq!(
        (names(&found), found.warnings.len()),
        (vec!["Bass", "LeadVox"], 0)
    );
}
