use std::f32::consts::TAU;
use std::path::Path;

use super::*;

const RATE: u32 = 44_100;
const FRAMES: usize = 20 * RATE as usize;

type Named = (String, Vec<f32>);

fn frames(ms: f32) -> usize {
    (ms * RATE as f32 / 1e3).round() as usize
}

fn late(samples: &[f32], ms: f32) -> Vec<f32> {
    [&vec![0.0; frames(ms)], samples].concat()
}

fn add(a: &[f32], b: &[f32], gain: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain * b).collect()
}

/// A note of a tone and fresh noise, every `period_ms` exactly.
fn notes(seed: u64, period_ms: f32, tone_hz: f32, noise: f32) -> Vec<f32> {
    // Noises from neighbouring seeds are correlated.
    let mut random = fastrand::Rng::with_seed(seed).fork();
    let sample = |frame: usize| {
        let time_s = (frame % frames(period_ms)) as f32 / RATE as f32;
        let sound = (TAU * tone_hz * time_s).sin() + noise * (random.f32() - 0.5);
        0.2 * sound * (-10e3 * time_s / period_ms).exp()
    };
    (0..FRAMES).map(sample).collect()
}

/// Inverted, driven and dull.
fn amplified(samples: &[f32]) -> Vec<f32> {
    let mut state = 0.0;
    let filter = |sample: &f32| {
        state += 0.5 * (-(4.0 * sample).tanh() - state);
        state
    };
    samples.iter().map(filter).collect()
}

fn track(folder: &Path, name: &str, samples: &[f32], rate: u32) -> Track {
    let data: &[u8] = bytemuck::cast_slice(samples);
    let format = [16, 0x1_0003, rate, 4 * rate, 0x20_0004].map(u32::to_le_bytes);
    let [whole, size] = [36, 0].map(|header| (header + data.len() as u32).to_le_bytes());
    let parts: [&[u8]; 7] = [
        b"RIFF",
        &whole,
        b"WAVEfmt ",
        &format.concat(),
        b"data",
        &size,
        data,
    ];
    let path = folder.join(format!("{name}.wav"));
    std::fs::write(&path, parts.concat()).unwrap();
    Track::from_file(path).unwrap()
}

fn find_by_names(tracks: &[Track]) -> Vec<Lag> {
    let mut settings = vec![TrackSettings::default(); tracks.len()];
    let names: Vec<&str> = tracks.iter().map(Track::name).collect();
    for (settings, hints) in settings.iter_mut().zip(read_names(&names)) {
        hints.fill(settings);
    }
    find(tracks, &settings, RATE).unwrap()
}

fn lags(session: &[(impl AsRef<str>, impl AsRef<[f32]>)]) -> Vec<Lag> {
    let folder = tempfile::tempdir().unwrap();
    let tracks = (session.iter())
        .map(|(name, samples)| track(folder.path(), name.as_ref(), samples.as_ref(), RATE));
    find_by_names(&tracks.collect::<Vec<_>>())
}

fn assert_one_lag(found: &[Lag], track: usize, matched_to: usize, ms: f32) {
    let [lag] = found else {
        panic!("{found:?} for {ms} ms")
    };
    assert_eq!((lag.track, lag.matched_to), (track, matched_to));
    assert!(
        lag.advance_frames.abs_diff(frames(ms) as u64) <= 1,
        "{lag:?} for {ms} ms"
    );
}

fn kit() -> Vec<Named> {
    let (kick, snare) = (notes(1, 500.0, 60.0, 0.3), notes(2, 750.0, 190.0, 2.0));
    let hats = notes(3, 125.0, 0.0, 0.5);
    let all = add(&add(&snare, &kick, 0.5), &hats, 1.0);
    let distant =
        [("OH L", 2.5), ("OH R", 3.5), ("Room", 12.0)].map(|(name, ms)| (name, late(&all, ms)));
    let close = [("Kick", kick), ("Snare", snare), ("HiHat", hats)];
    (close.into_iter().chain(distant))
        .map(|(name, samples)| (name.to_owned(), samples))
        .collect()
}

/// Delays the tracks with any of these in their names. They alone must come back, all by as much.
fn assert_kit_recovers(kit: &[Named], parts: &[&str], ms: f32, tolerance_ms: f32) {
    let is_late = |name: &str| parts.iter().any(|part| name.contains(part));
    let delay = |(name, samples): &Named| {
        (
            name.clone(),
            late(samples, if is_late(name) { ms } else { 0.0 }),
        )
    };
    let found = lags(&kit.iter().map(delay).collect::<Vec<_>>());
    let expected = (0..kit.len()).filter(|&track| is_late(&kit[track].0));
    assert!(
        found.iter().map(|lag| lag.track).eq(expected),
        "{parts:?}, {ms} ms: {found:?}"
    );
    for lag in &found {
        assert_eq!(lag.advance_frames, found[0].advance_frames);
        let error = lag.advance_frames.abs_diff(frames(ms) as u64);
        assert!(
            error <= frames(tolerance_ms) as u64,
            "{parts:?}, {ms} ms: {lag:?}"
        );
    }
}

