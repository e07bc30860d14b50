//! Every key of the file, with the setting it stands for. A new setting is one line here.

use super::field::{Choice, Field, Kind, Number, Or, Switch, Text, Whole};
use super::{OfflineSettings, TARGET_LUFS};
use crate::settings::{
    self, AMOUNT, FULL_SCALE_SPL_DB, GAIN_DB, Gating, LEAD_BOOST_DB, LISTENING_PHONS, Learning,
    LoudnessModel, LoudnessWindow, Monitor, OFFSET_DB, OUTPUT_DB, PAN, Preset, SPEED, Stages,
};
use crate::{MixSettings, Role, TrackSettings};

/// A key and its setting.
pub(super) struct Key<'a> {
    pub name: &'static str,
    pub field: Box<dyn Field + 'a>,
    /// Whether a saved file shows the key even at its default, as an invitation to change it.
    pub shown: bool,
}

/// A track's settings, with its relation still given by name.
#[derive(Clone, Debug, Default)]
pub(super) struct TrackRules {
    pub settings: TrackSettings,
    pub relative_to: String,
    pub relative_lu: f32,
    pub ambient: bool,
    /// The line of the last table that reached this track.
    pub line: Option<usize>,
}

impl TrackRules {
    pub fn new(settings: TrackSettings, names: &[&str]) -> Self {
        let relation = settings.relation;
        Self {
            settings,
            relative_to: relation.map_or("", |to| names[to.track]).to_owned(),
            relative_lu: relation.map_or(0.0, |to| to.offset_lu),
            ambient: false,
            line: None,
        }
    }
}

/// The keys of `[mix]`.
#[rustfmt::skip]
pub(super) fn mix(mix: &mut MixSettings) -> Vec<Key<'_>> {
    let presets = vec![("band", Preset::Band), ("equal", Preset::Equal)];
    let windows = vec![("average", LoudnessWindow::Average), ("exact", LoudnessWindow::Exact)];
    let gatings = vec![("adaptive", Gating::Adaptive), ("fixed", Gating::Fixed)];
    let learnings = vec![
        ("sound-check", Learning::SoundCheck), ("ride", Learning::Ride), ("freeze", Learning::Freeze),
    ];
    let monitors = vec![
        ("mix", Monitor::Mix), ("compare", Monitor::Compare), ("bypass", Monitor::Bypass),
    ];
    let mut keys = vec![
        shown("preset", &mut mix.preset, Choice(presets)),
        shown("lead_boost_db", &mut mix.lead_boost_db, Number(LEAD_BOOST_DB)),
        shown("width", &mut mix.width, Or(Number(AMOUNT), "auto")),
        shown("speed", &mut mix.speed, Number(SPEED)),
        shown("compression_amount", &mut mix.compression_amount, Number(AMOUNT)),
        shown("eq_amount", &mut mix.eq_amount, Number(AMOUNT)),
        shown("output_db", &mut mix.output_db, Number(OUTPUT_DB)),
        shown("window", &mut mix.window, Choice(windows)),
        shown("gating", &mut mix.gating, Choice(gatings)),
        shown("max_total_gain_db", &mut mix.max_total_gain_db, Or(Number(GAIN_DB), "off")),
        shown("auto_master", &mut mix.auto_master, Switch),
        rare("learning", &mut mix.learning, Choice(learnings)),
        rare("monitor", &mut mix.monitor, Choice(monitors)),
    ];
    let models = vec![
        ("r128", LoudnessModel::R128), ("iso226", LoudnessModel::Iso226), ("hearing", LoudnessModel::Hearing),
    ];
    let fields = vec![("free", settings::Field::Free), ("diffuse", settings::Field::Diffuse)];
    keys.extend([
        shown("loudness", &mut mix.loudness, Choice(models)),
        rare("unmask_amount", &mut mix.unmask_amount, Number(AMOUNT)),
        rare("full_scale_spl_db", &mut mix.full_scale_spl_db, Number(FULL_SCALE_SPL_DB)),
        rare("ear", &mut mix.field, Choice(fields)),
        rare("listening_phons", &mut mix.listening_phons, Number(LISTENING_PHONS)),
    ]);
    keys.extend(stages(&mut mix.stages).map(|key| Key { shown: true, ..key }));
    keys
}

