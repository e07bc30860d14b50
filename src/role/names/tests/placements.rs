//! Tracks that belong behind others.

use super::*;
use Placement::*;

/// The hints for the last of the names that are joined by `|`.
fn last(names: &str) -> NameHints {
    *read_names(&Vec::from_iter(names.split('|')))
        .last()
        .unwrap()
}

#[test]
fn a_return_follows_the_track_that_it_names() {
    for (names, follows) in [
        ("BV|Lead Vox|Vox Verb", Some(1)),
        ("Lead Vox|BV|BV Plate", Some(1)),
        ("Vox 1|Vox 2|Vox 2 Delay", Some(1)),
        ("Vox Dbl|Vox|Vocal 1/4 Delay 2", Some(1)),
        ("Bass|Vox|LV Verb", Some(1)),
        ("Sn Bottom|Sn Top|Snare Plate", Some(1)),
        ("Guitar 1|Guitar 2|Gtr 2 Echo", Some(1)),
        ("Trumpet|Sax|Sax FX", Some(1)),
        ("Bass|Keys L|Keys R|Keys Reverb", Some(1)),
        ("Gtr 1|Gtr 2|Bass|Gtr Verb", None),
        ("Kick|Snare|Drum Verb", None),
        ("Vox|Room|Room Verb", None),
        ("Vox|A-Reverb", None),
        ("Bass|Vox Return", None),
    ] {
        let hints = last(names);
        let found = (hints.placement, hints.role, hints.follows, hints.source);
        assert_eq!(
            found,
            (Some(Return), Some(Effects), follows, None),
            "{names}"
        );
    }
    assert_eq!(roles(&["Vox", "LV Verb"])[0], Some(LeadVocal));
}

#[test]
fn a_double_follows_its_part() {
    for (names, role) in [
        ("BV|Lead Vox|Vox Dbl", LeadVocal),
        ("BV|Vox|Lead Vox Double 2", LeadVocal),
        ("Bass|Lead Vox|Double", LeadVocal),
        ("Vox 1|Vox 2|Vox 2 DT", BackingVocal),
        ("Gtr 1|Gtr 2|Gtr 2 Dbl", Guitar),
        ("Bass|Vox|Guide Vox", BackingVocal),
        ("Bass|Vox 2|ScratchVox", BackingVocal),
    ] {
        let hints = last(names);
        let found = (hints.placement, hints.role, hints.follows);
        assert_eq!(found, (Some(Double), Some(role), Some(1)), "{names}");
    }
}

#[test]
fn a_second_microphone_shares_the_main_ones_source() {
    for pair in [
        ["Snare Top", "Snare Bottom"],
        ["Snare", "SnBot_02"],
        ["Sn T", "Sn B"],
        ["Kin", "KOut"],
        ["Kick", "Subkick"],
        ["BD In", "Kick Sub"],
        ["Tom 1", "Tom 1 Btm"],
    ] {
        let hints = read_names(&pair);
        let found = [0, 1].map(|at| (hints[at].placement, hints[at].source, hints[at].follows));
        assert_eq!(
            found,
            [(None, Some(0), None), (Some(Under), Some(0), None)],
            "{pair:?}"
        );
    }
    let two_snares = ["Snare 1", "Snare 2", "Sn 2 Bottom"];
    assert_eq!(sources(&two_snares), [None, Some(0), Some(0)]);
}

#[test]
fn rooms_and_ornaments_need_no_other_track() {
    #[rustfmt::skip]
    let cases = [
        (Room, "Room|DrumsAmbience1|Gtr2Rm|Ambient L|Crowd|Hall Mic"),
        (Ornament, "Riser|FX Sweep|BUILD|PERC BUILD|Drum Fills|Crash|Impact 2|Scratch|SCRATCH BEAT|\
            Ad-libs|TEXTURE|MELODY GLITCH|Vocal chop|Reverse Cymbal|Sub Drop|SFX"),
    ];
    for (placement, names) in cases {
        for name in names.split('|') {
            assert_eq!(last(name).placement, Some(placement), "{name}");
        }
    }
}

#[test]
fn a_part_in_its_own_right_has_no_placement() {
    for names in [
        "Bass|Gtr Delay",
        "Gtr Rhythm|Gtr Solo Delay",
        "Piano|Organ Reverb",
        "Vox|Vox with Reverb",
        "Bass|Vox Dbl",
        "Bass|Guide Vox",
        "Bass|Double Bass",
        "Kick|Snare Bottom",
        "Tom A|Tom B",
        "Bass|Sub Bass",
        "OH Crash",
        "Ambient Pad",
        "Drone",
        "Gtr Chop",
    ] {
        let hints = last(names);
        assert_eq!((hints.placement, hints.follows), (None, None), "{names}");
    }
}

#[test]
fn a_placements_id_is_its_stored_name() {
    for placement in Placement::ALL {
        assert_eq!(serde_json::to_value(placement).unwrap(), placement.id());
    }
}
