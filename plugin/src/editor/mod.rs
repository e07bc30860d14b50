//! The editor: a console that shows what the mixer is doing, and lets the user lean on it.
//!
//! Each frame gathers the latest meters and parameters into a `Desk`, and hands it to the `panels`,
//! which are built from `widgets`. Changes go to the host as gestures. Nothing here can hold up the
//! audio thread, which sends no meters while the window is closed.

mod desk;
mod explain;
pub(crate) mod geometry;
mod headless;
mod host;
mod layout;
mod mirror;
mod paint;
mod panels;
mod settings_file;
mod theme;
mod widgets;

pub use headless::{Gesture, Headless};

use std::sync::{Arc, Mutex};

use egui::{Context, Rect, Ui, Vec2, vec2};
use nice_plug::prelude::ParamSetter;

use crate::host_line::{HostLine, Notice};
use crate::link::Instance;
use crate::shared::{self, Shared};
use desk::{Desk, Levels, Link, Strip};
use host::{Hand, Host};
use layout::Cut;
use mirror::Mirror;
use panels::history::History;
use panels::{console, detail, footer, guide, header, linking, master, measuring, stage};
use settings_file::FileDialog;
use theme::GAP;

/// The size at which sixteen strips fit, in points.
pub const DEFAULT_SIZE: Vec2 = vec2(1340.0, 760.0);
/// The least size at which nothing is cut off, in points.
pub const SMALLEST_SIZE: Vec2 = vec2(1040.0, 660.0);
const ZOOMS: [f32; 5] = [0.8, 1.0, 1.25, 1.5, 2.0];

const HEADER_HEIGHT: f32 = 48.0;
const FOOTER_HEIGHT: f32 = 28.0;
/// Longer than any host's block. After this long with no new reading, the audio has stopped.
const STOPPED_AFTER_SECONDS: f64 = 0.6;

/// The editor's contents, apart from any window.
pub struct Editor {
    shared: Arc<Shared>,
    /// In Mixwright Track, what keeps `shared` the image of the whole mix.
    mirror: Option<Mirror>,
    view: View,
    history: History,
    hand: Hand,
    pulse: Pulse,
}

/// The plugin behind an [`Editor`], for what must not wait for a frame to end.
#[derive(Clone)]
pub(crate) enum Subject {
    Bus(Arc<Shared>),
    Track(Arc<Instance>),
}

impl Subject {
    /// Where the window's size is saved.
    pub fn geometry(&self) -> &Mutex<Option<shared::Window>> {
        match self {
            Self::Bus(shared) => &shared.window,
            Self::Track(instance) => &instance.window,
        }
    }

    pub fn host_line(&self) -> &HostLine {
        match self {
            Self::Bus(shared) => &shared.host_line,
            Self::Track(instance) => &instance.host_line,
        }
    }
}

/// What the user has chosen to look at.
#[derive(Default)]
struct View {
    selection: Option<usize>,
    track_to_reveal: Option<usize>,
    detail: detail::View,
    shows_all: bool,
    guide_is_open: bool,
    measuring_is_open: bool,
    file_dialog: FileDialog,
}

/// When the audio's clock last moved.
#[derive(Default)]
struct Pulse {
    audio_seconds: f64,
    window_seconds: Option<f64>,
}

