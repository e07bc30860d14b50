//! The switch of each stage and the knob of each amount, as the table of settings lists them.

use egui::{Popup, PopupCloseBehavior, Rect, Ui, vec2};
use nice_plug::prelude::{BoolParam, FloatParam};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint;
use crate::editor::widgets::button::Button;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;
use crate::params::Captioned;

const COLUMNS: usize = 3;
const SWITCH_ROWS: usize = 2;
const SWITCH_HEIGHT: f32 = 24.0;
const SWITCH_GAP: f32 = 4.0;

/// What does not fit the panel drops from a button in its heading.
pub fn show(ui: &mut Ui, mut rect: Rect, knob_height: f32, desk: &Desk) {
    let (mut switches, mut knobs) = (desk.shared.mix.captioned(), desk.shared.mix.captioned());
    let more_switches = switches.split_off(switches.len().min(SWITCH_ROWS * COLUMNS));
    let more_knobs = knobs.split_off(knobs.len().min(COLUMNS));
    let corner = Rect::from_min_size(rect.right_top() - vec2(56.0, 4.0), vec2(56.0, 20.0));
    paint::heading(ui.painter(), &mut rect, "STAGES", "");
    grid(ui, rect, knob_height, desk, &switches, &knobs);
    if more_switches.len() + more_knobs.len() > 0 {
        let rows = |count: usize| count.div_ceil(COLUMNS) as f32;
        let height = rows(more_switches.len()) * (SWITCH_HEIGHT + SWITCH_GAP)
            + rows(more_knobs.len()) * knob_height;
        let button = Button::new("More", "The other stages.").named("More stages");
        let popup = Popup::menu(&button.with_chevron().show(ui, corner));
        popup
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .show(|ui| {
                let (_, rect) = ui.allocate_space(vec2(rect.width(), height));
                grid(ui, rect, knob_height, desk, &more_switches, &more_knobs);
            });
    }
}

fn grid(
    ui: &mut Ui,
    mut rect: Rect,
    knob_height: f32,
    desk: &Desk,
    switches: &[Captioned<BoolParam>],
    knobs: &[Captioned<FloatParam>],
) {
    for line in switches.chunks(COLUMNS) {
        let places = rect.cut_top(SWITCH_HEIGHT).columns::<COLUMNS>(SWITCH_GAP);
        rect.cut_top(SWITCH_GAP);
        for (place, (caption, row, param)) in places.into_iter().zip(line) {
            Button::new(caption, row.help).switch(ui, place, desk.host, param);
        }
    }
    let has_lead = desk.tracks.iter().any(|track| track.status.lead);
    for line in knobs.chunks(COLUMNS).rev() {
        let places = rect.cut_bottom(knob_height).columns::<COLUMNS>(0.0);
        for (place, &(caption, row, param)) in places.into_iter().zip(line) {
            let lacks_lead = std::ptr::eq(param, &desk.shared.mix.unmask_amount) && !has_lead;
            let in_effect = row.in_effect.is_none_or(|test| test(&desk.settings)) && !lacks_lead;
            let knob = Knob::new(caption, Control::new(desk.host, param, row.help));
            knob.in_effect(in_effect).show(ui, place);
        }
    }
}
