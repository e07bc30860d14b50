//! Who comes forward while the lead rests.
//!
//! A part takes the tune if it is there more than it is under the singing: it has come in, or it has
//! played up. A voice takes over the lead by singing alone. Where two parts claim it alike, they are
//! the band's riff, and nobody is featured.

use super::duty::{Duty, Rank};
use super::screen::Judgement;
use crate::dsp::smoothing::{Average, slew};
use crate::measure::{FRAME_S, LEARNING_S};
use crate::messages::{Cue, MUSIC_LUFS, PROVEN_S};
use crate::units::{lufs_to_power, power_to_lufs};

/// A featured part stands this far over its usual place, whether by its own playing or by the fader.
const FORWARD_DB: f32 = 4.0;

/// It is there by this much more than under the singing, and leads the next claim by half of that.
/// More than the second says no more.
const CLAIM_DB: [f32; 2] = [3.5, 10.0];

/// Live, a rest of the lead's is more than a breath after this long. A part is judged over as long.
const REST_S: f32 = 2.5;

/// A part comes forward, and goes back, in this time.
pub const MOVE_S: f32 = 0.8;

/// How much a track is there over some time: its power against the band's level, rests and all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Presence {
    power: Average,
    pitch: Average,
    level_lufs: f32,
}

impl Presence {
    pub fn add(&mut self, track: &Judgement, duty: &Duty, band_db: f32, horizon_s: f32) {
        let is_playing = track.is_playing && track.level.is_music();
        self.level_lufs = track.level.lufs(duty);
        let lufs = (track.frame.lufs() - band_db).min(self.level_lufs + CLAIM_DB[1]);
        self.power.add(
            f32::from(is_playing) * lufs_to_power(lufs),
            FRAME_S,
            horizon_s,
        );
        self.pitch.add(
            track.frame.pitch.get(),
            f32::from(is_playing) * FRAME_S,
            horizon_s,
        );
    }

    fn lufs(&self) -> f32 {
        power_to_lufs(self.power.value())
    }

    /// The same against its usual level.
    pub fn db(&self) -> f32 {
        self.lufs() - self.level_lufs.max(MUSIC_LUFS)
    }
}

/// Whether any lead is playing in this frame.
pub fn is_sung(tracks: &[Judgement], duties: &[Duty]) -> bool {
    let leads = |(track, duty): (&Judgement, &Duty)| {
        duty.rank == Rank::Lead && track.is_playing && track.level.is_music()
    };
    tracks.iter().zip(duties).any(leads)
}

/// The source that is featured while the lead rests, if any. `now` and `sung` are each track's presence
/// in that rest and under the singing. One that is `featured` already needs less of a claim.
pub fn choose(
    duties: &[Duty],
    now: &[Presence],
    sung: &[Presence],
    featured: Option<usize>,
) -> Option<usize> {
    if !duties.iter().any(|duty| duty.rank == Rank::Lead) {
        return None;
    }
    let favour_db = |index| f32::from(featured == Some(index)) * 0.5 * CLAIM_DB[0];
    let present = |rank| {
        let is_there =
            move |index: &usize| now[*index].db() + 2.0 * favour_db(*index) > -CLAIM_DB[0];
        let is_source =
            move |index: &usize| duties[*index].rank == rank && duties[*index].source == *index;
        (0..duties.len()).filter(is_source).filter(is_there)
    };
    let mut voices = present(Rank::Voice);
    if let Some(voice) = voices.next() {
        return voices.next().is_none().then_some(voice);
    }
    let (mut best, mut runner_up_db) = (None, f32::MIN);
    for index in present(Rank::Instrument).filter(|index| sung[*index].power.weight_s() >= PROVEN_S)
    {
        let more_db = (now[index].lufs() - sung[index].lufs()).min(CLAIM_DB[1]) + favour_db(index);
        if more_db < CLAIM_DB[0] {
            continue;
        }
        // A tune is single notes, where a riff is chords.
        let claim_db = more_db + CLAIM_DB[1] * now[index].pitch.value();
        let best_db = best.map_or(f32::MIN, |(_, db)| db);
        runner_up_db = runner_up_db.max(claim_db.min(best_db));
        best = if claim_db > best_db {
            Some((index, claim_db))
        } else {
            best
        };
    }
    best.filter(|(_, db)| *db > runner_up_db + 0.5 * CLAIM_DB[0])
        .map(|(index, _)| index)
}

/// What a featured track needs on top of its ride, given how far it is playing over the band.
pub fn lift_db(duty: &Duty, over_band_db: f32, ride_db: f32) -> f32 {
    let wanted_db = match duty.rank {
        Rank::Voice => FORWARD_DB,
        _ => FORWARD_DB - over_band_db.max(0.0),
    };
    (wanted_db - ride_db).max(0.0)
}

/// Follows who is featured, live.
pub struct Spotlight {
    now: Vec<Presence>,
    sung: Vec<Presence>,
    resting_s: f32,
    featured: Option<usize>,
}

impl Spotlight {
    pub fn new(track_count: usize) -> Self {
        Self {
            now: vec![Presence::default(); track_count],
            sung: vec![Presence::default(); track_count],
            resting_s: 0.0,
            featured: None,
        }
    }

    /// Takes in one frame of every track.
    pub fn step(&mut self, tracks: &[Judgement], duties: &[Duty], band_db: f32) {
        let is_sung = is_sung(tracks, duties);
        self.resting_s = if is_sung {
            0.0
        } else {
            self.resting_s + FRAME_S
        };
        for (index, (track, duty)) in tracks.iter().zip(duties).enumerate() {
            self.now[index].add(track, duty, band_db, REST_S);
            if is_sung {
                self.sung[index].add(track, duty, band_db, LEARNING_S);
            }
        }
        let is_resting = self.resting_s > REST_S;
        self.featured = is_resting
            .then(|| choose(duties, &self.now, &self.sung, self.featured))
            .flatten();
    }

    /// Moves a track forward or back by one frame.
    pub fn steer(&self, track: &Judgement, duty: &Duty, cue: &mut Cue) {
        let is_featured = self.featured == Some(duty.source) && cue.is_music;
        let over_band_db = track.deviation_db.map_or(0.0, |db| db - cue.band_db);
        let wanted_db = f32::from(is_featured) * lift_db(duty, over_band_db, cue.ride_db);
        slew(&mut cue.forward, f32::from(is_featured), FRAME_S / MOVE_S);
        slew(
            &mut cue.feature_db,
            wanted_db,
            FORWARD_DB * FRAME_S / MOVE_S,
        );
    }
}
