//! Warnings of settings that were changed, and that can have no effect beside the others.

use mixwright::settings::file::OfflineSettings;
use mixwright::settings::{LoudnessModel, Monitor, Setting, Table};
use mixwright::{MixSettings, TrackSettings};
use mixwright_offline::mix::Plan;

const STAGE_IS_OFF: &str = "that stage is switched off, or the preset lacks it";
const FADER_IS_OFF: &str = "no fader follows that while `auto_fader` is off";
const NEEDS_HEARING: &str = "only the model of hearing uses that; add `--loudness hearing`";
const NEEDS_SPEECH: &str = "only the preset `speech` uses that";

/// Some keys, whether they are idle, and why they would be.
type Rule = (&'static [&'static str], bool, &'static str);

/// For a mix of tracks with these names.
pub fn in_mix(plan: &Plan, names: &[&str]) -> Vec<String> {
    // The plain sum has a warning of its own, which covers them all.
    if plan.mix.monitor != Monitor::Mix {
        return Vec::new();
    }
    let mut usual = OfflineSettings::default();
    usual.target_lufs = plan.mix.preset.target_lufs();
    let mut idle = Idle::default();
    idle.add(&plan.mix, &MixSettings::default(), &mix_rules(plan), "");
    idle.add(&plan.offline, &usual, &offline_rules(plan), "");
    for (track, name) in plan.tracks.iter().zip(names) {
        let (rules, whose) = (track_rules(&plan.mix, track), format!(" of \"{name}\""));
        idle.add(track, &TrackSettings::default(), &rules, &whose);
        // A relation has two keys in the file, and no row.
        if let Some(cause) = cause("relative_to", &rules).filter(|_| track.relation.is_some()) {
            idle.note("relative_to", format!("`relative_to`{whose}"), cause);
        }
    }
    idle.warnings()
}

/// Whether echo, typing and noise are taken out of the talkers' tracks.
pub fn cleans_talkers(plan: &Plan) -> bool {
    let stages = plan.mix.stages_in_effect();
    plan.mix.preset.shares() && plan.mix.monitor == Monitor::Mix && stages.screen && stages.repair
}

/// For an amount of noise reduction that was given.
pub fn in_denoising(plan: &Plan) -> Option<String> {
    let cause = match () {
        () if !plan.mix.preset.shares() => NEEDS_SPEECH,
        () if plan.offline.live => "only two passes use that",
        () if !cleans_talkers(plan) => STAGE_IS_OFF,
        () => return None,
    };
    Some(format!("--denoise-amount has no effect: {cause}"))
}

/// For an analysis, which has only the flags that say how the tracks are heard.
pub fn in_analysis(settings: &MixSettings, has_headphone: bool) -> Vec<String> {
    let hears = settings.loudness == LoudnessModel::Hearing;
    let mut idle = Idle::default();
    idle.add(
        settings,
        &MixSettings::default(),
        &listening_rules(settings, hears),
        "",
    );
    if has_headphone && !hears {
        idle.note("headphone", "--headphone".into(), NEEDS_HEARING);
    }
    idle.warnings()
}

#[rustfmt::skip]
fn listening_rules(mix: &MixSettings, hears: bool) -> [Rule; 2] {
    let is_iso_226 = mix.loudness == LoudnessModel::Iso226;
    [
        (&["full_scale_spl_db", "ear"], !hears, NEEDS_HEARING),
        (&["listening_phons"], !is_iso_226, "only ISO 226 uses that; add `--loudness iso226`"),
    ]
}

#[rustfmt::skip]
fn mix_rules(plan: &Plan) -> Vec<Rule> {
    let (mix, offline) = (&plan.mix, &plan.offline);
    let (stages, preset) = (mix.stages_in_effect(), mix.preset);
    let has_sends = plan.tracks.iter().any(|track| track.reverb_send_db.is_some());
    let has_reverb = preset.finishes() && mix.reverb_amount.map_or(!offline.live, |it| it > 0.0);
    // A bound on the gain keeps the master from making up for a cut.
    let is_mastered = !offline.live && mix.max_total_gain_db.is_none();
    // A report measures masking with the model of hearing.
    let hears = uses_hearing(plan) || mix.unmask_amount > 0.0 || plan.audition;
    let rules: [Rule; _] = [
        (&["compression_amount"], !stages.compress || !preset.compresses(), STAGE_IS_OFF),
        (&["eq_amount"], !stages.eq || !preset.equalises(), STAGE_IS_OFF),
        (&["expander_amount"], !stages.expand, STAGE_IS_OFF),
        (&["steady_amount"], !stages.steady, STAGE_IS_OFF),
        (&["deess_amount"], !stages.deess, STAGE_IS_OFF),
        (&["tone_amount"], !stages.tone, STAGE_IS_OFF),
        (&["tame_amount"], !stages.tame, STAGE_IS_OFF),
        (&["reverb_amount"], (!stages.reverb || !preset.finishes()) && mix.reverb_amount != Some(0.0), STAGE_IS_OFF),
        (&["reverb_decay_s"], !stages.reverb, STAGE_IS_OFF),
        (&["reverb_decay_s"], !has_reverb && !has_sends, "no track has any reverb"),
        (&["width"], !stages.pan, STAGE_IS_OFF),
        (&["lead_boost_db", "speed"], !stages.fader, FADER_IS_OFF),
        (&["lead_boost_db", "speed", "width"], mix.own_balance == 1.0, "`own_balance` is 1"),
        (&["duck_db"], !preset.shares(), NEEDS_SPEECH),
        (&["output_db"], is_mastered, "two passes bring the mix to `target_lufs`"),
        (&["ear"], plan.headphone().is_some(), "the headphone takes its place"),
    ];
    [&rules[..], &listening_rules(mix, hears)].concat()
}

