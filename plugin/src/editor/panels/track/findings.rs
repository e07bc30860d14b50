//! What was found in the selected track, each with a button that overrules it.

use egui::{Rect, ScrollArea, Ui, UiBuilder, vec2};

use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::readout;

const ROW_HEIGHT: f32 = 22.0;
const SIGN_WIDTH: f32 = 18.0;
const BUTTON_WIDTH: f32 = 60.0;

/// It scrolls if `rect` is not enough.
pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let overruled = overruled(desk, track);
    let rows = track.status.findings().count()
        + usize::from(!overruled.is_empty())
        + usize::from(track.is_role_a_guess());
    if rows == 0 {
        if track.has_had_signal() {
            let row = rect.with_max_y(rect.top() + ROW_HEIGHT);
            words(
                ui,
                row,
                "Findings",
                "Nothing was found to correct.",
                theme::TEXT_FAINT,
            );
        }
        return;
    }
    let height = rows as f32 * ROW_HEIGHT;
    let overflows = height > rect.height();

    let mut child = ui.new_child(UiBuilder::new().id_salt("findings").max_rect(rect));
    let list = ScrollArea::new([false, overflows]).min_scrolled_height(0.0);
    list.show(&mut child, |ui| {
        let (_, mut rect) = ui.allocate_space(vec2(ui.available_width(), height));
        if track.is_role_a_guess() {
            guess(ui, rect.cut_top(ROW_HEIGHT), desk, track);
        }
        findings(ui, &mut rect, desk, track);
        if !overruled.is_empty() {
            undo(ui, rect, &overruled);
        }
    });
}

fn guess(ui: &Ui, mut row: Rect, desk: &Desk, track: &Strip) {
    let sign = row.cut_left(SIGN_WIDTH).left_center() + vec2(7.0, 0.0);
    paint::finding_sign(ui.painter(), sign, false);
    let button = Button::new("Confirm", "Keep this role, whatever is played from now on.");
    if button
        .named("Confirm the role")
        .show(ui, button_in(&mut row))
        .clicked()
    {
        desk.of(track, "role").set(track.role());
    }
    let role = if track.status.share.is_some() {
        "Talker"
    } else {
        explain::role_name(Some(track.role()), true)
    };
    words(
        ui,
        row,
        "Guess",
        &format!("{role}, by its sound"),
        theme::TEXT,
    );
}

fn findings(ui: &Ui, rect: &mut Rect, desk: &Desk, track: &Strip) {
    for finding in track.status.findings() {
        let mut row = rect.cut_top(ROW_HEIGHT);
        let sign = row.cut_left(SIGN_WIDTH).left_center() + vec2(7.0, 0.0);
        paint::finding_sign(ui.painter(), sign, finding.is_fault());
        let name = format!("Overrule {}", finding.id());
        let button = Button::new("Overrule", "Leave this as it arrives, on this track.");
        if button.named(&name).show(ui, button_in(&mut row)).clicked() {
            for key in finding.overruled_by() {
                desk.of(track, key).set(false);
            }
        }
        let (name, text) = (
            format!("Found {}", finding.id()),
            explain::finding(desk, finding),
        );
        words(ui, row, &name, &text, theme::TEXT);
    }
}

/// A finding goes when it is overruled, so this row stands for the switches that keep it away.
fn undo(ui: &Ui, mut row: Rect, overruled: &[Setting]) {
    let button = Button::new("Restore", "Leave these to the mixer again.").named("Undo overruling");
    if button.show(ui, button_in(&mut row)).clicked() {
        overruled.iter().for_each(|setting| setting.reset());
    }
    let labels = overruled.iter().filter_map(|setting| setting.row.param);
    let labels = Vec::from_iter(labels.map(|param| param.label)).join(", ");
    let text = format!("Overruled: {labels}");
    words(ui, row, "Your choice", &text, theme::AMBER);
}

/// The settings that overrule findings, of those that are off on `track`.
fn overruled<'a>(desk: &'a Desk, track: &Strip) -> Vec<Setting<'a>> {
    let stages = super::clean_up_stages(desk, track).chain([desk.of(track, "invert")]);
    stages.filter(|stage| stage.get() == Some(false)).collect()
}

fn button_in(row: &mut Rect) -> Rect {
    let place = row.cut_right(BUTTON_WIDTH).shrink2(vec2(0.0, 2.0));
    row.cut_right(4.0);
    place
}

fn words(ui: &Ui, rect: Rect, name: &str, text: &str, ink: egui::Color32) {
    let pen = Pen(Type::Body, ink).or_smaller(Type::Small, ui.painter(), text, rect.width());
    pen.left(ui.painter(), rect, text);
    readout(ui, rect, name, text).on_hover_text(text);
}
