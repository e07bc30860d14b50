//! The master fader, the meters of the output, and what bounds it: a loudness target, or feedback-safe.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Rect, Ui, vec2};
use mixwright::document::Part;

use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::control::Control;
use crate::editor::widgets::fader::{Fader, Scale};
use crate::editor::widgets::{meter, readout};

const LEVEL_DB: RangeInclusive<f32> = -48.0..=0.0;
const REDUCTION_DB: RangeInclusive<f32> = 0.0..=12.0;
const TARGET_GAIN_DB: RangeInclusive<f32> = 0.0..=24.0;
const ROW_HEIGHT: f32 = 18.0;
/// A reduction that would read as 0.0.
const IDLE_DB: f32 = 0.05;
const NO_MASTER: &str = "No limiter or loudness target. Put Mixwright Track on the master too.";

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(ui.painter(), &mut rect, "OUTPUT", "");
    bound(ui, rect.cut_bottom(24.0), desk);
    rect.cut_bottom(theme::PADDING);
    let tip = "The mixer moves this fader to keep headroom. Drag it to set the output level.";
    let offset = Control::new(desk.mix("output_db"), tip);
    let mut column = rect.cut_left(72.0);
    rect.cut_left(10.0);
    gain(ui, column.cut_bottom(ROW_HEIGHT), desk, offset);
    fader(ui, column, desk, offset);
    loudness(ui, rect.cut_top(48.0), desk);

    let readings = readings(desk);
    let pitch = rect.height() / readings.len() as f32;
    for reading in readings {
        reading.show(
            ui,
            rect.cut_top(pitch).cut_bottom(pitch.min(ROW_HEIGHT + 5.0)),
        );
    }
}

fn bound(ui: &mut Ui, rect: Rect, desk: &Desk) {
    if let Some(bound_db) = desk.scene.feedback_bound_db {
        let tip =
            "Never let the total gain from the inputs to the output pass the bound beside this.";
        let button = Button::new("Feedback-safe", tip);
        switched(ui, rect, button, desk.mix("max_total_gain_db"), bound_db);
    } else if desk.scene.sight.has_master {
        let button = Button::new("Target", "Bring the mix to the loudness beside this.");
        let target = desk.setting(Part::Master, "target_lufs");
        let usual_lufs = match &desk.document.master.reference {
            Some(reference) => reference.target_lufs(),
            None => desk.settings.preset.target_lufs(),
        };
        switched(
            ui,
            rect,
            button,
            target.called("Target loudness"),
            usual_lufs,
        );
    } else {
        let place = rect.expand2(vec2(0.0, 2.0));
        Pen(Type::Small, theme::AMBER).paragraph(
            ui.painter(),
            place,
            Align2::LEFT_CENTER,
            NO_MASTER,
        );
        let tip = "If one is there already, open its window, click the count of linked tracks, and choose On the master.";
        readout(ui, rect, "Master", NO_MASTER).on_hover_text(tip);
    }
}

/// A number that can be off, beside its switch. That switches it on at `start`.
fn switched(ui: &mut Ui, mut rect: Rect, button: Button, setting: Setting, start: f32) {
    let is_on = setting.get::<f32>().is_some();
    if button.lit(is_on).show(ui, rect.cut_left(104.0)).clicked() {
        setting.set((!is_on).then_some(start));
    }
    rect.cut_left(4.0);
    paint::well(ui.painter(), rect);
    let control = Control::new(setting, "").or(start);
    let ink = if is_on {
        theme::TEXT
    } else {
        theme::TEXT_FAINT
    };
    control.number(
        ui,
        rect.shrink(2.0),
        Pen(Type::Strong, ink),
        &control.text(),
    );
}

fn fader(ui: &Ui, mut rect: Rect, desk: &Desk, offset: Control) {
    let scale = Scale::new(rect);
    scale.label(ui.painter(), rect.cut_left(24.0).right() - 3.0);
    let bar = Rect::from_x_y_ranges(rect.cut_right(12.0).x_range(), scale.travel());
    let share = meter::share(desk.status.momentary_lufs, LEVEL_DB);
    meter::rising(ui.painter(), bar, share, theme::ACCENT);
    let fader = Fader {
        offset,
        automatic_db: desk.status.master_db,
        gain_db: desk.status.master_db + offset.value(),
        colour: theme::ACCENT,
        is_live: true,
    };
    fader.show(ui, rect.shrink2(vec2(4.0, 0.0)));
}

