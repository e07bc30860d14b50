//! A dialog for the settings of how loudness is measured, which are set once for a room or a job.

use egui::{Rect, Ui, vec2};
use mixwright::settings::{Field, Gating, LoudnessWindow};

use super::View;
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::{Button, choices};
use crate::editor::widgets::control::Control;
use crate::editor::widgets::{dialog, menu};

const ROW_HEIGHT: f32 = 46.0;
const CONTROL_SIZE: egui::Vec2 = vec2(210.0, 28.0);

pub fn show(ui: &Ui, desk: &Desk, view: &mut View) {
    let dismissed = dialog::show(ui, "Measuring", vec2(560.0, 436.0), |ui, mut rect| {
        Pen(Type::Title, theme::TEXT).left(
            ui.painter(),
            rect.cut_top(24.0),
            "How loudness is measured",
        );
        let button = rect.cut_bottom(28.0).cut_right(84.0);
        settings(ui, rect, desk);
        Button::new("Close", "Back to the mix.")
            .show(ui, button)
            .clicked()
    });
    view.measuring_is_open = !dismissed;
}

fn settings(ui: &mut Ui, mut rect: Rect, desk: &Desk) {
    let rect = &mut rect;
    section(ui, rect, "R 128");
    let detail = "The estimate of loudness that the faders follow";
    let place = row(ui, rect, "Window", detail);
    choices::<LoudnessWindow>(ui, place, desk.mix("window"), &[]);
    let detail = "Adaptive gates follow the band into a quiet verse";
    let place = row(ui, rect, "Gates", detail);
    choices::<Gating>(ui, place, desk.mix("gating"), &[]);

    section(ui, rect, "ISO 226");
    let detail = "Picks the equal-loudness contour";
    let place = row(ui, rect, "Listening level", detail);
    number(ui, place, desk, "listening_phons");
    let detail = "An input that hears the room, and is never mixed";
    let place = row(ui, rect, "Ambient microphone", detail);
    let track = desk.settings.ambient_track;
    let input = track.map_or("None", |track| desk.name_of(track));
    let pen = Pen(Type::Strong, theme::ACCENT);
    menu::picker::<Option<usize>>(ui, place, desk.mix("ambient_track"), pen, input);

    section(ui, rect, "HEARING, UNMASKING AND AUDIBILITY");
    let detail = "How loud a full-scale sine is for the listener";
    let place = row(ui, rect, "Playback level", detail);
    number(ui, place, desk, "full_scale_spl_db");
    let detail = "Free for loudspeakers in front, diffuse for a live room";
    let place = row(ui, rect, "Sound field", detail);
    choices::<Field>(ui, place, desk.mix("ear"), &[]);
}

fn section(ui: &Ui, rect: &mut Rect, title: &str) {
    let mut row = rect.cut_top(30.0).cut_bottom(16.0);
    let text = Pen::CAPTION.left(ui.painter(), row, title);
    row.cut_left(text.width() + theme::GAP);
    ui.painter().hline(
        row.x_range(),
        row.center().y,
        paint::hairline(theme::CONTROL),
    );
}

/// Cuts off a row and names it. Returns the place for its control.
fn row(ui: &Ui, rect: &mut Rect, title: &str, detail: &str) -> Rect {
    let mut row = rect.cut_top(ROW_HEIGHT).shrink2(vec2(0.0, 5.0));
    let control = Rect::from_center_size(row.cut_right(CONTROL_SIZE.x).center(), CONTROL_SIZE);
    Pen(Type::Large, theme::TEXT).left(ui.painter(), row.cut_top(19.0), title);
    Pen(Type::Body, theme::TEXT_FAINT).left(ui.painter(), row, detail);
    control
}

fn number(ui: &mut Ui, rect: Rect, desk: &Desk, key: &str) {
    paint::well(ui.painter(), rect);
    let control = Control::new(desk.mix(key), "");
    control.number(
        ui,
        rect.shrink(2.0),
        Pen(Type::Strong, theme::TEXT),
        &control.text(),
    );
}
