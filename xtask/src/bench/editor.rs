//! The editor's time per frame with 32 tracks playing, beside a plain console of stock widgets.
//!
//! A frame is layout, interaction and tessellation. The graphics card's share is not counted.

use std::hint::black_box;

use anyhow::Result;
use egui::{ProgressBar, Slider, Ui, Vec2, vec2};
use mixwright_plugin::TRACKS;

use super::race::seconds;
use super::{percentile, report};
use crate::screenshot::studio::{Studio, band_of};
use crate::screenshot::window::Screen;

/// Wide enough that every strip is in view.
const SIZE: Vec2 = vec2(2400.0, 1000.0);
const SCALE: f32 = 2.0;
/// Long enough for every track to have played.
const WARM_UP_SECONDS: f32 = 30.0;
const AIM_MS: f64 = 4.0;

pub fn run(quick: bool) -> Result<()> {
    let mut studio = Studio::new(band_of(TRACKS), Screen::new(SIZE, SCALE))?;
    studio.window.click("Page: Console")?;
    studio.play(WARM_UP_SECONDS);
    let mut stock_screen = Screen::new(SIZE, SCALE);
    let (mut editor_ms, mut stock_ms) = (Vec::new(), Vec::new());
    for frame in 0..if quick { 150 } else { 900 } {
        studio.mix_block();
        editor_ms.push(milliseconds(|| studio.window.frame(Vec::new())));
        stock_ms.push(milliseconds(|| {
            stock_screen.frame(Vec::new(), |ui| stock_console(ui, frame))
        }));
    }
    let typical_ms = percentile(&editor_ms, 0.5);
    let ratio = typical_ms / percentile(&stock_ms, 0.5);
    report(
        "a frame with 32 tracks in view",
        ratio,
        "stock egui widgets",
        None,
    );
    let slow_ms = percentile(&editor_ms, 0.95);
    let verdict = if typical_ms <= AIM_MS {
        "within"
    } else {
        "MISSES"
    };
    println!(
        "  median {typical_ms:.2} ms ({verdict} {AIM_MS} ms), 95th percentile {slow_ms:.2} ms"
    );
    Ok(())
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    1e3 * seconds(|| drop(black_box(work())))
}

/// The same strips as egui would draw them unaided, with no graphs and no master section.
fn stock_console(ui: &mut Ui, frame: usize) {
    ui.columns(TRACKS, |strips| {
        for (track, ui) in strips.iter_mut().enumerate() {
            let mut level = (frame as f32 / 30.0 + track as f32).sin().abs();
            ui.text_edit_singleline(&mut format!("Track {track}"));
            ui.menu_button("Role", |_| ());
            ui.label(format!("{level:+.1}"));
            ui.add(egui::DragValue::new(&mut level));
            ui.add(Slider::new(&mut level, 0.0..=1.0).vertical());
            for _meter in 0..3 {
                ui.add(ProgressBar::new(level));
            }
            for switch in ["Lead", "Manual", "Mute", "Solo"] {
                ui.toggle_value(&mut false, switch);
            }
        }
    });
}
