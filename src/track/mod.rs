//! One track's half of the mixer: it measures its own audio, and steers its own strip.
//!
//! It tells the ensemble a [`TrackSummary`], and is told [`TrackTargets`]. Nothing here can see
//! another track, and a track that hears no more from the ensemble goes on with its last targets.

mod bank;
mod measure;
mod recognition;
mod report;
mod rules;
mod stages;
mod strips;
mod summary;
mod targets;

pub use bank::Bank;
pub use measure::analyser::Analyser;
pub use measure::low_spectrum::{LowSpectrum, PHASE_GROUPS, WAVE_GROUPS, dot};
pub use measure::screening::{Origin, Question};
pub use measure::timbre::{BANDS, band_hz, k_weights, normalised, overlap};
pub use measure::voicing::{BOOTHS, Sound};
pub use rules::fader::{FADER_RANGE_DB, RIDE_S};
pub use stages::Scratch;
pub use summary::{StripSummary, TrackId, TrackSummary};
pub use targets::{
    Advice, BandLevel, CUTS, CompressionTarget, Cut, EqTarget, Part, Space, Speech, TrackPlan,
    TrackTargets, WORKING_LUFS,
};

use std::ops::Range;

use crate::audio::{Channels, Input};
use crate::conditions::{Conditions, Phase};
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::role::{Placement, Role};
use crate::saved::{Stored, v1};
use crate::settings::{Gating, TrackSettings};
use crate::units::{db_to_gain, db_to_power};
use measure::capture::Capture;
use measure::input::Reading;
use measure::meter::{Listening, TrackMeter};
use measure::voicing::VoiceListener;
use measure::{Character, Features, timbre};
use rules::Context;
use rules::fader::{Fader, Riding, recent_s};
use rules::gain::Gain;
use rules::instrument::Guess;
use rules::makeup::Makeup;
use stages::deesser::DeesserRule;
use stages::output::OutputRule;
use stages::send::SendRule;
use stages::{InsertRule, InsertRules};
use strips::{LastControls, StripControls};

/// How far an adaptive gate follows the band down and up. Further down, it would open on spill.
const GATE_RANGE_DB: [f32; 2] = [-12.0, 3.0];

/// An odd number, so that both sides of a stereo track have their turn.
const ROUNDS_PER_REST_SPECTRUM: u8 = 3;

