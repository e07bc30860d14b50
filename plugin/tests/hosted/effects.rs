//! Every parameter changes the audio.

use anyhow::Result;
use mixwright_host::{Param, Stereo};
use mixwright_plugin::TRACKS;

use crate::released::song::{RATE_HZ, song};
use crate::support::*;

/// Far above rounding, and below anything that a control is for.
const CHANGED_DB: f32 = -60.0;
/// The track of the song that is compressed, equalised and panned.
const GUITAR: usize = 2;

type Entries<'a> = &'a [(&'a str, &'a str)];

/// What else must be set for a parameter of the mix to count. Every other counts as it is.
const CONDITIONS: &[(&str, Entries)] = &[
    ("Width", &[("Auto width", "Off")]),
    ("Max total gain", &[("Feedback-safe", "On")]),
    // While the faders ride, they make up for a pre-amp that is off.
    ("Pre-amps", &[("Faders", "Off")]),
    ("Auto master", &[("Track 1 offset", "24")]),
    ("Full-scale level", &[("Unmask amount", "100")]),
    ("Sound field", &[("Unmask amount", "100")]),
    ("Listening level", &[("Loudness model", "ISO 226")]),
    ("Ambient input", &[("Loudness model", "ISO 226")]),
];

/// A project in which the song has been learned.
struct Project {
    state: Vec<u8>,
    audio: Vec<Stereo>,
    seconds: usize,
}

impl Project {
    /// The guitar plays on input `guitar`, and the mix is judged over `seconds`.
    fn new(song: &[Stereo], guitar: usize, seconds: usize) -> Result<Self> {
        let mut audio = song.to_vec();
        let silence = [(); 2].map(|()| vec![0.0; song[0][0].len()]);
        audio.resize(song.len().max(guitar + 1), silence);
        audio.swap(GUITAR, guitar);
        let mut project = Self {
            state: Vec::new(),
            audio,
            seconds,
        };
        let mut host = host()?;
        let voice = if guitar == 5 { GUITAR } else { 5 };
        let roles = [
            host.typed(&format!("Track {} role", guitar + 1), "Guitar")?,
            host.typed(&format!("Track {} role", voice + 1), "Lead vocal")?,
        ];
        host.start(RATE_HZ as f64, BLOCK)?
            .play(&inputs(&project.audio), &roles)?;
        project.state = host.save()?;
        project
            .audio
            .iter_mut()
            .flatten()
            .for_each(|side| side.truncate(project.seconds * RATE_HZ));
        Ok(project)
    }

    /// The mix of a new instance, with `param` moved to the end that is further from where it was.
    fn mix(&self, conditions: Entries, param: Option<&Param>) -> Result<Stereo> {
        let mut host = host()?;
        host.restore(&self.state[..])?;
        let mut changes = typed(&mut host, conditions)?;
        if let Some(param) = param {
            let is_low = host.value(param)? <= param.max / 2.0;
            // The last input is idle, so the room is heard on the first.
            let top = if param.name == "Ambient input" {
                1.0
            } else {
                param.max
            };
            changes.push(param.to(if is_low { top } else { 0.0 }));
        }
        let mut player = host.start(RATE_HZ as f64, BLOCK)?;
        Ok(player.play(&inputs(&self.audio), &changes)?.mix)
    }

    /// The names of those of `params` that leave the mix as it was.
    fn unheard(&self, params: &[Param], conditions: Entries) -> Result<Vec<String>> {
        let (usual, mut unheard) = (self.mix(conditions, None)?, Vec::new());
        for param in params {
            if residue_db(&self.mix(conditions, Some(param))?, &usual) < CHANGED_DB {
                unheard.push(param.name.clone());
            }
        }
        Ok(unheard)
    }
}

#[test]
fn every_parameter_of_the_mix_changes_the_audio() -> Result<()> {
    let project = Project::new(&song(20), GUITAR, 8)?;
    assert!(project.mix(&[], None)? == project.mix(&[], None)?);
    let mut params = host()?.params()?;
    params.retain(|param| !param.name.starts_with("Track "));
    let mut unheard = Vec::new();
    for (name, conditions) in CONDITIONS {
        let found: Vec<_> = params.extract_if(.., |param| param.name == *name).collect();
        unheard.extend(project.unheard(&found, conditions)?);
    }
    unheard.extend(project.unheard(&params, &[])?);
    assert_eq!(unheard, [""; 0]);
    Ok(())
}

#[test]
fn every_parameter_of_every_track_changes_the_audio() -> Result<()> {
    let song = song(20);
    for track in 0..TRACKS {
        let project = Project::new(&song, track, 2)?;
        let prefix = format!("Track {} ", track + 1);
        let mut params = host()?.params()?;
        params.retain(|param| param.name.starts_with(&prefix));
        let pan: Vec<_> = params
            .extract_if(.., |param| param.name.ends_with(" pan"))
            .collect();
        assert!(pan.len() == 1 && params.len() >= 10);
        let mut unheard = project.unheard(&params, &[])?;
        unheard.extend(project.unheard(&pan, &[(&format!("{prefix}pan override"), "On")])?);
        assert_eq!(unheard, [""; 0]);
    }
    Ok(())
}
