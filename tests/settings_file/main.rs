//! The settings file, as people save and type it.

mod manual;
mod mistakes;
mod rules;

use mixwright::settings::file::{FORMAT, OfflineSettings, SettingsFile};
use mixwright::settings::{
    Field, Gating, Learning, LoudnessModel, LoudnessWindow, Monitor, Preset, Relation, Stages,
};
use mixwright::{MixSettings, Placement, Role, TrackSettings};

/// A file as format 1 wrote it. It stays as it is for ever, and must always be read.
const FORMAT_1: &str = include_str!("format-1.toml");
/// Likewise, with every key that format 2 added.
const FORMAT_2: &str = include_str!("format-2.toml");
const NAMES: [&str; 2] = ["Chœur", "Voix"];

type Example = (MixSettings, Vec<TrackSettings>);

fn example() -> Example {
    let mut mix = MixSettings::default();
    mix.preset = Preset::Equal;
    mix.lead_boost_db = 3.5;
    mix.width = Some(0.8);
    mix.speed = 2.0;
    mix.compression_amount = 0.25;
    mix.eq_amount = 0.75;
    mix.output_db = -3.0;
    mix.window = LoudnessWindow::Exact;
    mix.gating = Gating::Fixed;
    mix.max_total_gain_db = Some(12.0);
    mix.auto_master = false;
    mix.learning = Learning::Freeze;
    mix.monitor = Monitor::Compare;
    mix.stages = Stages::all(false);
    (mix.stages.preamp, mix.stages.fader) = (true, true);
    (mix.stages.eq, mix.stages.pan) = (true, true);
    mix.loudness = LoudnessModel::Iso226;
    mix.unmask_amount = 0.5;
    mix.full_scale_spl_db = 90.0;
    mix.field = Field::Diffuse;
    mix.listening_phons = 70.0;
    mix.ambient_track = Some(0);

    let mut choir = TrackSettings::default();
    choir.role = Some(Role::BackingVocal);
    (choir.lead, choir.mute, choir.solo, choir.manual) = (true, true, true, true);
    choir.offset_db = -1.5;
    choir.pan = Some(-0.25);
    (choir.min_gain_db, choir.max_gain_db) = (Some(-12.0), Some(6.0));
    choir.priority = Some(7);
    choir.relation = Some(Relation {
        track: 1,
        offset_lu: -2.0,
    });
    choir.level_lu = Some(-4.0);
    choir.fixed_gain_db = Some(3.0);
    choir.source = Some(2);
    choir.invert = Some(true);
    choir.stages.eq = false;
    (mix, vec![choir, TrackSettings::default()])
}

fn second_example() -> Example {
    let (mut mix, mut tracks) = example();
    mix.stages = Stages::all(true);
    (mix.stages.compress, mix.stages.follow) = (false, false);
    (mix.expander_amount, mix.duck_db, tracks[0].weight_db) = (0.25, 20.0, 3.0);
    (mix.stages.deess, mix.steady_amount, mix.deess_amount) = (false, 0.75, 0.25);
    (mix.tone_amount, mix.tame_amount) = (1.0, 0.0);
    (mix.reverb_amount, mix.reverb_decay_s) = (Some(0.25), 2.5);
    let eq = &mut tracks[0].eq;
    (eq.high_pass_hz, eq.low_db, eq.low_hz) = (Some(80.0), Some(-2.0), 120.0);
    (eq.low_mid_db, eq.low_mid_hz, eq.low_mid_q) = (Some(-3.0), 300.0, 1.5);
    (eq.mid_db, eq.mid_hz, eq.mid_q) = (Some(1.0), 900.0, 2.0);
    (eq.high_mid_db, eq.high_mid_hz, eq.high_mid_q) = (Some(2.5), 3_500.0, 0.5);
    (eq.high_db, eq.high_hz) = (Some(4.0), 10_000.0);
    let own = &mut tracks[0].compressor;
    (own.threshold_db, own.ratio, own.attack_ms, own.release_ms) =
        (Some(-24.0), Some(4.0), 5.0, 80.0);
    tracks[0].reverb_send_db = Some(-9.0);
    tracks[0].placement = Some(Placement::Double);
    tracks[1].stages = Stages::all(false);
    (mix, tracks)
}

fn offline_example() -> OfflineSettings {
    let mut offline = OfflineSettings::default();
    (offline.live, offline.target_lufs) = (true, -16.0);
    (offline.unmask, offline.headphone) = ("2".into(), "1".into());
    (offline.headroom_db, offline.rides) = (Some(6.0), Some(false));
    offline.ride_active_share = Some(0.5);
    (offline.ride_window_s, offline.ride_range_db) = (Some(4.0), Some(3.0));
    offline
}

