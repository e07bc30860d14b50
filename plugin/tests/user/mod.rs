//! Works an editor with a pointer and a keyboard, and reads it as a screen reader would.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use egui::epaint::ClippedShape;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use mixwright_plugin::editor::Editor;
use nice_plug::prelude::ParamSetter;

use crate::test_host::TestHost;

/// Short enough that two clicks in a row are a double click.
const FRAME_SECONDS: f32 = 0.02;

pub type Window = Harness<'static, Editor>;

pub fn open(editor: Editor, host: Arc<TestHost>, size: Vec2) -> Window {
    let mut is_open = false;
    let show = move |ui: &mut egui::Ui, editor: &mut Editor| {
        // Fonts arrive in the frame after they are set.
        if std::mem::replace(&mut is_open, true) {
            editor.show(ui, &ParamSetter::new(&*host));
        } else {
            editor.open(ui.ctx());
        }
    };
    let builder = Harness::builder().with_size(size);
    let mut window = (builder.with_step_dt(FRAME_SECONDS)).build_ui_state(show, editor);
    window.run_steps(3);
    window
}

impl User for Window {
    fn window(&self) -> &Window {
        self
    }

    fn window_mut(&mut self) -> &mut Window {
        self
    }
}

pub trait User {
    fn window(&self) -> &Window;
    fn window_mut(&mut self) -> &mut Window;

    fn centre_of(&self, label: &str) -> Pos2 {
        self.window().get_by_label(label).rect().center()
    }

    fn number_of(&self, label: &str) -> f64 {
        let node = self.window().get_by_label(label);
        node.accesskit_node().numeric_value().unwrap()
    }

    fn has(&self, text: &str) -> bool {
        self.window()
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    fn click(&mut self, label: &str) {
        self.window().get_by_label(label).click();
        self.window_mut().run_steps(3);
    }

    fn double_click(&mut self, label: &str) {
        self.window_mut().run_steps((1.0 / FRAME_SECONDS) as usize);
        self.window().get_by_label(label).click();
        self.click(label);
    }

    /// Presses at `start` and moves by `distance`, without letting go.
    fn hold_and_move(&mut self, start: Pos2, distance: Vec2, modifiers: Modifiers) {
        let window = self.window_mut();
        window.event(Event::ModifiersChanged(modifiers));
        window.hover_at(start);
        press(window, start, true);
        for step in 1..=4 {
            window.hover_at(start + distance * step as f32 / 4.0);
            window.step();
        }
    }

    fn let_go(&mut self, place: Pos2) {
        let window = self.window_mut();
        press(window, place, false);
        window.event(Event::ModifiersChanged(Modifiers::NONE));
        window.run_steps(2);
    }

    fn drag_from(&mut self, start: Pos2, distance: Vec2, modifiers: Modifiers) {
        self.hold_and_move(start, distance, modifiers);
        self.let_go(start + distance);
    }

    fn drag(&mut self, label: &str, distance: Vec2, modifiers: Modifiers) {
        self.drag_from(self.centre_of(label), distance, modifiers);
    }

    fn press_key(&mut self, modifiers: Modifiers, key: Key) {
        self.window().key_press_modifiers(modifiers, key);
        self.window_mut().run_steps(3);
    }

    /// Types into the box that has the focus, and ends with `key`.
    fn type_and_press(&mut self, text: &str, key: Key) {
        self.window().event(Event::Text(text.into()));
        self.press_key(Modifiers::NONE, key);
    }

    /// Opens a field, and types into it.
    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.type_and_press(text, Key::Enter);
    }

    fn wait_for_the_disk(&mut self) {
        while self.has("Message: Waiting for the disk") || self.has("Message: Reading") {
            std::thread::sleep(Duration::from_millis(2));
            self.window_mut().step();
        }
        self.window_mut().run_steps(2);
    }

    /// Types `path` into the file dialog that has just been opened, and presses Enter.
    fn pick_file(&mut self, path: &Path) {
        self.wait_for_the_disk();
        self.window()
            .key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.type_and_press(path.to_str().unwrap(), Key::Enter);
        self.wait_for_the_disk();
    }

    /// The same, with a dialog from the settings menu.
    fn use_file(&mut self, menu_item: &str, path: &Path) {
        self.click("Settings");
        self.click(menu_item);
        self.pick_file(path);
    }

    /// Fails if any text in a window of `size` is cut short, is outside, or overlaps other text.
    fn assert_is_legible(&mut self, size: Vec2, scene: &str) {
        self.window_mut().set_size(size).run_steps(2);
        let texts = texts(self.window());
        assert!(texts.len() > 40);
        for (at, (text, ink, is_elided)) in texts.iter().enumerate() {
            let case = format!("{text:?} with {scene} at {size:?}");
            assert!(!is_elided, "{case} is cut short");
            assert!(
                ink.max.x < size.x && ink.max.y < size.y,
                "{case} is outside"
            );
            let other = texts[..at].iter().find(|other| other.1.intersects(*ink));
            assert_eq!(other, None, "{case} overlaps");
        }
    }
}

fn press(window: &mut Window, pos: Pos2, pressed: bool) {
    window.event(Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    });
    window.step();
}

/// Each piece of text in view, with the area of its ink and whether it was cut short.
fn texts(window: &Window) -> Vec<(String, Rect, bool)> {
    let text = |clipped: &ClippedShape| match &clipped.shape {
        Shape::Text(text) => {
            let ink = text
                .visual_bounding_rect()
                .shrink(0.5)
                .intersect(clipped.clip_rect);
            let found = (text.galley.text().to_owned(), ink, text.galley.elided);
            (!found.0.is_empty() && ink.is_positive()).then_some(found)
        }
        _ => None,
    };
    window.output().shapes.iter().filter_map(text).collect()
}
