//! Runs the other two loudness models beside the engine, when they are asked for, and turns what
//! they hear into advice for the rules.

mod audibility;
pub mod hearing;
mod iso226;

pub use audibility::AudibilityMeter;

use std::sync::Mutex;

use crate::conditions::{Conditions, Phase};
use crate::decide::Controller;
use crate::dsp::frame::Frame;
use crate::dsp::ramp::Position;
use crate::messages::{Advice, TrackId};
use crate::saved::{Stored, v2};
use crate::settings::LoudnessModel;
use crate::status::TrackStatus;
use crate::units::{db_to_gain, gain_to_db};
use audibility::Tap;
use hearing::live::{LiveHearing, LiveSettings, MixedSource};
use hearing::role_trim_phons;
use iso226::{Iso226, Iso226Settings, Strip};

/// Where the fader of a track of mean loudness sits under ISO 226: 6 dB down, as published.
const ISO226_HEADROOM: f32 = 0.5;

pub struct Models {
    hearing: LiveHearing,
    iso226: Iso226,
    /// Takes the audio to meters on another thread, if there are any. The mutex is never locked: it
    /// only keeps the mixer `Sync`, which a ring's end is not.
    tap: Option<Mutex<Tap>>,
    /// Which of them are listening to this hop. One that is not costs nothing.
    runs_hearing: bool,
    runs_iso226: bool,
    pub advice: Vec<Advice>,
}

/// What the models may look at.
pub struct Context<'a> {
    pub conditions: &'a Conditions,
    pub controller: &'a Controller,
    /// Where each track lies among the pairs of the banks.
    pub slots: &'a [usize],
}

impl Models {
    pub fn new(sample_rate_hz: f32, track_count: usize) -> Self {
        Self {
            hearing: LiveHearing::new(sample_rate_hz, track_count),
            iso226: Iso226::new(sample_rate_hz, track_count),
            tap: None,
            runs_hearing: false,
            runs_iso226: false,
            advice: vec![Advice::default(); track_count],
        }
    }

    pub fn detach_audibility(&mut self, sample_rate_hz: f32) -> AudibilityMeter {
        let (tap, meter) = audibility::connect(sample_rate_hz, self.advice.len());
        self.tap = Some(Mutex::new(tap));
        meter
    }

