//! Streams a recording through the plugin as a DAW would, and measures what goes in and comes out.

use anyhow::{Context, Result};
use ebur128::{EbuR128, Mode};
use mixwright::{Channels, Input};
use mixwright_host::{Host, Player, Stereo};
use mixwright_offline::input::{Recording, Track};
use serde_json::{Value, json};

const BLOCK_FRAMES: usize = 512;
const CHUNK_FRAMES: usize = 64 * BLOCK_FRAMES;

/// A take, before and after the plugin.
pub struct Playback {
    pub plain_sum: Stereo,
    pub mix: Stereo,
    /// The plain sum and the mix.
    pub whole: BeforeAndAfter,
    /// Each track's name, and its input and direct out.
    pub tracks: Vec<(String, BeforeAndAfter)>,
}

pub struct BeforeAndAfter {
    pub before: Meter,
    pub after: Meter,
}

/// Measures a stereo signal, independently of the engine.
pub struct Meter {
    loudness: EbuR128,
    energy: [f64; 2],
}

impl Meter {
    pub fn new(rate_hz: u32) -> Result<Self> {
        let loudness = EbuR128::new(2, rate_hz, Mode::I)?;
        Ok(Self {
            loudness,
            energy: [0.0; 2],
        })
    }

    pub fn hear(&mut self, signal: &Stereo) -> Result<()> {
        for (energy, side) in self.energy.iter_mut().zip(signal) {
            *energy += side.iter().map(|x| f64::from(x * x)).sum::<f64>();
        }
        Ok(self
            .loudness
            .add_frames_planar_f32(&[&signal[0], &signal[1]])?)
    }

    /// The integrated loudness, unless there was only silence.
    pub fn lufs(&self) -> Option<f32> {
        let lufs = self.loudness.loudness_global().ok()?;
        lufs.is_finite().then_some(lufs as f32)
    }

    /// The position, from −1 to 1, that would give this balance under a constant-power law.
    pub fn pan(&self) -> f32 {
        let [left, right] = self.energy.map(f64::sqrt);
        (right.atan2(left) / std::f64::consts::FRAC_PI_4 - 1.0) as f32
    }
}

impl BeforeAndAfter {
    fn new(rate_hz: u32) -> Result<Self> {
        let (before, after) = (Meter::new(rate_hz)?, Meter::new(rate_hz)?);
        Ok(Self { before, after })
    }

    fn hear(&mut self, before: &Stereo, after: &Stereo) -> Result<()> {
        self.before.hear(before)?;
        self.after.hear(after)
    }
}

/// Plays the song once for the plugin to learn, returns to the start, and records the second time.
pub fn play(host: &mut Host, recording: &Recording) -> Result<Playback> {
    name_tracks(host, recording)?;
    let mut player = host.start(recording.sample_rate_hz().into(), BLOCK_FRAMES)?;
    take(&mut player, recording)?;
    let playback = take(&mut player, recording)?;
    host.stop(player);
    Ok(playback)
}

/// Puts in the saved state the names that a user would type into the editor.
fn name_tracks(host: &mut Host, recording: &Recording) -> Result<()> {
    let saved = host.save()?;
    let json = saved
        .get(size_of::<u64>()..)
        .context("the state is empty")?;
    let mut state: Value = serde_json::from_slice(json)?;
    let rows = recording
        .tracks
        .iter()
        .map(|track| json!({"name": track.name()}));
    state["fields"]["tracks"] = Value::from_iter(rows).to_string().into();
    let json = serde_json::to_vec(&state)?;
    host.restore(&[&(json.len() as u64).to_le_bytes()[..], &json].concat()[..])
}

fn take(player: &mut Player, recording: &Recording) -> Result<Playback> {
    let rate_hz = recording.sample_rate_hz();
    let meters = |track: &Track| Ok((track.name().to_owned(), BeforeAndAfter::new(rate_hz)?));
    let mut playback = Playback {
        plain_sum: Stereo::default(),
        mix: Stereo::default(),
        whole: BeforeAndAfter::new(rate_hz)?,
        tracks: recording.tracks.iter().map(meters).collect::<Result<_>>()?,
    };
    player.reset();
    player.position = Some(0);
    for_each_chunk(recording, |chunk| playback.add(player, chunk))?;
    playback.whole.hear(&playback.plain_sum, &playback.mix)?;
    Ok(playback)
}

impl Playback {
    fn add(&mut self, player: &mut Player, chunk: &[Stereo]) -> Result<()> {
        let inputs: Vec<Input> = chunk.iter().map(|[l, r]| Input::stereo(l, r)).collect();
        let output = player.play(&inputs, &[])?;
        for ((input, direct), (_, meters)) in chunk.iter().zip(&output.direct).zip(&mut self.tracks)
        {
            meters.hear(input, direct)?;
        }
        for (side, mixed) in output.mix.iter().enumerate() {
            let sum = |frame: usize| chunk.iter().map(|track| track[side][frame]).sum::<f32>();
            self.plain_sum[side].extend((0..mixed.len()).map(sum));
            self.mix[side].extend(mixed);
        }
        Ok(())
    }
}

/// Reads all the tracks in step. A mono one goes to both sides, as a DAW would send it.
fn for_each_chunk(
    recording: &Recording,
    mut consume: impl FnMut(&[Stereo]) -> Result<()>,
) -> Result<()> {
    let rate_hz = recording.sample_rate_hz();
    let length = recording.frames_at(rate_hz) as usize;
    let readers = recording.tracks.iter().map(|track| track.open(rate_hz));
    let mut readers = readers.collect::<Result<Vec<_>, _>>()?;
    let mut chunk = vec![Stereo::default(); readers.len()];
    for start in (0..length).step_by(CHUNK_FRAMES) {
        let frames = CHUNK_FRAMES.min(length - start);
        for ((reader, [left, right]), track) in
            readers.iter_mut().zip(&mut chunk).zip(&recording.tracks)
        {
            left.resize(frames, 0.0);
            right.resize(frames, 0.0);
            reader.read(left, right)?;
            if track.channels() == Channels::Mono {
                right.copy_from_slice(left);
            }
        }
        consume(&chunk)?;
    }
    Ok(())
}
