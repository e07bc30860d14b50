//! The master section.

use egui::{Rect, Ui};
use mixwright::settings::{List, Preset};

use super::{chain, linking, output};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::{Button, choices, tabs};
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;

pub const WIDTH: f32 = 232.0;
const ROW_HEIGHT: f32 = 24.0;
const PRESETS: [(Preset, &str, &str); 3] = [
    (
        Preset::Band,
        "Band",
        "Levels and places by role, with groups, compression and EQ.",
    ),
    (
        Preset::Equal,
        "Equal",
        "Every track equally loud, with no roles, compression or EQ.",
    ),
    (
        Preset::Speech,
        "Speech",
        "Talkers levelled and sharing the gain of one microphone, with music ducked under them.",
    ),
];
const LOUDNESS_TIPS: [&str; 3] = [
    "Balance by broadcast loudness.",
    "Balance by each source's most probable level, weighted for the listening level.",
    "Balance by a model of the ear.",
];

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk) {
    let knob_height = (rect.height() * 0.118).clamp(68.0, 84.0).round();
    let mut balance_rect = paint::panel(ui.painter(), rect.cut_top(knob_height + 108.0));
    rect.cut_top(GAP);
    let stages_rect = paint::panel(ui.painter(), rect.cut_top(knob_height + 104.0));
    rect.cut_top(GAP);
    let mut output_rect = paint::panel(ui.painter(), rect);

    paint::heading(ui.painter(), &mut balance_rect, "BALANCE", "");
    balance(ui, balance_rect, knob_height, desk);
    chain::show(ui, stages_rect, knob_height, desk);
    paint::heading(ui.painter(), &mut output_rect, "OUTPUT", "");
    match (&desk.link, output_rect.cut_bottom(ROW_HEIGHT)) {
        (Some(link), row) => linking::master_note(ui, row, link),
        (None, row) => feedback_safe(ui, row, desk),
    }
    output_rect.cut_bottom(theme::PADDING);
    output::show(ui, output_rect, desk);
}

fn balance(ui: &mut Ui, mut rect: Rect, knob_height: f32, desk: &Desk) {
    let (host, mix) = (desk.host, &desk.shared.mix);
    let row = rect.cut_top(ROW_HEIGHT + 2.0);
    if let Some(preset) = tabs(ui, row, "Preset", &PRESETS, desk.settings.preset) {
        mix.choose(host.setter, preset);
    }
    rect.cut_top(4.0);
    if desk.link.is_none() {
        choices(
            ui,
            rect.cut_top(ROW_HEIGHT + 2.0),
            host,
            &mix.loudness,
            &LOUDNESS_TIPS,
        );
    }
    let [boost, width, speed] = rect.cut_bottom(knob_height).columns(0.0);

    let tip = "How far the leads stand out.";
    Knob::new("Lead boost", Control::new(host, &mix.lead_boost_db, tip)).show(ui, boost);

    match chain::listed(desk, Some(List::Speech))
        .pop()
        .filter(|_| desk.settings.preset.shares())
    {
        Some(duck) => chain::knob(ui, width, desk, duck),
        None => width_knob(ui, width, desk),
    }
    let control = Control::new(host, &mix.speed, "How fast the faders ride.");
    Knob::new("Speed", control)
        .lit_from(1.0)
        .in_effect(mix.fader.value())
        .show(ui, speed);
}

fn width_knob(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let (host, mix) = (desk.host, &desk.shared.mix);
    let tip =
        "How widely the tracks are spread. It follows the size of the band until you move it.";
    let control = Control::optional(host, &mix.width, desk.status.width, tip);
    let title = if control.is_taken_over() {
        "Width"
    } else {
        "Auto width"
    };
    Knob::new(title, control)
        .in_effect(mix.pan.value())
        .show(ui, rect);
}

fn feedback_safe(ui: &mut Ui, mut rect: Rect, desk: &Desk) {
    let (host, param) = (desk.host, &desk.shared.mix.max_total_gain_db);
    let tip = "Never let the total gain from the inputs to the output pass the bound beside this.";
    Button::new("Feedback-safe", tip).switch(ui, rect.cut_left(108.0), host, &param.switch);
    rect.cut_left(4.0);
    paint::well(ui.painter(), rect);
    Pen::SCALE.right(ui.painter(), rect.cut_left(30.0), "max");
    let bound = Control::new(host, &param.number, "");
    let ink = if param.is_set() {
        theme::TEXT
    } else {
        theme::TEXT_FAINT
    };
    bound.number(ui, rect.shrink(2.0), Pen(Type::Strong, ink), &bound.text());
}
