//! Finding the tracks in a folder as it came off a recorder or out of a DAW.

use mixwright_offline::input::Recording;

use crate::fixtures::*;

fn put_tracks(folder: &Folder, names: &[&str]) {
    for (seed, name) in names.iter().enumerate() {
        folder.put_audio(name, &[&noise(seed as u64, 100)]);
    }
}

#[test]
fn what_is_not_audio_is_skipped() {
    let folder = Folder::new();
    put_tracks(
        &folder,
        &["Tom 10.WAV", "tom 2.wav", "Voz ñ 声.Wav", "no extension"],
    );
    let utf16: Vec<u8> = "\u{feff}take two"
        .repeat(200)
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    folder.put("notes.txt", utf16);
    folder.put(
        "cover.jpg",
        [&[0xff, 0xd8], &integers(&noise(1, 9_000), 2)[..]].concat(),
    );
    folder.put(
        "tom 2.wav.reapeaks",
        [&[0xff, 0xfb], &integers(&noise(2, 9_000), 2)[..]].concat(),
    );
    folder.put("._tom 2.wav", [0, 5, 0x16, 7]);
    folder.put(".DS_Store", "");
    std::fs::create_dir(folder.path().join("Old takes.wav")).unwrap();

    let found = folder.find();
    assert_eq!(
        names(&found),
        ["no extension", "tom 2", "Tom 10", "Voz ñ 声"]
    );
    assert_eq!(
        found.notes,
        ["skipped what is not audio: the folder Old takes.wav, cover.jpg, notes.txt"]
    );
    assert_eq!(found.warnings, [""; 0]);
}

#[test]
fn a_track_that_cannot_be_read_is_an_error_with_its_name_and_the_cause() {
    let junk = integers(&noise(1, 90_000), 2);
    let cases: [(&str, &[u8], &str); 5] = [
        ("Bass.wav", b"", "empty"),
        ("Bass.flac", b"not audio", "not WAV"),
        ("Bass.wav", b"RIFF\0\0\0\0WAVE", "format chunk"),
        ("Bass.m4a", &AAC[..100], "Bass.m4a: it"),
        ("Bass.mp3", &junk, "not WAV"),
    ];
    for (name, bytes, cause) in cases {
        let folder = Folder::new();
        put_tracks(&folder, &["Kick.wav"]);
        folder.put(name, bytes);
        let message = Recording::find(&[folder.path()]).unwrap_err().to_string();
        assert!(
            message.contains(name) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn an_empty_or_missing_folder_is_an_error_with_its_name() {
    let folder = Folder::new();
    for path in [folder.path().to_owned(), folder.path().join("missing")] {
        let message = Recording::find(&[&path]).unwrap_err().to_string();
        assert!(message.contains(path.to_str().unwrap()), "{message}");
    }
}

#[test]
fn names_are_unique_and_a_file_given_twice_counts_once() {
    let (first, second) = (Folder::new(), Folder::new());
    put_tracks(&first, &["Bass.aif", "Bass.wav", "Kick.wav"]);
    put_tracks(&second, &["Kick.wav"]);
    let found = Recording::find(&[
        first.path(),
        &first.path().join("./Kick.wav"),
        second.path(),
    ])
    .unwrap();
    assert_eq!(names(&found), ["Bass.aif", "Bass.wav", "Kick", "Kick (2)"]);
}

#[test]
fn a_multichannel_file_is_split_and_named_by_its_recorder() {
    let channels = [1, 2, 3].map(|seed| noise(seed, 50_000));
    let cases = [
        (
            ixml(&[(3, "Bass &amp; DI"), (1, "Kick"), (2, "")]),
            ["Kick", "show 2", "Bass & DI"],
        ),
        (
            bext("sSPEED=25\r\nsTRK1=Kick\r\nsTRK4=Snare\r\nsTRK5=Vox\r\n", 0),
            ["Kick", "Snare", "Vox"],
        ),
        (Vec::new(), ["show 1", "show 2", "show 3"]),
    ];
    for (tags, expected) in cases {
        let folder = Folder::new();
        folder.put(
            "show.wav",
            float_wave(RATE, &channels.each_ref().map(Vec::as_slice), &tags),
        );
        let found = folder.find();
        assert_eq!(names(&found), expected);
        // Open together and read in turn, they share a ring of blocks but never the same block.
        let readers: Vec<_> = found
            .tracks
            .iter()
            .map(|track| track.open(RATE).unwrap())
            .collect();
        for (mut reader, sent) in readers.into_iter().zip(&channels) {
            assert!(reader.read_to_end().unwrap()[0] == *sent);
        }
    }
}

#[test]
fn the_working_rate_is_the_commonest_that_loses_no_treble() {
    for (rates, expected) in [
        ([44_100, 44_100, 96_000], 44_100),
        ([24_000, 24_000, 48_000], 48_000),
        ([8_000, 8_000, 16_000], 16_000),
        ([768_000; 3], 384_000),
    ] {
        let folder = Folder::new();
        for (index, rate) in rates.into_iter().enumerate() {
            folder.put(&format!("{index}.wav"), float_wave(rate, &[&[0.0]], &[]));
        }
        assert_eq!(folder.find().sample_rate_hz(), expected);
    }
}
