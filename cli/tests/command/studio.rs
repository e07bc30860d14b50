//! A scratch folder in which to record tracks, run the program and measure what it writes.

use std::f32::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use ebur128::{EbuR128, Mode};
use mixwright::Channels;
use mixwright_offline::input::Track;
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};
use serde_json::Value;
use tempfile::TempDir;

pub const RATE_HZ: u32 = 48_000;
/// The tracks of [`Studio::with_band`], in order.
pub const BAND: [&str; 4] = ["1 Drums", "2 Bass", "3 Guitar", "4 Vocal"];

pub struct Studio(TempDir);

impl Studio {
    /// A studio with an empty folder `song`.
    pub fn new() -> Self {
        let studio = Self(tempfile::tempdir().unwrap());
        fs::create_dir(studio.path("song")).unwrap();
        studio
    }

    /// Four badly levelled tracks, which differ in length and in channels.
    pub fn with_band() -> Self {
        let studio = Self::new();
        studio.record(BAND[0], &[hits(4.0, 0.04, 0.5)]);
        studio.record(BAND[1], &[note(4.0, 82.0, 0.3)]);
        studio.record(BAND[2], &[note(3.5, 660.0, 0.02), note(3.5, 830.0, 0.02)]);
        studio.record(BAND[3], &[note(4.013, 294.0, 0.01)]);
        studio
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes `song/NAME.wav`.
    pub fn record(&self, name: &str, channels: &[Vec<f32>]) {
        self.record_at(RATE_HZ, name, channels);
    }

    pub fn record_at(&self, rate_hz: u32, name: &str, channels: &[Vec<f32>]) {
        let (layout, right) = match channels {
            [_, right] => (Channels::Stereo, &right[..]),
            _ => (Channels::Mono, &[][..]),
        };
        let spec = AudioSpec::new(rate_hz, layout).depth(Depth::Float32);
        let mut writer = AudioWriter::create(self.path(&format!("song/{name}.wav")), spec).unwrap();
        writer.write(&channels[0], right).unwrap();
        writer.finish().unwrap();
    }

    /// The program, with `arguments` split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mixwright"));
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command
    }

    /// Runs the program, which must succeed, and returns its JSON.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Value {
        json_of(&mut self.command(arguments))
    }

    /// Runs the program, which must fail with `message` and change no file.
    #[track_caller]
    pub fn assert_refused(&self, arguments: &str, message: &str) {
        let before = self.files();
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{said}");
        assert!(said.contains(message), "{said}");
        assert!(self.files() == before, "the files changed");
    }

    /// Every file, hidden or not, with its contents.
    pub fn files(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let read = |path: PathBuf| (path.clone(), fs::read(path).unwrap());
        files_under(self.0.path()).into_iter().map(read).collect()
    }

    pub fn audio(&self, name: &str) -> Audio {
        Audio::read(&self.path(name))
    }
}

/// The files in `folder` and the folders inside it, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    let expand = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path)
        } else {
            vec![path]
        }
    };
    let mut files: Vec<_> = entries
        .flat_map(|entry| expand(entry.unwrap().path()))
        .collect();
    files.sort();
    files
}

/// A path among the recordings that are kept beside the project.
pub fn shared_audio(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared/audio")
        .join(path)
}

#[track_caller]
pub fn succeed(command: &mut Command) -> Output {
    let output = command
        .output()
        .unwrap_or_else(|e| panic!("{command:?}: {e}"));
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output
}

#[track_caller]
pub fn json_of(command: &mut Command) -> Value {
    serde_json::from_slice(&succeed(command.args(["--json", "-"])).stdout).unwrap()
}

#[track_caller]
pub fn assert_near(found: impl Into<Value>, expected: f64, tolerance: f64) {
    let found = found.into();
    let is_near = found
        .as_f64()
        .is_some_and(|x| (x - expected).abs() <= tolerance);
    assert!(is_near, "{found} is not within {tolerance} of {expected}");
}

