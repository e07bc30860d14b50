//! The finished song whose tone, width and loudness the master takes.

use egui::{Align2, Rect, Ui};
use mixwright::document::{Command, Part};

use super::View;
use crate::editor::desk::{Desk, Link};
use crate::editor::files::Purpose;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;
use crate::editor::widgets::readout;

pub const HEIGHT: f32 = 132.0;

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, link: Link, view: &mut View) {
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(ui.painter(), &mut rect, "REFERENCE SONG", "");
    let reference = desk.document.master.reference.as_ref();
    let amount = desk.setting(Part::Master, "reference_amount");
    let control = Control::new(amount.called("Reference amount"), amount.row.help);
    Knob::new("Amount", control)
        .in_effect(reference.is_some() && link.sight.has_master)
        .show(ui, rect.cut_right(84.0));
    rect.cut_right(GAP);

    let mut buttons = rect.cut_bottom(26.0);
    let choose = Button::new("Choose…", "Pick the file of a finished song.");
    let choose = choose.named("Choose a reference");
    if choose.show(ui, buttons.cut_left(84.0)).clicked() {
        view.file_dialog.open(Purpose::Follow);
    }
    buttons.cut_left(GAP);
    let remove = Button::new("Remove", "Stop following it. The loudness target stays.");
    let remove = remove
        .named("Remove the reference")
        .enabled(reference.is_some());
    if remove.show(ui, buttons.cut_left(84.0)).clicked() {
        desk.issue(Command::Follow(None));
    }

    let (detail, ink) = match reference {
        _ if !link.sight.has_master => (
            "It takes effect once Mixwright Track is on the master.".to_owned(),
            theme::AMBER,
        ),
        Some(song) => (
            format!(
                "The mix takes its tone and width. It measures {} LUFS.",
                paint::signed(song.lufs)
            ),
            theme::TEXT_SOFT,
        ),
        None => (
            "Choose a finished song, and the mix takes its tone, width and loudness.".to_owned(),
            theme::TEXT_SOFT,
        ),
    };
    let name = reference.map_or("None", |song| &song.name);
    readout(ui, rect, "Reference", &format!("{name}. {detail}"));
    Pen(Type::Large, theme::TEXT).left(ui.painter(), rect.cut_top(22.0), name);
    Pen(Type::Body, ink).paragraph(ui.painter(), rect, Align2::LEFT_TOP, &detail);
}
