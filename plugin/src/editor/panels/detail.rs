//! The selected track: why it is where it is, what was found in it, its EQ curve, and its rarer switches.

use std::ops::RangeInclusive;

use egui::{Align2, Mesh, Painter, Pos2, Rect, Stroke, Ui, lerp, pos2, remap, vec2};
use nice_plug::prelude::BoolParam;

use super::findings;
use crate::editor::desk::{Desk, Strip};
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::field::Field;
use crate::editor::widgets::{menu, readout};
use crate::params::Captioned;
use crate::shared::Rules;

const FREQUENCY_HZ: RangeInclusive<f32> = 20.0..=20_000.0;
const FREQUENCY_MARKS: [(f32, &str); 3] = [(100.0, "100"), (1000.0, "1k"), (10_000.0, "10k")];
/// The EQ only cuts, and by 6 dB at most.
const RESPONSE_DB: RangeInclusive<f32> = -9.5..=1.5;
const RESPONSE_MARKS_DB: [f32; 3] = [0.0, -3.0, -6.0];
/// The curve gives way to the findings, and is left out when it has less room than this.
const LEAST_CURVE_HEIGHT: f32 = 52.0;
const CURVE_POINTS: usize = 120;

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let mut rect = paint::panel(ui.painter(), rect);
    rect.min.y -= 4.0;
    let mut title = rect.cut_top(24.0);
    switches(
        ui,
        title.cut_right(172.0).shrink2(vec2(0.0, 1.0)),
        desk,
        track,
    );
    title.cut_right(theme::GAP);
    let pen = Pen(Type::Title, track.colour());
    let field = Field::new(
        "Selected track's name",
        &track.name,
        pen,
        "Click to rename.",
    );
    if let Some(name) = field.flush_left().show(ui, title) {
        desk.shared.sheet.set_name(track.index, name.trim());
    }

    let row = rect.cut_top(26.0);
    let sentence = explain::sentence(desk, track);
    let fits = Pen(Type::Large, theme::TEXT).width(ui.painter(), &sentence) <= row.width();
    let size = if fits { Type::Large } else { Type::Body };
    Pen(size, theme::TEXT).left(ui.painter(), row, &sentence);
    readout(ui, row, "Why", &sentence).on_hover_text(&sentence);

    rect.cut_top(2.0);
    let figures = figures(track);
    let row = rect.cut_bottom(12.0);
    rect.cut_bottom(6.0);
    Pen(Type::Small, theme::TEXT_SOFT).left(ui.painter(), row, &figures);
    readout(ui, row, "Processing", &figures).on_hover_text(&figures);
    findings::show(ui, &mut rect, desk, track);
    if rect.height() >= LEAST_CURVE_HEIGHT {
        rect.cut_left(18.0);
        paint_grid(ui.painter(), rect);
        paint_curve(&ui.painter().with_clip_rect(rect), rect, desk, track);
    }
}

fn switches(ui: &Ui, mut rect: Rect, desk: &Desk, track: &Strip) {
    let (host, params) = (desk.host, track.params);
    let mut stages = params.captioned::<BoolParam>().into_iter();
    for (width, (caption, row, param)) in [58.0, 48.0].into_iter().zip(&mut stages) {
        let tip = format!("For this track. {}", row.help);
        Button::new(caption, &tip).switch(ui, rect.cut_left(width), host, param);
        rect.cut_left(4.0);
    }
    let more = Button::new(
        "More",
        "Clean-up, polarity, and rules from a settings file.",
    );
    menu::drop_down(&more.with_chevron().show(ui, rect), |ui| {
        menu::section(ui, "CLEAN-UP");
        let mix = desk.shared.mix.captioned::<BoolParam>();
        for (caption, row, param) in stages {
            let is_off =
                |(_, all, switch): &Captioned<BoolParam>| all.key == row.key && !switch.value();
            let text = match mix.iter().any(is_off) {
                true => format!("{caption} (off for the mix)"),
                false => caption.to_owned(),
            };
            if menu::item(ui, &text, param.value()) {
                host.set(param, !param.value());
            }
        }
        menu::section(ui, "POLARITY");
        menu::options(ui, host, &params.invert);
        if desk.shared.sheet.rules(track.index) != Rules::default() {
            menu::section(ui, "FROM A SETTINGS FILE");
            if menu::item(ui, "Clear this track's rules", false) {
                desk.shared.sheet.set_rules(track.index, Rules::default());
            }
        }
    });
}

