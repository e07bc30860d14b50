//! Real files and real songs, against ffmpeg and libsndfile.

use std::path::{Path, PathBuf};
use std::process::Command;

use mixwright::Channels;
use mixwright_offline::input::{Preparation, Recording, Track};
use mixwright_offline::mix::{Plan, mix};
use mixwright_offline::output::AudioSpec;

use crate::fixtures::*;
use crate::writing::{KINDS, write};

pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared/audio")
        .join(path)
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

pub fn ffmpeg(input: &Path, options: &str, output: &Path) {
    let mut command = Command::new("ffmpeg");
    command
        .args(["-nostdin", "-v", "error", "-y", "-i"])
        .arg(input)
        .args(options.split_whitespace())
        .arg(output);
    assert!(
        command
            .status()
            .expect("ffmpeg must be installed")
            .success(),
        "{command:?}"
    );
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f32::from_le_bytes(bytes))
        .collect()
}

/// Interleaved, so that a wrong number of channels shows too.
pub fn by_ffmpeg(path: &Path) -> Vec<f32> {
    let folder = Folder::new();
    ffmpeg(path, "-f f32le", &folder.path().join("raw"));
    floats(&std::fs::read(folder.path().join("raw")).unwrap())
}

fn by_libsndfile(path: &Path) -> Vec<f32> {
    let output = Command::new("sox")
        .args(["-t", "sndfile"])
        .arg(path)
        .args(["-t", "f32", "-L", "-"])
        .output();
    floats(&output.expect("sox must be installed").stdout)
}

