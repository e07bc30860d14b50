//! Dense matrices, as slices in row order.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::banded::Banded;

/// A borrowed matrix.
#[derive(Clone, Copy)]
pub struct Matrix<'a>(MatRef<'a, f64>);

impl<'a> Matrix<'a> {
    /// Reads `values` as rows of `columns` each.
    pub fn new(values: &'a [f64], columns: usize) -> Self {
        let rows = values.len() / columns;
        Self(MatRef::from_row_major_slice(values, rows, columns))
    }

    pub fn transposed(self) -> Self {
        Self(self.0.transpose())
    }

    /// `sum += factor · self · other`.
    pub fn add_product_to(self, sum: &mut [f64], factor: f64, other: Self) {
        let sum = MatMut::from_row_major_slice_mut(sum, self.0.nrows(), other.0.ncols());
        matmul(sum, Accum::Add, self.0, other.0, factor, Par::Seq);
    }

    pub fn times(self, other: Self) -> Vec<f64> {
        let mut product = vec![0.0; self.0.nrows() * other.0.ncols()];
        self.add_product_to(&mut product, 1.0, other);
        product
    }

    /// A matrix `W` such that `W · Wᵀ` is the inverse of this symmetric one, or `None` if this one
    /// is not positive definite.
    pub fn inverse_root(self) -> Option<Vec<f64>> {
        let size = self.0.nrows();
        let factor = Banded::dense(size, |row, column| self.0[(row, column)]).factor()?;
        let mut root = vec![0.0; size * size];
        for (index, row) in root.chunks_exact_mut(size).enumerate() {
            row[index] = 1.0;
            factor.substitute_forward(row);
        }
        Some(root)
    }
}
