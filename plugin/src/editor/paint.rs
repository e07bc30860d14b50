//! Text, panels and small signs.

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, pos2, vec2};

use super::layout::Cut;
use super::theme::{self, Type};
use crate::params::show_decibels;

const LINE_SPACING: f32 = 1.15;

/// A size of type in a colour.
#[derive(Clone, Copy)]
pub struct Pen(pub Type, pub Color32);

impl Pen {
    pub const CAPTION: Self = Self(Type::Caption, theme::TEXT_FAINT);
    /// For the numbers along a scale.
    pub const SCALE: Self = Self(Type::Small, theme::TEXT_FAINT);

    /// Writes one line in `rect`, ending in an ellipsis if it is too long. Returns what it covers.
    pub fn write(self, painter: &Painter, rect: Rect, align: Align2, text: &str) -> Rect {
        let galley = painter.layout_job(self.job(text, rect.width(), 1));
        let covered = align.align_size_within_rect(galley.size(), rect);
        painter.galley(covered.min, galley, self.1);
        covered
    }

    pub fn left(self, painter: &Painter, rect: Rect, text: &str) -> Rect {
        self.write(painter, rect, Align2::LEFT_CENTER, text)
    }

    pub fn centre(self, painter: &Painter, rect: Rect, text: &str) -> Rect {
        self.write(painter, rect, Align2::CENTER_CENTER, text)
    }

    pub fn right(self, painter: &Painter, rect: Rect, text: &str) -> Rect {
        self.write(painter, rect, Align2::RIGHT_CENTER, text)
    }

    /// Writes one line with its `anchor` on `point`.
    pub fn at(self, painter: &Painter, point: Pos2, anchor: Align2, text: &str) {
        let galley = painter.layout_job(self.job(text, f32::INFINITY, 1));
        painter.galley(anchor.anchor_size(point, galley.size()).min, galley, self.1);
    }

    /// Writes as many lines as fit in `rect`.
    pub fn paragraph(self, painter: &Painter, rect: Rect, align: Align2, text: &str) {
        let line_height = self.0.font().size * LINE_SPACING;
        let lines = (rect.height() / line_height).max(1.0) as usize;
        let mut job = self.job(text, rect.width(), lines);
        job.sections
            .iter_mut()
            .for_each(|all| all.format.line_height = Some(line_height));
        job.halign = align.x();
        // A word that is too long for a line is cut short, and not broken in two.
        if lines > 1 && !text.contains(' ') {
            job.wrap = TextWrapping::truncate_at_width(rect.width());
        }
        let galley = painter.layout_job(job);
        let covered = align.align_size_within_rect(galley.size(), rect);
        painter.galley(covered.min - galley.rect.min.to_vec2(), galley, self.1);
    }

    pub fn width(self, painter: &Painter, text: &str) -> f32 {
        painter
            .layout_job(self.job(text, f32::INFINITY, 1))
            .size()
            .x
    }

    /// This pen if `text` fits in `width`, or else the same ink in a `smaller` size.
    pub fn or_smaller(self, smaller: Type, painter: &Painter, text: &str, width: f32) -> Self {
        if self.width(painter, text) <= width {
            self
        } else {
            Self(smaller, self.1)
        }
    }

    fn job(self, text: &str, width: f32, lines: usize) -> LayoutJob {
        let format = TextFormat {
            extra_letter_spacing: self.0.letter_spacing(),
            // Left open, so that a change of colour reuses the cached layout.
            ..TextFormat::simple(self.0.font(), Color32::PLACEHOLDER)
        };
        let mut job = LayoutJob::single_section(text.to_owned(), format);
        job.wrap = TextWrapping {
            max_width: width,
            max_rows: lines,
            break_anywhere: lines == 1,
            ..TextWrapping::default()
        };
        job
    }
}

/// A level with its sign, such as "+2.0" or "−11.5".
pub fn signed(db: f32) -> String {
    true_minus(&show_decibels(db))
}

/// A mark on a scale, such as "+6", "0" or "−12".
pub fn mark(db: f32) -> String {
    signed(db).trim_end_matches(".0").to_owned()
}

/// A meter's reading, or a dash for silence.
pub fn level(db: f32) -> String {
    const SILENT_DB: f32 = -99.0;
    if db > SILENT_DB {
        signed(db)
    } else {
        "–".into()
    }
}

/// A hyphen is narrower than a plus, so a number would jump as it crossed zero.
pub fn true_minus(number: &str) -> String {
    number.replace('-', "−")
}

