//! The rules that need more than one track. They see summaries and give targets, and touch no audio.
//!
//! The levels and the master gain are decided as each hop ends. The slower rules are listed in
//! [`Rule`], and run once a round.

mod alignment;
mod balance;

mod casting;
mod coherence;
mod compression;
mod eq;
mod headroom;
mod kit;
mod levels;
mod likeness;
mod log;
mod masking;
mod member;
mod order;

mod pan;
mod plan;
mod polarity;
mod premixed;
mod report;
mod roles;
mod safety;
mod scene;
mod song;
mod sources;
mod space;
mod speech;
mod spill;
mod tone;

pub use order::Rule;
pub use plan::Section;

use crate::conditions::{Conditions, Phase};
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::smoothing::approach;
use crate::master::{Crossfade, MasterControls, OutputReading};
use crate::measure::LowSpectrum;
use crate::messages::Cue;
use crate::messages::{Advice, Automation, StripSummary, TrackId, TrackSummary, TrackTargets};
use crate::preset::Group;
use crate::saved::{Stored, v2};
use crate::time::GLIDE_PER_HOP;
use crate::units::gain_to_db;
use coherence::Coherence;
use member::Member;
use scene::{Scene, scene};

const FEATURED_CENTRING: f32 = 0.85;

pub struct Controller {
    /// The last summary of each track, and from a plan made in advance, by the tracks' IDs.
    summaries: Vec<TrackSummary>,
    pub automation: Vec<Automation>,
    coherence: Coherence,
    members: Vec<Member>,
    levels: levels::Levels,
    field: pan::StereoField,
    headroom: headroom::Headroom,
    /// The automatic master gain and the user's output level, on their way to where they should be.
    master_db: f32,
    output_db: f32,
    has_solo: bool,
    /// The power of all the tracks in this hop, without the lows.
    total_power: f32,
    safety: safety::Safety,
    crossfade: Crossfade,
    spill: spill::Spill,
    kit: kit::Kit,
    /// Whether several drums have microphones of their own.
    has_close_drums: bool,

    balance: balance::Balance,
    panner: pan::Panner,
    eq: eq::EqPlanner,
    listeners: casting::Listeners,
    strokes: casting::StrokeWatch,
    sharing: speech::Sharing,
    tone: tone::TonePlanner,
    space: space::SpacePlanner,
    /// The loudness of the whole mix, from the working level.
    mix_lu: f32,
}

impl Controller {
    /// A controller for the tracks whose IDs are under `track_count`.
    pub fn new(track_count: usize) -> Self {
        Self {
            summaries: vec![TrackSummary::default(); track_count],
            automation: vec![Automation::default(); track_count],
            coherence: Coherence::new(track_count),
            members: vec![Member::default(); track_count],
            levels: levels::Levels::new(track_count),
            field: Default::default(),
            headroom: Default::default(),
            master_db: 0.0,
            output_db: 0.0,
            has_solo: false,
            total_power: 0.0,
            safety: Default::default(),
            crossfade: Crossfade::default(),
            spill: spill::Spill::new(track_count),
            kit: kit::Kit::new(track_count),
            has_close_drums: false,

            balance: balance::Balance::new(track_count),
            panner: pan::Panner::new(track_count),
            eq: eq::EqPlanner::new(track_count),
            listeners: Default::default(),
            strokes: casting::StrokeWatch::new(track_count),
            sharing: speech::Sharing::new(track_count),
            tone: tone::TonePlanner::new(),
            space: space::SpacePlanner::new(),
            mix_lu: 0.0,
        }
    }

