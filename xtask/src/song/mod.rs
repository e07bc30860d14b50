//! Half a minute of synthesised pop, recorded as carelessly as a first rehearsal: the levels are
//! far apart, parts rest, and several wait for the chorus.

mod band;
mod dsp;
mod kit;
mod score;
mod strings;
mod voice;

use std::ops::Range;
use std::path::{Path, PathBuf};

use mixwright::units::db_to_gain;
use mixwright::{Channels, Input};
use mixwright_offline::output::{AudioSpec, AudioWriter};

/// The song's sample rate.
pub const RATE_HZ: u32 = 48_000;
/// The song's length.
pub const FRAMES: usize = 30 * RATE_HZ as usize;

/// A stereo track held in memory.
#[derive(Clone)]
pub struct Stem {
    pub name: String,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

impl Stem {
    /// The track's samples in `frames`, or as many as it has.
    pub fn input(&self, frames: Range<usize>) -> Input<'_> {
        let end = frames.end.min(self.left.len());
        let start = frames.start.min(end);
        Input::stereo(&self.left[start..end], &self.right[start..end])
    }

    fn stereo(name: &str, peak_db: f32, mut sides: [Vec<f32>; 2]) -> Self {
        let peak = (sides.iter().flatten()).fold(f32::MIN_POSITIVE, |peak, x| peak.max(x.abs()));
        let gain = db_to_gain(peak_db) / peak;
        for side in &mut sides {
            side.iter_mut().for_each(|sample| *sample *= gain);
            dsp::fade_out(side, 0.4);
        }
        let [left, right] = sides;
        let name = name.into();
        Self { name, left, right }
    }

    fn mono(name: &str, peak_db: f32, samples: Vec<f32>) -> Self {
        Self::stereo(name, peak_db, [samples.clone(), samples])
    }
}

/// The song's twelve tracks, the same every time.
pub fn synthesise() -> Vec<Stem> {
    vec![
        Stem::mono("Kick", -19.0, band::kick()),
        Stem::mono("Snare", -4.0, band::snare()),
        Stem::mono("Hi-Hat", -5.0, band::hats()),
        Stem::mono("Toms", -15.0, band::toms()),
        Stem::stereo("Overheads", -24.0, band::cymbals()),
        Stem::mono("Tambourine", -2.0, band::tambourine()),
        Stem::mono("Bass", -26.0, band::bass()),
        Stem::mono("Acoustic Guitar", -3.0, band::rhythm_guitar()),
        Stem::mono("Lead Guitar", -29.0, band::lead_guitar()),
        Stem::stereo("Electric Piano", -9.0, band::piano()),
        Stem::mono("Lead Vocal", -23.0, band::lead_vocal()),
        Stem::mono("Backing Vocals", -8.0, band::backing_vocals()),
    ]
}

/// Writes each track of the song into `folder`, numbered, and returns that folder.
pub fn write_tracks(folder: &Path) -> anyhow::Result<PathBuf> {
    std::fs::create_dir_all(folder)?;
    for (number, track) in (1..).zip(synthesise()) {
        let path = folder.join(format!("{number:02} {}.wav", track.name));
        let mut file = AudioWriter::create(path, AudioSpec::new(RATE_HZ, Channels::Stereo))?;
        file.write(&track.left, &track.right)?;
        file.finish()?;
    }
    Ok(folder.to_owned())
}
