//! Turns features and settings into controls. Nothing here touches audio.
//!
//! Gains are decided every hop. The slower rules are listed in [`Rule`], and run once a round.

mod balance;
mod casting;
mod compression;
mod eq;
mod fader;
mod gain;
mod guard;
mod headroom;
mod instrument;
mod makeup;
mod masking;
mod monitor;
mod motors;
mod pan;
mod plan;
mod safety;
mod scene;
mod strip;
mod style;
mod swing;

pub use fader::recent_s;
pub use gain::LIMIT_TOLERANCE_DB;
pub use plan::{MixPlan, Plan, Track};
pub use scene::{Advice, Scene};
pub use style::Styles;

use crate::controls::{MasterControls, StripControls};
use crate::dsp::smoothing::approach;
use crate::measure::output::OutputReading;
use crate::units::gain_to_db;

/// The slow rules.
#[derive(Clone, Copy)]
pub enum Rule {
    Casting,
    Balance,
    Panning,
    Compression,
    Headroom,
    EqSurvey,
    /// One track's EQ.
    Eq,
}

impl Rule {
    /// A round runs each of these once, and then [`Self::Eq`] for a few tracks.
    const ONCE: &[Self] = &[
        Self::Casting,
        Self::Balance,
        Self::Panning,
        Self::Compression,
        Self::Headroom,
        Self::EqSurvey,
    ];
    /// A round's work comes in this many steps, each small enough for any block.
    pub const STEPS: usize = Self::ONCE.len() + eq::TRACKS_PER_ROUND;

    pub fn at(step: usize) -> Self {
        Self::ONCE.get(step).copied().unwrap_or(Self::Eq)
    }
}

pub struct Decider {
    pub tracks: Vec<Track>,
    pub plan: MixPlan,
    pub strips: Vec<StripControls>,
    pub master: MasterControls,
    /// The automatic master gain and the user's output level, on their way to where they should be.
    pub master_db: f32,
    output_db: f32,
    pub safety: safety::Safety,
    crossfade: monitor::Crossfade,
    balance: balance::Balance,
    panner: pan::Panner,
    equaliser: eq::Equaliser,
}

impl Decider {
    pub fn new(track_count: usize) -> Self {
        Self {
            tracks: vec![Track::default(); track_count],
            plan: MixPlan::default(),
            strips: vec![StripControls::default(); track_count],
            master: MasterControls::default(),
            master_db: 0.0,
            output_db: 0.0,
            safety: Default::default(),
            crossfade: Default::default(),
            balance: balance::Balance::new(track_count),
            panner: pan::Panner::new(track_count),
            equaliser: eq::Equaliser::new(track_count),
        }
    }

    pub fn run(&mut self, rule: Rule, scene: &Scene) {
        let tracks = &mut self.tracks[..];
        let (uses_compression, uses_eq) =
            (scene.style.compression_lu > 0.0, scene.style.eq_db > 0.0);
        match rule {
            Rule::Casting => {
                for (track, features) in tracks.iter_mut().zip(scene.features) {
                    track.plan.guess.update(features);
                }
                casting::update(scene, tracks);
            }
            Rule::Balance => self.balance.update(scene, tracks),
            Rule::Panning => self.panner.update(scene, tracks, &mut self.plan.stage),
            Rule::Compression if uses_compression => compression::update(scene, tracks),
            Rule::Headroom => self.plan.headroom.fit_band(scene, tracks),
            Rule::EqSurvey if uses_eq => self.equaliser.survey(scene, tracks),
            Rule::Eq if uses_eq => self.equaliser.update_next(scene, tracks),
            Rule::Compression | Rule::EqSurvey | Rule::Eq => {}
        }
    }

    /// Decides one hop's gains, and sets the controls for the next.
    pub fn hop(&mut self, scene: &Scene, output: &OutputReading) {
        if !scene.is_frozen() && !scene.is_starting {
            self.ride(scene, output);
        }
        if scene.is_rendering {
            self.move_controls(scene, output);
        }
    }

