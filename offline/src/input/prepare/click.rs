//! Finding the click track: by its name or, if the name says nothing, by its sound.

use std::ops::Range;

use rayon::prelude::*;

use super::words::Name;
use crate::input::excerpts::{Excerpts, length_s};
use crate::input::{InputError, Track};

pub(super) const CLICK_WORDS: &[&str] = &[
    "clic",
    "click",
    "clicktrack",
    "clik",
    "clk",
    "klick",
    "metronom",
    "metronome",
    "metronomo",
];
/// Clicks that are music.
const PLAYED_WORDS: &[&str] = &[
    "finger", "fingers", "mouth", "rim", "stick", "sticks", "tongue",
];

/// Holds four beats at the slowest usual tempo.
const STRETCH_S: f64 = 5.0;
/// A click runs all through the song, which a programmed woodblock seldom does.
const STRETCH_PLACES: [f64; 4] = [0.3, 0.6, 0.9, 0.0];
/// The click beside a playback may have spoken cues, or stop, in so many of those.
const CUED_STRETCHES: usize = 2;
/// −50 dBFS: the noise between the ticks, or the music's crosstalk.
const FAINT: f32 = 0.003;
/// A click has a longer rest than this after every tick, so one look clears most tracks.
const GLANCE_S: f64 = 0.25;
const MIN_REST_S: f64 = 0.06;
const MAX_TICK_S: f64 = 0.08;
/// A rest is 40 dB below the ticks.
const REST_LEVEL: f32 = 0.01;
/// No player is this steady.
const MAX_WANDER_S: f64 = 0.001;
/// Below this is a kick drum, and above it a hi-hat.
const PITCHES_HZ: Range<f64> = 400.0..5_000.0;
/// With fewer tracks than this, a steady tick is more likely a test signal that was meant.
const MIN_TRACKS: usize = 3;

pub(super) fn find(tracks: &[Track]) -> Result<Vec<bool>, InputError> {
    let song_s = tracks.iter().map(length_s).fold(0.0, f64::max);
    let names = Name::read_all(tracks);
    let verdicts = tracks.par_iter().zip(&names).map(|(track, name)| {
        if name.role_without(CLICK_WORDS).is_some() || name.has_any(PLAYED_WORDS) {
            return Ok(false);
        }
        Ok(name.has_any(CLICK_WORDS)
            || (tracks.len() >= MIN_TRACKS && sounds_like_a_click(track, song_s, false)?))
    });
    verdicts.collect::<Vec<_>>().into_iter().collect()
}

/// The one of a stereo track's two sides that is a click, if only one is.
pub(super) fn side(sides: &[Track; 2]) -> Result<Option<usize>, InputError> {
    let is_click = |side: usize| sounds_like_a_click(&sides[side], length_s(&sides[side]), true);
    Ok(match (is_click(0)?, is_click(1)?) {
        (true, false) => Some(0),
        (false, true) => Some(1),
        _ => None,
    })
}

/// Less is asked of a track that `is_side` of a stereo file, since no part is played so.
fn sounds_like_a_click(track: &Track, song_s: f64, is_side: bool) -> Result<bool, InputError> {
    if song_s < 2.0 * STRETCH_S {
        return Ok(false);
    }
    let rate = f64::from(track.sample_rate_hz());
    let (mut excerpts, mut misses) = (Excerpts::open(track)?, 0);
    let is_long = |tick: &Range<usize>| tick.len() as f64 > MAX_TICK_S * rate;
    for place in STRETCH_PLACES {
        let start_s = place * (song_s - STRETCH_S);
        let glance = excerpts.mono(start_s + STRETCH_S / 2.0, GLANCE_S)?;
        let is_heard = glance.iter().any(|sample| sample.abs() > FAINT);
        let is_music = is_heard && ticks(glance, rate).iter().any(is_long);
        misses += usize::from(
            is_music || !is_metronome(excerpts.mono(start_s, STRETCH_S)?, rate, !is_side),
        );
        if misses > usize::from(is_side) * CUED_STRETCHES {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Short ticks at one steady pace, with nothing between them.
fn is_metronome(samples: &[f32], rate: f64, needs_pitch: bool) -> bool {
    let ticks = ticks(samples, rate);
    // The first and the last may be cut.
    let [_, whole @ .., _] = &ticks[..] else {
        return false;
    };
    let beats_s: Vec<f64> = ticks[1..]
        .windows(2)
        .map(|pair| (pair[1].start - pair[0].start) as f64 / rate)
        .collect();
    beats_s.len() >= 3
        && whole.iter().all(|tick| {
            tick.len() as f64 <= MAX_TICK_S * rate
                && (!needs_pitch || is_beep(&samples[tick.clone()], rate))
        })
        && beats_s
            .iter()
            .all(|beat| (beat - beats_s[0]).abs() <= MAX_WANDER_S)
}

/// Whether a sound has a pitch: most of its periods are alike, as a drum's are not.
fn is_beep(tick: &[f32], rate: f64) -> bool {
    let rises: Vec<usize> = (1..tick.len())
        .filter(|&index| tick[index - 1] < 0.0 && tick[index] >= 0.0)
        .collect();
    let mut periods: Vec<usize> = rises.windows(2).map(|pair| pair[1] - pair[0]).collect();
    periods.sort_unstable();
    let percentile = |percent: usize| periods[periods.len() * percent / 100];
    periods.len() >= 2
        && percentile(90) - percentile(10) <= (percentile(50) / 8).max(1)
        && PITCHES_HZ.contains(&(rate / percentile(50) as f64))
}

/// The sounds between rests.
fn ticks(samples: &[f32], rate: f64) -> Vec<Range<usize>> {
    let threshold = REST_LEVEL
        * samples
            .iter()
            .fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    let mut ticks: Vec<Range<usize>> = Vec::new();
    for (index, _) in samples
        .iter()
        .enumerate()
        .filter(|(_, sample)| sample.abs() > threshold)
    {
        match ticks.last_mut() {
            Some(tick) if ((index - tick.end) as f64) < MIN_REST_S * rate => tick.end = index + 1,
            _ => ticks.push(index..index + 1),
        }
    }
    ticks
}
