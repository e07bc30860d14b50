//! Balance by ISO 226 weighting and histograms, after Perez-Gonzalez and Reiss (2009).
//!
//! It is made for a PA: it settles to a steady mix, and its faders always add up to 1.
//!
//! ```text
//! track ──► weighting ──► meter ──► gate ──► histogram ──► most probable loudness ──► fader
//! ```
//!
//! Only [`Iso226::new`] allocates.

mod faders;
mod histogram;
mod meter;
mod noise_floor;
mod weighting;

#[cfg(test)]
mod tests;

use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::frame::{Frame, PAIRS};
use crate::saved::{stored_as, v2};
use crate::units::db_to_gain;
use faders::{Fader, InputGain};
use histogram::{Histogram, Scale};
use meter::{Meter, READING_S};
use noise_floor::{Ambience, NoiseFloor};
use weighting::Weightings;

/// +40 dBFS: more than any input that the mixer admits. Stored levels are held to it.
const MOST_READING: f32 = 100.0;
const MOST_CUT_DB: f32 = 42.0;
/// After a change of contour, the old peak counts for this long, which keeps the faders steady.
const STALE_S: f32 = 0.5;

/// The user's rules, already within their ranges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iso226Settings {
    /// Picks the contour, to the nearest 10 between 20 and 90.
    pub listening_phons: f32,
    /// A track that measures the ambient noise, and is never mixed.
    pub ambient_track: Option<usize>,
    /// Where the fader of a track of mean loudness sits, from above 0 to 1.
    pub headroom: f32,
    /// Learn nothing, and leave the input gains alone.
    pub is_frozen: bool,
}

impl Default for Iso226Settings {
    fn default() -> Self {
        Self {
            listening_phons: 80.0,
            ambient_track: None,
            headroom: 0.5,
            is_frozen: false,
        }
    }
}

/// What the mixer knows of one track during one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strip {
    /// Where it lies among the pairs of the banks.
    pub slot: usize,
    /// The input's largest magnitude, as it arrived.
    pub peak: f32,
    /// The gain that the track gets besides this method's, such as the pre-amp's.
    pub preamp_db: f32,
    /// How far above the others it is meant to sit.
    pub level_db: f32,
    /// Whether its readings may count. The gate here can still refuse them.
    pub is_playing: bool,
}

/// One track's controls. Both gains apply, and change smoothly enough to be ramped over a hop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Balance {
    /// 0 dB, less 3 dB for each overload.
    pub input_gain_db: f32,
    /// An amplitude gain. The faders of all tracks that have carried sound add up to 1.
    pub fader: f32,
    /// Whether the track is too quiet for its fader's range, and so needs compression or a better
    /// microphone position.
    pub is_out_of_range: bool,
    /// The input's most probable loudness, as a weighted mean magnitude.
    pub loudness: Option<f32>,
}

/// What has been learned of one track. It holds for any sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Iso226Memory {
    input_cut_db: f32,
    loudness: f32,
    heard_s: f32,
    noise: NoiseFloor,
}

stored_as!(Iso226Memory => v2::Iso226 { input_cut_db, loudness, heard_s, noise as gate });

#[derive(Clone, Default)]
struct BalancedTrack {
    noise: NoiseFloor,
    histogram: Histogram,
    /// The histogram's peak, and how long it has been heard for.
    peak: Option<(f32, f32)>,
    input_gain: InputGain,
    fader: Fader,
    /// The most probable loudness after the gains ahead of the fader, if the track is mixed.
    mixed_loudness: Option<f32>,
    share: f32,
}

/// Balances every track of a mix, in real time.
pub struct Iso226 {
    instructions: Instructions,
    weightings: Weightings,
    contour: usize,
    meters: Vec<Meter>,
    tracks: Vec<BalancedTrack>,
    scale: Scale,
    ambience: Ambience,
}

impl Iso226 {
    pub fn new(sample_rate_hz: f32, track_count: usize) -> Self {
        let weightings = Weightings::new(sample_rate_hz);
        let contour = Weightings::index(Iso226Settings::default().listening_phons);
        let meter = Meter::new(sample_rate_hz, weightings.get(contour));
        Self {
            instructions: Instructions::best(),
            weightings,
            contour,
            meters: vec![meter; track_count.div_ceil(PAIRS)],
            tracks: vec![BalancedTrack::default(); track_count],
            scale: Scale::default(),
            ambience: Ambience::default(),
        }
    }

    /// Takes the next piece of a hop of four tracks. Every bank must be fed every piece.
    pub fn feed(&mut self, bank: usize, frames: &[Frame]) {
        dispatch!(self.instructions, simd => self.meters[bank].add(simd, frames));
    }

    /// Ends a hop. `strip` describes the track with a given index.
    pub fn end_hop(&mut self, settings: &Iso226Settings, strip: impl Fn(usize) -> Strip) {
        let ambient_track = settings
            .ambient_track
            .filter(|track| *track < self.tracks.len());
        let ambient = ambient_track.map(|track| {
            let readings = readings(&self.meters, strip(track).slot);
            readings.for_each(|reading| self.ambience.add(reading));
            self.ambience.level()
        });
        if !settings.is_frozen {
            for index in (0..self.tracks.len()).filter(|index| Some(*index) != ambient_track) {
                self.learn(index, &strip(index), ambient);
            }
        }
        self.meters.iter_mut().for_each(Meter::end_hop);
        self.choose_contour(settings.listening_phons);
        self.decide(settings, strip);
    }

