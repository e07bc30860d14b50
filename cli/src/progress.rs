//! The progress bar. It draws on standard error, and only if that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: f32 = 1000.0;
const TEMPLATE: &str = "{msg:>12.cyan.bold} {bar:40.cyan/dim} {percent:>3}%  {eta} left";

/// A bar for one piece of work in several steps. It clears itself when dropped.
#[derive(Debug)]
pub struct Bar(ProgressBar);

impl Default for Bar {
    fn default() -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is well formed");
        Self(ProgressBar::new(STEPS as u64).with_style(style.progress_chars("━╸─")))
    }
}

impl Bar {
    /// Shows that `fraction` of `step` is done.
    pub fn show(&self, step: &str, fraction: f32) {
        if self.0.message() != step {
            self.0.reset();
            self.0.set_message(step.to_owned());
        }
        self.0.set_position((fraction * STEPS) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
