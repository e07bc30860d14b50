//! The master's controls, and the rest of the sound, in Mixwright Track's window.

use std::fs;
use std::path::Path;

use egui::{Modifiers, vec2};
use mixwright::Channels;
use mixwright::document::MasterSettings;
use mixwright_offline::mix::measure_reference;
use mixwright_offline::output::{AudioSpec, AudioWriter};
use mixwright_plugin::MixwrightTrack;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use super::{insert, page_of};
use crate::project::alone;
use crate::user::User;

fn project() -> [MixwrightTrack; 3] {
    ["Vox", "Piano", "Master"].map(|name| insert(name, 0, 48_000))
}

fn master(plugins: &[MixwrightTrack]) -> MasterSettings {
    plugins[1].instance().document().master
}

fn write_noise(path: &Path, peak: f32) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut side = || Vec::from_iter((0..48_000 * 12).map(|_| peak * (2.0 * random.f32() - 1.0)));
    let mut file = AudioWriter::create(path, AudioSpec::new(48_000, Channels::Stereo)).unwrap();
    file.write(&side(), &side()).unwrap();
    file.finish().unwrap();
}

#[test]
fn the_target_is_typed_and_switched_and_needs_an_instance_on_the_master() {
    let _turn = alone();
    let mut plugins = Vec::from(project());
    let mut window = page_of(&plugins[0], "Sound");
    window.enter("Target loudness value", "-18 LUFS");
    assert_eq!(master(&plugins).target_lufs, Some(-18.0));
    assert!(window.has("To target"));
    for (label, expected_lufs) in [
        ("Target", None),
        ("Undo", Some(-18.0)),
        ("Redo", None),
        ("Target", Some(-14.0)),
    ] {
        window.click(label);
        assert_eq!(master(&plugins).target_lufs, expected_lufs);
    }
    plugins.pop();
    window.run_steps(2);
    assert!(window.has("No limiter or loudness target") && !window.has("Target loudness"));
    assert!(window.has("once Mixwright Track is on the master"));
}

#[test]
fn a_reference_is_measured_sets_the_target_and_can_be_weakened_removed_and_undone() {
    let (_turn, folder, plugins) = (alone(), tempfile::tempdir().unwrap(), project());
    let path = folder.path().join("Hit song.wav");
    write_noise(&path, 0.15);
    fs::write(folder.path().join("gig.toml"), "").unwrap();
    let mut window = page_of(&plugins[0], "Sound");
    window.click("Choose a reference");
    window.pick_file(folder.path());
    assert!(!window.has("gig.toml"));
    window.click("Hit song.wav");
    window.click("Choose");
    window.wait_for_the_disk();

    let reference = measure_reference(&path).unwrap();
    assert!((-20.0..-15.0).contains(&reference.lufs), "{reference:?}");
    assert_eq!(master(&plugins).target_lufs, Some(reference.target_lufs()));
    assert_eq!(master(&plugins).reference, Some(reference));
    assert!(window.has("Reference: Hit song.wav") && !window.has("File name"));
    window.drag("Reference amount", vec2(0.0, 100.0), Modifiers::NONE);
    assert_eq!(master(&plugins).reference_amount, 0.5);
    window.click("Remove the reference");
    assert!(master(&plugins).reference.is_none() && window.has("Reference: None"));
    (0..3).for_each(|_| window.click("Undo"));
    assert_eq!(master(&plugins), MasterSettings::default());
}

#[test]
fn a_reference_that_cannot_be_used_says_why_and_changes_nothing() {
    let (_turn, folder, plugins) = (alone(), tempfile::tempdir().unwrap(), project());
    write_noise(&folder.path().join("silence.wav"), 0.0);
    fs::write(folder.path().join("words.wav"), "no audio").unwrap();
    let mut window = page_of(&plugins[0], "Sound");
    for (name, complaint) in [
        ("silence.wav", "it is silent"),
        ("words.wav", "words.wav"),
        ("missing.mp3", "missing.mp3"),
    ] {
        window.click("Choose a reference");
        window.pick_file(&folder.path().join(name));
        assert!(
            window.has(complaint) && !window.has("Message: Pick a file"),
            "{name}"
        );
        window.click("Cancel");
    }
    assert_eq!(master(&plugins), MasterSettings::default());
}

#[test]
fn a_settings_file_carries_the_target_but_does_not_switch_it_on() {
    let (_turn, folder, plugins) = (alone(), tempfile::tempdir().unwrap(), project());
    let (path, mut window) = (folder.path().join("gig.toml"), page_of(&plugins[0], "Song"));
    window.enter("Target loudness value", "-19");
    window.use_file("Save settings…", &path);
    assert!(
        fs::read_to_string(&path)
            .unwrap()
            .contains("target_lufs = -19.0")
    );
    window.enter("Target loudness value", "-23");
    window.use_file("Load settings…", &path);
    assert_eq!(master(&plugins).target_lufs, Some(-19.0));
    window.click("Target");
    window.use_file("Load settings…", &path);
    assert!(master(&plugins).target_lufs.is_none() && window.has("The file's is −19 LUFS"));
}

#[test]
fn a_file_that_leaves_the_reverb_to_the_mixer_does_not_switch_it_off() {
    let (_turn, folder, plugins) = (alone(), tempfile::tempdir().unwrap(), project());
    let (path, mut window) = (
        folder.path().join("gig.toml"),
        page_of(&plugins[0], "Sound"),
    );
    fs::write(&path, "format = 2\n[mix]\nspeed = 2").unwrap();
    window.enter("Reverb amount value", "25");
    window.use_file("Load settings…", &path);
    let mix = plugins[1].instance().document().mix;
    assert_eq!((mix.speed, mix.reverb_amount), (2.0, Some(0.25)));
}

#[test]
fn it_has_reverb_unmasking_and_audibility_but_not_what_needs_a_bus() {
    let (_turn, plugins) = (alone(), project());
    let mut window = page_of(&plugins[0], "Sound");
    assert!(!window.has("Feedback-safe") && !window.has("Loudness model"));
    window.enter("Reverb amount value", "30");
    window.click("Finish stages");
    window.drag("Unmask amount", vec2(0.0, -100.0), Modifiers::NONE);
    let mix = plugins[1].instance().document().mix;
    assert!((mix.reverb_amount.unwrap() - 0.3).abs() < 1e-6 && mix.unmask_amount == 0.5);
    for (page, control) in [
        ("Console", "Track 2 audibility"),
        ("Track", "Track 1 send"),
        ("Song", "Track 2 lane"),
        ("Sound", "Reference amount"),
    ] {
        window.click(&format!("Page: {page}"));
        window.run_steps(20);
        assert!(window.has(control), "{control}");
        for size in [SMALLEST_SIZE, DEFAULT_SIZE] {
            window.assert_is_legible(size, page);
        }
    }
}
