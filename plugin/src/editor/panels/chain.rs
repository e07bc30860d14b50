//! The switch of each stage and the knob of each amount, as the table of settings lists them.

use egui::{Popup, PopupCloseBehavior, Rect, Ui, vec2};
use mixwright::document::Part;
use mixwright::settings::{Kind, List, Preset};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;
use crate::editor::widgets::readout;

const COLUMNS: usize = 3;
const SWITCH_HEIGHT: f32 = 24.0;
const SWITCH_GAP: f32 = 4.0;
const BUTTON_HEIGHT: f32 = 20.0;
/// A list, and its column of switches and knobs.
const LIST_WIDTH: f32 = 540.0;
const CONTROL_WIDTH: f32 = 76.0;
const NOTE_HEIGHT: f32 = 30.0;

/// Stages that drop from a button in the heading.
struct Drawer {
    list: List,
    title: &'static str,
    tip: &'static str,
    width: f32,
    /// Whether a preset uses them.
    is_used_by: fn(Preset) -> bool,
}

const DRAWERS: [Drawer; 2] = [
    Drawer {
        list: List::Finish,
        title: "Finish",
        tip: "The stages for dynamics, tone and space.",
        width: 84.0,
        is_used_by: Preset::finishes,
    },
    Drawer {
        list: List::CleanUp,
        title: "Clean-up",
        tip: "The stages for noise, spill and several microphones on one source.",
        width: 100.0,
        is_used_by: Preset::cleans_up,
    },
];

pub fn show(ui: &mut Ui, mut rect: Rect, knob_height: f32, desk: &Desk) {
    let mut buttons = rect.translate(vec2(0.0, -4.0)).cut_top(BUTTON_HEIGHT);
    paint::heading(ui.painter(), &mut rect, "STAGES", "");
    rect.cut_top(GAP);
    for line in switches(desk, None).chunks(COLUMNS) {
        let places = rect.cut_top(SWITCH_HEIGHT).columns::<COLUMNS>(SWITCH_GAP);
        rect.cut_top(SWITCH_GAP);
        for (place, switch) in places.into_iter().zip(line) {
            Button::new(switch.caption(), switch.row.help).switch(ui, place, *switch);
        }
    }
    let places = rect.cut_bottom(knob_height).columns::<COLUMNS>(0.0);
    for (place, amount) in places.into_iter().zip(amounts(desk, None)) {
        knob(ui, place, desk, amount);
    }
    for drawer in &DRAWERS {
        drawer.show(ui, buttons.cut_right(drawer.width), knob_height, desk);
        buttons.cut_right(SWITCH_GAP);
    }
}

/// The switches in a list, or with `None` those on the panel.
fn switches<'a>(desk: &'a Desk, list: Option<List>) -> Vec<Setting<'a>> {
    let mut all = Vec::from_iter(desk.captioned(Part::Mix));
    all.retain(|it| it.row.list == list && it.row.kind == Kind::Switch);
    // The master's is the last stage, though the table has it first.
    all.sort_by_key(|it| it.row.key == "auto_master");
    all
}

/// The amounts, likewise.
pub fn amounts<'a>(desk: &'a Desk, list: Option<List>) -> impl Iterator<Item = Setting<'a>> {
    let all = desk.captioned(Part::Mix);
    all.filter(move |it| it.row.list == list && it.row.kind != Kind::Switch)
}

impl Drawer {
    fn show(&self, ui: &Ui, rect: Rect, knob_height: f32, desk: &Desk) {
        let (switches, title) = (switches(desk, Some(self.list)), self.title);
        let on = switches.iter().filter(|switch| switch.is_on()).count();
        let text = match on {
            0 => format!("{title} off"),
            _ if on < switches.len() => format!("{title} {on}/{}", switches.len()),
            _ => title.to_owned(),
        };
        let name = format!("{title} stages");
        let button = Button::new(&text, self.tip).named(&name);
        let button = button.alert(theme::AMBER).implied(on < switches.len());
        let popup = Popup::menu(&button.with_chevron().show(ui, rect)).gap(4.0);
        let popup = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.show(|ui| self.contents(ui, knob_height, desk, &switches));
    }

    fn contents(&self, ui: &mut Ui, knob_height: f32, desk: &Desk, switches: &[Setting]) {
        let height =
            switches.len() as f32 * (SWITCH_HEIGHT + SWITCH_GAP) + knob_height + NOTE_HEIGHT;
        let (_, rect) = ui.allocate_space(vec2(LIST_WIDTH, height + 2.0 * GAP));
        let mut rect = rect.shrink(GAP / 2.0);
        for switch in switches {
            let mut line = rect.cut_top(SWITCH_HEIGHT);
            rect.cut_top(SWITCH_GAP);
            let place = line.cut_left(CONTROL_WIDTH);
            Button::new(switch.caption(), switch.row.help).switch(ui, place, *switch);
            line.cut_left(GAP);
            Pen(Type::Body, theme::TEXT_SOFT).left(ui.painter(), line, switch.row.help);
        }
        self.all_on(ui, rect.cut_bottom(NOTE_HEIGHT), desk, switches);
        rect.cut_top(GAP);
        for amount in amounts(desk, Some(self.list)) {
            knob(ui, rect.cut_left(CONTROL_WIDTH), desk, amount);
        }
    }

    /// Says why the stages may be doing nothing, and offers to switch on those that are off.
    fn all_on(&self, ui: &Ui, mut row: Rect, desk: &Desk, switches: &[Setting]) {
        let off = || switches.iter().filter(|switch| !switch.is_on());
        if off().next().is_some() {
            let place = row.cut_right(96.0).cut_bottom(SWITCH_HEIGHT);
            row.cut_right(GAP);
            let button = Button::new("Switch all on", "Switch on every stage in this list.");
            if button.show(ui, place).clicked() {
                off().for_each(|switch| switch.set(true));
            }
        }
        let note = if !(self.is_used_by)(desk.settings.preset) {
            "This preset leaves these stages out."
        } else if off().count() == switches.len() {
            "A project from before these stages has them off, so that it sounds as it did."
        } else {
            "Each can be switched off for one track, on the Track page."
        };
        let row = row.cut_bottom(SWITCH_HEIGHT);
        Pen::SCALE.left(ui.painter(), row, note);
        readout(ui, row, "Note", note);
    }
}

pub fn knob(ui: &mut Ui, rect: Rect, desk: &Desk, amount: Setting) {
    let has_lead = desk.tracks.iter().any(|track| track.status.lead);
    let lacks_lead = amount.row.key == "unmask_amount" && !has_lead;
    let in_effect = amount.row.in_effect.is_none_or(|test| test(desk.settings)) && !lacks_lead;
    let knob = Knob::new(amount.caption(), Control::new(amount, amount.row.help));
    knob.in_effect(in_effect).show(ui, rect);
}
