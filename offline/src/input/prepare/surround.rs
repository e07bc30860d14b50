//! Files of more than two channels that hold one picture: surround and ambisonics become stereo.
//!
//! Recorders and converters give any six channels the mask of 5.1, so a usual layout must be heard.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;
use std::sync::Arc;

use super::likeness::{self, CLEAR_PEAK, Likeness, MAX_PAIR_DELAY_S};
use super::{Preparation, ambisonics};
use crate::input::{InputError, Recording, Track};

const LFE: &str = "LFE";
/// A file with one of these in its name is what its layout says.
const LAYOUT_NAMES: &[&str] = &["5.0", "5.1", "5.1ch", "7.1", "7.1ch", "quad", "surround"];
/// The order of channels in a file that does not state one.
const USUAL_LAYOUTS: &[&str] = &[
    "L R Ls Rs",
    "L R C Ls Rs",
    "L R C LFE Ls Rs",
    "L R C LFE Lrs Rrs Lss Rss",
];
/// ITU-R BS.775 drops the effects channel, but nothing that the user gave should be lost.
const LFE_GAIN: f32 = 0.5;
/// −26 dB of each side goes to the other. The engine would take a track with one silent side for a
/// mono source, and centre it.
const FAR_SIDE: f32 = 0.05;

/// An effects channel has next to nothing in the upper band. A bass guitar has more than the lesser
/// share there, and any other instrument more than the greater.
const DEEP_HZ: Range<f64> = 20.0..250.0;
const UPPER_HZ: Range<f64> = 250.0..16_000.0;
const SURELY_LFE: f64 = 1e-4;
const MAYBE_LFE: f64 = 0.05;
/// −90 dBFS: nothing but dither.
const SILENT_POWER: f64 = 1e-9;

/// The sides of a mix may differ more than a pair of microphones do, but not as two instruments do.
const MAX_SWING_DB: f64 = 12.0;
const MAX_COLOUR_DB: f64 = 4.0;
/// A panned source has one colour on both sides, which no amplifier has with its DI.
const SAME_COLOUR_DB: f64 = 0.2;
const MIN_ENVELOPE: f64 = 0.85;

#[derive(PartialEq)]
enum Verdict {
    Surround,
    /// Nothing speaks against it, and too little for it.
    Perhaps,
    Tracks,
}

pub(super) fn decode(
    recording: &mut Recording,
    preparation: &Preparation,
) -> Result<(), InputError> {
    let tracks = std::mem::take(&mut recording.tracks);
    for channels in tracks.chunk_by(|a, b| Arc::ptr_eq(a.file(), b.file())) {
        let is_whole = channels.len() > 2 && channels.len() == channels[0].file().channels;
        let decoded = match is_whole && !channels.iter().any(|it| preparation.keeps(it)) {
            true => match ambisonics::decode(channels)? {
                Some((track, what)) => Some((vec![track], what)),
                None => fold_down(channels, &mut recording.warnings)?.map(|it| (it, "surround")),
            },
            false => None,
        };
        let Some((decoded, what)) = decoded else {
            recording.tracks.extend_from_slice(channels);
            continue;
        };
        recording.notes.push(format!(
            "{} is {what}, so it is mixed as one stereo track; name {} with --keep to leave its channels apart",
            decoded[0].name, channels[0].name
        ));
        recording.tracks.extend(decoded);
    }
    Ok(())
}

