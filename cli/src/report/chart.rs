//! Charts, drawn here so that they need no script. Shapes are SVG that stretches to fit, and all
//! words are plain text beside it, so that they stay sharp at any width.

use maud::{Markup, html};
use mixwright::Role;

use super::axis::Axis;
use crate::table::{Column, Table};
use crate::terminal::safe;

/// A track's name and colour.
#[derive(Clone, Debug)]
pub struct Label {
    name: String,
    short_name: String,
    hue: u16,
}

impl Label {
    /// Related roles get related colours: voices warm, drums blue, guitars green.
    pub fn new(name: &str, role: Role) -> Self {
        let hue = match role {
            Role::LeadVocal => 25,
            Role::BackingVocal => 60,
            Role::Bass => 305,
            Role::Kick => 270,
            Role::Snare | Role::Toms | Role::Drums => 250,
            Role::Hats | Role::Overheads => 225,
            Role::Percussion => 200,
            Role::Guitar => 150,
            Role::Keys => 100,
            Role::Effects => 345,
            _ => 180,
        };
        let name = safe(name);
        Self {
            short_name: name.clone(),
            name,
            hue,
        }
    }

    /// Labels for a whole session. A title in front of every name is left off, since it would fill
    /// the label and hide the part that differs.
    pub fn all<'a>(tracks: impl Iterator<Item = (&'a str, Role)> + Clone) -> Vec<Self> {
        let title_bytes = shared_title(&Vec::from_iter(tracks.clone().map(|track| track.0))).len();
        let label = |(name, role): (&str, Role)| Self {
            short_name: safe(&name[title_bytes..]),
            ..Self::new(name, role)
        };
        tracks.map(label).collect()
    }

    fn html(&self) -> Markup {
        html! { span.name title=(self.name) { bdi { (self.short_name) } } }
    }

    fn style(&self) -> String {
        format!("--hue:{}", self.hue)
    }
}

/// The words that all `names` start with, unless they are as short as "Audio " or "Guitar ".
fn shared_title<'a>(names: &[&'a str]) -> &'a str {
    const LEAST_BYTES: usize = 9;
    let [first, _, ..] = names else { return "" };
    let is_shared = |title: &&str| {
        names
            .iter()
            .all(|name| name.len() > title.len() && name.starts_with(title))
    };
    let mut titles = first
        .rmatch_indices([' ', '_', '-', '.'])
        .map(|(at, _)| &first[..=at]);
    titles
        .find(is_shared)
        .filter(|title| title.len() >= LEAST_BYTES)
        .unwrap_or("")
}

/// Something drawn in a [`plot`] or a [`Row`]. A point with a NaN leaves a gap.
#[derive(Clone, Debug)]
pub enum Mark {
    /// A line in the track's colour.
    Line(Vec<(f32, f32)>),
    /// A thin grey line, for comparison.
    Reference(Vec<(f32, f32)>),
    /// A tint between the points and the given height.
    Area(Vec<(f32, f32)>, f32),
    /// A bar between two places on the horizontal axis.
    Bar(f32, f32),
    /// A dot at a place on the horizontal axis, with a size from 0 to 1.
    Dot(f32, f32),
    /// A hollow grey dot at a place on the horizontal axis, for comparison.
    Ring(f32),
}

/// One track's strip in [`rows`].
#[derive(Clone, Debug)]
pub struct Row {
    /// The track.
    pub label: Label,
    /// What to draw. Heights run from 0 to 1.
    pub marks: Vec<Mark>,
    /// A figure to print beside it.
    pub figure: String,
}

/// Points for `heights` that are evenly spread from 0 to `end`.
pub fn spread(heights: impl ExactSizeIterator<Item = f32>, end: f32) -> Vec<(f32, f32)> {
    let step = end / (heights.len().max(2) - 1) as f32;
    let points = heights.enumerate();
    points
        .map(|(index, height)| (index as f32 * step, height))
        .collect()
}

/// A strip for each track, along one horizontal axis.
pub fn rows(rows: &[Row], x: &Axis) -> Markup {
    let y = Axis::covering([0.0, 1.0], 1);
    html! {
        div.rows {
            @for row in rows {
                div.row style=(row.label.style()) {
                    (row.label.html())
                    div.canvas { (grid(x, "left")) (marks(&row.marks, x, &y)) }
                    span.figure { (safe(&row.figure)) }
                }
            }
            div.row { span {} div.x { (tick_labels(x, "left")) } }
        }
    }
}

