//! Finds the gain moves that would make an engineer wince, from the audio alone.

use std::fmt;
use std::ops::Range;

use ebur128::{EbuR128, Mode};
use mixwright::settings::Learning;
use mixwright::{Gain, Mixer};

pub use crate::faults::Kind;
use crate::faults::{STEP_S, find, usual_lufs};
use crate::song::Song;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    TwoPasses,
    Cold,
    /// Live, after the song has been played once as a sound check.
    Checked,
}

pub struct Fault {
    pub kind: Kind,
    pub track: String,
    pub seconds: Range<f32>,
    /// The furthest that the gain is from the usual one, and its terms at that moment.
    pub off_db: f32,
    gain: Gain,
}

impl fmt::Display for Fault {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            kind,
            track,
            seconds,
            off_db,
            gain,
        } = self;
        write!(to, "{kind:?} {track}: {off_db:+.1} dB at {seconds:?} s")?;
        let terms = [
            gain.trim_db,
            gain.balance_db,
            gain.ride_db,
            gain.screen_db,
            gain.guard_db,
        ];
        write!(to, "; trim, balance, ride, screen and guard {terms:.0?}")
    }
}

/// The loudness of each half second, by the `ebur128` crate.
struct Steps {
    meter: EbuR128,
    lufs: Vec<f32>,
}

impl Steps {
    fn new(song: &Song, channels: usize) -> Self {
        Self {
            meter: EbuR128::new(channels as u32, song.rate_hz, Mode::S).unwrap(),
            lufs: Vec::new(),
        }
    }

    fn add(&mut self, step: &[&[f32]]) {
        if step
            .iter()
            .all(|side| side.iter().all(|sample| *sample == 0.0))
        {
            return self.lufs.push(-140.0);
        }
        self.meter.add_frames_planar_f32(step).unwrap();
        let lufs = self.meter.loudness_window((1e3 * STEP_S) as u32).unwrap();
        self.lufs.push(lufs.max(-140.0) as f32);
    }
}

/// A song, with the loudness of each of its tracks through time.
pub struct Trial {
    song: Song,
    inputs_lufs: Vec<Vec<f32>>,
}

impl Trial {
    pub fn new(song: Song) -> Self {
        let step_frames = song.rate_hz as usize / 2;
        let steps = |channels: &[Vec<f32>]| {
            let mut steps = Steps::new(&song, channels.len());
            for start in (0..channels[0].len() / step_frames).map(|step| step * step_frames) {
                steps.add(&Vec::from_iter(
                    channels.iter().map(|side| &side[start..][..step_frames]),
                ));
            }
            steps.lufs
        };
        let inputs_lufs = song
            .tracks
            .iter()
            .map(|track| steps(&track.channels))
            .collect();
        Self { song, inputs_lufs }
    }

    /// Mixes it with these gains on its tracks.
    pub fn faults(&self, gains_db: &[f32], way: Way) -> Vec<Fault> {
        let (song, mut mixer) = (&self.song, self.song.mixer());
        let step_frames = song.rate_hz as usize / 2;
        match way {
            Way::TwoPasses => song.survey(&mut mixer, gains_db),
            Way::Cold => {}
            Way::Checked => {
                mixer.settings_mut().learning = Learning::SoundCheck;
                song.play(&mut mixer, gains_db, step_frames, |_, _| {});
                mixer.settings_mut().learning = Learning::Ride;
            }
        }
        let mut outputs = Vec::from_iter((0..=song.tracks.len()).map(|_| Steps::new(song, 2)));
        let mut gains = Vec::new();
        song.play(&mut mixer, gains_db, step_frames, |mixer: &Mixer, block| {
            for (steps, [left, right]) in outputs.iter_mut().zip(block) {
                steps.add(&[left, right]);
            }
            gains.push(Vec::from_iter(
                mixer.track_statuses().map(|status| status.gain),
            ));
        });
        let mix_lufs = usual_lufs(&outputs[song.tracks.len()].lufs);
        let mut faults = Vec::new();
        for (index, track) in song.tracks.iter().enumerate() {
            // Most of what a tom holds is spill.
            let is_tom = track.name.to_lowercase().contains("tom");
            let excused_s = if way == Way::Cold { 3.0 } else { 0.0 };
            let found = find(
                &self.inputs_lufs[index],
                &outputs[index].lufs,
                mix_lufs,
                excused_s,
            );
            let counts =
                |(kind, ..): &(Kind, _, _, _)| !is_tom || matches!(kind, Kind::Blast | Kind::Lift);
            faults.extend(
                found
                    .into_iter()
                    .filter(counts)
                    .map(|(kind, steps, worst, off_db)| Fault {
                        kind,
                        track: track.name.clone(),
                        seconds: steps.start as f32 * STEP_S..steps.end as f32 * STEP_S,
                        off_db,
                        gain: gains[worst][index],
                    }),
            );
        }
        faults
    }
}

#[test]
fn each_kind_of_fault_is_found_and_a_steady_gain_has_none() {
    let input = Vec::from_iter((0..100).map(|step| if step < 20 { -55.0 } else { -20.0 }));
    let moved = |steps: Range<usize>, db: f32| {
        let output = input
            .iter()
            .enumerate()
            .map(|(step, lufs)| lufs + f32::from(steps.contains(&step)) * db);
        let found = find(&input, &output.collect::<Vec<_>>(), -16.0, 0.0);
        Vec::from_iter(found.into_iter().map(|(kind, steps, ..)| (kind, steps)))
    };
    assert_eq!(moved(0..0, 0.0), []);
    assert_eq!(moved(40..50, -30.0), [(Kind::Lost, 40..50)]);
    assert_eq!(moved(40..42, -7.0), [(Kind::Hole, 40..42)]);
    assert_eq!(moved(20..21, 8.0), [(Kind::Blast, 20..21)]);
    assert_eq!(moved(5..15, 12.0), [(Kind::Lift, 5..15)]);
}
