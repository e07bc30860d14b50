//! A track's EQ. Its handles stand where the mixer has put the bands, and moving one makes them the user's.

use egui::{CursorIcon, Id, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo};
use mixwright::settings::OwnEq;
use mixwright::{BandShape, EQ_BANDS, EqBand};

use super::curve::Graph;
use super::{hand_back, stage_switch};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::strip::Strip;
use crate::editor::theme;
use crate::editor::widgets::focus_ring;
use crate::editor::widgets::number::Number;

const BAND_NAMES: [&str; EQ_BANDS] = [
    "low shelf",
    "low-mid bell",
    "mid bell",
    "high-mid bell",
    "high shelf",
];
const ROW_HEIGHT: f32 = 22.0;
const HANDLE_SIZE: Vec2 = Vec2::splat(22.0);
/// A high-pass is 3 dB down at its corner. Dragged to the edge of the graph, it is out.
const CORNER_DB: f32 = -3.0;
const OUT_HZ: f32 = 20.5;
const HIGHEST_CORNER_HZ: f32 = 2_000.0;

/// The filter whose numbers are shown.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Handle {
    #[default]
    HighPass,
    Band(usize),
}

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &Desk, track: &Strip, chosen: &mut Handle) {
    let mut row = rect.cut_bottom(ROW_HEIGHT);
    rect.cut_bottom(theme::GAP);
    let (graph, equaliser) = (Graph::new(rect), Equaliser { desk, track });
    graph.paint(ui.painter(), desk, track);
    for handle in [Handle::HighPass]
        .into_iter()
        .chain((0..EQ_BANDS).map(Handle::Band))
    {
        equaliser.handle(ui, graph, handle, chosen);
    }
    for (name, width) in [("auto_eq", 48.0), ("auto_tone", 56.0)] {
        stage_switch(ui, row.cut_left(width), desk, track, name);
        row.cut_left(4.0);
    }
    let is_own = track.settings.eq != OwnEq::default();
    if hand_back(ui, row.cut_right(34.0), track, "EQ", is_own) {
        desk.change_track(track, |rules| rules.eq = OwnEq::default());
    }
    row.cut_right(4.0);
    equaliser.numbers(ui, row.cut_right(260.0), *chosen);
}

#[derive(Clone, Copy)]
struct Equaliser<'a> {
    desk: &'a Desk<'a>,
    track: &'a Strip<'a>,
}

impl Equaliser<'_> {
    /// The user's bands, or else those that the mixer has set.
    fn bands(self) -> [EqBand; EQ_BANDS] {
        let own = &self.track.settings.eq;
        let mut bands = own.bands();
        if !own.has_bands() {
            for (band, automatic) in bands.iter_mut().zip(self.track.status.eq.bands) {
                band.gain_db = automatic.gain_db;
            }
        }
        bands
    }

    fn high_pass_hz(self) -> f32 {
        let own_hz = self.track.settings.eq.high_pass_hz;
        own_hz.or(self.track.status.eq.high_pass_hz).unwrap_or(0.0)
    }

    fn set_band(self, index: usize, change: impl FnOnce(&mut EqBand)) {
        let mut bands = self.bands();
        change(&mut bands[index]);
        (self.desk).change_track(self.track, |rules| rules.eq.set_bands(bands));
    }

    fn set_high_pass(self, hz: f32) {
        let hz = if hz < OUT_HZ {
            0.0
        } else {
            hz.min(HIGHEST_CORNER_HZ)
        };
        (self.desk).change_track(self.track, |rules| rules.eq.high_pass_hz = Some(hz));
    }

    fn is_own(self, handle: Handle) -> bool {
        match handle {
            Handle::HighPass => self.track.settings.eq.high_pass_hz.is_some(),
            Handle::Band(_) => self.track.settings.eq.has_bands(),
        }
    }

    fn name(self, handle: Handle) -> String {
        self.track.label(match handle {
            Handle::HighPass => "high-pass",
            Handle::Band(index) => BAND_NAMES[index],
        })
    }

    fn handle(self, ui: &Ui, graph: Graph, handle: Handle, chosen: &mut Handle) {
        let centre = match handle {
            Handle::HighPass => graph.place(self.high_pass_hz(), CORNER_DB),
            Handle::Band(index) => graph.place(
                self.bands()[index].frequency_hz,
                self.bands()[index].gain_db,
            ),
        };
        let (name, rect) = (
            self.name(handle),
            Rect::from_center_size(centre, HANDLE_SIZE),
        );
        let response = ui.interact(rect, Id::unique(&name), Sense::click_and_drag());
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, handle == *chosen, &name)
        });
        if response.clicked() || response.dragged() {
            *chosen = handle;
        }
        let pointer = response
            .interact_pointer_pos()
            .filter(|_| response.dragged());
        match (handle, pointer.map(|point| graph.read(point))) {
            (Handle::HighPass, Some((hz, _))) => self.set_high_pass(hz.round()),
            (Handle::Band(index), Some((hz, db))) => self.set_band(index, |band| {
                (band.frequency_hz, band.gain_db) = (hz.round(), (10.0 * db).round() / 10.0);
            }),
            (Handle::Band(index), None) if response.double_clicked() => {
                self.set_band(index, |band| band.gain_db = 0.0);
            }
            _ => {}
        }

        let ink = if self.is_own(handle) {
            theme::AMBER
        } else {
            theme::TEXT_SOFT
        };
        let fill = if handle == *chosen { ink } else { theme::WELL };
        let radius = if response.hovered() { 7.5 } else { 6.0 };
        ui.painter()
            .circle(centre, radius, fill, Stroke::new(1.5, ink));
        focus_ring(ui, &response);
        let tip = format!("{name}. Drag it to make it yours, or click it for its numbers.");
        response
            .on_hover_and_drag_cursor(CursorIcon::Grab)
            .on_hover_text(tip);
    }

    fn numbers(self, ui: &mut Ui, mut row: Rect, handle: Handle) {
        let (width, is_own) = (row.width(), self.is_own(handle));
        let mut show = |what: &str, share: f32, number: Number| {
            let name = format!("{} {what}", self.name(handle));
            number.show(
                ui,
                row.cut_left(share * width).shrink2(Vec2::X),
                &name,
                is_own,
            )
        };
        let Handle::Band(index) = handle else {
            let corner = Number::scaled(self.high_pass_hz(), 0.0..=HIGHEST_CORNER_HZ, 0);
            if let Some(hz) = show("frequency", 1.0, corner.between("High-pass ", " Hz")) {
                self.set_high_pass(hz);
            }
            return;
        };
        let band = self.bands()[index];
        let frequency = Number::scaled(band.frequency_hz, 20.0..=20_000.0, 0).between("", " Hz");
        if let Some(hz) = show("frequency", 0.38, frequency) {
            self.set_band(index, |band| band.frequency_hz = hz);
        }
        if let Some(db) = show("gain", 0.35, Number::decibels(band.gain_db, -18.0..=18.0)) {
            self.set_band(index, |band| band.gain_db = db);
        }
        if band.shape == BandShape::Bell
            && let Some(q) = show(
                "Q",
                0.27,
                Number::scaled(band.q, 0.3..=8.0, 1).between("Q ", ""),
            )
        {
            self.set_band(index, |band| band.q = q);
        }
    }
}