/// What is being done to the track, besides its gain.
fn figures(track: &Strip) -> String {
    let (status, compressor) = (&track.status, &track.status.compressor);
    let figures = [
        status
            .eq
            .high_pass_hz
            .map(|hz| format!("High-pass {hz:.0} Hz")),
        (compressor.ratio >= 1.05).then(|| format!("Compressed {:.1}:1", compressor.ratio)),
        (status.expander.range_db > 0.0).then(|| {
            format!(
                "Expander {} dB",
                paint::signed(-status.expander.reduction_db)
            )
        }),
        status.inverted.then(|| "Polarity inverted".to_owned()),
    ];
    let figures: Vec<_> = figures.into_iter().flatten().collect();
    if figures.is_empty() {
        "No high-pass or compression".to_owned()
    } else {
        figures.join("   ·   ")
    }
}

fn log_range() -> RangeInclusive<f32> {
    FREQUENCY_HZ.start().ln()..=FREQUENCY_HZ.end().ln()
}

fn place(rect: Rect, hz: f32, db: f32) -> Pos2 {
    let x = remap(hz.ln(), log_range(), rect.x_range());
    pos2(x, remap(db, RESPONSE_DB, rect.bottom()..=rect.top()))
}

fn paint_grid(painter: &Painter, rect: Rect) {
    paint::well(painter, rect);
    for (hz, text) in FREQUENCY_MARKS {
        let x = place(rect, hz, 0.0).x;
        painter.vline(x, rect.y_range(), paint::hairline(theme::GRID));
        Pen::SCALE.at(
            painter,
            pos2(x + 3.0, rect.bottom() - 1.0),
            Align2::LEFT_BOTTOM,
            text,
        );
    }
    for db in RESPONSE_MARKS_DB {
        let y = place(rect, 1.0, db).y;
        let ink = if db == 0.0 {
            theme::HOVERED
        } else {
            theme::GRID
        };
        painter.hline(rect.x_range(), y, paint::hairline(ink));
        Pen::SCALE.at(
            painter,
            pos2(rect.left() - 5.0, y),
            Align2::RIGHT_CENTER,
            &paint::mark(db),
        );
    }
}

fn paint_curve(painter: &Painter, rect: Rect, desk: &Desk, track: &Strip) {
    if desk.sample_rate_hz == 0.0 {
        return;
    }
    let curve: Vec<_> = (0..=CURVE_POINTS)
        .map(|step| lerp(log_range(), step as f32 / CURVE_POINTS as f32).exp())
        .take_while(|&hz| hz < desk.sample_rate_hz / 2.0)
        .map(|hz| {
            place(
                rect,
                hz,
                track
                    .status
                    .eq
                    .response_db(hz, desk.sample_rate_hz)
                    .max(-60.0),
            )
        })
        .collect();
    let (flat_y, tint) = (place(rect, 1.0, 0.0).y, track.colour().gamma_multiply(0.16));
    let mut cut_away = Mesh::default();
    for (step, &point) in (0..).zip(&curve) {
        cut_away.colored_vertex(pos2(point.x, flat_y), tint);
        cut_away.colored_vertex(point, tint);
        if step > 0 {
            cut_away.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            cut_away.add_triangle(2 * step - 1, 2 * step, 2 * step + 1);
        }
    }
    painter.add(cut_away);
    painter.line(curve, Stroke::new(2.0, track.colour()));
}
