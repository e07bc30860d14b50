//! One song, saved in every format and at mixed rates, is one mix.

use std::fs;
use std::process::Command;

use crate::studio::*;

/// A file's extension, and how ffmpeg is to write it.
type Format = (&'static str, &'static str);

const REFERENCE: Format = ("wav", "-c:a pcm_f32le");
const FORMATS: [Format; 10] = [
    ("wav", "-c:a pcm_s16le"),
    ("wav", "-c:a pcm_s24le -rf64 always"),
    ("w64", "-c:a pcm_s24le"),
    ("aiff", "-c:a pcm_s24be"),
    ("caf", "-c:a pcm_f32le"),
    ("flac", "-c:a flac"),
    ("m4a", "-c:a alac"),
    ("m4a", "-c:a aac -b:a 192k"),
    ("mp3", "-c:a libmp3lame -b:a 256k"),
    ("ogg", "-c:a libvorbis -q:a 8"),
];
const MIXED: [Format; 5] = [
    ("wav", "-c:a pcm_s24le -ar 96000"),
    ("mp3", "-c:a libmp3lame -b:a 256k -ar 48000"),
    ("flac", "-c:a flac -ar 88200"),
    ("m4a", "-c:a aac -b:a 192k -ar 48000"),
    ("aiff", "-c:a pcm_s16be -ar 32000"),
];

/// Each stem, with its loudness relative to the mix, when the tracks take `formats` in turn.
fn stems(formats: &[Format]) -> Vec<(Audio, f64)> {
    let studio = Studio::new();
    let tracks = files_under(&shared_audio("songs/rock"));
    let mut ffmpeg = Command::new("ffmpeg");
    for track in &tracks {
        ffmpeg.args(["-t", "12", "-i"]).arg(track);
    }
    for (index, (track, (extension, codec))) in
        tracks.iter().zip(formats.iter().cycle()).enumerate()
    {
        let path = studio.path("song").join(track.file_name().unwrap());
        ffmpeg
            .args(["-map", &index.to_string()])
            .args(codec.split(' '));
        ffmpeg.arg(path.with_extension(extension));
    }
    succeed(&mut ffmpeg);
    studio.run("mix song -o mix.wav --stems-out stems --rate 44100");
    assert_eq!(
        fs::read_dir(studio.path("stems")).unwrap().count(),
        tracks.len()
    );
    let mix_lufs = studio.audio("mix.wav").lufs();
    let stems = files_under(&studio.path("stems"))
        .into_iter()
        .map(|path| Audio::read(&path));
    stems
        .map(|stem| (stem.lufs() - mix_lufs, stem))
        .map(|(lu, stem)| (stem, lu))
        .collect()
}

/// By how many frames `late` trails `early`. The slopes are compared, since bass alone is too smooth.
fn lag(early: &Audio, late: &Audio) -> isize {
    let slope = |audio: &Audio, start: isize| -> Vec<f64> {
        let samples = &audio.channels[0][start as usize..][..300_000];
        samples
            .windows(2)
            .map(|pair| f64::from(pair[1] - pair[0]))
            .collect()
    };
    let reference = slope(early, 100_000);
    let likeness = |lag| -> f64 {
        slope(late, 100_000 + lag)
            .iter()
            .zip(&reference)
            .map(|(a, b)| a * b)
            .sum()
    };
    // Neighbouring frames, and the delays that the encoders add.
    let lags = [-2112, -1105, -1024, -2, -1, 0, 1, 2, 1024, 1105, 2112];
    let scored = lags.map(|lag| (likeness(lag), lag));
    scored
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap()
        .1
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn every_format_gives_the_same_balance_and_lines_up() {
    let reference = stems(&[REFERENCE]);
    for formats in FORMATS.chunks(1).chain([&MIXED[..]]) {
        for ((stem, lu), (expected, expected_lu)) in stems(formats).iter().zip(&reference) {
            println!("{:?}: {:+.3} LU", formats[0], lu - expected_lu);
            assert_near(*lu, *expected_lu, 0.3);
            assert_eq!(lag(expected, stem), 0);
        }
    }
}
