//! One track's half of the mixer: it measures its own audio, and steers its own strip.
//!
//! It tells the controller a [`TrackSummary`], and is told [`TrackTargets`]. Nothing here can see
//! another track, and a track that hears no more from the controller goes on with its last targets.

mod recognition;
mod report;
mod song;

use std::ops::Range;

use crate::audio::{Channels, Input};
use crate::conditions::{Conditions, Phase};
use crate::document::Edits;
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::smoothing::Average;
use crate::log::Logger;
use crate::measure::capture::Capture;
use crate::measure::input::Reading;
use crate::measure::instrument::Guess;
use crate::measure::meter::PRESENCE_S;
use crate::measure::meter::{Listening, TrackMeter};
use crate::measure::timbre::Snapshot;
use crate::measure::voicing::VoiceListener;
use crate::measure::{Analyser, KnownLevel, LowSpectrum};
use crate::measure::{Character, Features, timbre};
use crate::messages::{Cue, TrackId, TrackTargets};
use crate::plan::Playback;
use crate::render::Context;
use crate::render::gain::GainRule;
use crate::render::makeup::Makeup;
use crate::render::stages::deesser::DeesserRule;
use crate::render::stages::output::OutputRule;
use crate::render::stages::send::SendRule;
use crate::render::stages::{InsertRule, InsertRules};
use crate::render::strips::{LastControls, StripControls};
use crate::saved::{Stored, v2};
use crate::settings::{Gating, TrackSettings};
use crate::units::{db_to_gain, db_to_power, lufs_to_power};

/// How far an adaptive gate follows the band down and up. Further down, it would open on spill.
const GATE_RANGE_DB: [f32; 2] = [-12.0, 3.0];

/// A fainter rest is not worth a spectrum.
const FAINTEST_POWER: f32 = crate::units::power_ratio(-90.0);

/// What a track that plays a plan can learn of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Company {
    /// A controller hears them all.
    Heard,
    /// Only the plan tells of them.
    Planned,
}

pub struct Track {
    id: TrackId,
    pub channels: Channels,
    /// The user's rules, within their ranges.
    pub settings: TrackSettings,
    /// What the controller last sent.
    pub targets: TrackTargets,
    pub edits: Box<Edits>,
    pub logger: Logger,
    pub playback: Playback,
    /// Whether it is playing that plan, and if so, whether it must do without a controller.
    pub playing: Option<Company>,
    /// The user's edits in the next hop.
    edit_db: f32,
    meter: TrackMeter,
    capture: Capture,
    listener: VoiceListener,
    /// Hops since the last rewind.
    hops: u64,
    /// The latest spectrum.
    spectrum: Snapshot,
    features: Features,
    guess: Guess,
    gain: GainRule,
    makeup: Makeup,
    inserts: InsertRules,
    output: OutputRule,
    deesser: DeesserRule,
    send: SendRule,
    last_controls: LastControls,
}

/// Borrows what the rules look at, and leaves free what they change.
macro_rules! context {
    ($track:ident, $conditions:ident) => {
        Context {
            conditions: $conditions,
            settings: &$track.settings,
            features: &$track.features,
            targets: &$track.targets,

            makeup_db: $track.output.makeup_db,
            guard_db: $track.gain.gain.guard_db,
            edit_db: $track.edit_db,
            bounds: $track.playing.map(|_| $track.playback.bounds()),
        }
    };
}

impl Track {
    pub fn new(id: TrackId, channels: Channels, sample_rate_hz: f32, hop_frames: usize) -> Self {
        Self {
            id,
            channels,
            settings: TrackSettings::default(),
            targets: TrackTargets::default(),
            edits: Box::default(),
            logger: Logger::default(),
            playback: Playback::default(),
            playing: None,
            edit_db: 0.0,
            meter: TrackMeter::default(),
            capture: Capture::new(sample_rate_hz, hop_frames),
            listener: VoiceListener::new(sample_rate_hz),
            hops: 0,
            spectrum: Snapshot::default(),
            features: Features::default(),
            guess: Guess::default(),
            gain: GainRule::default(),
            makeup: Makeup::default(),
            inserts: InsertRules::default(),
            output: OutputRule::default(),
            deesser: DeesserRule::default(),
            send: SendRule::default(),
            last_controls: LastControls::default(),
        }
    }

