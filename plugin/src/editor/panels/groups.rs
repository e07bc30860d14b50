//! One fader for each group of the band.

use egui::{Rect, Ui};
use mixwright::Role;
use mixwright::settings::{GroupFaders, Table, Value};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::control::Control;
use crate::editor::widgets::pan;

pub const HEIGHT: f32 = 176.0;
/// How far a drag must go to cover the whole range, which makes a decibel six points.
const DRAG_POINTS: f32 = 288.0;

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(ui.painter(), &mut rect, "GROUPS", "dB");
    let groups = GroupFaders::rows();
    let pitch = rect.height() / groups.len() as f32;
    for group in groups {
        // With only this fader up, the engine's own rule tells who is in the group.
        let mut alone = GroupFaders::default();
        group.set(&mut alone, &Value::Number(1.0));
        let holds = |role, is_lead| alone.gain_db(role, is_lead) != 0.0;
        let mut mixed = desk.in_use().filter(|track| !track.is_passing());
        let has_tracks = mixed.any(|track| holds(track.role(), track.status.lead));
        let role = Role::ALL.iter().find(|role| holds(**role, false));
        let (colour, ink) = match role.filter(|_| has_tracks) {
            Some(role) => (theme::role_colour(*role), theme::TEXT),
            None => (theme::OUTLINE, theme::TEXT_FAINT),
        };

        let title = group.param.map_or(group.name, |param| param.label);
        let name = format!("{title} group");
        let control = Control::new(desk.mix(group.key).called(&name), group.help);
        let mut row = rect.cut_top(pitch);
        Pen(Type::Body, ink).left(ui.painter(), row.cut_left(50.0), title);
        let number = row.cut_right(34.0);
        pan::rail(ui, row, control, colour, DRAG_POINTS, egui::vec2(9.0, 15.0));
        control.offset_number(ui, number.shrink2(egui::vec2(0.0, 2.0)));
    }
}
