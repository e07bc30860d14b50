//! Says what the plugin did to each track.

use super::playback::{BeforeAndAfter, Meter, Playback};

const HEADING: &str = "Each track's loudness while it plays, in LU relative to the whole:";

pub fn table(playback: &Playback) -> String {
    let names = playback.tracks.iter().map(|(name, _)| name.chars().count());
    let width = names.max().unwrap_or(0).max("Track".len());
    let line = |name: &str, [before, after, change, pan]: [String; 4]| {
        format!("{name:width$}  {before:>9}  {after:>6}  {change:>6}  {pan:>4}\n")
    };
    let mut table = format!("{HEADING}\n\n");
    table += &line(
        "Track",
        ["Plain sum", "Mix", "Change", "Pan"].map(String::from),
    );
    for (name, track) in &playback.tracks {
        table += &line(
            &name.replace(char::is_control, " "),
            cells(track, &playback.whole),
        );
    }
    table
}

fn cells(track: &BeforeAndAfter, whole: &BeforeAndAfter) -> [String; 4] {
    let relative = |part: &Meter, whole: &Meter| Some(part.lufs()? - whole.lufs()?);
    let before = relative(&track.before, &whole.before);
    let after = relative(&track.after, &whole.after);
    let change = before.zip(after).map(|(before, after)| after - before);
    let level = |lu: Option<f32>| lu.map_or("silent".into(), |lu| format!("{lu:+.1}"));
    let pan = after.map(|_| mixwright_plugin::params::show_pan(track.after.pan()));
    [
        level(before),
        level(after),
        level(change),
        pan.unwrap_or_default(),
    ]
}
