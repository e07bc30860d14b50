mod languages;
mod placements;
mod programs;

use std::collections::BTreeMap;

use super::*;
use Role::*;

fn roles(names: &[&str]) -> Vec<Option<Role>> {
    read_names(names).iter().map(|hints| hints.role).collect()
}

fn sources(names: &[&str]) -> Vec<Option<u16>> {
    read_names(names).iter().map(|hints| hints.source).collect()
}

#[test]
fn names_as_people_type_them() {
    #[rustfmt::skip]
    let cases = [
        (LeadVocal, "Vox|07 LeadVox 1|LDVOX_take3|Tom Vox|Gesang|Voix lead|Voz principal|Voce|LV"),
        (BackingVocal, "BGVOX ECHO|BVs|Harmony 2|Chœurs|Coros|Chor|Drums Vox|BackingVox1|Vox FX"),
        (Bass, "BassDI|bassamp|Synth Bass|Bass Guitar|Double Bass|808|Bajo|Contrebasse|5 string bass"),
        (Kick, "01_KickIn|Bass Drum|BD|kickout|Grosse caisse|Bombo|808 Kick|Kick Sub|D112"),
        (Snare, "SnTop|Snare B 3|Caisse claire|Rullante|Drums - Snare|snr_btm"),
        (Toms, "Tom1|Floor|FlTom|Hängetom|Ha\u{308}ngetom|Rack 2"),
        (Hats, "HH|Hi-Hat|OPEN HATS|Charleston"),
        (Overheads, "OHL|OH Hat|Room|Drum Room|Ride|Becken|Overheads"),
        (Drums, "Drums|BIG BEAT|Schlagzeug|Batería|Loop 2"),
        (Percussion, "Tamborine|Shaker|CLAPS|Cajón|Perc OH"),
        (Guitar, "ElecGtr 1|Vox AC30|Gtr Vox|E-Gitarre|Lead Gtr|robgtr|Gtr Room|Strat|Acoustic DI"),
        (Keys, "Rhodes|Flügel|B3|Synth Strings|Lead Synth|Teclado|Vox Continental|Nord L"),
        (Effects, "Riser|FX 2|Reverb|TEXTURE"),
        (Other, "Tenor Sax|12 Strings|Bass Clarinet|Bassoon|Flugelhorn|Steel Drum|Geige"),
    ];
    for (role, names) in cases {
        for name in names.split('|') {
            assert_eq!(roles(&[name]), [Some(role)], "{name}");
        }
    }
}

#[test]
fn names_that_say_nothing_are_left_to_the_sound() {
    let long = "ab".repeat(5000);
    let names = "|07|Audio 30|Track 3|Tomorrow|Organic|That|Thing v2|さくら|Share".split('|');
    for name in names.chain([long.as_str()]) {
        assert_eq!(read_names(&[name]), [NameHints::default()], "{name}");
    }
}

#[test]
fn a_shared_title_is_dropped() {
    let expected = [Some(Keys), Some(LeadVocal), Some(Drums), None];
    for pattern in ["Bass Camp_#", "03 # (Bass Camp)", "Kick It - 04 - #"] {
        let names = ["Synth", "Vox", "Drums", "Zork"].map(|name| pattern.replace('#', name));
        assert_eq!(roles(&names.each_ref().map(String::as_str)), expected);
    }
    let numbered = ["Bass Camp 1", "Bass Camp 2", "Bass Camp 3", "Bass Camp 4"];
    assert_eq!(roles(&numbered), [None; 4]);
}

#[test]
fn a_shared_instrument_is_kept() {
    assert_eq!(roles(&["Bass DI", "Bass Amp"]), [Some(Bass); 2]);
    assert_eq!(roles(&["Gtr 1", "Gtr 2", "Gtr 3", ""])[0], Some(Guitar));
}