#[test]
fn the_later_of_a_source_moves_to_the_earlier() {
    let di = notes(1, 120.0, 55.0, 0.1);
    let amp = amplified(&di);
    for ms in [11.0, 56.0, 149.0] {
        assert_one_lag(
            &lags(&[("Bass DI", &di), ("Bass Amp", &late(&amp, ms))]),
            1,
            0,
            ms,
        );
        assert_one_lag(
            &lags(&[("Bass DI", &late(&di, ms)), ("Bass Amp", &amp)]),
            0,
            1,
            ms,
        );
    }
    assert_eq!(
        lags(&[("Bass DI", &di), ("Bass Amp", &late(&amp, 6.0))]),
        []
    );
    let silence = vec![0.0; FRAMES];
    let three = [
        ("Bass Mic", &silence),
        ("Bass DI", &di),
        ("Bass Amp", &late(&amp, 30.0)),
    ];
    assert_one_lag(&lags(&three), 2, 1, 30.0);
}

#[test]
fn a_lag_is_counted_at_the_mixs_rate() {
    let (folder, di) = (tempfile::tempdir().unwrap(), notes(1, 400.0, 55.0, 0.5));
    let halved: Vec<f32> = late(&di, 40.0).into_iter().step_by(2).collect();
    let tracks = [("Bass DI", &di, RATE), ("Bass Amp", &halved, RATE / 2)]
        .map(|(name, samples, rate)| track(folder.path(), name, samples, rate));
    assert_one_lag(&find_by_names(&tracks), 1, 0, 40.0);
}

#[test]
fn only_a_microphone_on_the_same_sound_is_moved() {
    let part = notes(1, 400.0, 110.0, 1.0);
    let copy = late(&part, 40.0);
    for (first, second) in [
        ("Vox", "Vox Double"),
        ("Vox", "Vox Echo"),
        ("Gtr Dry", "Gtr Wet"),
        ("Gtr", "Gtr Room"),
        ("Snare Top", "Snare Sample"),
        ("Gtr 1", "Gtr 2"),
        ("Keys L", "Keys R"),
    ] {
        assert_eq!(lags(&[(first, &part), (second, &copy)]), [], "{second}");
    }
    let other_player = late(&notes(2, 400.0, 165.0, 1.0), 40.0);
    for amp in [
        other_player,
        add(&part, &late(&part, 90.0), 1.2),
        vec![0.0; 10],
    ] {
        assert_eq!(lags(&[("Gtr DI", &part), ("Gtr Amp", &amp)]), []);
    }
}

#[test]
fn a_kit_is_left_its_natural_delays() {
    let kit = kit();
    assert_eq!(lags(&kit), []);
    for ms in [20.0, 56.0, 125.0] {
        assert_kit_recovers(&kit, &["OH"], ms, 1.0);
        assert_kit_recovers(&kit, &["Kick", "Snare", "HiHat", "Room"], ms, 1.0);
    }
    assert_kit_recovers(&kit, &["Room"], 60.0, 2.5);
}

#[test]
fn cymbals_off_the_beat_are_not_late_overheads() {
    let (kick, ride) = (notes(1, 500.0, 60.0, 0.3), notes(2, 500.0, 0.0, 1.0));
    assert_eq!(lags(&[("Kick", kick), ("Ride", late(&ride, 125.0))]), []);
}

#[test]
fn unrelated_tracks_are_not_read() {
    let folder = tempfile::tempdir().unwrap();
    let tracks = ["Bass", "Snare", "Vox"].map(|name| track(folder.path(), name, &[0.5; 9], RATE));
    folder.close().unwrap();
    assert_eq!(find_by_names(&tracks), []);
}

fn shared(folder: &str) -> Vec<Named> {
    let audio = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/audio");
    let recording = crate::input::Recording::find(&[audio.join(folder)]).unwrap();
    let read = |track: &Track| {
        (
            track.name().to_owned(),
            track.read_all(RATE).unwrap().remove(0),
        )
    };
    recording.tracks.iter().map(read).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_kit_is_left_its_natural_delays() {
    let mut kit = shared("kit/tracks");
    assert_eq!(lags(&kit), []);
    for ms in [20.0, 56.0, 140.0] {
        assert_kit_recovers(&kit, &["OH"], ms, 1.5);
        assert_kit_recovers(&kit, &["Kick", "Snare", "HiHat", "Tom", "Room"], ms, 1.5);
    }
    assert_kit_recovers(&kit, &["Room"], 70.0, 3.0);
    // A snare's two sides have no one delay: their correlation has peaks up to 3 ms apart.
    assert_kit_recovers(&kit, &["Bottom"], 40.0, 3.0);
    kit.retain(|(name, _)| name.contains("Kick") || name.contains("OH"));
    assert_eq!(lags(&kit), []);
    assert_kit_recovers(&kit, &["OH"], 56.0, 3.0);
}

#[test]
#[ignore = "needs ../shared"]
fn real_amplifiers_are_moved_and_real_players_are_not() {
    for song in [
        "80srock", "beatles", "country1", "reggae", "rock", "shadows",
    ] {
        let tracks = shared(&format!("songs/{song}"));
        for (index, (name, one)) in tracks.iter().enumerate() {
            if name.contains("Bass") || name.contains("Gtr") {
                let ms = 15.0 + 25.0 * index as f32;
                let found = lags(&[("Gtr DI", one), ("Gtr Amp", &late(&amplified(one), ms))]);
                assert_one_lag(&found, 1, 0, ms);
            }
            for (other_name, other) in &tracks[index + 1..] {
                let found = lags(&[("Gtr DI", one), ("Gtr Amp", other)]);
                assert_eq!(found, [], "{song}: {name} and {other_name}");
            }
        }
    }
}
