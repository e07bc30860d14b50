//! No change of any control is heard as a click.

use mixwright::settings::{Learning, LoudnessModel, Monitor, Preset};
use mixwright::{Mixer, Role};

use crate::rig::{PRESETS, Rig};
use crate::signals::{Signal, tone};

/// The largest third difference, against the peak. Low tones have next to none, a step in gain shows
/// at its full size, and the corner of a fade shows at the size of its slope.
fn roughness(signal: &Signal) -> f32 {
    let third_difference = |x: &[f32]| (x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0]).abs();
    let roughest = signal
        .channels
        .iter()
        .flat_map(|side| side.windows(4))
        .map(third_difference);
    roughest.fold(0.0, f32::max) / signal.peak()
}

type Change = (&'static str, fn(&mut Mixer, bool));

const CHANGES: &[Change] = &[
    ("mute", |mixer, on| mixer.track_settings_mut()[1].mute = on),
    ("solo", |mixer, on| mixer.track_settings_mut()[1].solo = on),
    ("lead", |mixer, on| mixer.track_settings_mut()[1].lead = on),
    ("manual", |mixer, on| {
        mixer.track_settings_mut()[1].manual = on
    }),
    ("offset", |mixer, on| {
        mixer.track_settings_mut()[1].offset_db = if on { -24.0 } else { 0.0 }
    }),
    ("pan", |mixer, on| {
        mixer.track_settings_mut()[1].pan = Some(if on { -1.0 } else { 1.0 })
    }),
    ("role", |mixer, on| {
        mixer.track_settings_mut()[1].role = on.then_some(Role::Hats)
    }),
    ("polarity", |mixer, on| {
        mixer.track_settings_mut()[1].invert = Some(on)
    }),
    ("pre-amp", |mixer, on| {
        mixer.settings_mut().stages.preamp = !on
    }),
    ("fader", |mixer, on| mixer.settings_mut().stages.fader = !on),
    ("compression", |mixer, on| {
        mixer.settings_mut().stages.compress = !on
    }),
    ("EQ", |mixer, on| mixer.settings_mut().stages.eq = !on),
    ("panning", |mixer, on| mixer.settings_mut().stages.pan = !on),
    ("master", |mixer, on| mixer.settings_mut().auto_master = !on),
    ("output", |mixer, on| {
        mixer.settings_mut().output_db = if on { -60.0 } else { 0.0 }
    }),
    ("width", |mixer, on| {
        mixer.settings_mut().width = Some(f32::from(on))
    }),
    ("preset", |mixer, on| {
        mixer.settings_mut().preset = PRESETS[usize::from(on)]
    }),
    ("freeze", |mixer, on| {
        mixer.settings_mut().learning = if on { Learning::Freeze } else { Learning::Ride }
    }),
    ("compare", |mixer, on| {
        mixer.settings_mut().monitor = if on { Monitor::Compare } else { Monitor::Mix }
    }),
    ("bypass", |mixer, on| {
        mixer.settings_mut().monitor = if on { Monitor::Bypass } else { Monitor::Mix }
    }),
    ("feedback-safe", |mixer, on| {
        mixer.settings_mut().max_total_gain_db = on.then_some(-20.0)
    }),
    ("ISO 226", |mixer, on| {
        mixer.settings_mut().loudness = if on {
            LoudnessModel::Iso226
        } else {
            LoudnessModel::R128
        }
    }),
    ("hearing", |mixer, on| {
        mixer.settings_mut().loudness = if on {
            LoudnessModel::Hearing
        } else {
            LoudnessModel::R128
        }
    }),
    ("own bands", |mixer, on| {
        let own = &mut mixer.track_settings_mut()[1].eq;
        (own.low_db, own.low_mid_db, own.high_db) =
            (on.then_some(-18.0), on.then_some(12.0), on.then_some(18.0));
    }),
    ("own tuning", |mixer, on| {
        let own = &mut mixer.track_settings_mut()[1].eq;
        (own.mid_db, own.mid_hz, own.mid_q) = if on {
            (Some(-12.0), 60.0, 0.3)
        } else {
            (Some(12.0), 5e3, 8.0)
        };
    }),
    ("own high-pass", |mixer, on| {
        mixer.track_settings_mut()[1].eq.high_pass_hz = on.then_some(1_000.0)
    }),
    ("own compressor", |mixer, on| {
        let own = &mut mixer.track_settings_mut()[1].compressor;
        (own.threshold_db, own.ratio, own.attack_ms) =
            (on.then_some(-50.0), on.then_some(20.0), 1.0);
    }),
    ("own send", |mixer, on| {
        mixer.track_settings_mut()[1].reverb_send_db = Some(if on { -60.0 } else { 0.0 })
    }),
    ("decay", |mixer, on| {
        mixer.settings_mut().reverb_decay_s = if on { 0.5 } else { 4.0 }
    }),
    ("reverb", |mixer, on| {
        mixer.settings_mut().stages.reverb = !on
    }),
    ("reverb amount", |mixer, on| {
        mixer.settings_mut().reverb_amount = Some(f32::from(on))
    }),
    ("finishing", |mixer, on| {
        mixer.track_settings_mut()[1].role = Some(Role::LeadVocal);
        let stages = &mut mixer.settings_mut().stages;
        (stages.steady, stages.deess, stages.tone, stages.tame) = (!on, !on, !on, !on);
    }),
    ("finishing amounts", |mixer, on| {
        let (mix, amount) = (mixer.settings_mut(), f32::from(on));
        (
            mix.steady_amount,
            mix.deess_amount,
            mix.tone_amount,
            mix.tame_amount,
        ) = (amount, amount, amount, amount);
    }),
    ("speech", |mixer, on| {
        mixer.track_settings_mut()[2].role = Some(Role::Keys);
        mixer.settings_mut().preset = if on { Preset::Speech } else { Preset::Band };
    }),
    ("weight and duck", |mixer, on| {
        let mix = mixer.settings_mut();
        (mix.preset, mix.duck_db) = (Preset::Speech, if on { 40.0 } else { 0.0 });
        mixer.track_settings_mut()[1].weight_db = if on { -15.0 } else { 15.0 };
    }),
    ("forget", |mixer, _| mixer.forget()),
];

fn tones(seconds: f32) -> [Signal; 3] {
    let swelling = tone(311.0, seconds)
        .plus(&tone(123.0, seconds))
        .shaped(|time_s| 1.0 + 0.5 * time_s.sin());
    [
        tone(83.0, seconds).at(-32.0),
        swelling.at(-36.0),
        tone(277.0, seconds).at(-24.0),
    ]
}

#[test]
fn no_change_clicks() {
    /// A step of a quarter of a percent.
    const LIMIT: f32 = 0.005;
    let seconds = 8.0 + 2.0 * CHANGES.len() as f32;
    for preset in PRESETS {
        let mut rig =
            Rig::new(preset, tones(seconds)).with(|mixer| mixer.settings_mut().output_db = -6.0);
        rig.play_until(8.0);
        assert!(
            roughness(&rig.mix.part(0.5..8.0)) < LIMIT,
            "{preset:?}, left alone"
        );
        for (index, (name, change)) in CHANGES.iter().enumerate() {
            let start_s = 8.0 + 2.0 * index as f32;
            change(&mut rig.mixer, true);
            rig.play_until(start_s + 1.0);
            change(&mut rig.mixer, false);
            rig.play_until(start_s + 2.0);
            rig.mixer.settings_mut().preset = preset;
            let roughness = roughness(&rig.mix.part(start_s - 0.01..start_s + 2.0));
            assert!(roughness < LIMIT, "{preset:?}, {name}: {roughness}");
        }
    }
}

#[test]
fn the_measure_hears_a_small_step() {
    let stepped = Rig::new(Preset::Equal, tones(3.0))
        .played()
        .mix
        .gained_during(2.0011..3.0, 0.2);
    assert!(roughness(&stepped.part(1.0..3.0)) > 0.005);
}
