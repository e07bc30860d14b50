//! The frame that every report shares: one file, with its style and script inside.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::terminal::safe;

const STYLE: &str = include_str!("../../../assets/report/style.css");
const SCRIPT: &str = include_str!("../../../assets/report/player.js");
/// The browser itself refuses any request that the page might make.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      media-src data:; img-src data:";

/// A report, built from the top down.
#[derive(Debug)]
pub struct Page {
    kind: String,
    title: String,
    subtitle: String,
    stats: Vec<Markup>,
    sections: Vec<Markup>,
}

impl Page {
    /// An empty page. `kind` says what was done, and `title` what it was done to.
    pub fn new(kind: &str, title: &str, subtitle: &str) -> Self {
        Self {
            kind: safe(kind),
            title: safe(title),
            subtitle: safe(subtitle),
            stats: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// Adds a headline figure.
    pub fn stat(&mut self, label: &str, value: &str, unit: &str) {
        self.stats.push(html! {
            div { dt { (safe(label)) } dd { (safe(value)) " " small { (safe(unit)) } } }
        });
    }

    /// Adds a section as wide as the page. `note` says how to read it.
    pub fn section(&mut self, title: &str, note: &str, body: Markup) {
        self.push("wide", title, note, body);
    }

    /// Adds a section that shares its row with the next.
    pub fn half_section(&mut self, title: &str, note: &str, body: Markup) {
        self.push("half", title, note, body);
    }

    /// Adds a section that lists the warnings, if there are any.
    pub fn warnings(&mut self, warnings: &[String]) {
        if !warnings.is_empty() {
            let list = html! { ul { @for warning in warnings { li { (safe(warning)) } } } };
            self.push("wide warnings", "Warnings", "", list);
        }
    }

    fn push(&mut self, class: &'static str, title: &str, note: &str, body: Markup) {
        self.sections.push(html! {
            section class=(class) { h2 { (safe(title)) } p.note { (safe(note)) } (body) }
        });
    }

    /// The whole page.
    pub fn finish(self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    link rel="icon" href="data:,";
                    title { (self.title) " · Mixwright" }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    header {
                        div {
                            p.brand { b { "Mixwright" } " " (self.kind) }
                            h1 { bdi { (self.title) } }
                            p.note { (self.subtitle) }
                        }
                        dl.stats { @for stat in &self.stats { (stat) } }
                    }
                    main { @for section in &self.sections { (section) "\n" } }
                    footer {
                        "Made by Mixwright " (env!("CARGO_PKG_VERSION"))
                        ". This page is one file, and needs no network."
                    }
                    script { (PreEscaped(SCRIPT)) }
                }
            }
        };
        page.into_string()
    }
}
