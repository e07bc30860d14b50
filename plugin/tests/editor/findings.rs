//! What was found is shown, and can be overruled.

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use mixwright::Placement;
use mixwright::settings::Stages;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};
use mixwright_plugin::shared::Rules;
use nice_plug::params::Params;

use crate::raw_session::{CASES, NAMES, SECONDS, index_of};
use crate::rig::Rig;
use crate::user::User;

fn select(rig: &mut Rig, name: &str) {
    rig.click("Page: Track");
    let label = format!("Select track {}", index_of(name) + 1);
    rig.ui.get_by_label(&label).scroll_to_me();
    rig.ui.run_steps(20);
    rig.click(&label);
}

#[test]
fn each_finding_is_overruled_by_one_click_and_comes_back_by_another() {
    let bass = [
        ("Bass DI", "moved", "align"),
        ("Bass Amp", "inverted", "invert"),
    ];
    let mut rig = Rig::raw_session();
    for (name, id, _) in bass.into_iter().chain(CASES) {
        // What was forgotten is found again only if the stage is really back.
        rig.shared.learned.forget_all();
        rig.play(SECONDS);
        select(&mut rig, name);
        let (found, before) = (
            format!("Found {id}: "),
            rig.shared.track_settings(index_of(name)),
        );
        assert!(rig.has(&found) && !rig.has("Overruled"), "{name}");
        rig.click(&format!("Overrule {id}"));
        rig.play(SECONDS);
        assert!(!rig.has(&found) && rig.has("Overruled"), "{name}");
        rig.click("Undo overruling");
        assert_eq!(rig.shared.track_settings(index_of(name)), before);
        rig.shared.learned.forget_all();
        rig.play(SECONDS);
        assert!(rig.has(&found) && !rig.has("Overruled"), "{name}");
    }
}

#[test]
fn strips_and_the_footer_tell_of_findings_and_all_is_legible() {
    let mut rig = Rig::raw_session();
    rig.play(SECONDS);
    assert!(rig.has("Status: Ch 11: Hum only: not raised."));
    assert!(rig.has("Track 4 activity: Playing\nDC offset: removed"));
    select(&mut rig, "Ch 11");
    assert!(rig.has("Why: Not raised: it holds no performance"));
    for size in [DEFAULT_SIZE, SMALLEST_SIZE] {
        rig.click("Page: Console");
        rig.assert_is_legible(size, "the raw session");
        for name in NAMES {
            select(&mut rig, name);
            rig.assert_is_legible(size, name);
        }
    }
}

#[test]
fn the_expander_shows_its_reduction_in_a_rest() {
    let mut rig = Rig::raw_session();
    rig.play(19);
    let voice = rig.shared.meters.latest().unwrap().tracks[index_of("Lead Vox")];
    let reduction_db = voice.expander.reduction_db;
    assert!(reduction_db > 3.0, "{reduction_db}");

    assert!(rig.has(&format!("{reduction_db:.1} dB by the expander")));
    rig.click("Page: Track");
    assert!(rig.has(&format!("Expander −{reduction_db:.1} dB")));
}

#[test]
fn a_project_with_the_clean_up_off_says_so_and_one_click_switches_it_on() {
    let mut rig = Rig::playing(2);
    assert!(!rig.has("Clean-up is off"));
    rig.click("Page: Sound");
    rig.click("Clean-up stages");
    for stage in [
        "Screen",
        "Repair",
        "Align",
        "Link",
        "Follow",
        "Expander",
        "Recognise",
    ] {
        rig.click(stage);
    }
    rig.play(1);
    assert!(rig.has("Clean-up is off") && rig.has("sounds as it did"));
    rig.click("Switch all on");
    assert_eq!(rig.shared.mix.settings().stages, Stages::all(true));
    assert!(!rig.has("Clean-up is off"));
}

#[test]
fn what_a_name_says_reaches_the_engine_and_is_not_saved_as_a_choice() {
    let mut rig = Rig::playing(3);
    for (track, name) in ["Vox", "Vox Reverb", "Talkback"].into_iter().enumerate() {
        rig.shared.sheet.set_name(track, name);
    }
    rig.drag("Track 2 offset", vec2(0.0, 10.0), Modifiers::NONE);
    rig.play(2);
    let [_, reverb, talkback, ..] = rig.shared.meters.latest().unwrap().tracks;
    assert_eq!(
        (reverb.placement, reverb.follows),
        (Some(Placement::Return), Some(0))
    );
    assert_eq!(talkback.noise, Some(mixwright::Noise::Utility));
    assert!((0..3).all(|track| rig.shared.sheet.rules(track) == Rules::default()));
    assert!(!rig.shared.serialize_fields()["tracks"].contains("return"));

    rig.double_click("Track 2 name");
    rig.type_and_press("Organ", Key::Enter);
    rig.click("Track 3 role");
    rig.click("Snare");
    rig.play(2);
    let [_, organ, snare, ..] = rig.shared.meters.latest().unwrap().tracks;
    assert_eq!((organ.placement, organ.follows), (None, None));
    assert_eq!(snare.noise, None);
}

#[test]
fn lost_audio_comes_before_any_other_warning() {
    let mut rig = Rig::raw_session();
    *rig.shared.alarm.lock().unwrap() = Some("The audio has stopped.".into());
    rig.play(1);
    assert!(rig.has("Status: The audio has stopped."));
}
