//! The way of the decisions: from the meters, through the rules, to the controls.

use super::Mixer;
use super::clock::Job;
use super::models::{Context, Models};
use crate::decide::{Decider, Scene, recent_s};
use crate::measure::track::Listening;
use crate::settings::{Gating, Learning};
use crate::time::{Attention, HOPS_PER_SECOND};
use crate::units::db_to_power;

/// How far adaptive gates follow the band down and up. Further down, they would open on spill.
const GATE_RANGE_DB: [f32; 2] = [-12.0, 3.0];

impl Mixer {
    /// Does the slow work that has fallen due.
    pub(super) fn do_due_jobs(&mut self) {
        self.models.work(self.clock.position());
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) => self.decide(|decider, scene| decider.run(rule, scene)),
                Job::Spectrum(track) => {
                    let gain_db = self.decider.tracks[track].plan.fader.gain_db();
                    self.ears
                        .analyse(self.instructions, track, gain_db, self.attention());
                }
            }
        }
    }

    /// Reads the meters, decides, and sets the controls for the next hop.
    pub(super) fn end_hop(&mut self) {
        self.adopt_settings();
        self.read_track_meters();
        let limiter_gain = self.master.take_limiter_gain();
        let output = self.ears.output.take(self.hop_frames(), limiter_gain);
        self.consult(Models::end_hop);
        self.decide(|decider, scene| decider.hop(scene, &output));
        self.has_news = false;
        if self.is_rendering {
            self.set_controls(false);
        }
        if self.clock.next_hop() {
            self.ears.begin_round(self.clock.side());
        }
    }

    fn read_track_meters(&mut self) {
        let (listening, hop_frames) = (self.listening(), self.hop_frames());
        for bank in &mut self.banks {
            let (readings, shaped_powers) = bank.end_hop(hop_frames);
            for ((track, reading), power) in bank.tracks.clone().zip(&readings).zip(shaped_powers) {
                let plays_rarely = self.decider.tracks[track].part.style.rare;
                // The room's noise is metered, but has no say in the mix.
                let is_ambient = self.settings.mix.ambient_track == Some(track);
                let attention = if is_ambient {
                    Attention::Frozen
                } else {
                    listening.attention
                };
                self.ears.add_hop(
                    track,
                    reading,
                    &Listening {
                        attention,
                        ..listening
                    },
                    plays_rarely,
                );
                self.ears.features[track].processed_power = power;
            }
        }
        if listening.attention == Attention::Survey {
            self.surveyed_hops += 1;
            if self
                .surveyed_hops
                .is_multiple_of(HOPS_PER_SECOND as u64 / 10)
            {
                self.ears.meters.iter_mut().for_each(|meter| meter.survey());
            }
        }
    }

    /// Puts every control in its place for the first sample.
    pub(super) fn start(&mut self) {
        self.adopt_settings();
        // The models need the levels that the rules give, and the gains need the models.
        self.decide(Decider::start);
        self.consult(Models::start);
        self.decide(Decider::start);
        self.set_controls(true);
        self.has_started = true;
    }

    fn set_controls(&mut self, at_once: bool) {
        self.master.set(self.decider.master, at_once);
        for bank in &mut self.banks {
            bank.set(&self.decider.strips, at_once);
        }
    }

    fn consult(&mut self, step: fn(&mut Models, &Context)) {
        let context = Context {
            settings: &self.settings.mix,
            features: &self.ears.features,
            decider: &self.decider,
            is_frozen: self.attention() == Attention::Frozen,
            is_rendering: self.is_rendering,
        };
        step(&mut self.models, &context);
    }

    /// Shows the rules the present scene.
    pub(super) fn decide(&mut self, rules: impl FnOnce(&mut Decider, &Scene)) {
        let scene = Scene {
            mix: &self.settings.mix,
            tracks: &self.settings.tracks,
            style: self.styles.get(self.settings.mix.preset),
            features: &self.ears.features,
            likeness: &self.ears.likeness,
            advice: &self.models.advice,
            sample_rate_hz: self.sample_rate_hz,
            attention: self.attention(),
            is_rendering: self.is_rendering,
            is_starting: !self.has_started,
            has_news: self.has_news,
            is_concluding: false,
        };
        rules(&mut self.decider, &scene);
    }

    pub(super) fn attention(&self) -> Attention {
        match self.settings.mix.learning {
            _ if !self.is_rendering => Attention::Survey,
            Learning::SoundCheck => Attention::SoundCheck,
            Learning::Ride => Attention::Riding,
            Learning::Freeze => Attention::Frozen,
        }
    }

    fn listening(&self) -> Listening {
        let settings = &self.settings.mix;
        let followed_db = match settings.gating {
            Gating::Adaptive => self
                .decider
                .plan
                .swing
                .db
                .clamp(GATE_RANGE_DB[0], GATE_RANGE_DB[1]),
            Gating::Fixed => 0.0,
        };
        Listening {
            attention: self.attention(),
            window: settings.window,
            recent_s: recent_s(settings.speed),
            gate_scale: db_to_power(followed_db),
        }
    }
}
