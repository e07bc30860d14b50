//! Takes echoes and noise out of a track, one spectrum at a time.

use super::canceller::{self, Canceller};
use super::denoiser::{self, Denoiser};
use super::echo::Echo;
use super::noise::Noise;
use super::stft::{self, Analysis, OVERLAP, Synthesis};
use crate::input::flow::{Chunked, Chunks, Flow};
use crate::input::{InputError, Track, TrackReader};

struct Spectral {
    flow: Box<dyn Flow>,
    loudspeakers: Vec<Loudspeaker>,
    channels: Vec<Channel>,
}

struct Channel {
    analysis: Analysis,
    /// One for each loudspeaker.
    cancellers: Vec<Canceller>,
    denoiser: Option<Denoiser>,
    synthesis: Synthesis,
}

/// The track that a loudspeaker played, in mono, and delayed to just before its echo.
struct Loudspeaker {
    reader: TrackReader,
    waiting_frames: usize,
    sides: [Vec<f32>; 2],
    analysis: Analysis,
}

pub(super) fn flow(
    flow: Box<dyn Flow>,
    track: &Track,
    echoes: &[Echo],
    noise: Option<&Noise>,
) -> Result<impl Flow + use<>, InputError> {
    let rate_hz = track.sample_rate_hz();
    let hop_frames = stft::hop_frames(rate_hz);
    let loudspeaker = |echo: &Echo| {
        let frames = (echo.lag_s * f64::from(rate_hz)).round() as usize;
        Ok(Loudspeaker {
            reader: echo.source.open(rate_hz)?,
            waiting_frames: frames.saturating_sub(canceller::EARLY_HOPS * hop_frames),
            sides: [vec![0.0; hop_frames], vec![0.0; hop_frames]],
            analysis: Analysis::new(hop_frames),
        })
    };
    let channel = |_| Channel {
        analysis: Analysis::new(hop_frames),
        cancellers: Vec::from_iter(
            echoes
                .iter()
                .map(|it| Canceller::new(it.power_gain, rate_hz)),
        ),
        denoiser: noise.map(Denoiser::new),
        synthesis: Synthesis::new(hop_frames),
    };
    let spectral = Spectral {
        flow,
        loudspeakers: echoes
            .iter()
            .map(loudspeaker)
            .collect::<Result<_, InputError>>()?,
        channels: (0..track.channel_count()).map(channel).collect(),
    };
    let delay_hops = OVERLAP - 1 + noise.map_or(0, |_| denoiser::DELAY_HOPS);
    Ok(Chunked::new(
        spectral,
        track.channel_count(),
        hop_frames,
        delay_hops * hop_frames,
    ))
}

impl Chunks for Spectral {
    fn next(&mut self, output: &mut [Vec<f32>]) -> Result<(), InputError> {
        self.flow.fill_planes(output)?;
        let mut played = Vec::new();
        for loudspeaker in &mut self.loudspeakers {
            let [left, right] = &mut loudspeaker.sides;
            let waiting = loudspeaker.waiting_frames.min(left.len());
            loudspeaker.waiting_frames -= waiting;
            right.fill(0.0);
            (loudspeaker.reader).read(&mut left[waiting..], &mut right[waiting..])?;
            (left.iter_mut().zip(&*right)).for_each(|(left, right)| *left += right);
            played.push(&*loudspeaker.analysis.push(left));
        }
        for (channel, hop) in self.channels.iter_mut().zip(output) {
            let spectrum = channel.analysis.push(hop);
            for (canceller, played) in channel.cancellers.iter_mut().zip(&played) {
                canceller.process(spectrum, played);
            }
            if let Some(denoiser) = &mut channel.denoiser {
                denoiser.process(spectrum);
            }
            channel.synthesis.push(spectrum, hop);
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.flow.warnings()
    }
}
