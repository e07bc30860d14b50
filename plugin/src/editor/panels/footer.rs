//! The line along the bottom: warnings, and what the mixer is doing.

use egui::{Color32, Rect, Ui};
use mixwright::document::Part;
use mixwright::settings::{Learning, Monitor};

use super::linking;
use crate::editor::desk::Desk;
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, Type};
use crate::editor::widgets::readout;

pub fn show(ui: &Ui, mut rect: Rect, desk: &Desk) {
    let painter = ui.painter();
    // The corner belongs to the resizing grip.
    rect.cut_right(18.0);
    Pen::SCALE.right(painter, rect.cut_right(190.0), &summary(desk));

    let alarm = desk.scene.alarm.clone();
    let refusal = desk.refusal.map(|refusal| refusal.to_string());
    let of_tracks = desk.tracks.iter().filter_map(|t| explain::warning(desk, t));
    let warnings: Vec<_> = alarm.into_iter().chain(refusal).chain(of_tracks).collect();
    let sign = rect.cut_left(22.0).center();
    let (text, ink) = match warnings.as_slice() {
        [] => state(desk),
        [only] => (only.clone(), theme::AMBER),
        [first, rest @ ..] => (format!("{first}  (and {} more)", rest.len()), theme::AMBER),
    };
    let covered = Pen(Type::Body, ink).left(painter, rect, &text);
    let response = readout(ui, covered, "Status", &text);
    if warnings.is_empty() {
        painter.circle_filled(sign, 3.0, ink);
    } else {
        paint::warning_sign(painter, sign, ink);
        response.on_hover_text(warnings.join("\n"));
    }
}

fn state(desk: &Desk) -> (String, Color32) {
    let (calm, notable) = (theme::TEXT_FAINT, theme::AMBER);
    let soloed = desk.tracks.iter().find(|track| track.settings.solo);
    let (text, ink) = match (desk.settings.monitor, desk.settings.learning) {
        _ if desk.link.is_some_and(|link| link.sight.is_waiting) => (linking::WAITING, notable),
        _ if desk.link.is_some() && desk.tracks.len() == 1 => (linking::ALONE, notable),
        _ if !desk.is_running => ("The host is sending no audio.", calm),
        (Monitor::SafeBypass, _) => (
            "Bypassed: you hear the plain sum, no louder than the mix.",
            notable,
        ),
        (Monitor::Compare, _) => (
            "Comparing: you hear the plain sum, as loud as the mix.",
            notable,
        ),
        _ if soloed.is_some() => ("Solo is on: you hear only the soloed tracks.", notable),
        _ if !desk.tracks.iter().any(|t| t.has_had_signal()) => ("Listening for tracks.", calm),
        (_, Learning::Freeze) if desk.has_song() => {
            ("Frozen: the faders follow the plan.", theme::ACCENT)
        }
        (_, Learning::Freeze) => ("Frozen: only your own controls move.", theme::ACCENT),
        (_, Learning::SoundCheck) => ("Sound check: learning while the band plays.", theme::ACCENT),
        _ if desk.status.is_only_speech => (
            "This sounds like speech alone, which the Speech preset mixes better.",
            notable,
        ),
        _ if is_clean_up_off(desk) => (
            "Riding the faders. Clean-up is off: switch it on on the Sound page.",
            calm,
        ),
        _ => ("Riding the faders.", calm),
    };
    (text.to_owned(), ink)
}

/// As it is in a project from before those stages.
fn is_clean_up_off(desk: &Desk) -> bool {
    let mut stages = desk.captioned(Part::Mix);
    let is_any_on = stages.any(|stage| explain::cleans_up(stage.row) && stage.is_on());
    desk.settings.preset.cleans_up() && !is_any_on
}

fn summary(desk: &Desk) -> String {
    let playing = desk
        .tracks
        .iter()
        .filter(|track| track.is_playing())
        .count();
    let in_use = desk.in_use().count();
    let parts = [
        (in_use > 0).then(|| format!("{playing} of {in_use} playing")),
        (desk.sample_rate_hz > 0.0).then(|| format!("{} kHz", desk.sample_rate_hz / 1000.0)),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    parts.join("   ·   ")
}
