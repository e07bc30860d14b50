//! What a result may replace, and that the results of a run land together or not at all.

use std::fs;

use crate::studio::*;

const FOREIGN: &str = "audio that Mixwright did not write";

/// A short song, and another take of it in `other`.
fn studio() -> Studio {
    let studio = Studio::new();
    fs::create_dir(studio.path("other")).unwrap();
    for folder in ["", "../other/"] {
        studio.record(&format!("{folder}Bass"), &[note(0.5, 82.0, 0.3)]);
        studio.record(&format!("{folder}Drums"), &[hits(0.5, 0.04, 0.5)]);
    }
    studio
}

/// Takes the comment out of a WAV file, as an editor that does not know of it would.
fn unmark(studio: &Studio, name: &str) {
    let mut bytes = fs::read(studio.path(name)).unwrap();
    let list = bytes.windows(4).position(|id| id == b"LIST").unwrap();
    bytes[list..list + 4].copy_from_slice(b"JUNK");
    fs::write(studio.path(name), bytes).unwrap();
}

#[test]
fn no_result_of_any_command_replaces_the_users_audio() {
    let studio = studio();
    studio.run("mix song -o mix.wav");
    fs::write(studio.path("wiped.wav"), [0; 4_000]).unwrap();
    fs::copy(studio.path("other/Bass.wav"), studio.path("take")).unwrap();
    for arguments in [
        "mix -o song/Bass.wav song/Drums.wav",
        "mix song -o wiped.wav",
        "mix song -o new.wav --stems-out other",
        "mix song -o mix.wav --stems-out other",
        "reverse song --mix mix.wav -o other/Bass.wav",
        "reverse song --mix mix.wav --leftover other/Bass.wav",
    ] {
        studio.assert_refused(arguments, FOREIGN);
    }
    for (command, flags) in [
        (
            "mix song -o new.wav",
            &["report", "json", "save-settings"][..],
        ),
        ("analyze song", &["report", "json"]),
        (
            "reverse song --mix other/Drums.wav",
            &["report", "json", "save-settings"],
        ),
    ] {
        for flag in flags {
            for path in ["other/Bass.wav", "take", "mix.wav"] {
                studio.assert_refused(&format!("{command} --{flag} {path}"), "it holds audio");
            }
        }
    }
}

#[test]
fn force_replaces_other_audio_but_never_an_input() {
    let studio = studio();
    studio.assert_refused("mix song -o song/Bass.wav --force", "one of the inputs");
    studio.assert_refused(
        "mix song -o mix.wav --stems-out song --force",
        "one of the inputs",
    );
    studio.run("mix song -o mix.wav --stems-out other --force");
    studio
        .audio("mix.wav")
        .assert_is_sum_of(&studio.path("other"));
}

#[test]
fn our_own_audio_is_replaced_and_is_never_an_input() {
    let studio = studio();
    fs::rename(studio.path("song/Bass.wav"), studio.path("song/Bass.aif")).unwrap();
    fs::rename(studio.path("song/Drums.wav"), studio.path("song/Drums.aif")).unwrap();
    for arguments in [
        "mix song -o song/mix.wav --stems-out song/parts",
        "mix song -o song/mix.flac --stems-out song",
        "reverse song --mix song/mix.wav --taps 0 -o song/rebuilt.flac --leftover song/rest.wav",
        "analyze song",
    ] {
        let first = studio.run(arguments);
        let files = studio.files();
        let second = studio.run(arguments);
        assert_eq!(first["tracks"], second["tracks"], "{arguments}");
        assert_eq!(first["warnings"], second["warnings"], "{arguments}");
        assert_eq!(second["tracks"].as_array().unwrap().len(), 2, "{arguments}");
        assert!(studio.files() == files, "{arguments}");
    }
    let stems = studio.run("analyze song/parts");
    assert_eq!(stems["tracks"].as_array().unwrap().len(), 2);
}

