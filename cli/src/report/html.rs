//! Markup, kept apart from text by its type, so that a track's name can never become markup.

use std::fmt;

use crate::terminal;

/// A piece of markup. Any text inside it has been escaped.
#[derive(Clone, Debug, Default)]
pub struct Html(pub(super) String);

/// Like `format!`, for markup. Whatever it is given must be a number or [`Html`].
macro_rules! html {
    ($($argument:tt)*) => { $crate::report::html::Html(format!($($argument)*)) };
}
pub(super) use html;

/// Text as markup that shows it, between tags or inside a quoted attribute.
pub fn text(text: &str) -> Html {
    let mut escaped = String::with_capacity(text.len());
    for c in terminal::safe(text).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            other => escaped.push(other),
        }
    }
    Html(escaped)
}

impl fmt::Display for Html {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(pieces: I) -> Self {
        Self(pieces.into_iter().map(|piece| piece.0).collect())
    }
}
