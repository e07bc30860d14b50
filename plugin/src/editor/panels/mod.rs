//! The parts of the window. Each draws a [`Desk`] into a rectangle.

mod chain;
mod console;
mod footer;
mod groups;
mod guide;
mod header;
mod linking;
mod measuring;
mod next_step;
mod output;
mod reference;
mod rides;
mod sound;
mod stage;
mod strip;
mod timeline;
mod track;

use egui::{Rect, Ui, vec2};

use super::desk::Desk;
use super::files::FileDialog;
use super::layout::Cut;
use super::strip::Strip;
use super::theme::GAP;

const HEADER_HEIGHT: f32 = 48.0;
const FOOTER_HEIGHT: f32 = 28.0;
/// The column of the groups and the output, which is beside every page.
const SIDE_WIDTH: f32 = 212.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    Song,
    Console,
    Track,
    Sound,
}

/// What the user has chosen to look at.
#[derive(Default)]
pub struct View {
    page: Page,
    /// The ID of the track that the user picked.
    selection: Option<u64>,
    /// Whether that track has yet to be scrolled into view.
    must_reveal: bool,
    shows_all: bool,
    timeline: timeline::View,
    rides: rides::Rides,
    handle: track::Handle,
    guide_is_open: bool,
    measuring_is_open: bool,
    file_dialog: FileDialog,
}

/// Draws the whole window.
pub fn show(ui: &mut Ui, window: Rect, desk: &Desk, view: &mut View) {
    view.rides.record(desk);
    let mut rect = window.shrink2(vec2(GAP, 0.0));
    let next_page = header::show(ui, rect.cut_top(HEADER_HEIGHT), desk, view);
    footer::show(ui, rect.cut_bottom(FOOTER_HEIGHT), desk);
    next_step::show(ui, rect.cut_top(next_step::HEIGHT), desk, view);
    rect.cut_top(GAP);
    let mut side = rect.cut_right(SIDE_WIDTH);
    rect.cut_right(GAP);
    page(ui, rect, desk, view);
    // Only now, so that a box on the old page has had its chance to accept what was typed.
    if let Some(page) = next_page {
        view.turn_to(page);
    }
    groups::show(ui, side.cut_top(groups::HEIGHT), desk);
    side.cut_top(GAP);
    output::show(ui, side, desk);

    if let Some(link) = &desk.link {
        linking::guide_over(ui, link, view);
    } else if view.guide_is_open {
        guide::show_over(ui, view);
    }
    if view.measuring_is_open {
        measuring::show(ui, desk, view);
    }
    view.file_dialog.show(ui, desk);
}

fn page(ui: &mut Ui, rect: Rect, desk: &Desk, view: &mut View) {
    match (view.page, view.selected(desk)) {
        (Page::Sound, _) => sound::show(ui, rect, desk, view),
        (_, None) if desk.link.is_some() => linking::no_tracks(ui, rect),
        (_, None) => guide::show(ui, rect, view),
        (Page::Song, Some(selected)) if next_step::is_live(desk) => {
            let [stage_rect, rides_rect] = rect.columns(GAP);
            stage::show(ui, stage_rect, desk, view);
            view.rides.show(ui, rides_rect, desk, selected);
        }
        (Page::Song, Some(selected)) => timeline::show(ui, rect, desk, selected, view),
        (Page::Console, _) => console::show(ui, rect, desk, view),
        (Page::Track, Some(selected)) => track::show(ui, rect, desk, selected, view),
    }
}

impl View {
    /// Drops what would be stale when the window opens again.
    pub fn close(&mut self) {
        self.file_dialog.close();
        self.rides = rides::Rides::default();
    }

    /// The tracks that are not folded away.
    fn shown<'a>(&self, desk: &'a Desk) -> Vec<&'a Strip<'a>> {
        let all = desk.tracks.iter();
        all.filter(|it| self.shows_all || it.is_in_use()).collect()
    }

    /// The track that the user picked, or else the window's own, or else the first lead, or else the first that is shown.
    fn selected<'a>(&self, desk: &'a Desk) -> Option<&'a Strip<'a>> {
        let shown = self.shown(desk);
        let find = |test: &dyn Fn(&Strip) -> bool| shown.iter().copied().find(|it| test(it));
        find(&|track| Some(track.id) == self.selection)
            .or_else(|| find(&|track| track.plate.is_some_and(|plate| plate.is_own)))
            .or_else(|| find(&|track| track.status.lead))
            .or_else(|| find(&|_| true))
    }

    /// Turns to a page, with the selected track in view.
    fn turn_to(&mut self, page: Page) {
        (self.page, self.must_reveal) = (page, true);
    }

    /// Scrolls the selected track's `rect` into view, once after a page has been turned.
    fn reveal(&mut self, ui: &Ui, rect: Rect) {
        if std::mem::take(&mut self.must_reveal) {
            ui.scroll_to_rect_animation(rect, None, egui::style::ScrollAnimation::none());
        }
    }
}