    #[inline(always)]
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
        let is_playing = self.summaries[id.0].is_learnable;
        self.coherence.receive(id.0, spectrum, is_playing);
        if spectrum.is_some() && is_playing {
            let horizon_s = conditions.phase.horizon_s(coherence::HORIZON_S);
            let in_full = conditions.style.finds_partners;
            let first = self.members[id.0].part.source.0;
            dispatch!(instructions, simd => {
                self.coherence.compare(simd, id.0, horizon_s, in_full);
                self.coherence.compare_timing(simd, id.0, first, horizon_s);
            });
        }
    }

    /// What a track should do now, with the other loudness models' `advice`.
    #[inline(always)]
    pub fn targets(&self, conditions: &Conditions, id: TrackId, advice: Advice) -> TrackTargets {
        let (scene, member) = (&scene!(self, conditions), &self.members[id.0]);
        let first = &self.members[member.part.source.0];
        let follow = |source: usize| {
            let return_db = balance::return_db(scene, id.0, source);
            self.summaries[source].strip.gain_db + (1.0 - scene.mix.own_balance) * return_db
        };
        let settings = &self.summaries[id.0].settings;
        let is_free = settings.level_lu.is_none() && settings.relation.is_none();
        let is_one_source =
            member.ties.ridden_with.is_some() && member.part.group != Some(Group::Kit);
        let judged_by = if is_one_source {
            member.part.source.0
        } else {
            id.0
        };
        // A featured part comes towards the centre, unless its place is the user's or half of a picture.
        let may_move = scene.given_pan(id.0).is_none() && member.ties.other_half.is_none();

        TrackTargets {
            gain_db: member.ties.follows.filter(|_| is_free).map(follow),

            others_power: (self.total_power - self.summaries[id.0].key_power).max(0.0),
            is_clean: !spill::has_spill(member),
            delay_frames: member.ties.delay_frames,
            source_has_offset: first.ties.has_offset,
            is_unstruck: self.has_close_drums && member.part.style.spill && !member.strokes.has_own,
            is_finished: member.is_finished,
            is_in_groove: kit::is_in_groove(member),
            id,
            part: member.part,
            level_lu: member.level_lu,
            cue: self.levels.cues[id.0],
            pan: pan::position(scene, &self.members, id.0, &self.field),
            centring: f32::from(may_move) * FEATURED_CENTRING,
            likeness: self.spill.correlations(id.0),
            compression: self.members[judged_by].compression,
            // Different filters would shift the phases of one source's tracks apart.
            eq: first.eq,
            tone_db: first.tone_db,
            spread_db: self.summaries[judged_by].phrasing.spread_db(),
            space: member.space,
            speech: member.speech,
            listener: member.listener,
            mix_lu: self.mix_lu,
            has_solo: self.has_solo,
            master_db: self.master_db(),
            advice,
            automation: self.automation[id.0],
        }
    }

    /// Runs one of the slow rules.
    pub fn run(&mut self, rule: Rule, conditions: &Conditions, instructions: Instructions) {
        let (scene, members) = (&scene!(self, conditions), &mut self.members[..]);
        let (compresses, equalises) = (scene.mix.preset.compresses(), scene.mix.preset.equalises());
        match rule {
            Rule::Roles => self.tie_sources(conditions),
            Rule::Balance => {
                self.balance.update(scene, members);
                if scene.style.finishes {
                    self.mix_lu = space::mix_lu(scene, members);
                }
                self.space.update(scene, members, self.mix_lu);
            }
            Rule::Panning => self.panner.update(scene, members, &mut self.field),
            Rule::Compression if compresses => compression::update(scene, members),
            Rule::Headroom => {
                self.headroom.fit_band(scene, members);
                if scene.mix.stages.tone {
                    self.tone.survey(scene, members);
                }
            }
            Rule::Masking => {
                if equalises {
                    self.eq.survey(scene, members);
                }
                if scene.style.cleans_up && scene.phase.learns() {
                    dispatch!(instructions, simd => self.spill.survey(simd, scene));
                }
            }
            Rule::Turn(turn) => {
                if equalises {
                    self.eq.update_next(scene, members);
                }
                // Tone moves slowly, so every other turn is enough.
                if scene.mix.stages.tone && turn % 2 == 0 {
                    self.tone.update_next(scene, members);
                }
                if scene.style.cleans_up && scene.phase.learns() {
                    let turns = eq::TRACKS_PER_ROUND;
                    dispatch!(instructions, simd => self.spill.compare(simd, scene, members, turn, turns));
                }
            }
            Rule::Compression => {}
        }
    }

    fn tie_sources(&mut self, conditions: &Conditions) {
        let (scene, members) = (&scene!(self, conditions), &mut self.members[..]);
        casting::update(scene, members);
        roles::update(scene, members);
        sources::update(scene, members);
        premixed::update(scene, members);
        polarity::update(scene, members);
        let moved = alignment::measure(scene, conditions.sample_rate_hz, members);
        alignment::delay(scene, conditions.sample_rate_hz, members);
        let close = members.iter().zip(scene.tracks).filter(|(member, track)| {
            kit::is_close(member) && !member.part.style.spill && track.is_music
        });
        self.has_close_drums = close.count() > 0;
        if let Some(track) = moved {
            self.coherence.forget(track);
        }
    }

    fn decide_levels(&mut self, conditions: &Conditions, hop: i64) {
        let scene = &scene!(self, conditions);
        self.levels.end_hop(scene, &self.members, hop, |index| {
            let track = &scene.tracks[index];
            // The halves of a pair are judged by one loudness, so that their picture stays as it was recorded.
            let other = self.members[index]
                .ties
                .other_half
                .map_or(track, |other| &scene.tracks[other]);
            let mut frame = track.frame(track.momentary_power.midpoint(other.momentary_power));
            match scene.stages(index).screen {
                // The sharing tells a talker from bleed.
                _ if self.members[index].part.is_talker => {}
                true => self.spill.describe(index, &mut frame),
                false => frame.noise = None,
            }
            let is_ambient = scene.mix.ambient_track == Some(index);
            (track.has_signal && !track.is_faulty && !is_ambient).then_some(frame)
        });
    }

    /// Runs the fast rules, for the hop of this number once its summaries are in, or else with no audio
    /// passing. Returns whether the master gain moved.
    pub fn decide(
        &mut self,
        conditions: &Conditions,
        hop: Option<i64>,
        output: &OutputReading,
    ) -> bool {
        if let Some(hop) = hop {
            self.decide_levels(conditions, hop);
        }
        let (phase, mix) = (conditions.phase, &conditions.mix);
        if phase.learns() {
            let (scene, members) = (&scene!(self, conditions), &mut self.members[..]);

            if mix.stages.recognise {
                self.listeners.update(scene, members);
                self.strokes.listen(scene, members);
            }
            if conditions.style.cleans_up {
                self.kit.listen(scene, members);
            }
            if mix.auto_master && phase.makes_sound() {
                self.headroom
                    .meet_peak(gain_to_db(output.mix_peak) - self.output_db);
            }
        }
        self.has_solo = self.summaries.iter().any(|track| track.settings.solo);
        (self.sharing).update(
            &scene!(self, conditions),
            &mut self.members,
            &self.levels.cues,
            self.has_solo,
        );
        let heard = self.summaries.iter().filter(|_| !phase.jumps());
        self.total_power = heard.map(|track| track.key_power).sum();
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
        self.safety.enforce(
            mix.max_total_gain_db,
            &self.summaries,
            &self.members,
            &mut master,
        );
        master
    }

    /// The automatic master gain and the user's output level.
    pub fn master_db(&self) -> f32 {
        self.master_db + self.output_db
    }

    /// The one target that must not lag: what feedback-safe takes off every track.
    pub fn safety_db(&self) -> f32 {
        self.safety.cut_db
    }

    /// Ends a first pass: plans the levels, and drops all that is to be decided anew. Tells each track
    /// its first cue and, from the plan, its usual loudness and its presence.
    pub fn conclude(
        &mut self,
        conditions: &Conditions,
        mut tell: impl FnMut(usize, &Cue, Option<(f32, f32)>),
    ) {
        let planned = self
            .levels
            .conclude(&scene!(self, conditions), &self.members);
        for (index, planned) in planned.into_iter().enumerate() {
            tell(index, &self.levels.cues[index], planned);
        }
        self.field = Default::default();
        self.members.iter_mut().for_each(Member::conclude);
    }

    /// Forgets the hop just heard, and keeps what was learned.
    pub fn rewind(&mut self) {
        self.eq.rewind();
        self.tone.rewind();
        self.sharing.rewind();
        self.listeners.clear(&mut self.members);
        self.levels.rewind();
    }

    pub fn remember(&self) -> v2::MixPlan {
        v2::MixPlan {
            stage: self.field.save(),
            headroom: self.headroom.save(),
            ..Default::default()
        }
    }

    pub fn recall(&mut self, record: &v2::MixPlan) {
        self.field = Stored::restore(&record.stage);
        self.headroom = Stored::restore(&record.headroom);
    }

    /// Fills in the controller's part of a track's `record`.
    pub fn remember_track(&self, id: TrackId, record: &mut v2::Plan) {
        self.members[id.0].remember(record);
    }

    pub fn recall_track(&mut self, id: TrackId, cue: &v2::Cue, record: &v2::Plan) {
        self.levels.recall(id.0, Cue::restore(cue));
        self.members[id.0].recall(record);
        self.coherence.forget(id.0);
        self.spill.forget(id.0);
    }
}
