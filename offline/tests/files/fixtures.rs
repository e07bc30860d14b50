//! Signals, and files built byte by byte so that the readers are not tested against our own writer.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use mixwright_offline::input::{Preparation, Recording, Track};

pub const RATE: u32 = 16_000;

/// A temporary folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// A float WAV at [`RATE`].
    pub fn put_audio(&self, name: &str, channels: &[&[f32]]) -> PathBuf {
        self.put(name, float_wave(RATE, channels, &[]))
    }

    pub fn find(&self) -> Recording {
        Recording::find(&[self.path()]).unwrap()
    }

    pub fn prepare(&self) -> Recording {
        self.find().prepare(&Preparation::default()).unwrap()
    }

    pub fn listing(&self) -> Vec<String> {
        let entries = self.path().read_dir().unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

pub fn names(recording: &Recording) -> Vec<&str> {
    recording.tracks.iter().map(Track::name).collect()
}

pub fn samples(track: &Track) -> Vec<Vec<f32>> {
    track.read_all(track.sample_rate_hz()).unwrap()
}

/// A file's channels, and all its warnings on one line.
pub fn read(path: &Path) -> (Vec<Vec<f32>>, String) {
    let Recording {
        tracks,
        mut warnings,
        ..
    } = Recording::find(&[path]).unwrap();
    let mut channels = Vec::new();
    for track in &tracks {
        let mut reader = track.open(track.sample_rate_hz()).unwrap();
        channels.extend(reader.read_to_end().unwrap());
        warnings.extend(reader.warnings());
    }
    (channels, warnings.join("; "))
}

pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| 0.5 * (random.f32() - 0.5)).collect()
}

pub fn sine(hz: f64, rate: u32, frames: usize) -> Vec<f32> {
    (0..frames)
        .map(|frame| 0.5 * (TAU * hz * frame as f64 / f64::from(rate)).sin() as f32)
        .collect()
}

/// The signal in `data/`, where each file was made by
/// `ffmpeg -f lavfi -i 'aevalsrc=0.5*sin(2*PI*(200*t+4000*t*t)):s=44100:d=0.5' FILE`.
/// The Opus files are at 48 kHz, the MOV is the first 50 ms as `pcm_s24be`, and the MKA holds it
/// twice: as Vorbis with the title "Mic", and as AAC. `sweep-paused.m4a` adds
/// `-af "asetpts='PTS+gte(N,10240)*3/TB'"`, and `sweep-fragments.m4a` adds
/// `-movflags frag_keyframe -frag_duration 150000`.
pub fn sweep() -> Vec<f32> {
    sweep_at(44_100)
}

pub fn sweep_at(rate: u32) -> Vec<f32> {
    let at = |t: f64| 0.5 * (TAU * (200.0 * t + 4000.0 * t * t)).sin() as f32;
    (0..rate / 2)
        .map(|frame| at(f64::from(frame) / f64::from(rate)))
        .collect()
}

pub const MP3: &[u8] = include_bytes!("data/sweep.mp3");
pub const VORBIS: &[u8] = include_bytes!("data/sweep.ogg");
pub const AAC: &[u8] = include_bytes!("data/sweep-aac.m4a");
pub const ALAC: &[u8] = include_bytes!("data/sweep-alac.m4a");
pub const ADTS: &[u8] = include_bytes!("data/sweep.aac");
pub const OPUS: &[u8] = include_bytes!("data/sweep.opus");
pub const WEBM: &[u8] = include_bytes!("data/sweep.webm");
pub const MKA: &[u8] = include_bytes!("data/sweep.mka");
pub const IMA4: &[u8] = include_bytes!("data/sweep.aifc");
pub const MOV: &[u8] = include_bytes!("data/sweep.mov");
pub const FLAC: &[u8] = include_bytes!("data/sweep.flac");

/// The energy of the difference, in decibels against that of `expected`.
pub fn error_db(found: &[f32], expected: &[f32]) -> f32 {
    let error: f32 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).powi(2))
        .sum();
    10.0 * (error / expected.iter().map(|sample| sample * sample).sum::<f32>()).log10()
}

pub fn position(bytes: &[u8], needle: &[u8]) -> usize {
    bytes
        .windows(needle.len())
        .position(|window| window == needle)
        .unwrap()
}

pub fn interleave(channels: &[&[f32]]) -> Vec<f32> {
    (0..channels[0].len())
        .flat_map(|frame| channels.iter().map(move |channel| channel[frame]))
        .collect()
}

