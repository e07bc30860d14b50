//! Every refusal names the file and the cause, and loses nothing.

use std::fs;

use crate::studio::*;

#[test]
fn unreadable_inputs_leave_an_earlier_mix_whole() {
    let studio = Studio::new();
    fs::write(studio.path("mix.wav"), "an earlier mix").unwrap();
    fs::write(studio.path("broken.wav"), b"RIFF\x20\0\0\0WAVEfmt ").unwrap();
    for command in ["mix -o mix.wav", "analyze"] {
        studio.assert_refused(&format!("{command} song"), "no tracks in song");
        studio.assert_refused(&format!("{command} missing"), "cannot read missing");
        studio.assert_refused(&format!("{command} broken.wav"), "cannot read broken.wav");
    }
}

#[test]
fn no_result_overwrites_an_input_or_another_result() {
    let studio = Studio::new();
    studio.record("Bass", &[note(1.0, 82.0, 0.3)]);
    fs::write(studio.path("a.toml"), "format = 1").unwrap();
    for arguments in [
        "mix song -o song/Bass.wav",
        "mix song -o mix.wav --stems-out song",
        "mix song -o mix.wav --report song/../song/Bass.wav",
        "mix song -o mix.wav --save-settings song/Bass.wav",
        "mix song -o mix.wav --settings a.toml --json a.toml",
        "analyze song --json song/Bass.wav",
    ] {
        studio.assert_refused(arguments, "it is one of the inputs");
    }
    studio.assert_refused(
        "mix song -o out/Bass.wav --stems-out out",
        "two of the results",
    );
}

#[test]
fn impossible_requests_are_refused() {
    let studio = Studio::new();
    studio.record("Bass", &[note(1.0, 82.0, 0.3)]);
    for (flags, message) in [
        ("-o mix.mp3", "cannot write mix.mp3"),
        ("-o mix.flac --bits 32", "cannot write mix.flac"),
        (
            "-o mix.wav --report nowhere/mix.html",
            "cannot write nowhere/mix.html",
        ),
        ("-o mix.wav --json song", "it is a folder"),
        (
            "-o mix.wav --lead sax",
            "\"sax\" matches no track; the tracks are \"Bass\"",
        ),
        ("-o mix.wav --target 14", "from -60 to -5"),
        ("-o mix.wav --target nan", "from -60 to -5"),
        ("-o mix.wav --width 0,5", "write 0.5"),
        ("-o mix.wav --live --target -16", "cannot be used with"),
        ("-o mix.wav --role bass=tuba", "the roles are lead-vocal"),
    ] {
        studio.assert_refused(&format!("mix song {flags}"), message);
    }
}

#[test]
fn bad_samples_on_one_track_leave_the_others_unharmed() {
    let studio = Studio::with_band();
    let stem_lufs = |name: &str| studio.audio(&format!("stems/{name}.wav")).lufs();
    for mode in ["", " --live"] {
        let arguments = format!("mix song -o mix.wav --stems-out stems --report mix.html{mode}");
        let mut bass = note(4.0, 82.0, 0.3);
        studio.record(BAND[1], &[bass.clone()]);
        studio.run(&arguments);
        let clean_lufs = BAND.map(stem_lufs);

        bass[60_000..][..4].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30, -1e9]);
        studio.record(BAND[1], &[bass]);
        assert_warns(&studio.run(&arguments), BAND[1]);
        assert!(studio.audio("mix.wav").peak() < 0.9);
        for (name, clean_lufs) in BAND.into_iter().zip(clean_lufs) {
            assert_near(stem_lufs(name), clean_lufs, 0.5);
        }
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_litter() {
    use std::process::{Command, Stdio};

    let studio = Studio::new();
    studio.record("Bass", &[note(20.0, 82.0, 0.3)]);
    studio.run("mix song -o mix.wav --rate 8000");
    let before = studio.files();
    // The high rate makes the work last, and the folder appears once the program is ready for Ctrl-C.
    let mut command = studio.command("mix song -o mix.wav --stems-out stems --rate 384000");
    let mut program = command.stderr(Stdio::null()).spawn().unwrap();
    while !studio.path("stems").exists() && program.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    succeed(Command::new("sh").args(["-c", &format!("kill -INT {}", program.id())]));
    assert_eq!(program.wait().unwrap().code(), Some(130));
    assert!(studio.files() == before && !studio.path("stems").exists());
}
