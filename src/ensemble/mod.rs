//! The rules that need more than one track. They see summaries and give targets, and touch no audio.
//!
//! The band's level and the master gain are decided every hop. The slower rules are listed in
//! [`Rule`], and run once a round.

mod balance;
mod band_level;
mod coherence;
mod compression;
mod eq;
mod headroom;
mod masking;
mod member;
mod order;
mod pan;
mod roles;
mod safety;
mod scene;

pub use order::Rule;

use crate::conditions::{Conditions, Phase};
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::smoothing::approach;
use crate::master::{Crossfade, MasterControls, OutputReading};
use crate::saved::{Stored, v1};
use crate::status::MixStatus;
use crate::time::GLIDE_PER_HOP;
use crate::track::{
    Advice, BandLevel, LowSpectrum, Part, StripSummary, TrackId, TrackPlan, TrackSummary,
    TrackTargets,
};
use crate::units::gain_to_db;
use coherence::Coherence;
use member::Member;
use scene::Scene;

/// Two microphones on one source never agree this well. Only a copy does.
const SAME_SIGNAL: f32 = 0.995;

pub struct Ensemble {
    /// The last word from each track, and from a plan made in advance, by the tracks' IDs.
    summaries: Vec<TrackSummary>,
    pub plans: Vec<TrackPlan>,
    coherence: Coherence,
    members: Vec<Member>,
    band: BandLevel,
    field: pan::StereoField,
    headroom: headroom::Headroom,
    /// The automatic master gain and the user's output level, on their way to where they should be.
    master_db: f32,
    output_db: f32,
    has_solo: bool,
    safety: safety::Safety,
    crossfade: Crossfade,
    balance: balance::Balance,
    panner: pan::Panner,
    eq: eq::EqPlanner,
}

/// Borrows what the rules look at, and leaves free what they change.
macro_rules! scene {
    ($ensemble:ident, $conditions:ident) => {
        Scene {
            mix: &$conditions.mix,
            style: $conditions.style,
            phase: $conditions.phase,
            tracks: &$ensemble.summaries,
            plans: &$ensemble.plans,
            coherence: &$ensemble.coherence,
        }
    };
}

impl Ensemble {
    /// An ensemble for the tracks whose IDs are under `track_count`.
    pub fn new(track_count: usize) -> Self {
        Self {
            summaries: vec![TrackSummary::default(); track_count],
            plans: vec![TrackPlan::default(); track_count],
            coherence: Coherence::new(track_count),
            members: vec![Member::default(); track_count],
            band: BandLevel::default(),
            field: Default::default(),
            headroom: Default::default(),
            master_db: 0.0,
            output_db: 0.0,
            has_solo: false,
            safety: Default::default(),
            crossfade: Crossfade::default(),
            balance: balance::Balance::new(track_count),
            panner: pan::Panner::new(track_count),
            eq: eq::EqPlanner::new(track_count),
        }
    }

    #[inline]
    pub fn receive(&mut self, summary: TrackSummary) {
        self.summaries[summary.id.0] = summary;
    }

    pub fn receive_strip(&mut self, id: TrackId, strip: StripSummary) {
        self.summaries[id.0].strip = strip;
    }

    /// Takes a track's spectrum for this round. Spectra must come in the order of the IDs.
    pub fn receive_spectrum(
        &mut self,
        conditions: &Conditions,
        id: TrackId,
        spectrum: Option<&LowSpectrum>,
        instructions: Instructions,
    ) {
        self.coherence.receive(id.0, spectrum);
        if spectrum.is_some() {
            let horizon_s = conditions.phase.horizon_s(coherence::HORIZON_S);
            let in_full = conditions.style.finds_partners;
            dispatch!(instructions, simd => self.coherence.compare(simd, id.0, horizon_s, in_full));
        }
    }

    /// What a track should do now, with the other loudness models' `advice`.
    #[inline]
    pub fn targets(&self, conditions: &Conditions, id: TrackId, advice: Advice) -> TrackTargets {
        let member = &self.members[id.0];
        TrackTargets {
            id,
            part: member.part,
            level_lu: member.level_lu,
            band: self.band,
            pan: pan::position(&scene!(self, conditions), &self.members, id.0, &self.field),
            compression: member.compression,
            // Different filters would shift the phases of one source's tracks apart.
            eq: self.members[member.part.source.0].eq,
            has_solo: self.has_solo,
            master_db: self.master_db + self.output_db,
            safety_db: self.safety.cut_db,
            advice,
            plan: self.plans[id.0],
        }
    }

