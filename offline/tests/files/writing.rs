//! What is written reads back, and nothing is ever lost.

use std::fs;
use std::path::Path;

use mixwright::Channels;
use mixwright_offline::output::{
    AudioSpec, AudioWriter, Depth, Landing, PendingFile, stem_paths, write_file,
};

use crate::fixtures::*;

pub fn write(path: &Path, spec: AudioSpec, left: &[f32], right: &[f32]) {
    let mut writer = AudioWriter::create(path, spec).unwrap();
    for (left, right) in left.chunks(777).zip(right.chunks(777)) {
        writer.write(left, right).unwrap();
    }
    writer.finish().unwrap();
}

fn stereo() -> AudioSpec {
    AudioSpec::new(RATE, Channels::Stereo)
}

pub const KINDS: [(&str, Depth, f32); 5] = [
    ("a.wav", Depth::Float32, 0.0),
    ("a.WAV", Depth::Int24, 1.5 / 8_388_608.0),
    ("a.wav", Depth::Int16, 1.5 / 32_768.0),
    ("a.flac", Depth::Int24, 1.5 / 8_388_608.0),
    ("a.flac", Depth::Int16, 1.5 / 32_768.0),
];

#[test]
fn every_kind_of_file_reads_back_to_within_its_dither() {
    let folder = Folder::new();
    for (name, depth, tolerance) in KINDS {
        for (channels, frames) in [
            (Channels::Stereo, 20_001),
            (Channels::Mono, 20_001),
            (Channels::Stereo, 4_097),
            (Channels::Stereo, 1),
        ] {
            let sent = [noise(1, frames), noise(2, frames)];
            let path = folder.path().join(name);
            write(
                &path,
                AudioSpec::new(RATE, channels).depth(depth),
                &sent[0],
                &sent[1],
            );
            let (found, warnings) = read(&path);
            assert_eq!(
                (found.len() == 2, found[0].len(), &*warnings),
                (channels == Channels::Stereo, frames, ""),
                "{name}"
            );
            assert!(
                found
                    .concat()
                    .iter()
                    .zip(sent.concat())
                    .all(|(found, sent)| (found - sent).abs() <= tolerance),
                "{name}"
            );
        }
    }
}

#[test]
fn dither_keeps_what_is_below_the_last_bit_and_leaves_silence_silent() {
    let folder = Folder::new();
    let path = folder.path().join("a.wav");
    write(
        &path,
        stereo().depth(Depth::Int16),
        &vec![0.3 / 32_768.0; 50_000],
        &vec![0.0; 50_000],
    );
    let (found, _) = read(&path);
    let steps: Vec<f32> = found[0].iter().map(|sample| sample * 32_768.0).collect();
    assert!((steps.iter().sum::<f32>() / 50_000.0 - 0.3).abs() < 0.01);
    assert!(
        (steps.iter().map(|step| (step - 0.3).powi(2)).sum::<f32>() / 50_000.0 - 0.25).abs() < 0.01
    );
    assert!(found[1].iter().all(|&sample| sample == 0.0));
}

#[test]
fn overs_clip_and_do_not_wrap() {
    let folder = Folder::new();
    let path = folder.path().join("a.wav");
    write(
        &path,
        stereo().depth(Depth::Int16),
        &[7.0, -7.0, f32::NAN],
        &[0.0; 3],
    );
    assert_eq!(read(&path).0[0], [32_767.0 / 32_768.0, -1.0, 0.0]);
}

#[test]
fn an_earlier_file_stays_whole_until_the_new_one_is() {
    for name in ["mix.wav", "mix.flac"] {
        let folder = Folder::new();
        let path = folder.put(name, "earlier");
        let start = || {
            let mut writer = AudioWriter::create(&path, stereo()).unwrap();
            writer.write(&noise(1, 50_000), &noise(2, 50_000)).unwrap();
            writer
        };
        drop(start());
        drop(start().close().unwrap());
        assert_eq!(folder.listing(), [name]);

        let pending = start().close().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        pending.commit().unwrap();
        assert_eq!(
            (read(&path).0[0].len(), folder.listing().len()),
            (50_000, 1)
        );
    }
}

