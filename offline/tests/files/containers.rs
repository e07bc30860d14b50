//! What screen recorders, browsers and cameras write.

use std::path::{Path, PathBuf};

use mixwright_offline::input::{Recording, Track};

use crate::fixtures::*;
use crate::peers::{agree, by_ffmpeg, by_us, ffmpeg, shared};

#[test]
fn opus_is_read_without_its_delay_and_padding_from_a_folder() {
    let (folder, sweep) = (Folder::new(), sweep_at(48_000));
    folder.put("guitar.opus", OPUS);
    folder.put("vocal.webm", WEBM);
    let found = folder.find();
    assert_eq!(
        (names(&found), found.warnings.len()),
        (vec!["guitar", "vocal"], 0)
    );
    for track in &found.tracks {
        let heard = samples(track).remove(0);
        assert_eq!(heard.len(), sweep.len(), "{}", track.name());
        assert!(error_db(&heard, &sweep) < -18.0, "{}", track.name());
    }
}

#[test]
fn the_gain_in_an_opus_header_is_applied() {
    let (folder, mut bytes) = (Folder::new(), WEBM.to_vec());
    let gain = position(&bytes, b"OpusHead") + 16;
    bytes[gain..gain + 2].copy_from_slice(&(-20_i16 * 256).to_le_bytes());
    let tenth: Vec<f32> = read(&folder.put("a.webm", WEBM)).0[0]
        .iter()
        .map(|sample| 0.1 * sample)
        .collect();
    assert!(error_db(&read(&folder.put("a.webm", bytes)).0[0], &tenth) < -80.0);
}

#[test]
fn each_stream_is_a_track_and_they_are_in_time() {
    let folder = Folder::new();
    let path = folder.put("Screen.mka", MKA);
    let found = folder.find();
    assert_eq!(names(&found), ["Mic", "Screen 2"]);
    assert!(
        found.notes[0].contains("2 audio streams"),
        "{:?}",
        found.notes
    );
    let refusal = Track::from_file(path).unwrap_err().to_string();
    assert!(
        refusal.contains("Screen.mka") && refusal.contains("2 audio streams"),
        "{refusal}"
    );
    for track in &found.tracks {
        // The container times the streams against each other only to a millisecond.
        let heard = samples(track).remove(0);
        assert!(
            (0..45).any(|late| error_db(&heard[late..], &sweep()) < -18.0),
            "{}",
            track.name()
        );
    }
}

#[test]
fn a_stream_that_cannot_be_read_is_named_and_the_others_are_used() {
    let (folder, mut bytes) = (Folder::new(), MKA.to_vec());
    bytes[position(MKA, b"A_AAC")..][..5].copy_from_slice(b"A_DTS");
    folder.put("Screen.mka", bytes);
    let found = folder.find();
    assert_eq!(names(&found), ["Mic"]);
    assert!(
        found.warnings[0].contains("number 2") && found.warnings[0].contains("A_DTS"),
        "{:?}",
        found.warnings
    );
}

#[test]
fn a_film_or_a_damaged_webm_in_a_folder_is_not_passed_over_as_a_note() {
    let folder = Folder::new();
    folder.put("guitar.opus", OPUS);
    folder.put("camera.avi", "RIFF....AVI ");
    folder.put("vocal.webm", &WEBM[..40]);
    let warnings = folder.find().warnings;
    assert!(
        warnings[0].contains("camera.avi") && warnings[1].contains("vocal.webm"),
        "{warnings:?}"
    );
}

#[test]
fn big_endian_quicktime_and_ima_adpcm_are_read() {
    let folder = Folder::new();
    for (bytes, limit_db) in [(MOV, -120.0), (IMA4, -25.0)] {
        let (channels, warnings) = read(&folder.put("take", bytes));
        assert!(error_db(&channels[0], &sweep()[..channels[0].len().min(22_050)]) < limit_db);
        assert!(
            channels[0].len() >= 2_205 && warnings.is_empty(),
            "{warnings}"
        );
    }
}

#[test]
fn apples_own_sample_table_which_gives_every_frame_a_size_of_one_is_read_alike() {
    let (folder, mut bytes) = (Folder::new(), MOV.to_vec());
    bytes[position(MOV, b"stsz") + 11] = 1;
    assert!(read(&folder.put("a.mov", bytes)) == read(&folder.put("a.mov", MOV)));
}

