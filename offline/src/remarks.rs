//! Notes and warnings that are about many files or tracks, kept short enough to be read.

/// More names than this in one message would not be read.
const MAX_LISTED: usize = 5;

/// A time as minutes and seconds.
pub fn clock(time_s: f32) -> String {
    format!("{}:{:02}", time_s as u64 / 60, time_s as u64 % 60)
}

/// Takes each subject with the words that follow it, and says each thing once: of its first
/// subject, with the others listed after it.
pub(crate) fn each_once(remarks: impl IntoIterator<Item = (String, String)>) -> Vec<String> {
    let mut groups: Vec<(Vec<String>, String)> = Vec::new();
    for (subject, words) in remarks {
        match groups.iter_mut().find(|(_, said)| *said == words) {
            Some((subjects, _)) if subjects.contains(&subject) => {}
            Some((subjects, _)) => subjects.push(subject),
            None => groups.push((vec![subject], words)),
        }
    }
    let say = |(subjects, words): (Vec<String>, String)| match &subjects[1..] {
        [] => format!("{}{words}", subjects[0]),
        others => format!("{}{words} (likewise {})", subjects[0], some_of(others)),
    };
    groups.into_iter().map(say).collect()
}

/// "a, b, c", or the first few "and 7 more".
pub(crate) fn some_of(names: &[String]) -> String {
    match names.split_at_checked(MAX_LISTED) {
        Some((first, rest)) if rest.len() > 1 => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
