//! Sends the user's changes to the host, each within a gesture: begin, set, end.

use nice_plug::prelude::*;

/// About a second. A host that has not taken a value by then has overruled it.
const AWAITED_FRAMES: u8 = 30;
/// Far less than any parameter's step, as a share of its travel.
const ROUNDING: f32 = 1e-5;

/// Sets `param` in one whole gesture.
pub fn set<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    let mut hand = Hand::default();
    hand.set(setter, param, value);
    hand.let_go(setter);
}

/// The gestures under way, and the values on their way. It must meet only parameters that outlive it.
#[derive(Default)]
pub struct Hand {
    held: Vec<ParamPtr>,
    awaited: Vec<Awaited>,
}

/// A host hands a value back to the plugin with its next block, which may be several frames later.
struct Awaited {
    param: ParamPtr,
    normalized: f32,
    frames_left: u8,
}

impl Hand {
    /// The value that `param` has, or is about to have. It does not allocate.
    pub fn value<P: Param>(&self, param: &P) -> P::Plain {
        match self.awaited.iter().find(|it| it.param == param.as_ptr()) {
            Some(awaited) => param.preview_plain(awaited.normalized),
            None => param.modulated_plain_value(),
        }
    }

    /// Sets `param`, unless it has that value already. Its gesture lasts until [`Self::let_go`].
    pub fn set<P: Param>(&mut self, setter: &ParamSetter, param: &P, value: P::Plain) {
        let exact = param.preview_normalized(value);
        let rounded = || param.preview_plain(exact);
        let (pointer, position) = (param.as_ptr(), param.preview_normalized(rounded()));
        if self.value(param) == rounded() {
            return;
        }
        if !self.held.contains(&pointer) {
            setter.begin_set_parameter(param);
            self.held.push(pointer);
        }
        setter.set_parameter_normalized(param, position);
        self.awaited.retain(|it| it.param != pointer);
        self.awaited.push(Awaited {
            param: pointer,
            normalized: position,
            frames_left: AWAITED_FRAMES,
        });
    }

    /// Ends every gesture. A host that is left in one goes on overwriting its automation.
    #[allow(unsafe_code)]
    pub fn let_go(&mut self, setter: &ParamSetter) {
        for param in self.held.drain(..) {
            // SAFETY: the parameters outlive the hand.
            unsafe { setter.raw_context.raw_end_set_parameter(param) };
        }
    }

    /// Stops waiting for the values that have arrived, or never will. Call it once a frame.
    #[allow(unsafe_code)]
    pub fn catch_up(&mut self) {
        self.awaited.retain_mut(|awaited| {
            // SAFETY: the parameters outlive the hand.
            let present = unsafe { awaited.param.unmodulated_normalized_value() };
            awaited.frames_left -= 1;
            awaited.frames_left > 0 && (present - awaited.normalized).abs() > ROUNDING
        });
    }
}
