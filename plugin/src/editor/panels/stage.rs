//! The stage: each track placed by its pan and its spectral centroid.

use std::ops::RangeInclusive;

use egui::{
    Align2, Id, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, lerp, pos2, vec2,
};

use super::View;
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::meter;

const CENTROID_HZ: RangeInclusive<f32> = 50.0..=12_000.0;
const MARKS: [(f32, &str); 3] = [(100.0, "100"), (1000.0, "1k"), (10_000.0, "10k")];
const GLOW_LUFS: RangeInclusive<f32> = -42.0..=-14.0;
const DOT_RADIUS: f32 = 4.5;
const LABEL_HEIGHT: f32 = 12.0;
const LONGEST_LABEL: f32 = 80.0;

pub fn show(ui: &Ui, rect: Rect, desk: &Desk, view: &mut View) {
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(ui.painter(), &mut rect, "STAGE", "pan and spectral centre");
    let axis = rect.cut_left(24.0);
    let painter = &ui.painter().with_clip_rect(rect);
    let floor = rect.shrink2(vec2(14.0, 8.0));
    paint_floor(ui.painter(), rect, floor, axis.right() - 5.0);

    let selected = view.selected(desk).map(|track| track.index);
    let mut players: Vec<_> = desk
        .in_use()
        .filter(|track| track.status.centroid_hz > 0.0 && !track.is_passing())
        .map(|track| {
            (
                track,
                place(floor, track.status.pan, track.status.centroid_hz),
            )
        })
        .collect();
    players.sort_by_key(|(track, _)| Some(track.index) == selected);
    for &(track, centre) in &players {
        paint_player(painter, centre, track, Some(track.index) == selected);
        let response = ui.interact(
            dot(centre).expand(3.0),
            Id::unique(("stage", track.index)),
            Sense::CLICK,
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, track.label("on stage")));
        if response.on_hover_text(&track.name).clicked() {
            view.selection = Some(track.id);
        }
    }
    label_players(painter, rect, &players, selected);
}

fn place(floor: Rect, pan: f32, centroid_hz: f32) -> Pos2 {
    let height = meter::share(
        centroid_hz.ln(),
        CENTROID_HZ.start().ln()..=CENTROID_HZ.end().ln(),
    );
    floor.lerp_inside(vec2(meter::share(pan, -1.0..=1.0), 1.0 - height))
}

fn dot(centre: Pos2) -> Rect {
    Rect::from_center_size(centre, Vec2::splat(2.0 * DOT_RADIUS))
}

/// The corners that hold the letters L and R.
fn corners(rect: Rect) -> [Rect; 2] {
    [Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM]
        .map(|at| at.align_size_within_rect(Vec2::splat(18.0), rect))
}

fn paint_floor(painter: &Painter, rect: Rect, floor: Rect, axis_x: f32) {
    paint::well(painter, rect);
    for (hz, text) in MARKS {
        let y = place(floor, 0.0, hz).y;
        painter.hline(rect.x_range(), y, paint::hairline(theme::GRID));
        Pen::SCALE.at(painter, pos2(axis_x, y), Align2::RIGHT_CENTER, text);
    }
    for (share, ink) in [
        (0.25, theme::GRID),
        (0.5, theme::HOVERED),
        (0.75, theme::GRID),
    ] {
        painter.vline(
            lerp(floor.x_range(), share),
            rect.y_range(),
            paint::hairline(ink),
        );
    }
    for (corner, side) in corners(rect).into_iter().zip(["L", "R"]) {
        Pen::CAPTION.centre(painter, corner, side);
    }
}

/// A dot that glows with the track's loudness, or a ring while it is not heard.
fn paint_player(painter: &Painter, centre: Pos2, track: &Strip, is_selected: bool) {
    let colour = track.colour();
    if track.is_heard() {
        let glow = DOT_RADIUS + 11.0 * meter::share(track.status.output_lufs, GLOW_LUFS);
        painter.circle_filled(centre, glow, colour.gamma_multiply(0.16));
        painter.circle_filled(centre, DOT_RADIUS, colour);
    } else {
        painter.circle_stroke(
            centre,
            DOT_RADIUS - 1.0,
            Stroke::new(1.2, colour.gamma_multiply(0.7)),
        );
    }
    if is_selected {
        painter.circle_stroke(centre, DOT_RADIUS + 2.5, Stroke::new(1.5, theme::TEXT));
    }
}

/// Names each player where there is room. The selected one comes last in `players`, and goes first.
fn label_players(
    painter: &Painter,
    rect: Rect,
    players: &[(&Strip, Pos2)],
    selected: Option<usize>,
) {
    let mut taken = corners(rect).to_vec();
    let dots: Vec<_> = players
        .iter()
        .map(|&(_, centre)| dot(centre).expand(2.5))
        .collect();
    for &(track, centre) in players.iter().rev() {
        let is_selected = Some(track.index) == selected;
        let pen = Pen(
            Type::Small,
            if is_selected {
                theme::TEXT
            } else {
                theme::TEXT_SOFT
            },
        );
        let size = vec2(
            pen.width(painter, &track.name).min(LONGEST_LABEL) + 1.0,
            LABEL_HEIGHT,
        );
        let is_clear = |place: &Rect, of: &[Rect]| !of.iter().any(|other| other.intersects(*place));
        let free = label_places(centre, size, track.status.pan)
            .into_iter()
            .find(|place| {
                rect.contains_rect(*place) && is_clear(place, &taken) && is_clear(place, &dots)
            });
        if let Some(place) = free {
            pen.left(painter, place, &track.name);
            taken.push(place);
        }
    }
}

/// The places for a label, best first: away from the middle, towards it, above, and below.
fn label_places(centre: Pos2, size: Vec2, pan: f32) -> [Rect; 4] {
    let outward = if pan < 0.0 { -1.0 } else { 1.0 };
    let reach = size / 2.0 + Vec2::splat(DOT_RADIUS) + vec2(6.0, 4.0);
    [(outward, 0.0), (-outward, 0.0), (0.0, -1.0), (0.0, 1.0)]
        .map(|way| Rect::from_center_size(centre + reach * Vec2::from(way), size))
}
