//! The audio that every host is given, and the mix that every host must return.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use mixwright::units::gain_to_db;
use mixwright::{Channels, Input, Mixer, Output};
use mixwright_host::Stereo;
use mixwright_offline::input::{Recording, Track};
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};
use mixwright_plugin::TRACKS;
use tempfile::TempDir;

/// Not 48 kHz, which a host or the plugin might assume.
pub const RATE_HZ: u32 = 44_100;
const FRAMES: usize = 8 * RATE_HZ as usize;
/// Hosts fade in and out around a take, so it starts and ends with silence.
const MARGIN_FRAMES: usize = RATE_HZ as usize / 4;
/// The most that may be left of a host's mix once the engine's is taken away, relative to its peak.
const NULL_DB: f32 = -100.0;
/// Each track is at least this loud in the mix, so that no null can hide a lost bus.
const HEARD_DB: f32 = -60.0;

/// A different stereo signal for each of the plugin's inputs, in memory and on disk.
pub struct Session {
    tracks: Vec<Stereo>,
    expected: Stereo,
    folder: TempDir,
}

impl Session {
    pub fn new(song: &Path) -> Result<Self> {
        let read = |track: &Track| Ok(without_rests(&track.read_all(RATE_HZ)?[0]));
        let sources = Recording::find(&[song])?.tracks;
        let sources: Vec<Vec<f32>> = sources.iter().map(read).collect::<Result<_>>()?;
        let mut session = Self {
            tracks: (0..TRACKS).map(|track| excerpt(&sources, track)).collect(),
            expected: Stereo::default(),
            folder: TempDir::new()?,
        };
        session.expected = session.engine_mix()?;
        session.write()?;
        Ok(session)
    }

    pub fn inputs(&self) -> Vec<Input<'_>> {
        let tracks = self.tracks.iter();
        tracks
            .map(|[left, right]| Input::stereo(left, right))
            .collect()
    }

    /// The scratch folder. It holds `tracks/01.wav` onwards, and the same samples in `tracks.f32`.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    /// Fails unless `mix` is the engine's.
    pub fn expect(&self, what: &str, mix: &Stereo) -> Result<()> {
        expect_null(&format!("{what} against the engine"), mix, &self.expected)
    }

    fn engine_mix(&self) -> Result<Stereo> {
        let mut mixer = Mixer::new(RATE_HZ as f32, &[Channels::Stereo; TRACKS])?;
        let mut buses = vec![[vec![0.0; FRAMES], vec![0.0; FRAMES]]; 1 + TRACKS];
        let mut outputs = buses
            .iter_mut()
            .map(|[left, right]| Output::new(left, right));
        let mix = outputs.next().context("the mix")?;
        mixer.process(&self.inputs(), mix, &mut outputs.collect::<Vec<_>>());
        for (number, direct) in buses.iter().enumerate().skip(1) {
            let level_db = gain_to_db(peak(&direct.concat()) / peak(&buses[0].concat()));
            ensure!(
                level_db > HEARD_DB,
                "track {number} is too quiet to prove anything"
            );
        }
        Ok(buses.swap_remove(0))
    }

    fn write(&self) -> Result<()> {
        fs::create_dir(self.path("tracks"))?;
        let spec = AudioSpec::new(RATE_HZ, Channels::Stereo).depth(Depth::Float32);
        for (number, [left, right]) in (1..).zip(&self.tracks) {
            let mut file =
                AudioWriter::create(self.path(&format!("tracks/{number:02}.wav")), spec)?;
            file.write(left, right)?;
            file.finish()?;
        }
        let samples = self.tracks.iter().flatten().flatten();
        let bytes: Vec<u8> = samples.flat_map(|sample| sample.to_le_bytes()).collect();
        Ok(fs::write(self.path("tracks.f32"), bytes)?)
    }
}

/// Any excerpt of what is left has something to hear.
fn without_rests(samples: &[f32]) -> Vec<f32> {
    let floor = 0.05 * peak(samples);
    let seconds = samples.chunks(RATE_HZ as usize);
    let played = seconds.filter(|second| peak(second) >= floor);
    played.flatten().copied().collect()
}

/// Each round of the song's tracks starts later. The right side lags, so that it is truly stereo.
fn excerpt(sources: &[Vec<f32>], track: usize) -> Stereo {
    let source = &sources[track % sources.len()];
    let start = (track / sources.len()) * source.len() / 5;
    [(start + 300, 0.5), (start, 0.4)].map(|(start, gain)| {
        let samples = source
            .iter()
            .cycle()
            .skip(start)
            .take(FRAMES - 2 * MARGIN_FRAMES);
        let mut side = vec![0.0; MARGIN_FRAMES];
        side.extend(samples.map(|sample| gain * sample));
        side.resize(FRAMES, 0.0);
        side
    })
}

fn peak(samples: &[f32]) -> f32 {
    let magnitudes = samples.iter().map(|sample| sample.abs());
    magnitudes.max_by(f32::total_cmp).unwrap_or(0.0)
}

/// Prints how far two mixes differ, and fails if it is by more than rounding.
pub fn expect_null(what: &str, actual: &Stereo, expected: &Stereo) -> Result<()> {
    let (frames, wanted) = (actual[0].len(), expected[0].len());
    ensure!(frames >= wanted, "{what}: {frames} frames, not {wanted}");
    let difference: Stereo = [0, 1].map(|side| {
        let pairs = actual[side].iter().zip(&expected[side]);
        pairs.map(|(actual, expected)| actual - expected).collect()
    });
    let residue = peak(&difference.concat()) / peak(&expected.concat());
    match residue {
        0.0 => println!("{what}: identical"),
        _ => println!("{what}: {:.0} dB", gain_to_db(residue)),
    }
    ensure!(
        residue.is_finite() && gain_to_db(residue) < NULL_DB,
        "{what}: no null"
    );
    Ok(())
}

/// Reads a stereo audio file.
pub fn read_mix(path: &Path) -> Result<Stereo> {
    let channels = Track::from_file(path)?.read_all(RATE_HZ)?;
    channels.try_into().ok().context("the mix is not stereo")
}

/// Reads a left channel and then a right one, of raw floats.
pub fn read_raw_mix(path: &Path) -> Result<Stereo> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let words = bytes.as_chunks().0.iter();
    let mut left: Vec<f32> = words.map(|word| f32::from_le_bytes(*word)).collect();
    let right = left.split_off(left.len() / 2);
    Ok([left, right])
}
