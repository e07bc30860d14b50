//! What only Mixwright Track shows: how many are linked, and how to work with them.

use egui::{Align2, Rect, Ui, Vec2, vec2};

use super::View;
use crate::editor::desk::{Desk, Link};
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{dialog, menu, readout};
use crate::link::Place;
use crate::params::set;

pub const ALONE: &str = "No other track is linked. Insert it on the others, and keep the host from sandboxing or bridging it.";
pub const WAITING: &str = "Press play, and this track joins the mix of its project.";
const GUIDE_SIZE: Vec2 = vec2(560.0, 330.0);
const STEPS: [(&str, &str); 3] = [
    (
        "Leave the host's faders at 0 dB and its pans in the centre",
        "They come after Mixwright, which cannot see them. To change the mix, use the faders in this window.",
    ),
    (
        "Insert Mixwright Track on every track",
        "Put it last on each track. One on a group bus or a return passes its audio. Instances link only within one process, so a host that sandboxes or bridges plugins keeps them apart.",
    ),
    (
        "Add one on the master, play the song once, and Freeze",
        "The one on the master brings the mix to its loudness, and holds it under full scale. Frozen, the mix is ready to bounce.",
    ),
];

/// This instance's bypass, and the menu of the link.
pub fn buttons(ui: &Ui, [bypass, linked]: [Rect; 2], desk: &Desk, link: &Link, view: &mut View) {
    let (switches, sight) = (&link.instance.switches, link.sight);
    let button =
        Button::new("Bypass", "Let this window's own track pass untouched.").alert(theme::AMBER);
    if button
        .lit(switches.bypass.value())
        .show(ui, bypass)
        .clicked()
    {
        set(desk.setter, &switches.bypass, !switches.bypass.value());
    }
    let count = format!("{} linked", sight.plates.len());
    let button = Button::new(
        &count,
        "The tracks that are mixed together, and where this instance sits.",
    );
    menu::drop_down(&button.with_chevron().show(ui, linked), |ui| {
        view.guide_is_open |= menu::item(ui, "How it works…", false);
        menu::section(ui, "THIS INSTANCE IS");
        for (place, text) in [
            (Place::Auto, "Placed by the host or its name"),
            (Place::Track, "On a track"),
            (Place::Master, "On the master"),
        ] {
            if menu::item(ui, text, switches.place.value() == place) {
                set(desk.setter, &switches.place, place);
            }
        }
        menu::section(ui, "MOVE IT TO");
        for (number, (key, size)) in (1..).zip(&sight.other_mixes) {
            if menu::item(ui, &format!("Other mix {number}, which has {size}"), false) {
                link.instance.move_to(Some(*key));
            }
        }
        if menu::item(ui, "A new mix", false) {
            link.instance.move_to(None);
        }
    });
}

/// Fills the place of the console for an instance that is alone on the master.
pub fn no_tracks(ui: &Ui, rect: Rect) {
    paint::panel(ui.painter(), rect);
    Pen(Type::Large, theme::TEXT_SOFT).centre(ui.painter(), rect, ALONE);
}

/// Shows how to work with it: once for each mix, and then on request.
pub fn guide_over(ui: &Ui, link: &Link, view: &mut View) {
    if link.sight.was_explained && !view.guide_is_open {
        return;
    }
    let dismissed = dialog::show(ui, "How it works", GUIDE_SIZE, |ui, mut rect| {
        Pen(Type::Title, theme::TEXT).left(ui.painter(), rect.cut_top(24.0), "Mixwright Track");
        rect.cut_top(16.0);
        let button = rect.cut_bottom(28.0).cut_right(84.0);
        for (step, detail) in STEPS {
            let mut row = rect.cut_top(84.0);
            readout(ui, row, step, detail);
            Pen(Type::Large, theme::ACCENT).left(ui.painter(), row.cut_top(24.0), step);
            Pen(Type::Body, theme::TEXT_SOFT).paragraph(
                ui.painter(),
                row,
                Align2::LEFT_TOP,
                detail,
            );
        }
        Button::new("Got it", "Back to the mix.")
            .show(ui, button)
            .clicked()
    });
    if dismissed {
        view.guide_is_open = false;
        if !link.sight.was_explained {
            link.instance.note_explained();
        }
    }
}
