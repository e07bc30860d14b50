//! The files in the folders that the user gave, and in the folders inside those.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::error::Fault;
use super::names::{file_name, natural_key};
use super::{InputError, list};

/// Every file that may be a track, each once.
#[derive(Default)]
pub(super) struct Listing {
    /// The files that were given, and those directly inside a folder that was.
    pub given: Vec<Candidate>,
    /// The shallowest come first.
    pub inner: Vec<InnerFolder>,
    /// The lists of files, which are no candidates themselves.
    pub lists: Vec<PathBuf>,
    /// The inner folders that could not be entered.
    pub refusals: Vec<InputError>,
}

pub(super) struct Candidate {
    pub path: PathBuf,
    pub is_named: bool,
}

pub(super) struct InnerFolder {
    /// Its path from the folder that was given.
    pub name: PathBuf,
    pub files: Vec<Candidate>,
    pub has_folders: bool,
}

impl Listing {
    pub fn of(inputs: &[&Path]) -> Result<Self, InputError> {
        let (mut listing, mut seen) = (Self::default(), HashMap::new());
        let mut folders = VecDeque::new();
        for &input in inputs {
            let metadata = input
                .metadata()
                .map_err(|error| Fault::Io(error).at(input))?;
            let is_named = !metadata.is_dir();
            let paths = if list::is_list(input) {
                let listed = list::read(input)?.into_iter().map(|entry| entry.path);
                let found = |path: PathBuf| match path.metadata() {
                    Ok(_) => Ok(path),
                    Err(error) => Err(Fault::Io(error).at(&path)),
                };
                let all = listed.chain([input.to_owned()]);
                all.map(found).collect::<Result<_, _>>()?
            } else if is_named {
                vec![input.to_owned()]
            } else {
                visible_entries(input)?
            };
            for path in paths {
                if path.is_dir() {
                    folders.push_back((PathBuf::from(file_name(&path)), path));
                    continue;
                }
                if list::is_list(&path) {
                    listing.lists.push(path);
                    continue;
                }
                let index = *seen.entry(identity(&path)).or_insert(listing.given.len());
                match listing.given.get_mut(index) {
                    Some(earlier) => earlier.is_named |= is_named,
                    None => listing.given.push(Candidate { path, is_named }),
                }
            }
        }

        // A link may lead back to a folder that has been entered.
        let mut entered: HashSet<_> = inputs.iter().flat_map(|it| it.canonicalize()).collect();
        while let Some((name, folder)) = folders.pop_front() {
            if folder
                .canonicalize()
                .is_ok_and(|real| !entered.insert(real))
            {
                continue;
            }
            let (inner, mut files): (Vec<_>, Vec<_>) = match visible_entries(&folder) {
                Ok(paths) => paths.into_iter().partition(|path| path.is_dir()),
                Err(refusal) => {
                    listing.refusals.push(refusal);
                    continue;
                }
            };
            files.retain(|path| path.is_file() && !seen.contains_key(&identity(path)));
            (listing.lists).extend(files.extract_if(.., |path| list::is_list(path)));
            let has_folders = !inner.is_empty();
            folders.extend(inner.into_iter().map(|it| (name.join(file_name(&it)), it)));
            let files = files.into_iter().map(|path| Candidate {
                path,
                is_named: false,
            });
            listing.inner.push(InnerFolder {
                name,
                files: files.collect(),
                has_folders,
            });
        }
        Ok(listing)
    }
}

/// Two links to one file are two tracks, so only the folder is resolved.
fn identity(file: &Path) -> (Option<PathBuf>, Option<OsString>) {
    let folder = std::path::absolute(file)
        .ok()
        .and_then(|path| path.parent()?.canonicalize().ok());
    (folder, file.file_name().map(ToOwned::to_owned))
}

/// Hidden entries include macOS's `._` twins, which are named like audio, and our unfinished outputs.
fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let entries = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Fault::Io(error).at(folder))?;
    paths.retain(|path| !file_name(path).starts_with('.'));
    paths.sort_by_cached_key(|path| (natural_key(&file_name(path)), path.clone()));
    Ok(paths)
}
