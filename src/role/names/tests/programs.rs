//! Names that programs write, and names that mention what the track is not.

use super::*;

/// The roles of a session whose names are joined by `|`.
fn session(names: &str) -> Vec<Option<Role>> {
    roles(&Vec::from_iter(names.split('|')))
}

#[test]
fn a_separators_two_stems_are_the_voice_and_the_rest() {
    for names in [
        "vocals|no_vocals",
        "vocals|accompaniment",
        "Vox|minus vox",
        "Vocals|NoVocals",
        "Vocals|Everything but vocals",
        "Vocals|Vocals Removed",
        "Vocals|Mix w/o lead vocals",
        "Song (Vocals)|Song (Karaoke)",
        "Bass Camp [vocals]|Bass Camp [music]",
        "1_Guitar Man_(Vocals)|1_Guitar Man_(Instrumental)",
        "a_(Vocals)_model_bs_roformer_ep_317|a_(Instrumental)_UVR-MDX-NET-Voc_FT",
        "a_(Vocals)_Reverb_HQ_(No Reverb)|a_(Instrumental)_Kim_Vocal_2",
        "a_vocals_htdemucs_ft|a_instrumental_Kim_Vocal_2",
        "Kick It_vocals_split_by_lalalai|Kick It_no_vocals_split_by_lalalai",
    ] {
        assert_eq!(session(names), [Some(LeadVocal), Some(Other)], "{names}");
    }
    assert_eq!(session("Song no Bass|Song no Drums"), [Some(Other); 2]);
}

#[test]
fn stems_keep_their_roles_whatever_a_program_adds() {
    for pattern in [
        "@",
        "Piano Man (@)",
        "Piano Man_(@)_htdemucs_6s",
        "Piano Man-@-B minor-120bpm-440hz",
        "@.dup2_03-St",
        "@_bip",
        "@#07",
        "@ (Freeze) [2024-01-01 120000]",
        "03-@-240101_1200-glued-02",
        "Song_Insert 3 - @",
        "Song - 0004 - Audio - @",
    ] {
        let names = ["vocals", "drums", "bass", "other"].map(|stem| pattern.replace('@', stem));
        let expected = [LeadVocal, Drums, Bass, Other].map(Some);
        assert_eq!(session(&names.join("|")), expected, "{pattern}");
    }
    assert_eq!(session("Insert 3|Audio 1_01|Inst 2 (Freeze)"), [None; 3]);
}

#[test]
fn counters_count_players_only_where_nothing_else_does() {
    for pair in [
        ["Bass DI_03", "Bass Amp.dup1_11"],
        [
            "Gtr DI [2024-01-01 120000]",
            "Gtr Amp 0002 [2024-01-02 093000]",
        ],
        ["Keys.01_02.L", "Keys.01_02.R"],
        ["Audio 4 Kick In", "Audio 5 Kick Out-glued"],
    ] {
        assert_eq!(sources(&pair), [Some(0); 2], "{pair:?}");
    }
    let two_players = ["Gtr_01", "Gtr_02", "Gtr DI_02"];
    assert_eq!(sources(&two_players), [None, Some(0), Some(0)]);
    let expected = [Some(LeadVocal), Some(BackingVocal)];
    for names in [
        "Vox_07|Vox 2_01",
        "Vox_01|Vox_02",
        "Track 9 Vox|Insert 1 Vox 2",
    ] {
        assert_eq!(session(names), expected, "{names}");
    }
}

#[test]
fn a_part_that_is_only_mentioned_is_not_the_track() {
    #[rustfmt::skip]
    let cases = [
        (Guitar, "Gtr (vox bleed)|Acoustic Guitar with vocal spill|Vox AC-30|Gtr no vox"),
        (Keys, "Piano under Vox|Synth doubling lead vocal|Pad sidechain Kick"),
        (Drums, "Drums no Kick|Drum n Bass|Drums & Percussion|Kick+Snare|Drums (bass bleed)"),
        (Snare, "Snare Bleed|Snare (hat spill)|Slate Snare"),
        (Other, "without drums|Drumless|no bass or drums|ohne Gesang|Vocal Talkback"),
        (LeadVocal, "Vox no FX|Vocal with Reverb|Vox and Guitar|Vocal (drum bleed)|Guide Vox"),
        (BackingVocal, "Vocal chop|Vox Sample|Vocal Pad"),
    ];
    for (role, names) in cases {
        for name in names.split('|') {
            assert_eq!(roles(&[name]), [Some(role)], "{name}");
        }
    }
    assert_eq!(roles(&["Vox Bleed"]), [None]);
}

#[test]
fn signals_that_are_no_performance() {
    let is_utility = |name| read_names(&[name])[0].is_utility;
    let signals = "LTC|SMPTE 25|Time Code|TC|Tone|1kHz Tone -18 dB|1k Tone|Line-up|Talkback|Drum Talk Back|\
        Slate|Click_01|Métronome|Click 120bpm|Click for Drums|Guide|Count In";
    for name in signals.split('|') {
        assert!(is_utility(name), "{name}");
    }
    let music = "Kick Click|Finger Click|Rim Click|Slate Kick|Gtr Tone|Warm Tone|Overtone|Baritone|\
        TB 303|TC Reverb|Guide Vox|Drums no click|Audio 1|Sine";
    for name in music.split('|') {
        assert!(!is_utility(name), "{name}");
    }
}

proptest::proptest! {
    #[test]
    fn any_names_give_hints_that_point_at_a_main_track(
        names in proptest::collection::vec(
            "(vox|gtr|snare|bot|dbl|verb|no|and|bleed|lead|uvr|dup|01|2|é|L|[ _.#()&-]){0,8}",
            0..6,
        )
    ) {
        let hints = read_names(&names);
        for main in hints.iter().filter_map(|hint| hint.follows) {
            assert_eq!(hints[main].placement, None);
        }
    }
}
