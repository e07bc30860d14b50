//! The rows that say how much of a track is heard in the mix, and which track hides the most of it.

use egui::{Ui, vec2};

use super::Rows;
use crate::editor::desk::Desk;
use crate::editor::paint::Pen;
use crate::editor::strip::Strip;
use crate::editor::widgets::{meter, readout};

pub fn show(ui: &Ui, rows: &Rows, desk: &Desk, track: &Strip) {
    let painter = ui.painter();
    let share = track.status.audibility.filter(|_| track.is_heard());
    let masker = share
        .and(track.status.masked_by)
        .and_then(|other| desk.tracks.get(other));
    // In a full band most tracks keep under a fifth, which an even scale would not tell apart.
    let filled = meter::share(share.unwrap_or(0.0).sqrt(), 0.0..=1.0);
    meter::across(
        painter,
        rows.audibility.shrink2(vec2(2.0, 4.0)),
        filled,
        track.colour(),
    );
    let caption = match masker {
        None => "–".to_owned(),
        Some(masker) if Pen::SCALE.width(painter, &masker.name) <= rows.masker.width() => {
            masker.name.clone()
        }
        Some(masker) => format!("Track {}", masker.index + 1),
    };
    Pen::SCALE.centre(painter, rows.masker, &caption);

    let text = match (
        share.map(|share| share * 100.0),
        masker.map(|masker| &masker.name),
    ) {
        (None, _) => "Measured while the track is heard".to_owned(),
        (Some(percent), None) => format!("{percent:.0}% of its loudness is heard in the mix"),
        (Some(percent), Some(masker)) => {
            format!("{percent:.0}% of its loudness is heard in the mix. {masker} masks it most")
        }
    };
    let both = rows.audibility.union(rows.masker);
    readout(ui, both, &track.label("audibility"), &text).on_hover_text(text);
}
