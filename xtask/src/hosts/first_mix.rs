//! A first mix in the real window of Mixwright Track in DawDreamer: play, Freeze, edit and undo.
//! Each step leaves a picture beside the bundles.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use egui::{Rect, vec2};
use mixwright::units::power_to_db;
use mixwright_host::Stereo;

use super::desktop::{Desktop, wait_for};
use super::programs::script;
use super::session::{Session, read_raw_mix};
use crate::bundle::Bundles;
use crate::screenshot::linked::Project;
use crate::screenshot::write_png;
use crate::song;

/// The editor's colours for what is switched on, and for the user's own hand.
const BLUE: [u8; 3] = [0x8c, 0xcd, 0xf7];
const AMBER: [u8; 3] = [0xff, 0xb8, 0x4d];
const WHITE: [u8; 3] = [0xe9, 0xed, 0xf3];
const SMALL_SCREEN: [u16; 2] = [1280, 720];
/// A click that straddles two very slow frames counts as a long press, and has to be made again.
const TRY_AGAIN: Duration = Duration::from_secs(10);
/// The bass, which plays all through the song.
const EDITED_TRACK: usize = 7;
const EDIT_DB: f32 = -6.0;

/// Where the controls are.
struct Places {
    got_it: Rect,
    wordmark: Rect,
    freeze: Rect,
    ruler: Rect,
    lane: Rect,
    undo: Rect,
}

impl Places {
    /// Finds them in the same project, in memory.
    fn find() -> Result<Self> {
        let mut twin = Project::new(1.0)?;
        let got_it = twin.window.place_of("Got it")?;
        twin.window.click("Got it")?;
        twin.play(0.0, 0.3);
        twin.stop()?;
        let mut place = |name: &str| twin.window.place_of(name);
        Ok(Self {
            got_it,
            wordmark: place("wordmark")?,
            freeze: place("Ready: Freeze")?,
            ruler: place("Ruler")?,
            lane: place(&format!("Track {EDITED_TRACK} lane"))?,
            undo: place("Undo")?,
        })
    }
}

pub fn check(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    let (places, tracks) = (Places::find()?, song::synthesise());
    let samples = tracks.iter().flat_map(|it| it.left.iter().chain(&it.right));
    let bytes = Vec::from_iter(samples.flat_map(|sample| sample.to_le_bytes()));
    fs::write(session.path("song.f32"), bytes)?;
    let folder = bundles.track_vst3.with_file_name("first-mix");
    fs::create_dir_all(&folder)?;

    let mut command = script(python, "first_mix_in_dawdreamer.py", session);
    command.arg(&bundles.track_vst3);
    command.args([song::RATE_HZ as usize, tracks.len()].map(|it| it.to_string()));
    let mut user = User {
        session,
        desktop: Desktop::connect()?,
        host: command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?,
        editor: 0,
        folder,
    };
    let mixed = user.mix(&places);
    if mixed.is_err() {
        // It may be waiting for its window to close.
        user.host.kill()?;
    }
    let status = user.host.wait()?;
    mixed?;
    ensure!(status.success(), "DawDreamer: {status}");

    let [frozen, edited, undone] = ["frozen", "edited", "undone"]
        .map(|it| read_raw_mix(&session.path(&format!("take-{it}.f32"))));
    let (frozen, edited, undone) = (frozen?, edited?, undone?);
    let (edit_db, undone_db) = (
        deepest_change_db(&edited, &frozen),
        deepest_change_db(&undone, &frozen),
    );
    ensure!(
        (edit_db - EDIT_DB).abs() < 0.5 && undone_db.abs() < 0.1,
        "an edit of {EDIT_DB} dB made {edit_db} dB, and left {undone_db} dB once undone"
    );
    println!("A first mix in DawDreamer's window: frozen, edited by {edit_db:.1} dB, and undone");
    println!("Its pictures are in {}", user.folder.display());
    Ok(())
}

/// The change of level in the second that changed most.
fn deepest_change_db(after: &Stereo, before: &Stereo) -> f32 {
    let powers = |audio: &Stereo| {
        let seconds = audio[0].chunks(song::RATE_HZ as usize);
        Vec::from_iter(seconds.map(|it| it.iter().fold(1e-3, |sum, x| sum + x * x)))
    };
    let changes_db =
        (powers(after).into_iter().zip(powers(before))).map(|(a, b)| power_to_db(a / b));
    changes_db
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .unwrap_or(f32::NAN)
}

