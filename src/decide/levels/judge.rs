//! Judges whether a track is playing, and at what level it was recorded.
//!
//! The level is a hidden state that seldom changes. Each possible level keeps a score, in seconds:
//! it gains for playing that is near it, and loses for playing that is far over it. A quieter sound
//! costs it nothing, since that may be a rest. Any level can take over the best one's score at a
//! price, which is how the recording changes. This is Viterbi's algorithm: live, the best level so
//! far is taken, and with the whole song known, the best path is traced back from the end.

use super::duty::Duty;
use crate::dsp::smoothing::{Average, fraction};
use crate::measure::{FRAME_S, Frame};
use crate::messages::{Cue, MUSIC_LUFS, PROVEN_S};
use crate::status::Noise;
use crate::units::{db_to_power, lufs_to_power, power_to_lufs};

/// The levels that are tried: from −62 LUFS to the most that a track can hold.
const LEVELS: usize = 48;
const LOWEST_LUFS: f32 = -62.0;
const LEVEL_STEP_DB: f32 = 2.0;

/// A sound speaks for a level that it is within this much of, the more the nearer it is.
const NEAR_DB: f32 = 12.0;

/// Players go this far over their usual level. Each decibel beyond costs a second for each second.
const ACCENT_DB: f32 = 7.0;

/// The relative gate of ITU-R BS.1770. What is further under the level is no part of it.
pub const GATE_DB: f32 = 10.0;

/// A sound further under a proven level is a rest, however long it lasts.
const REACH_DB: f32 = 22.0;

/// A part that plays rarely is taken as at most this far under its loudest moment.
const RARE_HEADROOM_DB: f32 = 3.0;

/// The price of a change, for the least playing that it can rest on, and when the recording is not
/// likely to have changed. A level that has lasted for less is given up for that much less.
const CHANGE_S: [f32; 2] = [0.3, 30.0];

/// How much a clear note counts as evidence of a performance, and a faint rustle.
const WEIGHTS: [f32; 2] = [2.5, 0.3];
const FAINT_LUFS: [f32; 2] = [-50.0, -40.0];

/// A level is the mean of about this much playing.
const HORIZON_S: f32 = 180.0;

/// What is known of a track's level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Level {
    /// The mean K-weighted power of the playing.
    power: Average,
    /// The power of its loudest moment.
    loudest_power: f32,
    /// How much has spoken for there being a performance at all, less what has spoken against it.
    pub evidence_s: f32,
    /// The frame from which it has held.
    pub start: u32,
}

impl Level {
    pub fn heard_s(&self) -> f32 {
        self.power.weight_s()
    }

    /// The loudness, for a track with this `duty`.
    pub fn lufs(&self, duty: &Duty) -> f32 {
        let least = f32::from(duty.plays_rarely) * self.loudest_power;
        power_to_lufs((self.power.value()).max(least * db_to_power(-RARE_HEADROOM_DB)))
    }

    pub fn loudest_lufs(&self) -> f32 {
        power_to_lufs(self.loudest_power)
    }

    pub fn is_music(&self) -> bool {
        self.evidence_s > FRAME_S && self.power.value() > lufs_to_power(MUSIC_LUFS)
    }

    pub fn is_proven(&self) -> bool {
        self.is_music() && self.heard_s() >= PROVEN_S
    }
}

/// What a frame is judged against.
#[derive(Clone, Copy, Default)]
pub struct Prior {
    /// How far the band is playing above its usual level.
    pub band_db: f32,
    /// Whether that says how loudly this track would usually play. It does not while the band's own
    /// level is being learned from the same sound.
    pub is_band_known: bool,
    /// Whether the whole band has just stopped for a while, which is when knobs are turned.
    pub follows_break: bool,
    /// The level that the track proves to have, if the whole song has been heard before.
    pub known_lufs: Option<f32>,
}

impl Prior {
    /// The same for a track whose gate may be fixed.
    pub fn for_track(self, duty: &Duty) -> Self {
        Self {
            band_db: f32::from(duty.follows_band) * self.band_db,
            ..self
        }
    }
}

#[derive(Clone)]
pub struct Judge {
    scores_s: [f32; LEVELS],
    /// For each level, the stretch since the best path to it last changed.
    levels: [Level; LEVELS],
    best: usize,
    /// Whether any best level has been proven. Rests do not wear a proof away.
    is_proven: bool,
    frames: u32,
}

impl Default for Judge {
    fn default() -> Self {
        Self {
            scores_s: [0.0; LEVELS],
            levels: [Level::default(); LEVELS],
            best: LEVELS - 1,
            is_proven: false,
            frames: 0,
        }
    }
}

