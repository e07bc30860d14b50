//! How to route tracks: shown in place of the console until one arrives, and on request.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2};

use super::{Page, View};
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{dialog, readout};

const SIZE: egui::Vec2 = vec2(660.0, 430.0);
const STEPS: [(&str, &str); 3] = [
    (
        "Put Mixwright on a bus",
        "Its output is the finished mix. Whatever reaches the bus itself is track 1.",
    ),
    (
        "Send each track to an input",
        "The sidechains are tracks 2 to 32. In a live desk layout, each channel is a track.",
    ),
    (
        "Turn off their own outputs",
        "A track that still reaches the master by itself is heard twice.",
    ),
];

/// Fills the place of the console while there is nothing to put on it.
pub fn show(ui: &Ui, rect: Rect, view: &mut View) {
    paint::panel(ui.painter(), rect);
    let button = contents(
        ui,
        Rect::from_center_size(rect.center(), SIZE),
        "Nothing is routed yet",
    );
    let tip = "Name the tracks and set their roles before they play.";
    if Button::new("Show all inputs", tip)
        .show(ui, button)
        .clicked()
    {
        view.shows_all = true;
        view.turn_to(Page::Console);
    }
}

/// Shows the guide over the console.
pub fn show_over(ui: &Ui, view: &mut View) {
    let dismissed = dialog::show(ui, "Routing help", SIZE, |ui, rect| {
        let button = contents(ui, rect, "Getting tracks into Mixwright");
        Button::new("Close", "Back to the mix.")
            .show(ui, button)
            .clicked()
    });
    view.guide_is_open = !dismissed;
}

/// Returns the place for a button.
fn contents(ui: &Ui, mut rect: Rect, title: &str) -> Rect {
    let painter = ui.painter();
    Pen(Type::Title, theme::TEXT).centre(painter, rect.cut_top(30.0), title);
    let promise = "Each track gets its strip as soon as it plays.";
    Pen(Type::Large, theme::TEXT_SOFT).centre(painter, rect.cut_top(22.0), promise);
    rect.cut_top(22.0);
    diagram(painter, rect.cut_top(190.0));
    rect.cut_top(22.0);
    let button = Rect::from_center_size(rect.cut_bottom(28.0).center(), vec2(132.0, 28.0));
    for (number, (mut column, (step, detail))) in
        (1..).zip(rect.columns::<3>(16.0).into_iter().zip(STEPS))
    {
        readout(
            ui,
            column,
            &format!("{title}, step {number}"),
            &format!("{step}. {detail}"),
        );
        let badge = column.cut_left(28.0).cut_top(20.0).cut_left(20.0);
        painter.circle_filled(badge.center(), 10.0, theme::ACCENT.gamma_multiply(0.22));
        Pen(Type::Strong, theme::ACCENT).centre(painter, badge, &number.to_string());
        Pen(Type::Large, theme::TEXT).left(painter, column.cut_top(20.0), step);
        column.cut_top(4.0);
        Pen(Type::Body, theme::TEXT_SOFT).paragraph(painter, column, Align2::LEFT_TOP, detail);
    }
    button
}

/// Three tracks feed Mixwright, which feeds the master. Their own way to the master is crossed out.
fn diagram(painter: &Painter, rect: Rect) {
    use mixwright::Role::{Bass, Drums, LeadVocal};
    painter.rect_filled(rect, theme::PANEL_RADIUS, theme::WELL);
    let at = |x: f32, y: f32| rect.center_top() + vec2(x, y);
    let mixer = Rect::from_center_size(at(0.0, 76.0), vec2(132.0, 108.0));
    let master = Rect::from_center_size(at(236.0, 76.0), vec2(96.0, 40.0));
    let tracks = [
        ("Drums", Drums, "main input"),
        ("Bass", Bass, "sidechain"),
        ("Vocal", LeadVocal, "sidechain"),
    ];
    let mut last = Rect::NOTHING;
    for (y, (name, role, input)) in [40.0, 76.0, 112.0].into_iter().zip(tracks) {
        let colour = theme::role_colour(role);
        last = Rect::from_center_size(at(-236.0, y), vec2(96.0, 28.0));
        block(painter, last, Pen(Type::Strong, colour), name);
        arrow(
            painter,
            last.right_center(),
            pos2(mixer.left(), last.center().y),
            colour,
            input,
        );
    }
    block(painter, mixer, Pen(Type::Title, theme::ACCENT), "Mixwright");
    block(
        painter,
        master,
        Pen(Type::Strong, theme::TEXT_SOFT),
        "Master",
    );
    arrow(
        painter,
        mixer.right_center(),
        master.left_center(),
        theme::ACCENT,
        "the mix",
    );

    let cross = at(0.0, 152.0);
    let dashes = paint::hairline(theme::TEXT_FAINT);
    for (end, side) in [
        (last.center_bottom(), -14.0),
        (master.center_bottom(), 14.0),
    ] {
        let path = [end, pos2(end.x, cross.y), cross + vec2(side, 0.0)];
        painter.extend(Shape::dashed_line(&path, dashes, 4.0, 4.0));
    }
    for slope in [-5.0, 5.0] {
        let arm = vec2(5.0, slope);
        painter.line_segment([cross - arm, cross + arm], Stroke::new(2.0, theme::ALARM));
    }
    let note = "the tracks' own outputs: off";
    Pen(Type::Body, theme::ALARM).at(painter, cross + vec2(0.0, 10.0), Align2::CENTER_TOP, note);
}

fn block(painter: &Painter, rect: Rect, pen: Pen, text: &str) {
    let (fill, edge) = (
        pen.1.gamma_multiply(0.1),
        paint::hairline(pen.1.gamma_multiply(0.6)),
    );
    painter.rect(rect, theme::PANEL_RADIUS, fill, edge, StrokeKind::Inside);
    pen.centre(painter, rect, text);
}

fn arrow(painter: &Painter, from: Pos2, to: Pos2, colour: Color32, text: &str) {
    let tip = to - vec2(3.0, 0.0);
    painter.line_segment([from, tip], Stroke::new(1.4, colour));
    paint::glyph(
        painter,
        tip,
        &[(-5.0, -4.0), (0.0, 0.0), (-5.0, 4.0)],
        colour,
    );
    Pen::SCALE.at(
        painter,
        from.lerp(to, 0.5) - vec2(0.0, 3.0),
        Align2::CENTER_BOTTOM,
        text,
    );
}