#[test]
fn mp3_in_a_wav_file_is_read() {
    let bytes = wave(
        &format(0x55, 1, 44_100, 0),
        &MP3[position(MP3, &[0xff, 0xfb])..],
    );
    let folder = Folder::new();
    assert!(read(&folder.put("a.wav", bytes)) == read(&folder.put("a.mp3", MP3)));
}

#[test]
fn twenty_four_bits_are_found_at_either_end_of_four_bytes() {
    let folder = Folder::new();
    let mut description = format(1, 1, RATE, 32);
    description[14] = 24;
    // Loud, too quiet to reach the top byte, and with only 16 bits in use.
    for (scale, mask) in [(8e6, !0), (2e4, !0), (8e6, !0xff)] {
        let mut integers = vec![0; 100_000];
        integers.extend(
            noise(1, 3_000)
                .iter()
                .map(|sample| (sample * scale) as i32 & mask),
        );
        let expected: Vec<f32> = integers
            .iter()
            .map(|&integer| integer as f32 / 8_388_608.0)
            .collect();
        let layouts: [fn(i32) -> i32; 3] = [|it| it << 8, |it| it & 0xff_ffff, |it| it];
        // Sixteen bits under their sign are the same bytes as a quiet sound at the top.
        for layout in &layouts[..if mask == !0 { 3 } else { 2 }] {
            let data: Vec<u8> = integers
                .iter()
                .flat_map(|&integer| layout(integer).to_le_bytes())
                .collect();
            assert!(
                read(&folder.put("a.wav", wave(&description, &data))).0[0] == expected,
                "{scale}"
            );
        }
    }
}

#[test]
fn he_aac_gets_a_warning_however_it_is_signalled() {
    let plain = [0x12, 0x08, 0x56, 0xe5, 0x00];
    let cases: [(&[u8], &str); 5] = [
        (&[0x13, 0x88, 0x56, 0xe5, 0xa0], "is HE-AAC"),
        (&[0x2b, 0x8a, 0x08, 0x00, 0x00], "is HE-AAC"),
        (&[0x13, 0x88, 0x00, 0x00, 0x00], ""),
        (&[0x13, 0x88, 0x56, 0xe5, 0x00], ""),
        (&[0x12, 0x08, 0x00, 0x00, 0x00], ""),
    ];
    for (config, expected) in cases {
        let (folder, mut bytes) = (Folder::new(), AAC.to_vec());
        bytes[position(AAC, &plain)..][..5].copy_from_slice(config);
        folder.put("a.m4a", bytes);
        let warnings = folder.find().warnings.concat();
        assert!(
            warnings.contains(expected) && warnings.is_empty() == expected.is_empty(),
            "{warnings}"
        );
    }
    // The sweep in stereo, by Fraunhofer's encoder. Only its packets tell.
    let (_, warnings) = read(&Folder::new().put("a.aac", include_bytes!("data/sweep-he.aac")));
    assert!(warnings.contains("is HE-AAC"), "{warnings}");
}

/// A Matroska element, with a size of eight bytes.
fn element(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &(1 << 56 | body.len() as u64).to_be_bytes(), body].concat()
}

#[test]
fn matroska_is_read_with_every_lacing_with_no_sizes_and_with_its_pauses() {
    let audio = [
        element(&[0xb5], &16_000_f32.to_be_bytes()),
        element(&[0x62, 0x64], &[16]),
    ]
    .concat();
    let entry = [
        element(&[0xd7], &[1]),
        element(&[0x83], &[2]),
        element(&[0x86], b"A_PCM/INT/LIT"),
        element(&[0xe1], &audio),
    ];
    let sound: Vec<f32> = noise(1, 1_920)
        .iter()
        .map(|sample| (sample * 32_768.0).floor() / 32_768.0)
        .collect();
    let data = integers(&sound, 2);
    // Blocks of 30 ms. The third is timed 9 ms early, and the last follows a pause of 100 ms.
    let lacings: [&[u8]; 4] = [
        &[0, 0],
        &[30, 2, 2, 255, 45, 100],
        &[51, 4, 2],
        &[190, 6, 2, 0x41, 0x2c, 0x5f, 0x37],
    ];
    let blocks = lacings.iter().zip(data.chunks(960));
    let bytes = [
        element(b"\x1a\x45\xdf\xa3", &[]),
        b"\x18\x53\x80\x67\xff".to_vec(),
        element(b"\x16\x54\xae\x6b", &element(&[0xae], &entry.concat())),
        b"\x1f\x43\xb6\x75\xff".to_vec(),
        element(&[0xe7], &[0]),
        blocks
            .flat_map(|(lacing, data)| element(&[0xa3], &[&[0x81, 0], *lacing, data].concat()))
            .collect(),
    ];
    let (channels, warnings) = read(&Folder::new().put("a.webm", bytes.concat()));
    assert!(channels[0] == [&sound[..1_440], &[0.0; 1_600], &sound[1_440..]].concat());
    assert_eq!(warnings, "");
}

