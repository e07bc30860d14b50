//! The frame that every report shares: one file, with its style and script inside.

use super::html::{Html, html, text};

const STYLE: &str = include_str!("../../../assets/report/style.css");
const SCRIPT: &str = include_str!("../../../assets/report/player.js");
/// The browser itself refuses any request that the page might make.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      media-src data:; img-src data:";

/// A report, built from the top down.
#[derive(Debug)]
pub struct Page {
    kind: Html,
    title: Html,
    subtitle: Html,
    stats: Vec<Html>,
    sections: Vec<Html>,
}

impl Page {
    /// An empty page. `kind` says what was done, and `title` what it was done to.
    pub fn new(kind: &str, title: &str, subtitle: &str) -> Self {
        Self {
            kind: text(kind),
            title: text(title),
            subtitle: text(subtitle),
            stats: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// Adds a headline figure.
    pub fn stat(&mut self, label: &str, value: &str, unit: &str) {
        let [label, value, unit] = [label, value, unit].map(text);
        self.stats.push(html!(
            "<div><dt>{label}</dt><dd>{value} <small>{unit}</small></dd></div>"
        ));
    }

    /// Adds a section as wide as the page. `note` says how to read it.
    pub fn section(&mut self, title: &str, note: &str, body: Html) {
        self.push("wide", title, note, body);
    }

    /// Adds a section that shares its row with the next.
    pub fn half_section(&mut self, title: &str, note: &str, body: Html) {
        self.push("half", title, note, body);
    }

    /// Adds a section that lists the warnings, if there are any.
    pub fn warnings(&mut self, warnings: &[String]) {
        if !warnings.is_empty() {
            let item = |warning: &String| html!("<li>{}</li>", text(warning));
            let items: Html = warnings.iter().map(item).collect();
            self.push("wide warnings", "Warnings", "", html!("<ul>{items}</ul>"));
        }
    }

    fn push(&mut self, class: &'static str, title: &str, note: &str, body: Html) {
        let [title, note] = [title, note].map(text);
        self.sections.push(html!(
            "<section class=\"{class}\"><h2>{title}</h2><p class=\"note\">{note}</p>{body}</section>\n"
        ));
    }

    /// The whole page.
    pub fn finish(self) -> String {
        format!(
            include_str!("../../../assets/report/page.html"),
            policy = POLICY,
            style = STYLE,
            script = SCRIPT,
            kind = self.kind,
            title = self.title,
            subtitle = self.subtitle,
            stats = self.stats.into_iter().collect::<Html>(),
            sections = self.sections.into_iter().collect::<Html>(),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}
