//! Reads a track's index and kind from what a VST3 host says of it. The framework takes only its name and colour.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{FIDString, FUnknown, kResultOk};

use crate::host_line::{HostLine, TrackKind};

/// VST3 has no flag for a master. Ardour numbers its sections: tracks and buses, the master, the monitor.
const ARDOUR_TRACKS: i64 = 1;
const ARDOUR_MASTER: i64 = 2;

/// Whether the host whose `context` this is numbers its sections as Ardour does.
pub fn is_ardour(context: ComRef<FUnknown>) -> bool {
    let host = context.cast::<IHostApplication>();
    // SAFETY: the room is as large as the interface says.
    let name = host.and_then(|host| text(|room| unsafe { host.getName(room) }));
    name.is_some_and(|name| name.starts_with("Ardour"))
}

pub fn read(list: ComRef<IAttributeList>, is_in_ardour: bool, line: &HostLine) {
    let number = |key: FIDString| {
        let mut number = 0;
        // SAFETY: each key is a C string, and `number` is there to be written.
        (unsafe { list.getInt(key, &raw mut number) } == kResultOk).then_some(number)
    };
    let string = |key: FIDString| {
        // SAFETY: each key is a C string. The size is within the room, in bytes or in characters.
        text(|room| unsafe { list.getString(key, room.as_mut_ptr(), room.len() as u32) })
    };
    if let Some(index) = number(kChannelIndexKey) {
        line.set_track_index(index);
    }
    // Programs that are built on Ardour go by other names, but their master is called as its section is.
    let name = string(kChannelNameKey).filter(|name| !name.is_empty());
    let is_named_as_section = name.is_some() && name == string(kChannelIndexNamespaceKey);
    match number(kChannelIndexNamespaceOrderKey) {
        Some(ARDOUR_TRACKS) if is_in_ardour => line.set_track_kind(TrackKind::TrackOrBus),
        Some(ARDOUR_MASTER) if is_in_ardour => line.set_track_kind(TrackKind::Master),
        Some(ARDOUR_MASTER) | None if is_named_as_section => line.set_track_kind(TrackKind::Master),
        _ => {}
    }
}

/// The text that `write` leaves in the room that it is given, if it succeeds.
fn text(write: impl FnOnce(&mut String128) -> i32) -> Option<String> {
    let mut room: String128 = [0; 128];
    let has_written = write(&mut room) == kResultOk;
    let units = room.split(|unit| *unit == 0).next()?;
    has_written.then(|| String::from_utf16_lossy(units))
}
