//! What a talker's microphone holds besides the talker: steady noise, a loudspeaker's echo, and typing.
//!
//! Each is found before the mix, and taken out as the track is read. A track that has none of them
//! is read as it is stored.

mod canceller;
mod denoiser;
mod echo;
mod noise;
mod spectral;
mod stft;
mod strokes;
mod typing;

use std::sync::Arc;

use mixwright::{NameHints, Role, TrackSettings, read_names};
use rayon::prelude::*;

use self::echo::Echo;
pub(super) use self::echo::LONGEST_ECHO_S;
use self::noise::Noise;
use self::typing::Typing;
use super::flow::Flow;
use super::track::Cleaner;
use super::{InputError, Recording, Track};
use crate::remarks::each_once;

/// The amount of noise reduction in two passes, unless the user gives one.
pub const DEFAULT_DENOISE_AMOUNT: f32 = 0.5;
/// What an amount of 1 takes off.
const FULL_DENOISE_DB: f32 = 30.0;

/// What is taken out of one track.
#[derive(Debug)]
pub(super) struct Cleaning {
    echoes: Vec<Echo>,
    noise: Option<Noise>,
    typing: Option<Arc<Typing>>,
}

impl Cleaner for Cleaning {
    fn apply(&self, mut flow: Box<dyn Flow>, track: &Track) -> Result<Box<dyn Flow>, InputError> {
        if !self.echoes.is_empty() || self.noise.is_some() {
            flow = Box::new(spectral::flow(
                flow,
                track,
                &self.echoes,
                self.noise.as_ref(),
            )?);
        }
        if let Some(typing) = &self.typing {
            flow = Box::new(typing.flow(flow, track.sample_rate_hz()));
        }
        Ok(flow)
    }
}

impl Recording {
    /// Has a loudspeaker's echo, typing and steady noise taken out of the talkers' tracks as they are
    /// read. `denoise_amount` is from 0 to 1.
    ///
    /// `settings` are those of the tracks. One is left alone if they or its name make it an
    /// instrument, or if they switch its `screen` or `repair` off.
    pub fn clean_talkers(
        &mut self,
        settings: &[TrackSettings],
        denoise_amount: f32,
    ) -> Result<(), InputError> {
        let tracks = &self.tracks;
        let hints = read_names(&Vec::from_iter(tracks.iter().map(Track::name)));
        let is_wanted = |(may_talk, it): (bool, &TrackSettings)| {
            may_talk && it.stages.screen && it.stages.repair
        };
        let talkers = may_talk(&hints, settings).into_iter().zip(settings);
        let wanted = Vec::from_iter(talkers.map(is_wanted));
        // What is muted was in the room, but is not in the mix.
        let sources = Vec::from_iter(settings.iter().map(|it| !it.mute));
        let echoes = echo::find(tracks, &wanted, &sources)?;
        let depth_db = FULL_DENOISE_DB * denoise_amount;
        let find = |((track, &is_wanted), echoes): ((&Track, &bool), Vec<Echo>)| {
            let (mut noise, mut typing) = (None, None);
            if is_wanted {
                typing = Typing::find(track)?.map(Arc::new);
            }
            if is_wanted && depth_db > 0.0 {
                noise = Noise::find(track, depth_db)?;
            }
            Ok(Cleaning {
                echoes,
                noise,
                typing,
            })
        };
        let found = tracks.par_iter().zip(&wanted).zip(echoes).map(find);
        let found: Vec<Result<Cleaning, InputError>> = found.collect();

        let mut remarks = Vec::new();
        for (track, cleaning) in self.tracks.iter_mut().zip(found) {
            let cleaning = cleaning?;
            let echoes = cleaning.echoes.iter().map(Echo::words);
            let typing = cleaning.typing.iter().map(|it| it.words());
            let noise = cleaning.noise.iter().map(Noise::words);
            let all = Vec::from_iter(echoes.chain(typing).chain(noise));
            track.cleaning = (!all.is_empty()).then(|| Arc::new(cleaning) as _);
            remarks.extend(all.into_iter().map(|words| (track.name.clone(), words)));
        }
        self.notes.extend(each_once(remarks));
        Ok(())
    }
}

/// For each track, whether its name and any `settings` leave room for a talker. As the engine does,
/// this takes what is not known to be music for a microphone.
pub(super) fn may_talk(hints: &[NameHints], settings: &[TrackSettings]) -> Vec<bool> {
    let fill = |(index, hints): (usize, &NameHints)| {
        let mut settings = settings.get(index).copied().unwrap_or_default();
        hints.fill(&mut settings);
        settings
    };
    let settings = Vec::from_iter(hints.iter().enumerate().map(fill));
    // "Tom" is a person, unless there is a kit.
    let is_drum =
        |it: &TrackSettings| matches!(it.role, Some(Role::Kick | Role::Snare | Role::Drums));
    let has_kit = settings
        .iter()
        .any(|it| is_drum(it) && !it.is_role_doubtful);
    let may_talk = |it: &TrackSettings| {
        matches!(it.role, None | Some(Role::LeadVocal | Role::BackingVocal))
            || it.is_role_doubtful && !has_kit
            || it.lead
    };
    settings.iter().map(may_talk).collect()
}
