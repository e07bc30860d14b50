//! The switch of each stage and the knob of each amount, as the table of settings lists them.

use egui::{Popup, PopupCloseBehavior, Rect, Ui, vec2};
use mixwright::settings::{List, Preset};
use nice_plug::prelude::{BoolParam, FloatParam};

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::knob::Knob;
use crate::editor::widgets::readout;
use crate::params::Captioned;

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
        width: 70.0,
        is_used_by: Preset::finishes,
    },
    Drawer {
        list: List::CleanUp,
        title: "Clean-up",
        tip: "The stages for noise, spill and several microphones on one source.",
        width: 88.0,
        is_used_by: Preset::cleans_up,
    },
];

pub fn show(ui: &mut Ui, mut rect: Rect, knob_height: f32, desk: &Desk) {
    let mut buttons = rect.translate(vec2(0.0, -4.0)).cut_top(BUTTON_HEIGHT);
    paint::heading(ui.painter(), &mut rect, "STAGES", "");
    for line in listed::<BoolParam>(desk, None).chunks(COLUMNS) {
        let places = rect.cut_top(SWITCH_HEIGHT).columns::<COLUMNS>(SWITCH_GAP);
        rect.cut_top(SWITCH_GAP);
        for (place, (caption, row, param)) in places.into_iter().zip(line) {
            Button::new(caption, row.help).switch(ui, place, desk.host, param);
        }
    }
    let places = rect.cut_bottom(knob_height).columns::<COLUMNS>(0.0);
    for (place, amount) in places.into_iter().zip(listed(desk, None)) {
        knob(ui, place, desk, amount);
    }
    for drawer in &DRAWERS {
        drawer.show(ui, buttons.cut_right(drawer.width), knob_height, desk);
        buttons.cut_right(SWITCH_GAP);
    }
}

/// The parameters in a list, or with `None` those on the panel.
pub fn listed<'a, P: 'static>(desk: &Desk<'a>, list: Option<List>) -> Vec<Captioned<'a, P>> {
    let mut all = desk.shared.mix.captioned();
    // These need all the audio in one place.
    let is_for_a_bus = |name: &str| name.starts_with("reverb") || name.starts_with("unmask");
    all.retain(|(_, row, _)| row.list == list && !(desk.link.is_some() && is_for_a_bus(row.name)));
    all
}

impl Drawer {
    fn show(&self, ui: &Ui, rect: Rect, knob_height: f32, desk: &Desk) {
        let (switches, title) = (listed::<BoolParam>(desk, Some(self.list)), self.title);
        let on = switches.iter().filter(|(.., param)| param.value()).count();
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

    fn contents(
        &self,
        ui: &mut Ui,
        knob_height: f32,
        desk: &Desk,
        switches: &[Captioned<BoolParam>],
    ) {
        let height =
            switches.len() as f32 * (SWITCH_HEIGHT + SWITCH_GAP) + knob_height + NOTE_HEIGHT;
        let (_, rect) = ui.allocate_space(vec2(LIST_WIDTH, height + 2.0 * GAP));
        let mut rect = rect.shrink(GAP / 2.0);
        for (caption, row, param) in switches {
            let mut line = rect.cut_top(SWITCH_HEIGHT);
            rect.cut_top(SWITCH_GAP);
            let place = line.cut_left(CONTROL_WIDTH);
            Button::new(caption, row.help).switch(ui, place, desk.host, param);
            line.cut_left(GAP);
            Pen(Type::Body, theme::TEXT_SOFT).left(ui.painter(), line, row.help);
        }
        self.all_on(ui, rect.cut_bottom(NOTE_HEIGHT), desk, switches);
        rect.cut_top(GAP);
        for amount in listed(desk, Some(self.list)) {
            knob(ui, rect.cut_left(CONTROL_WIDTH), desk, amount);
        }
    }

    /// Says why the stages may be doing nothing, and offers to switch on those that are off.
    fn all_on(&self, ui: &Ui, mut row: Rect, desk: &Desk, switches: &[Captioned<BoolParam>]) {
        let off = || switches.iter().filter(|(.., param)| !param.value());
        if off().next().is_some() {
            let place = row.cut_right(96.0).cut_bottom(SWITCH_HEIGHT);
            row.cut_right(GAP);
            let button = Button::new("Switch all on", "Switch on every stage in this list.");
            if button.show(ui, place).clicked() {
                off().for_each(|(.., param)| desk.host.set(*param, true));
            }
        }
        let note = if !(self.is_used_by)(desk.settings.preset) {
            "This preset leaves these stages out."
        } else if off().count() == switches.len() {
            "A project from before these stages has them off, so that it sounds as it did."
        } else {
            "Each can be switched off for one track, in that track's panel."
        };
        let row = row.cut_bottom(SWITCH_HEIGHT);
        Pen::SCALE.left(ui.painter(), row, note);
        readout(ui, row, "Note", note);
    }
}

pub fn knob(ui: &mut Ui, rect: Rect, desk: &Desk, (caption, row, param): Captioned<FloatParam>) {
    let has_lead = desk.tracks.iter().any(|track| track.status.lead);
    let lacks_lead = std::ptr::eq(param, &desk.shared.mix.unmask_amount) && !has_lead;
    let in_effect = row.in_effect.is_none_or(|test| test(&desk.settings)) && !lacks_lead;
    let knob = Knob::new(caption, Control::new(desk.host, param, row.help));
    knob.in_effect(in_effect).show(ui, rect);
}
