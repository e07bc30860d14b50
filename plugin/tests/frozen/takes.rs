//! Opens a saved project, plays the song through it, and measures what comes out.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use anyhow::{Context, Result};
use mixwright::Input;
use mixwright_host::{Host, Stereo};
use serde_json::Value;

use crate::song::{NAMES, RATE_HZ, song};

const BLOCK_FRAMES: usize = 256;
static AUDIO: LazyLock<Vec<Stereo>> = LazyLock::new(|| song(8));

/// For each track and for the mix, in dBFS: the RMS level of its left side, that of its right, and the
/// mean level of the left's tenths of a second. Only the last shows what a gate does between strokes.
pub type Levels = BTreeMap<String, [f32; 3]>;

/// The bus plugin's direct outs and its mix, under `state`.
pub fn bus_levels(state: &Value) -> Result<Levels> {
    let mut host = Host::linked(&mixwright_plugin::clap_entry)?;
    restore(&mut host, state)?;
    let mut player = host.start(RATE_HZ as f64, BLOCK_FRAMES)?;
    let played = player.play(&Vec::from_iter(AUDIO.iter().map(input)), &[])?;
    host.stop(player);
    Ok(levels(&played.direct, &played.mix))
}

/// What each instance of Mixwright Track gives. The last of `states` is the master's.
pub fn linked_levels(states: &[Value]) -> Result<Levels> {
    static TURN: Mutex<()> = Mutex::new(());
    // Instances that load at the same time would be taken for one project.
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let mut hosts = Vec::new();
    for state in states {
        let mut host = Host::linked(&mixwright_plugin::TRACK_CLAP_ENTRY)?;
        restore(&mut host, state)?;
        hosts.push(host);
    }
    let (stems, mix) = play_linked(&mut hosts, &AUDIO)?;
    Ok(levels(&stems, &mix))
}

/// Plays each track through its instance, and their sum through the last.
fn play_linked(hosts: &mut [Host], tracks: &[Stereo]) -> Result<(Vec<Stereo>, Stereo)> {
    let start = |host: &mut Host| host.start(RATE_HZ as f64, BLOCK_FRAMES);
    let mut players = hosts.iter_mut().map(start).collect::<Result<Vec<_>>>()?;
    let mut outputs = vec![Stereo::default(); players.len()];
    for start in (0..tracks[0][0].len()).step_by(BLOCK_FRAMES) {
        let mut sum = [(); 2].map(|()| vec![0.0; BLOCK_FRAMES]);
        for (index, (player, output)) in players.iter_mut().zip(&mut outputs).enumerate() {
            let (source, offset) = tracks.get(index).map_or((&sum, 0), |track| (track, start));
            let sides = source.iter().map(Vec::as_slice);
            player.inputs.fill(sides, offset, BLOCK_FRAMES);
            player.position = Some(start);
            player.process(BLOCK_FRAMES)?;
            for (side, block) in player.outputs.buses[0].iter().enumerate() {
                output[side].extend_from_slice(&block[..BLOCK_FRAMES]);
                (sum[side].iter_mut().zip(block)).for_each(|(sum, sample)| *sum += sample);
            }
        }
    }
    (hosts.iter_mut().zip(players)).for_each(|(host, player)| host.stop(player));
    let mix = outputs.pop().context("no master")?;
    Ok((outputs, mix))
}

fn restore(host: &mut Host, state: &Value) -> Result<()> {
    let json = state.to_string();
    host.restore(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()[..])
}

fn input([left, right]: &Stereo) -> Input<'_> {
    Input::stereo(left, right)
}

fn levels(stems: &[Stereo], mix: &Stereo) -> Levels {
    let measure = |[left, right]: &Stereo| {
        let tenths_db = left.chunks(RATE_HZ / 10).map(level_db);
        let mean_db = tenths_db.clone().sum::<f32>() / tenths_db.len() as f32;
        [level_db(left), level_db(right), mean_db]
    };
    let named = NAMES.into_iter().zip(stems).chain([("Mix", mix)]);
    named
        .map(|(name, audio)| (name.to_owned(), measure(audio)))
        .collect()
}

/// Nothing under −80 dBFS counts.
fn level_db(samples: &[f32]) -> f32 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    10.0 * (energy / samples.len() as f64).max(1e-8).log10() as f32
}
