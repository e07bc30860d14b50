//! A strip's fader, and the meters on either side of it.

use std::ops::RangeInclusive;

use egui::{Rect, Ui, vec2};

use super::{ROOMY_WIDTH, Rows};
use crate::editor::desk::Desk;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::control::Control;
use crate::editor::widgets::fader::{Fader, Scale};
use crate::editor::widgets::{meter, readout};

const LOUDNESS_LUFS: RangeInclusive<f32> = -54.0..=-6.0;
const REDUCTION_DB: RangeInclusive<f32> = 0.0..=12.0;

/// The fader between its meters, and its two numbers. Returns whether it has just taken the focus.
pub fn show(ui: &mut Ui, rows: &Rows, desk: &Desk, track: &Strip) -> bool {
    let tip = "The mixer moves this fader. Drag it to add your own offset.";
    let offset = Control::new(desk.of(track, "offset_db"), tip);
    let slot = Rect::from_center_size(rows.fader.center(), vec2(28.0, rows.fader.height()));
    let fader = Fader {
        offset,
        automatic_db: track.fader_db() - offset.value(),
        gain_db: track.fader_db(),
        colour: track.colour(),
        is_live: track.is_heard(),
    };
    let response = fader.show(ui, slot);
    meters(ui, slot, rows.fader.width() >= ROOMY_WIDTH, track);

    let gain = paint::signed(track.fader_db());
    let ink = if track.is_playing() {
        theme::TEXT
    } else {
        theme::TEXT_FAINT
    };
    Pen(Type::Large, ink).centre(ui.painter(), rows.gain, &gain);
    readout(ui, rows.gain, &track.label("fader"), &gain)
        .on_hover_text("The fader's gain in dB, with your offset.");
    offset.offset_number(ui, rows.offset);
    response.gained_focus()
}

fn meters(ui: &Ui, slot: Rect, is_roomy: bool, track: &Strip) {
    let (width, gap) = if is_roomy { (10.0, 6.0) } else { (7.0, 2.0) };
    let heights = Scale::new(slot).travel();
    let (left, right) = (slot.left() - gap, slot.right() + gap);
    let loudness = Rect::from_x_y_ranges(left - width..=left, heights);
    let reduction = Rect::from_x_y_ranges(right..=right + width / 2.0, heights);

    let lufs = track.status.output_lufs;
    let colour = if track.is_silenced {
        theme::OUTLINE
    } else {
        track.colour()
    };
    meter::rising(
        ui.painter(),
        loudness,
        meter::share(lufs, LOUDNESS_LUFS),
        colour,
    );
    let text = format!("{} LUFS", paint::level(lufs));
    readout(ui, loudness, &track.label("loudness"), &text)
        .on_hover_text(format!("Loudness in the mix: {text}"));

    reductions(ui, reduction, track);
}

/// The compressor's gain reduction, with the expander's under it.
fn reductions(ui: &Ui, rect: Rect, track: &Strip) {
    let (compressor_db, expander) = (track.status.compressor.reduction_db, track.status.expander);
    let bars = [
        (compressor_db, theme::TEXT_SOFT),
        (expander.reduction_db, theme::ACCENT.gamma_multiply(0.55)),
    ];
    let bars = bars.map(|(db, colour)| (meter::share(db, REDUCTION_DB), colour));
    meter::hanging(ui.painter(), rect, &bars);
    let mut text = format!("{compressor_db:.1} dB by the compressor");
    if expander.range_db > 0.0 {
        text += &format!(", {:.1} dB by the expander", expander.reduction_db);
    }
    readout(ui, rect.expand(2.0), &track.label("gain reduction"), &text)
        .on_hover_text(format!("Gain reduction: {text}"));
}
