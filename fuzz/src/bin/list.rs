//! Any bytes as a list of files: an error that names a file, or no tracks.
#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use mixwright_offline::input::Recording;

static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join(format!("fuzzed-{}", std::process::id()));
    std::fs::create_dir_all(&folder).expect("the scratch folder can be made");
    folder.join("list.lof")
});

fuzz_target!(|bytes: &[u8]| {
    // Without these, no line can lead out of the scratch folder.
    let bytes = Vec::from_iter(bytes.iter().copied().filter(|it| !b"/\\.".contains(it)));
    std::fs::write(&*PATH, bytes).expect("the scratch file can be written");
    let error = Recording::find(&[&*PATH]).expect_err("the folder holds no audio");
    assert!(error.to_string().contains("fuzzed"), "{error}");
});
