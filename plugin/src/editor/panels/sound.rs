//! The page for the sound of the whole mix: its balance, its stages, and where the tracks stand.

use egui::{Align2, Rect, Ui};
use mixwright::settings::{List, LoudnessModel, Preset};

use super::{View, chain, reference, stage};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{GAP, PADDING};
use crate::editor::widgets::button::{choices, tabs};
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;

const CONTROLS_WIDTH: f32 = 320.0;
const KNOB_HEIGHT: f32 = 88.0;
const ROW_HEIGHT: f32 = 28.0;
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

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk, view: &mut View) {
    let mut controls = rect.cut_left(CONTROLS_WIDTH);
    rect.cut_left(GAP);
    let height = ((controls.height() - GAP) / 2.0).min(260.0).round();
    balance(ui, controls.cut_top(height), desk);
    controls.cut_top(GAP);
    let stages = paint::panel(ui.painter(), controls).cut_top(height - 2.0 * PADDING);
    chain::show(ui, stages, KNOB_HEIGHT, desk);
    if let Some(link) = desk.link {
        reference::show(ui, rect.cut_bottom(reference::HEIGHT), desk, link, view);
        rect.cut_bottom(GAP);
    }
    stage::show(ui, rect, desk, view);
}

fn balance(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(ui.painter(), &mut rect, "BALANCE", "");
    let row = rect.cut_top(ROW_HEIGHT);
    if let Some(preset) = tabs(ui, row, "Preset", &PRESETS, desk.settings.preset) {
        desk.mix("preset").set(preset);
    }
    rect.cut_top(4.0);
    if desk.link.is_none() {
        let row = rect.cut_top(ROW_HEIGHT);
        choices::<LoudnessModel>(ui, row, desk.mix("loudness"), &LOUDNESS_TIPS);
    }
    let [boost, width, speed] = rect.cut_bottom(KNOB_HEIGHT).columns(0.0);
    let chosen = PRESETS
        .iter()
        .find(|(preset, ..)| *preset == desk.settings.preset);
    let about = chosen.map_or("", |(.., about)| about);
    Pen::SCALE.paragraph(ui.painter(), rect, Align2::CENTER_CENTER, about);

    let control = Control::new(desk.mix("lead_boost_db"), "How far the leads stand out.");
    Knob::new("Lead boost", control).show(ui, boost);
    match chain::amounts(desk, Some(List::Speech)).find(|_| desk.settings.preset.shares()) {
        Some(duck) => chain::knob(ui, width, desk, duck),
        None => width_knob(ui, width, desk),
    }
    let control = Control::new(desk.mix("speed"), "How fast the faders ride.");
    Knob::new("Speed", control)
        .lit_from(1.0)
        .in_effect(desk.settings.stages.fader)
        .show(ui, speed);
}

fn width_knob(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let tip =
        "How widely the tracks are spread. It follows the size of the band until you move it.";
    let control = Control::new(desk.mix("width"), tip).automatic(desk.status.width);
    let title = if control.is_taken_over() {
        "Width"
    } else {
        "Auto width"
    };
    Knob::new(title, control)
        .in_effect(desk.settings.stages.pan)
        .show(ui, rect);
}
