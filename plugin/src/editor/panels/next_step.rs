//! The bar that says what to do next, beside the mode that it is about.

use std::ops::Range;

use egui::{Color32, Rect, Ui, vec2};
use mixwright::settings::Learning;
use mixwright::song::Readiness;
use nice_plug::prelude::PluginApi;

use super::View;
use crate::editor::desk::{Desk, Order};
use crate::editor::explain;
use crate::editor::layout::Cut;
use crate::editor::paint::{self, Pen};
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::button::{Button, choices};
use crate::editor::widgets::{menu, readout};

pub const HEIGHT: f32 = 56.0;
const CONTROL_HEIGHT: f32 = 28.0;
const MODE_TIPS: [&str; 3] = [
    "Keep learning every track's level and place while the band plays.",
    "Listen to the song, and ride the faders meanwhile.",
    "Play the mix that was planned, the same each time. Your own controls go on working.",
];

/// Where a mix stands.
#[derive(PartialEq)]
enum Step {
    Play,
    Listening,
    Planning,
    PlayAgain(Vec<Range<f32>>),
    Freeze,
    Bounce,
    /// There is no song, so the faders follow the band or stand still.
    Live,
}

/// Whether there is a band but no song, as when the host gives no position.
pub fn is_live(desk: &Desk) -> bool {
    let has_band = desk.tracks.iter().any(|track| track.has_had_signal());
    !desk.has_song() && (has_band || is_standalone(desk))
}

fn is_standalone(desk: &Desk) -> bool {
    desk.setter.raw_context.plugin_api() == PluginApi::Standalone
}

fn is_frozen(desk: &Desk) -> bool {
    desk.settings.learning == Learning::Freeze
}

/// The stretches that any track needs, in order, with those that overlap joined.
fn to_play_s(desk: &Desk) -> Vec<Range<f32>> {
    let mixed = desk.in_use().filter(|track| !track.is_passing());
    let lanes = mixed.filter_map(|track| track.lane);
    let mut stretches = Vec::from_iter(lanes.flat_map(|lane| lane.to_play_s.iter().cloned()));
    stretches.sort_by(|one, other| one.start.total_cmp(&other.start));
    stretches.dedup_by(|next, last| {
        let overlaps = next.start <= last.end;
        if overlaps {
            last.end = last.end.max(next.end);
        }
        overlaps
    });
    stretches
}

impl Step {
    fn of(desk: &Desk) -> Self {
        let (song, to_play_s) = (desk.song, to_play_s(desk));
        match (desk.has_song(), is_frozen(desk)) {
            _ if is_live(desk) => Self::Live,
            (false, _) => Self::Play,
            (true, true) if song.readiness == Readiness::Unheard => Self::Play,
            (true, false) if song.playhead_s.is_some() => Self::Listening,
            (true, false) if song.readiness != Readiness::Ready => Self::Planning,
            _ if !to_play_s.is_empty() => Self::PlayAgain(to_play_s),
            (true, false) => Self::Freeze,
            (true, true) => Self::Bounce,
        }
    }

    /// A headline, and a sentence under it.
    fn words(&self, desk: &Desk) -> (String, &'static str) {
        let (title, detail) = match (self, is_frozen(desk)) {
            (Self::Play, false) => (
                "Play the song once",
                "Mixwright listens from the start to the end, and then plans the whole mix.",
            ),
            (Self::Play, true) => (
                "Choose Ride, and play the song once",
                "Frozen, Mixwright does not listen, and it has not heard the song yet.",
            ),
            (Self::Listening, _) => (
                "Listening",
                "Play to the end of the song, then stop. Until you Freeze, you hear a live mix.",
            ),
            (Self::Planning, _) => ("Planning the mix", "This takes a moment."),
            (Self::PlayAgain(stretches), is_frozen) => {
                let first = explain::stretch(&stretches[0]);
                let place = match stretches.len() - 1 {
                    0 => first,
                    more => format!("{first} and {more} more"),
                };
                let title = match is_frozen {
                    true => format!("Choose Ride, and play {place}"),
                    false => format!("Play {place}"),
                };
                return (
                    title,
                    "What is striped is unheard or has changed, so it has a steady level and no rides.",
                );
            }
            (Self::Freeze, _) => (
                "Ready: Freeze",
                "All that you played is planned. Freeze to hear the finished mix.",
            ),
            (Self::Bounce, _) => (
                "Frozen: ready to bounce",
                "It plays the same each time, from anywhere. Your own changes still count.",
            ),
            (Self::Live, false) if is_standalone(desk) => (
                "Mixing live",
                "The faders follow the band. Freeze holds them where they stand.",
            ),
            (Self::Live, true) if is_standalone(desk) => (
                "Frozen",
                "The faders stay where they stood. Choose Ride to let them move again.",
            ),
            (Self::Live, false) => (
                "Mixing live",
                "For a planned mix, play the song once from the host's timeline.",
            ),
            (Self::Live, true) => (
                "Frozen",
                "The faders stay where they stood. For a planned mix, choose Ride and play the song once.",
            ),
        };
        (title.to_owned(), detail)
    }

