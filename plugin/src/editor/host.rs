//! Sends the user's changes to the host, each as a gesture: begin, set, end.

use std::cell::Cell;

use nice_plug::prelude::*;

/// The drag in progress, if there is one. It outlives a frame.
#[derive(Default)]
pub struct Hand(Cell<Option<Drag>>);

#[derive(Clone, Copy)]
struct Drag {
    param: ParamPtr,
    /// Kept here because the parameter rounds to its step, and may lag by a block.
    normalized: f32,
    held_this_frame: bool,
}

/// The way to the host's parameters, for one frame.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub setter: &'a ParamSetter<'a>,
    hand: &'a Hand,
}

impl<'a> Host<'a> {
    /// `hand` must only ever meet parameters that outlive it.
    pub fn new(setter: &'a ParamSetter<'a>, hand: &'a Hand) -> Self {
        Self { setter, hand }
    }

    /// Sets `param` in one whole gesture, unless it has that value already.
    pub fn set<P: Param>(self, param: &P, value: P::Plain) {
        crate::params::set(self.setter, param, value);
    }

    /// Moves `param` by a share of its travel. The first call begins a gesture at `start`, and the
    /// first frame without a call ends it.
    pub fn drag(self, param: &FloatParam, start: f32, travel: f32) {
        let ongoing = self
            .hand
            .0
            .get()
            .filter(|drag| drag.param == param.as_ptr());
        if ongoing.is_none() {
            self.let_go();
            self.setter.begin_set_parameter(param);
        }
        let from = ongoing.map_or(param.preview_normalized(start), |drag| drag.normalized);
        let normalized = (from + travel).clamp(0.0, 1.0);
        if ongoing.is_none() || normalized != from {
            self.setter
                .set_parameter(param, param.preview_plain(normalized));
        }
        self.hand.0.set(Some(Drag {
            param: param.as_ptr(),
            normalized,
            held_this_frame: true,
        }));
    }

    /// Ends a drag that was not kept up in this frame, even if its control has gone from view.
    pub fn end_frame(self) {
        match self.hand.0.get() {
            Some(drag) if drag.held_this_frame => self.hand.0.set(Some(Drag {
                held_this_frame: false,
                ..drag
            })),
            _ => self.let_go(),
        }
    }

    /// Ends any drag. A host that is left in a gesture goes on overwriting its automation.
    #[allow(unsafe_code)]
    pub fn let_go(self) {
        if let Some(drag) = self.hand.0.take() {
            // SAFETY: the editor owns the hand, and holds the `Arc` that its parameters live in.
            unsafe { self.setter.raw_context.raw_end_set_parameter(drag.param) };
        }
    }
}