impl Judge {
    /// A judge that carries on from what was decided before.
    pub fn resuming(cue: &Cue) -> Self {
        let mut judge = Self::default();
        if cue.is_music {
            let position = (cue.level_lufs - LOWEST_LUFS) / LEVEL_STEP_DB;
            let (best, power) = (position.round() as usize, lufs_to_power(cue.level_lufs));
            (judge.best, judge.is_proven) = (best.min(LEVELS - 1), cue.is_proven());
            judge.scores_s = [f32::MIN; LEVELS];
            judge.scores_s[judge.best] = 0.0;
            judge.levels[judge.best] = Level {
                power: Average::of(power, cue.heard_s),
                loudest_power: power,
                // What was given in full needs no new proof.
                evidence_s: cue.heard_s.max(f32::from(cue.screen_db == 0.0) * PROVEN_S),
                start: 0,
            };
        }
        judge
    }

    /// The best level so far.
    pub fn level(&self) -> Level {
        self.levels[self.best]
    }

    /// Takes in a frame. Returns how surely it is the track's own performance, from −1 to 1.
    pub fn add(&mut self, frame: &Frame, duty: &Duty, prior: &Prior) -> f32 {
        let best = self.level();
        self.is_proven |= best.is_proven();
        let belief = self.belief(frame, duty, prior);

        let most_s = duty.change_s(prior.follows_break).unwrap_or(CHANGE_S[1]);
        let changed_s = self.scores_s[self.best] - (CHANGE_S[0] + best.heard_s()).min(most_s);
        let lowest_change =
            match (self.is_proven || duty.plays_rarely && best.is_music()) && !duty.follows {
                true => self.best,
                false => 0,
            };
        let usual_power =
            frame.power() * db_to_power(-prior.band_db * f32::from(prior.is_band_known));
        let evidence_s = FRAME_S
            * belief
            * if belief > 0.0 {
                weight(frame, duty)
            } else {
                1.0
            };

        let states = self.scores_s.iter_mut().zip(&mut self.levels);
        for (index, (score_s, level)) in states.enumerate() {
            if changed_s > *score_s && index >= lowest_change {
                *score_s = changed_s;
                *level = Level {
                    evidence_s: f32::from(best.is_proven()) * best.evidence_s,
                    start: self.frames,
                    ..Level::default()
                };
            }
            let over_db =
                frame.lufs() - prior.band_db - (LOWEST_LUFS + index as f32 * LEVEL_STEP_DB);
            let nearness = (1.0 - over_db.abs() / NEAR_DB).max(0.0);
            let excess = (over_db - ACCENT_DB - duty.accents_db).clamp(0.0, REACH_DB);
            *score_s += FRAME_S * (belief * nearness - belief.max(0.0) * excess);
            if (-GATE_DB..NEAR_DB + duty.accents_db).contains(&over_db) {
                level.evidence_s = (level.evidence_s + evidence_s).max(0.0);
                (level.power).add(usual_power, FRAME_S * belief, HORIZON_S);
                if belief > 0.0 {
                    level.loudest_power = level.loudest_power.max(usual_power);
                }
            }
        }
        self.find_best();
        self.frames = self.frames.wrapping_add(1);
        belief
    }

    /// Nothing speaks against a proven level: noise and spill are then only its rests.
    fn belief(&self, frame: &Frame, duty: &Duty, prior: &Prior) -> f32 {
        let level = self.level();
        let own_lufs = (prior.known_lufs).or(level.is_music().then(|| level.lufs(duty)));
        let under_db = own_lufs.map_or(0.0, |lufs| lufs + prior.band_db - frame.lufs());
        let is_proven = self.is_proven || prior.known_lufs.is_some();

        // What follows the others is spill if it is far under them, or far under the track's own level.
        let spill = (frame.likeness.get() * fraction(under_db, 0.5 * GATE_DB, GATE_DB))
            .max(f32::from(!is_proven) * frame.spill.get());
        let belief = match frame.noise {
            // A neighbour's bleed says nothing of the talker.
            Some(Noise::Spill) => 0.0,
            // A wall of guitars can measure as hiss now and then.
            Some(Noise::Hiss) if duty.is_named => -0.25,
            Some(_) => -1.0,
            None if is_proven && under_db > REACH_DB => 0.0,
            None => (1.0 - 2.0 * spill) * fraction(frame.lufs() - MUSIC_LUFS, -3.0, 3.0),
        };
        belief.max(if is_proven { 0.0 } else { -1.0 })
    }

    /// Of equal levels the highest is taken, which gives the least gain.
    fn find_best(&mut self) {
        let scores_s = self.scores_s.iter().enumerate();
        let best = scores_s.max_by(|a, b| a.1.total_cmp(b.1));
        let (best, best_s) = best.map_or((0, 0.0), |(index, score_s)| (index, *score_s));
        self.best = best;
        // Only the differences count, and hours of score would swamp them.
        self.scores_s
            .iter_mut()
            .for_each(|score_s| *score_s -= best_s);
    }
}

/// How much a frame of a track's own sound says for its being a performance.
fn weight(frame: &Frame, duty: &Duty) -> f32 {
    let loudness = fraction(frame.lufs(), FAINT_LUFS[0], FAINT_LUFS[1]);
    let unpitched = 1.0 - f32::from(duty.may_rustle) * (1.0 - WEIGHTS[1]) * (1.0 - loudness);
    unpitched + (WEIGHTS[0] - unpitched) * frame.pitch.get() * f32::from(!duty.is_speech)
}
