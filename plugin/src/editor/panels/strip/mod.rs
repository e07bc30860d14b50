//! One track's strip.

mod audibility;
mod levels;
mod passing;
mod sharing;
mod switches;

pub use switches::mute_and_solo;

use egui::{Color32, CornerRadius, Painter, Rect, Ui, vec2};
use mixwright::{Activity, Role};

use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::strip::Strip;
use crate::editor::theme::{self, Type};

use crate::editor::widgets::control::Control;
use crate::editor::widgets::field::Field;
use crate::editor::widgets::{menu, pan, readout};

/// Narrower strips shorten their words, in two steps.
const SPACIOUS_WIDTH: f32 = 96.0;
const ROOMY_WIDTH: f32 = 72.0;

/// Where each row of a strip lies. The legend uses the same rows.
pub struct Rows {
    lamp: Rect,
    name: Rect,
    role: Rect,
    preamp: Rect,
    pan: Rect,
    pub fader: Rect,
    gain: Rect,
    offset: Rect,
    audibility: Rect,
    masker: Rect,
    lead_and_manual: Rect,
    pub mute_and_solo: Rect,
}

impl Rows {
    pub fn new(strip: Rect) -> Self {
        let mut rect = strip.shrink2(vec2(3.0, 5.0));
        let mut top = |height, gap| {
            let row = rect.cut_top(height);
            rect.cut_top(gap);
            row
        };
        let (lamp, name, role) = (top(15.0, 0.0), top(30.0, 3.0), top(18.0, 4.0));
        let (preamp, pan) = (top(17.0, 1.0), top(29.0, 2.0));
        let mut bottom = |height, gap| {
            let row = rect.cut_bottom(height);
            rect.cut_bottom(gap);
            row
        };
        let (mute_and_solo, lead_and_manual) = (bottom(21.0, 2.0), bottom(21.0, 5.0));
        let (masker, audibility) = (bottom(14.0, 0.0), bottom(13.0, 2.0));
        let (offset, gain) = (bottom(15.0, 0.0), bottom(18.0, 0.0));
        // In a narrow strip names reach into the margin, which spares some from being cut short.
        let bleed = vec2(if rect.width() < ROOMY_WIDTH { 2.0 } else { 0.0 }, 0.0);
        Self {
            lamp,
            name: name.expand2(bleed),
            role,
            preamp,
            pan,
            fader: rect,
            gain,
            offset,
            audibility,
            masker: masker.expand2(bleed),
            lead_and_manual,
            mute_and_solo,
        }
    }

    /// The rows that the legend names.
    pub fn titled(&self, desk: &Desk) -> impl Iterator<Item = (Rect, &'static str)> {
        let shares = desk.settings.preset.shares();
        [
            (self.role, "ROLE"),
            (self.preamp, "PRE-AMP"),
            (self.pan.with_max_y(self.pan.center().y), "PAN"),
            (self.gain, "FADER"),
            (self.offset, "OFFSET"),
            (self.audibility, if shares { "SHARE" } else { "AUDIBLE" }),
            (self.masker, if shares { "WEIGHT" } else { "MASKER" }),
        ]
        .into_iter()
    }
}

/// Returns whether the user turned to this strip, with the pointer or the keyboard.
pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip, is_selected: bool) -> bool {
    let rows = Rows::new(rect);
    paint_ground(ui.painter(), rect, track, is_selected);
    lamp(ui, rows.lamp, desk, track);
    name(ui, rows.name, desk, track);
    let is_pressed = ui.rect_contains_pointer(rect) && ui.input(|i| i.pointer.primary_pressed());
    if track.is_passing() {
        passing::show(ui, rows.fader, rows.mute_and_solo, desk, track);
        return is_pressed;
    }
    role(ui, rows.role, desk, track);
    preamp(ui, rows.preamp, track);
    position(ui, rows.pan, desk, track);
    let fader_has_focus = levels::show(ui, &rows, desk, track);
    match desk.settings.preset.shares() {
        true => sharing::show(ui, rows.audibility, rows.masker, desk, track),
        false => audibility::show(ui, &rows, desk, track),
    }
    switches::show(ui, &rows, desk, track);
    fader_has_focus || is_pressed
}

fn paint_ground(painter: &Painter, mut rect: Rect, track: &Strip, is_selected: bool) {
    let ground = if is_selected {
        theme::SELECTED
    } else {
        theme::PANEL
    };
    painter.rect_filled(rect, theme::CONTROL_RADIUS, ground);
    let colour = if track.is_in_use() {
        track.colour()
    } else {
        theme::HOVERED
    };
    let top_corners = CornerRadius {
        nw: 3,
        ne: 3,
        sw: 0,
        se: 0,
    };
    let plate = track.plate.unwrap_or_default();
    if plate.is_own {
        painter.rect_stroke(
            rect,
            theme::CONTROL_RADIUS,
            paint::hairline(theme::ACCENT),
            egui::StrokeKind::Inside,
        );
    }
    let hosts_colour = plate
        .colour
        .map(|[red, green, blue]| Color32::from_rgb(red, green, blue));
    painter.rect_filled(
        rect.cut_top(3.0),
        top_corners,
        hosts_colour.unwrap_or(colour),
    );
    if is_selected {
        paint::gradient(
            painter,
            rect.cut_top(64.0),
            colour.gamma_multiply(0.2),
            Color32::TRANSPARENT,
        );
    }
}

