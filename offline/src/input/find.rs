//! From the folders and files that the user gave to a list of tracks.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::content::{
    AUDIO_EXTENSIONS, CLUTTER_EXTENSIONS, Content, VIDEO_EXTENSIONS, has_extension,
};
use super::error::Fault;
use super::file::{AudioFile, Pick, Videos};
use super::inner_folders::{self, Audio, Folder};
use super::listing::{Candidate, Listing};
use super::names::{file_name, make_unique};
use super::recording::is_same_file;
use super::{InputError, MAX_TRACKS, Recording, Track, takes};
use crate::output::Mark;
use crate::remarks::{each_once, some_of};

impl Recording {
    /// Lists every track in some folders and files, as it is stored.
    ///
    /// A file of more than two channels gives a mono track for each, and one of several audio
    /// streams gives tracks for each. The files of a take that a recorder split are joined.
    ///
    /// A folder within a folder is entered if it holds tracks of the same song. What is not audio is
    /// skipped. A video or a stem of our own is left out unless it is named, or there is nothing
    /// else. A damaged or unsupported audio file is an error.
    pub fn find(inputs: &[impl AsRef<Path>]) -> Result<Self, InputError> {
        Self::find_besides(inputs, None)
    }

    /// As [`find`](Self::find), where the file `other` has another job, such as being the mix to
    /// reverse engineer. It gives no tracks, so there may be none.
    pub fn find_besides(
        inputs: &[impl AsRef<Path>],
        other: Option<&Path>,
    ) -> Result<Self, InputError> {
        let inputs: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
        let mut listing = Listing::of(&inputs)?;
        let is_other =
            |it: &mut Candidate| other.is_some_and(|other| is_same_file(&it.path, other));
        let lists = listing.inner.iter_mut().map(|folder| &mut folder.files);
        let lists = lists.chain([&mut listing.given]);
        let has_other = lists
            .flat_map(|files| files.extract_if(.., is_other))
            .count()
            > 0;

        let mut found = Found::in_listing(&listing, inputs.first(), Videos::LeaveOut)?;
        // An earlier mix of the same videos does not count, so that a second run does as the first did.
        if found.foreign_count() == 0 {
            found = Found::in_listing(&listing, inputs.first(), Videos::Read)?;
        }
        found.leave_out_own_stems();
        let (mut recording, skipped) = found.into_recording(inputs.len() == 1)?;
        recording.inputs.extend(listing.lists.iter().cloned());
        recording.lists.clone_from(&listing.lists);
        if recording.tracks.is_empty() && !has_other {
            let cause = match &skipped[..] {
                _ if !recording.warnings.is_empty() => recording.warnings.join("; "),
                [] => "there are no audio files".to_owned(),
                _ => format!("there are no audio files, only {}", some_of(&skipped)),
            };
            return Err(no_tracks(inputs.first(), cause));
        }
        Ok(recording)
    }
}

fn no_tracks(input: Option<&&Path>, cause: String) -> InputError {
    let path = input.map(|path| path.to_path_buf()).unwrap_or_default();
    InputError::NoTracks { path, cause }
}

/// A file, and what a look at it showed.
struct Probed<'a> {
    candidate: &'a Candidate,
    /// The inner folder that it is in.
    folder: Option<&'a Path>,
    streams: Result<Vec<AudioFile>, Fault>,
}

impl<'a> Probed<'a> {
    fn all(candidates: &'a [Candidate], folder: Option<&'a Path>, videos: Videos) -> Vec<Self> {
        let probe = |candidate: &'a Candidate| {
            let is_wanted = candidate.is_named || has_extension(&candidate.path, AUDIO_EXTENSIONS);
            let videos = if is_wanted { Videos::Read } else { videos };
            let streams = AudioFile::probe(&candidate.path, videos);
            Self {
                candidate,
                folder,
                streams,
            }
        };
        candidates.par_iter().map(probe).collect()
    }

    fn content(&self) -> Content {
        Content::of_probed(&self.candidate.path, &self.streams)
    }

    /// Its streams that can be read, unless Mixwright wrote them.
    fn foreign(&self) -> impl Iterator<Item = &AudioFile> {
        let streams = self.streams.iter().flatten();
        streams.filter(|stream| stream.tags.mark.is_none())
    }
}

fn audio_in(files: &[Probed]) -> Vec<Audio> {
    let audio = |file: &AudioFile| Audio {
        name: file.name(),
        length_s: file.length_s(),
    };
    files.iter().flat_map(Probed::foreign).map(audio).collect()
}

/// The files that belong to the song, and what there is to say of the others.
struct Found<'a> {
    files: Vec<Probed<'a>>,
    /// The names of what is not audio.
    skipped: Vec<String>,
    recording: Recording,
}

