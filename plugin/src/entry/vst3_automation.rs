//! Sets a VST3's parameters for the host, without the framework.
//!
//! For each change the framework posts a task to the editor, which on Linux a worker thread runs. That
//! thread dies if the window is opening or the instance has gone, and the host then aborts when it
//! removes its last instance. The editor reads every parameter in each frame, and needs no such task.

use std::sync::Arc;

use nice_plug::prelude::{ParamPtr, Params, Plugin};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

/// The plugin's parameters, by the IDs that the host knows.
pub struct ParamTable {
    /// In order of ID.
    params: Vec<(ParamID, ParamPtr)>,
    /// The only one that a plugin moves by itself.
    mode: Option<(ParamID, ParamPtr)>,
    /// What the pointers lead into.
    _owner: Option<Arc<dyn Params>>,
}

impl ParamTable {
    /// The `controller` lists the parameters of `owner` in the owner's order.
    pub fn new(controller: &impl IEditControllerTrait, owner: Option<Arc<dyn Params>>) -> Self {
        let (mut params, mut mode) = (Vec::new(), None);
        let map = owner.iter().flat_map(|owner| owner.param_map());
        for (index, (key, param, _)) in (0..).zip(map) {
            // SAFETY: all zeros is a valid description, and it is there to be written.
            let id = unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                controller.getParameterInfo(index, &raw mut info);
                info.id
            };
            params.push((id, param));
            mode = mode.or((key == "mode").then_some((id, param)));
        }
        params.sort_by_key(|(id, _)| *id);
        Self {
            params,
            mode,
            _owner: owner,
        }
    }

    /// Returns whether there is such a parameter, and such a value.
    pub fn set(&self, id: ParamID, normalized: f64) -> bool {
        let found = self.params.binary_search_by_key(&id, |(id, _)| *id).ok();
        let Some(index) = found.filter(|_| normalized.is_finite()) else {
            return false;
        };
        let normalized = normalized.clamp(0.0, 1.0) as f32;
        // SAFETY: the table keeps the parameter alive, and its value is an atomic.
        unsafe { (self.params[index].1)._internal_set_normalized_value(normalized) };
        true
    }

    /// Tells the host the mode with a block, which needs no other thread.
    ///
    /// # Safety
    ///
    /// `changes` must be null, or the output list of the block in hand.
    pub unsafe fn report_mode(&self, changes: *mut IParameterChanges) {
        let mut index = 0;
        // SAFETY: the caller vouches for the list, and the table keeps the parameter alive.
        unsafe {
            if let Some((changes, (id, param))) = ComRef::from_raw(changes).zip(self.mode)
                && let Some(queue) = ComRef::from_raw(changes.addParameterData(&id, &mut index))
            {
                queue.addPoint(0, param.unmodulated_normalized_value().into(), &mut index);
            }
        }
    }
}

struct Change {
    frame: usize,
    /// Of two changes in one frame, the later in the host's list wins.
    place: usize,
    id: ParamID,
    normalized: f64,
}

/// The changes of one block. Only [`Automation::new`] allocates.
pub struct Automation {
    /// Those still to be made, the next one last.
    changes: Vec<Change>,
    /// Beyond this many, it keeps only each parameter's last.
    usual_count: usize,
    is_sample_accurate: bool,
}

impl Automation {
    pub fn new<P: Plugin>(table: &ParamTable) -> Self {
        Self {
            changes: Vec::with_capacity(P::INPUT_EVENT_CAPACITY + table.params.len()),
            usual_count: P::INPUT_EVENT_CAPACITY,
            is_sample_accurate: P::SAMPLE_ACCURATE_AUTOMATION,
        }
    }

    /// Takes the changes of a block of so many `frames`.
    ///
    /// # Safety
    ///
    /// `list` must be null, or the input list of the block in hand.
    pub unsafe fn gather(&mut self, list: *mut IParameterChanges, frames: usize) {
        self.changes.clear();
        let last_frame = usize::from(self.is_sample_accurate) * frames.saturating_sub(1);
        // SAFETY: the caller vouches for the list, which vouches for its queues.
        unsafe {
            let Some(list) = ComRef::from_raw(list) else {
                return;
            };
            let queues = (0..list.getParameterCount()).map(|index| list.getParameterData(index));
            for queue in queues.filter_map(|queue| ComRef::from_raw(queue)) {
                let (id, count) = (queue.getParameterId(), queue.getPointCount());
                for point in 0..count {
                    let (mut frame, mut normalized, place) = (0, 0.0, self.changes.len());
                    let is_last = point == count - 1 && place < self.changes.capacity();
                    if (is_last || place < self.usual_count)
                        && queue.getPoint(point, &mut frame, &mut normalized) == kResultOk
                    {
                        self.changes.push(Change {
                            frame: usize::try_from(frame).unwrap_or(0).min(last_frame),
                            place,
                            id,
                            normalized,
                        });
                    }
                }
            }
        }
        (self.changes).sort_unstable_by_key(|it| std::cmp::Reverse((it.frame, it.place)));
    }

    /// Makes the changes that are due by `frame`. Returns the frame of the next, or one beyond any block.
    pub fn apply(&mut self, table: &ParamTable, frame: usize) -> usize {
        while let Some(change) = self.changes.pop_if(|change| change.frame <= frame) {
            table.set(change.id, change.normalized);
        }
        self.changes.last().map_or(usize::MAX, |next| next.frame)
    }
}
