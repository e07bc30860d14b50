//! The warnings of one run.

use crate::terminal;

/// Prints each warning as soon as it is known, and only once, and keeps it for the JSON and the report.
#[derive(Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    pub fn add(&mut self, warnings: impl IntoIterator<Item = impl Into<String>>) {
        for warning in warnings.into_iter().map(Into::into) {
            if !self.0.contains(&warning) {
                terminal::warn(&warning);
                self.0.push(warning);
            }
        }
    }

    /// Adds the warnings of a result, and leaves it with those of the whole run.
    pub fn end_with(mut self, of_result: &mut Vec<String>) {
        self.add(of_result.drain(..));
        *of_result = self.0;
    }
}
