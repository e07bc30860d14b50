//! A player that switches between versions of one passage without losing its place.

use std::fs;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use maud::{Markup, html};
use mixwright::Channels;
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};

use crate::terminal::safe;

/// Long enough for a verse and a chorus to meet, and short enough to keep the page under 10 MB.
pub const SECONDS: u32 = 30;
/// Higher rates would only make the page larger.
const HIGHEST_RATE_HZ: u32 = 48_000;
const WAVEFORM_BARS: usize = 180;

/// One version of a passage.
#[derive(Clone, Copy, Debug)]
pub struct Clip<'a> {
    /// The word on its button.
    pub label: &'a str,
    /// The left channel.
    pub left: &'a [f32],
    /// The right channel.
    pub right: &'a [f32],
}

/// A player for `clips`, which start `start_s` into the song. The last is heard first.
pub fn player(clips: &[Clip], sample_rate_hz: u32, start_s: f64) -> anyhow::Result<Markup> {
    let is_heard = |index: usize| index + 1 == clips.len();
    Ok(html! {
        div.player data-start=(format!("{start_s:.3}")) {
            button.play aria-label="Play" {}
            div.waves {
                @for (index, clip) in clips.iter().enumerate() {
                    @let shape = BASE64_STANDARD.encode(waveform(clip).into_string());
                    div.wave hidden[!is_heard(index)]
                        style={ "--shape:url(data:image/svg+xml;base64," (shape) ")" } {}
                }
                input type="range" aria-label="Position" max="1" step="0.005" value="0";
            }
            div {
                div.versions {
                    @for (index, clip) in clips.iter().enumerate() {
                        button aria-pressed=(is_heard(index)) { (safe(clip.label)) }
                    }
                }
                span.time {}
            }
            @for (index, clip) in clips.iter().enumerate() {
                @let sound = BASE64_STANDARD.encode(flac(clip, sample_rate_hz)?);
                audio loop preload="auto" muted[!is_heard(index)]
                    src={ "data:audio/flac;base64," (sound) } {}
            }
        }
    })
}

fn flac(clip: &Clip, sample_rate_hz: u32) -> anyhow::Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("clip.flac");
    let spec = AudioSpec::new(sample_rate_hz, Channels::Stereo)
        .depth(Depth::Int16)
        .resampled_to(sample_rate_hz.min(HIGHEST_RATE_HZ));
    let mut writer = AudioWriter::create(&path, spec)?;
    writer.write(clip.left, clip.right)?;
    writer.finish()?;
    Ok(fs::read(path)?)
}

/// A picture of the clip's level, in bars.
fn waveform(clip: &Clip) -> Markup {
    let bar_frames = clip.left.len().div_ceil(WAVEFORM_BARS).max(1);
    let energy =
        |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32;
    let sides = clip
        .left
        .chunks(bar_frames)
        .zip(clip.right.chunks(bar_frames));
    let levels: Vec<f32> = sides.map(|(l, r)| (energy(l) + energy(r)).sqrt()).collect();
    let highest = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let bar = |(index, level): (usize, &f32)| {
        let height = (100.0 * level / highest).max(2.0);
        format!("M{index}.5 {:.0}v{height:.0}", 50.0 - height / 2.0)
    };
    let bars: String = levels.iter().enumerate().map(bar).collect();
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (levels.len()) " 100" }
            preserveAspectRatio="none" { path stroke="black" stroke-width=".62" d=(bars) {} }
    }
}
