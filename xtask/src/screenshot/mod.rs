//! Pictures of the editor, with the real engine mixing the demo song behind it.

pub mod linked;
mod raster;
pub mod studio;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../../plugin/tests/test_host/mod.rs"]
mod test_host;
pub mod window;

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::Context;
use egui::Vec2;
use mixwright_plugin::TRACKS;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};
use mixwright_plugin::params::Choice;

use crate::song::{self, Stem};
use raster::Canvas;
use studio::{Studio, band_of, raw_band};
use window::Screen;

/// Into the chorus for the second time, so that everyone is playing and the history is full.
const PLAYED_SECONDS: f32 = 52.1;

/// Writes a picture under a name.
type Save<'a> = &'a dyn Fn(&str, &Canvas) -> anyhow::Result<()>;

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the pictures [default: assets/screenshots]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Pixels to the point
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=4))]
    scale: u8,
    /// Also draw every step and page, and the hard cases: the smallest window, 32 tracks, few tracks, none, and a raw recording
    #[arg(long)]
    all: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let folder = (args.out.clone()).unwrap_or_else(|| crate::root().join("assets/screenshots"));
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let save = |name: &str, picture: &Canvas| {
        let path = folder.join(name).with_extension("png");
        let size = [picture.width as u32, picture.height as u32];
        write_png(&path, size, &picture.rgb())
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("{}", path.display());
        anyhow::Ok(())
    };
    let scale = f32::from(args.scale);
    let shoot = |name: &str, tracks: Vec<Stem>, size: Vec2| {
        let mut studio = played(tracks, Screen::new(size, scale))?;
        save(name, &studio.picture_after(&["Page: Console"])?)?;
        anyhow::Ok(studio)
    };
    let mut band = shoot("console", song::synthesise(), DEFAULT_SIZE)?;
    save("track", &band.picture_after(&["Page: Track"])?)?;
    if args.all {
        save("live", &band.picture_after(&["Page: Song"])?)?;
        save("sound", &band.picture_after(&["Page: Sound"])?)?;
        save("finish", &band.picture_after(&["Finish stages"])?)?;
        save(
            "speech",
            &band.picture_after(&["Preset: Speech", "Page: Console"])?,
        )?;
        shoot("nothing-routed", Vec::new(), DEFAULT_SIZE)?;
        shoot("4-tracks", band_of(4), DEFAULT_SIZE)?;
        shoot("16-tracks", band_of(16), DEFAULT_SIZE)?;
        shoot("32-tracks-smallest", band_of(TRACKS), SMALLEST_SIZE)?;
        findings(scale, &save)?;
    }
    linked::pictures(scale, args.all, &save)
}

/// Plays the song to the bus plugin, leaning on one fader as an engineer might.
fn played(tracks: Vec<Stem>, screen: Screen) -> anyhow::Result<Studio> {
    let guitar = tracks
        .iter()
        .position(|track| track.name == "Acoustic Guitar");
    let mut studio = Studio::new(tracks, screen)?;
    if let Some(guitar) = guitar {
        studio.set(|shared| &shared.tracks[guitar].offset_db, -3.0);
    }
    studio.play(PLAYED_SECONDS);
    Ok(studio)
}

/// A raw recording in the smallest window: with findings, and with some of the clean-up switched off.
fn findings(scale: f32, save: Save) -> anyhow::Result<()> {
    let tracks = raw_band();
    let voice = tracks.iter().position(|track| track.name == "Lead Vocal");
    let voice = voice.context("the song has no lead vocal")?;
    let mut studio = Studio::new(tracks, Screen::new(SMALLEST_SIZE, scale))?;
    studio.set(|shared| &shared.tracks[voice].invert, Choice(Some(false)));
    studio.play(PLAYED_SECONDS);
    save("findings", &studio.picture_after(&["Page: Track"])?)?;
    let clicks = ["Page: Sound", "Clean-up stages", "Screen", "Align"];
    save("clean-up", &studio.picture_after(&clicks)?)
}

pub fn write_png(path: &Path, [width, height]: [u32; 2], rgb: &[u8]) -> anyhow::Result<()> {
    let file = BufWriter::new(File::create(path)?);
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    Ok(writer.finish()?)
}
