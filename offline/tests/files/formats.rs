//! Every format gives its samples, in time with the others.

use mixwright_offline::input::Track;

use crate::fixtures::*;

/// Odd, and longer than a block, to reach the ends of the fast paths.
const FRAMES: usize = 9_001;

#[test]
fn plain_samples_are_read_exactly_whatever_the_file_is_called() {
    let (left, right) = (noise(1, FRAMES), noise(2, FRAMES));
    let both = interleave(&[&left, &right]);
    let ints = |bytes| integers(&both, bytes);
    let big = |bytes| swapped(ints(bytes), bytes);
    let floats: Vec<u8> = both
        .iter()
        .flat_map(|sample| sample.to_le_bytes())
        .collect();
    let doubles: Vec<u8> = both
        .iter()
        .flat_map(|&sample| f64::from(sample).to_le_bytes())
        .collect();
    let unsigned: Vec<u8> = ints(1).iter().map(|byte| byte ^ 0x80).collect();
    let pcm = |bits| format(1, 2, RATE, bits);
    let extensible = |tag: u8, bits| {
        [
            &format(0xfffe, 2, RATE, bits)[..],
            &[22, 0, 24, 0, 3, 0, 0, 0, tag],
            &[0; 15],
        ]
        .concat()
    };
    let mut alsa = pcm(32);
    alsa[14] = 24;
    let low_three_of_four: Vec<u8> = ints(3)
        .chunks(3)
        .flat_map(|bytes| [bytes[0], bytes[1], bytes[2], 0])
        .collect();
    let (fmt, data) = (chunk(b"fmt ", &pcm(16)), chunk(b"data", &ints(2)));
    let odd = chunk(b"note", b"odd");

    let cases = [
        ("8-bit", 8, wave(&pcm(8), &unsigned)),
        ("16-bit", 16, wave(&pcm(16), &ints(2))),
        ("20-bit", 24, wave(&pcm(20), &ints(3))),
        ("24-bit", 24, wave(&pcm(24), &ints(3))),
        ("32-bit", 32, wave(&pcm(32), &ints(4))),
        ("ALSA", 24, wave(&alsa, &low_three_of_four)),
        ("double", 32, wave(&format(3, 2, RATE, 64), &doubles)),
        ("extensible", 32, wave(&extensible(1, 32), &ints(4))),
        ("extensible float", 32, wave(&extensible(3, 32), &floats)),
        ("odd chunk", 16, riff(&[&odd, &fmt, &data, &odd])),
        (
            "odd chunk with no padding",
            16,
            riff(&[&odd[..11], &fmt, &data]),
        ),
        ("format last", 16, riff(&[&data, &fmt])),
        (
            "long chunk last",
            16,
            riff(&[&fmt, &data, &chunk(b"minf", &ints(2))]),
        ),
        (
            "padded to a cluster",
            16,
            [riff(&[&fmt, &data]), vec![0; 20_000]].concat(),
        ),
        (
            "tag in front",
            16,
            [&b"ID3\x03\0\0\0\0\0\x02ab"[..], &riff(&[&fmt, &data])].concat(),
        ),
        (
            "unknown length",
            16,
            [&riff(&[&fmt])[..], b"data\xff\xff\xff\xff", &ints(2)].concat(),
        ),
        (
            "RF64",
            24,
            [rf64(&pcm(24), 6 * FRAMES as u64, &ints(3)), odd.clone()].concat(),
        ),
        ("W64", 24, wave64(&pcm(24), &ints(3))),
        ("AIFF 8", 8, aiff(b"", 8, &ints(1))),
        ("AIFF 24", 24, aiff(b"", 24, &big(3))),
        ("AIFC sowt", 16, aiff(b"sowt", 16, &ints(2))),
        (
            "AIFC float",
            32,
            aiff(b"FL32", 32, &swapped(floats.clone(), 4)),
        ),
        ("CAF", 16, caf(0, 16, &big(2))),
        ("CAF float", 32, caf(3, 32, &floats)),
    ];
    let folder = Folder::new();
    for (case, bits, bytes) in cases {
        let path = folder.put("misnamed.mp3", bytes);
        let (channels, warnings) = read(&path);
        assert_eq!(
            Track::from_file(&path).unwrap().sample_rate_hz(),
            RATE,
            "{case}"
        );
        assert_eq!(
            (channels.len(), channels[0].len(), &*warnings),
            (2, FRAMES, ""),
            "{case}"
        );
        let found = interleave(&[&channels[0], &channels[1]]);
        let step = 0.5_f32.powi(bits - 1);
        assert!(
            found
                .iter()
                .zip(&both)
                .all(|(found, sent)| (found - sent).abs() <= step),
            "{case}"
        );
    }
}