    pub fn balance(&self, track: usize) -> Balance {
        let track = &self.tracks[track];
        Balance {
            input_gain_db: -track.input_gain.cut_db,
            fader: track.share,
            is_out_of_range: track.fader.is_out_of_range,
            loudness: track.peak.map(|(loudness, _)| loudness),
        }
    }

    /// Sets the faders from all that was learned, with no glide: after a first pass, or a recall.
    pub fn settle(&mut self, settings: &Iso226Settings, strip: impl Fn(usize) -> Strip) {
        self.tracks
            .iter_mut()
            .for_each(|track| track.fader = Fader::default());
        self.decide(settings, strip);
    }

    /// Drops the audio in hand and starts a new hop. What was learned stays.
    pub fn rewind(&mut self) {
        self.meters.iter_mut().for_each(Meter::clear);
    }

    pub fn remember(&self, track: usize) -> Iso226Memory {
        let track = &self.tracks[track];
        let (loudness, heard_s) = track.peak.unwrap_or_default();
        Iso226Memory {
            input_cut_db: track.input_gain.cut_db,
            loudness,
            heard_s,
            noise: track.noise,
        }
    }

    /// Takes up what was learned before. The default memory starts the track afresh.
    pub fn recall(&mut self, index: usize, memory: Iso226Memory) {
        let loudness = memory.loudness.min(MOST_READING);
        self.make_room(loudness);
        let track = &mut self.tracks[index];
        track.noise = memory.noise;
        track.input_gain.cut_db = memory.input_cut_db.min(MOST_CUT_DB);
        track.peak = (loudness > 0.0).then_some((loudness, memory.heard_s));
        track.histogram = Histogram::default();
        track.histogram.add(loudness, memory.heard_s, self.scale);
    }

    fn learn(&mut self, index: usize, strip: &Strip, ambient: Option<f32>) {
        let loudest = readings(&self.meters, strip.slot).fold(0.0, f32::max);
        self.make_room(loudest.min(MOST_READING));
        let track = &mut self.tracks[index];
        track.input_gain.add_hop(strip.peak);
        let mut has_counted = false;
        for reading in readings(&self.meters, strip.slot) {
            if track.noise.admit(reading, ambient) && strip.is_playing {
                track.histogram.add(reading, READING_S, self.scale);
                has_counted = true;
            }
        }
        if has_counted {
            // Until a track first plays, its gate cannot know noise for what it is.
            let least = if ambient.is_some() {
                0.0
            } else {
                track.noise.threshold(None)
            };
            track.peak = track.histogram.peak(least, self.scale).or(track.peak);
        }
    }

    fn make_room(&mut self, reading: f32) {
        while self.scale.is_exceeded_by(reading) {
            self.scale.halve();
            self.tracks
                .iter_mut()
                .for_each(|track| track.histogram.shift_down());
        }
    }

    /// Readings through another contour do not compare, so the histograms start again.
    fn choose_contour(&mut self, listening_phons: f32) {
        let contour = Weightings::index(listening_phons);
        if std::mem::replace(&mut self.contour, contour) == contour {
            return;
        }
        for meter in &mut self.meters {
            meter.weight_by(self.weightings.get(contour));
        }
        for track in &mut self.tracks {
            track.histogram = Histogram::default();
            if let Some((loudness, heard_s)) = track.peak {
                track
                    .histogram
                    .add(loudness, heard_s.min(STALE_S), self.scale);
            }
        }
    }

    fn decide(&mut self, settings: &Iso226Settings, strip: impl Fn(usize) -> Strip) {
        let is_mixed = |index| Some(index) != settings.ambient_track;
        let (mut sum, mut count) = (0.0, 0.0);
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let gain = db_to_gain(strip(index).preamp_db - track.input_gain.cut_db);
            track.mixed_loudness = track
                .peak
                .filter(|_| is_mixed(index))
                .map(|peak| peak.0 * gain);
            if let Some(loudness) = track.mixed_loudness {
                (sum, count) = (sum + loudness, count + 1.0);
            }
        }
        let mut total = 0.0;
        for (index, track) in self.tracks.iter_mut().enumerate() {
            match track.mixed_loudness.zip(track.peak) {
                Some((loudness, (_, heard_s))) => {
                    track
                        .fader
                        .follow(loudness, sum / count, settings.headroom, heard_s)
                }
                None => track.fader.wait(settings.headroom),
            }
            track
                .fader
                .enter(is_mixed(index) && track.noise.has_heard_sound());
            track.share = track.fader.gain() * db_to_gain(strip(index).level_db);
            total += track.share;
        }
        for track in self.tracks.iter_mut().filter(|_| total > 0.0) {
            track.share /= total;
        }
    }
}

fn readings(meters: &[Meter], slot: usize) -> impl Iterator<Item = f32> {
    meters[slot / PAIRS].readings(slot % PAIRS)
}
