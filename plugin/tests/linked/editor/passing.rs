//! An instance on a group bus or a return says that it passes its audio.

use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use super::{insert, page_of};
use crate::project::alone;
use crate::user::User;

#[test]
fn a_bus_says_so_on_every_page_and_can_be_overruled_either_way() {
    let _turn = alone();
    let plugins = ["Kick", "Snare", "Kit"].map(|name| insert(name, 0, 48_000));
    let passes = || plugins[0].instance().document().tracks[2].passes;
    let mut window = page_of(&plugins[2], "Track");
    assert!(!window.has("Passes its audio"));
    window.click("More");
    window.click("A bus: pass its audio");
    assert_eq!(passes(), Some(true));
    for (page, words) in [
        ("Track", "Why"),
        ("Song", "Track 3 state"),
        ("Console", "Track 3 state"),
    ] {
        window.click(&format!("Page: {page}"));
        assert!(
            window.has(&format!("{words}: Passes its audio untouched")),
            "{page}"
        );
        for size in [SMALLEST_SIZE, DEFAULT_SIZE] {
            window.assert_is_legible(size, page);
        }
    }
    assert!(!window.has("Track 3 offset"));
    window.click("Track 3 mix it");
    assert!(passes() == Some(false) && window.has("Track 3 offset"));
    for label in ["Page: Track", "More", "Found by the mixer"] {
        window.click(label);
    }
    assert_eq!(passes(), None);
}

#[test]
fn a_bus_that_the_mixer_has_found_says_so_too() {
    let _turn = alone();
    let plugins = ["Kick", "Drum Bus"].map(|name| insert(name, 0, 48_000));
    let mut window = page_of(&plugins[0], "Console");
    assert!(window.has("Track 2 state: Passes its audio") && !window.has("Track 1 state"));
    window.click("Track 2 mix it");
    assert!(!plugins[0].instance().sight().plates[1].is_passing);
}