/// Four seconds of a real mix.
pub fn music(folder: &Folder) -> PathBuf {
    let path = folder.path().join("source.wav");
    ffmpeg(
        &shared("engineer/rock/mix.flac"),
        "-ss 2 -t 4 -ar 48000 -c:a pcm_f32le",
        &path,
    );
    path
}

pub fn convert(source: &Path, name: &str, options: &str) -> PathBuf {
    let path = source.with_file_name(name);
    ffmpeg(source, options, &path);
    path
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn plain_and_lossless_sound_in_any_container_gives_what_ffmpeg_gives() {
    let folder = Folder::new();
    let source = music(&folder);
    let shapes = ["", "-ac 1", "-ar 96000", "-ac 6"];
    let mut cases = Vec::new();
    for size in ["s16", "s24", "s32", "f32", "f64"] {
        for (order, shape) in ["be", "le"]
            .into_iter()
            .flat_map(|order| shapes.map(|shape| (order, shape)))
        {
            cases.push(("a.mov", format!("-c:a pcm_{size}{order} {shape}")));
        }
    }
    for codec in [
        "pcm_s8",
        "pcm_u8",
        "pcm_alaw",
        "pcm_mulaw",
        "adpcm_ima_qt",
        "pcm_s24be -movflags frag_keyframe+empty_moov -frag_duration 500000",
    ] {
        cases.push(("a.mov", format!("-c:a {codec}")));
    }
    for codec in [
        "pcm_u8",
        "pcm_s16le",
        "pcm_s24be",
        "pcm_f32le",
        "flac",
        "flac -ac 6",
        "alac",
        "flac -live 1",
    ] {
        cases.push(("a.mka", format!("-c:a {codec}")));
    }
    for (name, shape) in [("a.aifc", ""), ("a.aifc", "-ac 1"), ("a.caf", "")] {
        cases.push((name, format!("-c:a adpcm_ima_qt {shape}")));
    }
    let is_wrong = |(name, options): &(&str, String)| {
        let path = convert(&source, name, options);
        !agree(&by_us(&path), &by_ffmpeg(&path)) || !read(&path).1.is_empty()
    };
    assert_eq!(cases.into_iter().filter(is_wrong).collect::<Vec<_>>(), []);
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn opus_gives_what_libopus_gives() {
    let folder = Folder::new();
    let source = music(&folder);
    let surround = "-af pan=5.1|c0=c0|c1=c1|c2=0.5*c0|c3=0.3*c1|c4=0.2*c0|c5=-0.4*c1";
    let modes = [
        "-b:a 128k",
        "-b:a 28k -application voip",
        "-b:a 10k -application voip -ac 1",
        "-frame_duration 2.5",
        "-frame_duration 120",
        surround,
    ];
    for (name, mode) in ["a.opus", "a.webm"]
        .into_iter()
        .flat_map(|name| modes.map(|mode| (name, mode)))
    {
        let path = convert(&source, name, &format!("-c:a libopus {mode}"));
        let decoded = folder.path().join("decoded.wav");
        let status = std::process::Command::new("ffmpeg")
            .args("-nostdin -v error -y -c:a libopus -request_sample_fmt flt -i".split(' '))
            .arg(&path)
            .args(["-c:a", "pcm_f32le"])
            .arg(&decoded)
            .status();
        assert!(status.unwrap().success());
        let (ours, theirs) = (by_us(&path), by_us(&decoded));
        assert_eq!(ours.len(), theirs.len(), "{name} {mode}");
        assert!(
            error_db(&ours, &theirs) < -100.0,
            "{name} {mode}: {}",
            error_db(&ours, &theirs)
        );
    }
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn lossy_sound_in_any_container_starts_on_its_first_sample() {
    let folder = Folder::new();
    let source = music(&folder);
    let expected = read(&source).0.remove(0);
    // The last is whether the file states its delay and length.
    let cases = [
        ("a.opus", "-b:a 192k", true),
        ("a.webm", "-b:a 192k", true),
        ("a.webm", "-b:a 192k -live 1", true),
        ("a.mp4", "-c:a libopus -b:a 192k -strict -2", true),
        ("a.mp4", "-c:a libmp3lame -b:a 256k", true),
        ("a.mov", "-c:a libmp3lame -b:a 256k", true),
        ("a.webm", "-c:a libvorbis -q:a 7", true),
        ("a.mka", "-c:a aac -b:a 256k", false),
        ("a.mka", "-c:a libmp3lame -b:a 256k", false),
        ("a.wav", "-c:a libmp3lame -b:a 256k", false),
        ("a.wav", "-c:a mp2 -b:a 384k", false),
        ("a.mp2", "-b:a 384k", false),
        ("a.aac", "-b:a 256k", false),
    ];
    let fault = |(name, options, is_stated): (&str, &str, bool)| {
        let (channels, warnings) = read(&convert(&source, name, options));
        let error = |late: usize, early: usize| error_db(&channels[0][late..], &expected[early..]);
        let is_in_time = error(0, 0) < error(1, 0).min(error(0, 1)).min(-15.0);
        let extra = channels[0].len().abs_diff(expected.len());
        let is_right = is_in_time
            && (!is_stated || warnings.is_empty())
            && extra <= if is_stated { 48 } else { 2_304 };
        (!is_right).then(|| {
            format!(
                "{name} {options}: {} dB, {extra} frames, {warnings}",
                error(0, 0)
            )
        })
    };
    assert_eq!(
        cases.into_iter().filter_map(fault).collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn a_screen_recording_gives_a_track_for_each_stream_unless_it_lies_among_audio_files() {
    let sources = Folder::new();
    let source = music(&sources);
    let expected = read(&source).0;
    let streams = "-filter_complex [0]pan=mono|c0=c0[l];[0]pan=mono|c0=c1[r] -map [l] -map [r] -metadata:s:a:0 title=Mic";
    for (name, codecs) in [
        ("Screen.mkv", "-c:v mpeg4 -c:a aac"),
        ("Screen.mp4", "-c:v mpeg4 -c:a aac"),
        (
            "Screen.mp4",
            "-c:v mpeg4 -c:a aac -movflags frag_keyframe+delay_moov",
        ),
        ("Screen.mov", "-c:v mpeg4 -c:a pcm_s24be"),
        ("Screen.webm", "-c:v libvpx -c:a libopus"),
    ] {
        let folder = Folder::new();
        let path = folder.path().join(name);
        let picture = "-f lavfi -i testsrc=size=64x48:duration=4";
        ffmpeg(
            &source,
            &format!("{picture} {streams} -map 1 {codecs} -b:a 128k"),
            &path,
        );
        let alone = folder.find();
        assert_eq!(names(&alone), ["Mic", "Screen 2"], "{name}");
        for (track, expected) in alone.tracks.iter().zip(&expected) {
            assert!(
                error_db(&samples(track)[0], expected) < -15.0,
                "{name} {codecs}"
            );
        }
        folder.put("Guitar.flac", FLAC);
        let among = folder.find();
        assert!(
            names(&among) == ["Guitar"] && among.warnings[0].contains("video"),
            "{name}"
        );
        assert_eq!(
            Recording::find(&[folder.path(), &path])
                .unwrap()
                .tracks
                .len(),
            3,
            "{name}"
        );
    }
    let path = convert(&source, "Two.ogg", &format!("{streams} -q:a 7"));
    let (channels, warnings) = read(&path);
    assert!(
        warnings.is_empty() && error_db(&channels[1], &expected[1]) < -15.0,
        "{warnings}"
    );
}
