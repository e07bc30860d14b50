//! The bar along the top: the name, the mode, and the menus.

use egui::{Id, Painter, Rect, Sense, Ui, pos2, vec2};

use super::linking;
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::Pen;
use crate::editor::settings_file::Purpose;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::{Button, choices};
use crate::editor::widgets::menu;
use crate::editor::{View, ZOOMS};

const CONTROL_HEIGHT: f32 = 28.0;
const ABOUT: &str = concat!("Mixwright ", env!("CARGO_PKG_VERSION"), ". Click to zoom.");
const MODE_TIPS: [&str; 3] = [
    "Keep learning every track's level and place while the band plays.",
    "Learn each track when it first plays, then ride the faders.",
    "Hold every automatic control still. Your own controls go on working.",
];

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, view: &mut View) {
    let mut row = Rect::from_center_size(rect.center(), vec2(rect.width(), CONTROL_HEIGHT));
    let mut next = |width| {
        let cell = row.cut_left(width);
        row.cut_left(GAP);
        cell
    };
    let (host, mix) = (desk.host, &desk.shared.mix);
    let name = next(148.0);
    wordmark(ui.painter(), name);
    // Too high a zoom pushes the settings menu off the screen, but never this corner.
    let corner = ui.interact(name, Id::unique("wordmark"), Sense::CLICK);
    menu::drop_down(
        &corner.accessible_name("Zoom").on_hover_text(ABOUT),
        zoom_items,
    );
    let modes = next(276.0);
    ui.painter()
        .rect_filled(modes.expand(1.0), theme::PANEL_RADIUS, theme::CONTROL);
    choices(ui, modes, host, &mix.learning, &MODE_TIPS);
    forget(ui, next(76.0), desk, view);

    let menus = row.cut_right(super::master::WIDTH);
    row.cut_right(GAP);
    let [compare, bypass] = row.cut_right(168.0).columns(GAP);
    let tip = "Hear the plain sum of the inputs, as loud as the mix.";
    Button::new("Compare", tip)
        .alert(theme::AMBER)
        .switch(ui, compare, host, &mix.compare);
    let [guide, settings] = menus.columns(GAP);
    settings_menu(ui, settings, desk, view);
    if let Some(link) = &desk.link {
        return linking::buttons(ui, [bypass, guide], link, view);
    }
    let tip = "Hear the plain sum of the inputs, no louder than the mix. Mutes, the limiter and feedback-safe stay.";
    Button::new("Bypass", tip)
        .alert(theme::AMBER)
        .switch(ui, bypass, host, &mix.bypass);

    if Button::new("Routing help", "How to get tracks into Mixwright.")
        .show(ui, guide)
        .clicked()
    {
        view.guide_is_open = true;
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

/// Forgetting cannot be undone, so it takes a second click.
fn forget(ui: &Ui, rect: Rect, desk: &Desk, view: &View) {
    let tip = "Throw away what has been learned, and start again.";
    let button = Button::new("Forget", tip).with_chevron().show(ui, rect);
    menu::drop_down(&button, |ui| {
        if let Some(track) = view.selected(desk)
            && menu::item(ui, &format!("Forget {}", track.name), false)
        {
            desk.forget(Some(track.index));
        }
        if menu::item(ui, "Forget every track", false) {
            desk.forget(None);
        }
    });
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
