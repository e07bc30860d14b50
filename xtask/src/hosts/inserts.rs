//! Mixwright Track on each track of a real host. What comes from other tracks is a hop or two late, so
//! the mix is near the engine's and does not null against it.

use std::path::Path;

use anyhow::{Result, ensure};
use mixwright::settings::TWO_PASS_REVERB;
use mixwright::units::power_to_db;
use mixwright::{Channels, Mixer, Output, read_names};
use mixwright_host::Stereo;

use super::programs::{finish, script};
use super::session::{RATE_HZ, Session, expect_null, read_mix, read_raw_mix};
use crate::bundle::Bundles;

/// Some belie the sound, so a mix shows whether they arrived. One is what some hosts call their master.
const NAMES: [&str; 8] = [
    "Drums", "Bass", "Lead Vox", "Keys L", "Keys R", "Main", "Guitar", "Room",
];
/// The most that may be left of a mix once the engine's is taken away, in power.
const NEAR_DB: f32 = -15.0;

pub fn dawdreamer(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    let mut command = script(python, "inserts_in_dawdreamer.py", session);
    finish(
        command
            .arg(&bundles.track_vst3)
            .arg(NAMES.len().to_string()),
    )?;
    let mix = |name| read_raw_mix(&session.path(name));
    expect_near(
        "Inserts in DawDreamer",
        session,
        &mix("inserts.f32")?,
        [[""; 8], NAMES],
    )?;
    let what = "Inserts in DawDreamer, reopened against frozen";
    expect_null(
        what,
        &mix("inserts-reopened.f32")?,
        &mix("inserts-frozen.f32")?,
    )
}

pub fn ardour(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    finish(
        script(python, "inserts_in_ardour.py", session)
            .arg(&bundles.track_vst3)
            .args(NAMES),
    )?;
    let mix = read_mix(&session.path("inserts.wav"))?;
    expect_near("Inserts in Ardour", session, &mix, [NAMES, [""; 8]])
}

/// Fails unless `mix` is near the engine's with the first names, and not with the second.
fn expect_near(
    what: &str,
    session: &Session,
    mix: &Stereo,
    [names, others]: [[&str; 8]; 2],
) -> Result<()> {
    let (near_db, far_db) = (
        residue_db(session, mix, &names)?,
        residue_db(session, mix, &others)?,
    );
    println!("{what} against the engine: {near_db:.0} dB, and {far_db:.0} with other names");
    ensure!(
        near_db < NEAR_DB && far_db > NEAR_DB,
        "{what}: not the engine's mix"
    );
    Ok(())
}

fn residue_db(session: &Session, mix: &Stereo, names: &[&str]) -> Result<f32> {
    let inputs = &session.inputs()[..names.len()];
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; names.len()])?;
    for (settings, hints) in mixer.track_settings_mut().iter_mut().zip(read_names(names)) {
        hints.fill(settings);
    }
    mixer.settings_mut().reverb_amount = Some(TWO_PASS_REVERB);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; inputs[0].left.len()]);
    mixer.process(inputs, Output::new(&mut left, &mut right), &mut []);
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let (mut missed, mut whole) = (0.0, 0.0);
    // An instance on the master has a gain of its own, which moves slowly.
    for start in (0..left.len()).step_by(RATE_HZ as usize) {
        let second = start..left.len().min(start + RATE_HZ as usize);
        let [expected, actual] = [[&left, &right], mix.each_ref()]
            .map(|sides| sides.map(|side| &side[second.clone()]).concat());
        let gain = dot(&expected, &actual) / dot(&actual, &actual).max(f32::MIN_POSITIVE);
        missed += dot(&expected, &expected) - gain.max(0.0) * dot(&expected, &actual);
        whole += dot(&expected, &expected);
    }
    Ok(power_to_db(missed / whole))
}
