//! How loud one source is through the song, against its usual level.

use std::ops::Range;

use mixwright::units::power_to_db;

use super::notes::NOTES_PER_S;

/// The levels that a section can have: from 36 dB under the usual one to as far over.
const LEVELS: usize = 37;
const LEVEL_STEP_DB: f32 = 2.0;
/// What a new section must save, in dB·notes: a step of 7 dB pays for itself in 2.5 s. It is cheaper
/// after a rest, which is where players change.
const SWITCH_COST: [f32; 2] = [175.0, 110.0];
const REST_NOTES: usize = NOTES_PER_S / 2;
/// After this long a rest, what came before was an ending.
const ENDING_NOTES: usize = 2 * NOTES_PER_S;
/// A sound is dying away for as long as each 3 s is 1.5 dB under the 3 s before.
const DECAY_NOTES: usize = 3 * NOTES_PER_S;
const DECAY: f32 = 0.7;
/// The relative gate of ITU-R BS.1770.
const GATE: f32 = 0.1;

/// One note of playing: when it was, and its power against the usual one.
pub type Heard = (usize, f32);

pub struct Point {
    pub at: usize,
    pub power: f32,
    /// The level around it, and that of its whole section.
    pub local_db: f32,
    pub section_db: f32,
}

/// The contour of `heard`, smoothed over `reach` notes to each side. A step stays a step.
pub fn of(heard: &[Heard], reach: usize) -> Vec<Point> {
    let mut points = Vec::with_capacity(heard.len());
    for section in sections(heard) {
        let heard = &heard[section];
        let section_power = gated_mean(heard);
        for (index, &(at, power)) in heard.iter().enumerate() {
            let around = index.saturating_sub(reach)..heard.len().min(index + reach + 1);
            points.push(Point {
                at,
                power,
                local_db: power_to_db(gated_mean(&heard[around])),
                section_db: power_to_db(section_power),
            });
        }
    }
    points
}

pub fn gated_mean(heard: &[Heard]) -> f32 {
    let mean_over = |least: f32| {
        let powers = heard
            .iter()
            .map(|note| note.1)
            .filter(|power| *power >= least);
        powers.clone().sum::<f32>() / powers.count().max(1) as f32
    };
    mean_over(GATE * mean_over(0.0))
}

/// Leaves endings out, so that nothing is ridden against them.
pub fn without_endings(heard: &[Heard]) -> Vec<Heard> {
    let mut kept = Vec::with_capacity(heard.len());
    for passage in heard.chunk_by(|a, b| b.0 - a.0 < ENDING_NOTES) {
        let sum = |notes: Range<usize>| passage[notes].iter().map(|note| note.1).sum::<f32>();
        let is_dying = |end: &usize| {
            let middle = end - DECAY_NOTES;
            sum(middle..*end) < DECAY * sum(middle - DECAY_NOTES..middle)
        };
        let dying = (2 * DECAY_NOTES..=passage.len())
            .rev()
            .take_while(is_dying)
            .count();
        kept.extend(&passage[..passage.len() - dying]);
    }
    kept
}

/// The cheapest way to cover `heard` with stretches of constant level, by Viterbi's algorithm.
fn sections(heard: &[Heard]) -> Vec<Range<usize>> {
    // For each level: the cost of the best cover that ends at it, and where its last section starts.
    let mut best = [(0.0f32, 0); LEVELS];
    let mut last_start_before = vec![0; heard.len() + 1];
    for (index, &(at, power)) in heard.iter().enumerate() {
        let follows_rest = index > 0 && at - heard[index - 1].0 > REST_NOTES;
        let (cheapest, _) = cheapest_of(&best);
        let switch = cheapest + SWITCH_COST[usize::from(follows_rest)];
        let db = power_to_db(power);
        for (level, (cost, start)) in best.iter_mut().enumerate() {
            if switch < *cost {
                (*cost, *start) = (switch, index);
            }
            *cost += (db - (level as f32 - (LEVELS / 2) as f32) * LEVEL_STEP_DB).abs() - cheapest;
        }
        last_start_before[index + 1] = cheapest_of(&best).1;
    }
    let ends = std::iter::successors(Some(heard.len()), |end| Some(last_start_before[*end]));
    let mut sections: Vec<_> = ends
        .take_while(|end| *end > 0)
        .map(|end| last_start_before[end]..end)
        .collect();
    sections.reverse();
    sections
}

fn cheapest_of(best: &[(f32, usize); LEVELS]) -> (f32, usize) {
    best.iter()
        .copied()
        .fold((f32::MAX, 0), |a, b| if b.0 < a.0 { b } else { a })
}

#[cfg(test)]
mod tests {
    use mixwright::units::db_to_power;

    use super::*;

    fn heard(notes: usize, db: impl Fn(usize) -> f32) -> Vec<Heard> {
        let wobble_db = |at: usize| 4.0 * (at as f32 * 0.9).sin();
        (0..notes)
            .map(|at| (at, db_to_power(db(at) + wobble_db(at))))
            .collect()
    }

    #[test]
    fn a_step_is_found_where_it_is() {
        let heard = heard(400, |at| if at < 230 { 0.0 } else { -15.0 });
        assert_eq!(sections(&heard), [0..230, 230..400]);
        let points = of(&heard, 25);
        assert!((points[229].local_db - points[230].local_db - 15.0).abs() < 0.5);
    }

    #[test]
    fn a_fade_is_left_out() {
        let points = without_endings(&heard(400, |at| (0.1 * (250.0 - at as f32)).min(0.0)));
        assert!((250..290).contains(&points.len()), "{}", points.len());
    }
}
