//! The page of the selected track: why it is where it is, its dynamics and reverb, and its EQ.

mod curve;
mod effects;
mod equaliser;
mod findings;
mod list;

pub use equaliser::Handle;

use egui::{Align2, Rect, Ui, vec2};

use mixwright::document::{Command, Part};

use super::{View, groups, strip};
use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::setting::Setting;
use crate::editor::strip::Strip;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::field::Field;
use crate::editor::widgets::{menu, readout};
use crate::shared::Rules;

const EFFECTS_WIDTH: f32 = 320.0;
/// More would not fit on their line. The other panels have them all.
const MOST_FIGURES: usize = 3;
const MORE_WIDTH: f32 = 56.0;
const PASSING_CHOICES: [(Option<bool>, &str); 3] = [
    (None, "Found by the mixer"),
    (Some(false), "A track: mix it"),
    (Some(true), "A bus: pass its audio"),
];

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk, track: &Strip, view: &mut View) {
    list::show(ui, rect.cut_left(list::WIDTH), desk, track, view);
    rect.cut_left(GAP);
    if track.is_passing() {
        let mut rect = title(ui, rect, desk, track);
        let text = format!(
            "{}. {} If it is not, say so under More.",
            explain::PASSING,
            explain::WHY_PASSING
        );
        rect.cut_top(GAP);
        Pen(Type::Large, theme::TEXT_SOFT).paragraph(ui.painter(), rect, Align2::LEFT_TOP, &text);
        readout(ui, rect, "Why", &text);
        return;
    }
    let mut top = rect.cut_top(groups::HEIGHT);
    rect.cut_top(GAP);
    let effects_rect = top.cut_right(EFFECTS_WIDTH);
    top.cut_right(GAP);
    let info_rect = title(ui, top, desk, track);
    info(ui, info_rect, desk, track);

    let mut effects_rect = paint::panel(ui.painter(), effects_rect);
    paint::heading(ui.painter(), &mut effects_rect, "DYNAMICS AND REVERB", "");
    effects::show(ui, effects_rect, desk, track);
    let mut rect = paint::panel(ui.painter(), rect);
    paint::heading(
        ui.painter(),
        &mut rect,
        "EQ",
        "Drag a point to make it yours",
    );
    equaliser::show(ui, rect, desk, track, &mut view.handle);
}

/// Paints a panel with the track's name and menu, and returns the room under them.
fn title(ui: &mut Ui, rect: Rect, desk: &Desk, track: &Strip) -> Rect {
    let mut rect = paint::panel(ui.painter(), rect);
    rect.min.y -= 4.0;
    let mut row = rect.cut_top(24.0);
    more(
        ui,
        row.cut_right(MORE_WIDTH).shrink2(vec2(0.0, 1.0)),
        desk,
        track,
    );
    row.cut_right(GAP);
    if !track.is_passing() {
        let [mute, solo] = row.cut_right(84.0).shrink2(vec2(0.0, 1.0)).columns(2.0);
        strip::mute_and_solo(ui, [(mute, "Mute"), (solo, "Solo")], desk, track);
        row.cut_right(GAP);
    }
    let pen = Pen(Type::Title, track.colour());
    let field = Field::new(
        "Selected track's name",
        &track.name,
        pen,
        "Click to rename.",
    );
    if let Some(name) = field.flush_left().show(ui, row) {
        desk.rename(track, &name);
    }
    rect
}

fn info(ui: &mut Ui, mut rect: Rect, desk: &Desk, track: &Strip) {
    let row = rect.cut_top(34.0);
    let sentence = explain::sentence(desk, track);
    Pen(Type::Large, theme::TEXT).paragraph(ui.painter(), row, Align2::LEFT_CENTER, &sentence);
    readout(ui, row, "Why", &sentence).on_hover_text(&sentence);

    rect.cut_top(2.0);
    let figures = figures(track);
    let row = rect.cut_bottom(12.0);
    rect.cut_bottom(6.0);
    Pen(Type::Small, theme::TEXT_SOFT).left(ui.painter(), row, &figures);
    readout(ui, row, "Processing", &figures).on_hover_text(&figures);
    findings::show(ui, rect, desk, track);
}

/// The switches that overrule a track's findings. Its role is overruled by choosing one.
fn clean_up_stages<'a>(
    desk: &'a Desk,
    track: &Strip,
) -> impl Iterator<Item = Setting<'a>> + use<'a> {
    let stages = desk.captioned(Part::Track(track.id));
    stages.filter(|stage| explain::cleans_up(stage.row) && stage.row.param.is_some())
}

fn more(ui: &Ui, rect: Rect, desk: &Desk, track: &Strip) {
    let more = Button::new("More", "Clean-up, polarity, and the track's own rules.");
    menu::drop_down(&more.with_chevron().show(ui, rect), |ui| {
        if desk.link.is_some() {
            menu::section(ui, "WHAT IT IS");
            for (passes, text) in PASSING_CHOICES {
                if menu::item(ui, text, track.entry.passes == passes) {
                    desk.issue(Command::Pass(track.id, passes));
                }
            }
        }
        menu::section(ui, "CLEAN-UP");
        for stage in clean_up_stages(desk, track) {
            let text = match desk.mix(stage.row.key).is_on() {
                true => stage.caption().to_owned(),
                false => format!("{} (off for the mix)", stage.caption()),
            };
            if menu::item(ui, &text, stage.is_on()) {
                stage.set(!stage.is_on());
            }
        }
        menu::section(ui, "POLARITY");
        menu::options::<Option<bool>>(ui, desk.of(track, "invert"));
        if Rules::from(&track.entry.settings) != Rules::default() {
            menu::section(ui, "YOUR OWN RULES");
            if menu::item(ui, "Clear this track's rules", false) {
                desk.change_track(track, Rules::clear);
            }
        }
    });
}

/// The track's switch for the stage that has this key.
fn stage_switch(ui: &Ui, rect: Rect, desk: &Desk, track: &Strip, key: &str) {
    let stage = desk.of(track, key);
    let tip = format!("For this track. {}", stage.row.help);
    Button::new(stage.caption(), &tip).switch(ui, rect, stage);
}

/// Offers to hand something of the user's own back to the mixer. Returns whether they did.
fn hand_back(ui: &Ui, rect: Rect, track: &Strip, what: &str, is_own: bool) -> bool {
    if !is_own {
        Pen::SCALE.centre(ui.painter(), rect, "Auto");
        return false;
    }
    let (name, tip) = (
        track.label(&format!("own {what}")),
        format!("Leave the {what} to the mixer again."),
    );
    let button = Button::new("Own", &tip).named(&name).alert(theme::AMBER);
    button.lit(true).show(ui, rect).clicked()
}

/// What is being done to the track, besides its gain.
fn figures(track: &Strip) -> String {
    let (status, compressor) = (&track.status, &track.status.compressor);
    let figures = [
        status.inverted.then(|| "Polarity inverted".to_owned()),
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
        (status.reverb_send_db).map(|db| format!("Reverb {} dB", paint::mark(db.round()))),
    ];
    let figures: Vec<_> = figures.into_iter().flatten().take(MOST_FIGURES).collect();
    if figures.is_empty() {
        "No high-pass or compression".to_owned()
    } else {
        figures.join("   ·   ")
    }
}
