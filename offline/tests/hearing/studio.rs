//! Recordings for the tests, and ways to judge them.

use std::ops::{ControlFlow, Range};

use mixwright::Channels;
use mixwright::hearing::{Listening, Loudness, Resolution, sones_to_phons};
use mixwright_offline::hearing::Hearing;
use mixwright_offline::input::Recording;
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};
use tempfile::TempDir;

pub fn carry_on(_step: &'static str, _fraction: f32) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Mono tracks in a temporary folder. Their names must be in alphabetical order.
pub struct Session {
    pub recording: Recording,
    _folder: TempDir,
}

impl Session {
    pub fn new(rate_hz: u32, tracks: &[(impl AsRef<str>, Vec<f32>)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, samples) in tracks {
            let path = folder.path().join(format!("{}.wav", name.as_ref()));
            let spec = AudioSpec::new(rate_hz, Channels::Mono).depth(Depth::Float32);
            let mut writer = AudioWriter::create(path, spec).unwrap();
            writer.write(samples, &[]).unwrap();
            writer.finish().unwrap();
        }
        Self {
            recording: Recording::find(&[folder.path()]).unwrap(),
            _folder: folder,
        }
    }

    pub fn hear(&self, resolution: Resolution) -> Hearing<'_> {
        let rate_hz = self.recording.sample_rate_hz();
        Hearing::listen(
            &self.recording,
            rate_hz,
            &Listening::default(),
            resolution,
            &carry_on,
        )
        .unwrap()
    }
}

/// The loudness level of some hops, from their mean short-term loudness.
pub fn phons(loudness: &[Loudness], hops: Range<usize>) -> f32 {
    let count = hops.len() as f32;
    sones_to_phons(loudness[hops].iter().map(|hop| hop.short_term).sum::<f32>() / count)
}

pub fn spread(values: impl IntoIterator<Item = f32>) -> f32 {
    let ends = (f32::INFINITY, f32::NEG_INFINITY);
    let (least, most) = values.into_iter().fold(ends, |(least, most), value| {
        (least.min(value), most.max(value))
    });
    most - least
}
