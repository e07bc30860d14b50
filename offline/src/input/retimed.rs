//! A track whose recorder ran fast or slow, brought to the clock of the others.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{
    Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

use super::InputError;
use super::flow::{Chunked, Chunks, Flow};
use super::stored::Stored;

/// Flat to 20 kHz at a rate of 44.1.
const FILTER_FRAMES: usize = 192;
const CHUNK_FRAMES: usize = 1_024;
const FITS: &str = "the buffers were sized by the filter";

pub(super) struct Retimed {
    stored: Stored,
    /// Only ever used through `get_mut`. The lock makes it `Sync`, as readers promise to be.
    filter: std::sync::Mutex<Async<f32>>,
    input: Vec<Vec<f32>>,
}

impl Retimed {
    /// Makes `stored` last `stretch` times as long, which is close to 1.
    pub fn flow(stored: Stored, stretch: f64, channels: usize) -> impl Flow {
        let parameters =
            SincInterpolationParameters::new(FILTER_FRAMES, WindowFunction::BlackmanHarris2)
                .oversampling_factor(256)
                .interpolation(SincInterpolationType::Linear);
        let fixed = FixedAsync::Output;
        let filter = Async::new_sinc(stretch, 1.0, &parameters, CHUNK_FRAMES, channels, fixed)
            .expect("a ratio near 1 is valid");
        let delay_frames = filter.output_delay();
        let retimed = Self {
            stored,
            filter: filter.into(),
            input: vec![Vec::new(); channels],
        };
        Chunked::new(retimed, channels, CHUNK_FRAMES, delay_frames)
    }
}

impl Chunks for Retimed {
    fn next(&mut self, output: &mut [Vec<f32>]) -> Result<(), InputError> {
        let filter = self.filter.get_mut().expect("it is never locked");
        let (channels, frames) = (self.input.len(), filter.input_frames_next());
        self.input.iter_mut().for_each(|it| it.resize(frames, 0.0));
        self.stored.fill_planes(&mut self.input)?;
        let input = SequentialSliceOfVecs::new(&self.input, channels, frames).expect(FITS);
        let mut output =
            SequentialSliceOfVecs::new_mut(output, channels, CHUNK_FRAMES).expect(FITS);
        (filter.process_into_buffer(&input, &mut output, None)).expect(FITS);
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.stored.warnings()
    }
}
