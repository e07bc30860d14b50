//! Real talkers under the `speech` preset.

use std::ops::Range;

use mixwright::settings::Preset;
use mixwright::units::db_to_gain;

use crate::files::{Audio, Mixed};
use crate::song::{RAW, Song, Track};

struct Session {
    song: Song,
    voices: Vec<Vec<f32>>,
}

impl Session {
    fn new() -> Self {
        let mut song = Song::load("voices");
        let speech = song
            .tracks
            .drain(..)
            .filter(|track| track.name.contains("speech"));
        let voices = speech.map(|mut track| track.channels.remove(0)).collect();
        Self { song, voices }
    }

    /// A minute and two seconds, in which a voice speaks during `seconds`.
    fn turn(&self, voice: usize, seconds: Range<usize>, lufs: f32) -> Vec<f32> {
        let (voice, rate_hz) = (&self.voices[voice], self.song.rate_hz as usize);
        let spoken = Vec::from_iter(voice.iter().copied().cycle().take(seconds.len() * rate_hz));
        let gain = db_to_gain(lufs - self.song.lufs(std::slice::from_ref(&spoken)));
        let mut samples = vec![0.0; seconds.start * rate_hz];
        samples.extend(spoken.iter().map(|sample| gain * sample));
        samples.resize(62 * rate_hz, 0.0);
        samples
    }

    fn add(&mut self, name: &str, channels: Audio) {
        self.song.tracks.push(Track {
            name: name.into(),
            channels,
        });
    }

    fn mixed(&self, live: bool) -> Mixed {
        self.song
            .mixed(live, |plan| plan.mix.preset = Preset::Speech)
    }

    fn lufs(&self, audio: &Audio, seconds: Range<f32>) -> f32 {
        self.song.lufs(&self.song.part(audio, seconds))
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_guest_who_speaks_last_is_levelled_from_speech_and_not_from_bleed() {
    let mut session = Session::new();
    let turns = [
        session.turn(0, 0..50, -20.0),
        session.turn(1, 51..61, -20.0),
    ];
    let (mut random, lag) = (
        fastrand::Rng::with_seed(1),
        session.song.rate_hz as usize / 250,
    );
    for (name, own) in [("Host", 0), ("Guest", 1)] {
        let bleed = std::iter::repeat_n(&0.0, lag).chain(&turns[1 - own]);
        let heard = turns[own].iter().zip(bleed);
        let heard = heard.map(|(own, bleed)| {
            own + db_to_gain(-18.0) * bleed + db_to_gain(-64.0) * (random.f32() - 0.5)
        });
        session.add(name, vec![heard.collect()]);
    }
    for live in [false, true] {
        let mixed = session.mixed(live);
        let idle_db = session
            .song
            .over_db(mixed.stem("Guest"), mixed.stem("Host"), 2.0..50.0);
        let guest_lu = session.lufs(&mixed.mix, 51.0..61.0) - session.lufs(&mixed.mix, 0.0..50.0);
        println!(
            "live {live}: the idle microphone at {idle_db:.0} dB, and the guest at {guest_lu:.1} LU"
        );
        assert!(idle_db < -24.0 && guest_lu.abs() < 2.0);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn two_talkers_on_one_track_are_levelled() {
    let mut session = Session::new();
    let turns = (0..6).map(|at| session.turn(at % 2, 8 * at..8 * at + 7, [-24.0, -39.0][at % 2]));
    let track = turns.reduce(|sum, turn| sum.iter().zip(turn).map(|(a, b)| a + b).collect());
    session.add("Speech", vec![track.unwrap()]);
    for (live, most_lu) in [(false, 2.0), (true, 3.5)] {
        let mix = session.mixed(live).mix;
        let turns_lufs =
            [0.0, 8.0, 16.0, 24.0, 32.0, 40.0].map(|at_s| session.lufs(&mix, at_s..at_s + 7.0));
        println!("live {live}: {turns_lufs:.1?} LUFS");
        assert!(
            turns_lufs
                .windows(2)
                .all(|two| (two[0] - two[1]).abs() < most_lu)
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn music_with_no_name_lies_under_the_narrator() {
    let (mut session, band) = (Session::new(), Song::load(RAW[0]));
    assert_eq!(band.rate_hz, session.song.rate_hz);
    let frames = 0..band.frames();
    let music = frames.map(|at| {
        0.1 * band.tracks[..3]
            .iter()
            .map(|track| track.channels[0][at])
            .sum::<f32>()
    });
    let narration = session.turn(0, 0..36, -20.0);
    session.add("Audio 1", vec![narration]);
    session.add("Audio 2", vec![music.collect()]);
    for live in [false, true] {
        let mixed = session.mixed(live);
        let music_lu = session
            .song
            .over_lu(&mixed.stems[1], &mixed.stems[0], 8.0..36.0);
        println!("live {live}: the music at {music_lu:.1} LU");
        assert!((-30.0..-10.0).contains(&music_lu));
    }
}
