//! Finds the gain moves that would make an engineer wince, from the audio alone.

use std::fmt;
use std::ops::Range;

use ebur128::{EbuR128, Mode};
use mixwright::settings::Learning;
use mixwright::{Gain, Mixer};

use crate::song::Song;

const STEP_S: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    TwoPasses,
    Cold,
    /// Live, after the song has been played once as a sound check.
    Checked,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It plays at its usual level, and comes out 25 LU or more under the mix for 3 s.
    Lost,
    /// It is 6 dB or more under its usual gain for a second.
    Hole,
    /// It is 5 dB over its usual gain, and comes out 6 dB over its usual level.
    Blast,
    /// A rest is 10 dB over the usual gain for 2 s, and within 40 LU of the mix.
    Lift,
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

/// The median of the steps that hold nine tenths of the energy: the playing, however seldom.
fn usual_lufs(steps_lufs: &[f32]) -> f32 {
    let mut ranked = steps_lufs.to_vec();
    ranked.sort_by(|a, b| b.total_cmp(a));
    let power = |lufs: &f32| 10f64.powf(f64::from(*lufs) / 10.0);
    let mut left = 0.9 * ranked.iter().map(power).sum::<f64>();
    let loudest = ranked.iter().take_while(|lufs| {
        let is_needed = left > 0.0;
        left -= power(lufs);
        is_needed
    });
    ranked[loudest.count() / 2]
}

/// Each fault's kind, its steps, and the step at which the gain is furthest off, with how far.
fn find(
    input: &[f32],
    output: &[f32],
    mix_lufs: f32,
    excused_s: f32,
) -> Vec<(Kind, Range<usize>, usize, f32)> {
    let (steps, usual) = (0..input.len(), usual_lufs(input));
    let plays = |step: usize| (input[step] - usual).abs() < 4.0;
    let is_heard = |step: usize| plays(step) && output[step] >= mix_lufs - 25.0;
    let mut gains_db = Vec::from_iter(
        steps
            .clone()
            .filter(|step| is_heard(*step))
            .map(|step| output[step] - input[step]),
    );
    gains_db.sort_by(f32::total_cmp);
    let usual_gain_db = gains_db
        .get(gains_db.len() / 2)
        .copied()
        .unwrap_or(mix_lufs - 10.0 - usual);
    let off_db = |step: usize| output[step] - input[step] - usual_gain_db;
    let mut played = steps.clone().filter(|step| plays(*step));
    let judged_from = played
        .nth((excused_s / STEP_S) as usize)
        .unwrap_or(usize::MAX);

    let kind = |step: usize| match input[step] - usual {
        _ if plays(step) && step >= judged_from && !is_heard(step) => Some(Kind::Lost),
        _ if plays(step) && step >= judged_from && off_db(step) < -6.0 => Some(Kind::Hole),
        over_db if off_db(step) > 5.0 && over_db + off_db(step) > 6.0 => Some(Kind::Blast),
        ..-25.0 if off_db(step) > 10.0 && output[step] > mix_lufs - 40.0 => Some(Kind::Lift),
        _ => None,
    };
    let fault = |run: &[usize]| {
        let kind = kind(run[0])?;
        let least_s = match kind {
            Kind::Lost => 3.0,
            Kind::Hole => 1.0,
            Kind::Blast => STEP_S,
            Kind::Lift => 2.0,
        };
        let worst = *run
            .iter()
            .max_by(|a, b| off_db(**a).abs().total_cmp(&off_db(**b).abs()))?;
        (run.len() as f32 * STEP_S >= least_s)
            .then(|| (kind, run[0]..run[0] + run.len(), worst, off_db(worst)))
    };
    let steps: Vec<_> = steps.collect();
    steps
        .chunk_by(|a, b| kind(*a) == kind(*b))
        .filter_map(fault)
        .collect()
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