/// A chart with two axes.
pub fn plot(drawn: &[Mark], x: &Axis, y: &Axis) -> Markup {
    html! {
        div.plot {
            div.y { (tick_labels(y, "bottom")) }
            div.canvas { (grid(x, "left")) (grid(y, "bottom")) (marks(drawn, x, y)) }
            div.x { (tick_labels(x, "left")) }
        }
    }
}

/// A grid of small charts, each with its track and a caption.
pub fn cards(cards: impl IntoIterator<Item = (Label, String, Markup)>) -> Markup {
    html! {
        div.cards {
            @for (label, caption, body) in cards {
                figure style=(label.style()) { (label.html()) (body) figcaption { (safe(&caption)) } }
            }
        }
    }
}

/// A square of tracks against tracks. `cell` gives a strength from 0 to 1 and a figure.
pub fn matrix(labels: &[Label], cell: impl Fn(usize, usize) -> (f32, String)) -> Markup {
    let heading = |label: &Label| html! { th style=(label.style()) { (label.html()) } };
    let shade = |(strength, figure): (f32, String)| {
        html! { td style=(format!("--heat:{strength:.2}")) { (safe(&figure)) } }
    };
    html! {
        div.scroll { table.matrix {
            thead { tr { td {} @for label in labels { (heading(label)) } } }
            tbody {
                @for (row, label) in labels.iter().enumerate() {
                    tr { (heading(label)) @for to in 0..labels.len() { (shade(cell(row, to))) } }
                }
            }
        } }
    }
}

/// The table that the terminal shows.
pub fn table(table: &Table) -> Markup {
    let columns: Vec<_> = table.columns().collect();
    let class = |column: &Column| match column {
        Column::Number(_) => "number",
        Column::Text(_) => "text",
    };
    let row_count = columns.first().map_or(0, |(_, cells)| cells.len());
    html! {
        div.scroll { table.list {
            thead { tr {
                @for (column, _) in &columns { th class=(class(column)) { (column.heading()) } }
            } }
            tbody { @for row in 0..row_count { tr {
                @for (column, cells) in &columns { td class=(class(column)) { (safe(cells[row])) } }
            } } }
        } }
    }
}

fn grid(axis: &Axis, side: &str) -> Markup {
    html! { @for (at, _) in axis.ticks() { i.grid.(side) style=(percent(side, at)) {} } }
}

fn tick_labels(axis: &Axis, side: &str) -> Markup {
    html! { @for (at, label) in axis.ticks() { span style=(percent(side, at)) { (label) } } }
}

/// A length in CSS.
fn percent(property: &str, percent: f32) -> String {
    format!("{property}:{percent:.1}%")
}

fn marks(marks: &[Mark], x: &Axis, y: &Axis) -> Markup {
    let left = |at: f32| percent("left", x.percent(at));
    let draw = |mark: &Mark| match mark {
        Mark::Line(points) => shape("line", points, None, x, y),
        Mark::Reference(points) => shape("reference", points, None, x, y),
        Mark::Area(points, base) => shape("area", points, Some(*base), x, y),
        Mark::Bar(from, to) => {
            let width = percent("width", (x.percent(*to) - x.percent(*from)).abs());
            html! { i.bar style={ (left(from.min(*to))) ";" (width) } {} }
        }
        Mark::Dot(at, size) => html! { i.dot style=(format!("{};--size:{size:.2}", left(*at))) {} },
        Mark::Ring(at) => html! { i.ring style=(left(*at)) {} },
    };
    html! { @for mark in marks { (draw(mark)) } }
}

/// A path through `points`, closed along `base` if there is one.
fn shape(
    class: &'static str,
    points: &[(f32, f32)],
    base: Option<f32>,
    x: &Axis,
    y: &Axis,
) -> Markup {
    let place = |&(across, up): &(f32, f32)| {
        format!(
            "{:.0},{:.0}",
            10.0 * x.percent(across),
            1000.0 - 10.0 * y.percent(up)
        )
    };
    let mut path = String::new();
    for run in points.split(|(across, up)| across.is_nan() || up.is_nan()) {
        let (Some(first), Some(last)) = (run.first(), run.last()) else {
            continue;
        };
        let closing = base
            .into_iter()
            .flat_map(|base| [(last.0, base), (first.0, base)]);
        let places: Vec<String> = run
            .iter()
            .copied()
            .chain(closing)
            .map(|p| place(&p))
            .collect();
        path += &format!("M{}", places.join(" "));
    }
    html! {
        svg viewBox="0 0 1000 1000" preserveAspectRatio="none" aria-hidden="true" {
            path class=(class) d=(path) {}
        }
    }
}
