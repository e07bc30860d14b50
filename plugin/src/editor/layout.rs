//! Lays the window out by cutting slices off rectangles, so that nothing can overlap.

use egui::{Rect, vec2};

/// Each `cut_` method returns a slice, and leaves the rest in `self`.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    /// Column `index` of `count` equal ones, which lie `gap` apart.
    fn column(&self, index: usize, count: usize, gap: f32) -> Rect;

    fn columns<const N: usize>(&self, gap: f32) -> [Rect; N] {
        std::array::from_fn(|index| self.column(index, N, gap))
    }
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let slice;
        (slice, *self) = self.split_top_bottom_at_y(self.top() + height);
        slice
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let slice;
        (*self, slice) = self.split_top_bottom_at_y(self.bottom() - height);
        slice
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let slice;
        (slice, *self) = self.split_left_right_at_x(self.left() + width);
        slice
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let slice;
        (*self, slice) = self.split_left_right_at_x(self.right() - width);
        slice
    }

    fn column(&self, index: usize, count: usize, gap: f32) -> Rect {
        let pitch = (self.width() + gap) / count as f32;
        let corner = self.min + vec2(pitch * index as f32, 0.0);
        Rect::from_min_size(corner, vec2(pitch - gap, self.height()))
    }
}
