//! Mixing on the system's audio: ALSA, Core Audio or WASAPI.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, I24, SampleFormat, SizedSample, Stream,
    StreamConfig, SupportedBufferSize, SupportedStreamConfigRange,
};
use mixwright::{Channels, Input, Output};

use super::audio::{Connection, Loss, Signs};
use super::desk::Desk;
use super::queue::{self, Receiver, Sender};
use crate::TRACKS;

const USUAL_RATE_HZ: u32 = 48_000;
/// Best first.
const FORMATS: [SampleFormat; 4] = [
    SampleFormat::F32,
    SampleFormat::I32,
    SampleFormat::I24,
    SampleFormat::I16,
];
/// Longer periods are mixed in pieces.
const PIECE_FRAMES: usize = 256;

/// What the user asked for.
pub struct Request {
    pub input: String,
    pub output: Option<String>,
    pub channels: Option<u16>,
    pub sample_rate_hz: Option<u32>,
    pub period_frames: u32,
}

pub struct System {
    request: Request,
    streams: Vec<Stream>,
}

/// Prints what `--input` and `--output` accept: each device's name, and under it its ID.
pub fn list() -> Result<()> {
    let host = cpal::default_host();
    println!("Inputs:");
    for device in host.input_devices()? {
        let configs = device.supported_input_configs().into_iter().flatten();
        let most = configs.map(|config| config.channels()).max().unwrap_or(0);
        println!(
            "  {} (up to {most} channels)\n      {}",
            name(&device),
            id(&device)
        );
    }
    println!("Outputs:");
    for device in host.output_devices()? {
        println!("  {}\n      {}", name(&device), id(&device));
    }
    Ok(())
}

fn name(device: &Device) -> String {
    device
        .description()
        .map(|it| it.name().to_owned())
        .unwrap_or_default()
}

fn id(device: &Device) -> String {
    device.id().map(|id| id.to_string()).unwrap_or_default()
}

/// The device with this ID, or else the first with this name that has a sample format of ours.
///
/// A card's `hw:` and `plughw:` have one name, and only the second can unpack 24-bit samples.
fn find(
    devices: impl Iterator<Item = Device>,
    wanted: &str,
    offers: impl Fn(&Device) -> Option<Vec<SupportedStreamConfigRange>>,
) -> Option<Device> {
    let has_id =
        |device: &Device| id(device) == wanted || device.id().is_ok_and(|id| id.id() == wanted);
    let is_usable = |device: &Device| {
        (offers(device).iter().flatten()).any(|offer| FORMATS.contains(&offer.sample_format()))
    };
    let matches = devices.filter(|device| has_id(device) || name(device) == wanted);
    matches.min_by_key(|device| (!has_id(device), !is_usable(device)))
}

/// ALSA's other devices may lead to a sound server, so cpal asks no priority for them, and says nothing.
fn can_have_priority(device: &Device) -> bool {
    let id = id(device);
    !id.starts_with("alsa:") || id.starts_with("alsa:hw:")
}

/// Calls a generic function with the type of a sample format.
macro_rules! in_format {
    ($format:expr, $function:ident($($argument:expr),*)) => {
        match $format {
            SampleFormat::F32 => $function::<f32>($($argument),*),
            SampleFormat::I32 => $function::<i32>($($argument),*),
            SampleFormat::I24 => $function::<I24>($($argument),*),
            _ => $function::<i16>($($argument),*),
        }
    };
}

impl System {
    pub fn new(request: Request) -> Self {
        Self {
            request,
            streams: Vec::new(),
        }
    }

    fn devices(&self) -> Result<[Device; 2]> {
        let (host, Request { input, output, .. }) = (cpal::default_host(), &self.request);
        let missing = |kind, name| format!("no {kind} is called '{name}': see --list-devices");
        let inputs = |device: &Device| Some(device.supported_input_configs().ok()?.collect());
        let outputs = |device: &Device| Some(device.supported_output_configs().ok()?.collect());
        let input =
            find(host.input_devices()?, input, inputs).with_context(|| missing("input", input))?;
        let output = match output {
            Some(output) => find(host.output_devices()?, output, outputs)
                .with_context(|| missing("output", output))?,
            None => host
                .default_output_device()
                .context("there is no output device")?,
        };
        Ok([input, output])
    }
}

