//! Says whether a track's sound is its own, or is what the other tracks explain.
//!
//! Spill is far quieter than what it comes from, and follows it in fine detail. A double follows its
//! lead too, so a sound must also follow tracks that are unlike it.

mod echo;

use fearless_simd::prelude::*;

use super::member::Member;
use super::scene::Scene;
use crate::preset::Group;
use crate::role::{Placement, Role};
use crate::track::{LowSpectrum, Origin, Question, WORKING_LUFS, dot, overlap};
use echo::{Echo, Powers};

/// Only a sound 9 dB under some other track can be taken for spill.
const QUIETER: f32 = 0.125;
/// While it could be, it is raised by at most this much more than the loudest track is.
const BENEFIT_OF_DOUBT_DB: f32 = 6.0;
/// How many spectra it takes to let a sound be raised, and to call it spill.
const LIKELY_AFTER: f32 = 7.0;
const SPILL_AFTER: f32 = 14.0;
/// One that is still in doubt is raised all the same, and may yet be taken back.
const HELD_UNTIL: f32 = 20.0;
/// After this many it is not asked about again.
const SURE_AFTER: f32 = 35.0;
/// A sound is its own under the first correlation, and spill over the second.
const OWN_UNDER: f32 = 0.17;
const SPILL_OVER: f32 = 0.28;
/// A sound is its own, however it correlates, if this share of it is more than a room would give.
const OWN_EXCESS: f32 = 0.25;
/// Spill follows even the tracks that are unlike it by this share of that.
const UNLIKE_SHARE: f32 = 0.3;
/// A sound that rises 6 dB over the spill, and as much against the others, is the track's own.
const ENTRY: f32 = 4.0;
/// A track that has played for less, or that is falling too, may have changed with this one.
const SETTLED_S: f32 = 10.0;
/// A sound that gives no spectra is held back for no more playing than this.
const LONGEST_DOUBT_S: f32 = 2.0;

/// What a sound is compared with.
const ALL: usize = 0;
const UNLIKE: usize = 1;
const KIT: usize = 2;

#[derive(Clone, Copy, Default)]
struct Case {
    question: Question,
    origin: Origin,
    echoes: [Echo; 3],
    /// Means of its momentary power, and of the loudest other track's.
    powers: [f32; 2],
    loudest_power: f32,
    is_quiet_now: bool,
    spectra: f32,
}

pub struct Spill {
    cases: Vec<Case>,
    /// The loudest that any track is now, and its usual loudness.
    loudest: (f32, f32),
}

impl Spill {
    pub fn new(track_count: usize) -> Self {
        Self {
            cases: vec![Case::default(); track_count],
            loudest: (0.0, WORKING_LUFS),
        }
    }

    pub fn answer(&self, track: usize) -> (Question, Origin) {
        (self.cases[track].question, self.cases[track].origin)
    }

    pub fn forget(&mut self, track: usize) {
        self.cases[track].question = Question::None;
    }

    /// The most that a track may be raised while it could be spill.
    pub fn unproven_db(&self) -> f32 {
        (WORKING_LUFS - self.loudest.1 + BENEFIT_OF_DOUBT_DB).max(0.0)
    }

    /// Takes up new questions, and hears a player enter over the spill. Call it every hop.
    pub fn listen(&mut self, scene: &Scene) {
        let playing = scene.tracks.iter().filter(|track| track.is_learnable);
        let levels = playing.map(|track| (track.momentary_power, track.usual_lufs));
        let start = (0.0f32, f32::MIN);
        self.loudest = levels.fold(start, |most, level| {
            (most.0.max(level.0), most.1.max(level.1))
        });
        for (case, track) in self.cases.iter_mut().zip(scene.tracks) {
            let (power, [usual, others]) = (track.momentary_power, case.powers);
            let is_entry = matches!(case.question, Question::NewSound(_))
                && case.origin == Origin::Spill
                && power > ENTRY * case.loudest_power
                && power * others > ENTRY * usual * self.loudest.0;
            if is_entry || case.question != track.question {
                let origin = if is_entry {
                    Origin::LikelyOwn
                } else {
                    Origin::Unknown
                };
                *case = Case {
                    question: track.question,
                    origin,
                    ..Case::default()
                };
            }
        }
    }

    /// Weighs the last round's spectra for every `turns`th track, from the `first`.
    #[inline(always)]
    pub fn examine<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        members: &[Member],
        first: usize,
        turns: usize,
    ) {
        for index in (first..members.len()).step_by(turns) {
            let case = &mut self.cases[index];
            let is_quiet_sound = matches!(case.question, Question::QuietSound(_));
            let is_open = match case.question {
                Question::None => false,
                Question::NewSound(_) => case.origin != Origin::Own,
                Question::QuietSound(_) => scene.tracks[index].is_falling,
            };
            if !is_open {
                continue;
            }
            let part = &members[index].part;
            let is_meant_to_hear_others =
                part.role == Role::Overheads || part.placement.is_some_and(Placement::is_echo);
            if is_meant_to_hear_others && !is_quiet_sound {
                case.origin = Origin::Own;
            } else if let Some(spectrum) = scene.coherence.spectrum(index) {
                case.add(simd, scene, members, index, spectrum);
                case.origin = if is_quiet_sound {
                    case.of_quiet_sound()
                } else {
                    case.of_new_sound(part.role)
                };
            } else if case.origin == Origin::Unknown
                && !is_quiet_sound
                && scene.tracks[index].heard_s > LONGEST_DOUBT_S
            {
                // A cymbal has nothing low enough to compare.
                case.origin = Origin::LikelyOwn;
            }
        }
    }
}