impl Editor {
    /// An editor for one instance of the plugin.
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            mirror: None,
            view: View::default(),
            history: History::default(),
            hand: Hand::default(),
            pulse: Pulse::default(),
        }
    }

    /// An editor for the whole mix that an instance of Mixwright Track is in.
    pub fn linked(instance: Arc<Instance>) -> Self {
        Self {
            mirror: Some(Mirror::new(instance)),
            ..Self::new(Arc::new(Shared::with_tracks(0).0))
        }
    }

    /// The plugin that it edits.
    pub(crate) fn subject(&self) -> Subject {
        match &self.mirror {
            Some(mirror) => Subject::Track(mirror.instance.clone()),
            None => Subject::Bus(self.shared.clone()),
        }
    }

    /// Dresses `context` and starts the meters. Call it before the first frame.
    pub fn open(&mut self, context: &Context) {
        theme::install(context);
        self.history = History::default();
        self.pulse.window_seconds = None;
        self.shared.meters.watch(true);
    }

    /// Stops the meters, and ends any gesture that the user was in the middle of.
    pub fn close(&mut self, setter: &ParamSetter) {
        self.shared.meters.watch(false);
        self.view.file_dialog.close();
        let own = self
            .mirror
            .as_ref()
            .map(|mirror| ParamSetter::new(&mirror.host));
        Host::new(own.as_ref().unwrap_or(setter), &self.hand).let_go();
        self.tell_of_edits();
    }

    /// Draws one frame, and acts on the user's input.
    pub fn show(&mut self, ui: &mut Ui, setter: &ParamSetter) {
        match self.mirror.take() {
            Some(mirror) => self.show_linked(ui, setter, mirror),
            None => {
                let reading = self.shared.meters.latest().unwrap_or_default();
                self.draw(ui, setter, reading.into(), None);
            }
        }
        // A host may save or take its process lock each time, so a drag is told once, as it ends.
        if !ui.input(|input| input.pointer.any_down()) {
            self.tell_of_edits();
        }
    }

    /// Tells the host of edits that no parameter of its own shows.
    fn tell_of_edits(&mut self) {
        match &mut self.mirror {
            Some(mirror) => mirror.tell_of_edits(),
            None if self.shared.sheet.take_edited() => {
                self.shared.host_line.tell(Notice::ProjectChanged)
            }
            None => {}
        }
    }

    fn show_linked(&mut self, ui: &mut Ui, setter: &ParamSetter, mut mirror: Mirror) {
        let sight = mirror.instance.sight();
        if !mirror.fits(&sight.document) {
            // The drag must end before its parameter goes.
            Host::new(&ParamSetter::new(&mirror.host), &self.hand).let_go();
            self.shared = Arc::new(Shared::with_tracks(sight.document.tracks.len()).0);
            (self.history, self.view.selection) = Default::default();
        }
        mirror.copy_in(&self.shared, &sight.document);
        let link = Link {
            instance: &mirror.instance,
            sight: &sight,
            host_setter: setter,
        };
        self.draw(
            ui,
            &ParamSetter::new(&mirror.host),
            (&sight).into(),
            Some(link),
        );
        mirror.copy_out(&self.shared);
        self.mirror = Some(mirror);
    }

    fn draw(&mut self, ui: &mut Ui, setter: &ParamSetter, levels: Levels, link: Option<Link>) {
        let (seconds, host) = (levels.seconds, Host::new(setter, &self.hand));
        let is_running = self.pulse.is_beating(seconds, ui.input(|input| input.time));
        let desk = Desk::new(&self.shared, host, levels, is_running, link);
        self.history.record(&desk, seconds);

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        // A host may ignore the smallest size. The panels are then cropped, and never crushed.
        let rect = Rect::from_min_size(window.min, window.size().max(SMALLEST_SIZE));
        lay_out(ui, rect, &desk, &mut self.view, &self.history);
        if let Some(link) = &desk.link {
            linking::guide_over(ui, link, &mut self.view);
        } else if self.view.guide_is_open {
            guide::show_over(ui, &mut self.view);
        }
        if self.view.measuring_is_open {
            measuring::show(ui, &desk, &mut self.view);
        }
        self.view.file_dialog.show(ui, &desk);
        host.end_frame();
    }
}

fn lay_out(ui: &mut Ui, window: Rect, desk: &Desk, view: &mut View, history: &History) {
    let mut rect = window.shrink2(vec2(GAP, 0.0));
    header::show(ui, rect.cut_top(HEADER_HEIGHT), desk, view);
    footer::show(ui, rect.cut_bottom(FOOTER_HEIGHT), desk);
    let master_rect = rect.cut_right(master::WIDTH);
    rect.cut_right(GAP);
    if let Some(selected) = view.selected(desk) {
        let mut overview = rect.cut_top((rect.height() * 0.29).round().min(300.0));
        rect.cut_top(GAP);
        let detail_rect = overview.cut_right((overview.width() * 0.36).round().max(320.0));
        overview.cut_right(GAP);
        let [stage_rect, history_rect] = overview.columns(GAP);
        stage::show(ui, stage_rect, desk, view);
        history.show(ui, history_rect, desk, selected);
        detail::show(ui, detail_rect, desk, selected, &mut view.detail);
        console::show(ui, rect, desk, view);
    } else if desk.link.is_some() {
        linking::no_tracks(ui, rect);
    } else {
        guide::show(ui, rect, view);
    }
    master::show(ui, master_rect, desk);
}

impl View {
    fn shows(&self, track: &Strip) -> bool {
        self.shows_all || track.is_in_use()
    }

    /// The track that the user picked, or else the window's own, or else the first lead, or else the first that is shown.
    fn selected<'a>(&self, desk: &'a Desk) -> Option<&'a Strip<'a>> {
        let shown = || desk.tracks.iter().filter(|track| self.shows(track));
        shown()
            .find(|track| Some(track.index) == self.selection)
            .or_else(|| shown().find(|track| track.plate.is_some_and(|plate| plate.is_own)))
            .or_else(|| shown().find(|track| track.status.lead))
            .or_else(|| shown().next())
    }

    /// Selects a track, and scrolls its strip into view.
    fn reveal(&mut self, track: usize) {
        self.selection = Some(track);
        self.track_to_reveal = Some(track);
    }
}

impl Pulse {
    fn is_beating(&mut self, audio_seconds: f64, now_seconds: f64) -> bool {
        if audio_seconds != self.audio_seconds {
            self.audio_seconds = audio_seconds;
            self.window_seconds = Some(now_seconds);
        }
        self.window_seconds
            .is_some_and(|then| now_seconds - then < STOPPED_AFTER_SECONDS)
    }
}
