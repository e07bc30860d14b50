//! Mixing on JACK.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use anyhow::{Context, Result};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, Frames,
    NotificationHandler, Port, PortFlags, PortSpec, ProcessHandler, ProcessScope, TransportState,
    Unowned,
};
use mixwright::{Channels, Input, Output};

use super::audio::{Connection, Loss, Patch, Signs};
use super::desk::Desk;
use crate::TRACKS;

const CLIENT_NAME: &str = "mixwright";

const REMEMBERED_PATCHES: usize = 8;

pub struct Jack {
    /// So many mono inputs, or else the studio's stereo ones with their direct outs.
    desk_channels: Option<u16>,
    client: Option<AsyncClient<Notices, Ports>>,
    /// By their short names.
    ports: BTreeMap<String, Port<Unowned>>,
    /// Each port's connections at the last few looks, so that a server that comes back can be
    /// patched as it was. One that is stopping undoes them first, so the last look is not enough.
    patches: VecDeque<Patch>,
    /// Connections still to be made again. Other programs come back in their own time.
    awaited: Patch,
    /// Whether nothing has ever been connected, so that the mix should go to the speakers.
    is_unpatched: bool,
}

/// Says whether a server runs.
pub fn list() {
    match client("mixwright-probe") {
        Some(client) => println!("JACK: running at {} Hz", client.sample_rate()),
        None => println!("JACK: not running"),
    }
}

fn client(name: &str) -> Option<Client> {
    // Without the library, which is loaded at run time, the next call would panic.
    jack::jack_sys::library().ok()?;
    jack::set_logger(jack::LoggerType::None);
    let opened = Client::new(name, ClientOptions::NO_START_SERVER);
    opened.ok().map(|(client, _)| client)
}

impl Jack {
    /// It makes the `saved` connections again.
    pub fn new(desk_channels: Option<u16>, saved: Option<Patch>) -> Self {
        Self {
            desk_channels,
            client: None,
            ports: BTreeMap::new(),
            patches: VecDeque::new(),
            is_unpatched: saved.is_none(),
            awaited: saved.unwrap_or_default(),
        }
    }

    fn port_names(&self) -> [Vec<String>; 2] {
        let sides = |bus: String| [1, 2].map(|side| format!("{bus}_{side}"));
        let numbered = |kind: &'static str, first| {
            (first..=TRACKS).flat_map(move |track| sides(format!("{kind}_{track}")))
        };
        let [inputs, mix] = ["input", "output"].map(|bus| sides(bus.to_owned()).into_iter());
        match self.desk_channels {
            Some(count) => [
                (1..=count)
                    .map(|channel| format!("input_{channel}"))
                    .collect(),
                mix.collect(),
            ],
            None => [
                inputs.chain(numbered("track", 2)).collect(),
                mix.chain(numbered("direct", 1)).collect(),
            ],
        }
    }
}

impl Connection for Jack {
    fn open(&mut self, desk: &Desk, signs: &Arc<Signs>) -> Result<String> {
        let client = client(CLIENT_NAME).context(
            "JACK is not running. Start it, or name a device with --input (see --list-devices)",
        )?;
        let (sample_rate_hz, period_frames) = (client.sample_rate(), client.buffer_size());
        let channels = self
            .desk_channels
            .map_or(Channels::Stereo, |_| Channels::Mono);
        desk.prepare(sample_rate_hz, channels)?;

        let names = self.port_names();
        let (inputs, outputs) = (register(&client, &names[0])?, register(&client, &names[1])?);
        let unowned = inputs.iter().map(Port::clone_unowned);
        let unowned = unowned.chain(outputs.iter().map(Port::clone_unowned));
        self.ports = names.concat().into_iter().zip(unowned).collect();
        if std::mem::take(&mut self.is_unpatched) {
            let speakers = client.ports(
                None,
                Some(AudioIn::default().jack_port_type()),
                PortFlags::IS_PHYSICAL | PortFlags::IS_INPUT,
            );
            self.awaited = names[1][..2].iter().cloned().zip(speakers).collect();
        }
        self.awaited.extend(self.patches.drain(..).flatten());

        let notices = Notices {
            signs: Arc::clone(signs),
            sample_rate_hz,
        };
        let ports = Ports {
            desk: desk.clone(),
            signs: Arc::clone(signs),
            channels,
            inputs,
            outputs,
        };
        self.client = Some(
            client
                .activate_async(notices, ports)
                .context("JACK refused to start the mixer")?,
        );
        self.tend();
        Ok(format!(
            "JACK at {sample_rate_hz} Hz, in periods of {period_frames}"
        ))
    }

