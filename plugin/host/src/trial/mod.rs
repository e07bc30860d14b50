//! Holds a bounce of a whole song to the command's mix of it, by an independent meter. Like any test,
//! it panics if what it needs is missing.
#![allow(missing_docs)]

#[path = "../../../../tests/scorecard/mod.rs"]
pub mod faults;

mod meter;
mod song;

pub use meter::{Bounce, Steps, residue_db, windows, within};
pub use song::{Song, measured, stereo, write};

use faults::Kind;

/// Both whole songs, and the kit with a band.
pub const SONGS: [&str; 3] = ["daisy-daisy", "fragile-thoughts", "kit"];

pub fn most(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

/// A song, with the loudness of each of its tracks through time.
pub struct Trial {
    pub name: String,
    pub song: Song,
    /// Whether the host has named the tracks. If not, the command is given no names either.
    pub is_named: bool,
    pub inputs_lufs: Vec<Vec<f32>>,
}

impl Trial {
    /// One of the [`SONGS`].
    pub fn of(name: &str) -> Self {
        let song = Song::named(name);
        let inputs_lufs = (0..song.tracks.len())
            .map(|track| song.input_lufs(track))
            .collect();
        Self {
            name: name.into(),
            song,
            is_named: true,
            inputs_lufs,
        }
    }

    /// How far `share` of each track's levels are from those in the `other` at most.
    fn distances_lu(&self, what: &str, bounce: &Bounce, other: &Bounce, share: f32) -> Vec<f32> {
        let errors = (0..)
            .zip(&self.inputs_lufs)
            .map(|(track, input)| bounce.errors_lu(other, track, input));
        let distances = Vec::from_iter(errors.map(|errors| within(&errors, share)));
        println!("{}, {what}: {distances:.2?} LU", self.name);
        distances
    }

    /// How far any level of any track is from that in the `other`.
    pub fn distance_lu(&self, what: &str, bounce: &Bounce, other: &Bounce) -> f32 {
        most(self.distances_lu(what, bounce, other, 1.0))
    }

    /// How far a track may be from the command's. With no names, the two guess a little differently: the
    /// plugins balance one bass's DI and amplifier as a source, and the command does not.
    fn tolerance_lu(&self, track: &str) -> f32 {
        match (self.is_named, self.name.as_str(), track) {
            (true, ..) => 1.0,
            (false, "daisy-daisy", "07_BassAmp") => 5.0,
            (false, ..) => 1.5,
        }
    }

    /// What the scorecard finds.
    fn faults(&self, bounce: &Bounce) -> Vec<(&str, Kind)> {
        let (mix_lufs, mut all) = (faults::usual_lufs(&bounce.sum_lufs), Vec::new());
        for ((name, input), output) in self
            .song
            .names
            .iter()
            .zip(&self.inputs_lufs)
            .zip(&bounce.tracks_lufs)
        {
            // Most of what a tom holds is spill.
            let counts =
                |kind: &Kind| !name.contains("Tom") || matches!(kind, Kind::Blast | Kind::Lift);
            let kinds = faults::find(input, output, mix_lufs, 0.0)
                .into_iter()
                .map(|it| it.0);
            all.extend(kinds.filter(counts).map(|kind| (name.as_str(), kind)));
        }
        all
    }

    /// The command's stems have its limiter in them and a plugin's tracks do not, so it is given a target
    /// that needs none. Nor may it move the first song's overheads, which are 53 ms late: a plugin has 10 ms.
    pub fn is_the_commands(&self, what: &str, bounce: &Bounce, has_reverb: bool) -> bool {
        let mut song = self.song.clone();
        if !self.is_named {
            song.names = (1..=song.names.len())
                .map(|number| format!("Audio {number}"))
                .collect();
        }
        let command = song.by_the_command(|plan| {
            (plan.mix.stages.reverb, plan.offline.target_lufs) = (has_reverb, -26.0);
            for (track, name) in plan.tracks.iter_mut().zip(&self.song.names) {
                track.stages.align &= !(self.name == SONGS[0] && name.contains("Overhead"));
            }
        });
        let distances_lu = self.distances_lu(
            &format!("{what} against the command"),
            bounce,
            &command,
            0.95,
        );
        let (wider_db, faults) = (bounce.width_db() - command.width_db(), self.faults(bounce));
        println!(
            "{}: {wider_db:.2} dB wider, with the faults {faults:?}",
            self.name
        );
        // That tom's spill is nearly as loud as its strokes, and the command has the same fault. With no names, it has more.
        let is_known = |fault: &(&str, Kind)| {
            (!self.is_named || *fault == ("05_Tom2", Kind::Blast))
                && self.faults(&command).contains(fault)
        };
        let mut tracks = self.song.names.iter().zip(distances_lu);
        tracks.all(|(name, lu)| lu < self.tolerance_lu(name))
            && wider_db.abs() < 1.5
            && faults.iter().all(is_known)
    }
}
