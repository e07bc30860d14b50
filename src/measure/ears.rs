//! Every track's meters and features, kept together.

use super::analyser::Analyser;
use super::input::Reading;
use super::likeness::{self, Likeness};
use super::output::OutputMeter;
use super::track::{Listening, TrackMeter};
use super::{Character, Features, timbre};
use crate::audio::Channels;
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::time::{Attention, RECORDED_HOPS};

pub struct Ears {
    pub features: Vec<Features>,
    pub meters: Vec<TrackMeter>,
    pub analyser: Analyser,
    pub likeness: Likeness,
    pub output: OutputMeter,
    channels: Vec<Channels>,
}

impl Ears {
    pub fn new(sample_rate_hz: f32, hop_frames: usize, channels: &[Channels]) -> Self {
        let count = channels.len();
        Self {
            features: vec![Features::default(); count],
            meters: vec![TrackMeter::default(); count],
            analyser: Analyser::new(sample_rate_hz, RECORDED_HOPS * hop_frames, count),
            likeness: Likeness::new(count),
            output: OutputMeter::new(sample_rate_hz),
            channels: channels.to_vec(),
        }
    }

    /// Takes in one hop of one track.
    pub fn add_hop(
        &mut self,
        track: usize,
        reading: &Reading,
        listening: &Listening,
        plays_rarely: bool,
    ) {
        self.meters[track].add(&mut self.features[track], reading, listening, plays_rarely);
        if reading.faulty {
            self.analyser.arm(track, None);
        }
    }

    /// Starts a round, in which stereo tracks have the spectrum of `side` taken.
    pub fn begin_round(&mut self, side: usize) {
        for (track, features) in self.features.iter().enumerate() {
            let side = match self.channels[track] {
                Channels::Mono => 0,
                Channels::Stereo => features.character.image.only_side().unwrap_or(side),
            };
            self.analyser
                .arm(track, features.is_learnable.then_some(side));
        }
    }

    /// Takes one track's spectrum, and compares it with those of the tracks before it.
    /// `gain_db` is that of its pre-amp and fader, after which its loudness range is taken.
    pub fn analyse(
        &mut self,
        instructions: Instructions,
        track: usize,
        gain_db: f32,
        attention: Attention,
    ) {
        self.likeness.print_mut(track).discard();
        let features = &mut self.features[track];
        self.meters[track].add_round(features, gain_db, attention);
        let Some(side) = self.analyser.side(track).filter(|_| features.is_learnable) else {
            return;
        };
        let (analyser, likeness) = (&mut self.analyser, &mut self.likeness);
        let snapshot = dispatch!(instructions, simd => {
            let snapshot = analyser.analyse(simd, track, likeness.print_mut(track));
            likeness.compare(simd, track, attention.horizon_s(likeness::HORIZON_S));
            snapshot
        });
        features
            .character
            .timbre
            .add(&snapshot, side, attention.horizon_s(timbre::HORIZON_S));
    }

    /// Replaces all that is known of a track.
    pub fn assume(&mut self, track: usize, character: Character) {
        self.features[track] = Features {
            has_signal: self.features[track].hop_peak > 0.0 || character.level.heard_s() > 0.0,
            ..character.into()
        };
        self.meters[track] = TrackMeter::resuming(&character);
        self.analyser.arm(track, None);
        self.likeness.forget(track);
    }

    /// Forgets the audio just heard, and keeps what was learned.
    pub fn rewind(&mut self) {
        for (meter, features) in self.meters.iter_mut().zip(&mut self.features) {
            meter.rewind(features);
        }
        self.analyser.clear();
        self.output.clear();
    }
}
