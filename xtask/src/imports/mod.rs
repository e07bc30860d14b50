//! Holds imports to one direction: no folder of any crate is in a circle with its siblings.

mod circles;
mod modules;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn circles_of(crate_root: &Path) -> Vec<String> {
    circles::find(&modules::read_crate(crate_root))
}

#[test]
fn no_crate_has_an_import_circle() {
    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version=1"])
        .current_dir(crate::root())
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    assert!(packages.len() > 1);
    let mut found = String::new();
    for target in packages
        .iter()
        .flat_map(|p| p["targets"].as_array().unwrap())
    {
        let root = target["src_path"].as_str().unwrap();
        for circle in circles_of(Path::new(root)) {
            found += &format!("\n{root}: {circle}");
        }
    }
    assert!(found.is_empty(), "{found}");
}

/// The circles of a small crate, in which `a` imports `b`, and `b` is as given.
fn circles_with(b: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("top/a")).unwrap();
    for (path, source) in [
        ("lib.rs", "mod top; pub use top::Thing as Renamed;"),
        (
            "top/mod.rs",
            "mod a; mod b; mod c; pub use a::Thing; pub struct Shared;",
        ),
        ("top/a/mod.rs", "mod inner; pub use inner::Thing;"),
        ("top/a/inner.rs", "use crate::top::b; pub struct Thing;"),
        ("top/b.rs", b),
        ("top/c.rs", "use super::a;"),
    ] {
        fs::write(folder.path().join(path), source).unwrap();
    }
    circles_of(&folder.path().join("lib.rs"))
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for b in [
        "use super::a::Thing;",
        "use crate::top::{Shared, a::{self}};",
        "use crate::Renamed;",
        "use super::c;",
        "use super::*; fn f(_: Thing) {}",
        "use crate::top; fn f(_: top::Thing) {}",
        "fn f() { let _ = vec![super::Thing]; }",
        "mod nested { type T = super::super::Thing; }",
    ] {
        let found = circles_with(b);
        assert_eq!(found.len(), 1, "{b}");
        assert!(found[0].contains("top::a::inner uses top::b"), "{found:?}");
    }
}

#[test]
fn imports_that_point_one_way_pass() {
    for b in [
        "use super::Shared;",
        "use other::a::Thing;",
        "/// See [`crate::Renamed`].\npub(in crate::top) struct Own;",
        "#[cfg(test)] mod tests { use crate::Renamed; }",
    ] {
        assert_eq!(circles_with(b), [""; 0], "{b}");
    }
}
