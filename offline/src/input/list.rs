//! Audacity's list of files, which says when each starts. Jamulus writes one beside its recordings.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::content::has_extension;
use super::error::Fault;
use super::{InputError, MAX_HOURS};

/// A thousand files take a tenth of this.
const LARGEST_BYTES: u64 = 4 << 20;

/// A line such as `file "Bass.wav" offset 2.5`.
pub(super) struct Entry {
    pub path: PathBuf,
    pub offset_s: f64,
}

pub(super) fn is_list(path: &Path) -> bool {
    has_extension(path, &["lof"]) && path.is_file()
}

pub(super) fn read(list: &Path) -> Result<Vec<Entry>, InputError> {
    let mut bytes = Vec::new();
    std::fs::File::open(list)
        .and_then(|file| file.take(LARGEST_BYTES).read_to_end(&mut bytes))
        .map_err(|error| Fault::Io(error).at(list))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n");
    let mut entries = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let refusal = |cause| Fault::invalid(format!("line {number} {cause}")).at(list);
        if let Some((name, offset_s)) = parse(line).map_err(refusal)? {
            let path = locate(list.parent().unwrap_or(Path::new("")), name);
            entries.push(Entry { path, offset_s });
        }
    }
    Ok(entries)
}

/// A list that was moved, or written on another system, still means the files beside it.
fn locate(folder: &Path, name: &str) -> PathBuf {
    let stated = folder.join(name.replace('\\', "/"));
    match stated.file_name() {
        Some(file_name) if !stated.exists() => folder.join(file_name),
        _ => stated,
    }
}

/// A line's file and offset, if it has them.
fn parse(line: &str) -> Result<Option<(&str, f64)>, String> {
    const QUOTES: [char; 3] = ['"', '“', '”'];
    let line = line.trim();
    let (command, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    if line.is_empty() || line.starts_with('#') || command.eq_ignore_ascii_case("window") {
        return Ok(None);
    }
    let misfit = || "is not like `file \"Bass.wav\" offset 2.5`".to_owned();
    let rest = rest.trim_start();
    let (name, rest) = match rest.strip_prefix(QUOTES) {
        Some(quoted) => quoted.split_once(QUOTES).ok_or_else(misfit)?,
        None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
    };
    let words = rest
        .split_whitespace()
        .take_while(|it| !it.starts_with('#'));
    match Vec::from_iter(words)[..] {
        _ if name.is_empty() || !command.eq_ignore_ascii_case("file") => Err(misfit()),
        [] => Ok(Some((name, 0.0))),
        [word, offset] if word.eq_ignore_ascii_case("offset") => {
            let offset_s = offset.replace(',', ".").parse::<f64>().ok();
            let offset_s = offset_s.filter(|it| it.abs() <= 3600.0 * MAX_HOURS as f64);
            let cause = || {
                format!(
                    "has the offset {offset}, which is not a time in seconds of up to {MAX_HOURS} hours"
                )
            };
            Ok(Some((name, offset_s.ok_or_else(cause)?)))
        }
        _ => Err(misfit()),
    }
}