impl<'a> Found<'a> {
    fn in_listing(
        listing: &'a Listing,
        input: Option<&&Path>,
        videos: Videos,
    ) -> Result<Self, InputError> {
        let refusals = listing.refusals.iter();
        let mut found = Self {
            files: Probed::all(&listing.given, None, videos),
            skipped: Vec::new(),
            recording: Recording {
                tracks: Vec::new(),
                notes: Vec::new(),
                warnings: refusals
                    .map(|it| format!("skipped a folder: {it}"))
                    .collect(),
                inputs: Vec::new(),
                lists: Vec::new(),
            },
        };
        let mut inner = Vec::new();
        for folder in &listing.inner {
            let mut files = Probed::all(&folder.files, Some(&folder.name), videos);
            files.retain(|file| file.content() != Content::NoAudio);
            if files.is_empty() && !folder.has_folders {
                (found.skipped).push(format!("the folder {}", folder.name.display()));
            }
            files.retain(|file| file.content() != Content::Own);
            inner.extend((!files.is_empty()).then_some((folder.name.as_path(), files)));
        }
        found.enter(inner).map_err(|[one, other]| {
            let (one, other) = (one.display(), other.display());
            no_tracks(
                input,
                format!(
                    "{one} and {other} seem to be different songs or takes; name the folder to mix"
                ),
            )
        })?;
        Ok(found)
    }

    /// Takes the files of those inner folders that belong to the song, and warns of the rest.
    fn enter(&mut self, inner: Vec<(&'a Path, Vec<Probed<'a>>)>) -> Result<(), [&'a Path; 2]> {
        let folders = inner.iter().map(|(path, files)| Folder {
            path,
            audio: audio_in(files),
        });
        let misfits = inner_folders::judge(&audio_in(&self.files), &Vec::from_iter(folders))?;
        let (mut entered, mut left_out) = (Vec::new(), Vec::new());
        for ((folder, files), misfit) in inner.into_iter().zip(misfits) {
            let Some(misfit) = misfit else {
                entered.push(folder.display().to_string());
                self.files.extend(files);
                continue;
            };
            let names = Vec::from_iter(files.iter().map(|it| file_name(&it.candidate.path)));
            left_out.push((
                format!("{} ({})", folder.display(), some_of(&names)),
                format!(
                    " is left out: {}; name it beside the song to mix it",
                    misfit.reason()
                ),
            ));
        }
        let left_out = each_once(left_out).into_iter();
        (self.recording.warnings).extend(left_out.map(|it| format!("the audio in {it}")));
        if !entered.is_empty() {
            (self.recording.notes).push(format!("took the tracks in {}", some_of(&entered)));
        }
        Ok(())
    }

    /// How many tracks there are that Mixwright did not write.
    fn foreign_count(&self) -> usize {
        let tracks_in = |file: &AudioFile| Pick::whole(file.channels).map_or(file.channels, |_| 1);
        self.files
            .iter()
            .flat_map(Probed::foreign)
            .map(tracks_in)
            .sum()
    }

    /// Stems that were written beside their tracks would double them. They go before the tracks
    /// are named, since they have the same names.
    fn leave_out_own_stems(&mut self) {
        let foreign_count = self.foreign_count();
        let is_own_stem = |file: &mut Probed| {
            let mut streams = file.streams.iter().flatten();
            foreign_count > 0
                && !file.candidate.is_named
                && streams.any(|it| it.tags.mark == Some(Mark::Stem))
        };
        let stems = self.files.extract_if(.., is_own_stem);
        let names = Vec::from_iter(stems.map(|file| file_name(&file.candidate.path)));
        let remark = format!(
            "left out stems by Mixwright: {}; name the files to mix them",
            some_of(&names)
        );
        // There are too many to have been made of these tracks, so they may have been meant.
        if names.len() > foreign_count {
            self.recording.warnings.push(remark);
        } else if !names.is_empty() {
            self.recording.notes.push(remark);
        }
    }