/// The keys of `[offline]`.
#[rustfmt::skip]
pub(super) fn offline(offline: &mut OfflineSettings) -> Vec<Key<'_>> {
    vec![
        shown("live", &mut offline.live, Switch),
        shown("target_lufs", &mut offline.target_lufs, Number(TARGET_LUFS)),
        rare("unmask", &mut offline.unmask, Text),
        rare("headphone", &mut offline.headphone, Text),
        rare("headroom_db", &mut offline.headroom_db, Or(Number(0.0..=40.0), "off")),
        rare("rides", &mut offline.rides, Or(Switch, "auto")),
        rare("ride_active_share", &mut offline.ride_active_share, Or(Number(0.05..=1.0), "auto")),
        rare("ride_window_s", &mut offline.ride_window_s, Or(Number(2.0..=3600.0), "auto")),
        rare("ride_range_db", &mut offline.ride_range_db, Or(Number(0.0..=60.0), "auto")),
    ]
}

/// The keys of `[[track]]`, apart from its name.
#[rustfmt::skip]
pub(super) fn track(rules: &mut TrackRules) -> Vec<Key<'_>> {
    let roles = Role::ALL.iter().map(|role| (role.id(), *role)).collect();
    let track = &mut rules.settings;
    let mut keys = vec![
        shown("role", &mut track.role, Or(Choice(roles), "auto")),
        rare("lead", &mut track.lead, Switch),
        shown("offset_db", &mut track.offset_db, Number(OFFSET_DB)),
        shown("pan", &mut track.pan, Or(Number(PAN), "auto")),
        rare("mute", &mut track.mute, Switch),
        rare("solo", &mut track.solo, Switch),
        rare("manual", &mut track.manual, Switch),
        rare("min_gain_db", &mut track.min_gain_db, Or(Number(GAIN_DB), "off")),
        rare("max_gain_db", &mut track.max_gain_db, Or(Number(GAIN_DB), "off")),
        rare("priority", &mut track.priority, Or(Whole(i8::MIN..=i8::MAX), "auto")),
        rare("relative_to", &mut rules.relative_to, Text),
        rare("relative_lu", &mut rules.relative_lu, Number(GAIN_DB)),
        rare("level_lu", &mut track.level_lu, Or(Number(GAIN_DB), "auto")),
        rare("fixed_gain_db", &mut track.fixed_gain_db, Or(Number(GAIN_DB), "auto")),
        rare("source", &mut track.source, Or(Whole(0..=u16::MAX), "auto")),
        rare("invert", &mut track.invert, Or(Switch, "auto")),
        rare("ambient", &mut rules.ambient, Switch),
    ];
    keys.extend(stages(&mut track.stages));
    keys
}

fn stages(stages: &mut Stages) -> [Key<'_>; 5] {
    [
        rare("auto_preamp", &mut stages.preamp, Switch),
        rare("auto_fader", &mut stages.fader, Switch),
        rare("auto_compress", &mut stages.compress, Switch),
        rare("auto_eq", &mut stages.eq, Switch),
        rare("auto_pan", &mut stages.pan, Switch),
    ]
}

fn shown<'a, T>(name: &'static str, setting: &'a mut T, kind: impl Kind<T> + 'a) -> Key<'a> {
    Key {
        shown: true,
        ..rare(name, setting, kind)
    }
}

fn rare<'a, T>(name: &'static str, setting: &'a mut T, kind: impl Kind<T> + 'a) -> Key<'a> {
    Key {
        name,
        field: Box::new((setting, kind)),
        shown: false,
    }
}