/// The bed in stereo, and then any channels that belong to no loudspeaker.
fn fold_down(
    channels: &[Track],
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Track>>, InputError> {
    let file = channels[0].file();
    let speakers = &file.tags.speakers;
    let mut labels = speakers.labels.clone();
    if labels.is_empty() {
        let layouts = USUAL_LAYOUTS
            .iter()
            .map(|it| Vec::from_iter(it.split(' ').map(str::to_owned)));
        labels = layouts
            .into_iter()
            .find(|it| it.len() == channels.len())
            .unwrap_or_default();
    }
    let fits =
        labels.len() == channels.len() || speakers.is_deliberate && labels.len() < channels.len();
    if !fits || sides(&labels).is_empty() || !channels.iter().all(Track::is_numbered_channel) {
        return Ok(None);
    }
    let verdict = judge(channels, &labels)?;
    if verdict == Verdict::Perhaps {
        warnings.push(format!(
            "{} may be surround, but its channels are mixed as separate tracks; put `surround` in its name if it is",
            file.name()
        ));
    }
    let bed = Vec::from_iter(channels.iter().zip(labels.iter().map(|label| gains(label))));
    let bed = Track::decoded(file.name(), &bed).filter(|_| verdict == Verdict::Surround);
    Ok(bed.map(|bed| [&[bed], &channels[labels.len()..]].concat()))
}

/// From a loudspeaker to the left and the right, by ITU-R BS.775.
fn gains(label: &str) -> [f32; 2] {
    match label {
        LFE => [LFE_GAIN; 2],
        "L" | "Lc" => [1.0, FAR_SIDE],
        "R" | "Rc" => [FAR_SIDE, 1.0],
        _ if label.starts_with('L') => [FRAC_1_SQRT_2, FRAC_1_SQRT_2 * FAR_SIDE],
        _ if label.starts_with('R') => [FRAC_1_SQRT_2 * FAR_SIDE, FRAC_1_SQRT_2],
        _ => [FRAC_1_SQRT_2; 2],
    }
}

/// The channels of each left speaker and its right.
fn sides(labels: &[String]) -> Vec<(usize, usize)> {
    let with_right = |left: usize| {
        let place = labels[left].strip_prefix('L')?;
        // A second bed repeats the labels of the first.
        let after =
            (labels[left..].iter()).position(|label| label.strip_prefix('R') == Some(place))?;
        Some((left, left + after))
    };
    (0..labels.len()).filter_map(with_right).collect()
}

fn judge(channels: &[Track], labels: &[String]) -> Result<Verdict, InputError> {
    let file = channels[0].file();
    let name = file
        .name()
        .to_lowercase()
        .replace("5_1", "5.1")
        .replace("7_1", "7.1");
    let mut words = name.split(|character: char| !character.is_alphanumeric() && character != '.');
    let is_named = words.any(|word| LAYOUT_NAMES.contains(&word));
    if file.tags.speakers.is_deliberate || is_named {
        return Ok(Verdict::Surround);
    }
    let is_stated = !file.tags.speakers.labels.is_empty();
    let lfe = labels.iter().position(|label| label == LFE);
    match lfe.map(|lfe| upper_share(&channels[lfe])).transpose()? {
        Some(Some(share)) if share < SURELY_LFE => return Ok(Verdict::Surround),
        Some(Some(share)) if share > MAYBE_LFE => return Ok(Verdict::Tracks),
        // Recorders write their tracks without loss.
        Some(_) if file.is_lossy() => return Ok(Verdict::Surround),
        None if !is_stated => return Ok(Verdict::Tracks),
        _ => {}
    }
    let (mut is_heard, mut are_alike) = (false, true);
    for (left, right) in sides(labels) {
        if let Some(both) = Likeness::of(&channels[left], &channels[right])? {
            is_heard = true;
            are_alike &= are_sides_of_a_mix(&both) || lfe.is_some() && share_a_panned_source(&both);
        }
    }
    Ok(match is_heard && are_alike {
        true => Verdict::Surround,
        false if is_heard && lfe.is_some() => Verdict::Perhaps,
        false => Verdict::Tracks,
    })
}

/// The share of a track's power that is above the deep bass, unless it is silent.
fn upper_share(track: &Track) -> Result<Option<f64>, InputError> {
    let spectra = likeness::spectra(track, &likeness::moments([track]))?;
    let [deep, upper] = [DEEP_HZ, UPPER_HZ].map(|band| spectra.powers(band).iter().sum::<f64>());
    let is_silent = deep + upper < SILENT_POWER * spectra.excerpts.len() as f64;
    Ok((!is_silent).then(|| upper / (deep + upper)))
}

/// Only a pan puts one sound on both sides with no delay, whatever else each holds.
fn share_a_panned_source(both: &Likeness) -> bool {
    both.peak.height > CLEAR_PEAK
        && both.peak.delay_s == 0.0
        && both.swing_db < MAX_SWING_DB
        && !both.is_one_signal()
}

fn are_sides_of_a_mix(both: &Likeness) -> bool {
    // Sound that both share, but with a delay, is spill between microphones.
    let belong_together = if both.peak.height.abs() > CLEAR_PEAK {
        both.peak.delay_s.abs() < MAX_PAIR_DELAY_S
    } else {
        both.envelope > MIN_ENVELOPE
    };
    let max_colour_db = if both.is_one_signal() {
        SAME_COLOUR_DB
    } else {
        MAX_COLOUR_DB
    };
    belong_together && both.swing_db < MAX_SWING_DB && both.colour_db < max_colour_db
}
