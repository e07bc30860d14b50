//! The stated limits, and the system's.

use mixwright::Channels;
use mixwright_offline::input::{MAX_HOURS, MAX_TRACKS, Recording, Track};
use mixwright_offline::output::{AudioSpec, AudioWriter};

use crate::fixtures::*;

fn refusal(folder: &Folder) -> String {
    Recording::find(&[folder.path()]).unwrap_err().to_string()
}

/// The samples are a hole, which takes no room on a Unix file system.
#[cfg(unix)]
#[test]
fn length_is_limited_only_past_real_use() {
    let folder = Folder::new();
    let put = |rate: u32, hours: u64| {
        let frames = hours * 3600 * u64::from(rate);
        let header = rf64(&format(1, 1, rate, 8), frames, &[]);
        let file = std::fs::File::options()
            .write(true)
            .open(folder.put("long.wav", &header))
            .unwrap();
        file.set_len(header.len() as u64 + frames).unwrap();
        frames
    };
    let frames = put(384_000, 24);
    assert_eq!(folder.prepare().tracks[0].frames(), frames);
    put(8_000, MAX_HOURS + 1);
    assert!(refusal(&folder).contains("long.wav: it lasts 49.0 hours, and the limit is 48"));
}

#[test]
fn too_many_tracks_or_too_high_a_rate_is_refused_by_name() {
    let folder = Folder::new();
    folder.put_audio("a.wav", &[&[0.0][..]; MAX_TRACKS]);
    assert_eq!(folder.find().tracks.len(), MAX_TRACKS);
    folder.put_audio("b.wav", &[&[0.0]]);
    assert!(refusal(&folder).contains("b.wav takes them past the limit of 1024"));
    folder.put("a.wav", float_wave(1_000_000, &[&[0.0]], &[]));
    assert!(refusal(&folder).contains("a.wav: its sample rate is 1000000 Hz"));
}

#[test]
fn memory_does_not_grow_with_length() {
    let folder = Folder::new();
    let peak_bytes = |seconds: usize| {
        let path = folder.put(
            "in.wav",
            wave(
                &format(1, 2, RATE, 24),
                &vec![1; 6 * seconds * RATE as usize],
            ),
        );
        let copy = || {
            let mut reader = Track::from_file(&path).unwrap().open(22_050).unwrap();
            let mut writer = AudioWriter::create(
                folder.path().join("out.wav"),
                AudioSpec::new(22_050, Channels::Stereo),
            )
            .unwrap();
            let (mut left, mut right) = ([0.0; 1024], [0.0; 1024]);
            while reader.read(&mut left, &mut right).unwrap() > 0 {
                writer.write(&left, &right).unwrap();
            }
        };
        allocation_counter::measure(copy).bytes_max
    };
    assert!(peak_bytes(3) >= peak_bytes(30));
}

/// Runs one of the tests below again, in a process with a lower limit. Returns whether this is
/// that process.
#[cfg(unix)]
fn is_under_limit(limit: &str, test: &str) -> bool {
    if std::env::var_os("UNDER_LIMIT").is_some() {
        return true;
    }
    let script = format!("trap '' XFSZ; ulimit {limit} && exec \"$0\" --exact limits::{test}");
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", &script])
        .arg(std::env::current_exe().unwrap())
        .env("UNDER_LIMIT", "")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("1 passed"), "{report}");
    false
}

#[cfg(unix)]
#[test]
fn many_files_are_read_and_written_at_once() {
    if !is_under_limit("-n 256", "many_files_are_read_and_written_at_once") {
        return;
    }
    let (tracks, stems) = (Folder::new(), Folder::new());
    for index in 0..512 {
        let plain = wave(
            &format(1, 1, 44_100, 24),
            &integers(&noise(index, 22_050), 3),
        );
        tracks.put(
            &index.to_string(),
            if index % 8 == 0 { FLAC } else { &plain },
        );
    }
    let recording = tracks.prepare();
    let spec = AudioSpec::new(44_100, Channels::Mono);
    let open = |track: &Track| {
        (
            track.open(44_100).unwrap(),
            AudioWriter::create(stems.path().join(format!("{}.wav", track.name())), spec).unwrap(),
        )
    };
    let mut copies: Vec<_> = recording.tracks.iter().map(open).collect();
    let mut block = [0.0; 7_350];
    for _ in 0..3 {
        for (reader, writer) in &mut copies {
            reader.read(&mut block, &mut []).unwrap();
            writer.write(&block, &[]).unwrap();
        }
    }
    copies
        .into_iter()
        .for_each(|(_, writer)| writer.finish().unwrap());
    let written = stems.find().tracks;
    assert_eq!(written.len(), 512);
    for (stem, track) in written.iter().zip(&recording.tracks) {
        assert!(error_db(&samples(stem)[0], &samples(track)[0]) < -110.0);
    }
}

/// A limit on the size of files makes writes fail just as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_file_whole() {
    if !is_under_limit("-f 64", "a_full_disk_leaves_the_earlier_file_whole") {
        return;
    }
    for (name, frames) in [
        ("mix.wav", 100_000),
        ("mix.flac", 100_000),
        ("mix.flac", 10_000),
    ] {
        let folder = Folder::new();
        let path = folder.put(name, "earlier");
        let mut writer =
            AudioWriter::create(&path, AudioSpec::new(RATE, Channels::Stereo)).unwrap();
        let error = writer
            .write(&noise(1, frames), &noise(2, frames))
            .and_then(move |()| writer.finish())
            .unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
        assert_eq!(folder.listing(), [name]);
        assert_eq!(std::fs::read(path).unwrap(), b"earlier");
    }
}
