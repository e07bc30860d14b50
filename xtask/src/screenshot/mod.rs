//! Pictures of the editor, with the real engine mixing the demo song behind it.

mod linked;
mod raster;
pub mod studio;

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
use studio::{Screen, Studio, band_of, raw_band};

/// Into the chorus for the second time, so that everyone is playing and the history is full.
const PLAYED_SECONDS: f32 = 52.1;

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the pictures [default: assets/screenshots]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Pixels to the point
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=4))]
    scale: u8,
    /// Also draw the hard cases: the smallest window, 32 tracks, few tracks, none, and a raw recording
    #[arg(long)]
    all: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let folder = (args.out.clone()).unwrap_or_else(|| crate::root().join("assets/screenshots"));
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let save = |name: &str, picture: &Canvas| {
        let path = folder.join(name).with_extension("png");
        write_png(&path, picture).with_context(|| format!("cannot write {}", path.display()))?;
        println!("{}", path.display());
        anyhow::Ok(())
    };
    let shoot = |name: &str, tracks: Vec<Stem>, size: Vec2| {
        save(
            name,
            &photograph(tracks, Screen::new(size, args.scale.into()))?,
        )
    };
    shoot("editor", song::synthesise(), DEFAULT_SIZE)?;
    if args.all {
        shoot("nothing-routed", Vec::new(), DEFAULT_SIZE)?;
        shoot("4-tracks", band_of(4), DEFAULT_SIZE)?;
        shoot("16-tracks", band_of(16), DEFAULT_SIZE)?;
        shoot("32-tracks-smallest", band_of(TRACKS), SMALLEST_SIZE)?;
        for (name, picture) in findings(args.scale.into())?
            .into_iter()
            .chain(linked::pictures(args.scale.into())?)
            .chain(pages(args.scale.into())?)
        {
            save(name, &picture)?;
        }
    }
    Ok(())
}

/// Plays the song, leaning on one fader as an engineer might.
fn photograph(tracks: Vec<Stem>, screen: Screen) -> anyhow::Result<Canvas> {
    let guitar = tracks
        .iter()
        .position(|track| track.name == "Acoustic Guitar");
    let mut studio = Studio::new(tracks, screen)?;
    if let Some(guitar) = guitar {
        studio.set(|shared| &shared.tracks[guitar].offset_db, -3.0);
    }
    studio.play(PLAYED_SECONDS);
    Ok(studio.picture())
}

/// A raw recording in the smallest window: with findings, and with the clean-up switched off.
fn findings(scale: f32) -> anyhow::Result<[(&'static str, Canvas); 2]> {
    let tracks = raw_band();
    let voice = tracks.iter().position(|track| track.name == "Lead Vocal");
    let voice = voice.context("the song has no lead vocal")?;
    let mut studio = Studio::new(tracks, Screen::new(SMALLEST_SIZE, scale))?;
    studio.set(|shared| &shared.tracks[voice].invert, Choice(Some(false)));
    studio.play(PLAYED_SECONDS);
    let overruled = studio.picture();
    studio.click("Clean-up stages")?;
    for stage in [
        "Screen",
        "Repair",
        "Align",
        "Link",
        "Follow",
        "Expander",
        "Recognise",
    ] {
        studio.click(stage)?;
    }
    Ok([("findings", overruled), ("clean-up", studio.picture())])
}

/// The Speech preset, the other pages of a track's panel, and the stages that finish the sound, in the smallest window.
fn pages(scale: f32) -> anyhow::Result<[(&'static str, Canvas); 4]> {
    let mut studio = Studio::new(song::synthesise(), Screen::new(SMALLEST_SIZE, scale))?;
    studio.play(PLAYED_SECONDS);
    let mut after = |label| {
        studio.click(label)?;
        studio.play(1.0);
        anyhow::Ok(studio.picture())
    };
    Ok([
        ("speech", after("Preset: Speech")?),
        ("eq", after("Preset: Band").and(after("Page: EQ"))?),
        ("effects", after("Page: FX")?),
        ("finish", after("Finish stages")?),
    ])
}

fn write_png(path: &Path, picture: &Canvas) -> anyhow::Result<()> {
    let file = BufWriter::new(File::create(path)?);
    let mut encoder = png::Encoder::new(file, picture.width as u32, picture.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&picture.rgb())?;
    Ok(writer.finish()?)
}
