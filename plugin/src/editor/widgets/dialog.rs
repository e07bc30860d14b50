//! A card over the dimmed console. The meters behind it go on moving.

use egui::{Color32, Frame, Id, Modal, Rect, Ui, Vec2};

use crate::editor::{paint, theme};

/// Shows `contents` in a card of `size`. Returns whether it is to close: because `contents` says
/// so, or after Escape or a click outside.
pub fn show(ui: &Ui, name: &str, size: Vec2, contents: impl FnOnce(&mut Ui, Rect) -> bool) -> bool {
    let card = Frame::new()
        .fill(theme::PANEL)
        .stroke(paint::hairline(theme::HOVERED))
        .corner_radius(2.0 * theme::CONTROL_RADIUS)
        .shadow(ui.visuals().popup_shadow)
        .inner_margin(2.0 * theme::PADDING);
    let modal = Modal::new(Id::unique((name, "dialog")))
        .frame(card)
        .backdrop_color(Color32::from_black_alpha(160))
        .show(ui.ctx(), |ui| {
            let (_, rect) = ui.allocate_space(size);
            contents(ui, rect)
        });
    modal.inner || modal.should_close()
}