#[test]
fn an_earlier_mix_that_a_wildcard_names_is_left_out_and_replaced() {
    let studio = Studio::new();
    for (seed, name) in (1..).zip(["A", "B", "C", "D"]) {
        let mut random = fastrand::Rng::with_seed(seed);
        let pulse = |t: f32| 0.1 * (1.2 + (t * 3.0 * seed as f32).sin());
        studio.record(name, &[signal(6.0, |t| pulse(t) * (random.f32() - 0.5))]);
    }
    let first = studio.run("mix song -o song/mix.wav");
    let second =
        studio.run("mix song/A.wav song/B.wav song/C.wav song/D.wav song/mix.wav -o song/mix.wav");
    assert_eq!(first["tracks"], second["tracks"]);
    assert_eq!(first["warnings"], second["warnings"]);
}

#[test]
fn stems_without_a_mark_are_ours_if_they_add_up_to_our_mix() {
    let studio = studio();
    let arguments = "mix song -o mix.wav --bits 16 --stems-out stems";
    let unmark_stems = || ["stems/Bass.wav", "stems/Drums.wav"].map(|name| unmark(&studio, name));
    studio.run(arguments);
    unmark_stems();
    studio.run(arguments);
    unmark_stems();
    studio.run("mix song -o mix.wav --offset bass=-3");
    studio.assert_refused(arguments, FOREIGN);
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_another_program_made_of_our_mix_is_not_ours() {
    let studio = studio();
    studio.run("mix song -o mix.wav");
    for name in ["master.wav", "master.flac"] {
        let mut ffmpeg = std::process::Command::new("ffmpeg");
        succeed(
            ffmpeg
                .arg("-i")
                .args([studio.path("mix.wav"), studio.path(name)]),
        );
        studio.assert_refused(&format!("mix song -o {name}"), FOREIGN);
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_judged_by_what_it_leads_to() {
    let studio = studio();
    succeed(&mut studio.command("mix song -o mix.wav --json a.json --save-settings a.toml"));
    for (target, link) in [
        ("other/Bass.wav", "b.wav"),
        ("a.json", "b.json"),
        ("a.toml", "b.toml"),
    ] {
        std::os::unix::fs::symlink(target, studio.path(link)).unwrap();
    }
    studio.assert_refused("mix song -o b.wav", FOREIGN);
    studio.assert_refused(
        "analyze song --json a.json --report b.json",
        "two of the results",
    );
    studio.assert_refused(
        "mix song -o mix.wav --settings a.toml --json b.toml",
        "one of the inputs",
    );
}

#[test]
fn a_result_that_cannot_be_written_leaves_all_the_earlier_ones() {
    let studio = studio();
    studio.run("mix song -o mix.wav --report mix.html");
    let mut permissions = studio.path("mix.html").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(studio.path("mix.html"), permissions).unwrap();
    studio.assert_refused(
        "mix song -o mix.wav --target -20 --stems-out new/stems --report mix.html",
        "read-only",
    );
    assert!(!studio.path("new").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_any_result_fails_the_run_and_takes_back_the_others() {
    let studio = studio();
    studio.run("mix song -o mix.wav --stems-out stems --save-settings a.toml");
    let before = studio.files();
    for command in [
        "mix song -o mix.wav --target -20 --stems-out stems --save-settings a.toml",
        "reverse song --mix mix.wav --taps 0 -o new.wav --save-settings a.toml",
        "analyze song",
    ] {
        for flags in [
            "--json - --report new.html",
            "--json new.json",
            "--report /dev/full -q",
        ] {
            let full = fs::File::create("/dev/full").unwrap();
            let output = studio
                .command(&format!("{command} {flags}"))
                .stdout(full)
                .output()
                .unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(1), "{command} {flags}");
            assert!(said.contains("No space left"), "{said}");
            assert!(studio.files() == before, "{command} {flags}");
        }
    }
}

#[test]
fn a_reader_that_has_stopped_reading_is_no_error() {
    let studio = studio();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    succeed(
        studio
            .command("mix song -o mix.wav --json -")
            .stdout(writer),
    );
    assert!(studio.audio("mix.wav").peak() > 0.1);
}
