//! A track's dynamics and reverb: a switch and a meter for each stage. Its numbers are the mixer's,
//! and changing one makes it the user's.

use std::ops::RangeInclusive;

use egui::{Rect, Ui, Vec2, vec2};
use mixwright::settings::{OwnCompressor, SEND_DB};

use super::{hand_back, stage_switch};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::number::Number;
use crate::editor::widgets::{meter, readout};

const ROWS: usize = 5;
const ROW_HEIGHT: f32 = 20.0;
const SWITCH_WIDTH: f32 = 62.0;
const VALUE_WIDTH: f32 = 58.0;
const OWN_WIDTH: f32 = 34.0;
const REDUCTION_DB: RangeInclusive<f32> = 0.0..=15.0;
const SHOWN_SEND_DB: RangeInclusive<f32> = -36.0..=0.0;

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let pitch = (rect.height() - ROW_HEIGHT) / (ROWS - 1) as f32;
    let row = |index: usize| {
        rect.translate(vec2(0.0, index as f32 * pitch))
            .cut_top(ROW_HEIGHT)
    };
    let switched = |ui: &Ui, mut row: Rect, stage| {
        stage_switch(ui, row.cut_left(SWITCH_WIDTH), desk, track, stage);
        row.cut_left(4.0);
        row
    };
    let status = &track.status;
    let rest = switched(ui, switched(ui, row(0), "auto_compress"), "auto_steady");
    reduction(ui, rest, "Compressed by", status.compressor.reduction_db);
    compressor(ui, row(1), desk, track);
    reduction(
        ui,
        switched(ui, row(2), "auto_deess"),
        "De-essed by",
        status.deessed_db,
    );
    reduction(
        ui,
        switched(ui, row(3), "auto_tame"),
        "Tamed by",
        status.tamed_db,
    );
    let rest = switched(ui, row(4), "auto_reverb");
    reverb(ui, rest, desk, track);
}

fn bar(ui: &Ui, rect: Rect, share: f32, colour: egui::Color32) {
    let rect = Rect::from_center_size(rect.center(), vec2(rect.width() - 8.0, 5.0));
    meter::across(ui.painter(), rect, share, colour);
}

fn reduction(ui: &Ui, mut row: Rect, name: &str, db: f32) {
    let text = format!("{} dB", paint::signed(-db));
    readout(ui, row, name, &text).on_hover_text("What the stage is taking off.");
    Pen(Type::Body, theme::TEXT_SOFT).right(ui.painter(), row.cut_right(VALUE_WIDTH), &text);
    bar(ui, row, meter::share(db, REDUCTION_DB), theme::TEXT_SOFT);
}

/// The user's compressor, or else the mixer's as the user would set it.
fn compressor_in_use(track: &Strip) -> [f32; 4] {
    let (own, status) = (&track.settings.compressor, &track.status);
    match own.curve() {
        Some((threshold_db, ratio)) => [threshold_db, ratio, own.attack_ms, own.release_ms],
        None if status.compressor.ratio <= 1.0 => [-20.0, 1.0, own.attack_ms, own.release_ms],
        None => [
            status.compressor.threshold_db - status.level_lu - track.settings.offset_db,
            status.compressor.ratio,
            status.compressor.attack_ms,
            status.compressor.release_ms,
        ],
    }
}

fn compressor(ui: &mut Ui, mut row: Rect, desk: &Desk, track: &Strip) {
    let is_own = track.settings.compressor.curve().is_some();
    if hand_back(ui, row.cut_right(OWN_WIDTH), track, "compressor", is_own) {
        desk.change_track(track, |rules| rules.compressor = OwnCompressor::default());
    }
    row.cut_right(4.0);
    let mut values = compressor_in_use(track);
    let numbers = [
        ("threshold", Number::decibels(values[0], -60.0..=0.0)),
        (
            "ratio",
            Number::scaled(values[1], 1.0..=20.0, 1).between("", ":1"),
        ),
        (
            "attack",
            Number::scaled(values[2], 1.0..=200.0, 0).between("A ", " ms"),
        ),
        (
            "release",
            Number::scaled(values[3], 10.0..=2_000.0, 0).between("R ", " ms"),
        ),
    ];
    for (index, (name, number)) in numbers.into_iter().enumerate() {
        let place = row.column(index, values.len(), 2.0);
        if let Some(value) = number.show(ui, place, &track.label(name), is_own) {
            values[index] = value;
            desk.change_track(track, |rules| {
                let own = &mut rules.compressor;
                (own.threshold_db, own.ratio) = (Some(values[0]), Some(values[1]));
                (own.attack_ms, own.release_ms) = (values[2], values[3]);
            });
        }
    }
}

fn reverb(ui: &mut Ui, mut row: Rect, desk: &Desk, track: &Strip) {
    let (own_db, sent_db) = (track.settings.reverb_send_db, track.status.reverb_send_db);
    if hand_back(
        ui,
        row.cut_right(OWN_WIDTH),
        track,
        "send",
        own_db.is_some(),
    ) {
        desk.change_track(track, |rules| rules.reverb_send_db = None);
    }
    row.cut_right(3.0);
    let number =
        Number::decibels(own_db.or(sent_db).unwrap_or(*SEND_DB.start()), SEND_DB).off_at_least();
    let place = row.cut_right(VALUE_WIDTH + 6.0).shrink2(Vec2::X);
    if let Some(db) = number.show(ui, place, &track.label("send"), own_db.is_some()) {
        desk.change_track(track, |rules| rules.reverb_send_db = Some(db));
    }
    if !desk.settings.stages.reverb {
        Pen::SCALE.left(ui.painter(), row.shrink(4.0), "Off for the mix");
    } else {
        bar(
            ui,
            row,
            sent_db.map_or(0.0, |db| meter::share(db, SHOWN_SEND_DB)),
            track.colour(),
        );
    }
}
