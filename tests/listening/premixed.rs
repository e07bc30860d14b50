//! Choices that were made before the tracks arrived: a balance, a pan, a whole mix.

use mixwright::Role;
use mixwright::settings::Preset;

use crate::players::{backing, band, both_ways, guitar, voice};
use crate::rig::{Rig, assert_near, spread};
use crate::signals::Signal;

const SECONDS: f32 = 16.0;
const END: std::ops::Range<f32> = 10.0..SECONDS;

fn panned(signal: Signal, right_db: f32) -> Signal {
    signal.clone().beside(&signal.gained(right_db))
}

fn with_own_balance(rig: Rig, amount: f32) -> Rig {
    rig.with(|mixer| mixer.settings_mut().own_balance = amount)
}

#[test]
fn the_own_balance_blends_to_the_levels_and_pans_that_arrive() {
    let mixed = |amount| {
        let more = || {
            [
                (Some(Role::LeadVocal), voice(SECONDS).gained(-12.0)),
                (Some(Role::Guitar), guitar(SECONDS, 4).gained(-8.0)),
                (Some(Role::Keys), panned(guitar(SECONDS, 5), -200.0)),
            ]
        };
        both_ways(|| with_own_balance(band(more()), amount))
    };
    let [ours, half, own] = [0.0, 0.5, 1.0].map(mixed);
    for ((ours, half), own) in ours.iter().zip(&half).zip(&own) {
        let gains_db = Vec::from_iter((0..6).map(|track| own.gain_db(track, END)));
        assert!(spread(gains_db.clone()) < 1.0, "{gains_db:?}");
        assert_near(own.stems[4].part(END).pan(), 0.0, 0.01);
        assert_near(own.stems[5].part(END).pan(), -1.0, 0.01);
        let voice_db = |rig: &Rig| rig.gain_db(3, END) - rig.gain_db(0, END);
        assert!(voice_db(ours) > 12.0);
        assert_near(voice_db(half), 0.5 * voice_db(ours), 1.0);
    }
}

#[test]
fn in_the_own_balance_a_jump_in_level_is_the_users_too() {
    let jumps = guitar(SECONDS, 4).gained_during(0.0..9.0, -20.0);
    let rig = with_own_balance(band([(Some(Role::Keys), jumps)]), 1.0).played();
    for seconds in [5.0..9.0, 9.0..10.0, END] {
        assert!(rig.gain_db(3, seconds) < rig.gain_db(0, END) + 1.5);
    }
    assert_near(rig.gain_db(3, END), rig.gain_db(0, END), 3.0);
}

#[test]
fn a_panned_stem_keeps_its_place_whatever_its_role() {
    for role in [Role::Guitar, Role::BackingVocal, Role::Hats] {
        for right_db in [-10.0, 4.0] {
            let stem = panned(guitar(SECONDS, 4), right_db);
            for rig in both_ways(|| band([(Some(role), stem.clone())])) {
                assert_near(rig.stems[3].part(END).pan(), stem.pan(), 0.02);
            }
        }
    }
}

#[test]
fn a_finished_mix_alone_is_not_reshaped_and_a_lone_instrument_is() {
    let sum = backing(SECONDS).into_iter().map(|(_, part)| part);
    let centre = sum.reduce(|sum, part| sum.plus(&part)).unwrap();
    let [left, right] = [4, 5].map(|seed| centre.clone().plus(&guitar(SECONDS, seed)));
    let master = left.beside(&right).at(-16.0);
    for (roles, is_finished) in [(&[][..], true), (&[Role::Keys], false)] {
        let rig = || {
            let rig = Rig::new(Preset::Band, [master.clone()]).cast(roles);
            rig.with(|mixer| mixer.settings_mut().reverb_amount = Some(0.5))
        };
        for rig in both_ways(rig) {
            let (input, output) = (master.part(END).at(-20.0), rig.mix.part(END).at(-20.0));
            let added_lufs = output.minus(&input).lufs(0.0..f32::MAX);
            assert_eq!(added_lufs < -50.0, is_finished, "{added_lufs}");
        }
    }
}
