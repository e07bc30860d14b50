//! Bypass is safe on a PA.

use std::path::Path;

use anyhow::Result;
use ebur128::{EbuR128, Mode};
use mixwright::units::db_to_gain;
use mixwright_host::Stereo;
use mixwright_offline::input::Recording;

use crate::support::*;

type Entries<'a> = &'a [(&'a str, &'a str)];

const BYPASS: (&str, &str) = ("Bypass", "On");
const FEEDBACK_SAFE: [(&str, &str); 2] = [("Feedback-safe", "On"), ("Max total gain", "-20")];

/// The mix of a new instance with `entries` set, and bypassed from a frame on.
fn played(tracks: &[Stereo], entries: Entries, bypass_frame: Option<usize>) -> Result<Stereo> {
    let (mut host, mut player) = started()?;
    let mut changes = typed(&mut host, entries)?;
    let bypass = host.typed(BYPASS.0, BYPASS.1)?;
    changes.extend(bypass_frame.map(|frame| bypass.at(frame)));
    Ok(player.play(&inputs(tracks), &changes)?.mix)
}

/// The most by which `bypassed` is louder than `mix`, over 400 ms or over 3 s as `mode` says.
fn most_over_lu(bypassed: &Stereo, mix: &Stereo, mode: Mode) -> Result<f64> {
    let loudnesses = |[left, right]: &Stereo| -> Result<Vec<f64>> {
        let mut meter = EbuR128::new(2, RATE as u32, mode)?;
        let measure = |(left, right)| {
            meter.add_frames_planar_f32(&[left, right])?;
            Ok(match mode == Mode::M {
                true => meter.loudness_momentary()?,
                false => meter.loudness_shortterm()?,
            })
        };
        let tenths = left.chunks(RATE / 10).zip(right.chunks(RATE / 10));
        tenths.map(measure).collect()
    };
    let pairs = loudnesses(bypassed)?.into_iter().zip(loudnesses(mix)?);
    Ok(pairs.fold(f64::MIN, |most, (bypassed, mix)| most.max(bypassed - mix)))
}

#[test]
fn it_is_about_as_loud_as_the_mix_whenever_it_is_switched_on() -> Result<()> {
    let band = band(8);
    for entries in [
        &[][..],
        &FEEDBACK_SAFE,
        &[("Output", "-40")],
        &[("Track 2 mute", "On")],
    ] {
        let mix = played(&band, entries, None)?;
        for frame in [0, 5 * RATE] {
            let bypassed = played(&band, entries, Some(frame))?;
            let over_lu = most_over_lu(&bypassed, &mix, Mode::M)?;
            println!("{entries:?} from frame {frame}: at most {over_lu:.1} LU over the mix");
            assert!(over_lu < 3.0, "{entries:?}: {over_lu} LU");
            let [bypassed, mix] =
                [&bypassed, &mix].map(|it| level_db(&cut(it, 6 * RATE..8 * RATE)));
            assert!(
                bypassed > mix - 6.0,
                "{entries:?}: {bypassed} against {mix} dB"
            );
        }
    }
    Ok(())
}

#[test]
fn state_that_was_saved_bypassed_is_no_louder_from_its_first_block() -> Result<()> {
    let band = band(4);
    let (mut host, mut player) = started()?;
    player.play(&inputs(&band), &typed(&mut host, &FEEDBACK_SAFE)?)?;
    let mut reopened = |entries: Entries| -> Result<Stereo> {
        player.play(&excerpt(&band, 0..BLOCK), &typed(&mut host, entries)?)?;
        let (mut other, mut player) = started()?;
        other.restore(&host.save()?[..])?;
        Ok(player.play(&inputs(&band), &[])?.mix)
    };
    let (mix, bypassed) = (reopened(&[])?, reopened(&[BYPASS])?);
    assert!(residue_db(&bypassed, &mix) > -20.0);
    assert!(most_over_lu(&bypassed, &mix, Mode::M)? < 3.0);
    Ok(())
}

