//! Curves through the points of a table, whose x values rise.

/// Straight lines through `points`, of which there are at least two. The end segments continue.
pub fn straight(points: &[(f32, f32)], x: f32) -> f32 {
    let index = segment(points, x);
    let [(x0, y0), (x1, y1)] = [points[index], points[index + 1]];
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

fn segment(points: &[(f32, f32)], x: f32) -> usize {
    let after = points.partition_point(|point| point.0 <= x);
    after.clamp(1, points.len() - 1) - 1
}

/// The natural cubic spline through a table, held at its end values.
#[derive(Clone, Debug)]
pub struct Spline {
    points: Vec<(f32, f32)>,
    /// The second derivative at each point.
    bends: Vec<f32>,
}

impl Spline {
    /// There must be at least two points.
    pub fn through(points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        let points: Vec<_> = points.into_iter().collect();
        let width = |index: usize| points[index + 1].0 - points[index].0;
        let slope = |index: usize| (points[index + 1].1 - points[index].1) / width(index);
        // The Thomas algorithm: eliminate downwards, then substitute upwards.
        let mut bends = vec![0.0; points.len()];
        let mut coupling = vec![0.0; points.len()];
        for index in 1..points.len() - 1 {
            let (before, after) = (width(index - 1), width(index));
            let pivot = 2.0 * (before + after) - before * coupling[index - 1];
            let turn = 6.0 * (slope(index) - slope(index - 1));
            coupling[index] = after / pivot;
            bends[index] = (turn - before * bends[index - 1]) / pivot;
        }
        for index in (1..points.len() - 1).rev() {
            bends[index] -= coupling[index] * bends[index + 1];
        }
        Self { points, bends }
    }

    pub fn at(&self, x: f32) -> f32 {
        let index = segment(&self.points, x);
        let [(x0, y0), (x1, y1)] = [self.points[index], self.points[index + 1]];
        let width = x1 - x0;
        let right = ((x - x0) / width).clamp(0.0, 1.0);
        let left = 1.0 - right;
        let bulge = (left.powi(3) - left) * self.bends[index]
            + (right.powi(3) - right) * self.bends[index + 1];
        left * y0 + right * y1 + bulge * width * width / 6.0
    }
}
