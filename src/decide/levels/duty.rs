//! All that the level rules need to know of a track's place in the band, and of its settings.

use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::preset::Group;
use crate::role::{Placement, Prominence, Role};
use crate::settings::{Gating, Learning};

/// How long it takes to believe in a new level. The first is for a talker, who may be another person
/// from one sentence to the next, and for a part that is brief by nature. The second is for a player
/// who is likely to have been turned up or down. The third is for a sound check, and outlasts a chord
/// that dies away.
const CHANGE_S: [f32; 3] = [0.7, 5.0, 10.0];

/// How much of a player's dynamics the fader takes back. The rest is the performance.
const RIDDEN_SHARE: f32 = 0.45;

/// Whether a track can be in front.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rank {
    /// It is kept there, whatever it does.
    Lead,
    /// These may come forward while the lead rests.
    Voice,
    Instrument,
    #[default]
    Support,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Duty {
    /// The first of the tracks that it is ridden with, which may be itself.
    pub source: usize,
    /// Whether its level has a say in its source's ride, and in the band's level.
    pub has_say: bool,
    /// Whether it is judged by its loudest moments.
    pub plays_rarely: bool,
    /// Whether it is a microphone that mostly hears other drums.
    pub hears_kit: bool,
    /// Whether a faint sound with no pitch is more likely a breath, or a hand on the strings, than its playing.
    pub may_rustle: bool,
    /// Whether it belongs to a mix of talkers, who do not swell together as a band does.
    pub is_speech: bool,
    pub is_talker: bool,
    pub rank: Rank,
    /// Whether what counts as playing rises and falls with the band.
    pub follows_band: bool,
    /// Whether this is a sound check, in which knobs are turned.
    pub is_being_checked: bool,
    /// Whether a name or the user says what it is.
    pub is_named: bool,
    /// Whether noise and doubtful sounds are screened, and whether it is followed if it turns down.
    pub screens: bool,
    pub follows: bool,
    /// Where the balance puts it, from the working level.
    pub level_lu: f32,
    /// How much of its distance from the band is ridden out, and the most that this may lift it.
    pub ridden_share: f32,
    pub ride_up_db: f32,
    /// How much further than others it may jump over its usual level.
    pub accents_db: f32,
}

impl Duty {
    pub fn of(scene: &Scene, index: usize, member: &Member) -> Self {
        let (part, stages) = (&member.part, scene.stages(index));
        let settings = &scene.tracks[index].settings;
        // A room rings on and hears everyone.
        let has_say = !part.style.rare && !part.placement.is_some_and(Placement::is_echo);
        let is_ridden =
            settings.level_lu.is_none() && (has_say || member.ties.ridden_with.is_some());
        let is_free =
            part.placement.is_none() && settings.level_lu.is_none() && settings.relation.is_none();
        let rank = match part.group {
            _ if part.is_lead => Rank::Lead,
            _ if !is_free
                || !stages.link
                || settings.prominence == Some(Prominence::Background) =>
            {
                Rank::Support
            }
            Some(Group::Backing) => Rank::Voice,
            Some(Group::Harmony) => Rank::Instrument,
            _ => Rank::Support,
        };
        Self {
            source: member.ties.ridden_with.unwrap_or(index),
            has_say,
            plays_rarely: part.style.rare,
            hears_kit: part.style.spill,
            may_rustle: stages.screen
                && (part.role.is_voice() || matches!(part.role, Role::Guitar | Role::Other)),
            is_speech: scene.style.shares,
            is_talker: part.is_talker,
            rank,
            follows_band: scene.mix.gating == Gating::Adaptive,
            is_being_checked: scene.mix.learning == Learning::SoundCheck,
            is_named: settings.role.is_some(),
            screens: stages.screen,
            follows: (stages.follow || part.is_talker) && !part.style.rare,
            level_lu: member.level_lu,
            ridden_share: f32::from(is_ridden) * if part.is_lead { 1.0 } else { RIDDEN_SHARE },
            ride_up_db: part.style.ride_up_db,
            accents_db: part.style.accents_db,
        }
    }

    /// The price of a new level, if one is likely now.
    pub fn change_s(&self, follows_break: bool) -> Option<f32> {
        if self.is_talker || self.plays_rarely {
            Some(CHANGE_S[0])
        } else if self.rank == Rank::Lead || follows_break {
            Some(CHANGE_S[1])
        } else {
            self.is_being_checked.then_some(CHANGE_S[2])
        }
    }
}
