//! The editor: it shows what the mixer is doing, and lets the user lean on it.
//!
//! Each frame an [`Adapter`] gives a snapshot of the document and the meters. That becomes a `Desk`,
//! which the `panels` draw with `widgets`. They change nothing themselves: they leave requests on the
//! desk, and a `Session` carries those out when the frame ends. Nothing here can hold up the audio thread.

mod adapter;
mod desk;
mod explain;
mod files;
pub(crate) mod geometry;
mod layout;
mod paint;
mod panels;
mod setting;
mod strip;
mod theme;
mod widgets;

pub use adapter::{Adapter, Bus, Linked, Scene, Subject};

use std::sync::Arc;

use egui::{Context, Rect, Ui, Vec2, vec2};
use mixwright::document::{Refusal, Session};
use nice_plug::prelude::ParamSetter;

use crate::link::Instance;
use crate::shared::Shared;
use adapter::Connected;
use desk::{Desk, Order, Watch};
use panels::View;

/// It fits a screen of 1280 by 720 with a host's title bar, and shows sixteen strips. In points.
pub const DEFAULT_SIZE: Vec2 = vec2(1260.0, 620.0);
/// The least size at which nothing is cut off, in points.
pub const SMALLEST_SIZE: Vec2 = vec2(1040.0, 600.0);
const ZOOMS: [f32; 5] = [0.8, 1.0, 1.25, 1.5, 2.0];

/// The editor's contents, apart from any window.
pub struct Editor {
    adapter: Box<dyn Adapter>,
    session: Session,
    /// Why the user's last request was not carried out in full.
    refusal: Option<Refusal>,
    watch: Watch,
    view: View,
}

impl Editor {
    /// An editor for one instance of the bus plugin.
    pub fn new(shared: Arc<Shared>) -> Self {
        Self::over(Bus::new(shared))
    }

    /// An editor for the whole mix that an instance of Mixwright Track is in.
    pub fn linked(instance: Arc<Instance>) -> Self {
        Self::over(Linked::new(instance))
    }

    /// An editor for any mix.
    pub fn over(adapter: impl Adapter + 'static) -> Self {
        Self {
            adapter: Box::new(adapter),
            session: Session::default(),
            refusal: None,
            watch: Watch::default(),
            view: View::default(),
        }
    }

    /// The plugin that it edits.
    pub(crate) fn subject(&self) -> Subject {
        self.adapter.subject()
    }

    /// Dresses `context` and starts the meters. Call it before the first frame.
    pub fn open(&mut self, context: &Context) {
        theme::install(context);
        self.watch.start_again();
        self.adapter.watch(true);
    }

    /// Stops the meters, and ends any gesture that the user was in the middle of.
    pub fn close(&mut self, setter: &ParamSetter) {
        self.adapter.watch(false);
        self.view.close();
        self.refusal = None;
        self.end_gesture(setter);
    }

    /// Draws one frame, and acts on the user's input.
    pub fn show(&mut self, ui: &mut Ui, setter: &ParamSetter) {
        let mut scene = self.adapter.look();
        (self.watch).note(&mut scene.sight, ui.input(|input| input.time));
        let desk = Desk::new(&scene, &self.watch, &self.session, self.refusal, setter);

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        // A host may ignore the smallest size. The panels are then cropped, and never crushed.
        let rect = Rect::from_min_size(window.min, window.size().max(SMALLEST_SIZE));
        panels::show(ui, rect, &desk, &mut self.view);

        for order in desk.into_orders() {
            match order {
                Order::Forget(track) => self.adapter.forget(track),
                Order::Request(request) => {
                    let store = &mut Connected(&mut *self.adapter, setter);
                    self.refusal = self.session.carry_out(&request, store).err();
                }
            }
        }
        if ui.ctx().dragged_id().is_none() {
            self.end_gesture(setter);
        }
    }

    /// A whole drag is one step to undo, and one gesture to the host.
    fn end_gesture(&mut self, setter: &ParamSetter) {
        self.session.end_step();
        self.adapter.end_gesture(setter);
    }
}
