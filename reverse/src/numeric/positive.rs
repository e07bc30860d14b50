//! Least squares with no negative coefficient, by the active sets of Lawson and Hanson.

use super::banded::Banded;
use super::{dot, index_of_max};

/// A slope under this share of the steepest at the start is rounding.
const LEVEL: f64 = 1e-5;

/// Solves normal equations whose diagonal is of one order. `gram` is in row order.
pub fn solve(gram: &[f64], target: &[f64]) -> Vec<f64> {
    let size = target.len();
    let (mut solution, mut free) = (vec![0.0; size], Vec::<usize>::new());
    let least_slope = LEVEL * target.iter().copied().fold(0.0, f64::max);
    for _ in 0..3 * size {
        let slope = |row: usize| match free.contains(&row) {
            true => 0.0,
            false => target[row] - dot(&gram[row * size..][..size], &solution),
        };
        let steepest = index_of_max((0..size).map(slope));
        if slope(steepest) <= least_slope {
            break;
        }
        free.push(steepest);
        // Go towards the best of the free ones, and pin whichever reaches zero first.
        loop {
            let part = Banded::dense(free.len(), |row, column| {
                gram[free[row] * size + free[column]]
            });
            let Some(factor) = part.factor() else {
                return solution;
            };
            let best = factor.solve(free.iter().map(|&row| target[row]).collect());
            let reach = |(&row, &best): (&usize, &f64)| {
                if best >= 0.0 {
                    1.0
                } else {
                    solution[row] / (solution[row] - best)
                }
            };
            let reaches = Vec::from_iter(free.iter().zip(&best).map(reach));
            let first = index_of_max(reaches.iter().map(|reach| -reach));
            let step = reaches[first].clamp(0.0, 1.0);
            free.iter()
                .zip(&best)
                .for_each(|(&row, best)| solution[row] += step * (best - solution[row]));
            if step == 1.0 {
                break;
            }
            solution[free.remove(first)] = 0.0;
            if free.is_empty() {
                return solution;
            }
        }
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::matrix::Matrix;

    #[test]
    fn no_coefficient_is_negative_and_none_could_move_to_do_better() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let columns = Vec::from_iter((0..8 * 30).map(|_| random.f64()));
            let wanted = Vec::from_iter((0..30).map(|_| random.f64()));
            let columns = Matrix::new(&columns, 30);
            let (gram, target) = (
                columns.times(columns.transposed()),
                columns.times(Matrix::new(&wanted, 1)),
            );
            let solution = solve(&gram, &target);
            for (row, &value) in solution.iter().enumerate() {
                let slope = target[row] - dot(&gram[8 * row..][..8], &solution);
                assert!(value >= 0.0 && slope < 1e-3 && (value == 0.0 || slope > -1e-9));
            }
        }
    }
}