pub struct Track {
    id: TrackId,
    pub channels: Channels,
    /// The user's rules, within their ranges.
    pub settings: TrackSettings,
    /// The last word from the ensemble.
    pub targets: TrackTargets,
    meter: TrackMeter,
    capture: Capture,
    listener: VoiceListener,
    /// Hops since the last rewind.
    hops: u64,
    /// The rounds that have begun in rests, and whether this one's recording is of such a rest.
    rests: u8,
    is_hearing_rest: bool,
    features: Features,
    guess: Guess,
    fader: Fader,
    gain: Gain,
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
            fader: &$track.fader,
            makeup_db: $track.output.makeup_db,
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
            meter: TrackMeter::default(),
            capture: Capture::new(sample_rate_hz, hop_frames),
            listener: VoiceListener::new(sample_rate_hz),
            hops: 0,
            rests: 0,
            is_hearing_rest: false,
            features: Features::default(),
            guess: Guess::default(),
            fader: Fader::default(),
            gain: Gain::default(),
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
        if conditions.phase == Phase::Surveying {
            let is_bleed = self.targets.part.is_talker && !self.features.activity.is_sounding();
            self.meter.survey(is_bleed);
        }
    }

    /// Starts a round, in which a stereo track has the spectrum of `side` taken.
    pub fn begin_round(&mut self, conditions: &Conditions, side: usize) {
        let side = match self.channels {
            Channels::Mono => 0,
            Channels::Stereo => self.features.character.image.only_side().unwrap_or(side),
        };
        let is_wanted = self.features.is_learnable
            || self.has_signal() && self.meter.screening.wants_spectrum();
        self.is_hearing_rest = !is_wanted && self.is_rest_due(conditions);
        self.capture.begin(
            (is_wanted || self.is_hearing_rest).then_some(side),
            self.hops,
            self.targets.delay_frames,
        );
    }

    /// Whether to take a spectrum of the noise and spill in a rest.
    fn is_rest_due(&mut self, conditions: &Conditions) -> bool {
        let features = &self.features;
        let is_rest = features.hop_power > 0.0 && !features.activity.is_sounding();
        let learns = conditions.phase.learns() && !features.character.level.is_final();
        if !(is_rest && learns && conditions.mix.stages.tone) {
            return false;
        }
        self.rests = (self.rests + 1) % ROUNDS_PER_REST_SPECTRUM;
        self.rests == 0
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

    /// Takes this round's spectrum, if it played. The ensemble wants the low end of it.
    pub fn analyse<'a>(
        &mut self,
        phase: Phase,
        analyser: &'a mut Analyser,
        instructions: Instructions,
    ) -> Option<&'a LowSpectrum> {
        let features = &mut self.features;
        self.meter.add_round(features, self.fader.gain_db(), phase);
        let screening = &mut self.meter.screening;
        let is_wanted = || features.is_learnable || phase.learns() && screening.wants_spectrum();
        let is_rest = self.is_hearing_rest && !features.activity.is_sounding();
        let side =
            (self.capture.side).filter(|_| is_rest || is_wanted() && !self.is_hearing_rest)?;
        let (samples, last_magnitudes) = self.capture.for_analysis();
        let snapshot =
            dispatch!(instructions, simd => analyser.analyse(simd, samples, last_magnitudes));
        if is_rest {
            features.character.floor.add_resting(snapshot.band_powers);
            return None;
        }
        let is_examined = screening.wants_spectrum();
        screening.add_spectrum(&snapshot, &self.capture, || analyser.peak());
        // A steady sound far over a proven level is most likely a tone.
        let is_suspect = is_examined && features.is_proven() && !screening.is_patient;
        if features.is_learnable && !is_suspect {
            let horizon_s = phase.horizon_s(timbre::HORIZON_S);
            features.character.timbre.add(&snapshot, side, horizon_s);
            features.character.floor.add_playing(snapshot.band_powers);
        }
        analyser.low.is_fresh.then_some(&analyser.low)
    }

    /// Runs its slow rules. Call it once a round, before the ensemble's.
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
        self.take_booth(conditions);
        let (features, targets) = (&self.features, &self.targets);
        let given_ride_db = targets.plan.ride_db.or(targets.ride_db);
        let riding = Riding {
            band: &self.targets.band,
            style: &self.targets.part.style,
            speed: conditions.speed(),
            is_fixed: self.settings.level_lu.is_some() || given_ride_db.is_some(),
            most_db: match (features.may_be_noise, features.may_be_spill) {
                (true, _) => 0.0,
                (_, true) => targets.unproven_db,
                _ => f32::MAX,
            },
        };
        if phase == Phase::Concluding {
            self.fader = Fader::settled(&self.features, &riding);
        } else if phase.learns() && self.has_signal() {
            self.fader.update(&self.features, &riding);
        }
        self.fader.given_ride_db = given_ride_db.unwrap_or(0.0);
        if phase != Phase::Surveying {
            self.move_controls(conditions, phase.jumps() || !self.has_signal());
        }
    }

    /// Corrects targets that were set before it proved far louder, as late ones may have been.
    pub fn allow_for_lag(&mut self) {
        /// Longer than any lag, and more than a return's level moves in that time.
        const LAG_S: f32 = 0.5;
        const SLACK_DB: f32 = 3.0;
        let (features, targets) = (&self.features, &mut self.targets);
        if features.is_music() && features.heard_s() < LAG_S {
            let most_db = WORKING_LUFS + targets.level_lu.min(0.0) + SLACK_DB - features.usual_lufs;
            targets.gain_db = targets.gain_db.map(|db| db.min(most_db));
            targets.is_unstruck &= !features.character.level.has_risen();
        }
    }

    /// Its strip's controls, with what the sharing or ducking and feedback-safe take off.
    pub fn controls(&self) -> StripControls<'_> {
        let mut controls = self.unlowered_controls();
        if self.targets.safety_db > 0.0 || self.targets.speech.lowered_db > 0.0 {
            let scale = db_to_gain(-self.targets.safety_db - self.targets.speech.lowered_db);
            let gains = controls.last.output.matrix.as_flattened_mut();
            gains.iter_mut().for_each(|gain| *gain *= scale);
            controls.last.send.before_gain *= db_to_gain(-self.targets.safety_db);
        }
        controls
    }

    fn unlowered_controls(&self) -> StripControls<'_> {
        StripControls {
            inserts: &self.inserts.controls,
            last: self.last_controls,
        }
    }

    /// Ends a first pass: takes its level from all that was heard, and drops all that it decided.
    pub fn conclude(&mut self) {
        self.meter
            .conclude(&mut self.features, self.targets.part.style.rare);
        self.recall_decisions(&v1::Plan::default());
    }

    /// Forgets the audio just heard, and keeps what was learned.
    pub fn rewind(&mut self) {
        self.meter.rewind(&mut self.features);
        self.capture.clear();
        self.listener.forget();
        (self.hops, self.rests) = (0, 0);
    }

    /// Fills in its own part of `record`.
    pub fn remember(&self, record: &mut v1::TrackRecord) {
        record.character = self.features.character.save();
        record.plan.guess = self.guess.save();
        record.plan.fader = self.fader.save();
        record.plan.automatic_db = self.gain.automatic_db.save();
        record.plan.makeup = self.makeup.save();
        self.inserts.remember(&mut record.plan);
    }

    /// Replaces all that it knows. The controls glide from where they are.
    pub fn recall(&mut self, record: &v1::TrackRecord) {
        let character = Character::restore(&record.character);
        let has_signal = self.features.hop_peak > 0.0;
        self.features = character.into();
        self.features.has_signal |= has_signal;
        self.meter = TrackMeter::resuming(&character);
        self.capture.side = None;
        self.listener.forget();
        self.recall_decisions(&record.plan);
    }

    fn recall_decisions(&mut self, record: &v1::Plan) {
        self.guess = Guess::restore(&record.guess);
        self.fader = Fader::restore(&record.fader);
        self.gain.automatic_db = record.automatic_db.0;
        self.makeup = Makeup::restore(&record.makeup);
        self.inserts.recall(record);
    }

    fn context<'a>(&'a self, conditions: &'a Conditions) -> Context<'a> {
        context!(self, conditions)
    }

    fn listening(&self, conditions: &Conditions) -> Listening {
        let mix = &conditions.mix;
        let followed_db = match mix.gating {
            Gating::Adaptive => (self.targets.band.db).clamp(GATE_RANGE_DB[0], GATE_RANGE_DB[1]),
            Gating::Fixed => 0.0,
        };
        let (part, plan) = (&self.targets.part, &self.targets.plan);
        let mut stages = mix.stages.and(self.settings.stages);
        // A plan has seen every fall coming.
        stages.follow &= plan.ride_db.is_none();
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
            window: mix.window,
            recent_s: recent_s(conditions.speed()),
            gate_scale: db_to_power(followed_db - plan.ride_db.unwrap_or(0.0)),
            band_scale: db_to_power(self.targets.band.db),
            stages,
            is_utility: self.settings.is_utility,
            may_be_steady: part.role == Role::Effects
                || part.placement == Some(Placement::Ornament),
            has_accents: part.role == Role::Overheads,
            answer: self.targets.answer,
            is_nearest: part.is_talker.then_some(self.targets.speech.is_nearest),
            plays_rarely: self.targets.part.style.rare,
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
        let gain_db = self.gain.wanted_db(context);
        self.output.steer(context, [gain_db, makeup_db], at_once);
        if self.deesser.is_in(context) {
            self.deesser.steer(context, at_once);
        }
        self.send.steer(context, at_once);
        self.last_controls = LastControls {
            deesser: self.deesser.controls(context),
            send: self.send.controls(context),
            output: self.output.controls(context),
            plain_gain: self.output.plain_gain(),
        };
    }
}
