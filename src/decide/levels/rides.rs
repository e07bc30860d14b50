//! The band's level, and the rides that keep each source with it.

use super::duty::Duty;
use super::judge::Prior;
use super::screen::Judgement;
use crate::dsp::smoothing::share_per_step;
use crate::measure::FRAME_S;
use crate::messages::PROVEN_S;

/// The faders' time constant at the usual speed. A faster one is heard as a compressor.
pub const RIDE_S: f32 = 1.0;

/// The deepest ride. A player who is louder still is meant to be heard.
const DEEPEST_DB: f32 = -4.0;

/// How far the band's level is followed, down and up.
const BAND_DB: [f32; 2] = [-20.0, 6.0];

/// A level that rests on less playing says nothing about its source, or about the band.
pub const TRUSTED_S: f32 = 1.0;

/// When nobody has played for this long, a song has ended. That counts for as long into the next.
const BREAK_S: f32 = 2.0;

/// Sums over the tracks of one source that are taking part.
#[derive(Clone, Copy, Default)]
struct Source {
    count: f32,
    deviation_db: f32,
    ride_up_db: f32,
    is_playing: bool,
}

pub struct Rides {
    /// By the first track of each source.
    sources: Vec<Source>,
    votes_db: Vec<f32>,
    pub rides_db: Vec<f32>,
    /// How far the band as a whole is playing above its usual level.
    pub band_db: f32,
    /// The most playing that any of those who play now has been heard for.
    eldest_s: f32,
    silent_s: f32,
    break_left_s: f32,
}

impl Rides {
    pub fn new(track_count: usize) -> Self {
        Self {
            sources: vec![Source::default(); track_count],
            votes_db: Vec::with_capacity(track_count),
            rides_db: vec![0.0; track_count],
            band_db: 0.0,
            eldest_s: 0.0,
            silent_s: 0.0,
            break_left_s: 0.0,
        }
    }

    /// What the band says about the next frame of a track that has been heard for `heard_s`.
    pub fn prior(&self, heard_s: f32) -> Prior {
        Prior {
            band_db: self.band_db,
            is_band_known: self.eldest_s > heard_s + 2.0 * PROVEN_S,
            follows_break: self.break_left_s > 0.0,
            known_lufs: None,
        }
    }

    /// Moves on by one frame, with faders of time constant `ride_s`.
    pub fn step(&mut self, tracks: &[Judgement], duties: &[Duty], ride_s: f32) {
        self.count_votes(tracks, duties);
        let share = share_per_step(FRAME_S, ride_s);
        let is_silent = self.votes_db.is_empty();
        self.silent_s = if is_silent {
            self.silent_s + FRAME_S
        } else {
            0.0
        };
        self.break_left_s = match self.silent_s >= BREAK_S {
            true => BREAK_S,
            false => (self.break_left_s - FRAME_S).max(0.0),
        };
        let is_band = !duties.iter().any(|duty| duty.is_speech);
        let wanted_db = f32::from(is_band) * agreed_db(&mut self.votes_db);
        self.band_db += (wanted_db.clamp(BAND_DB[0], BAND_DB[1]) - self.band_db) * share;

        for (ride_db, duty) in self.rides_db.iter_mut().zip(duties) {
            let source = &self.sources[duty.source];
            if source.is_playing || duty.ridden_share == 0.0 {
                let count = source.count.max(1.0);
                let under_db = (self.band_db - source.deviation_db / count).max(DEEPEST_DB);
                let wanted_db = duty.ridden_share * under_db.min(source.ride_up_db / count);
                *ride_db += (wanted_db - *ride_db) * share;
            }
        }
    }

    /// A source has one vote, however many microphones it has.
    fn count_votes(&mut self, tracks: &[Judgement], duties: &[Duty]) {
        self.sources.fill(Source::default());
        self.eldest_s = 0.0;
        for (track, duty) in tracks.iter().zip(duties) {
            let is_trusted =
                duty.has_say && track.level.is_music() && track.level.heard_s() >= TRUSTED_S;
            if let Some(deviation_db) = track.deviation_db.filter(|_| is_trusted) {
                let source = &mut self.sources[duty.source];
                source.count += 1.0;
                source.deviation_db += deviation_db;
                source.ride_up_db += duty.ride_up_db;
                source.is_playing |= track.is_playing;
                self.eldest_s = self.eldest_s.max(track.level.heard_s());
            }
        }
        let voters = self.sources.iter().filter(|source| source.count > 0.0);
        self.votes_db.clear();
        (self.votes_db).extend(voters.map(|source| source.deviation_db / source.count));
    }
}

/// The change that most sources agree on, and at least two. It is the median, and of two in the middle,
/// the smaller change.
fn agreed_db(votes_db: &mut [f32]) -> f32 {
    votes_db.sort_unstable_by(f32::total_cmp);
    match votes_db.len() {
        0 | 1 => 0.0,
        count => 0f32.max(votes_db[(count - 1) / 2]).min(votes_db[count / 2]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_single_source_speaks_for_the_band() {
        for (votes_db, band_db) in [
            (vec![], 0.0),
            (vec![-14.0], 0.0),
            (vec![-14.0, 0.5], 0.0),
            (vec![-14.0, -9.0], -9.0),
            (vec![-20.0, 1.0, -1.0], -1.0),
            (vec![3.0, 4.0, 5.0, -20.0], 3.0),
        ] {
            assert_eq!(agreed_db(&mut votes_db.clone()), band_db, "{votes_db:?}");
        }
    }
}
