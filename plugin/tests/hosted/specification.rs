//! The rules of CLAP that its validator checks, and that no other test here covers.

use std::collections::HashSet;
use std::io::{Read, Write};

use anyhow::{Context, Result};
use fastrand::Rng;
use mixwright_host::clack::events::Event;
use mixwright_host::clack::events::event_types::ParamModEvent;
use mixwright_host::clack::prelude::*;
use mixwright_host::extensions::latency::PluginLatency;
use mixwright_host::extensions::params::ParamInfoFlags;
use mixwright_host::extensions::state::PluginState;
use mixwright_host::{Callbacks, Host, Player};

use crate::params::random_changes;
use crate::support::*;

/// Plays a block of noise on every input, and checks that each output is zero or a normal number.
fn play_noise(player: &mut Player, rng: &mut Rng, frames: usize, level: f32) -> Result<()> {
    for channel in player.inputs.buses.iter_mut().flatten() {
        channel[..frames].fill_with(|| level * (2.0 * rng.f32() - 1.0));
    }
    player.process(frames)?;
    let mut samples = player
        .outputs
        .buses
        .iter()
        .flatten()
        .flat_map(|side| &side[..frames]);
    assert!(samples.all(|sample| sample.is_normal() || *sample == 0.0));
    Ok(())
}

fn values(host: &mut Host) -> Result<Vec<f64>> {
    host.params()?
        .iter()
        .map(|param| host.value(param))
        .collect()
}

#[test]
fn the_factory_describes_one_effect_and_makes_nothing_else() -> Result<()> {
    let host = host()?;
    let entry = host.instance.entry();
    let factory = entry.get_plugin_factory().context("a factory")?;
    assert_eq!(factory.plugin_count(), 1);
    assert!(factory.plugin_descriptor(1).is_none());
    let listed = factory.plugin_descriptor(0).context("a descriptor")?;
    assert_eq!(listed.id(), Some(c"org.mixwright.mixwright"));
    let features: Vec<_> = listed.features().collect();
    assert_eq!(features, [c"audio-effect", c"mixing", c"stereo"]);

    let plugin = host.instance.plugin_shared_handle();
    let own = plugin.descriptor().context("a descriptor")?;
    assert_eq!((own.id(), own.version()), (listed.id(), listed.version()));

    let (id, info) = (c"org.mixwright.mixwrightx", HostInfo::new("", "", "", "")?);
    let other = PluginInstance::<Callbacks>::new(
        |_| Callbacks::default(),
        |_| Default::default(),
        entry,
        id,
        &info,
    );
    assert!(other.is_err());
    Ok(())
}

#[test]
fn there_is_no_latency() -> Result<()> {
    let (mut host, _player) = started()?;
    let latency: PluginLatency = host.extension()?;
    assert_eq!(latency.get(&host.instance.plugin_handle()), 0);
    Ok(())
}

#[test]
fn parameters_are_distinct_and_start_at_their_defaults() -> Result<()> {
    let mut host = host()?;
    let params = host.params()?;
    let ids: HashSet<_> = params.iter().map(|param| param.id).collect();
    let names: HashSet<_> = params.iter().map(|param| &param.name).collect();
    assert_eq!((ids.len(), names.len()), (params.len(), params.len()));
    let flags = ParamInfoFlags::IS_BYPASS | ParamInfoFlags::IS_STEPPED;
    assert_eq!(
        params
            .iter()
            .filter(|param| param.flags.contains(flags))
            .count(),
        1
    );
    for param in &params {
        assert_eq!(host.value(param)?, param.default, "{}", param.name);
        assert!((0.0..=param.max).contains(&param.default));
    }
    Ok(())
}

#[test]
fn every_layout_rate_and_block_size_gives_normal_numbers() -> Result<()> {
    let rates_hz = [
        1234.5678, 8e3, 22_050.0, 45_678.9, 88_200.0, 192e3, 384e3, 768e3,
    ];
    let sizes = [2048, 1, 17, 16_384, 1000];
    let (mut host, mut rng) = (host()?, Rng::with_seed(4));
    let layouts = host.layouts()?;
    let studio_again = std::iter::repeat_n(&layouts[0], rates_hz.len());
    for (case, layout) in layouts.iter().chain(studio_again).enumerate() {
        host.select_layout(layout)?;
        let max_frames = sizes[case % sizes.len()];
        let mut player = host.start(rates_hz[case % rates_hz.len()], max_frames)?;
        player.in_place = case % 2 == 1;
        for level in [1.0, 1.0, 1e-40, 0.0, 1.0] {
            let frames = rng.usize(1..=max_frames);
            player.position = rng.bool().then(|| rng.usize(..1 << 30));
            play_noise(&mut player, &mut rng, frames, level)?;
        }
        host.stop(player);
    }
    Ok(())
}

#[test]
fn extreme_values_and_modulation_give_normal_numbers() -> Result<()> {
    let (mut host, mut player) = started()?;
    let (params, mut rng) = (host.params()?, Rng::with_seed(5));
    for round in 0..40 {
        for param in &params {
            let end = param.max * f64::from(rng.bool());
            player.events.push(&param.to(end).event(0));
            let offset = f64::from(round % 2) * (rng.f64() - 0.5) * param.max;
            player
                .events
                .push(&ParamModEvent::new(0, param.id, Pckn::match_all(), offset));
        }
        for _ in 0..5 {
            play_noise(&mut player, &mut rng, BLOCK, 1.0)?;
        }
    }
    Ok(())
}

#[test]
#[allow(unsafe_code)]
fn events_from_another_namespace_are_ignored() -> Result<()> {
    let (mut host, mut player) = started()?;
    let before = values(&mut host)?;
    for change in random_changes(&mut host, &mut Rng::with_seed(6), 1)? {
        let mut event = change.event(0);
        // SAFETY: the event stays well formed; only its space is one that nobody knows.
        unsafe { event.header_mut().as_raw_mut().space_id = 0xb33f };
        player.events.push(&event);
    }
    player.process(BLOCK)?;
    assert_eq!(values(&mut host)?, before);
    Ok(())
}

/// A stream that moves a few bytes at a time.
struct Trickle<T>(T);

impl<T: Read> Read for Trickle<T> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(7);
        self.0.read(&mut buffer[..length])
    }
}

impl<T: Write> Write for Trickle<T> {
    fn write(&mut self, buffer: &[u8]) -> std::io::Result<usize> {
        self.0.write(&buffer[..buffer.len().min(5)])
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

#[test]
fn state_and_flush_reproduce_values_exactly() -> Result<()> {
    let (mut original, mut player) = started()?;
    let changes = random_changes(&mut original, &mut Rng::with_seed(7), RATE)?;
    player.play(&inputs(&band(2)), &changes)?;
    let (state, expected) = (original.save()?, values(&mut original)?);

    let mut flushed = host()?;
    flushed.flush(&changes)?;
    assert_eq!(values(&mut flushed)?, expected);

    let mut restored = host()?;
    restored.restore(Trickle(&state[..]))?;
    assert_eq!(values(&mut restored)?, expected);
    let mut saved_again = Trickle(Vec::new());
    let extension: PluginState = restored.extension()?;
    extension.save(&restored.instance.plugin_handle(), &mut saved_again)?;
    assert!(saved_again.0 == state);
    Ok(())
}
