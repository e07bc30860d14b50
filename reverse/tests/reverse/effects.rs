//! What happens to tracks in a real production, and a meter for the result.

use std::f64::consts::{PI, TAU};
use std::process::Command;

use ebur128::{EbuR128, Mode};
use mixwright_reverse::Recovery;

use crate::studio::{Channel, assert_near, gain, sum};
use crate::tracks::Song;

pub type Stereo = Vec<Vec<f32>>;

/// Up to 30 cents sharp and flat, and so drifting in time.
pub fn tuned(track: &[f32], rate_hz: f64) -> Vec<f32> {
    let mut place = 0.0;
    let sample = |n: usize| {
        let seconds = n as f64 / rate_hz;
        place += (30.0 * (TAU * seconds / 0.9).sin() * (TAU * seconds / 2.3).sin() / 1200.0).exp2();
        let tap = |index: isize| {
            let offset = index as f64 - place + 1e-9;
            let sinc = (PI * offset).sin() / (PI * offset) * (PI * offset / 16.0).cos().powi(2);
            track
                .get(index as usize)
                .map_or(0.0, |&sample| sinc as f32 * sample)
        };
        (place as isize - 7..=place as isize + 8).map(tap).sum()
    };
    (0..track.len()).map(sample).collect()
}

/// Every two seconds moved by another amount, of up to 30 ms either way.
pub fn nudged(track: &[f32], rate_hz: f64) -> Vec<f32> {
    let moves_ms = [28.0, -12.0, 5.0, -30.0, 17.0, 0.0, -22.0];
    let sample = |n: usize| {
        let move_ms = moves_ms[(n as f64 / rate_hz / 2.0) as usize % moves_ms.len()];
        track
            .get(n.wrapping_sub((1e-3 * move_ms * rate_hz) as isize as usize))
            .copied()
            .unwrap_or(0.0)
    };
    (0..track.len()).map(sample).collect()
}

pub fn clipped(track: &[f32]) -> Vec<f32> {
    let peak = track
        .iter()
        .fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    track
        .iter()
        .map(|sample| (60.0 * sample / peak).tanh())
        .collect()
}

/// Keeps its levels by moment and band, and nothing of its waveform: each 20 ms plays backwards.
pub fn scrambled(track: &[f32], rate_hz: f64) -> Vec<f32> {
    let grain = (0.02 * rate_hz) as usize;
    let mut out = vec![0.0; track.len()];
    for start in (0..track.len() - grain).step_by(grain / 2) {
        for n in 0..grain {
            out[start + n] +=
                (PI * n as f64 / grain as f64).sin() as f32 * track[start + grain - 1 - n];
        }
    }
    out
}

/// Schroeder's combs, after 20 ms.
pub fn combed(sides: &Stereo, decay_s: f64, rate_hz: f64) -> Stereo {
    let side = |spread_s: f64| {
        let mut wet = vec![0.0; sides[0].len()];
        for delay_s in [
            0.0233, 0.0271, 0.0317, 0.0359, 0.0401, 0.0437, 0.0479, 0.0523,
        ] {
            let delay = ((delay_s + spread_s) * rate_hz) as usize;
            let (feedback, mut comb) =
                (gain(-60.0 * delay_s / decay_s) as f32, vec![0.0; wet.len()]);
            for n in delay..wet.len() {
                comb[n] = sides[0][n - delay] + sides[1][n - delay] + feedback * comb[n - delay];
                wet[n] += comb[n];
            }
        }
        wet
    };
    vec![side(0.0), side(0.0007)]
}

/// Runs channels through `ffmpeg` with a filter graph, or through `sox` with effects.
pub fn through(program: &str, effects: &str, channels: &[Vec<f32>], rate_hz: u32) -> Stereo {
    let folder = tempfile::tempdir().unwrap();
    let samples =
        (0..channels[0].len()).flat_map(|n| channels.iter().map(move |channel| channel[n]));
    std::fs::write(
        folder.path().join("in"),
        Vec::from_iter(samples.flat_map(f32::to_le_bytes)),
    )
    .unwrap();
    let count = channels.len();
    let arguments = match program {
        "sox" => format!("-V1 -t f32 -r {rate_hz} -c {count} in -t f32 - {effects}"),
        _ => format!("-v error -f f32le -ar {rate_hz} -ac {count} -i in -af {effects} -f f32le -"),
    };
    let output = Command::new(program)
        .current_dir(&folder)
        .args(arguments.split(' '))
        .output()
        .expect(program);
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let channel = |index| {
        let words = output
            .stdout
            .as_chunks()
            .0
            .iter()
            .skip(index)
            .step_by(count);
        words
            .map(|word| f32::from_le_bytes(*word))
            .chain(std::iter::repeat(0.0))
            .take(channels[0].len())
            .collect()
    };
    (0..count).map(channel).collect()
}

pub fn lufs(sides: &[Vec<f32>], rate_hz: u32) -> f64 {
    let mut meter = EbuR128::new(sides.len() as u32, rate_hz, Mode::I).unwrap();
    meter
        .add_frames_planar_f32(&Vec::from_iter(sides.iter().map(Vec::as_slice)))
        .unwrap();
    meter.loudness_global().unwrap()
}

/// Processed tracks, each brought to a level and a position.
pub struct Stems {
    pub stems: Vec<Stereo>,
    rate_hz: u32,
}

const PANS: [f64; 5] = [0.0, -0.1, 0.5, -0.6, 0.2];

impl Stems {
    /// The last track, which is the singer in the real songs, is the loudest.
    pub fn new(song: &Song, process: impl Fn(usize, &[f32]) -> Vec<f32>) -> Self {
        let stem = |(index, track): (usize, &Vec<f32>)| {
            let track = process(index, track);
            let level_lufs = if index + 1 == song.tracks.len() {
                -23.0
            } else {
                -27.0 - (index % 3) as f64
            };
            let gain_db = level_lufs - lufs(std::slice::from_ref(&track), song.rate_hz);
            sum(
                &[track.iter().map(|&sample| sample.into()).collect()],
                &[Channel::at(gain_db, PANS[index % PANS.len()])],
            )
        };
        Self {
            stems: song.tracks.iter().enumerate().map(stem).collect(),
            rate_hz: song.rate_hz,
        }
    }

    pub fn mix(&self) -> Stereo {
        self.blend(|_| 1.0)
    }

    pub fn blend(&self, gain: impl Fn(usize) -> f32) -> Stereo {
        let sample = |side: usize, n: usize| {
            self.stems
                .iter()
                .enumerate()
                .map(|(index, stem)| gain(index) * stem[side][n])
                .sum()
        };
        Vec::from_iter((0..2).map(|side| {
            (0..self.stems[0][0].len())
                .map(|n| sample(side, n))
                .collect()
        }))
    }

    /// The `altered` tracks must be within 1 LU, and the others within 0.3.
    pub fn assert_found(&self, recovery: &Recovery, altered: &[usize]) {
        for (index, (stem, track)) in self.stems.iter().zip(&recovery.tracks).enumerate() {
            let limit_lu = if altered.contains(&index) { 1.0 } else { 0.3 };
            assert_near(
                &format!("level {index}"),
                track.loudness_lufs.unwrap(),
                lufs(stem, self.rate_hz),
                limit_lu,
            );
            assert_near(
                &format!("pan {index}"),
                track.pan,
                PANS[index % PANS.len()],
                0.1,
            );
            assert!(!track.inverted);
        }
    }
}