    fn tend(&mut self) {
        let Some(client) = self.client.as_ref().map(AsyncClient::as_client) else {
            return;
        };
        self.awaited.retain(|(port, other)| {
            let (Some(own), Some(other)) = (self.ports.get(port), client.port_by_name(other))
            else {
                return true;
            };
            let is_input = own.flags().contains(PortFlags::IS_INPUT);
            let made = if is_input {
                client.connect_ports(&other, own)
            } else {
                client.connect_ports(own, &other)
            };
            // A port cannot be connected until its program is active.
            !matches!(made, Ok(()) | Err(jack::Error::PortAlreadyConnected(..)))
        });
        let cables_of = |(name, port): (&String, &Port<Unowned>)| {
            let name = name.clone();
            port.get_connections()
                .into_iter()
                .map(move |other| (name.clone(), other))
        };
        self.patches
            .push_front(self.ports.iter().flat_map(cables_of).collect());
        self.patches.truncate(REMEMBERED_PATCHES);
    }

    fn patch(&self) -> Option<Patch> {
        let cables = self.patches.iter().flatten().chain(&self.awaited);
        Some(cables.cloned().collect())
    }

    fn close(&mut self) {
        self.ports.clear();
        self.client = None;
    }
}

fn register<S: PortSpec + Default>(client: &Client, names: &[String]) -> Result<Vec<Port<S>>> {
    let register = |name: &String| {
        let port = client.register_port(name, S::default());
        port.with_context(|| format!("JACK has no room for the port {name}"))
    };
    names.iter().map(register).collect()
}

struct Notices {
    signs: Arc<Signs>,
    sample_rate_hz: Frames,
}

impl NotificationHandler for Notices {
    // SAFETY: this must do no more than a signal handler may, and it only sets an atomic.
    #[allow(unsafe_code)]
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.signs.report(Loss::ServerStopped);
    }

    fn sample_rate(&mut self, _: &Client, sample_rate_hz: Frames) -> Control {
        if sample_rate_hz != self.sample_rate_hz {
            self.signs.report(Loss::FormatChanged);
        }
        Control::Continue
    }

    fn xrun(&mut self, _: &Client) -> Control {
        Signs::count(&self.signs.dropouts);
        Control::Continue
    }
}

/// The engine takes any length of block, so a change of period needs nothing.
struct Ports {
    desk: Desk,
    signs: Arc<Signs>,
    channels: Channels,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
}

impl ProcessHandler for Ports {
    fn process(&mut self, client: &Client, period: &ProcessScope) -> Control {
        let width = if self.channels == Channels::Stereo {
            2
        } else {
            1
        };
        let mut inputs = [Input::default(); TRACKS];
        for (input, ports) in inputs.iter_mut().zip(self.inputs.chunks(width)) {
            *input = match ports {
                [left, right] => Input::stereo(left.as_slice(period), right.as_slice(period)),
                ports => Input::mono(ports[0].as_slice(period)),
            };
        }
        let direct_count = self.outputs.len() / 2 - 1;
        let pairs = self.outputs.as_chunks_mut().0.iter_mut();
        let mut outputs = pairs.map(|[left, right]| {
            Output::new(left.as_mut_slice(period), right.as_mut_slice(period))
        });
        let mix = outputs.next().unwrap_or_default();
        let mut direct: [Output; TRACKS] =
            std::array::from_fn(|_| outputs.next().unwrap_or_default());

        let transport = client.transport().query().ok();
        let rolling = transport.filter(|transport| transport.state == TransportState::Rolling);
        let position = rolling.map(|transport| transport.pos.frame().into());
        self.desk.mix(
            &inputs[..self.inputs.len() / width],
            mix,
            &mut direct[..direct_count],
            position,
        );
        Signs::count(&self.signs.periods_in);
        Signs::count(&self.signs.periods_out);
        Control::Continue
    }
}
