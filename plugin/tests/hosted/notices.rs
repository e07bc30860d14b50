//! A host hears when there is something new to save.

use anyhow::Result;
use mixwright_host::Host;

use crate::realtime::without_allocating;
use crate::support::*;

fn is_dirty(host: &mut Host) -> bool {
    host.idle();
    host.take_dirty()
}

#[test]
fn learning_is_told_when_the_transport_stops_and_a_mode_when_it_is_set() -> Result<()> {
    let (band, (mut host, mut player)) = (band(1), started()?);
    let riding = host.save()?;
    for (mode, is_new, learns) in [("Ride", false, true), ("Freeze", true, false)] {
        player.position = Some(0);
        player.play(&inputs(&band), &[host.typed("Mode", mode)?])?;
        assert_eq!(is_dirty(&mut host), is_new, "{mode}, playing");
        player.position = None;
        without_allocating(|| player.process(BLOCK))?;
        assert_eq!(is_dirty(&mut host), learns, "{mode}, stopped");
    }
    host.restore(&riding[..])?;
    player.process(BLOCK)?;
    assert!(!is_dirty(&mut host), "loading is no change");
    Ok(())
}
