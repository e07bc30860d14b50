//! What was learned survives whatever a host does between blocks.

use anyhow::Result;
use mixwright::Channels;
use mixwright_host::Recording;

use crate::support::*;

#[test]
fn a_reset_before_every_block_changes_nothing() -> Result<()> {
    let band = band(4);
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |_| {});
    for position in [None, Some(0)] {
        let (_host, mut player) = started()?;
        (player.resets_every_block, player.position) = (true, position);
        assert_null(&player.play(&inputs(&band), &[])?.mix, &expected);
    }
    Ok(())
}

#[test]
fn a_frozen_bounce_is_the_same_every_time() -> Result<()> {
    let band = band(6);
    // Not a whole number of hops, so that each bounce would start at another point of one.
    let song = excerpt(&band, 0..2 * RATE + 123);
    for (position, resets_every_block) in [(None, false), (Some(0), false), (Some(0), true)] {
        let (mut host, mut player) = started()?;
        let freeze = host.typed("Mode", "Freeze")?.at(5 * RATE);
        player.play(&inputs(&band), &[freeze])?;
        let bounce = |player: &mut mixwright_host::Player| -> Result<Recording> {
            player.reset();
            (player.position, player.resets_every_block) = (position, resets_every_block);
            player.play(&song, &[])
        };
        let first = bounce(&mut player)?;
        assert!(peak(&first.mix[0]) > 0.01);
        assert!(bounce(&mut player)? == first, "after a reset");

        host.stop(player);
        let mut player = host.start(RATE as f64, 1024)?;
        assert_null(&bounce(&mut player)?.mix, &first.mix);

        let (mut reopened, mut player) = started()?;
        reopened.restore(&host.save()?[..])?;
        assert_null(&bounce(&mut player)?.mix, &first.mix);
    }
    Ok(())
}

#[test]
fn the_balance_survives_changes_of_rate_and_block_size() -> Result<()> {
    let (mut host, mut player) = started()?;
    player.play(&inputs(&band(12)), &[])?;
    let settled = player.play(&inputs(&band(1)), &[])?;
    for (rate, block_frames) in [(RATE, 64), (96_000, 2048), (44_100, 33)] {
        host.stop(player);
        player = host.start(rate as f64, block_frames)?;
        let resumed = player.play(&inputs(&band_at(rate, 1)), &[])?;
        let gap_db = largest_gap_db(&resumed, &settled);
        assert!(gap_db < 1.0, "{gap_db} dB at {rate} Hz");
    }
    Ok(())
}
