//! The size and the zoom of the editor's window.

use egui::{CursorIcon, Id, Rect, Sense, Ui, Vec2, ViewportCommand, vec2};

use super::{DEFAULT_SIZE, SMALLEST_SIZE, ZOOMS, paint, theme};
use crate::shared;

/// The least zoom that the user can choose.
pub const LEAST_ZOOM: f32 = ZOOMS[0];
/// Beyond any screen. It keeps a damaged project from asking for a window that cannot be made.
const LARGEST_SIZE: Vec2 = vec2(7680.0, 4320.0);
/// What a task bar, a title bar and a host's own row of buttons take of a screen, in points.
const SURROUNDINGS: Vec2 = vec2(20.0, 100.0);

/// The `saved` geometry or the default, made smaller and then zoomed out until it fits a `screen` of so many points.
pub fn opening(saved: Option<shared::Window>, screen: Option<Vec2>) -> shared::Window {
    let wanted = usable(saved);
    let room = screen.map_or(Vec2::INFINITY, |screen| screen - SURROUNDINGS);
    let smaller = ZOOMS.into_iter().rev().filter(|zoom| *zoom < wanted.zoom);
    let fits = |zoom: &f32| (room - SMALLEST_SIZE * *zoom).min_elem() >= 0.0;
    let zoom = ([wanted.zoom].into_iter().chain(smaller).find(fits)).unwrap_or(LEAST_ZOOM);
    let size = vec2(wanted.width, wanted.height)
        .min((room / zoom).floor())
        .max(SMALLEST_SIZE);
    shared::Window {
        width: size.x,
        height: size.y,
        zoom,
    }
}

fn usable(saved: Option<shared::Window>) -> shared::Window {
    let is_usable = |saved: &shared::Window| {
        let size = vec2(saved.width, saved.height);
        size.is_finite()
            && size == size.clamp(SMALLEST_SIZE, LARGEST_SIZE)
            && (ZOOMS[0]..=ZOOMS[ZOOMS.len() - 1]).contains(&saved.zoom)
    };
    saved.filter(is_usable).unwrap_or(shared::Window {
        width: DEFAULT_SIZE.x,
        height: DEFAULT_SIZE.y,
        zoom: 1.0,
    })
}

/// A corner to resize by, for hosts whose plugin windows have no frame to drag.
pub fn grip(ui: &Ui) {
    let window = ui.ctx().content_rect();
    let rect = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
    let response = ui.interact(rect, Id::unique("grip"), Sense::DRAG);
    for reach in [4.0, 8.0] {
        let corner = window.max - Vec2::splat(4.0);
        paint::glyph(
            ui.painter(),
            corner,
            &[(-reach, 0.0), (0.0, -reach)],
            theme::OUTLINE,
        );
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    {
        let size = (pointer.to_vec2() + rect.size() / 2.0).clamp(SMALLEST_SIZE, LARGEST_SIZE);
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_opens_no_larger_than_the_screen() {
        let on = |width, height| {
            let window = opening(None, Some(vec2(width, height)));
            (window.width, window.height, window.zoom)
        };
        assert_eq!(on(1920.0, 1080.0), (1260.0, 620.0, 1.0));
        // A laptop of 1920 by 1080 pixels, at 150%.
        assert_eq!(on(1280.0, 720.0), (1260.0, 620.0, 1.0));
        assert_eq!(on(1152.0, 710.0), (1132.0, 610.0, 1.0));
        assert_eq!(on(1024.0, 600.0), (1255.0, 620.0, 0.8));
        assert_eq!(on(640.0, 480.0), (1040.0, 600.0, 0.8));
    }

    #[test]
    fn a_damaged_size_gives_way_to_the_default() {
        let saved = |width, height, zoom| {
            Some(shared::Window {
                width,
                height,
                zoom,
            })
        };
        assert_eq!(
            Some(usable(saved(1500.0, 900.0, 1.5))),
            saved(1500.0, 900.0, 1.5)
        );
        for damaged in [
            saved(f32::NAN, 900.0, 1.0),
            saved(1500.0, 1e9, 1.0),
            saved(1500.0, 900.0, 0.0),
        ] {
            assert_eq!(usable(damaged), usable(None));
        }
    }
}