    /// Whether its input has ever carried anything. Until then it has no work of its own.
    pub fn has_signal(&self) -> bool {
        self.features.has_signal
    }

    /// The K-weighted power of the last 400 ms of its input.
    pub fn momentary_power(&self) -> f32 {
        self.features.momentary_power
    }

    /// Takes in one hop: its `reading`, and the power that the inserts left of it.
    pub fn measure(&mut self, conditions: &Conditions, reading: &Reading, processed_power: f32) {
        if reading.peak > 0.0 || reading.faulty || self.has_signal() {
            let listening = self.listening(conditions);
            self.meter.add(&mut self.features, reading, &listening);
            self.features.processed_power = processed_power;
            self.meter.processed.push(processed_power);
            self.weigh_voice();
        }
        self.hops += 1;
        if reading.faulty {
            self.capture.side = None;
        }
    }

    /// Starts a round, in which a stereo track has the spectrum of `side` taken.
    pub fn begin_round(&mut self, conditions: &Conditions, side: usize) {
        let side = match self.channels {
            Channels::Mono => 0,
            Channels::Stereo => self.features.character.image.only_side().unwrap_or(side),
        };
        let features = &self.features;
        let is_rest_wanted = conditions.style.cleans_up && features.fast_power > FAINTEST_POWER;
        let is_wanted = conditions.phase.learns() && (features.is_learnable || is_rest_wanted);
        (self.capture).begin(
            is_wanted.then_some(side),
            self.hops,
            self.targets.delay_frames,
        );
    }

    /// Drops this round's recording, which a jump has cut up.
    pub fn skip_spectrum(&mut self) {
        self.capture.side = None;
    }

    /// Records `frames` of its `input` for this round's spectrum, `offset` frames into the window.
    pub fn record(&mut self, input: &Input, frames: Range<usize>, offset: usize) {
        self.capture.record(input, frames, offset);
    }

    /// Records `frames` of its `input`, `offset` frames into the last hop of a round.
    pub fn record_lead_in(&mut self, input: &Input, frames: Range<usize>, offset: usize) {
        if self.targets.delay_frames > 0 {
            self.capture.record_lead_in(input, frames, offset);
        }
    }