/// Indexing would also give null for a field that is missing.
#[track_caller]
pub fn assert_null(json: &Value, field: &str) {
    assert_eq!(json.get(field), Some(&Value::Null), "{field} in {json}");
}

#[track_caller]
pub fn assert_warns(json: &Value, words: &str) {
    let mut warnings = json["warnings"].as_array().unwrap().iter();
    let is_warned = warnings.any(|warning| warning.as_str().unwrap().contains(words));
    assert!(is_warned, "no {words:?} in {}", json["warnings"]);
}

pub fn signal(seconds: f32, sample_at: impl FnMut(f32) -> f32) -> Vec<f32> {
    let frames = 0..(seconds * RATE_HZ as f32) as u32;
    frames
        .map(|n| n as f32 / RATE_HZ as f32)
        .map(sample_at)
        .collect()
}

/// A note with one overtone.
pub fn note(seconds: f32, hz: f32, peak: f32) -> Vec<f32> {
    signal(seconds, |t| {
        peak * (0.7 * (TAU * hz * t).sin() + 0.3 * (2.0 * TAU * hz * t).sin())
    })
}

/// Bursts of white noise, four a second, which die away over `decay_s`.
pub fn hits(seconds: f32, decay_s: f32, peak: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    signal(seconds, |t| {
        peak * (2.0 * random.f32() - 1.0) * (-(t % 0.25) / decay_s).exp()
    })
}

#[derive(PartialEq)]
pub struct Audio {
    pub channels: Vec<Vec<f32>>,
    pub rate_hz: u32,
}

impl Audio {
    pub fn read(path: &Path) -> Self {
        let track = Track::from_file(path).unwrap();
        let rate_hz = track.sample_rate_hz();
        let channels = track.read_all(rate_hz).unwrap();
        Self { channels, rate_hz }
    }

    fn meter(&self, mode: Mode) -> EbuR128 {
        let planes: Vec<&[f32]> = self.channels.iter().map(Vec::as_slice).collect();
        let mut meter = EbuR128::new(planes.len() as u32, self.rate_hz, mode).unwrap();
        meter.add_frames_planar_f32(&planes).unwrap();
        meter
    }

    pub fn lufs(&self) -> f64 {
        self.meter(Mode::I).loudness_global().unwrap()
    }

    pub fn true_peak_db(&self) -> f64 {
        let meter = self.meter(Mode::TRUE_PEAK);
        20.0 * meter
            .true_peak(0)
            .unwrap()
            .max(meter.true_peak(1).unwrap())
            .log10()
    }

    pub fn peak(&self) -> f32 {
        let samples = self.channels.iter().flatten();
        samples
            .map(|x| x.abs())
            .max_by(f32::total_cmp)
            .unwrap_or(0.0)
    }

    /// Checks that the files in `folder` add up to this, to −100 dB.
    #[track_caller]
    pub fn assert_is_sum_of(mut self, folder: &Path) {
        for stem in files_under(folder).iter().map(|path| Self::read(path)) {
            for (rest, stem) in self.channels.iter_mut().zip(stem.channels) {
                assert_eq!(rest.len(), stem.len());
                rest.iter_mut().zip(stem).for_each(|(rest, x)| *rest -= x);
            }
        }
        assert!(
            self.peak() < 1e-5,
            "the stems miss the mix by {}",
            self.peak()
        );
    }

    /// Checks a two-pass mix against its target, its ceiling and the figures that came with it.
    #[track_caller]
    pub fn assert_is_mastered(&self, target_lufs: f64, json: &Value) {
        let (lufs, true_peak_db) = (self.lufs(), self.true_peak_db());
        println!(
            "{lufs:.2} LUFS, {true_peak_db:.2} dBTP, limited by {} dB",
            json["limiter_db"]
        );
        assert_near(lufs, target_lufs, 0.5);
        assert!(true_peak_db < -1.0, "{true_peak_db} dBTP");
        assert_near(json["integrated_lufs"].clone(), lufs, 0.1);
        assert_near(json["true_peak_dbtp"].clone(), true_peak_db, 0.4);
    }
}