#[test]
fn a_loud_entry_that_the_mix_turns_down_is_turned_down_too() -> Result<()> {
    let mut band = band(10);
    // Of the two loud players, one never plays and the other comes in 25 dB over the rest.
    band.remove(3);
    for side in &mut band[1] {
        side[..6 * RATE].fill(0.0);
        side.iter_mut().for_each(|sample| *sample *= 2.0);
    }
    // Far under full scale, the limiter is no help.
    for entries in [&[][..], &[("Output", "-40")], &FEEDBACK_SAFE] {
        let (mix, bypassed) = (
            played(&band, entries, None)?,
            played(&band, entries, Some(0))?,
        );
        for mode in [Mode::M, Mode::S] {
            let over_lu = most_over_lu(&bypassed, &mix, mode)?;
            println!("A loud entry, {entries:?}, {mode:?}: at most {over_lu:.1} LU over the mix");
            assert!(over_lu < 3.0, "{entries:?}, {mode:?}: {over_lu} LU");
        }
    }
    Ok(())
}

#[test]
fn it_has_the_balance_of_the_inputs_without_those_that_are_muted() -> Result<()> {
    let band = band(3);
    let bypassed = played(
        &band,
        &[("Track 2 mute", "On"), ("Compare", "On")],
        Some(RATE),
    )?;
    let [bypassed, plain] = [&bypassed, &sum(&band)].map(|it| cut(it, 2 * RATE..3 * RATE));
    let gain_db = |hz| amplitude_db(&bypassed[0], hz) - amplitude_db(&plain[0], hz);
    assert!((gain_db(523.0) - gain_db(1319.0)).abs() < 0.5);
    assert!(gain_db(233.0) < gain_db(1319.0) - 60.0);
    Ok(())
}

#[test]
fn it_is_limited_and_keeps_the_feedback_bound() -> Result<()> {
    let mut loud = band(3);
    loud.iter_mut()
        .flatten()
        .flatten()
        .for_each(|sample| *sample *= 8.0);
    let raised = [
        ("Track 2 offset", "24"),
        ("Output", "12"),
        ("Auto master", "Off"),
    ];
    let highest = peak(&played(&loud, &raised, Some(0))?.concat());
    assert!((0.8..=db_to_gain(mixwright::CEILING_DB)).contains(&highest));

    // The same signal on every input is the worst that a room can return.
    let same = vec![tones(1, 3 * RATE).remove(0); 5];
    let bypassed = played(&same, &FEEDBACK_SAFE, Some(0))?;
    let gain = peak(&bypassed.concat()) / peak(&same[0][0]);
    assert!((0.01..=db_to_gain(-20.0) * 1.001).contains(&gain), "{gain}");
    Ok(())
}

#[test]
#[ignore = "needs ../shared"]
fn real_songs_are_no_louder_bypassed() -> Result<()> {
    for song in ["rock", "beatles", "country1", "reggae"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/audio/songs");
        let mut tracks: Vec<Stereo> = Vec::new();
        for track in Recording::find(&[folder.join(song)])?.tracks {
            let side = track.read_all(RATE as u32)?.swap_remove(0);
            tracks.push([side.clone(), side]);
        }
        for entries in [&[][..], &FEEDBACK_SAFE] {
            let (mix, bypassed) = (
                played(&tracks, entries, None)?,
                played(&tracks, entries, Some(0))?,
            );
            let over_lu = most_over_lu(&bypassed, &mix, Mode::M)?;
            let mean_lu = loudness_lufs(&bypassed)? - loudness_lufs(&mix)?;
            println!(
                "{song}, {entries:?}: at most {over_lu:.1} LU over the mix, and {mean_lu:.1} in all"
            );
            assert!(over_lu < 3.0, "{song}, {entries:?}: {over_lu} LU");
        }
    }
    Ok(())
}