/// Little-endian integers of so many bytes, rounded down.
pub fn integers(samples: &[f32], bytes: usize) -> Vec<u8> {
    samples
        .iter()
        .flat_map(|sample| {
            ((sample * 2_147_483_648.0) as i32)
                .to_le_bytes()
                .into_iter()
                .skip(4 - bytes)
        })
        .collect()
}

pub fn swapped(mut bytes: Vec<u8>, width: usize) -> Vec<u8> {
    bytes.chunks_mut(width).for_each(<[u8]>::reverse);
    bytes
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [
        id,
        &(body.len() as u32).to_le_bytes(),
        body,
        &[0][..body.len() % 2],
    ]
    .concat()
}

pub fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// The body of a format chunk.
pub fn format(tag: u16, channels: u16, rate: u32, bits: u16) -> Vec<u8> {
    let frame_bytes = channels * bits.div_ceil(8);
    let rates = [rate, rate * u32::from(frame_bytes)]
        .map(u32::to_le_bytes)
        .concat();
    [
        [tag, channels].map(u16::to_le_bytes).concat(),
        rates,
        [frame_bytes, bits].map(u16::to_le_bytes).concat(),
    ]
    .concat()
}

pub fn wave(format: &[u8], data: &[u8]) -> Vec<u8> {
    riff(&[&chunk(b"fmt ", format), &chunk(b"data", data)])
}

pub fn float_wave(rate: u32, channels: &[&[f32]], other_chunks: &[u8]) -> Vec<u8> {
    let data: Vec<u8> = interleave(channels)
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect();
    let format = format(3, channels.len() as u16, rate, 32);
    riff(&[
        other_chunks,
        &chunk(b"fmt ", &format),
        &chunk(b"data", &data),
    ])
}

/// The samples may be left out, to be added as a hole in the file.
pub fn rf64(format: &[u8], data_bytes: u64, data: &[u8]) -> Vec<u8> {
    let sizes = [data_bytes + 72, data_bytes, 0, 0]
        .map(u64::to_le_bytes)
        .concat();
    let parts: [&[u8]; 5] = [
        b"RF64\xff\xff\xff\xffWAVE",
        &chunk(b"ds64", &sizes[..28]),
        &chunk(b"fmt ", format),
        b"data\xff\xff\xff\xff",
        data,
    ];
    parts.concat()
}

pub fn wave64(format: &[u8], data: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| {
        [
            id,
            &[0xf3; 12],
            &(body.len() as u64 + 24).to_le_bytes(),
            body,
        ]
        .concat()
    };
    chunk(
        b"riff",
        &[
            b"wave",
            &[0xf3; 12][..],
            &chunk(b"fmt ", format),
            &chunk(b"data", data),
        ]
        .concat(),
    )
}

/// Stereo at [`RATE`]. An empty `kind` gives plain AIFF.
pub fn aiff(kind: &[u8], bits: u16, data: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let frames = data.len() as u32 / u32::from(bits / 4);
    let rate = [0x40, 0x0c, 0xfa, 0, 0, 0, 0, 0, 0, 0];
    let common = [
        &[0, 2],
        &frames.to_be_bytes()[..],
        &bits.to_be_bytes(),
        &rate,
        kind,
    ]
    .concat();
    let form: &[u8] = if kind.is_empty() { b"AIFF" } else { b"AIFC" };
    chunk(
        b"FORM",
        &[
            form,
            &chunk(b"COMM", &common),
            &chunk(b"SSND", &[&[0; 8], data].concat()),
        ]
        .concat(),
    )
}

/// Stereo at [`RATE`].
pub fn caf(flags: u32, bits: u32, data: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let fields = [flags, bits / 4, 1, 2, bits].map(u32::to_be_bytes).concat();
    let description = [&f64::from(RATE).to_be_bytes()[..], b"lpcm", &fields].concat();
    [
        &b"caff\0\x01\0\0"[..],
        &chunk(b"desc", &description),
        &chunk(b"data", &[&[0; 4], data].concat()),
    ]
    .concat()
}

pub fn bext(description: &str, time_stamp_frames: u64) -> Vec<u8> {
    let mut body = vec![0; 602];
    body[..description.len()].copy_from_slice(description.as_bytes());
    body[338..346].copy_from_slice(&time_stamp_frames.to_le_bytes());
    chunk(b"bext", &body)
}

/// Each name has its channel's number, from 1.
pub fn ixml(names: &[(usize, &str)]) -> Vec<u8> {
    let track = |(number, name): &(usize, &str)| {
        format!("<TRACK><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>")
    };
    let tracks: String = names.iter().map(track).collect();
    chunk(
        b"iXML",
        format!("<BWFXML><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>").as_bytes(),
    )
}
