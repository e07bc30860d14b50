//! Changing the sample rate of a stream, with no delay and an exact length.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

/// The highest sample rate a file may have.
pub const MAX_SAMPLE_RATE_HZ: u32 = 768_000;
/// The filter's length at the lower of the two rates. Much shorter would dull the top octave.
const FILTER_FRAMES: usize = 512;

/// How long a stream becomes. Rounding up loses none of it.
pub(crate) fn resampled_frames(frames: u64, from_hz: u32, to_hz: u32) -> u64 {
    (u128::from(frames) * u128::from(to_hz)).div_ceil(u128::from(from_hz)) as u64
}

/// Resamples one or two channels in fixed chunks. Throughout, `right` is empty for mono.
pub(crate) struct Resampler {
    filter: Fft<f32>,
    input: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
    /// How much of `input` has been pushed.
    filled: usize,
    /// How much of `output` has been pulled, or is the filter's delay.
    used: usize,
    delay_left: usize,
}

impl Resampler {
    /// Returns `None` if the rates are equal, and the cause if one is out of range.
    pub fn between(from_hz: u32, to_hz: u32, channels: usize) -> Result<Option<Self>, String> {
        if !(1..=MAX_SAMPLE_RATE_HZ).contains(&to_hz)
            || !(1..=MAX_SAMPLE_RATE_HZ).contains(&from_hz)
        {
            return Err(format!("{from_hz} Hz cannot be resampled to {to_hz} Hz"));
        }
        if from_hz == to_hz {
            return Ok(None);
        }
        let (from, to) = (from_hz as usize, to_hz as usize);
        let common = greatest_common_divisor(from, to);
        // An even number of periods makes the delay a whole number of frames at both rates, and a
        // power of two keeps the FFTs quick.
        let periods = FILTER_FRAMES
            .div_ceil(from.min(to) / common)
            .next_power_of_two()
            .max(2);
        let chunk = periods * (from / common);
        let window = WindowFunction::BlackmanHarris2;
        let filter = Fft::new_custom(from, to, chunk, 1, channels, window, FixedSync::Both)
            .map_err(|error| error.to_string())?;
        Ok(Some(Self {
            input: vec![vec![0.0; filter.input_frames_max()]; channels],
            output: vec![vec![0.0; filter.output_frames_max()]; channels],
            filled: 0,
            used: filter.output_frames_max(),
            delay_left: filter.output_delay(),
            filter,
        }))
    }

    /// Fills `left` and `right`, calling `source` to fill each chunk of input that takes.
    pub fn pull<E>(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        mut source: impl FnMut(&mut [f32], &mut [f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut done = 0;
        while done < left.len() {
            if self.used == self.output[0].len() {
                let (first, second) = self.input.split_at_mut(1);
                source(
                    &mut first[0],
                    second.first_mut().map_or(&mut [], |second| second),
                )?;
                self.convert();
            }
            let frames = (left.len() - done).min(self.output[0].len() - self.used);
            for (to, from) in [&mut *left, &mut *right].into_iter().zip(&self.output) {
                to[done..][..frames].copy_from_slice(&from[self.used..][..frames]);
            }
            self.used += frames;
            done += frames;
        }
        Ok(())
    }

    /// Takes `left` and `right`, calling `sink` with each chunk of output that completes.
    pub fn push<E>(
        &mut self,
        left: &[f32],
        right: &[f32],
        mut sink: impl FnMut(&[f32], &[f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut done = 0;
        while done < left.len() {
            let frames = (left.len() - done).min(self.input[0].len() - self.filled);
            for (to, from) in self.input.iter_mut().zip([left, right]) {
                to[self.filled..][..frames].copy_from_slice(&from[done..][..frames]);
            }
            self.filled += frames;
            done += frames;
            if self.filled == self.input[0].len() {
                self.convert();
                let second = self
                    .output
                    .get(1)
                    .map_or(&[][..], |second| &second[self.used..]);
                sink(&self.output[0][self.used..], second)?;
            }
        }
        Ok(())
    }

    fn convert(&mut self) {
        const FITS: &str = "the buffers were sized by the filter";
        let (channels, frames_in, frames_out) =
            (self.input.len(), self.input[0].len(), self.output[0].len());
        let input = SequentialSliceOfVecs::new(&self.input, channels, frames_in).expect(FITS);
        let mut output =
            SequentialSliceOfVecs::new_mut(&mut self.output, channels, frames_out).expect(FITS);
        self.filter
            .process_into_buffer(&input, &mut output, None)
            .expect(FITS);
        self.filled = 0;
        self.used = std::mem::take(&mut self.delay_left);
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