#[track_caller]
fn assert_is_example(bytes: &[u8]) {
    assert_holds(bytes, example());
}

#[track_caller]
fn assert_holds(bytes: &[u8], (mix, tracks): Example) {
    let mut file = SettingsFile::parse(bytes).unwrap();
    file.mix.ambient_track = file.ambient_track(&NAMES);
    assert_eq!(file.mix, mix);
    assert_eq!(file.tracks_for(&NAMES), (tracks, vec![]));
    assert_eq!(file.offline, offline_example());
}

#[test]
fn format_1_is_read() {
    assert_is_example(FORMAT_1.as_bytes());
}

#[test]
fn format_2_is_read() {
    assert_holds(FORMAT_2.as_bytes(), second_example());
}

#[test]
fn what_is_written_is_read_back_and_names_its_format() {
    for (mix, tracks) in [example(), second_example()] {
        let mut file = SettingsFile::new(mix, &NAMES, &tracks);
        file.offline = offline_example();
        let text = file.to_toml();
        assert!(text.contains(&format!("\nformat = {FORMAT}\n")));
        assert_holds(text.as_bytes(), (mix, tracks));
    }
}

#[test]
fn a_stage_that_a_file_leaves_out_is_on_from_the_format_that_added_it() {
    let stages = |text: &str| SettingsFile::parse(text.as_bytes()).unwrap().mix.stages;
    assert_eq!(stages("format = 2"), Stages::all(true));
    let asked = stages("format = 1\nmix.auto_screen = true");
    assert!(asked.screen && !asked.repair);
}

#[test]
fn a_file_that_names_no_format_is_of_the_latest() {
    let parse = |text: &str| SettingsFile::parse(text.as_bytes()).unwrap();
    let typed = parse("mix.reverb_amount = 0.9");
    assert_eq!(typed.mix.stages, Stages::all(true));
    assert_eq!(
        typed,
        parse(&format!("format = {FORMAT}\nmix.reverb_amount = 0.9"))
    );
}

#[test]
fn an_empty_file_is_the_defaults() {
    assert_eq!(SettingsFile::parse(b""), Ok(SettingsFile::default()));
}

#[test]
fn awkward_names_and_numbers_survive_saving() {
    let names = [
        "a \"b\" \\ 'c'\n",
        "ギター",
        "Tom",
        "Tom",
        "",
        "[mix] # = ,",
    ];
    let mut tracks = vec![TrackSettings::default(); names.len()];
    for (index, track) in tracks.iter_mut().enumerate() {
        track.offset_db = 1e-7 + index as f32 / 3.0;
    }
    let text = SettingsFile::new(MixSettings::default(), &names, &tracks).to_toml();
    let file = SettingsFile::parse(text.as_bytes()).unwrap();
    assert_eq!(file.tracks_for(&names), (tracks, vec![]));
}

#[test]
fn every_encoding_and_line_end_gives_the_same() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = FORMAT_1.lines().collect::<Vec<_>>().join(line_end);
        let marked = format!("\u{feff}{text}");
        let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            marked.encode_utf16().flat_map(order).collect()
        };
        assert_is_example(text.as_bytes());
        assert_is_example(marked.as_bytes());
        assert_is_example(&utf16(u16::to_le_bytes));
        assert_is_example(&utf16(u16::to_be_bytes));
    }
}

#[test]
fn keys_and_words_may_be_in_any_case() {
    let shouted = FORMAT_1.to_uppercase();
    let shouted = shouted.replace("TRUE", "true").replace("FALSE", "false");
    assert_is_example(shouted.as_bytes());
    assert_is_example(FORMAT_1.replace('_', "-").as_bytes());
    assert_is_example(FORMAT_1.replacen("[[track]]", "[[Track]]", 1).as_bytes());
}

#[test]
fn damage_never_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for _ in 0..1000 {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        bytes.truncate(random.usize(1..=bytes.len()));
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        match SettingsFile::parse(&bytes) {
            Ok(file) => assert_eq!(file.tracks_for(&NAMES).0.len(), NAMES.len()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 500);
}

#[test]
fn a_reference_is_read() {
    let text = "format = 2\n[offline]\nreference = 'hit.flac'\nreference_amount = 0.5\nreference_loudness = false";
    let offline = SettingsFile::parse(text.as_bytes()).unwrap().offline;
    assert_eq!(
        (
            &*offline.reference,
            offline.reference_amount,
            offline.reference_loudness
        ),
        ("hit.flac", 0.5, false)
    );
}
