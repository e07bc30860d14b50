//! The notices that the libraries and fonts in our programs ask to travel with them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use super::stdout_of;
use crate::cargo;

const INTRODUCTION: &str = "\
Mixwright's programs and plugins contain the libraries and fonts listed here, unmodified.
The source code of each library is at the address beside it. The licence texts and notices
that they come with follow the list. A library that comes with none is under the standard
text of the licence named beside it.
";
const NOTICE_NAMES: [&str; 6] = [
    "licen",
    "unlicense",
    "copying",
    "copyright",
    "notice",
    "ofl",
];

/// The text for the crates that `selection` picks out, as flags for cargo, and all that they link.
pub fn notice(selection: &[&str]) -> Result<String> {
    let mut text = format!("{INTRODUCTION}\n");
    // Many libraries carry the very same text, which is given once.
    let mut users_by_notice = BTreeMap::<String, BTreeSet<String>>::new();
    let mut add_notices = |user: &str, folder: &Path| -> Result<()> {
        for path in notice_files(folder)? {
            let notice = String::from_utf8_lossy(&fs::read(path)?)
                .trim()
                .replace('\r', "");
            users_by_notice
                .entry(notice)
                .or_default()
                .insert(user.to_owned());
        }
        Ok(())
    };
    for library in libraries(selection)? {
        let field = |key: &str| library[key].as_str();
        let name = format!(
            "{} {}",
            field("name").unwrap_or_default(),
            field("version").unwrap_or_default()
        );
        let licence = field("license").with_context(|| format!("{name} names no licence"))?;
        writeln!(
            text,
            "{name}: {licence}\n    {}",
            field("repository")
                .or(field("homepage"))
                .unwrap_or("(no address given)")
        )?;
        for author in library["authors"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
        {
            writeln!(text, "    by {author}")?;
        }
        add_notices(
            &name,
            field("manifest_path")
                .and_then(|path| Path::new(path).parent())
                .context("a library has no folder")?,
        )?;
    }
    writeln!(text, "IBM Plex Sans Condensed, the editor's font: OFL-1.1")?;
    add_notices(
        "IBM Plex Sans Condensed",
        &crate::root().join("assets/fonts"),
    )?;

    for (notice, users) in users_by_notice {
        writeln!(
            text,
            "\n{:=<80}\n{}\n\n{notice}",
            "",
            Vec::from_iter(users).join(", ")
        )?;
    }
    Ok(text)
}

/// Cargo's records of the linked crates that are not our own.
fn libraries(selection: &[&str]) -> Result<Vec<Value>> {
    let tree = stdout_of(
        cargo::command()
            .args([
                "tree",
                "--edges",
                "normal,no-proc-macro",
                "--prefix",
                "none",
            ])
            .args(selection),
    )?;
    let linked: BTreeSet<(&str, &str)> = tree
        .lines()
        .filter_map(|line| line.split_once(" v"))
        .filter_map(|(name, rest)| Some((name, rest.split(' ').next()?)))
        .collect();
    let flags = [
        "metadata",
        "--format-version",
        "1",
        "--all-features",
        "--filter-platform",
        "host-tuple",
    ];
    let metadata: Value = serde_json::from_str(&stdout_of(cargo::command().args(flags))?)?;
    let is_linked = |package: &&Value| {
        let key = package["name"].as_str().zip(package["version"].as_str());
        !package["source"].is_null() && key.is_some_and(|key| linked.contains(&key))
    };
    Ok(metadata["packages"]
        .as_array()
        .context("cargo lists no packages")?
        .iter()
        .filter(is_linked)
        .cloned()
        .collect())
}

/// Those at the top of a crate, in a folder of licences, and beside its fonts.
fn notice_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder
        .read_dir()
        .with_context(|| format!("cannot list {}", folder.display()))?
    {
        let path = entry?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let is_notice = NOTICE_NAMES.iter().any(|start| name.starts_with(start));
        if path.is_dir() && (is_notice || name == "fonts") {
            let inside = path.read_dir()?.flatten().map(|entry| entry.path());
            files.extend(inside.filter(|path| {
                path.is_file() && (is_notice || path.extension() == Some("txt".as_ref()))
            }));
        } else if is_notice {
            files.push(path);
        }
    }
    Ok(files)
}
