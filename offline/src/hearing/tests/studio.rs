//! Recordings for the tests, and ways to judge them.

use std::ops::Range;

use mixwright::Channels;
use mixwright::hearing::{Listening, Loudness, Resolution, sones_to_phons};
use tempfile::TempDir;

use crate::SILENTLY;
use crate::hearing::listen::rides;
use crate::hearing::sound::pick;
use crate::hearing::{HeardTrack, Hearing};
use crate::input::Recording;
use crate::output::{AudioSpec, AudioWriter, Depth};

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
            &std::env::temp_dir(),
            SILENTLY,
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

impl Hearing<'_> {
    /// The loudness at both ears in each hop of the tracks in `signal`, mixed as `parts` say. With
    /// `maskers`, it is their partial loudness.
    pub fn loudness(
        &self,
        parts: &[HeardTrack],
        signal: &[usize],
        maskers: &[usize],
    ) -> Vec<Loudness> {
        let rides = rides(parts);
        let sounds = self.sounds(parts, &rides);
        let [signal, maskers] =
            [signal, maskers].map(|tracks| pick(&sounds, tracks.iter().copied()));
        self.smoothed(0..self.hop_count(), &signal, &maskers)
    }
}