    /// Also returns the names of what was skipped.
    fn into_recording(self, is_one_input: bool) -> Result<(Recording, Vec<String>), InputError> {
        let Self {
            files,
            mut skipped,
            mut recording,
        } = self;
        let (mut readable, mut origins, mut videos) = (Vec::new(), Vec::new(), Vec::new());
        for Probed {
            candidate,
            folder,
            streams,
        } in files
        {
            let Candidate { path, is_named } = candidate;
            let is_expected = has_extension(path, AUDIO_EXTENSIONS) || (*is_named && is_one_input);
            match streams {
                Ok(streams) => {
                    recording.inputs.push(path.clone());
                    if streams.len() > 1 {
                        let (name, count) = (file_name(path), streams.len());
                        (recording.notes).push(format!(
                            "{name} has {count} audio streams, and each is used"
                        ));
                    }
                    origins.push((candidate, folder));
                    readable.extend(streams);
                }
                Err(Fault::Video) => {
                    recording.inputs.push(path.clone());
                    videos.push((
                        file_name(path),
                        ": it is a video; name the file to use its sound".to_owned(),
                    ));
                }
                Err(fault) if is_expected => return Err(explain(fault, path)),
                Err(Fault::NotAudio) if has_extension(path, CLUTTER_EXTENSIONS) => {}
                Err(Fault::NotAudio) if !has_extension(path, VIDEO_EXTENSIONS) => {
                    skipped.push(file_name(path))
                }
                Err(fault) if *is_named && !matches!(fault, Fault::NotAudio) => {
                    return Err(fault.at(path));
                }
                Err(fault) => {
                    (recording.warnings).push(format!("skipped a file: {}", fault.at(path)))
                }
            }
        }
        let videos = each_once(videos).into_iter();
        (recording.warnings).extend(videos.map(|it| format!("left out {it}")));
        report(&mut recording, &readable);

        let mut folders = Vec::new();
        for file in takes::join(readable, &mut recording)? {
            let origin = origins.iter().find(|(it, _)| it.path == file.path);
            add(
                &mut recording,
                file,
                origin.is_some_and(|(it, _)| it.is_named),
            )?;
            folders.resize(
                recording.tracks.len(),
                origin.and_then(|(_, folder)| *folder),
            );
        }
        if !skipped.is_empty() {
            (recording.notes).push(format!("skipped what is not audio: {}", some_of(&skipped)));
        }
        name_after_folders(&mut recording.tracks, &folders);
        make_unique(&mut recording.tracks);
        Ok((recording, skipped))
    }
}

fn explain(fault: Fault, path: &Path) -> InputError {
    let is_empty = path
        .metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0);
    if is_empty {
        Fault::invalid("it is empty")
    } else {
        fault
    }
    .at(path)
}

/// Says what is wrong with the files that were read.
fn report(recording: &mut Recording, files: &[AudioFile]) {
    let mut remarks = Vec::new();
    for file in files {
        let state = if file.is_cut_short {
            let length_s = file.length_s();
            Some(format!(
                "is cut short or was never finished; the {length_s:.1} s that it holds are used"
            ))
        } else {
            (file.frames == 0).then(|| "holds no audio".to_owned())
        };
        let all = file.warnings.iter().chain(&state);
        remarks.extend(all.map(|what| (file_name(&file.path), format!(" {what}"))));
    }
    recording.warnings.extend(each_once(remarks));

    let guessed = files.iter().filter(|file| file.is_delay_guessed);
    let mut names = Vec::from_iter(guessed.map(|file| file_name(&file.path)));
    names.dedup();
    if !names.is_empty() {
        recording.notes.push(format!(
            "removed the usual encoder delay, since none is stated, from {}",
            some_of(&names)
        ));
    }
}

/// Puts its inner folder's name before that of a track, where that tells what it is or which.
fn name_after_folders(tracks: &mut [Track], folders: &[Option<&Path>]) {
    let names: Vec<String> = tracks.iter().map(|track| track.name.clone()).collect();
    for (track, &folder) in tracks.iter_mut().zip(folders) {
        let mut all = names.iter().zip(folders);
        let has_namesake = all.any(|(name, &other)| *name == track.name && other != folder);
        let prefix = folder.and_then(|folder| match has_namesake {
            true => Some(file_name(folder)),
            false => inner_folders::telling_name(folder, &track.name),
        });
        if let Some(prefix) = prefix {
            track.name = format!("{prefix} {}", track.name);
        }
    }
}

fn add(recording: &mut Recording, file: AudioFile, is_named: bool) -> Result<(), InputError> {
    let file = Arc::new(file);
    let name = file_name(&file.path);
    let tracks = match Pick::whole(file.channels) {
        Some(pick) => vec![Track {
            // Naming a screen recording does not ask for the stream that is the sum of the others.
            is_named: is_named && !file.is_one_of_several(),
            ..Track::new(file.name(), Arc::clone(&file), pick)
        }],
        // Naming a recorder's file does not ask for its click channel.
        None => {
            recording
                .notes
                .push(format!("split {name} into {} tracks", file.channels));
            (0..file.channels)
                .map(|channel| Track::of_channel(&file, channel))
                .collect()
        }
    };
    recording.tracks.extend(tracks);
    if recording.tracks.len() > MAX_TRACKS {
        return Err(InputError::TooManyTracks {
            path: file.path.clone(),
        });
    }
    Ok(())
}