/// The track's number, a lamp that is solid while it plays, and a sign if something was found.
fn lamp(ui: &Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let painter = ui.painter();
    let [left, middle, right] = rect.columns(0.0);
    let number = (track.index + 1).to_string();
    Pen::SCALE.left(painter, left.with_min_x(left.left() + 3.0), &number);
    let centre = right.right_center() - vec2(7.0, 0.0);
    let state = if track.is_playing() {
        painter.circle_filled(centre, 6.0, track.colour().gamma_multiply(0.2));
        painter.circle_filled(centre, 3.5, track.colour());
        "Playing"
    } else {
        painter.circle_stroke(centre, 3.0, paint::hairline(theme::TEXT_FAINT));
        match track.status.activity {
            Activity::Unused => "No signal yet",
            Activity::NoiseOnly => "No performance",
            _ => "Resting",
        }
    };
    let warning = explain::warning(desk, track);
    if warning.is_some() {
        let colour = if track.status.clipping {
            theme::ALARM
        } else {
            theme::AMBER
        };
        paint::warning_sign(painter, middle.center(), colour);
    } else if let Some(is_fault) = track.status.findings().map(|it| it.is_fault()).max() {
        paint::finding_sign(painter, middle.center(), is_fault);
    }
    let mut state = warning.unwrap_or_else(|| state.to_owned());
    for finding in track.status.findings() {
        let text = explain::finding(desk, finding);
        if !state.contains(&text) {
            state = format!("{state}\n{text}");
        }
    }
    readout(ui, rect, &track.label("activity"), &state).on_hover_text(state);
}

fn name(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let ink = if track.is_named {
        theme::TEXT
    } else {
        theme::TEXT_SOFT
    };
    let tip = format!(
        "{}\nDouble-click to rename. The name sets the role.",
        track.name
    );
    let label = track.label("name");
    let fits = |word| Pen(Type::Strong, ink).width(ui.painter(), word) <= rect.width();
    let size = if track.name.split(' ').all(fits) {
        Type::Strong
    } else {
        Type::Small
    };
    let field = Field::new(&label, &track.name, Pen(size, ink), &tip);
    if let Some(name) = field.on_double_click().show(ui, rect) {
        desk.rename(track, &name);
    }
}

fn role(ui: &Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let is_known = track.settings.role.is_some() || track.has_had_signal();
    let role = is_known.then(|| track.role());
    let name = match track.status.share {
        Some(_) => "Talker",
        None => explain::role_name(role, rect.width() >= ROOMY_WIDTH),
    };
    let text = &format!("{name}{}", if track.is_role_a_guess() { "?" } else { "" });
    let tip = match (track.entry.settings.role, track.settings.role) {
        (Some(_), _) => "The role that you chose. It sets the track's level and place.",
        (None, Some(_)) if !track.is_role_a_guess() => {
            "The role, read from the name. Click to choose another."
        }
        (None, _) => "The role, guessed from the sound. Click to choose, or name the track.",
    };
    let pen = Pen(Type::Small, track.colour());
    menu::picker::<Option<Role>>(ui, rect, desk.of(track, "role"), pen, text).on_hover_text(tip);
}

fn preamp(ui: &Ui, rect: Rect, track: &Strip) {
    let (ink, tip) = match track.status.learning && track.has_had_signal() {
        true => (
            theme::ACCENT,
            "The pre-amp's gain in dB. It is still learning.",
        ),
        false => (
            theme::TEXT_SOFT,
            "The pre-amp's gain in dB, which brings the input to the working level.",
        ),
    };
    let text = paint::signed(track.status.preamp_db);
    Pen(Type::Body, ink).centre(ui.painter(), rect, &text);
    readout(ui, rect, &track.label("pre-amp"), &text).on_hover_text(tip);
}

fn position(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) {
    if track.plate.is_some_and(|plate| plate.cannot_pan) {
        let tip = "Its output is mono, so it cannot be panned. Give the insert a stereo output.";
        Pen::SCALE.centre(ui.painter(), rect, "Mono");
        readout(ui, rect, &track.label("pan"), tip).on_hover_text(tip);
        return;
    }
    let tip = "Where the track stands. Drag to place it yourself.";
    let control = Control::new(desk.of(track, "pan"), tip).automatic(track.status.pan);
    pan::show(ui, rect, control, track.colour());
}
