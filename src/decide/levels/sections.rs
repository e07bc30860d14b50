//! Finds where the arrangement changes: who plays, and how loudly.

/// No section is shorter or longer, in seconds. The second keeps the search linear in the length.
const LENGTHS: [usize; 2] = [4, 180];

/// What a border must explain: a part that comes in or stops counts 1 for each second. A big band has
/// more that changes by chance, and adds the second for each part.
const BORDER_COST: [f32; 2] = [2.5, 0.15];

/// The starts of the sections, in seconds. Each of the `curves` has a value for every second.
///
/// Of all ways to cut the song, this is the one in which the curves stray least from their means in
/// each section, with a cost for each border.
pub fn borders(curves: &[Vec<f32>]) -> Vec<usize> {
    let length = curves.first().map_or(0, Vec::len);
    let border_cost = f64::from(BORDER_COST[0] + BORDER_COST[1] * curves.len() as f32);
    // For each second: the cost of the best cuts up to it, and where its last section starts.
    let mut best = vec![(f64::INFINITY, 0); length + 1];
    best[0].0 = 0.0;
    let mut sums = vec![0.0f32; curves.len()];
    for end in 1..=length {
        let mut squares = 0.0;
        sums.fill(0.0);
        for start in (end.saturating_sub(LENGTHS[1])..end).rev() {
            let mut explained = 0.0;
            for (sum, curve) in sums.iter_mut().zip(curves) {
                *sum += curve[start];
                (squares, explained) = (squares + curve[start].powi(2), explained + sum.powi(2));
            }
            let cost =
                best[start].0 + border_cost + f64::from(squares - explained / (end - start) as f32);
            if cost < best[end].0 && end - start >= LENGTHS[0].min(length) {
                best[end] = (cost, start);
            }
        }
    }
    let earlier = |start: &usize| (*start > 0).then(|| best[*start].1);
    let mut starts = Vec::from_iter(std::iter::successors(Some(best[length].1), earlier));
    starts.reverse();
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_and_exits_are_borders_and_a_short_gap_is_none() {
        let during = |ranges: &[std::ops::Range<usize>]| {
            let plays = |second: usize| ranges.iter().any(|range| range.contains(&second));
            Vec::from_iter((0..100).map(|second| f32::from(plays(second))))
        };
        let curves = [
            during(&[0..30, 32..100]),
            during(&[12..50, 75..100]),
            during(&[50..60, 60..75]),
        ];
        assert_eq!(borders(&curves), [0, 12, 50, 75]);
        assert_eq!(borders(&curves[..1]), [0]);
        assert_eq!(borders(&[vec![1.0; 2]]), [0]);
        assert_eq!(borders(&[]), [0]);
    }
}