impl Connection for System {
    fn open(&mut self, desk: &Desk, signs: &Arc<Signs>) -> Result<String> {
        let [input, output] = self.devices()?;
        let (input_name, output_name) = (name(&input), name(&output));
        let inputs: Vec<_> = input.supported_input_configs()?.collect();
        let outputs: Vec<_> = output.supported_output_configs()?.collect();
        let widest = inputs
            .iter()
            .map(|config| config.channels())
            .max()
            .unwrap_or(1);
        let tracks = self.request.channels.unwrap_or(widest.min(TRACKS as u16));
        let rates = match self.request.sample_rate_hz {
            Some(rate_hz) => vec![rate_hz],
            None => [USUAL_RATE_HZ]
                .into_iter()
                .chain(input.default_input_config().map(|it| it.sample_rate()))
                .collect(),
        };
        let at_rate = |&rate_hz: &u32| {
            let choose =
                |offers, channels| choose(offers, channels, rate_hz, self.request.period_frames);
            Some((
                choose(&inputs, tracks)?,
                choose(&outputs, 2).or(choose(&outputs, 1))?,
            ))
        };
        let ((capturing, in_format), (playing, out_format)) = rates.iter().find_map(at_rate).with_context(|| {
            format!("'{input_name}' with {tracks} channels and '{output_name}' cannot both run at {} Hz", rates[0])
        })?;
        desk.prepare(playing.sample_rate, Channels::Mono)?;

        let mut start = |capturing, playing| -> Result<(), cpal::Error> {
            self.streams.clear();
            let (sender, receiver) = queue::new(tracks.into());
            let player = Player::new(desk, signs, receiver, tracks.into());
            self.streams.push(in_format!(
                in_format,
                capture(&input, capturing, tracks.into(), sender, signs)
            )?);
            self.streams
                .push(in_format!(out_format, play(&output, playing, player))?);
            let started = self.streams.iter().try_for_each(Stream::play);
            started.or_else(|error| {
                if error.kind() == ErrorKind::RealtimeDenied {
                    signs.is_priority_denied.store(true, Ordering::Relaxed);
                    Ok(())
                } else {
                    Err(error)
                }
            })
        };
        // Some devices offer periods that they then refuse.
        let own_period = |config| StreamConfig {
            buffer_size: BufferSize::Default,
            ..config
        };
        let started = start(capturing, playing)
            .or_else(|_| start(own_period(capturing), own_period(playing)));
        started.with_context(|| format!("cannot open '{input_name}' and '{output_name}'"))?;
        if !can_have_priority(&input) || !can_have_priority(&output) {
            signs.is_priority_denied.store(true, Ordering::Relaxed);
        }
        Ok(format!(
            "{tracks} channels of '{input_name}' at {} Hz, to '{output_name}'",
            playing.sample_rate
        ))
    }

    fn close(&mut self) {
        self.streams.clear();
    }
}

/// The narrowest of a device's offers that has enough channels, with the period nearest to ours.
fn choose(
    offers: &[SupportedStreamConfigRange],
    channels: u16,
    sample_rate_hz: u32,
    period_frames: u32,
) -> Option<(StreamConfig, SampleFormat)> {
    let rank = |offer: &SupportedStreamConfigRange| {
        let has_rate =
            (offer.min_sample_rate()..=offer.max_sample_rate()).contains(&sample_rate_hz);
        let format = FORMATS
            .iter()
            .position(|&format| format == offer.sample_format())?;
        (has_rate && offer.channels() >= channels).then_some((offer.channels(), format))
    };
    let ranked = offers
        .iter()
        .filter_map(|offer| Some((rank(offer)?, offer)));
    let (_, offer) = ranked.min_by_key(|&(rank, _)| rank)?;
    let buffer_size = match *offer.buffer_size() {
        SupportedBufferSize::Range { min, max } => {
            BufferSize::Fixed(period_frames.min(max).max(min))
        }
        SupportedBufferSize::Unknown => BufferSize::Default,
    };
    let config = StreamConfig {
        channels: offer.channels(),
        sample_rate: sample_rate_hz,
        buffer_size,
    };
    Some((config, offer.sample_format()))
}

