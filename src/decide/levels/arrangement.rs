//! Fits a plan to the sections of its song: one ride for each, and someone in front.

use std::ops::Range;

use super::duty::{Duty, Rank};
use super::feature::{self, Presence};
use super::screen::Judgement;
use super::sections;
use crate::decide::plan::{Plan, Section};
use crate::measure::{FRAME_S, FRAMES_PER_S};

/// A part is still playing through a gap this long, in seconds.
const BRIDGED_S: usize = 3;

/// A change of level by this much counts like a part that comes in.
const LIKE_AN_ENTRY_DB: f32 = 4.0;

/// The lead rests in a section if it plays for less of it than this.
const SUNG_SHARE: f32 = 0.15;

/// Finds the sections, and if the plan `rides`, settles its rides and features by them. `judged` gives
/// every track at one frame.
pub fn arrange(
    plan: &mut Plan,
    duties: &[Duty],
    rides: bool,
    judged: impl Fn(usize, &mut [Judgement]),
) {
    let length = plan.band_db.len();
    let mut tracks = vec![Judgement::default(); duties.len()];
    // Each track's presence over some frames, or over those of them that are sung, and the share of those.
    let mut presences = |frames: Range<usize>, only_if_sung: bool| {
        let (mut presences, mut sung_frames) = (vec![Presence::default(); duties.len()], 0.0);
        for at in frames.clone() {
            judged(at, &mut tracks);
            let is_sung = feature::is_sung(&tracks, duties);
            sung_frames += f32::from(is_sung);
            for ((presence, track), duty) in presences.iter_mut().zip(&tracks).zip(duties) {
                if is_sung || !only_if_sung {
                    presence.add(track, duty, plan.band_db[at], f32::MAX);
                }
            }
        }
        (presences, sung_frames / frames.len().max(1) as f32)
    };

    let seconds = (0..length / FRAMES_PER_S).map(|second| second * FRAMES_PER_S);
    let levels_db = seconds.map(|at| {
        Vec::from_iter(
            presences(at..at + FRAMES_PER_S, false)
                .0
                .iter()
                .map(Presence::db),
        )
    });
    let starts = sections::borders(&curves(&Vec::from_iter(levels_db), duties, &plan.band_db));
    let starts = starts.iter().map(|second| second * FRAMES_PER_S);
    let (sung, _) = presences(0..length, true);

    for (start, end) in starts.clone().zip(starts.skip(1).chain([length])) {
        let (now, sung_share) = presences(start..end, false);
        let is_sung = sung_share >= SUNG_SHARE;
        let leads = (0..duties.len()).filter(|index| duties[*index].rank == Rank::Lead);
        let featured = match is_sung {
            true => leads.max_by(|a, b| now[*a].db().total_cmp(&now[*b].db())),
            false => feature::choose(duties, &now, &sung, None),
        };
        plan.sections.push(Section {
            start_s: start as f32 * FRAME_S,
            end_s: end as f32 * FRAME_S,
            featured,
        });
        for (track, duty) in plan.tracks.iter_mut().zip(duties) {
            // The lead is ridden phrase by phrase, to stay in front.
            if rides && duty.rank != Rank::Lead {
                let ride_db = track.settle_ride(start..end);
                if featured == Some(duty.source) {
                    track.feature(
                        start..end,
                        feature::lift_db(duty, now[duty.source].db(), ride_db),
                    );
                }
            }
        }
    }
}

/// For each source, whether it plays and how loudly against the band, by the second. The last is the
/// band's own level.
fn curves(levels_db: &[Vec<f32>], duties: &[Duty], band_db: &[f32]) -> Vec<Vec<f32>> {
    let sources =
        (0..duties.len()).filter(|index| duties[*index].source == *index && duties[*index].has_say);
    let mut curves = Vec::new();
    for source in sources {
        let is_heard = |second: &[f32]| {
            let mut tracks = second.iter().zip(duties);
            tracks.any(|(db, duty)| {
                duty.source == source && duty.has_say && *db > -3.0 * LIKE_AN_ENTRY_DB
            })
        };
        let heard = Vec::from_iter(levels_db.iter().map(|second| is_heard(second)));
        let runs = heard.chunk_by(|a, b| a == b);
        let bridged =
            runs.flat_map(|run| std::iter::repeat_n(run[0] || run.len() <= BRIDGED_S, run.len()));
        // Playing softly makes no section of one's own, or every phrase would. Playing up does.
        let is_accompanying = f32::from(duties[source].rank == Rank::Instrument);
        let played_up = levels_db
            .iter()
            .map(|second| is_accompanying * second[source].max(0.0) / LIKE_AN_ENTRY_DB);
        curves.push(Vec::from_iter(
            bridged
                .zip(played_up)
                .map(|(plays, up)| f32::from(plays) + up),
        ));
    }
    let band = band_db.iter().step_by(FRAMES_PER_S).take(levels_db.len());
    curves.push(band.map(|db| db / LIKE_AN_ENTRY_DB).collect());
    curves
}