#[test]
fn the_size_of_the_reads_changes_nothing() {
    let folder = Folder::new();
    let files = [1, 2, 3].map(|channels| {
        wave(
            &format(1, channels, 44_100, 24),
            &integers(&noise(1, 60_000), 3),
        )
    });
    for bytes in files.iter().map(Vec::as_slice).chain([MP3, AAC]) {
        folder.put("track", bytes);
        let track = folder.find().tracks.pop().unwrap();
        for rate in [44_100, 48_000] {
            let (mut reader, mut random) = (track.open(rate).unwrap(), fastrand::Rng::with_seed(1));
            let mut pieced = Vec::new();
            loop {
                let size = random.usize(1..700);
                let (mut left, mut right) = (vec![9.0; size], vec![9.0; size]);
                let frames = reader.read(&mut left, &mut right).unwrap();
                pieced.extend_from_slice(&left[..frames]);
                if frames < size {
                    assert!(left[frames..].iter().all(|&sample| sample == 0.0));
                    break;
                }
            }
            assert!(pieced == track.read_all(rate).unwrap()[0]);
        }
    }
}

#[test]
fn encoder_delay_and_padding_are_removed() {
    let (folder, sweep) = (Folder::new(), sweep());
    for (case, bytes) in [
        ("MP3", MP3),
        ("Vorbis", VORBIS),
        ("AAC", AAC),
        ("ALAC", ALAC),
        ("FLAC", FLAC),
    ] {
        let (channels, warnings) = read(&folder.put("misnamed.wav", bytes));
        assert_eq!((channels[0].len(), &*warnings), (sweep.len(), ""), "{case}");
        // One sample out would leave −9 dB.
        assert!(error_db(&channels[0], &sweep) < -18.0, "{case}");
    }
}

#[test]
fn an_itunes_comment_gives_the_delay_when_there_is_no_edit_list() {
    let mut bytes = AAC.to_vec();
    let edits = position(&bytes, b"edts");
    bytes[edits..edits + 4].copy_from_slice(b"free");
    // The comment takes the place of the encoder's name, inside a box that the demuxer skips.
    let comment = b"iTunSMPBdata\0\0\0\x01\0\0\0\0 0 00000400 0 00005000 ";
    let meta = position(&bytes, b"meta");
    bytes[meta..meta + 4].copy_from_slice(b"free");
    bytes[meta + 4..][..comment.len()].copy_from_slice(comment);

    let (channels, warnings) = read(&Folder::new().put("a.m4a", bytes));
    assert_eq!((channels[0].len(), &*warnings), (0x5000, ""));
    assert!(error_db(&channels[0], &sweep()[..0x5000]) < -18.0);
}

#[test]
fn an_mp3_with_no_header_gets_the_usual_delay_and_one_note_for_all() {
    let audio = position(MP3, b"Info");
    let audio = audio + position(&MP3[audio..], &[0xff, 0xfb]);
    let folder = Folder::new();
    folder.put("a.mp3", &MP3[audio..]);
    folder.put("b.mp3", &MP3[audio..]);
    let found = folder.find();
    assert!(error_db(&samples(&found.tracks[0])[0], &sweep()) < -18.0);
    assert_eq!((found.warnings.len(), found.notes.len()), (0, 1));
    assert!(found.notes[0].contains("delay") && found.notes[0].ends_with("a.mp3, b.mp3"));
}

#[test]
fn resampling_is_clean_exact_in_length_and_adds_no_delay() {
    let folder = Folder::new();
    for (from, to) in [
        (44_100, 48_000),
        (48_000, 44_100),
        (96_000, 48_000),
        (8_000, 384_000),
        (11_025, 48_000),
        (47_952, 48_000),
    ] {
        let hz = 0.41 * f64::from(from.min(to));
        let frames = from as usize / 4 + 1;
        let track = Track::from_file(
            folder.put("a.wav", float_wave(from, &[&sine(hz, from, frames)], &[])),
        )
        .unwrap();
        let found = track.read_all(to).unwrap().remove(0);
        assert_eq!(found.len(), (frames * to as usize).div_ceil(from as usize));
        let middle = found.len() / 4..found.len() * 3 / 4;
        let error_db = error_db(&found[middle.clone()], &sine(hz, to, found.len())[middle]);
        assert!(error_db < -100.0, "{from} to {to} Hz leaves {error_db} dB");
    }
}

#[test]
fn resampling_does_not_alias() {
    let folder = Folder::new();
    let track = Track::from_file(folder.put(
        "a.wav",
        float_wave(96_000, &[&sine(24_500.0, 96_000, 24_000)], &[]),
    ))
    .unwrap();
    assert!(
        track.read_all(48_000).unwrap()[0][3_000..9_000]
            .iter()
            .all(|sample| sample.abs() < 1e-5)
    );
}
