//! The switch of each stage and the knob of each amount, as the table of settings lists them.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Ui, vec2};
use nice_plug::prelude::{BoolParam, FloatParam};

use crate::editor::desk::Desk;
use crate::editor::explain::cleans_up;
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
const BUTTON_SIZE: egui::Vec2 = vec2(104.0, 20.0);
/// The clean-up list, and its column of switches and knobs.
const LIST_WIDTH: f32 = 540.0;
const CONTROL_WIDTH: f32 = 76.0;

/// The clean-up stages are seldom touched, so they drop from a button in the heading.
pub fn show(ui: &mut Ui, mut rect: Rect, knob_height: f32, desk: &Desk) {
    let (list_switches, switches) = split::<BoolParam>(desk);
    let (list_knobs, knobs) = split::<FloatParam>(desk);
    let corner = Rect::from_min_size(rect.right_top() - vec2(BUTTON_SIZE.x, 4.0), BUTTON_SIZE);
    paint::heading(ui.painter(), &mut rect, "STAGES", "");
    for line in switches.chunks(COLUMNS) {
        let places = rect.cut_top(SWITCH_HEIGHT).columns::<COLUMNS>(SWITCH_GAP);
        rect.cut_top(SWITCH_GAP);
        for (place, (caption, row, param)) in places.into_iter().zip(line) {
            Button::new(caption, row.help).switch(ui, place, desk.host, param);
        }
    }
    let places = rect.cut_bottom(knob_height).columns::<COLUMNS>(0.0);
    for (place, amount) in places.into_iter().zip(knobs) {
        knob(ui, place, desk, amount);
    }
    clean_up(ui, corner, knob_height, desk, &list_switches, &list_knobs);
}

/// The parameters of the clean-up stages, and those of the rest.
fn split<'a, P: 'static>(desk: &Desk<'a>) -> (Vec<Captioned<'a, P>>, Vec<Captioned<'a, P>>) {
    let all = desk.shared.mix.captioned().into_iter();
    all.partition(|(_, row, _)| cleans_up(row))
}

fn clean_up(
    ui: &Ui,
    rect: Rect,
    knob_height: f32,
    desk: &Desk,
    switches: &[Captioned<BoolParam>],
    knobs: &[Captioned<FloatParam>],
) {
    let on = switches.iter().filter(|(.., param)| param.value()).count();
    let text = match on {
        0 => "Clean-up off".to_owned(),
        _ if on < switches.len() => format!("Clean-up {on}/{}", switches.len()),
        _ => "Clean-up".to_owned(),
    };
    let tip = "The stages for noise, spill and several microphones on one source.";
    let button = Button::new(&text, tip).named("Clean-up stages");
    let button = button.alert(theme::AMBER).implied(on < switches.len());
    let popup = Popup::menu(&button.with_chevron().show(ui, rect)).gap(4.0);
    popup
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            let height = switches.len() as f32 * (SWITCH_HEIGHT + SWITCH_GAP) + knob_height;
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
            rect.cut_top(GAP);
            for &amount in knobs {
                knob(ui, rect.cut_left(CONTROL_WIDTH), desk, amount);
            }
            rect.cut_left(GAP);
            all_on(ui, rect, desk, switches);
        });
}

/// Says why the stages may be doing nothing, and offers to switch on those that are off.
fn all_on(ui: &Ui, mut rect: Rect, desk: &Desk, switches: &[Captioned<BoolParam>]) {
    let off = || switches.iter().filter(|(.., param)| !param.value());
    let mut row = rect.cut_bottom(SWITCH_HEIGHT + 6.0);
    if off().next().is_some() {
        let place = row.cut_right(96.0).cut_bottom(SWITCH_HEIGHT);
        row.cut_right(GAP);
        let button = Button::new("Switch all on", "Switch on every stage in this list.");
        if button.show(ui, place).clicked() {
            off().for_each(|(.., param)| desk.host.set(*param, true));
        }
    }
    let note = if !desk.settings.preset.cleans_up() {
        "This preset uses none of these stages."
    } else if off().count() == switches.len() {
        "A project from before these stages has them off, so that it sounds as it did."
    } else {
        return;
    };
    Pen::SCALE.paragraph(ui.painter(), row, Align2::LEFT_BOTTOM, note);
    readout(ui, row, "Note", note);
}

fn knob(ui: &mut Ui, rect: Rect, desk: &Desk, (caption, row, param): Captioned<FloatParam>) {
    let has_lead = desk.tracks.iter().any(|track| track.status.lead);
    let lacks_lead = std::ptr::eq(param, &desk.shared.mix.unmask_amount) && !has_lead;
    let in_effect = row.in_effect.is_none_or(|test| test(&desk.settings)) && !lacks_lead;
    let knob = Knob::new(caption, Control::new(desk.host, param, row.help));
    knob.in_effect(in_effect).show(ui, rect);
}
