//! Telling equal names apart, for tracks and for their stems.

use std::collections::HashSet;

/// Adds " (2)" and so on to each name whose key an earlier one has, avoiding all the others.
pub(crate) fn numbered(names: Vec<String>, key: impl Fn(&str) -> String) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().map(|name| key(name)).collect();
    let mut seen = HashSet::new();
    let unique = names.into_iter().map(|name| {
        if seen.insert(key(&name)) {
            return name;
        }
        let mut choices = (2..).map(|number| format!("{name} ({number})"));
        choices
            .find(|choice| taken.insert(key(choice)))
            .expect("numbers do not run out")
    });
    unique.collect()
}