    /// How many of the three steps to a finished mix are behind it.
    fn steps_done(&self) -> Option<usize> {
        match self {
            Self::Live => None,
            Self::Freeze => Some(1),
            Self::Bounce => Some(2),
            _ => Some(0),
        }
    }
}

pub fn show(ui: &Ui, rect: Rect, desk: &Desk, view: &View) {
    let painter = ui.painter();
    paint::panel(painter, rect);
    let mut rect = rect.shrink2(vec2(theme::PADDING, 7.0));
    let control = |it: Rect| Rect::from_center_size(it.center(), vec2(it.width(), CONTROL_HEIGHT));
    forget(ui, control(rect.cut_right(72.0)), desk, view);
    rect.cut_right(GAP);
    let mode = desk.mix("learning");
    choices::<Learning>(ui, control(rect.cut_right(240.0)), mode, &MODE_TIPS);
    rect.cut_right(GAP);

    let step = Step::of(desk);
    if let Some(done) = step.steps_done() {
        progress(ui, rect.cut_left(144.0), done);
        rect.cut_left(2.0 * GAP);
    }
    let (title, detail) = step.words(desk);
    if step == Step::Freeze {
        let place = rect.cut_left(156.0).shrink2(vec2(0.0, 3.0));
        let button = Button::new(&title, MODE_TIPS[2]).primary();
        if button.show(ui, place).clicked() {
            mode.set(Learning::Freeze);
        }
        rect.cut_left(2.0 * GAP);
    } else {
        readout(ui, rect, "Next", &format!("{title}. {detail}"));
        let ink = match step {
            Step::PlayAgain(_) => theme::ALARM,
            _ => theme::TEXT,
        };
        Pen(Type::Title, ink).left(painter, rect.cut_top(24.0), &title);
    }
    Pen(Type::Body, theme::TEXT_SOFT).left(painter, rect, detail);
}

/// Three beads on a string: ticked behind, filled at the present step, and hollow ahead.
fn progress(ui: &Ui, rect: Rect, done: usize) {
    const RADIUS: f32 = 9.0;
    let (painter, mut last_x) = (ui.painter(), None);
    let places = rect.columns::<3>(0.0).into_iter();
    for (index, (mut place, name)) in places.zip(["Play", "Freeze", "Bounce"]).enumerate() {
        let bead = place.cut_top(26.0);
        let (fill, ink, name_ink) = match index.cmp(&done) {
            std::cmp::Ordering::Less => (
                theme::ACCENT.gamma_multiply(0.22),
                theme::ACCENT,
                theme::TEXT_SOFT,
            ),
            std::cmp::Ordering::Equal => (theme::ACCENT, theme::BACKDROP, theme::TEXT),
            std::cmp::Ordering::Greater => {
                (Color32::TRANSPARENT, theme::TEXT_FAINT, theme::TEXT_FAINT)
            }
        };
        let line = paint::hairline(if index <= done {
            theme::ACCENT
        } else {
            theme::OUTLINE
        });
        if let Some(from) = last_x.replace(bead.center().x) {
            painter.hline(
                from + RADIUS..=bead.center().x - RADIUS,
                bead.center().y,
                line,
            );
        }
        painter.circle(bead.center(), RADIUS, fill, line);
        if index < done {
            paint::tick(painter, bead.center(), ink);
        } else {
            Pen(Type::Strong, ink).centre(painter, bead, &(index + 1).to_string());
        }
        Pen(Type::Small, name_ink).centre(painter, place, name);
    }
}

/// Forgetting cannot be undone, so it takes a second click.
fn forget(ui: &Ui, rect: Rect, desk: &Desk, view: &View) {
    let tip = "Throw away what has been learned, and start again.";
    let button = Button::new("Forget", tip).with_chevron().show(ui, rect);
    menu::drop_down(&button, |ui| {
        if let Some(track) = view.selected(desk)
            && menu::item(ui, &format!("Forget {}", track.name), false)
        {
            desk.order(Order::Forget(Some(track.id)));
        }
        if menu::item(ui, "Forget every track", false) {
            desk.order(Order::Forget(None));
        }
    });
}
