//! The fader control of Mansbridge, Finn and Reiss (2012), which the `equal` preset keeps to.
//!
//! A pre-amp brings each track to the working level in its first half minute. From there a fader keeps
//! it with the mean of all that play, so a quiet verse stays quieter than the chorus.

mod preamp;

use super::recent::recent_s;
use super::rides::{RIDE_S, TRUSTED_S};
use super::screen::TRIM_DB;
use crate::decide::log::Log;
use crate::decide::scene::Scene;
use crate::dsp::smoothing::{Average, share_per_step};
use crate::messages::{Cue, TrackSummary, WORKING_LUFS};
use crate::role::Role;
use crate::settings::LoudnessWindow;
use crate::time::HOP_S;
use crate::units::power_to_lufs;
use preamp::Preamp;

const PREAMP_RANGE_DB: f32 = 36.0;
const FADER_RANGE_DB: f32 = 24.0;
const RISE_DB_PER_S: f32 = 45.0;

/// A gain this far off is a mistake and not a ride. It is put right quickly, to within the second.
const FAR_OFF_DB: [f32; 2] = [8.0, 0.5];

/// While a level is new, the gain follows it within this share of the time it has been heard.
const SETTLING: f32 = 0.15;

/// A track that has played this much longer than a newcomer can say how loud the band is playing.
const SENIORITY_S: f32 = 8.0;

/// How long the mean takes to absorb a change of line-up. In silence it takes twice as long.
const LINE_UP_S: f32 = 5.0;

#[derive(Clone, Copy, Default)]
struct Channel {
    preamp: Preamp,
    is_learnable: bool,
    recent_lufs: f32,
    /// The gain that would bring the usual loudness to the working level, and that of pre-amp and
    /// fader together. Smoothing the sum lets the fader make up for the pre-amp.
    trim_db: f32,
    gain_db: f32,
    is_catching_up: bool,
    /// The band's level while the pre-amp learned: one who joins in a quiet verse plays quietly.
    band_when_learned_db: Average,
    /// How far the band moved while the track rested. It is taken to have followed.
    band_missed_db: f32,
    /// Its deviation in the last hop, if that had a say in the band's.
    vote_db: Option<f32>,
}

pub struct Published {
    channels: Vec<Channel>,
    /// How far the band is playing above its usual level.
    band_db: f32,
}

impl Published {
    pub fn new(track_count: usize) -> Self {
        Self {
            channels: vec![Channel::default(); track_count],
            band_db: 0.0,
        }
    }

    /// Carries on from a track's `cue`.
    pub fn resume(&mut self, index: usize, cue: &Cue) {
        self.channels[index] = Channel {
            preamp: Preamp::resuming(cue),
            trim_db: cue.trim_db,
            gain_db: cue.trim_db + cue.ride_db,
            ..Channel::default()
        };
        if cue.is_music {
            self.band_db = cue.band_db;
        }
    }

    /// Sets every pre-amp by the whole of a first pass.
    pub fn conclude(&mut self, log: &Log, cues: &mut [Cue]) {
        self.band_db = 0.0;
        for ((channel, frames), cue) in self.channels.iter_mut().zip(&log.tracks).zip(cues) {
            let preamp = Preamp::of_whole(frames).unwrap_or(channel.preamp);
            let trim_db = f32::from(preamp.is_music) * trim_db(preamp.usual_lufs());
            *channel = Channel {
                preamp,
                trim_db,
                gain_db: trim_db,
                ..Channel::default()
            };
            *cue = channel.cue(0.0);
        }
    }

    pub fn rewind(&mut self) {
        for channel in &mut self.channels {
            (channel.vote_db, channel.preamp.before_gap) = (None, None);
        }
    }

    pub fn end_hop(&mut self, scene: &Scene, cues: &mut [Cue]) {
        for (channel, track) in self.channels.iter_mut().zip(scene.tracks) {
            let learns =
                track.has_signal && !track.is_faulty && scene.mix.ambient_track != Some(track.id.0);
            if learns {
                (channel.preamp).add(track, recent_s(scene.speed()), scene.phase.keeps_learning());
            }
            channel.is_learnable =
                learns && track.activity.is_sounding() && channel.preamp.is_music;
            if channel.is_learnable {
                let exact =
                    (track.played_power).filter(|_| scene.mix.window == LoudnessWindow::Exact);
                channel.recent_lufs = power_to_lufs(exact.unwrap_or(channel.preamp.recent.value()));
            }
        }
        let before_db = self.band_db;
        let eldest_s = self.follow_band();
        for ((channel, track), cue) in self.channels.iter_mut().zip(scene.tracks).zip(cues) {
            if channel.is_learnable {
                channel.ride(scene, track, self.band_db, eldest_s);
            } else if channel.preamp.is_music {
                channel.band_missed_db += self.band_db - before_db;
            } else {
                *channel = Channel {
                    preamp: channel.preamp,
                    ..Channel::default()
                };
            }
            if track.has_signal {
                *cue = channel.cue(self.band_db);
            }
        }
    }

