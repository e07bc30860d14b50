//! Turns what is judged of a track into its trim, and into what is withheld or taken off it.
//!
//! Withholding gain is safe, so a track is raised only as far as the evidence for a performance
//! allows. Cutting is not, so it takes a sound that is known to be noise.

use super::duty::Duty;
use super::judge::{GATE_DB, Level};
use super::recent::GAP_S;
use crate::dsp::smoothing::Average;
use crate::measure::{FRAME_S, Frame, LEARNING_S};
use crate::messages::{Cue, MUSIC_LUFS, WORKING_LUFS};
use crate::status::Noise;

/// The range of the trim. More would turn a breath into a roar.
pub const TRIM_DB: [f32; 2] = [-60.0, 45.0];

/// The boost that one second of evidence allows. It grows with the cube of the time: a cough gets
/// next to nothing, and three seconds of playing get all that they need.
const BOOST_DB: f32 = 1.5;

/// A sound is believed this much sooner where something else vouches for it: the whole song, a talker's
/// being the nearest, a stroke's standing out of the kit, or the user's switching the screen off.
const HASTE: f32 = 3.0;

/// On a channel that holds noise, a sound that is over sooner was a knock.
pub const KNOCK_S: f32 = 0.8;

/// A drum's own strokes stand this far over the rest of the kit.
const STANDS_OUT_DB: f32 = 6.0;

/// Hum and hiss are lowered to this far under the working level.
const NOISE_UNDER_DB: f32 = 30.0;

/// Spill is lowered by no more than the first, since a player may start on that microphone at any
/// moment. The second is as good as a mute.
const DEEPEST_DB: [f32; 2] = [-10.0, -90.0];

/// What is judged of a track at one frame, from the past alone or from the whole song.
#[derive(Clone, Copy, Debug, Default)]
pub struct Judgement {
    pub frame: Frame,
    pub level: Level,
    /// How surely the frame is its own performance, from −1 to 1.
    pub belief: f32,
    pub is_playing: bool,
    /// How far it is playing above that level, unless it is resting.
    pub deviation_db: Option<f32>,
    /// Whether the level is that of the whole song.
    pub is_final: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Screen {
    /// The belief, and the loudness of any noise, of about the last second.
    belief: Average,
    lufs: Average,
    /// The loudness of all that it holds, playing or not.
    typical_lufs: Average,
    resting_s: f32,
    was_knock: bool,
}

impl Screen {
    /// Brings all of `cue` up to date but its ride and the band's level, which must be so already.
    pub fn step(&mut self, track: &Judgement, duty: &Duty, cue: &mut Cue) {
        let level = &track.level;
        self.belief.add(track.belief, FRAME_S, GAP_S);
        self.typical_lufs
            .add(track.frame.lufs(), FRAME_S, LEARNING_S);
        self.resting_s = if track.is_playing {
            0.0
        } else {
            self.resting_s + FRAME_S
        };
        let is_noise = track.frame.noise.is_some_and(|noise| noise != Noise::Spill);
        self.was_knock =
            level.heard_s() < KNOCK_S && self.resting_s > GAP_S && (is_noise || self.was_knock);
        cue.is_music = level.is_music() && !self.was_knock;
        (cue.level_lufs, cue.heard_s) = (level.lufs(duty), level.heard_s());
        cue.trim_db =
            f32::from(cue.is_music) * (WORKING_LUFS - cue.level_lufs).clamp(TRIM_DB[0], TRIM_DB[1]);
        cue.ride_db *= f32::from(cue.is_music);

        let boost_db = cue.trim_db + cue.ride_db + duty.level_lu.max(0.0);
        cue.screen_db = match cue.is_music {
            true => (self.allowed_db(track, duty) - boost_db).min(0.0),
            // The balance applies only to music, and what is not must not stand out for that.
            false => duty.level_lu.min(0.0),
        };
        cue.noise = self.noise(track, duty, cue);
        if let Some(noise) = cue.noise {
            if track.belief <= 0.0 || self.lufs.get().is_none() {
                self.lufs.add(track.frame.lufs(), FRAME_S, GAP_S);
            }
            let loudest_lufs = WORKING_LUFS - NOISE_UNDER_DB - f32::from(cue.is_music) * boost_db;
            let cut_db = loudest_lufs - self.lufs.value();
            cue.screen_db = cue.screen_db.min(match noise {
                Noise::Spill => cut_db.max(DEEPEST_DB[0]),
                // A wall of guitars or a wash of cymbals can measure as hiss.
                Noise::Hiss if duty.is_named => 0.0,
                Noise::Hum | Noise::Hiss => cut_db,
                Noise::Tone | Noise::Timecode | Noise::Utility => DEEPEST_DB[1],
            });
        } else {
            self.lufs = Average::default();
        }
    }

    /// The most that the evidence allows a track to be raised by.
    fn allowed_db(&self, track: &Judgement, duty: &Duty) -> f32 {
        let level = &track.level;
        // A short sound that is followed by a rest may have been a cough, or a test of the strings.
        let has_lapsed =
            !level.is_proven() && !track.is_final && !duty.is_speech && self.resting_s > GAP_S;
        let is_unstruck =
            duty.hears_kit && level.loudest_lufs() < self.typical_lufs.value() + STANDS_OUT_DB;
        let is_vouched_for = track.is_final || duty.is_speech || duty.hears_kit || !duty.screens;
        let evidence_s = level.evidence_s * if is_vouched_for { HASTE } else { 1.0 };
        f32::from(!has_lapsed && !is_unstruck) * BOOST_DB * evidence_s.powi(3)
    }

    /// What the track holds, if it is to be screened for that.
    fn noise(&self, track: &Judgement, duty: &Duty, cue: &Cue) -> Option<Noise> {
        // The sharing deals with a talker's bleed.
        let found = (track.frame.noise).filter(|noise| *noise != Noise::Spill);
        if !duty.screens {
            None
        } else if cue.is_music {
            // Noise that is well under the playing is only a rest.
            let is_loud = track.frame.lufs() > cue.level_lufs - GATE_DB;
            found.filter(|noise| *noise != Noise::Hiss && (is_loud || *noise != Noise::Hum))
        } else {
            let is_spill = track.frame.noise.is_none()
                && track.frame.spill.get() > 0.5
                && self.belief.value() < 0.0;
            // Hum, hiss and spill that are too faint to be music are left as they are.
            let is_signal =
                |noise: &Noise| !matches!(noise, Noise::Hum | Noise::Hiss | Noise::Spill);
            let counts = |noise: &Noise| is_signal(noise) || track.frame.lufs() > MUSIC_LUFS;
            let spill = is_spill.then_some(Noise::Spill);
            (found.filter(counts).or(cue.noise)).or(spill.filter(counts))
        }
    }
}
