//! Finds audio devices, and turns the user's choice into the framework's flags.

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use nice_plug::prelude::AudioIOLayout;

use crate::layouts;

const SYSTEM_BACKEND: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};
/// Periods of input held ready for the output, which runs on its own clock. Fewer risks dropouts.
const INPUT_LATENCY_PERIODS: u32 = 3;

/// Which audio to use: JACK, unless an input device is named.
#[derive(clap::Args)]
#[group(id = "audio")]
pub struct Args {
    /// Mix the channels of this device, on the system's audio [default: use JACK]
    #[arg(long, value_name = "DEVICE")]
    input: Option<String>,
    /// Play the mix on this device [default: the system's]
    #[arg(long, value_name = "DEVICE", requires = "input")]
    output: Option<String>,
    /// Mix this many mono inputs [default: all of the device's, or 32 stereo pairs on JACK]
    #[arg(long, value_name = "COUNT")]
    channels: Option<u32>,
    /// The sample rate on the system's audio
    #[arg(long, value_name = "HZ", default_value_t = 48_000, requires = "input")]
    rate: u32,
    /// The frames in a period on the system's audio
    #[arg(long, value_name = "FRAMES", default_value_t = 256, requires = "input")]
    period: u32,
}

impl Args {
    pub fn framework_flags(&self) -> Result<Vec<String>> {
        let flags = match &self.input {
            Some(input) => self.system_flags(input)?,
            None => self.jack_flags()?,
        };
        let spelt = |(name, value)| format!("--{name}={value}");
        Ok(flags.into_iter().map(spelt).collect())
    }

    /// The framework takes the rate from its flags even on JACK, so JACK is asked for it here.
    fn jack_flags(&self) -> Result<Vec<(&'static str, String)>> {
        let layout = self.channels.map_or(Ok(1), desk_number)?;
        let client = jack_client().context(
            "JACK is not running. Start it, or name a device with --input (see --list-devices)",
        )?;
        Ok(vec![
            ("backend", "jack".into()),
            ("audio-layout", layout.to_string()),
            ("sample-rate", client.sample_rate().to_string()),
            ("period-size", client.buffer_size().to_string()),
        ])
    }

    fn system_flags(&self, input: &str) -> Result<Vec<(&'static str, String)>> {
        let channels = self.channels.map_or_else(|| widest_desk(input), Ok)?;
        let latency_seconds =
            f64::from(INPUT_LATENCY_PERIODS) * f64::from(self.period) / f64::from(self.rate);
        let mut flags = vec![
            ("backend", SYSTEM_BACKEND.into()),
            ("audio-layout", desk_number(channels)?.to_string()),
            ("sample-rate", self.rate.to_string()),
            ("period-size", self.period.to_string()),
            ("input-latency", latency_seconds.to_string()),
            ("input-device", input.into()),
        ];
        flags.extend(self.output.clone().map(|name| ("output-device", name)));
        Ok(flags)
    }
}

/// Prints what `--input` and `--output` accept, and whether JACK is running.
pub fn list() -> Result<()> {
    match jack_client() {
        Some(client) => println!("JACK: running at {} Hz", client.sample_rate()),
        None => println!("JACK: not running"),
    }
    let host = cpal::default_host();
    println!("Inputs:");
    for device in host.input_devices()? {
        let most = input_widths(&device).into_iter().max().unwrap_or(0);
        println!("  {} (up to {most} channels)", name(&device));
    }
    println!("Outputs:");
    for device in host.output_devices()? {
        println!("  {}", name(&device));
    }
    Ok(())
}

fn jack_client() -> Option<jack::Client> {
    // Without the library, which is loaded at run time, the next call would panic.
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    let opened = jack::Client::new("mixwright-probe", jack::ClientOptions::NO_START_SERVER);
    opened.ok().map(|(client, _)| client)
}

fn name(device: &cpal::Device) -> String {
    let description = device.description();
    description
        .map(|it| it.name().to_owned())
        .unwrap_or_default()
}

fn input_widths(device: &cpal::Device) -> Vec<u32> {
    let configs = device.supported_input_configs().into_iter().flatten();
    configs.map(|config| config.channels().into()).collect()
}

fn widest_desk(input: &str) -> Result<u32> {
    let mut devices = cpal::default_host().input_devices()?;
    let device = devices.find(|device| name(device) == input);
    let device =
        device.with_context(|| format!("no input is called '{input}': see --list-devices"))?;
    let widths = input_widths(&device).into_iter();
    let widest = widths.filter(|width| desk_number(*width).is_ok()).max();
    widest.with_context(|| {
        format!(
            "'{input}' cannot be opened with {} channels; on JACK any device will do",
            desk_widths()
        )
    })
}

/// The framework's number for the layout of `channels` mono inputs.
fn desk_number(channels: u32) -> Result<usize> {
    let mut layouts = layouts::ALL.iter();
    match layouts.position(|layout| desk_width(layout) == Some(channels)) {
        Some(index) => Ok(index + 1),
        None => bail!("--channels must be {}, not {channels}", desk_widths()),
    }
}

fn desk_width(layout: &AudioIOLayout) -> Option<u32> {
    let width = layout.main_input_channels?.get();
    layout.aux_input_ports.is_empty().then_some(width)
}

fn desk_widths() -> String {
    let mut widths: Vec<u32> = layouts::ALL.iter().filter_map(desk_width).collect();
    widths.sort_unstable();
    format!("one of {widths:?}")
}
