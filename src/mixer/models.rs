//! Runs the other two loudness models beside the engine, when they are asked for, and turns what
//! they hear into advice for the rules.

use crate::decide::{Advice, Decider};
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::hearing::live::{LiveHearing, LiveSettings, Seat};
use crate::iso226::{Iso226, Iso226Settings, Strip};
use crate::measure::Features;
use crate::memory::TrackMemory;
use crate::settings::{LoudnessModel, MixSettings};
use crate::units::{db_to_gain, gain_to_db};

/// Where the fader of a track of mean loudness sits under ISO 226: 6 dB down, as published.
const ISO226_HEADROOM: f32 = 0.5;

pub struct Models {
    pub hearing: LiveHearing,
    pub iso226: Iso226,
    /// Which of them are listening to this hop. One that is not costs nothing.
    pub runs_hearing: bool,
    pub runs_iso226: bool,
    pub advice: Vec<Advice>,
}

/// What the models may look at.
pub struct Context<'a> {
    pub settings: &'a MixSettings,
    pub features: &'a [Features],
    pub decider: &'a Decider,
    pub is_frozen: bool,
    pub is_rendering: bool,
}

impl Models {
    pub fn new(sample_rate_hz: f32, track_count: usize) -> Self {
        Self {
            hearing: LiveHearing::new(sample_rate_hz, track_count),
            iso226: Iso226::new(sample_rate_hz, track_count),
            runs_hearing: false,
            runs_iso226: false,
            advice: vec![Advice::default(); track_count],
        }
    }

    pub fn feed(&mut self, bank: usize, frames: &[Frame]) {
        if self.runs_hearing {
            self.hearing.feed(bank, frames);
        }
        if self.runs_iso226 {
            self.iso226.feed(bank, frames);
        }
    }

    pub fn work(&mut self, done: Position) {
        if self.runs_hearing {
            self.hearing
                .work(done.frame as f32 / done.hop_frames as f32);
        }
    }

    /// Gets ready for the first hop.
    pub fn start(&mut self, context: &Context) {
        (self.runs_hearing, self.runs_iso226) = (false, false);
        self.switch(context);
        self.advise(context.decider);
    }

    pub fn end_hop(&mut self, context: &Context) {
        let was_running = self.runs_hearing || self.runs_iso226;
        if self.runs_hearing {
            let advice = &self.advice;
            self.hearing
                .end_hop(&context.hearing(), |track| context.seat(track, advice));
        }
        if self.runs_iso226 {
            self.iso226
                .end_hop(&context.iso226(), |track| context.strip(track));
        }
        self.switch(context);
        if was_running || self.runs_hearing || self.runs_iso226 {
            self.advise(context.decider);
        }
    }

    pub fn remember(&self, track: usize, memory: &mut TrackMemory) {
        memory.hearing = self.hearing.remember(track);
        memory.iso226 = self.iso226.remember(track);
    }

    pub fn recall(&mut self, track: usize, memory: &TrackMemory) {
        self.hearing.recall(track, memory.hearing);
        self.iso226.recall(track, memory.iso226);
    }

    /// Starts and stops the models as the settings ask.
    fn switch(&mut self, context: &Context) {
        let settings = context.settings;
        let is_releasing =
            self.runs_hearing && self.advice.iter().any(|track| track.unmasking_db > 0.0);
        let is_wanted = settings.loudness == LoudnessModel::Hearing
            || settings.unmask_amount > 0.0
            || settings.meter_audibility;
        let wants_hearing = context.is_rendering && (is_wanted || is_releasing);
        if !std::mem::replace(&mut self.runs_hearing, wants_hearing) && wants_hearing {
            self.hearing.rewind();
        }
        let wants_iso226 = settings.loudness == LoudnessModel::Iso226;
        if !std::mem::replace(&mut self.runs_iso226, wants_iso226) && wants_iso226 {
            self.iso226.rewind();
            self.iso226
                .settle(&context.iso226(), |track| context.strip(track));
        }
    }

    fn advise(&mut self, decider: &Decider) {
        self.advice.fill(Advice::default());
        if self.runs_hearing {
            for (track, advice) in self.advice.iter_mut().enumerate() {
                let heard = self.hearing.heard(track);
                (advice.correction_db, advice.unmasking_db) = (heard.correction_db, heard.cut_db);
            }
        }
        if self.runs_iso226 {
            // The one factor that best takes faders that add up to 1 back to the tracks' levels.
            let (mut product, mut square) = (0.0, f32::MIN_POSITIVE);
            for (index, track) in decider.tracks.iter().enumerate() {
                let fader = self.iso226.balance(index).fader;
                product += fader * db_to_gain(track.level_lu);
                square += fader * fader;
            }
            for (track, advice) in self.advice.iter_mut().enumerate() {
                let balance = self.iso226.balance(track);
                advice.iso226_db = balance.input_gain_db + gain_to_db(balance.fader);
                advice.iso226_makeup_db = gain_to_db(product / square).max(0.0);
            }
        }
    }
}

impl Context<'_> {
    fn hearing(&self) -> LiveSettings {
        LiveSettings {
            full_scale_spl_db: self.settings.full_scale_spl_db,
            field: self.settings.field,
            unmask_amount: self.settings.unmask_amount,
            is_frozen: self.is_frozen,
        }
    }

    fn iso226(&self) -> Iso226Settings {
        Iso226Settings {
            listening_phons: self.settings.listening_phons,
            ambient_track: self.settings.ambient_track,
            headroom: ISO226_HEADROOM,
            is_frozen: self.is_frozen,
        }
    }

    fn seat(&self, track: usize, advice: &[Advice]) -> Seat {
        let [to_left, to_right] = self.decider.strips[track].matrix;
        let uncut = db_to_gain(advice[track].unmasking_db);
        Seat {
            gains: [0, 1]
                .map(|side| uncut * (to_left[side].powi(2) + to_right[side].powi(2)).sqrt()),
            power: self.features[track].hop_power,
            is_playing: self.features[track].is_learnable
                || (self.is_frozen && self.features[track].gate.is_sounding()),
            is_lead: self.decider.tracks[track].part.is_lead,
        }
    }

    fn strip(&self, index: usize) -> Strip {
        let track = &self.decider.tracks[index];
        Strip {
            peak: self.features[index].hop_peak,
            preamp_db: track.preamp_db,
            level_db: track.level_lu,
            is_playing: self.features[index].is_learnable,
        }
    }
}
