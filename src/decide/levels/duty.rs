//! All that the level rules need to know of a track's place in the band, and of its settings.

use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::role::{Placement, Role};
use crate::settings::Learning;

/// How long it takes to believe in a new level: of a talker, who may be another person from one
/// sentence to the next, and of a player who is likely to have been turned up or down.
const CHANGE_S: [f32; 2] = [0.7, 5.0];

/// How much of a player's dynamics the fader takes back. The rest is the performance.
const RIDDEN_SHARE: f32 = 0.35;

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
    /// Whether it is drums or percussion.
    pub is_struck: bool,
    /// Whether it belongs to a mix of talkers, who do not swell together as a band does.
    pub is_speech: bool,
    pub is_talker: bool,
    /// Whether it must be heard at its level whatever it does, as a lead must.
    pub is_kept_in_front: bool,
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
}

impl Duty {
    pub fn of(scene: &Scene, index: usize, member: &Member) -> Self {
        let (part, stages) = (&member.part, scene.stages(index));
        let settings = &scene.tracks[index].settings;
        // A room rings on and hears everyone.
        let has_say = !part.style.rare && !part.placement.is_some_and(Placement::is_echo);
        let is_ridden =
            settings.level_lu.is_none() && (has_say || member.ties.ridden_with.is_some());
        Self {
            source: member.ties.ridden_with.unwrap_or(index),
            has_say,
            plays_rarely: part.style.rare,
            hears_kit: part.style.spill,
            is_struck: part.role.is_drum() || part.role == Role::Percussion,
            is_speech: scene.style.shares,
            is_talker: part.is_talker,
            is_kept_in_front: part.is_lead || scene.mix.learning == Learning::SoundCheck,
            is_named: settings.role.is_some(),
            screens: stages.screen,
            follows: (stages.follow || part.is_talker) && !part.style.rare,
            level_lu: member.level_lu,
            ridden_share: f32::from(is_ridden) * if part.is_lead { 1.0 } else { RIDDEN_SHARE },
            ride_up_db: part.style.ride_up_db,
        }
    }

    /// The price of a new level, if one is likely now.
    pub fn change_s(&self, follows_break: bool) -> Option<f32> {
        let is_likely = self.is_kept_in_front || follows_break;
        is_likely.then_some(CHANGE_S[usize::from(!self.is_talker)])
    }
}
