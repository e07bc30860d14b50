//! The bar along the top: the name, the pages, undo and the snapshots, and the menus.

use egui::{Id, Key, Modifiers, Painter, Rect, Sense, Ui, pos2, vec2};
use mixwright::document::{Direction, Request, Snapshot};
use mixwright::settings::Monitor;

use super::{Page, View, linking};
use crate::editor::ZOOMS;
use crate::editor::desk::Desk;
use crate::editor::files::Purpose;
use crate::editor::layout::Cut;
use crate::editor::paint::Pen;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::{Button, tabs};
use crate::editor::widgets::menu;

const CONTROL_HEIGHT: f32 = 28.0;
/// The space between buttons that belong together.
const PAIR_GAP: f32 = 3.0;
const ABOUT: &str = concat!("Mixwright ", env!("CARGO_PKG_VERSION"), ". Click to zoom.");
const PAGES: [(Page, &str, &str); 4] = [
    (
        Page::Song,
        "Song",
        "Each track's level through the song, and your edits.",
    ),
    (Page::Console, "Console", "A strip for each track."),
    (
        Page::Track,
        "Track",
        "One track: why it is where it is, its EQ and its effects.",
    ),
    (
        Page::Sound,
        "Sound",
        "The style of the whole mix, and its stages.",
    ),
];
const SNAPSHOTS: [(Snapshot, &str, &str); 2] = [
    (
        Snapshot::A,
        "A",
        "One of two versions of your settings and edits.",
    ),
    (
        Snapshot::B,
        "B",
        "The other version. It starts as a copy of A.",
    ),
];

/// Returns a page that the user has asked for.
pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, view: &mut View) -> Option<Page> {
    let mut row = Rect::from_center_size(rect.center(), vec2(rect.width(), CONTROL_HEIGHT));
    let name = row.cut_left(136.0);
    wordmark(ui.painter(), name);
    // Too high a zoom pushes the settings menu off the screen, but never this corner.
    let corner = ui.interact(name, Id::unique("wordmark"), Sense::CLICK);
    menu::drop_down(
        &corner.accessible_name("Zoom").on_hover_text(ABOUT),
        zoom_items,
    );
    let page = tabs(
        ui,
        framed(ui, row.cut_left(272.0)),
        "Page",
        &PAGES,
        view.page,
    );

    let [guide, settings] = row.cut_right(super::SIDE_WIDTH).columns(GAP);
    row.cut_right(GAP);
    let [compare, bypass] = row.cut_right(136.0).columns(PAIR_GAP);
    row.cut_right(2.0 * GAP);
    let snapshots_rect = row.cut_right(108.0);
    row.cut_right(2.0 * GAP);
    history(ui, row.cut_right(104.0), desk);
    snapshots(ui, snapshots_rect, desk);
    let tip = "Hear the plain sum of the inputs, as loud as the mix.";
    monitor(
        ui,
        compare,
        desk,
        Button::new("Compare", tip),
        Monitor::Compare,
    );
    if let Some(link) = &desk.link {
        linking::buttons(ui, [bypass, guide], desk, link, view);
    } else {
        let tip = "Hear the plain sum of the inputs, no louder than the mix. Mutes, the limiter and feedback-safe stay.";
        monitor(
            ui,
            bypass,
            desk,
            Button::new("Bypass", tip),
            Monitor::SafeBypass,
        );
        let help = Button::new("Routing help", "How to get tracks into Mixwright.");
        view.guide_is_open |= help.show(ui, guide).clicked();
    }
    settings_menu(ui, settings, desk, view);
    page
}

/// Paints an edge for tabs, whose own ground would be lost in the window's. Returns their place.
fn framed(ui: &Ui, rect: Rect) -> Rect {
    (ui.painter()).rect_filled(rect, theme::PANEL_RADIUS, theme::CONTROL);
    rect.shrink(1.0)
}

