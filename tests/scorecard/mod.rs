//! The gain moves that would make an engineer wince, found from a track's loudness before and after.
//!
//! The tests of the engine and of the plugins include this file.

use std::ops::Range;

/// Loudness is taken in steps of this length.
pub const STEP_S: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It plays at its usual level, and comes out 25 LU or more under the mix for 3 s.
    Lost,
    /// It is 6 dB or more under its usual gain for a second.
    Hole,
    /// It is 5 dB over its usual gain, and comes out 6 dB over its usual level.
    Blast,
    /// A rest is 10 dB over the usual gain for 2 s, and within 40 LU of the mix.
    Lift,
}

/// The median of the steps that hold nine tenths of the energy: the playing, however seldom.
pub fn usual_lufs(steps_lufs: &[f32]) -> f32 {
    let mut ranked = steps_lufs.to_vec();
    ranked.sort_by(|a, b| b.total_cmp(a));
    let power = |lufs: &f32| 10f64.powf(f64::from(*lufs) / 10.0);
    let mut left = 0.9 * ranked.iter().map(power).sum::<f64>();
    let loudest = ranked.iter().take_while(|lufs| {
        let is_needed = left > 0.0;
        left -= power(lufs);
        is_needed
    });
    ranked[loudest.count() / 2]
}

/// Each fault's kind, its steps, and the step at which the gain is furthest off, with how far.
pub fn find(
    input: &[f32],
    output: &[f32],
    mix_lufs: f32,
    excused_s: f32,
) -> Vec<(Kind, Range<usize>, usize, f32)> {
    let (steps, usual) = (0..input.len(), usual_lufs(input));
    let plays = |step: usize| (input[step] - usual).abs() < 4.0;
    let is_heard = |step: usize| plays(step) && output[step] >= mix_lufs - 25.0;
    let mut gains_db = Vec::from_iter(
        steps
            .clone()
            .filter(|step| is_heard(*step))
            .map(|step| output[step] - input[step]),
    );
    gains_db.sort_by(f32::total_cmp);
    let usual_gain_db = gains_db
        .get(gains_db.len() / 2)
        .copied()
        .unwrap_or(mix_lufs - 10.0 - usual);
    let off_db = |step: usize| output[step] - input[step] - usual_gain_db;
    let mut played = steps.clone().filter(|step| plays(*step));
    let judged_from = played
        .nth((excused_s / STEP_S) as usize)
        .unwrap_or(usize::MAX);

    let kind = |step: usize| match input[step] - usual {
        _ if plays(step) && step >= judged_from && !is_heard(step) => Some(Kind::Lost),
        _ if plays(step) && step >= judged_from && off_db(step) < -6.0 => Some(Kind::Hole),
        over_db if off_db(step) > 5.0 && over_db + off_db(step) > 6.0 => Some(Kind::Blast),
        ..-25.0 if off_db(step) > 10.0 && output[step] > mix_lufs - 40.0 => Some(Kind::Lift),
        _ => None,
    };
    let fault = |run: &[usize]| {
        let kind = kind(run[0])?;
        let least_s = match kind {
            Kind::Lost => 3.0,
            Kind::Hole => 1.0,
            Kind::Blast => STEP_S,
            Kind::Lift => 2.0,
        };
        let worst = *run
            .iter()
            .max_by(|a, b| off_db(**a).abs().total_cmp(&off_db(**b).abs()))?;
        (run.len() as f32 * STEP_S >= least_s)
            .then(|| (kind, run[0]..run[0] + run.len(), worst, off_db(worst)))
    };
    let steps: Vec<_> = steps.collect();
    steps
        .chunk_by(|a, b| kind(*a) == kind(*b))
        .filter_map(fault)
        .collect()
}
