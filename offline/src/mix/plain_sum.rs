//! The account of a mix whose output is the plain sum of its tracks.

use mixwright::TrackStatus;

use super::TrackSummary;

/// Keeps what was measured of a track, and drops what the engine decided, since none of it is heard.
pub(super) fn forget_decisions(track: &mut TrackSummary) {
    let decided = track.status;
    let mut status = TrackStatus::default();
    (status.activity, status.centroid_hz) = (decided.activity, decided.centroid_hz);
    (status.role, status.role_is_guess) = (decided.role, decided.role_is_guess);
    (status.duplicate_of, status.compressor.ratio) = (decided.duplicate_of, 1.0);
    track.status = status;
    track.findings.clear();
    track.level_lu = track.input_level_lu;
    (track.gain_db, track.pan, track.limited_share) = (0.0, 0.0, 0.0);
    (track.compression_db, track.unmasking_db) = (0.0, 0.0);
    (track.deessed_db, track.tamed_db) = (0.0, 0.0);
    for moment in &mut track.timeline {
        moment.gain_db = moment.gain_db.map(|_| 0.0);
    }
}
