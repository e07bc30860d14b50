//! Time in which a recorder stored nothing, as while a caller is muted.

use crate::containers::{convert, music};
use crate::fixtures::*;

const PAUSED: &[u8] = include_bytes!("data/sweep-paused.m4a");
const FRAGMENTS: &[u8] = include_bytes!("data/sweep-fragments.m4a");
const SECOND: usize = 44_100;

/// Checks that a file is the sweep, with so much silence somewhere between 0.1 and 0.4 s into it.
#[track_caller]
fn assert_paused(bytes: &[u8], pause_frames: usize) {
    let (channels, warnings) = read(&Folder::new().put("a.m4a", bytes));
    let (heard, sweep) = (&channels[0], sweep());
    assert_eq!(warnings, "");
    assert!(heard.len() >= sweep.len() + pause_frames, "{}", heard.len());
    assert!(error_db(heard, &sweep[..4_410]) < -18.0);
    assert!(
        heard[17_640..4_410 + pause_frames]
            .iter()
            .all(|&x| x == 0.0)
    );
    assert!(error_db(&heard[17_640 + pause_frames..], &sweep[17_640..]) < -18.0);
}

fn add_to_field(bytes: &mut [u8], place: usize, more: u32) {
    let field: &mut [u8; 4] = bytes[place..].first_chunk_mut().unwrap();
    *field = (u32::from_be_bytes(*field) + more).to_be_bytes();
}

#[test]
fn a_pause_in_an_mp4s_table_of_times_is_silence_and_no_damage() {
    assert_paused(PAUSED, 3 * SECOND);
}

#[test]
fn so_is_an_empty_edit_in_the_middle() {
    // Each edit is a length in milliseconds, a start in frames and a speed.
    let edits: [[u32; 3]; 3] = [
        [100, 1_024, 1 << 16],
        [2_000, u32::MAX, 1 << 16],
        [3_400, 5_434, 1 << 16],
    ];
    let mut bytes = PAUSED.to_vec();
    for id in [b"moov", b"trak", b"edts", b"elst"] {
        add_to_field(&mut bytes, position(PAUSED, id) - 4, 24);
    }
    let count = position(PAUSED, b"elst") + 8;
    add_to_field(&mut bytes, count, 2);
    bytes.splice(
        count + 4..count + 16,
        edits
            .as_flattened()
            .iter()
            .flat_map(|field| field.to_be_bytes()),
    );
    let (channels, warnings) = read(&Folder::new().put("a.m4a", bytes));
    assert!(error_db(&channels[0], &sweep()[..4_410]) < -18.0);
    assert!(error_db(&channels[0][5 * SECOND + 17_640..], &sweep()[17_640..]) < -18.0);
    assert_eq!((channels[0].len(), &*warnings), (5 * SECOND + 22_050, ""));
}

#[test]
fn so_is_a_fragment_that_starts_late() {
    let mut bytes = FRAGMENTS.to_vec();
    let times = (0..bytes.len()).filter(|&at| FRAGMENTS[at..].starts_with(b"tfdt"));
    for time in times.skip(1) {
        add_to_field(&mut bytes, time + 12, 2 * SECOND as u32);
    }
    assert_paused(&bytes, 2 * SECOND);
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn a_song_stays_in_time_after_a_pause_in_any_container() {
    let folder = Folder::new();
    let source = music(&folder);
    let expected = read(&source).0.remove(0);
    for (name, codec) in [
        ("a.m4a", "-b:a 256k"),
        ("a.m4a", "-c:a alac"),
        ("a.mov", "-c:a libmp3lame -b:a 256k"),
        ("a.mp4", "-c:a libopus -b:a 192k -strict -2"),
        (
            "a.mp4",
            "-b:a 256k -movflags frag_keyframe+empty_moov -frag_duration 300000",
        ),
        (
            "a.mp4",
            "-b:a 256k -movflags frag_keyframe -frag_duration 300000",
        ),
        ("a.webm", "-b:a 192k"),
        ("a.webm", "-b:a 192k -live 1"),
        ("a.mka", "-c:a flac"),
        ("a.mka", "-c:a pcm_s16le"),
        ("a.ogg", "-q:a 8"),
        ("a.opus", "-b:a 192k"),
    ] {
        let options = format!("-af asetpts=PTS+gte(T\\,1.5)*8/TB {codec}");
        let (channels, warnings) = read(&convert(&source, name, &options));
        assert_eq!(warnings, "", "{name} {codec}");
        assert!(
            error_db(&channels[0], &expected[..48_000]) < -15.0,
            "{name} {codec}"
        );
        // Matroska's clock counts in milliseconds.
        let is_at =
            |start: usize| error_db(&channels[0][start..], &expected[168_000..188_000]) < -15.0;
        assert!((552_000 - 48..=552_000 + 48).any(is_at), "{name} {codec}");
    }
}