#[test]
fn voices_are_judged_beside_each_other() {
    let (lead, backing) = (Some(LeadVocal), Some(BackingVocal));
    assert_eq!(roles(&["Lead Vox", "Vox 2"]), [lead, backing]);
    assert_eq!(roles(&["Vox 2", "Vox 1"]), [backing, lead]);
    assert_eq!(roles(&["Vox take 2", "BV"]), [lead, backing]);
    assert_eq!(roles(&["Lead Vox", "Vox Dbl"]), [lead, lead]);
    assert_eq!(roles(&["Vox Verse", "Vox Chorus"]), [lead, lead]);
    assert_eq!(roles(&["Lead", "Bass"])[0], lead);
    assert_eq!(roles(&["Lead", "Vox"]), [Some(Other), lead]);
}

#[test]
fn pickups_of_one_player_share_a_source() {
    for pair in [
        ["02 Bass D.I.", "03 Bass Amp"],
        ["Bass", "BassDI"],
        ["KickIn", "KickOut"],
        ["Sn T", "Sn B"],
        ["Gtr 1 SM57", "Gtr 1 R121"],
        ["AcGtrMic1", "AcGtrMic2"],
        ["Piano Hi", "Piano Lo"],
        ["OH.L", "OH.R"],
        ["Zork links", "Zork rechts"],
    ] {
        assert_eq!(sources(&pair), [Some(0); 2], "{pair:?}");
    }
    let two_players = ["Gtr1 DI", "Gtr2 DI", "Gtr1 Amp", "Gtr2 Amp"];
    assert_eq!(sources(&two_players), [0, 1, 0, 1].map(Some));
}

#[test]
fn different_players_do_not() {
    for pair in [
        ["ElecGtr 1", "ElecGtr 2"],
        ["Gtr A", "Gtr B"],
        ["Tom Hi", "Tom Lo"],
        ["OH L", "Room R"],
        ["L Gtr", "R Gtr"],
        ["Gtr", "Gtr"],
        ["", ""],
    ] {
        assert_eq!(sources(&pair), [None; 2], "{pair:?}");
    }
}

#[test]
fn sides() {
    let side = |name| read_names(&[name])[0].side;
    for name in ["OHL", "Keys_L", "L OH", "Piano gauche", "Left Gtr"] {
        assert_eq!(side(name), Some(Side::Left), "{name}");
    }
    assert_eq!(side("Tastiere dx"), Some(Side::Right));
    assert_eq!(
        ["OH Lt", "OH Rt"].map(side),
        [Side::Left, Side::Right].map(Some)
    );
    assert_eq!(roles(&["RT 1"]), [Some(Toms)]);
    for name in ["RT 1", "LVox", "R Gtr 1", "DX7", "Vocal", "Guitar"] {
        assert_eq!(side(name), None, "{name}");
    }
}

fn family(role: Option<Role>) -> &'static str {
    match role {
        Some(LeadVocal | BackingVocal) => "vocals",
        Some(Kick | Snare | Toms | Hats | Overheads | Drums | Percussion) => "drums",
        Some(Bass) => "bass",
        Some(Guitar) => "guitars",
        Some(Keys) => "keys",
        Some(Effects | Other) | None => "misc",
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_names_land_in_the_right_family() {
    let table = std::fs::read_to_string("../shared/data/track-names.csv").unwrap();
    let mut songs: BTreeMap<&str, Vec<(&str, &str)>> = BTreeMap::new();
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split(',').collect();
        let rows = songs.entry(cells[0]).or_default();
        rows.push((cells[1], cells[2]));
    }
    let mut all_right = 0;
    for (song, rows) in songs {
        let (names, families): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let found = roles(&names).into_iter().map(family);
        let right = found.zip(families).filter(|(a, b)| a == b).count();
        println!("{song}: {right} of {}", names.len());
        all_right += right;
    }
    let all = table.lines().count() - 1;
    assert!(
        all > 0 && all_right * 100 >= all * 85,
        "{all_right} of {all}"
    );
}
