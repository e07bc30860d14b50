//! The strip of an instance on a group bus or a return, which has nothing to set.

use egui::{Align2, Rect, Ui};
use mixwright::document::Command;

use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::paint::Pen;
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::readout;

pub fn show(ui: &Ui, words: Rect, button: Rect, desk: &Desk, track: &Strip) {
    let pen = Pen(Type::Small, theme::TEXT_SOFT);
    pen.paragraph(ui.painter(), words, Align2::CENTER_CENTER, explain::PASSING);
    readout(ui, words, &track.label("state"), explain::PASSING).on_hover_text(explain::WHY_PASSING);
    let name = track.label("mix it");
    let overrule = Button::new("Mix it", "It is no bus: mix it as a track.").named(&name);
    if overrule.show(ui, button).clicked() {
        desk.issue(Command::Pass(track.id, Some(false)));
    }
}