/// Paints a panel, and returns the room inside it.
pub fn panel(painter: &Painter, rect: Rect) -> Rect {
    painter.rect_filled(rect, theme::PANEL_RADIUS, theme::PANEL);
    rect.shrink(theme::PADDING)
}

/// Cuts a heading off the top of `rect`: a `title` with a `note` opposite.
pub fn heading(painter: &Painter, rect: &mut Rect, title: &str, note: &str) {
    let row = rect.cut_top(12.0);
    rect.cut_top(8.0);
    Pen(Type::Caption, theme::TEXT_SOFT).left(painter, row, title);
    Pen::SCALE.right(painter, row, note);
}

/// Paints the sunken ground of a graph.
pub fn well(painter: &Painter, rect: Rect) {
    painter.rect_filled(rect, theme::CONTROL_RADIUS, theme::WELL);
}

/// Rules a graph's line for `db` at height `y`, and writes its mark to the left of `rect`.
pub fn gain_line(painter: &Painter, rect: Rect, y: f32, db: f32) {
    let ink = if db == 0.0 {
        theme::HOVERED
    } else {
        theme::GRID
    };
    painter.hline(rect.x_range(), y, hairline(ink));
    let place = pos2(rect.left() - 5.0, y);
    Pen::SCALE.at(painter, place, Align2::RIGHT_CENTER, &mark(db));
}

pub fn hairline(colour: Color32) -> Stroke {
    Stroke::new(1.0, colour)
}

/// Fills `rect` with a blend from `top` to `bottom`.
pub fn gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    let mut mesh = Mesh::default();
    mesh.colored_vertex(rect.left_top(), top);
    mesh.colored_vertex(rect.right_top(), top);
    mesh.colored_vertex(rect.left_bottom(), bottom);
    mesh.colored_vertex(rect.right_bottom(), bottom);
    mesh.add_triangle(0, 1, 2);
    mesh.add_triangle(1, 2, 3);
    painter.add(mesh);
}

/// Fills the area between a `curve` and the height `base_y`.
pub fn area(painter: &Painter, curve: &[Pos2], base_y: f32, colour: Color32) {
    let mut mesh = Mesh::default();
    for (step, &point) in (0..).zip(curve) {
        mesh.colored_vertex(pos2(point.x, base_y), colour);
        mesh.colored_vertex(point, colour);
        if step > 0 {
            mesh.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            mesh.add_triangle(2 * step - 1, 2 * step, 2 * step + 1);
        }
    }
    painter.add(mesh);
}

/// Draws a line through `offsets` from `centre`.
pub fn glyph(painter: &Painter, centre: Pos2, offsets: &[(f32, f32)], colour: Color32) {
    let points = offsets.iter().map(|&(x, y)| centre + vec2(x, y));
    painter.line(points.collect(), Stroke::new(1.4, colour));
}

pub fn chevron(painter: &Painter, centre: Pos2, colour: Color32) {
    glyph(
        painter,
        centre,
        &[(-3.0, -1.5), (0.0, 1.5), (3.0, -1.5)],
        colour,
    );
}

pub fn tick(painter: &Painter, centre: Pos2, colour: Color32) {
    glyph(
        painter,
        centre,
        &[(-4.0, 0.0), (-1.0, 3.0), (4.0, -3.5)],
        colour,
    );
}

/// Marks a finding: a triangle for a fault in the recording, and a small diamond for the rest.
pub fn finding_sign(painter: &Painter, centre: Pos2, is_fault: bool) {
    if is_fault {
        return warning_sign(painter, centre, theme::AMBER);
    }
    let corners = [(0.0, -4.0), (4.0, 0.0), (0.0, 4.0), (-4.0, 0.0)];
    let corners = corners.map(|(x, y)| centre + vec2(x, y)).to_vec();
    painter.add(Shape::convex_polygon(corners, theme::ACCENT, Stroke::NONE));
}

/// A triangle with an exclamation mark.
pub fn warning_sign(painter: &Painter, centre: Pos2, colour: Color32) {
    let corners = [vec2(0.0, -6.0), vec2(6.5, 5.0), vec2(-6.5, 5.0)].map(|to| centre + to);
    painter.add(Shape::convex_polygon(
        corners.to_vec(),
        colour,
        Stroke::NONE,
    ));
    glyph(painter, centre, &[(0.0, -2.2), (0.0, 1.4)], theme::BACKDROP);
    painter.circle_filled(centre + vec2(0.0, 3.1), 0.8, theme::BACKDROP);
}