#[test]
fn files_land_together_or_the_earlier_ones_are_put_back() {
    let folder = Folder::new();
    let earlier = folder.put("a.txt", "earlier");
    let pending = |name| PendingFile::holding(&folder.path().join(name), b"new").unwrap();
    let files = ["a.txt", "b.txt", "c.txt"].map(pending);
    fs::create_dir(folder.path().join("c.txt")).unwrap();
    assert!(
        Landing::of(files)
            .unwrap_err()
            .to_string()
            .contains("c.txt")
    );
    assert_eq!(folder.listing(), ["a.txt", "c.txt"]);
    assert_eq!(fs::read(&earlier).unwrap(), b"earlier");

    Landing::of(["a.txt", "b.txt"].map(pending)).unwrap().keep();
    assert_eq!(folder.listing(), ["a.txt", "b.txt", "c.txt"]);
    assert_eq!(fs::read(&earlier).unwrap(), b"new");
}

#[test]
fn what_a_killed_run_left_is_cleared_away_later() {
    let folder = Folder::new();
    std::mem::forget(AudioWriter::create(folder.path().join("mix.wav"), stereo()).unwrap());
    write_file(folder.path().join("a.json"), "{}").unwrap();
    let litter = folder.path().join(&folder.listing()[0]);
    assert_eq!(folder.listing().len(), 2, "it may still be in use");
    fs::File::options()
        .write(true)
        .open(litter)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    write_file(folder.path().join("a.json"), "{}").unwrap();
    assert_eq!(folder.listing(), ["a.json"]);
}

#[test]
fn what_cannot_be_written_is_refused_at_once_by_name() {
    let folder = Folder::new();
    fs::create_dir(folder.path().join("folder.wav")).unwrap();
    for (name, depth) in [
        ("a.mp3", Depth::Int16),
        ("a.flac", Depth::Float32),
        ("missing/a.wav", Depth::Int16),
        ("folder.wav", Depth::Int16),
    ] {
        let error = AudioWriter::create(folder.path().join(name), stereo().depth(depth))
            .err()
            .unwrap();
        assert!(error.to_string().contains(name), "{error}");
    }
    assert_eq!(folder.listing(), ["folder.wav"]);
}

#[test]
fn no_input_may_be_overwritten_except_our_own_last_mix() {
    for own in ["last.wav", "last.flac"] {
        let folder = Folder::new();
        folder.put_audio("Bass.wav", &[&noise(1, 100)]);
        folder.put_audio("Click.wav", &[&noise(2, 100)]);
        write(
            &folder.path().join(own),
            stereo().marked_as_mix(),
            &noise(3, 100),
            &noise(4, 100),
        );
        assert_eq!(folder.find().tracks.len(), 3);

        let prepared = folder.prepare();
        assert_eq!(names(&prepared), ["Bass"]);
        let may_write = |name| prepared.check_output(&folder.path().join(name)).is_ok();
        assert_eq!(
            ["Bass.wav", "./Click.wav", own, "new.wav"].map(may_write),
            [false, false, true, true]
        );
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink("Bass.wav", folder.path().join("link.wav")).unwrap();
            assert!(!may_write("link.wav"));
        }
    }
}

#[test]
fn stems_stay_in_their_folder_and_apart() {
    let folder = Folder::new();
    let long = "é".repeat(400);
    let names = [
        "Lead Vox", "../up", "/root", "a\\b", "..", "", "nul\0\n", "a/b", "A_B", &long,
    ];
    let paths = stem_paths(folder.path(), names);
    assert_eq!(paths[0], folder.path().join("Lead Vox.wav"));
    for path in &paths {
        assert_eq!(path.parent(), Some(folder.path()));
        write(path, stereo(), &[0.0], &[0.0]);
    }
    assert_eq!(folder.find().tracks.len(), names.len());
}

#[test]
fn a_file_at_another_rate_has_the_exact_length_and_no_delay() {
    let folder = Folder::new();
    let (path, tone) = (folder.path().join("a.flac"), sine(997.0, RATE, 8_001));
    write(&path, stereo().resampled_to(44_100), &tone, &tone);
    let (found, _) = read(&path);
    assert_eq!(found[1].len(), 22_053);
    assert!(
        error_db(
            &found[1][2_000..20_000],
            &sine(997.0, 44_100, 20_000)[2_000..]
        ) < -100.0
    );
}
