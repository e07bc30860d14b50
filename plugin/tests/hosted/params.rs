//! Parameters are safe to move, and say what they mean.

use anyhow::Result;
use fastrand::Rng;
use mixwright::settings::Table;
use mixwright::{MixSettings, TrackSettings};
use mixwright_host::{Change, Host, Recording};
use mixwright_plugin::{Processor, TRACKS};
use nice_plug::params::Params;

use crate::support::*;

/// A random value for every parameter, each at a random frame before `frames`.
pub fn random_changes(host: &mut Host, rng: &mut Rng, frames: usize) -> Result<Vec<Change>> {
    let params = host.params()?.into_iter();
    let change = |param: mixwright_host::Param| {
        let value = param.max * rng.f64();
        let value = if param.max > 1.0 {
            value.round()
        } else {
            value
        };
        param.to(value).at(rng.usize(..frames))
    };
    let mut changes: Vec<Change> = params.map(change).collect();
    changes.sort_by_key(|change| change.frame);
    Ok(changes)
}

#[test]
fn ids_are_the_released_ones() {
    let mix = "bypass preset mode compare lead_boost auto_width width speed output preamps faders \
        compression compression_amount eq eq_amount panning auto_master window gating \
        feedback_safe max_total_gain loudness unmask_amount full_scale_spl field listening_level \
        ambient_track";
    let track = "role lead offset pan_override pan mute solo manual polarity compression eq";
    let numbered = |number| track.split(' ').map(move |id| format!("{id}_{number}"));
    let mix = mix.split(' ').map(String::from);
    let released: Vec<String> = mix.chain((1..=TRACKS).flat_map(numbered)).collect();
    let params = Processor::default().shared().param_map();
    let ids: Vec<String> = params.into_iter().map(|(id, ..)| id).collect();
    let (first, later) = ids.split_at(released.len());
    assert_eq!(first, released);
    let last = "speech own_balance drums bass guitars keys lead backing";
    assert_eq!(later[later.len() - 8..].join(" "), last);

    // Each of the others keeps its place only if its row says which format added it.
    let mix = MixSettings::rows()
        .into_iter()
        .map(|row| (row.description, 1));
    let tracks = TrackSettings::rows()
        .into_iter()
        .map(|row| (row.description, TRACKS));
    let added = mix.chain(tracks).filter(|(row, _)| row.added_in > 1);
    let counts =
        added.map(|(row, parts)| parts * (row.param.iter().len() + row.enabler.iter().len()));
    // The Speech switch has no row.
    assert_eq!(later.len(), counts.sum::<usize>() + 1);
}

#[test]
fn text_converts_back_to_its_value() -> Result<()> {
    let mut host = host()?;
    for param in host.params()? {
        for step in 0..=37 {
            let text = host.show(&param, param.max * f64::from(step) / 37.0)?;
            let value = host.read(&param, &text)?;
            let text_again = host.show(&param, value)?;
            assert_eq!(text_again, text, "{}", param.name);
            assert_eq!(host.read(&param, &text_again)?, value, "{}", param.name);
        }
        let default = host.show(&param, param.default)?;
        assert!((host.read(&param, &default)? - param.default).abs() < 1e-6);
    }
    Ok(())
}

/// Each parameter jumps to both its ends and back, with the limiter well out of the way.
#[test]
fn no_single_change_clicks() -> Result<()> {
    let tones = tones(TRACKS, RATE / 10);
    let tracks = inputs(&tones);
    let (mut host, mut player) = started()?;
    let overrides = (1..=TRACKS).map(|track| format!("Track {track} pan override"));
    let mut usual = typed(&mut host, &[("Output", "-30"), ("Auto width", "Off")])?;
    for name in overrides.step_by(2) {
        usual.push(host.typed(&name, "On")?);
    }
    let mut last = player.play(&tracks, &usual)?;
    for _ in 0..50 {
        last = player.play(&tracks, &[])?;
    }
    for param in host.params()? {
        let before = host.value(&param)?;
        // Full output would reach the limiter, whose grip is not this test's subject.
        let top = if param.name == "Output" {
            0.7
        } else {
            param.max
        };
        let mut takes = vec![last];
        for value in [0.0, top]
            .into_iter()
            .filter(|end| *end != before)
            .chain([before])
        {
            takes.push(player.play(&tracks, &[param.to(value).at(77)])?);
        }
        let number = param
            .name
            .split(' ')
            .nth(1)
            .and_then(|word| word.parse().ok());
        let track = number.unwrap_or(1_usize) - 1;
        let mix = roughness(&joined(takes.iter().map(|take| &take.mix)));
        let direct = roughness(&joined(takes.iter().map(|take| &take.direct[track])));
        assert!(
            mix.max(direct) < SMOOTH,
            "{}: {mix} and {direct}",
            param.name
        );
        last = takes.pop().unwrap_or_default();
    }
    Ok(())
}

#[test]
fn the_same_events_give_the_same_audio_at_any_block_size() -> Result<()> {
    let band = band(2);
    let play = |block_frames| -> Result<Recording> {
        let mut host = host()?;
        let mut changes = random_changes(&mut host, &mut Rng::with_seed(1), 2 * RATE)?;
        // These would leave little or nothing of the mix to compare.
        let mut silencers = host.params()?;
        silencers.retain(|param| {
            ["solo", "Bypass"]
                .iter()
                .any(|end| param.name.ends_with(end))
        });
        changes.retain(|change| silencers.iter().all(|param| param.id != change.id));
        host.start(RATE as f64, block_frames)?
            .play(&inputs(&band), &changes)
    };
    let expected = play(BLOCK)?;
    assert!(peak(&expected.mix[0][RATE..]) > 1e-4);
    for block_frames in [7, 480, 1000, 8192] {
        assert!(play(block_frames)? == expected, "blocks of {block_frames}");
    }
    Ok(())
}