    /// Takes this round's spectrum, if one was recorded. The controller wants the low end of it.
    pub fn analyse<'a>(
        &mut self,
        phase: Phase,
        analyser: &'a mut Analyser,
        instructions: Instructions,
    ) -> Option<&'a LowSpectrum> {
        self.end_round(phase);
        let side = self.capture.side?;
        let (samples, last_magnitudes) = self.capture.for_analysis();
        let snapshot =
            dispatch!(instructions, simd => analyser.analyse(simd, samples, last_magnitudes));
        if self.meter.noise.wants_spectra() {
            (self.meter.noise).add_spectrum(&snapshot, analyser.peak(), &self.capture);
        }
        self.take_spectrum(phase, &snapshot, side);
        self.logger.add_spectrum(snapshot, side);
        analyser.low.is_fresh.then_some(&analyser.low)
    }

    fn end_round(&mut self, phase: Phase) {
        let cue = &self.targets.cue;
        (self.meter).add_round(&mut self.features, cue.trim_db + cue.ride_db, phase);
    }

    fn take_spectrum(&mut self, phase: Phase, snapshot: &Snapshot, side: usize) {
        self.spectrum = *snapshot;
        let (features, horizon_s) = (&mut self.features, phase.horizon_s(timbre::HORIZON_S));
        let character = &mut features.character;
        if features.is_learnable {
            character.timbre.add(snapshot, side, horizon_s);
            character.floor.add_playing(snapshot.band_powers);
        } else if features.level.is_music && phase.learns() && !character.is_final {
            character.floor.add_resting(snapshot.band_powers);
        }
    }

    /// Runs its slow rules. Call it once a round, before the controller's.
    pub fn learn(&mut self, conditions: &Conditions) {
        match conditions.phase {
            Phase::Concluding => self.guess = Guess::settled(&self.features),
            _ => self.guess.update(&self.features),
        }
        self.inserts.learn(&context!(self, conditions));
    }

    /// Runs its fast rules, and sets its controls for the next hop.
    pub fn steer(&mut self, conditions: &Conditions) {
        let phase = conditions.phase;
        self.features.hear_others(self.targets.others_power);
        self.take_listener(conditions);

        if phase != Phase::Surveying {
            self.move_controls(conditions, phase.jumps() || !self.has_signal());
        }
    }

    /// Takes up the controller's latest targets.
    #[inline]
    pub fn take_targets(&mut self, conditions: &Conditions, mut targets: TrackTargets) {
        if let Some(company) = self.playing {
            let is_alone = company == Company::Planned;
            (self.playback).steer(&mut targets, is_alone, conditions.mix.unmask_amount);
        }
        let phase = conditions.phase;
        let before = std::mem::replace(&mut self.targets, targets).cue;
        if targets.cue != before {
            // Over a whole recording the louder sound outweighs the other by itself, and one talker
            // after another is no reason to start again. A tom's gate needs what it has heard of the kit.
            let may_be_forgotten =
                phase != Phase::Surveying && !targets.part.is_talker && !targets.part.style.spill;
            (self.meter).take_level(
                &mut self.features,
                known_level(&targets.cue),
                may_be_forgotten,
            );
        }
    }

    /// Sets what feedback-safe takes off, which is known only once every track has been steered.
    pub fn set_safety(&mut self, cut_db: f32) {
        self.gain.gain.safety_db = 0.0 - cut_db;
    }

    /// Its strip's controls, with what the sharing or ducking and feedback-safe take off.
    pub fn controls(&self) -> StripControls<'_> {
        let mut controls = self.unlowered_controls();
        let (duck_db, safety_db) = (self.gain.gain.duck_db, self.gain.gain.safety_db);
        if duck_db + safety_db < 0.0 {
            let scale = db_to_gain(duck_db + safety_db);
            let gains = controls.last.output.matrix.as_flattened_mut();
            gains.iter_mut().for_each(|gain| *gain *= scale);
            controls.last.send.before_gain *= db_to_gain(safety_db);
        }
        controls
    }

    fn unlowered_controls(&self) -> StripControls<'_> {
        StripControls {
            inserts: &self.inserts.controls,
            last: self.last_controls,
        }
    }

    /// Ends a first pass, and drops all that it decided. A plan says how loudly the track usually plays,
    /// and for what share of the song.
    pub fn conclude(&mut self, cue: &Cue, planned: Option<(f32, f32)>) {
        let character = &mut self.features.character;
        let (usual_lufs, presence) =
            planned.unwrap_or((cue.level_lufs, character.presence.value()));
        (character.usual_lufs, character.is_final) = (usual_lufs, true);
        character.presence = Average::of(presence, PRESENCE_S);
        (self.targets.cue, self.features.level) = (*cue, known_level(cue));
        self.meter = TrackMeter::default();
        self.recall_decisions(&v2::Plan::default());
    }

    /// Forgets the audio just heard, and keeps what was learned.
    pub fn rewind(&mut self) {
        self.meter.rewind(&mut self.features);
        self.capture.clear();
        self.listener.forget();
        self.hops = 0;
    }

    /// Fills in its own part of `record`.
    pub fn remember(&self, record: &mut v2::TrackRecord) {
        record.character = self.features.character.save();
        record.plan.guess = self.guess.save();
        record.cue = self.targets.cue.save();
        if let Some(plan) = self.playback.plan().filter(|_| self.playing.is_some()) {
            // Riding would go on learning, from the steady settings.
            (record.character.is_final, record.cue) = (false, plan.record.cue);
        }
        self.gain.remember(&mut record.plan);
        record.plan.makeup = self.makeup.save();
        self.inserts.remember(&mut record.plan);
    }

    /// Replaces all that it knows. The controls glide from where they are.
    pub fn recall(&mut self, record: &v2::TrackRecord) {
        self.targets.cue = Cue::restore(&record.cue);
        let cue = &self.targets.cue;
        self.features = Features {
            character: Character::restore(&record.character),
            level: known_level(cue),
            has_signal: cue.heard_s > 0.0 || cue.noise.is_some() || self.features.hop_peak > 0.0,
            ..Features::default()
        };
        self.meter = TrackMeter::default();
        self.capture.side = None;
        self.listener.forget();
        self.recall_decisions(&record.plan);
    }

    fn recall_decisions(&mut self, record: &v2::Plan) {
        self.guess = Guess::restore(&record.guess);

        self.gain.recall(record);
        self.makeup = Makeup::restore(&record.makeup);
        self.inserts.recall(record);
    }

    fn context<'a>(&'a self, conditions: &'a Conditions) -> Context<'a> {
        context!(self, conditions)
    }

    fn listening(&self, conditions: &Conditions) -> Listening {
        let (mix, band_db) = (&conditions.mix, self.targets.cue.band_db);
        let followed_db = match mix.gating {
            Gating::Adaptive => band_db.clamp(GATE_RANGE_DB[0], GATE_RANGE_DB[1]),
            Gating::Fixed => 0.0,
        };
        let part = &self.targets.part;
        let mut stages = mix.stages.and(self.settings.stages);

        // Only the automatic sends go by its phrasing.
        stages.reverb &= conditions.style.finishes;
        stages.expand &= part.style.expander.is_some();
        // The room's noise is metered, but has no say in the mix.
        let is_ambient = mix.ambient_track == Some(self.id.0);
        Listening {
            phase: if is_ambient {
                Phase::Frozen
            } else {
                conditions.phase
            },
            gate_scale: db_to_power(followed_db),
            band_scale: db_to_power(band_db),
            stages,
            is_replay: conditions.is_replay,

            is_nearest: part.is_talker.then_some(self.targets.speech.is_nearest),
        }
    }

    fn move_controls(&mut self, conditions: &Conditions, at_once: bool) {
        let context = &context!(self, conditions);
        // The loss is that of the hop just heard, so the makeup moves in step with the inserts.
        let past_loss_db = self.inserts.loss_db(context);
        self.inserts.steer(context, at_once);
        let loss_db = if at_once {
            self.inserts.loss_db(context)
        } else {
            past_loss_db
        };
        let makeup_db = loss_db.map_or(0.0, |loss_db| {
            if context.is_learning() {
                self.makeup.check(context, loss_db);
            }
            loss_db + self.makeup.correction_db()
        });
        self.gain.steer(context, makeup_db);
        self.output.steer(context, &self.gain.gain, at_once);
        if self.deesser.is_in(context) {
            self.deesser.steer(context, at_once);
        }
        self.send.steer(context, at_once);
        self.last_controls = LastControls {
            deesser: self.deesser.controls(context),
            send: self.send.controls(context),
            output: self.output.controls(context, &self.gain.gain),
            plain_gain: self.output.plain_gain(),
        };
    }
}

fn known_level(cue: &Cue) -> KnownLevel {
    KnownLevel {
        is_music: cue.is_music,
        is_proven: cue.is_proven(),
        power: cue.level().map_or(0.0, lufs_to_power),
        heard_s: cue.heard_s,
    }
}