/// The master gain under the fader, and the user's share of it to its left.
fn gain(ui: &mut Ui, mut rect: Rect, desk: &Desk, offset: Control) {
    offset.offset_number(ui, rect.cut_left(28.0).translate(vec2(-2.0, 0.0)));
    let text = paint::signed(desk.status.master_db + offset.value());
    Pen(Type::Large, theme::TEXT).left(ui.painter(), rect, &text);
    readout(ui, rect, "Master gain", &text)
        .on_hover_text("The master gain in dB, with your offset.");
}

fn loudness(ui: &Ui, rect: Rect, desk: &Desk) {
    let (lufs, caption, name, tip) = match desk.status.integrated_lufs {
        Some(lufs) => (
            lufs,
            "LUFS, INTEGRATED",
            "Integrated loudness",
            "The loudness of the output since the host last began to play.",
        ),
        None => (
            desk.status.short_term_lufs,
            "LUFS, SHORT-TERM",
            "Output loudness",
            "The loudness of the output over the last three seconds.",
        ),
    };
    let text = paint::level(lufs);
    // Level with the panel's heading, which is short enough to leave it room.
    let figure = rect.translate(vec2(0.0, -16.0));
    let ink = if lufs > *LEVEL_DB.start() {
        theme::TEXT
    } else {
        theme::TEXT_FAINT
    };
    Pen(Type::Display, ink).write(ui.painter(), figure, Align2::RIGHT_TOP, &text);
    Pen::CAPTION.write(ui.painter(), rect, Align2::RIGHT_BOTTOM, caption);
    readout(ui, rect, name, &text).on_hover_text(tip);
}

fn readings(desk: &Desk) -> Vec<Reading> {
    let status = &desk.status;
    let reduction = |title, db: f32, tip| Reading {
        title,
        text: paint::signed(-db),
        share: meter::share(db, REDUCTION_DB),
        colour: if db >= IDLE_DB {
            theme::AMBER
        } else {
            theme::TEXT_FAINT
        },
        tip,
    };
    let peak = Reading {
        title: "Peak",
        text: paint::level(status.peak_db),
        share: meter::share(status.peak_db, LEVEL_DB),
        colour: if status.peak_db >= 0.0 {
            theme::ALARM
        } else {
            theme::ACCENT
        },
        tip: "The output's peak in dBFS.",
    };
    if desk.link.is_some_and(|link| !link.sight.has_master) {
        return vec![peak];
    }
    let tip = "What the limiter is taking off, in dB.";
    let mut readings = vec![peak, reduction("Limiter", status.limiter_db, tip)];
    if desk.scene.feedback_bound_db.is_some() {
        let tip = "What feedback-safe is taking off, in dB.";
        readings.push(reduction("Safety", status.safety_db, tip));
    } else if desk.document.master.target_lufs.is_some() {
        readings.push(Reading {
            title: "To target",
            text: paint::signed(status.target_gain_db),
            share: meter::share(status.target_gain_db.abs(), TARGET_GAIN_DB),
            colour: theme::ACCENT,
            tip: "The gain in dB with which the master brings the mix to its target.",
        });
    }
    readings
}

/// A named number over a thin bar.
struct Reading {
    title: &'static str,
    text: String,
    share: f32,
    colour: Color32,
    tip: &'static str,
}

impl Reading {
    fn show(&self, ui: &Ui, mut rect: Rect) {
        let painter = ui.painter();
        readout(ui, rect, self.title, &self.text).on_hover_text(self.tip);
        meter::across(painter, rect.cut_bottom(4.0), self.share, self.colour);
        Pen(Type::Body, theme::TEXT_SOFT).left(painter, rect, self.title);
        Pen(Type::Strong, self.colour).right(painter, rect, &self.text);
    }
}
