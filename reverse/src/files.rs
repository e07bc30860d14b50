//! Recovers a mix from files.

use mixwright_offline::Progress;
use mixwright_offline::input::{InputError, Recording, Track};
use rayon::prelude::*;

use super::{Options, Recovery, ReverseError, Signal, job::report, limits::Size, recover};

/// Files of these kinds are lossy, or nearly always so.
const LOSSY_EXTENSIONS: [&str; 9] = [
    "mp3", "mp2", "aac", "m4a", "mp4", "ogg", "oga", "opus", "webm",
];

/// A mix, and what was recovered from it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reversal {
    /// What was done to the tracks.
    pub recovery: Recovery,
    /// Each channel of the mix, at `sample_rate_hz`.
    pub mix: Vec<Vec<f32>>,
    /// The tracks' rate, in which all delays and lengths are counted.
    pub sample_rate_hz: u32,
}

impl Reversal {
    /// Each channel of the mix as rebuilt from the tracks.
    pub fn rebuilt(&self) -> Vec<Vec<f32>> {
        let side = |(mix, leftover): (&Vec<f32>, &Vec<f32>)| {
            Vec::from_iter(mix.iter().zip(leftover).map(|(mix, rest)| mix - rest))
        };
        let sides = self.mix.iter().zip(&self.recovery.leftover);
        sides.map(side).collect()
    }
}

/// Reads the tracks and their mix into memory, and [`recover`]s what was done to them. A request
/// that is too large is refused before anything is read.
pub fn reverse(
    recording: &Recording,
    mix: &Track,
    options: &Options,
    progress: Progress,
) -> Result<Reversal, ReverseError> {
    let rate_hz = recording.sample_rate_hz();
    let length = |track: &Track| usize::try_from(track.frames_at(rate_hz)).unwrap_or(usize::MAX);
    let shape = |track: &Track| (track.channel_count(), length(track));
    Size::new(recording.tracks.iter().map(shape), length(mix), rate_hz).taps(options)?;

    report(progress, "Reading", 0.0)?;
    let read = |track: &Track| -> Result<_, InputError> {
        let mut reader = track.open(rate_hz)?;
        Ok((reader.read_to_end()?, reader.warnings()))
    };
    let all = recording.tracks.par_iter().chain([mix]);
    let read: Vec<_> = all.map(read).collect::<Result<_, _>>()?;
    let (mut audio, damage): (Vec<_>, Vec<_>) = read.into_iter().unzip();
    let mix_audio = audio.pop().expect("the mix was read last");

    let tracks = recording.tracks.iter().zip(&audio);
    let tracks: Vec<_> = tracks.map(|(track, audio)| signal(track, audio)).collect();
    let mut recovery = recover(
        &tracks,
        &signal(mix, &mix_audio),
        rate_hz,
        options,
        progress,
    )?;
    let about_files = damage.into_iter().flatten().chain(lossy_warning(mix));
    recovery.warnings.splice(..0, about_files);
    Ok(Reversal {
        recovery,
        mix: mix_audio,
        sample_rate_hz: rate_hz,
    })
}

fn signal<'a>(track: &'a Track, channels: &'a [Vec<f32>]) -> Signal<'a> {
    match channels {
        [left, right] => Signal::stereo(track.name(), left, right),
        _ => Signal::mono(track.name(), &channels[0]),
    }
}

fn lossy_warning(mix: &Track) -> Option<String> {
    let extension = mix.path().extension().unwrap_or_default();
    let is_lossy = LOSSY_EXTENSIONS.map(|lossy| extension.eq_ignore_ascii_case(lossy));
    is_lossy.contains(&true).then(|| {
        "the mix seems to be a lossy file: the coder's noise counts as unexplained, and its \
         low-pass shows as EQ"
            .to_owned()
    })
}