    pub fn feed(&mut self, bank: usize, frames: &[Frame]) {
        if let Some(Ok(tap)) = self.tap.as_mut().map(Mutex::get_mut) {
            tap.feed(bank, frames);
        }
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

    /// Gets ready for the first hop, of the phase in `context`.
    pub fn start(&mut self, context: &Context) {
        (self.runs_hearing, self.runs_iso226) = (false, false);
        self.hearing.start(&context.hearing());
        self.switch(context);
        self.advise(context);
    }

    pub fn end_hop(&mut self, context: &Context) {
        let was_running = self.runs_hearing || self.runs_iso226;
        if self.runs_hearing {
            let advice = &self.advice;
            self.hearing
                .end_hop(&context.hearing(), |track| context.source(track, advice));
        }
        if self.runs_iso226 {
            self.iso226
                .end_hop(&context.iso226(), |track| context.strip(track));
        }
        self.switch(context);
        if was_running || self.runs_hearing || self.runs_iso226 {
            self.advise(context);
        }
    }

    /// Fills in the models' part of a track's `status`.
    pub fn describe(&self, track: usize, status: &mut TrackStatus) {
        if self.runs_hearing {
            let heard = self.hearing.heard(track);
            (status.audibility, status.masked_by) = (heard.audibility, heard.masked_by);
        }
        if self.runs_iso226 {
            let balance = self.iso226.balance(track);
            (status.fader_share, status.out_of_range) =
                (Some(balance.fader), balance.is_out_of_range);
        }
    }

    pub fn remember(&self, track: usize, record: &mut v2::TrackRecord) {
        record.hearing = self.hearing.remember(track).save();
        record.iso226 = self.iso226.remember(track).save();
    }

    pub fn recall(&mut self, track: usize, record: &v2::TrackRecord) {
        self.hearing.recall(track, Stored::restore(&record.hearing));
        self.iso226.recall(track, Stored::restore(&record.iso226));
    }

    /// Starts and stops the models as the settings ask.
    fn switch(&mut self, context: &Context) {
        let settings = &context.conditions.mix;
        let is_releasing =
            self.runs_hearing && self.advice.iter().any(|track| track.unmasking_db > 0.0);
        let is_wanted = settings.loudness == LoudnessModel::Hearing
            || settings.unmask_amount > 0.0
            || settings.meter_audibility && self.tap.is_none();
        let wants_hearing = context.conditions.phase.makes_sound() && (is_wanted || is_releasing);
        if !std::mem::replace(&mut self.runs_hearing, wants_hearing) && wants_hearing {
            self.hearing.rewind();
        }
        if let Some(Ok(tap)) = self.tap.as_mut().map(Mutex::get_mut) {
            let is_metered = settings.meter_audibility && context.conditions.phase.makes_sound();
            let source = |track| context.source(track, &self.advice);
            tap.turn(is_metered, wants_hearing, context.hearing(), source);
        }
        let wants_iso226 = settings.loudness == LoudnessModel::Iso226;
        if !std::mem::replace(&mut self.runs_iso226, wants_iso226) && wants_iso226 {
            self.iso226.rewind();
            self.iso226
                .settle(&context.iso226(), |track| context.strip(track));
        }
    }

    fn advise(&mut self, context: &Context) {
        self.advice.fill(Advice::default());
        if self.runs_hearing {
            for (track, advice) in self.advice.iter_mut().enumerate() {
                let heard = self.hearing.heard(track);
                (advice.correction_db, advice.unmasking_db) = (heard.correction_db, heard.cut_db);
                if context.conditions.style.hearing.trims_roles {
                    let (_, part, _) = context.controller.track(TrackId(track));
                    advice.role_trim_db = role_trim_phons(part.role);
                }
            }
        }
        if self.runs_iso226 {
            // The one factor that best takes faders that add up to 1 back to the tracks' levels.
            let (mut product, mut square) = (0.0, f32::MIN_POSITIVE);
            for track in 0..self.advice.len() {
                let fader = self.iso226.balance(track).fader;
                product += fader * db_to_gain(context.strip(track).level_db);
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
        hearing_settings(self.conditions)
    }

    fn iso226(&self) -> Iso226Settings {
        Iso226Settings {
            listening_phons: self.conditions.mix.listening_phons,
            ambient_track: self.conditions.mix.ambient_track,
            headroom: ISO226_HEADROOM,
            is_frozen: self.is_frozen(),
        }
    }

    fn is_frozen(&self) -> bool {
        self.conditions.phase == Phase::Frozen
    }

    fn source(&self, index: usize, advice: &[Advice]) -> MixedSource {
        let (track, part, _) = self.controller.track(TrackId(index));

        let uncut = db_to_gain(advice[index].unmasking_db - self.controller.safety_db());
        MixedSource {
            slot: self.slots[index],
            gains: side_gains(track.strip.matrix).map(|gain| uncut * gain),
            power: track.hop_power,
            is_playing: track.is_learnable || (self.is_frozen() && track.activity.is_sounding()),
            is_lead: part.is_lead,
        }
    }

    fn strip(&self, index: usize) -> Strip {
        let (track, _, level_db) = self.controller.track(TrackId(index));
        Strip {
            slot: self.slots[index],
            peak: track.hop_peak,
            preamp_db: track.trim_db,
            level_db,
            is_playing: track.is_learnable,
        }
    }
}

/// How the model of hearing listens under these `conditions`.
pub fn hearing_settings(conditions: &Conditions) -> LiveSettings {
    LiveSettings {
        full_scale_spl_db: conditions.mix.full_scale_spl_db,
        field: conditions.mix.field,
        unmask_amount: conditions.mix.unmask_amount,
        is_frozen: conditions.phase == Phase::Frozen,
    }
}

/// The amplitude gain from each side of the input to the output, for a strip with this `matrix`.
pub fn side_gains([to_left, to_right]: [[f32; 2]; 2]) -> [f32; 2] {
    [0, 1].map(|side| (to_left[side].powi(2) + to_right[side].powi(2)).sqrt())
}
