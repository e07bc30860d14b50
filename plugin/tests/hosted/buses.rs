//! Every bus is heard, however the host lays them out or leaves them out.

use anyhow::Result;
use mixwright::{Channels, Input};
use mixwright_host::extensions::tail::TailLength;
use mixwright_host::{Stereo, Wiring};
use mixwright_plugin::TRACKS;

use crate::support::*;

#[test]
fn each_of_32_buses_reaches_the_mix_and_its_own_direct_out() -> Result<()> {
    let (_host, mut player) = started()?;
    let recording = player.play(&inputs(&tones(TRACKS, RATE)), &[])?;
    let heard_db = |signal: &Stereo, track| {
        let [left, right] = cut(signal, RATE / 2..RATE);
        amplitude_db(&left, tone_hz(track)).max(amplitude_db(&right, tone_hz(track)))
    };
    for (track, direct) in recording.direct.iter().enumerate() {
        assert!(heard_db(&recording.mix, track) > -60.0, "track {track}");
        assert!(heard_db(direct, track) > heard_db(direct, track + 1) + 12.0);
    }
    assert_eq!(recording.direct.len(), TRACKS);
    Ok(())
}

#[test]
fn a_bus_is_heard_from_its_first_sample_and_gives_silence_until_then() -> Result<()> {
    let entries = [(0, 0), (29, RATE / 2 + 7), (6, RATE / 4 + 1)];
    let mut tracks = vec![[vec![0.0; RATE], vec![0.0; RATE]]; TRACKS];
    for ((track, entry), tone) in entries.into_iter().zip(tones(entries.len(), RATE + 1)) {
        tracks[track][1][entry..].copy_from_slice(&tone[0][1..][..RATE - entry]);
    }
    let (_host, mut player) = started()?;
    // Hosts leave anything in a plugin's output buffers.
    (player.outputs.buses.iter_mut().flatten()).for_each(|channel| channel.fill(0.5));
    let recording = player.play(&inputs(&tracks), &[])?;
    assert_eq!(
        recording.mix,
        engine_mix(&inputs(&tracks), Channels::Stereo, |_| {})
    );
    for (track, [_, right]) in recording.direct.iter().enumerate() {
        let entry = entries.iter().find(|entry| entry.0 == track);
        assert_eq!(
            right.iter().position(|x| *x != 0.0),
            entry.map(|entry| entry.1)
        );
    }
    Ok(())
}

#[test]
fn a_live_desk_mixes_each_channel_as_a_mono_track() -> Result<()> {
    for (width, in_place) in [(8, false), (16, true), (32, false), (18, true)] {
        let tones = tones(width, RATE);
        let mut host = host()?;
        host.select_layout(&format!("Live desk, {width} channels"))?;
        let mut player = host.start(RATE as f64, 4096)?;
        player.in_place = in_place;
        let recording = player.play(&inputs(&tones), &[])?;
        assert_null(
            &recording.mix,
            &engine_mix(&inputs(&tones), Channels::Mono, |_| {}),
        );
        assert_eq!(peak(&player.outputs.buses[0][2..].concat()), 0.0);
    }
    Ok(())
}

#[test]
fn a_bus_left_out_is_a_silent_track() -> Result<()> {
    let band = band(2);
    let mut heard = inputs(&band);
    heard[4] = Input::default();
    let expected = engine_mix(&heard, Channels::Stereo, |_| {});
    for wiring in [Wiring::NullChannels, Wiring::NullBus, Wiring::Missing] {
        let (_host, mut player) = started()?;
        player.inputs.wiring[4..].fill(wiring);
        player.outputs.wiring[1..].fill(wiring);
        assert_null(&player.play(&inputs(&band), &[])?.mix, &expected);
    }
    Ok(())
}

#[test]
fn an_inactive_main_input_does_not_feed_back_the_last_block() -> Result<()> {
    let band = band(1);
    let mut heard = inputs(&band);
    let (_host, mut player) = started()?;
    player.inputs.wiring[0] = Wiring::NullBus;
    let recording = player.play(&heard, &[])?;
    let silence = vec![0.0; RATE];
    heard[0] = Input::mono(&silence);
    assert_null(
        &recording.mix,
        &engine_mix(&heard, Channels::Stereo, |_| {}),
    );
    Ok(())
}

#[test]
fn a_source_on_the_left_alone_is_heard_on_both_sides() -> Result<()> {
    let band = band(4);
    let (mut host, mut player) = started()?;
    player.inputs.wiring.fill(Wiring::LeftOnly);
    let recording = player.play(&inputs(&band), &[host.typed("Track 3 lead", "On")?])?;
    let [left, right] = cut(&recording.direct[2], 3 * RATE..4 * RATE);
    assert!(peak(&left) > 0.01);
    assert!((peak(&right) / peak(&left) - 1.0).abs() < 0.05);
    Ok(())
}

#[test]
fn empty_blocks_change_nothing_and_still_carry_parameters() -> Result<()> {
    let band = band(1);
    let (_host, mut player) = started()?;
    let mut parts = Vec::new();
    for start in (0..RATE).step_by(RATE / 10) {
        player.process(0)?;
        parts.push(
            player
                .play(&excerpt(&band, start..start + RATE / 10), &[])?
                .mix,
        );
    }
    assert_null(
        &joined(parts.iter()),
        &engine_mix(&inputs(&band), Channels::Stereo, |_| {}),
    );

    let (mut host, mut player) = started()?;
    let mute = host.param("Track 1 mute")?;
    player.events.push(&mute.to(1.0).event(0));
    player.process(0)?;
    assert_eq!(host.value(&mute)?, 1.0);
    Ok(())
}

#[test]
fn a_block_longer_than_promised_is_mixed_and_carries_its_parameters() -> Result<()> {
    let band = band(1);
    let play = |block_frames| {
        let (mut host, mut player) = started()?;
        [player.inputs, player.outputs] = [TRACKS, TRACKS + 1]
            .map(|count| mixwright_host::Ports::new(&vec![2; count], block_frames));
        player.outputs.wiring[1..].fill(Wiring::Missing);
        (player.block_frames, player.position) = (block_frames, Some(0));
        let changes = typed(&mut host, &[("Output", "-9")])?;
        player.play(&inputs(&band), &changes)
    };
    assert_null(&play(3 * BLOCK + 7)?.mix, &play(BLOCK)?.mix);
    Ok(())
}

#[test]
fn the_tail_outlasts_the_reverb_and_ends() -> Result<()> {
    let (host, mut player) = started()?;
    let tail = player.tail(&host.extension()?);
    assert!(tail == TailLength::Finite(8 * RATE as u32));
    Ok(())
}
