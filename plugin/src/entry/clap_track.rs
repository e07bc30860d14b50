//! Asks a CLAP host what kind of track the plugin is on. The framework takes only its name and colour.

use clap_sys::ext::track_info::*;
use clap_sys::host::clap_host;

use crate::host_line::{HostLine, TrackKind};

const KINDS: [(u64, TrackKind); 3] = [
    (CLAP_TRACK_INFO_IS_FOR_MASTER, TrackKind::Master),
    (CLAP_TRACK_INFO_IS_FOR_RETURN_TRACK, TrackKind::Return),
    (CLAP_TRACK_INFO_IS_FOR_BUS, TrackKind::Bus),
];

/// # Safety
///
/// `host` must be live, and this its main thread.
pub unsafe fn read(host: *const clap_host, line: &HostLine) {
    // SAFETY: the ID goes with its type, all zeros is a valid description, and the caller vouches for the rest.
    let flags = || unsafe {
        let extension = (*host).get_extension?(host, CLAP_EXT_TRACK_INFO.as_ptr());
        let get = extension.cast::<clap_host_track_info>().as_ref()?.get?;
        let mut info: clap_track_info = std::mem::zeroed();
        get(host, &raw mut info).then_some(info.flags)
    };
    if let Some(flags) = flags() {
        let kind = KINDS.into_iter().find(|(flag, _)| flags & flag != 0);
        line.set_track_kind(kind.map_or(TrackKind::Track, |(_, kind)| kind));
    }
}