struct User<'a> {
    session: &'a Session,
    desktop: Desktop,
    host: Child,
    editor: u32,
    folder: PathBuf,
}

impl User<'_> {
    fn mix(&mut self, places: &Places) -> Result<()> {
        self.open("")?;
        let click = |place: Rect| move |it: &Self| it.desktop.click(it.editor, place.center());
        self.until(
            "the guide to go",
            click(places.got_it),
            places.wordmark,
            BLUE,
            true,
        )?;
        self.photograph("1-new")?;

        self.play("ride", places, "2-playing")?;
        self.until("Ready", |_| Ok(()), places.freeze.shrink(8.0), BLUE, true)?;
        self.photograph("3-ready")?;
        self.until("Freeze", click(places.freeze), places.freeze, BLUE, false)?;

        self.play("frozen", places, "4-frozen")?;
        self.open("")?;
        let from = places.lane.center();
        let drag = |it: &Self| it.desktop.drag(it.editor, from, vec2(0.0, -10.0 * EDIT_DB));
        self.until("the edit", drag, places.lane, AMBER, true)?;
        self.play("edited", places, "5-edited")?;
        self.open("")?;
        self.until("the undo", click(places.undo), places.lane, AMBER, false)?;
        self.open("undone")?;
        self.close()?;
        drop(self.host.stdin.take());
        Ok(())
    }

    /// Plays the song, and takes a `picture` once the playhead is well into it. A fast host may have finished by then.
    fn play(&mut self, take: &str, places: &Places, picture: &str) -> Result<()> {
        self.open(take)?;
        // The playhead's knob lies on the lower edge of the ruler.
        let later = (places.ruler).with_min_x(places.ruler.lerp_inside(vec2(0.25, 0.0)).x);
        let recording = self.session.path(&format!("take-{take}.f32"));
        wait_for("the song to play", || {
            Ok(recording.exists() || self.desktop.pixels(self.editor, later)?.contains(&WHITE))
        })?;
        self.photograph(picture)
    }

    /// Has the host open the window anew. With a `take` it plays the song too, and records it under that name.
    fn open(&mut self, take: &str) -> Result<()> {
        if self.editor != 0 {
            self.close()?;
        }
        writeln!(self.host.stdin.as_mut().context("no pipe")?, "{take}")?;
        self.editor = self.desktop.drawn_editor()?;
        Ok(())
    }

    /// Closes the window, and waits for the song to end.
    fn close(&mut self) -> Result<()> {
        self.desktop.close(self.editor)?;
        let output = BufReader::new(self.host.stdout.as_mut().context("no pipe")?);
        let said = output
            .lines()
            .map_while(Result::ok)
            .find(|it| it == "closed");
        said.map(drop).context("DawDreamer ended too soon")
    }

    /// Does something until a `colour` is `wanted` in a `place`, or is gone from it.
    fn until(
        &self,
        what: &str,
        act: impl Fn(&Self) -> Result<()>,
        place: Rect,
        colour: [u8; 3],
        wanted: bool,
    ) -> Result<()> {
        let mut acted = None::<Instant>;
        wait_for(what, || {
            if acted.is_none_or(|then| then.elapsed() > TRY_AGAIN) {
                act(self)?;
                acted = Some(Instant::now());
            }
            Ok(self.desktop.pixels(self.editor, place)?.contains(&colour) == wanted)
        })
    }

    /// Saves the host's whole window, which must fit a small screen.
    fn photograph(&self, name: &str) -> Result<()> {
        let frame = self.desktop.outermost(self.editor)?;
        let [width, height] = self.desktop.size(frame)?;
        ensure!(
            width <= SMALL_SCREEN[0] && height <= SMALL_SCREEN[1],
            "the host's window is {width} by {height}"
        );
        let whole = Rect::from_x_y_ranges(0.0..=width.into(), 0.0..=height.into());
        let (path, pixels) = (
            self.folder.join(name).with_extension("png"),
            self.desktop.pixels(frame, whole)?,
        );
        write_png(&path, [width.into(), height.into()], pixels.as_flattened())
    }
}
