//! The plugin sounds exactly as the engine does.

use anyhow::Result;
use mixwright::settings::{Field, Gating, Learning, LoudnessModel, LoudnessWindow, Preset};
use mixwright::{Channels, Mixer, Role};

use crate::support::*;

#[test]
fn default_parameters_give_the_engines_default_mix() -> Result<()> {
    let band = band(5);
    let (_host, mut player) = started()?;
    let recording = player.play(&inputs(&band), &[])?;
    assert_null(
        &recording.mix,
        &engine_mix(&inputs(&band), Channels::Stereo, |_| {}),
    );
    assert_null(&sum(&recording.direct), &recording.mix);
    Ok(())
}

type Meaning = (&'static [(&'static str, &'static str)], fn(&mut Mixer));

/// What each parameter is to mean to the engine.
#[rustfmt::skip]
const MEANINGS: &[Meaning] = &[
    (&[("Preset", "Equal")], |m| m.settings_mut().preset = Preset::Equal),
    (&[("Mode", "Freeze")], |m| m.settings_mut().learning = Learning::Freeze),
    (&[("Lead boost", "7"), ("Track 3 lead", "On")], |m| {
        m.settings_mut().lead_boost_db = 7.0;
        m.track_settings_mut()[2].lead = true;
    }),
    (&[("Auto width", "Off"), ("Width", "25")], |m| m.settings_mut().width = Some(0.25)),
    (&[("Speed", "2")], |m| m.settings_mut().speed = 2.0),
    (&[("Output", "-6")], |m| m.settings_mut().output_db = -6.0),
    (&[("Pre-amps", "Off")], |m| m.settings_mut().stages.preamp = false),
    (&[("Faders", "Off")], |m| m.settings_mut().stages.fader = false),
    (&[("Compression", "Off")], |m| m.settings_mut().stages.compress = false),
    (&[("EQ", "Off")], |m| m.settings_mut().stages.eq = false),
    (&[("Panning", "Off")], |m| m.settings_mut().stages.pan = false),
    (&[("Compression amount", "100")], |m| m.settings_mut().compression_amount = 1.0),
    (&[("EQ amount", "100")], |m| m.settings_mut().eq_amount = 1.0),
    (&[("Auto master", "Off")], |m| m.settings_mut().auto_master = false),
    (&[("Loudness window", "Exact 3 s")], |m| m.settings_mut().window = LoudnessWindow::Exact),
    (&[("Gating", "Fixed")], |m| m.settings_mut().gating = Gating::Fixed),
    (&[("Feedback-safe", "On"), ("Max total gain", "-6")], |m| {
        m.settings_mut().max_total_gain_db = Some(-6.0);
    }),
    (&[("Loudness model", "ISO 226"), ("Listening level", "40"), ("Ambient input", "Track 5")], |m| {
        let mix = m.settings_mut();
        (mix.loudness, mix.listening_phons) = (LoudnessModel::Iso226, 40.0);
        mix.ambient_track = Some(4);
    }),
    (&[("Loudness model", "Hearing"), ("Full-scale level", "80"), ("Sound field", "Diffuse field")], |m| {
        let mix = m.settings_mut();
        (mix.loudness, mix.full_scale_spl_db) = (LoudnessModel::Hearing, 80.0);
        mix.field = Field::Diffuse;
    }),
    (&[("Unmask amount", "100"), ("Track 3 lead", "On")], |m| {
        m.settings_mut().unmask_amount = 1.0;
        m.track_settings_mut()[2].lead = true;
    }),
    (&[("Track 4 role", "Hi-hat")], |m| m.track_settings_mut()[3].role = Some(Role::Hats)),
    (&[("Track 2 offset", "-3")], |m| m.track_settings_mut()[1].offset_db = -3.0),
    (&[("Track 1 pan override", "On"), ("Track 1 pan", "L50")], |m| {
        m.track_settings_mut()[0].pan = Some(-0.5);
    }),
    (&[("Track 2 mute", "On")], |m| m.track_settings_mut()[1].mute = true),
    (&[("Track 2 solo", "On")], |m| m.track_settings_mut()[1].solo = true),
    (&[("Track 2 manual", "On")], |m| m.track_settings_mut()[1].manual = true),
    (&[("Track 5 polarity", "Inverted")], |m| m.track_settings_mut()[4].invert = Some(true)),
    (&[("Track 2 compression", "Off")], |m| m.track_settings_mut()[1].stages.compress = false),
    (&[("Track 2 EQ", "Off")], |m| m.track_settings_mut()[1].stages.eq = false),
];

#[test]
fn each_parameter_reaches_its_setting() -> Result<()> {
    let band = band(3);
    for (entries, set_up) in MEANINGS {
        let (mut host, mut player) = started()?;
        let recording = player.play(&inputs(&band), &typed(&mut host, entries)?)?;
        let expected = engine_mix(&inputs(&band), Channels::Stereo, set_up);
        assert!(
            residue_db(&recording.mix, &expected) < NULL_DB,
            "{entries:?}"
        );
    }
    Ok(())
}

#[test]
fn compare_gives_the_plain_sum_as_loud_as_the_mix() -> Result<()> {
    let band = band(14);
    let (mut host, mut player) = started()?;
    let compare = host.typed("Compare", "On")?.at(12 * RATE);
    let output = player.play(&inputs(&band), &[compare])?.mix;
    let (before, after) = (10 * RATE..12 * RATE, 12 * RATE + RATE / 4..14 * RATE);
    let (mix, compared) = (cut(&output, before), cut(&output, after.clone()));
    let gap_lu = loudness_lufs(&compared)? - loudness_lufs(&mix)?;
    assert!(gap_lu.abs() < 1.0, "{gap_lu} LU");

    let plain = cut(&sum(&band), after);
    let balance_db = |signal: &[f32]| amplitude_db(signal, 233.0) - amplitude_db(signal, 523.0);
    assert!((balance_db(&compared[0]) - balance_db(&plain[0])).abs() < 0.2);
    assert!((balance_db(&mix[0]) - balance_db(&plain[0])).abs() > 10.0);
    Ok(())
}

#[test]
fn two_instances_at_once_leave_each_other_alone() -> Result<()> {
    let band = band(2);
    let tracks = inputs(&band);
    let ((mut host, mut first), (_other, mut second)) = (started()?, started()?);
    let quieter = [host.typed("Output", "-12")?];
    let (first, second) = std::thread::scope(|scope| {
        let first = scope.spawn(|| first.play(&tracks, &quieter));
        let second = second.play(&tracks, &[]);
        (first.join().expect("no panic"), second)
    });
    let quiet = |mixer: &mut Mixer| mixer.settings_mut().output_db = -12.0;
    assert_null(&first?.mix, &engine_mix(&tracks, Channels::Stereo, quiet));
    assert_null(&second?.mix, &engine_mix(&tracks, Channels::Stereo, |_| {}));
    Ok(())
}