pub fn by_us(path: &Path) -> Vec<f32> {
    interleave(&read(path).0.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

pub fn agree(ours: &[f32], theirs: &[f32]) -> bool {
    ours.len() == theirs.len()
        && ours
            .iter()
            .zip(theirs)
            .all(|(ours, theirs)| (ours - theirs).abs() < 1e-7)
}

#[test]
#[ignore = "needs ../shared, ffmpeg and sox"]
fn every_sample_file_gives_what_ffmpeg_or_libsndfile_gives() {
    let files: Vec<_> = entries(&shared("formats"))
        .iter()
        .flat_map(|folder| entries(folder))
        .collect();
    assert!(files.len() >= 49);
    for path in files {
        let ours = by_us(&path);
        if path.to_string_lossy().contains("24bit-4byte") {
            // Both peers misread these two files, which hold these integers in their low bytes.
            assert_eq!(
                ours,
                [-96.0, 23_052.0, 8_388_607.0, -8_360_672.0].map(|integer| integer / 8_388_608.0)
            );
            continue;
        }
        assert!(
            agree(&ours, &by_ffmpeg(&path)) || agree(&ours, &by_libsndfile(&path)),
            "{}",
            path.display()
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn rarer_formats_give_what_ffmpeg_gives() {
    let folder = Folder::new();
    let source = folder.put_audio(
        "source.wav",
        &[&noise(1, 30_000), &sine(440.0, RATE, 30_000)],
    );
    let cases = [
        ("a.wav", "-c:a pcm_alaw"),
        ("a.wav", "-c:a pcm_mulaw"),
        ("a.aiff", "-c:a pcm_mulaw"),
        ("a.caf", "-c:a pcm_alaw"),
        ("a.caf", "-c:a alac"),
        ("a.oga", "-c:a flac"),
        ("a.flac", "-ac 6"),
        (
            "a.m4a",
            "-c:a alac -movflags frag_keyframe+empty_moov -frag_duration 500000",
        ),
    ];
    for (name, options) in cases {
        let path = folder.path().join(name);
        ffmpeg(&source, options, &path);
        assert!(agree(&by_us(&path), &by_ffmpeg(&path)), "{name} {options}");
        assert_eq!(read(&path).1, "", "{name} {options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_ogg_file_that_is_cut_short_gets_a_warning() {
    let folder = Folder::new();
    let path = folder.path().join("a.ogg");
    ffmpeg(
        &folder.put_audio("source.wav", &[&noise(1, 160_000)]),
        "",
        &path,
    );
    let (bytes, (whole, _)) = (std::fs::read(&path).unwrap(), read(&path));
    let (part, warnings) = read(&folder.put("a.ogg", &bytes[..bytes.len() * 3 / 4]));
    assert!(
        part[0].len() > 90_000 && whole[0].starts_with(&part[0]),
        "{}",
        part[0].len()
    );
    assert!(warnings.contains("cut short"), "{warnings}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_reads_what_we_write() {
    let folder = Folder::new();
    for (name, depth, _) in KINDS {
        let path = folder.path().join(name);
        write(
            &path,
            AudioSpec::new(RATE, Channels::Stereo)
                .depth(depth)
                .marked_as_mix(),
            &noise(1, 9_001),
            &noise(2, 9_001),
        );
        assert!(agree(&by_us(&path), &by_ffmpeg(&path)), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn an_apple_m4a_starts_where_ffmpeg_starts_it() {
    let path = shared("songs/rubidium/5.Rubidium_Stem_VOX LEAD_mobile.m4a");
    assert!(error_db(&by_us(&path), &by_ffmpeg(&path)) < -40.0);
}

/// The delay, within a few frames, at which one signal best matches another.
fn lag(found: &[f32], expected: &[f32]) -> usize {
    let error = |&shift: &usize| error_db(&found[shift..], &expected[4..]);
    let best = (0..=8)
        .min_by(|a, b| error(a).total_cmp(&error(b)))
        .unwrap();
    assert!(error(&best) < -10.0);
    best.abs_diff(4)
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn a_song_lines_up_and_balances_alike_in_every_format_and_at_mixed_rates() {
    let formats = [
        ("wav", "-c:a pcm_s24le -rf64 always"),
        ("w64", "-c:a pcm_f32le"),
        ("aiff", "-c:a pcm_s16be"),
        ("caf", "-c:a pcm_s24le"),
        ("flac", ""),
        ("mp3", "-b:a 256k -compression_level 7"),
        ("m4a", "-c:a aac -b:a 192k -aac_coder fast"),
        ("m4a", "-c:a alac"),
        ("ogg", "-q:a 7"),
    ];
    let balance = |song: &Recording| {
        let mixed = mix(song, &Plan::new(song), mixwright_offline::SILENTLY).unwrap();
        mixed
            .tracks
            .iter()
            .map(|track| track.level_lu.unwrap())
            .collect::<Vec<_>>()
    };
    let original = Recording::find(&[shared("songs/reggae")]).unwrap();
    let expected = balance(&original);
    // Each turn moves every track on to its next format, so that all formats meet all tracks.
    for turn in 0..formats.len() {
        let folder = Folder::new();
        for (index, track) in original.tracks.iter().enumerate() {
            let (extension, options) = formats[(turn + index) % formats.len()];
            let rate = [44_100, 48_000, 96_000]
                [(turn + 2 * index) % if extension == "mp3" { 2 } else { 3 }];
            ffmpeg(
                track.path(),
                &format!("{options} -ar {rate}"),
                &folder.path().join(format!("{}.{extension}", track.name())),
            );
        }
        let copy = folder.prepare();
        assert_eq!(copy.warnings, [""; 0]);
        for ((track, source), (found, expected)) in copy
            .tracks
            .iter()
            .zip(&original.tracks)
            .zip(balance(&copy).into_iter().zip(&expected))
        {
            let (samples, source_samples) = (
                track.read_all(source.sample_rate_hz()).unwrap().remove(0),
                samples(source).remove(0),
            );
            let name = track.path().display();
            println!("{name}: {:+.3} LU", found - expected);
            assert!(
                samples.len().abs_diff(source_samples.len()) <= 2,
                "{name}: {} frames",
                samples.len()
            );
            assert_eq!(lag(&samples, &source_samples), 0, "{name}");
            assert!(
                (found - expected).abs() < 0.3,
                "{name}: {found} LU against {expected}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_songs_keep_every_track_and_lose_only_the_engineers_mix() {
    for song in entries(&shared("songs")) {
        let prepared = Recording::find(&[&song])
            .unwrap()
            .prepare(&Preparation::default())
            .unwrap();
        assert_eq!(
            (prepared.tracks.len(), prepared.warnings.len()),
            (entries(&song).len(), 0),
            "{}",
            song.display()
        );
    }
    for (song, name) in [
        ("rock", "mix.flac"),
        ("rock", "My Song.flac"),
        ("reggae", "Master v2.flac"),
        ("reggae", "My Song.flac"),
    ] {
        let (folder, tracks) = (Folder::new(), shared(&format!("songs/{song}")));
        std::fs::copy(
            shared(&format!("engineer/{song}/mix.flac")),
            folder.path().join(name),
        )
        .unwrap();
        let prepared = Recording::find(&[&tracks, folder.path()])
            .unwrap()
            .prepare(&Preparation::default())
            .unwrap();
        assert_eq!(
            prepared.tracks.iter().map(Track::path).collect::<Vec<_>>(),
            entries(&tracks),
            "{song}: {name}"
        );
    }
}
