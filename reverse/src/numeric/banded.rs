//! Symmetric band matrices, and their Cholesky factors.

use super::{add_scaled, dot};

/// A symmetric matrix, of which each row stores the `width` entries that end on the diagonal.
#[derive(Clone)]
pub struct Banded {
    values: Vec<f64>,
    width: usize,
}

impl Banded {
    pub fn zeros(size: usize, width: usize) -> Self {
        let values = vec![0.0; size * width];
        Self { values, width }
    }

    /// A full matrix. `entry` is asked for the lower triangle only.
    pub fn dense(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(size, size);
        for row in 0..size {
            for column in 0..=row {
                matrix.add(row, column, entry(row, column));
            }
        }
        matrix
    }

    /// Adds to an entry on or below the diagonal, and so to its mirror image.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.values[(row + 1) * self.width - 1 - (row - column)] += value;
    }

    /// Adds `values` to the entries of `row` that end on the diagonal.
    pub fn add_to_row(&mut self, row: usize, values: &[f64]) {
        let end = (row + 1) * self.width;
        add_scaled(&mut self.values[end - values.len()..end], 1.0, values);
    }

    /// A row's first column, its entries before the diagonal, and the diagonal.
    fn row(&self, row: usize) -> (usize, &[f64], f64) {
        let count = row.min(self.width - 1);
        let diagonal = (row + 1) * self.width - 1;
        let before = &self.values[diagonal - count..diagonal];
        (row - count, before, self.values[diagonal])
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for row in 0..vector.len() {
            let (first, before, diagonal) = self.row(row);
            product[row] += dot(before, &vector[first..]) + diagonal * vector[row];
            add_scaled(&mut product[first..], vector[row], before);
        }
        product
    }

    /// Takes size × width² / 2 multiplications. `None` if the matrix is not positive definite.
    pub fn factor(mut self) -> Option<Cholesky> {
        let width = self.width;
        for row in 0..self.values.len() / width {
            let (done, rest) = self.values.split_at_mut(row * width);
            let count = row.min(width - 1);
            let current = &mut rest[width - 1 - count..width];
            for (place, column) in (row - count..row).enumerate() {
                let above = &done[(column + 1) * width - 1 - place..(column + 1) * width];
                current[place] = (current[place] - dot(&current[..place], above)) * above[place];
            }
            let pivot = current[count] - dot(&current[..count], current);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            current[count] = pivot.sqrt().recip();
        }
        Some(Cholesky(self))
    }
}

/// The lower triangle `L` of `L · Lᵀ`, with the reciprocal of its diagonal.
pub struct Cholesky(Banded);

impl Cholesky {
    /// Multiplies `vector` by the inverse of `L`.
    pub fn substitute_forward(&self, vector: &mut [f64]) {
        for row in 0..vector.len() {
            let (first, before, reciprocal) = self.0.row(row);
            vector[row] = (vector[row] - dot(before, &vector[first..])) * reciprocal;
        }
    }

    /// Multiplies `vector` by the inverse of the matrix that was factored.
    pub fn solve(&self, mut vector: Vec<f64>) -> Vec<f64> {
        self.substitute_forward(&mut vector);
        for row in (0..vector.len()).rev() {
            let (first, before, reciprocal) = self.0.row(row);
            let value = vector[row] * reciprocal;
            vector[row] = value;
            add_scaled(&mut vector[first..], -value, before);
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solving_undoes_multiplying() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, width) in [(1, 1), (5, 5), (40, 7), (4, 9)] {
            let mut matrix = Banded::zeros(size, width);
            for row in 0..size {
                matrix.add(row, row, 2.0 * width as f64);
                for column in (row + 1).saturating_sub(width)..row {
                    matrix.add(row, column, random.f64());
                }
            }
            let vector: Vec<f64> = (0..size).map(|_| random.f64()).collect();
            let product = matrix.times(&vector);
            let solved = matrix.factor().unwrap().solve(product);
            for (solved, expected) in solved.iter().zip(vector) {
                assert!((solved - expected).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_singular_matrix_has_no_factor() {
        assert!(Banded::dense(2, |_, _| 1.0).factor().is_none());
    }
}
