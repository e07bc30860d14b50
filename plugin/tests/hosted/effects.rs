//! Every parameter changes the audio.

use anyhow::Result;
use mixwright_host::{Param, Stereo};
use mixwright_plugin::TRACKS;

use crate::raw_session;
use crate::released::song::{RATE_HZ, song};
use crate::support::*;
use crate::synthetic_voice::speech;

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
    ("Reverb", &[("Reverb amount", "50")]),
    ("Reverb decay", &[("Reverb amount", "50")]),
    // The song has no sibilants, so its hiss stands in for them.
    (
        "De-esser",
        &[("Track 7 role", "Backing vocal"), ("Screen", "Off")],
    ),
    (
        "De-esser amount",
        &[("Track 7 role", "Backing vocal"), ("Screen", "Off")],
    ),
    ("Keys", &[("Track 3 role", "Keys")]),
    ("Backing", &[("Track 3 role", "Backing vocal")]),
    ("Duck", &[("Speech", "On")]),
    ("Listening level", &[("Loudness model", "ISO 226")]),
    ("Ambient input", &[("Loudness model", "ISO 226")]),
];

/// The clean-up stages do nothing to a tidy song. For each: its parameter, the track of the raw
/// session that gives it work, and the seconds after which that is heard.
const CLEAN_UP: [(&str, &str, usize); 6] = [
    ("Screen", "Ch 11", 2),
    ("Repair", "Piano", 2),
    ("Align", "Bass Amp", 8),
    ("Link", "OH L", 8),
    ("Follow", "Guitar", raw_session::SECONDS),
    ("Expander", "Lead Vox", 12),
];

/// The tracks of the raw session that those need, with the roles that their names would give.
const PLAYERS: [(&str, &str); 7] = [
    ("Bass DI", "Bass"),
    ("Bass Amp", "Bass"),
    ("Ch 11", "Auto"),
    ("Piano", "Keys"),
    ("Lead Vox", "Lead vocal"),
    ("Guitar", "Guitar"),
    ("OH L", "Overheads"),
];

fn is_clean_up(param: &Param) -> bool {
    let name = param.name.to_lowercase();
    (CLEAN_UP.iter()).any(|(stage, ..)| name.contains(&stage.to_lowercase()))
}

/// The [`PLAYERS`], moved along the inputs by `shift` and round from the last.
struct RawProject {
    audio: Vec<Stereo>,
    shift: usize,
    usual: Stereo,
}

impl RawProject {
    fn new(session: &[Stereo], shift: usize) -> Result<Self> {
        let mut audio =
            Vec::from(PLAYERS.map(|(name, _)| session[raw_session::index_of(name)].clone()));
        audio.resize(TRACKS, [(); 2].map(|()| vec![0.0; session[0][0].len()]));
        audio.rotate_right(shift);
        let mut project = Self {
            audio,
            shift,
            usual: Stereo::default(),
        };
        project.usual = project.mix(None, raw_session::SECONDS)?;
        Ok(project)
    }

    /// The name of one of the parameters of the input that `track` is on.
    fn param_of(&self, track: &str, label: &str) -> String {
        let place = PLAYERS.iter().position(|(name, _)| *name == track);
        let input = (place.expect("one of the players") + self.shift) % TRACKS;
        format!("Track {} {}", input + 1, label.to_lowercase())
    }

    fn mix(&self, lowered: Option<&str>, seconds: usize) -> Result<Stereo> {
        let mut host = host()?;
        let mut changes = Vec::new();
        for (track, role) in PLAYERS {
            changes.push(host.typed(&self.param_of(track, "role"), role)?);
        }
        if let Some(name) = lowered {
            changes.push(host.param(name)?.to(0.0));
        }
        let inputs = excerpt(&self.audio, 0..seconds * raw_session::RATE_HZ);
        let mut player = host.start(raw_session::RATE_HZ as f64, BLOCK)?;
        Ok(player.play(&inputs, &changes)?.mix)
    }