impl Case {
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        members: &[Member],
        index: usize,
        spectrum: &LowSpectrum,
    ) {
        let (mut own, mut sums) = (Powers::default(), [None::<Powers>; 3]);
        add_powers(simd, &mut own, spectrum);
        let (track, part) = (&scene.tracks[index], &members[index].part);
        let is_quiet_sound = matches!(self.question, Question::QuietSound(_));
        let likest = likest(scene, index);
        let mut loudest = 0.0f32;
        for (other, (member, summary)) in members.iter().zip(scene.tracks).enumerate() {
            let is_kit = member.part.group == Some(Group::Kit);
            let is_kin = member.part.source == part.source
                || is_kit && part.group == Some(Group::Kit)
                || member.ties.follows == Some(index);
            let may_have_changed_too = summary.is_falling || summary.heard_s < SETTLED_S;
            let is_left_out = other == index
                || !summary.is_music
                || is_kin && (!is_quiet_sound || may_have_changed_too);
            let Some(spectrum) = scene.coherence.spectrum(other).filter(|_| !is_left_out) else {
                continue;
            };
            loudest = loudest.max(summary.momentary_power);
            let is_like = match track.settings.role {
                Some(role) => {
                    member.part.role == role || role.is_voice() && member.part.role.is_voice()
                }
                None => likest == Some(other),
            };
            for (sum, counts) in sums.iter_mut().zip([true, !is_like, is_kit]) {
                if counts {
                    add_powers(simd, sum.get_or_insert_default(), spectrum);
                }
            }
        }
        for (echo, sum) in self.echoes.iter_mut().zip(&sums) {
            if let Some(sum) = sum {
                echo.add(simd, &own, sum, SURE_AFTER);
            }
        }
        // With nobody else playing, there is nothing to learn of a sound that is known to be spill.
        if loudest == 0.0 && self.origin == Origin::Spill {
            return;
        }
        self.is_quiet_now = track.momentary_power < QUIETER * loudest;
        self.spectra += 1.0;
        let share = self.spectra.min(SURE_AFTER).recip();
        self.powers[0] += (track.momentary_power - self.powers[0]) * share;
        self.powers[1] += (loudest - self.powers[1]) * share;
        self.loudest_power = self
            .loudest_power
            .max(track.momentary_power.min(ENTRY.sqrt() * self.powers[0]));
    }

    fn correlation(&self, with: usize) -> f32 {
        let echo = &self.echoes[with];
        // A few spectra can agree by chance.
        let has_evidence = echo.spectra >= 0.5 * self.spectra;
        let has_own_sound = with != UNLIKE && echo.excess() > OWN_EXCESS;
        echo.correlation() * f32::from(has_evidence && !has_own_sound)
    }

    fn of_new_sound(&self, role: Role) -> Origin {
        let of_kit = f32::from(role.is_voice()) * self.correlation(KIT);
        let of_band = f32::from(self.correlation(UNLIKE) > UNLIKE_SHARE * self.correlation(ALL))
            * self.correlation(ALL);
        let (correlation, is_quiet) = (
            of_kit.max(of_band),
            self.powers[0] < QUIETER * self.powers[1],
        );
        let seems_own =
            self.spectra >= LIKELY_AFTER && self.correlation(ALL).max(of_kit) < OWN_UNDER;
        match self.origin {
            Origin::Spill
                if correlation > 0.75 * OWN_UNDER
                    && self.powers[0] < ENTRY * QUIETER * self.powers[1] =>
            {
                Origin::Spill
            }
            _ if is_quiet
                && self.is_quiet_now
                && self.spectra >= SPILL_AFTER
                && correlation > SPILL_OVER =>
            {
                Origin::Spill
            }
            _ if self.spectra >= SURE_AFTER => Origin::Own,
            _ if seems_own || self.spectra >= HELD_UNTIL || !is_quiet && self.spectra >= 2.0 => {
                Origin::LikelyOwn
            }
            origin => origin,
        }
    }

    /// Raising spill by mistake is far worse than leaving a player low, so any doubt counts as spill.
    fn of_quiet_sound(&self) -> Origin {
        let correlation = self.correlation(ALL).max(self.correlation(KIT));
        match self.spectra {
            ..SPILL_AFTER => Origin::Unknown,
            _ if correlation > OWN_UNDER.midpoint(SPILL_OVER) => Origin::Spill,
            spectra if spectra >= 2.0 * SPILL_AFTER => Origin::Own,
            _ if correlation < OWN_UNDER => Origin::LikelyOwn,
            _ => Origin::Unknown,
        }
    }
}

/// The other track whose spectrum is most like a track's, if it has no role to go by.
fn likest(scene: &Scene, index: usize) -> Option<usize> {
    let own = &scene.tracks[index];
    let shares = own.settings.role.is_none().then(|| own.timbre.shares())?;
    let others = scene
        .tracks
        .iter()
        .filter(|other| other.id != own.id && other.is_learnable);
    let overlaps = others.map(|other| (other.id.0, overlap(shares, other.timbre.shares())));
    overlaps
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(other, _)| other)
}

#[inline(always)]
fn add_powers<S: Simd>(simd: S, sum: &mut Powers, spectrum: &LowSpectrum) {
    for (sum, bins) in sum.iter_mut().zip(&spectrum.wave) {
        sum.add(dot(simd, bins, bins) * spectrum.energy);
    }
}