/// A switch between the mix and something else to listen to.
fn monitor(ui: &Ui, rect: Rect, desk: &Desk, button: Button, other: Monitor) {
    let is_on = desk.settings.monitor == other;
    if button
        .alert(theme::AMBER)
        .lit(is_on)
        .show(ui, rect)
        .clicked()
    {
        desk.mix("monitor")
            .set(if is_on { Monitor::Mix } else { other });
    }
}

fn history(ui: &Ui, rect: Rect, desk: &Desk) {
    // A box that is being typed in has an undo of its own.
    let hears_keys = !ui.ctx().text_edit_focused() && ui.ctx().dragged_id().is_none();
    let pressed =
        |modifiers, key| hears_keys && ui.input_mut(|input| input.consume_key(modifiers, key));
    // Redo is asked first, since the keys for undo match with Shift held too.
    let redoes = pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || pressed(Modifiers::COMMAND, Key::Y);
    let undoes = pressed(Modifiers::COMMAND, Key::Z);
    let buttons = [
        (
            Direction::Undo,
            undoes,
            Button::new("Undo", "Take back your last change."),
        ),
        (
            Direction::Redo,
            redoes,
            Button::new("Redo", "Make it again."),
        ),
    ];
    for (place, (direction, by_key, button)) in rect.columns::<2>(PAIR_GAP).into_iter().zip(buttons)
    {
        if button
            .enabled(desk.session.can_go(direction))
            .show(ui, place)
            .clicked()
            || by_key
        {
            desk.ask(Request::Go(direction));
        }
    }
}

fn snapshots(ui: &Ui, mut rect: Rect, desk: &Desk) {
    let present = desk.session.snapshot();
    let place = framed(ui, rect.cut_left(58.0));
    if let Some(snapshot) = tabs(ui, place, "Snapshot", &SNAPSHOTS, present) {
        desk.ask(Request::Recall(snapshot));
    }
    rect.cut_left(PAIR_GAP);
    let (text, tip) = match present {
        Snapshot::A => ("A to B", "Make B a copy of A."),
        Snapshot::B => ("B to A", "Make A a copy of B."),
    };
    if Button::new(text, tip).show(ui, rect).clicked() {
        desk.ask(Request::CopyToOther);
    }
}

/// Three faders and the name.
fn wordmark(painter: &Painter, mut rect: Rect) {
    rect.cut_left(4.0);
    let mark = rect.cut_left(24.0).shrink2(vec2(0.0, 4.0));
    for (slot, height) in mark.columns::<3>(0.0).into_iter().zip([0.65, 0.25, 0.5]) {
        let x = slot.center().x;
        let rail = Rect::from_x_y_ranges(x - 1.0..=x + 1.0, slot.y_range());
        painter.rect_filled(rail, 1.0, theme::OUTLINE);
        let cap = pos2(x, slot.top() + slot.height() * height);
        painter.rect_filled(
            Rect::from_center_size(cap, vec2(7.0, 5.0)),
            1.5,
            theme::ACCENT,
        );
    }
    rect.cut_left(9.0);
    Pen(Type::Title, theme::TEXT).left(painter, rect, "Mixwright");
}

fn settings_menu(ui: &Ui, rect: Rect, desk: &Desk, view: &mut View) {
    let tip = "Settings files, how loudness is measured, and the window's zoom.";
    let button = Button::new("Settings", tip).with_chevron().show(ui, rect);
    menu::drop_down(&button, |ui| {
        for (text, purpose) in [
            ("Load settings…", Purpose::Load),
            ("Save settings…", Purpose::Save),
        ] {
            if menu::item(ui, text, false) {
                view.file_dialog.open(purpose);
            }
        }
        view.measuring_is_open |= desk.link.is_none() && menu::item(ui, "Measuring…", false);
        zoom_items(ui);
    });
}

fn zoom_items(ui: &mut Ui) {
    menu::section(ui, "ZOOM");
    for zoom in ZOOMS {
        let is_current = ui.ctx().zoom_factor() == zoom;
        if menu::item(ui, &format!("{:.0}%", zoom * 100.0), is_current) {
            ui.ctx().set_zoom_factor(zoom);
        }
    }
}