#[rustfmt::skip]
fn offline_rules(plan: &Plan) -> Vec<Rule> {
    const RIDES: &[&str] = &["rides", "ride_active_share", "ride_window_s", "ride_range_db"];
    let (mix, offline) = (&plan.mix, &plan.offline);
    let has_reference = plan.reference().is_some();
    let follows_reference = has_reference && offline.reference_loudness && !uses_hearing(plan);
    let rides = offline.rides.unwrap_or(mix.preset.hearing().rides);
    vec![
        (&["target_lufs"], offline.live, "a live mix is not brought to a target; `output_db` sets its level"),
        (&["target_lufs"], follows_reference, "the reference sets the loudness, unless `reference_loudness` is false"),
        (&["reference_amount", "reference_loudness"], !has_reference, "there is no reference"),
        (&["headroom_db"], offline.live, "only two passes use that"),
        (RIDES, offline.live, "only two passes use that"),
        (&["headphone", "headroom_db"], !uses_hearing(plan), NEEDS_HEARING),
        (RIDES, mix.loudness != LoudnessModel::Hearing, NEEDS_HEARING),
        (&RIDES[1..], !rides, "`rides` is off"),
    ]
}

#[rustfmt::skip]
fn track_rules(mix: &MixSettings, track: &TrackSettings) -> Vec<Rule> {
    const LEVELS: &[&str] = &["level_lu", "relative_to"];
    const NO_GAIN: &str = "that band of the EQ has no gain";
    let (stages, eq) = (mix.stages_in_effect(), &track.eq);
    vec![
        (&["weight_db"], !mix.preset.shares(), NEEDS_SPEECH),
        (LEVELS, track.fixed_gain_db.is_some() || track.manual, "the track's gain is fixed or manual"),
        (LEVELS, !stages.fader || !track.stages.fader, FADER_IS_OFF),
        (&["priority"], !stages.eq || !mix.preset.equalises(), STAGE_IS_OFF),
        (&["reverb_send_db"], !stages.reverb, STAGE_IS_OFF),
        (&["eq_low_hz"], eq.low_db.is_none(), NO_GAIN),
        (&["eq_low_mid_hz", "eq_low_mid_q"], eq.low_mid_db.is_none(), NO_GAIN),
        (&["eq_mid_hz", "eq_mid_q"], eq.mid_db.is_none(), NO_GAIN),
        (&["eq_high_mid_hz", "eq_high_mid_q"], eq.high_mid_db.is_none(), NO_GAIN),
        (&["eq_high_hz"], eq.high_db.is_none(), NO_GAIN),
        (&["comp_attack_ms", "comp_release_ms"], track.compressor.curve().is_none(), "the track has no `comp_threshold_db` or `comp_ratio`"),
    ]
}

/// Whether the model of hearing sets the balance, or unmasks a track.
fn uses_hearing(plan: &Plan) -> bool {
    plan.mix.loudness == LoudnessModel::Hearing || !plan.offline.unmask.is_empty()
}

fn cause(key: &str, rules: &[Rule]) -> Option<&'static str> {
    let applies = |(keys, is_idle, _): &&Rule| *is_idle && keys.contains(&key);
    rules.iter().find(applies).map(|(.., cause)| *cause)
}

/// The idle settings so far: each one's key, its name for the user, and the cause.
#[derive(Default)]
struct Idle(Vec<(&'static str, String, &'static str)>);

impl Idle {
    /// A saved file spells out many defaults, so only what differs from `usual` was meant.
    fn add<S: Table>(&mut self, settings: &S, usual: &S, rules: &[Rule], whose: &str) {
        let is_changed = |row: &Setting<S>| row.get(settings) != row.get(usual);
        for row in S::rows().into_iter().filter(is_changed) {
            if let Some(cause) = cause(row.key, rules) {
                let flag = row.flag.map(|flag| format!(" (--{flag})"));
                self.note(
                    row.key,
                    format!("`{}`{}{whose}", row.key, flag.unwrap_or_default()),
                    cause,
                );
            }
        }
    }

    /// Where many tracks have one key for one cause, the first stands for them all.
    fn note(&mut self, key: &'static str, name: String, cause: &'static str) {
        if !self.0.iter().any(|it| (it.0, it.2) == (key, cause)) {
            self.0.push((key, name, cause));
        }
    }

    /// One for each cause.
    fn warnings(mut self) -> Vec<String> {
        self.0.sort_by_key(|(.., cause)| *cause);
        let warning = |group: &[(_, String, &str)]| {
            let names = Vec::from_iter(group.iter().map(|(_, name, _)| name.as_str()));
            let verb = if names.len() == 1 { "has" } else { "have" };
            format!("{} {verb} no effect: {}", names.join(", "), group[0].2)
        };
        self.0.chunk_by(|a, b| a.2 == b.2).map(warning).collect()
    }
}