fn on_error(signs: &Arc<Signs>) -> impl FnMut(cpal::Error) + Send + use<> {
    let signs = Arc::clone(signs);
    move |error| match error.kind() {
        ErrorKind::Xrun => Signs::count(&signs.dropouts),
        // The stream goes on: on another device, or at an ordinary priority.
        ErrorKind::DeviceChanged => {}
        ErrorKind::RealtimeDenied => signs.is_priority_denied.store(true, Ordering::Relaxed),
        ErrorKind::DeviceNotAvailable => signs.report(Loss::DeviceGone),
        ErrorKind::StreamInvalidated => signs.report(Loss::FormatChanged),
        _ => signs.report(Loss::DeviceFailed),
    }
}

fn capture<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    tracks: usize,
    mut sender: Sender,
    signs: &Arc<Signs>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (errors, signs) = (on_error(signs), Arc::clone(signs));
    let take = move |samples: &[T], _: &_| {
        let frames = samples.chunks_exact(config.channels.into());
        sender.send(
            frames.len(),
            frames
                .flat_map(|frame| &frame[..tracks])
                .map(|sample| sample.to_sample()),
        );
        Signs::count(&signs.periods_in);
    };
    device.build_input_stream(config, take, errors, None)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut player: Player,
) -> Result<Stream, cpal::Error> {
    let errors = on_error(&player.signs);
    let give = move |samples: &mut [T], _: &_| player.fill(samples, config.channels.into());
    device.build_output_stream(config, give, errors, None)
}

/// The output's thread, which does the mixing.
struct Player {
    desk: Desk,
    signs: Arc<Signs>,
    receiver: Receiver,
    tracks: Vec<[f32; PIECE_FRAMES]>,
}

impl Player {
    fn new(desk: &Desk, signs: &Arc<Signs>, receiver: Receiver, tracks: usize) -> Self {
        Self {
            desk: desk.clone(),
            signs: Arc::clone(signs),
            receiver,
            tracks: vec![[0.0; PIECE_FRAMES]; tracks],
        }
    }

    /// Puts the mix on the first two channels, or folded on the only one.
    fn fill<T: SizedSample + FromSample<f32>>(&mut self, samples: &mut [T], channels: usize) {
        if self.receiver.start_period(samples.len() / channels) {
            Signs::count(&self.signs.dropouts);
        }
        samples.fill(T::EQUILIBRIUM);
        for piece in samples.chunks_mut(PIECE_FRAMES * channels) {
            let frames = piece.len() / channels;
            self.receiver.receive(&mut self.tracks, frames);
            let mut inputs = [Input::default(); TRACKS];
            for (input, track) in inputs.iter_mut().zip(&self.tracks) {
                *input = Input::mono(&track[..frames]);
            }
            let [mut left, mut right] = [[0.0; PIECE_FRAMES]; 2];
            let mix = Output::new(&mut left[..frames], &mut right[..frames]);
            self.desk
                .mix(&inputs[..self.tracks.len()], mix, &mut [], None);
            for ((frame, left), right) in piece.chunks_exact_mut(channels).zip(left).zip(right) {
                match frame {
                    [first, second, ..] => {
                        (*first, *second) = (T::from_sample(left), T::from_sample(right))
                    }
                    only => only.fill(T::from_sample(0.5 * (left + right))),
                }
            }
        }
        Signs::count(&self.signs.periods_out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_that_offers_only_its_own_period_and_width_is_taken_as_it_is() {
        let offer = |channels, format| {
            let period = SupportedBufferSize::Range { min: 480, max: 480 };
            SupportedStreamConfigRange::new(channels, 48_000, 48_000, period, format)
        };
        let offers = [
            offer(2, SampleFormat::F32),
            offer(14, SampleFormat::I16),
            offer(14, SampleFormat::I32),
        ];
        let (config, format) = choose(&offers, 5, 48_000, 256).unwrap();
        assert_eq!(
            (config.channels, config.buffer_size, format),
            (14, BufferSize::Fixed(480), SampleFormat::I32)
        );
        assert!(
            choose(&offers, 16, 48_000, 256).is_none() && choose(&offers, 2, 44_100, 256).is_none()
        );
    }
}
