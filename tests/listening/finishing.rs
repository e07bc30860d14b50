//! Compression by role, the de-esser, the taming of peaks, and the user's own compressor.

use mixwright::settings::{Preset, Stages};
use mixwright::units::{db_to_gain, gain_to_db};
use mixwright::{Mixer, Role};

use crate::rig::{Rig, assert_near, spread};
use crate::signals::{Signal, noise, player, tone};

const SECONDS: f32 = 16.0;

/// In two passes, with one stage off and then on.
fn without_and_with(
    tracks: &[Signal],
    roles: &[Role],
    stage: fn(&mut Stages) -> &mut bool,
) -> [Rig; 2] {
    [false, true].map(|is_on| {
        let switch = |mixer: &mut Mixer| *stage(&mut mixer.settings_mut().stages) = is_on;
        Rig::new(Preset::Band, tracks.to_vec())
            .cast(roles)
            .with(switch)
            .surveyed()
            .played()
    })
}

/// Notes of half a second, whose levels lie within `range_db`.
fn notes(range_db: f32) -> Signal {
    let level = |time_s: f32| [0.3, 1.0, 0.0, 0.5, 0.2][(2.0 * time_s) as usize % 5];
    player(2, SECONDS, -30.0).shaped(|time_s| db_to_gain(range_db * level(time_s)))
}

fn range_of_notes_db(signal: &Signal) -> f32 {
    spread((20..30).map(|note| signal.lufs(0.5 * note as f32 + 0.3..0.5 * note as f32 + 0.5)))
}

#[test]
fn an_uneven_voice_or_bass_is_held_steady_and_an_even_one_is_left_alone() {
    for (role, range_db, kept) in [
        (Role::LeadVocal, 10.0, 0.45),
        (Role::Bass, 10.0, 0.55),
        (Role::LeadVocal, 4.0, 1.0),
        (Role::Keys, 10.0, 1.0),
    ] {
        let [loose, held] = without_and_with(&[notes(range_db)], &[role], |it| &mut it.steady);
        assert_near(
            range_of_notes_db(&held.mix) / range_of_notes_db(&loose.mix),
            kept,
            0.13,
        );
        assert_near(held.mix.lufs(5.0..15.0), loose.mix.lufs(5.0..15.0), 0.8);
    }
}

#[test]
fn drums_keep_their_attack() {
    let strokes = notes(14.0).struck(0.5, 0.08);
    let [loose, held] = without_and_with(&[strokes], &[Role::Drums], |it| &mut it.steady);
    let attack_db = |rig: &Rig| rig.mix.lufs(10.5..10.51) - rig.mix.lufs(10.55..10.65);
    assert!(held.status(0).compressor.ratio > 1.2 && attack_db(&held) > attack_db(&loose));
}

/// A bright vowel in each second, and then a sibilant that is `sibilant_lu` over it.
fn words(sibilant_lu: f32) -> Signal {
    let vowel = noise(200.0..4_000.0, SECONDS, 1)
        .at(-25.0)
        .shaped(|time_s| f32::from(time_s % 1.0 < 0.8));
    let sibilant = noise(5_500.0..10_000.0, SECONDS, 2).at(-25.0 + sibilant_lu);
    vowel.plus(&sibilant.shaped(|time_s| f32::from((0.82..0.95).contains(&(time_s % 1.0)))))
}

#[test]
fn only_the_sibilants_that_stand_out_of_a_voice_are_lowered() {
    for (role, sibilant_lu, lowered_db) in [
        (Role::LeadVocal, 0.0, 5.0..12.0),
        (Role::LeadVocal, -12.0, -0.1..0.3),
        (Role::Guitar, 0.0, -0.1..0.1),
    ] {
        let [plain, eased] = without_and_with(&[words(sibilant_lu)], &[role], |it| &mut it.deess);
        let change_db = |seconds: std::ops::Range<f32>| {
            plain.mix.lufs(seconds.clone()) - eased.mix.lufs(seconds)
        };
        assert!(
            lowered_db.contains(&change_db(10.83..10.94)),
            "{}",
            change_db(10.83..10.94)
        );
        assert_near(change_db(11.0..11.8), 0.0, 0.05);
    }
}

#[test]
fn peaks_are_held_down_on_the_track_that_has_them() {
    let tracks = [
        player(3, SECONDS, -20.0).struck(0.4, 0.008),
        player(0, SECONDS, -25.0),
    ];
    let [wild, tamed] = without_and_with(&tracks, &[Role::Drums, Role::Keys], |it| &mut it.tame);
    let crest_db = |rig: &Rig| gain_to_db(rig.mix.part(8.0..16.0).peak()) - rig.mix.lufs(8.0..16.0);
    assert!(
        crest_db(&wild) > 19.0 && crest_db(&tamed) < 16.5,
        "{} {}",
        crest_db(&wild),
        crest_db(&tamed)
    );
    assert_eq!(tamed.status(1).tamed_db, 0.0);
}

#[test]
fn switching_off_compression_or_eq_takes_the_stages_of_that_kind() {
    let mix = |stages: Stages| {
        let tracks = [
            words(0.0).plus(&notes(10.0)),
            player(3, SECONDS, -20.0).struck(1.0, 0.004),
        ];
        let rig = Rig::new(Preset::Band, tracks).cast(&[Role::LeadVocal, Role::Drums]);
        rig.with(|mixer| mixer.settings_mut().stages = stages)
            .played()
            .mix
    };
    let (mut compressed, mut equalised) = (Stages::all(true), Stages::all(true));
    (equalised.compress, compressed.eq) = (false, false);
    let before = [mix(compressed), mix(equalised)];
    (compressed.tone, compressed.deess) = (false, false);
    (equalised.steady, equalised.tame, equalised.deess) = (false, false, false);
    assert!(before == [mix(compressed), mix(equalised)]);
}

#[test]
fn the_users_own_compressor_has_its_ratio_under_any_preset() {
    for preset in [Preset::Equal, Preset::Band] {
        let step_db = |time_s: f32| 8.0 * f32::from(time_s % 1.0 < 0.5);
        let track = tone(500.0, 8.0)
            .at(-40.0)
            .shaped(|time_s| db_to_gain(step_db(time_s)));
        let rig = Rig::new(preset, [track])
            .cast(&[Role::LeadVocal])
            .with(|mixer| {
                let own = &mut mixer.track_settings_mut()[0].compressor;
                (own.threshold_db, own.ratio, own.attack_ms, own.release_ms) =
                    (Some(-35.0), Some(4.0), 2.0, 30.0);
                mixer.track_settings_mut()[0].level_lu = Some(0.0);
            });
        let mix = rig.surveyed().played().mix;
        assert_near(mix.lufs(6.3..6.5) - mix.lufs(6.8..7.0), 2.0, 0.3);
        assert_near(mix.lufs(6.0..8.0), -27.0, 0.7);
    }
}
