//! Stand-ins for the buffers that a host leaves out.

use std::num::NonZeroU32;
use std::slice;

use nice_plug::prelude::AudioIOLayout;

/// A plugin format's description of one bus.
pub trait RawBus {
    fn new(channels: *mut *mut f32, count: usize) -> Self;

    /// The array of channels, which may be null or hold nulls, and its length.
    fn channels(&self) -> (*mut *mut f32, usize);
}

/// A full set of inputs and of outputs.
pub struct Spares<B> {
    pub inputs: Side<B>,
    pub outputs: Side<B>,
}

impl<B: RawBus> Spares<B> {
    /// For the layout whose main input and output have so many channels.
    pub fn new(layouts: &[AudioIOLayout], widths: [u32; 2], max_frames: usize) -> Option<Self> {
        let [input, output] = widths.map(NonZeroU32::new);
        let mut layouts = layouts.iter();
        let layout = layouts
            .find(|it| (it.main_input_channels, it.main_output_channels) == (input, output))?;
        Some(Self {
            inputs: Side::new(input?, layout.aux_input_ports, max_frames),
            outputs: Side::new(output?, layout.aux_output_ports, max_frames),
        })
    }
}

/// Every bus on one side of the plugin. A missing input is silent, and a missing output is lost.
pub struct Side<B> {
    widths: Vec<usize>,
    buses: Vec<B>,
    channels: Vec<*mut f32>,
    spare_samples: Vec<f32>,
    max_frames: usize,
}

impl<B: RawBus> Side<B> {
    fn new(main: NonZeroU32, others: &[NonZeroU32], max_frames: usize) -> Self {
        let widths = [main].into_iter().chain(others.iter().copied());
        let widths: Vec<usize> = widths.map(|width| width.get() as usize).collect();
        let channel_count = widths.iter().sum();
        Self {
            buses: Vec::with_capacity(widths.len()),
            channels: vec![std::ptr::null_mut(); channel_count],
            spare_samples: vec![0.0; channel_count * max_frames],
            widths,
            max_frames,
        }
    }

    /// The host's buses with nothing missing, or `None` if a spare is needed and the block is longer
    /// than the host promised.
    ///
    /// # Safety
    ///
    /// `given` must be null or point to `count` buses, each true to [`RawBus::channels`].
    pub unsafe fn complete(
        &mut self,
        given: *const B,
        count: usize,
        frames: usize,
    ) -> Option<&mut [B]> {
        // SAFETY: the caller vouches for the array.
        let given = unsafe { array(given, count) };
        let spares = self.spare_samples.as_mut_ptr();
        let mut first = 0;
        let mut unfilled = self.channels.as_mut_slice();
        self.buses.clear();
        for (bus, &width) in self.widths.iter().enumerate() {
            let (pointers, count) = given
                .get(bus)
                .map_or((std::ptr::null_mut(), 0), B::channels);
            // SAFETY: the caller vouches for each bus.
            let given = unsafe { array(pointers, count) };
            let channels = unfilled.split_off_mut(..width)?;
            for (channel, slot) in channels.iter_mut().enumerate() {
                *slot = match given.get(channel) {
                    Some(samples) if !samples.is_null() => *samples,
                    _ if frames > self.max_frames => return None,
                    _ => spares.wrapping_add((first + channel) * self.max_frames),
                };
            }
            self.buses.push(B::new(channels.as_mut_ptr(), width));
            first += width;
        }
        Some(&mut self.buses)
    }
}

/// # Safety
///
/// `start` must be null or point to `count` values that outlive `'a`.
unsafe fn array<'a, T>(start: *const T, count: usize) -> &'a [T] {
    if start.is_null() {
        return &[];
    }
    // SAFETY: the pointer is not null, and the caller vouches for the rest.
    unsafe { slice::from_raw_parts(start, count) }
}