    /// Runs one of the slow rules.
    pub fn run(&mut self, rule: Rule, conditions: &Conditions) {
        let (scene, members) = (&scene!(self, conditions), &mut self.members[..]);
        let (compresses, equalises) = (scene.mix.preset.compresses(), scene.mix.preset.equalises());
        match rule {
            Rule::Roles => roles::update(scene, members),
            Rule::Balance => self.balance.update(scene, members),
            Rule::Panning => self.panner.update(scene, members, &mut self.field),
            Rule::Compression if compresses => compression::update(scene, members),
            Rule::Headroom => self.headroom.fit_band(scene, members),
            Rule::Masking if equalises => self.eq.survey(scene, members),
            Rule::Eq if equalises => self.eq.update_next(scene, members),
            Rule::Compression | Rule::Masking | Rule::Eq => {}
        }
    }

    /// Runs the fast rules, once a hop's summaries are in. Returns whether the master gain moved.
    pub fn hop(&mut self, conditions: &Conditions, output: &OutputReading) -> bool {
        let (phase, mix) = (conditions.phase, &conditions.mix);
        if phase.learns() {
            band_level::follow(&mut self.band, &scene!(self, conditions), &mut self.members);
            if mix.auto_master && phase.makes_sound() {
                self.headroom
                    .meet_peak(gain_to_db(output.mix_peak) - self.output_db);
            }
        }
        self.has_solo = self.summaries.iter().any(|track| track.settings.solo);
        let before_db = self.master_db + self.output_db;
        if phase != Phase::Surveying {
            let glide = if phase.jumps() { 1.0 } else { GLIDE_PER_HOP };
            let master_db = if mix.auto_master {
                self.headroom.gain_db()
            } else {
                0.0
            };
            approach(&mut self.master_db, master_db, glide);
            approach(&mut self.output_db, mix.output_db, glide);
        }
        before_db != self.master_db + self.output_db
    }

    /// The master's controls, once the strips' summaries are in. This sets [`Self::safety_db`] too.
    pub fn master(&mut self, conditions: &Conditions, output: &OutputReading) -> MasterControls {
        let (mix, at_once) = (&conditions.mix, conditions.phase.jumps());
        if at_once {
            (self.safety, self.crossfade) = Default::default();
        }
        let mut master = self.crossfade.update(mix.monitor, output, at_once);
        self.safety
            .enforce(mix.max_total_gain_db, &self.summaries, &mut master);
        master
    }

    /// The one target that must not lag: what feedback-safe takes off every track.
    pub fn safety_db(&self) -> f32 {
        self.safety.cut_db
    }

    /// A track's summary, its part, and where it should sit.
    pub fn track(&self, id: TrackId) -> (&TrackSummary, &Part, f32) {
        let member = &self.members[id.0];
        (&self.summaries[id.0], &member.part, member.level_lu)
    }

    /// An earlier track that carries the very same signal.
    pub fn duplicate_of(&self, id: TrackId) -> Option<TrackId> {
        let mut earlier = self.coherence.before(id.0);
        let copy =
            earlier.find(|(_, pair)| pair.is_known() && pair.correlation().abs() > SAME_SIGNAL);
        copy.map(|(other, _)| TrackId(other))
    }

    /// All of the mix's status that needs no meter.
    pub fn status(&self, conditions: &Conditions) -> MixStatus {
        MixStatus {
            master_db: self.master_db,
            safety_db: self.safety.cut_db,
            width: self.field.width(&conditions.mix),
            ..MixStatus::default()
        }
    }

    /// Ends a first pass, and drops all that is to be decided anew.
    pub fn conclude(&mut self) {
        (self.band, self.field) = Default::default();
        self.members.iter_mut().for_each(Member::conclude);
    }

    /// Forgets the hop just heard, and keeps what was learned.
    pub fn rewind(&mut self) {
        self.eq.rewind();
        for member in &mut self.members {
            member.deviation_db = None;
        }
    }

    pub fn remember(&self) -> v1::MixPlan {
        v1::MixPlan {
            swing: self.band.save(),
            stage: self.field.save(),
            headroom: self.headroom.save(),
        }
    }

    pub fn recall(&mut self, record: &v1::MixPlan) {
        self.band = Stored::restore(&record.swing);
        self.field = Stored::restore(&record.stage);
        self.headroom = Stored::restore(&record.headroom);
    }

    /// Fills in the ensemble's part of a track's `record`.
    pub fn remember_track(&self, id: TrackId, record: &mut v1::Plan) {
        self.members[id.0].remember(record);
    }

    pub fn recall_track(&mut self, id: TrackId, record: &v1::Plan) {
        self.members[id.0].recall(record);
        self.coherence.forget(id.0);
    }
}
