//! Recordings that follow each other in one file, in the same format or in another.

use crate::containers::{convert, music};
use crate::fixtures::*;

#[test]
fn every_link_of_a_chain_is_read_as_it_is_alone() {
    let folder = Folder::new();
    let data = integers(&noise(1, 2_000), 2);
    let (wave, aiff) = (
        wave(&format(1, 2, RATE, 16), &data),
        aiff(b"sowt", 16, &data),
    );
    for link in [VORBIS, OPUS, FLAC, MP3, AAC, ALAC, WEBM, MKA, &wave, &aiff] {
        let (alone, _) = read(&folder.put("take", link));
        let (chained, warnings) = read(&folder.put("take", link.repeat(3)));
        let thrice = Vec::from_iter(alone.iter().map(|channel| channel.repeat(3)));
        assert!(chained == thrice, "{:?}", &link[..12]);
        assert_eq!(warnings, "");
    }
}

#[test]
fn a_change_of_codec_and_rate_keeps_the_pitch_and_the_time() {
    let (channels, warnings) = read(&Folder::new().put("a.ogg", [VORBIS, OPUS, VORBIS].concat()));
    let expected = sweep_at(48_000).repeat(3);
    assert_eq!((channels[0].len(), &*warnings), (expected.len(), ""));
    assert!(error_db(&channels[0], &expected) < -18.0);
}

#[test]
fn a_mono_link_is_heard_on_both_sides_at_the_higher_rate() {
    let (left, right) = (noise(1, 6_000), noise(2, 6_000));
    let tone = |rate: u32| sine(440.0, rate, 20 * rate as usize);
    let links = [
        float_wave(RATE, &[&tone(RATE)], &[]),
        float_wave(22_050, &[&left, &right], &[]),
    ];
    let folder = Folder::new();
    folder.put("a.wav", links.concat());
    let track = folder.find().tracks.remove(0);
    for (side, end) in samples(&track).iter().zip([left, right]) {
        assert!(error_db(&side[2_000..439_000], &tone(22_050)[2_000..439_000]) < -80.0);
        assert!(side[441_000..] == end);
    }
    assert_eq!((track.sample_rate_hz(), track.frames()), (22_050, 447_000));
}

#[test]
fn a_chain_that_ends_inside_a_header_is_read_up_to_there() {
    let bytes = [VORBIS, VORBIS, &VORBIS[..100]].concat();
    let (channels, warnings) = read(&Folder::new().put("a.ogg", bytes));
    assert_eq!(channels[0].len(), 2 * sweep().len());
    assert!(warnings.contains("cut short"), "{warnings}");
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn a_song_that_changes_its_rate_and_channels_is_read_whole_in_any_format() {
    let folder = Folder::new();
    let source = music(&folder);
    let expected = read(&source).0.remove(0);
    // The last is how many frames late the second link may be, where no header states its delay.
    for (name, codec, late) in [
        ("a.ogg", "-q:a 8", 0),
        ("a.oga", "-c:a flac", 0),
        ("a.opus", "-b:a 192k", 0),
        ("a.flac", "", 0),
        ("a.mp3", "-b:a 160k", 0),
        ("a.mp3", "-b:a 160k -write_xing 0", 4_000),
        ("a.aac", "-b:a 192k", 4_000),
        ("a.m4a", "-b:a 192k", 0),
        ("a.webm", "-b:a 192k -live 1", 0),
        ("a.aiff", "", 0),
    ] {
        let link = |options: &str| {
            std::fs::read(convert(&source, name, &format!("{options} {codec}"))).unwrap()
        };
        let links = [link("-t 2 -af pan=mono|c0=c0 -ar 24000"), link("-ss 2")];
        let (channels, warnings) = read(&folder.put(name, links.concat()));
        assert_eq!((channels.len(), &*warnings), (2, ""), "{name} {codec}");
        assert!(
            error_db(&channels[1][..90_000], &expected[..90_000]) < -10.0,
            "{name} {codec}"
        );
        let end = 180_000..190_000;
        let is_at = |late: usize| {
            error_db(&channels[0][end.start + late..], &expected[end.clone()]) < -15.0
        };
        assert!((0..=late).any(is_at), "{name} {codec}");
    }
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn one_stream_of_a_container_may_switch_between_mono_and_stereo() {
    let folder = Folder::new();
    let source = music(&folder);
    let expected = read(&source).0.remove(0);
    let shapes = ["mono|c0=c0", "stereo|c0=c0|c1=c0"];
    for (bare, name) in [
        ("a.aac", "a.m4a"),
        ("a.aac", "a.mka"),
        ("a.mp3", "a.mka"),
        ("a.mp3", "a.mov"),
    ] {
        for [first, second] in [[0, 1], [1, 0]] {
            let link = |part: &str, shape: usize| {
                let options = format!(
                    "{part} -af pan={} -b:a 256k -write_xing 0 -id3v2_version 0",
                    shapes[shape]
                );
                std::fs::read(convert(&source, bare, &options)).unwrap()
            };
            let links = [link("-t 2", first), link("-ss 2", second)];
            let (channels, warnings) =
                read(&convert(&folder.put(bare, links.concat()), name, "-c copy"));
            assert_eq!(warnings, "", "{bare} in {name}");
            for (channel, start) in channels.iter().flat_map(|it| [(it, 40_000), (it, 180_000)]) {
                let is_at =
                    |at: usize| error_db(&channel[at..], &expected[start..start + 4_000]) < -15.0;
                assert!(
                    (start - 1_200..start + 4_000).any(is_at),
                    "{bare} in {name}"
                );
            }
        }
    }
}
