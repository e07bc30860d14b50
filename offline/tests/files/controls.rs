//! Real recordings, on which no detector may fire.

use mixwright_offline::input::{Preparation, Recording};

use crate::fixtures::*;
use crate::peers::{entries, shared};
use crate::sounds::*;

/// Pairing sides and folding mono are all that these recordings call for.
fn findings(recording: &Recording) -> Vec<String> {
    let routine = ["paired ", "mono sources", "removed the usual encoder delay"];
    let is_routine = |note: &&String| routine.iter().any(|it| note.starts_with(it));
    let notes = recording.notes.iter().filter(|it| !is_routine(it));
    notes.chain(&recording.warnings).cloned().collect()
}

#[test]
#[ignore = "needs ../shared"]
fn no_detector_fires_on_a_real_session() {
    let sets = ["songs", "whole", "balanced", "ensembles"].map(|set| entries(&shared(set)));
    let others = [
        "kit/tracks",
        "engineer/rock/stems",
        "engineer/reggae/stems",
        "voices",
    ];
    for folder in sets.concat().into_iter().chain(others.map(shared)) {
        let found = Recording::find(&[&folder]).unwrap();
        let as_music = found.clone().prepare(&Preparation::default()).unwrap();
        assert_eq!(findings(&as_music), [""; 0], "{folder:?}");
        assert_eq!(findings(&as_speech(found)), [""; 0], "{folder:?} as speech");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_doubles_amplifiers_and_separate_talkers_are_left_alone() {
    let put = |files: &[(&str, &[f32])]| {
        let folder = Folder::new();
        for (name, samples) in files {
            folder.put(
                &format!("{name}.wav"),
                float_wave(REAL_RATE, &[samples], &[]),
            );
        }
        folder
    };
    let (beatles, daisy) = (real("songs/beatles"), real("whole/daisy-daisy"));
    // Each pair is by itself and of two lengths, so that nothing but its sound protects it.
    for (names, [one, other]) in [
        (["Anna", "Ben"], [&beatles[6].1, &beatles[7].1]),
        (["Alpha", "Beta"], [&beatles[2].1, &beatles[3].1]),
        (["Bass DI", "Bass Amp"], [&daisy[5].1, &daisy[6].1]),
    ] {
        let folder = put(&[(names[0], one), (names[1], &other[..other.len() - 9_000])]);
        assert_is_silent(&folder.prepare());
    }
    let voices = real("voices");
    for (host, guest) in [(3, 4), (3, 5), (4, 5)] {
        let folder = put(&[("Anna", &voices[host].1), ("Ben", &voices[guest].1)]);
        assert_is_silent(&as_speech(folder.find()));
    }
}