    /// Sets the controls for the first hop, from what was learned before.
    pub fn start(&mut self, scene: &Scene) {
        self.safety = Default::default();
        self.crossfade = Default::default();
        self.equaliser.rewind();
        for (index, track) in self.tracks.iter_mut().enumerate() {
            track.deviation_db = None;
            track.preamp_db = gain::preamp_db(scene, index, track);
        }
        self.run(Rule::Casting, scene);
        // Twice, since a relation goes by the gain that the other track's limits allow.
        for _ in 0..2 {
            self.run(Rule::Balance, scene);
            self.move_controls(scene, &OutputReading::default());
        }
    }

    /// Makes every plan anew, from features that describe a whole recording.
    pub fn conclude(&mut self, scene: &Scene) {
        /// Enough rounds for the stereo balance to come to rest.
        const PANNING_ROUNDS: usize = 200;
        (self.plan.swing, self.plan.stage) = Default::default();
        for (track, features) in self.tracks.iter_mut().zip(scene.features) {
            track.plan = Plan {
                guess: instrument::Guess::settled(features),
                kinship: track.plan.kinship,
                company: track.plan.company.settled(),
                ..Plan::default()
            };
        }
        self.run(Rule::Casting, scene);
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let riding = riding(scene, index, &track.part, &self.plan.swing);
            track.plan.fader = fader::Fader::settled(&scene.features[index], &riding);
        }
        self.run(Rule::Balance, scene);
        (0..PANNING_ROUNDS).for_each(|_| self.run(Rule::Panning, scene));
        self.run(Rule::Compression, scene);
        self.start(scene);
        self.run(Rule::EqSurvey, scene);
        (0..self.tracks.len()).for_each(|_| self.run(Rule::Eq, scene));
        self.start(scene);
    }

    fn ride(&mut self, scene: &Scene, output: &OutputReading) {
        self.plan.swing.update(scene, &mut self.tracks);
        let in_use = self
            .tracks
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| scene.features[*index].has_signal);
        for (index, track) in in_use {
            let riding = riding(scene, index, &track.part, &self.plan.swing);
            track.plan.fader.update(&scene.features[index], &riding);
            track.preamp_db = gain::preamp_db(scene, index, track);
        }
        if scene.mix.auto_master && scene.is_rendering {
            self.plan
                .headroom
                .meet_peak(gain_to_db(output.mix_peak) - self.output_db);
        }
    }

    fn move_controls(&mut self, scene: &Scene, output: &OutputReading) {
        let glide = if scene.is_starting {
            1.0
        } else {
            motors::GLIDE
        };
        let master_db = if scene.mix.auto_master {
            self.plan.headroom.gain_db()
        } else {
            0.0
        };
        let before_db = self.master_db + self.output_db;
        approach(&mut self.master_db, master_db, glide);
        approach(&mut self.output_db, scene.mix.output_db, glide);
        let has_solo = scene.tracks.iter().any(|track| track.solo);
        // Nothing else can move the controls of an input that has never been used.
        let moves_all = scene.has_news
            || scene.is_starting
            || before_db != self.master_db + self.output_db
            || self.safety.is_at_work;
        for index in
            (0..self.tracks.len()).filter(|index| moves_all || scene.features[*index].has_signal)
        {
            let around = strip::Surroundings {
                pan: pan::position(scene, &self.tracks, index, &self.plan.stage),
                tone: self.tracks[self.tracks[index].part.source].plan.tone,
                has_solo,
            };
            strip::update(scene, index, &mut self.tracks[index], &around);
            let last_gain_db = self.master_db + self.output_db - scene.advice[index].unmasking_db;
            self.strips[index] = strip::controls(scene, index, &self.tracks[index], last_gain_db);
        }
        self.master = self
            .crossfade
            .update(scene.mix.monitor, output, scene.is_starting);
        let bound_db = scene.mix.max_total_gain_db;
        self.safety
            .enforce(bound_db, scene.features, &mut self.strips, &mut self.master);
    }
}

fn riding<'a>(
    scene: &Scene,
    index: usize,
    part: &'a casting::Part,
    swing: &'a swing::Swing,
) -> fader::Riding<'a> {
    fader::Riding {
        swing,
        style: &part.style,
        speed: scene.mix.speed,
        is_fixed: scene.tracks[index].level_lu.is_some(),
    }
}