    /// Whether the first `seconds` change when a parameter is at its lowest.
    fn hears(&self, param: &str, seconds: usize) -> Result<bool> {
        let usual = cut(&self.usual, 0..seconds * raw_session::RATE_HZ);
        Ok(residue_db(&self.mix(Some(param), seconds)?, &usual) > CHANGED_DB)
    }
}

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
    let mut project = Project::new(&song(20), GUITAR, 8)?;
    assert!(project.mix(&[], None)? == project.mix(&[], None)?);
    let mut params = host()?.params()?;
    params.retain(|param| {
        !param.name.starts_with("Track ") && !is_clean_up(param) && param.name != "Recognise"
    });
    let mut unheard = Vec::new();
    for (name, conditions) in CONDITIONS {
        let found: Vec<_> = params.extract_if(.., |param| param.name == *name).collect();
        unheard.extend(project.unheard(&found, conditions)?);
    }
    let gating = Vec::from_iter(params.extract_if(.., |param| param.name == "Gating"));
    unheard.extend(project.unheard(&params, &[])?);
    // The gates follow the band only when it plays softly.
    let samples = project.audio.iter_mut().flatten().flatten();
    samples.for_each(|sample| *sample *= 0.3);
    unheard.extend(project.unheard(&gating, &[])?);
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
        params.retain(|param| param.name.starts_with(&prefix) && !is_clean_up(param));
        let pan: Vec<_> = params
            .extract_if(.., |param| param.name.ends_with(" pan"))
            .collect();
        assert!(pan.len() == 1 && params.len() >= 10);
        // A slow fader hardly moves in two seconds, whether or not it is held.
        let manual = Vec::from_iter(params.extract_if(.., |it| it.name.ends_with(" manual")));
        let weight = Vec::from_iter(params.extract_if(.., |it| it.name.ends_with(" weight")));
        let mut unheard = project.unheard(&params, &[])?;
        unheard.extend(project.unheard(
            &weight,
            &[("Speech", "On"), (&format!("{prefix}lead"), "On")],
        )?);
        unheard.extend(project.unheard(&manual, &[("Speed", "4")])?);
        unheard.extend(project.unheard(&pan, &[(&format!("{prefix}pan override"), "On")])?);
        assert_eq!(unheard, [""; 0]);
    }
    Ok(())
}

#[test]
fn every_clean_up_parameter_of_the_mix_changes_a_raw_session() -> Result<()> {
    let project = RawProject::new(&raw_session::tracks(), 0)?;
    // An idle input's switch is not heard, so the rest are not heard by chance.
    assert!(!project.hears("Track 32 screen", raw_session::SECONDS)?);
    let mut params = host()?.params()?;
    params.retain(|param| !param.name.starts_with("Track ") && is_clean_up(param));
    assert!(params.len() > CLEAN_UP.len());
    for Param { name, .. } in params {
        assert!(project.hears(&name, raw_session::SECONDS)?, "{name}");
    }
    Ok(())
}

#[test]
fn every_clean_up_parameter_of_every_track_changes_a_raw_session() -> Result<()> {
    let session = raw_session::tracks();
    let mut unheard = host()?.params()?;
    unheard.retain(|param| param.name.starts_with("Track ") && is_clean_up(param));
    for shift in 0..TRACKS {
        let project = RawProject::new(&session, shift)?;
        for (stage, track, seconds) in CLEAN_UP {
            let name = project.param_of(track, stage);
            if project.hears(&name, seconds)? {
                unheard.retain(|param| param.name != name);
            }
        }
    }
    assert_eq!(Vec::from_iter(unheard.iter().map(|it| &it.name)), [""; 0]);
    Ok(())
}

#[test]
fn recognise_brings_a_voice_with_no_name_forward() -> Result<()> {
    let mut tracks = band(10);
    tracks.push([(); 2].map(|()| speech(RATE as f32, 10.0, 170.0)));
    let voice_db = |switch| -> Result<f32> {
        let (mut host, mut player) = started()?;
        let played = player.play(
            &inputs(&tracks),
            &typed(&mut host, &[("Recognise", switch)])?,
        )?;
        Ok(level_db(&cut(
            &played.direct[tracks.len() - 1],
            7 * RATE..10 * RATE,
        )))
    };
    let gained_db = voice_db("On")? - voice_db("Off")?;
    assert!(gained_db > 1.0, "{gained_db}");
    Ok(())
}