    /// Follows the tracks' changes at once, and their mean only slowly, so that the band's level does
    /// not jump when someone joins or leaves. Returns the most playing that any of them has had.
    fn follow_band(&mut self) -> f32 {
        let (mut votes_db, mut changes_db, mut eldest_s) =
            (Average::default(), Average::default(), 0f32);
        for channel in &mut self.channels {
            let earlier_db = channel.vote_db.take();
            if channel.is_learnable && channel.preamp.heard_s() >= TRUSTED_S {
                let vote_db = *channel.vote_db.insert(channel.deviation_db());
                votes_db.add(vote_db, 1.0, f32::MAX);
                changes_db.add(
                    vote_db - earlier_db.unwrap_or(0.0),
                    f32::from(earlier_db.is_some()),
                    f32::MAX,
                );
                eldest_s = eldest_s.max(channel.preamp.heard_s());
            }
        }
        let followed_db = self.band_db + changes_db.value();
        let settle_s = votes_db.get().map_or(2.0 * LINE_UP_S, |_| LINE_UP_S);
        let db = followed_db + (votes_db.value() - followed_db) * share_per_step(HOP_S, settle_s);
        self.band_db = flushed(db).clamp(-FADER_RANGE_DB, FADER_RANGE_DB);
        eldest_s
    }
}

impl Channel {
    /// How far the track is playing above its usual level.
    fn deviation_db(&self) -> f32 {
        let usual_lufs = self.preamp.usual_lufs() - self.band_when_learned_db.value();
        self.recent_lufs + self.band_missed_db - usual_lufs
    }

    fn ride(&mut self, scene: &Scene, track: &TrackSummary, band_db: f32, eldest_s: f32) {
        let heard_s = self.preamp.heard_s();
        if heard_s <= HOP_S || heard_s < self.band_when_learned_db.weight_s() {
            (self.band_when_learned_db, self.band_missed_db) = Default::default();
        }
        if self.preamp.is_learning() && eldest_s > heard_s + SENIORITY_S {
            self.band_when_learned_db.add(band_db, HOP_S, heard_s);
        }
        let kept = 1.0 - share_per_step(HOP_S, recent_s(scene.speed()));
        self.band_missed_db = flushed(self.band_missed_db * kept);

        self.trim_db = trim_db(self.preamp.usual_lufs() - self.band_when_learned_db.value());
        let ride_db =
            f32::from(track.settings.level_lu.is_none()) * (band_db - self.deviation_db());
        let ride_db = ride_db.clamp(-FADER_RANGE_DB, scene.style.role(Role::Other).ride_up_db);
        let error_db = (self.trim_db + ride_db).min(TRIM_DB[1]) - self.gain_db;
        self.is_catching_up = error_db.abs() > FAR_OFF_DB[usize::from(self.is_catching_up)];
        let ride_s = RIDE_S
            / if self.is_catching_up {
                10.0
            } else {
                scene.speed()
            };
        let share = share_per_step(HOP_S, ride_s.min(SETTLING * heard_s));
        self.gain_db += (error_db * share).min(RISE_DB_PER_S * HOP_S);
    }

    fn cue(&self, band_db: f32) -> Cue {
        let trim_db = (self.trim_db.min(self.gain_db + 0.5 * FADER_RANGE_DB))
            .clamp(-PREAMP_RANGE_DB, PREAMP_RANGE_DB);
        Cue {
            is_music: self.preamp.is_music,
            level_lufs: self.preamp.usual_lufs(),
            heard_s: self.preamp.heard_s(),
            trim_db,
            ride_db: self.gain_db - trim_db,
            band_db,
            ..Cue::default()
        }
    }
}

fn trim_db(usual_lufs: f32) -> f32 {
    (WORKING_LUFS - usual_lufs).clamp(TRIM_DB[0], TRIM_DB[1])
}

/// Stops a decay short of the denormals.
fn flushed(db: f32) -> f32 {
    f32::from(db.abs() > 1e-5) * db
}
