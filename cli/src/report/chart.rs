//! Charts, drawn here so that they need no script. Shapes are SVG that stretches to fit, and all
//! words are plain text beside it, so that they stay sharp at any width.

use mixwright::Role;

use super::axis::Axis;
use super::html::{Html, html, text};
use crate::table::{Column, Table};

/// A track's name and colour.
#[derive(Clone, Debug)]
pub struct Label {
    name: Html,
    short_name: Html,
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
        let name = text(name);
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
            short_name: text(&name[title_bytes..]),
            ..Self::new(name, role)
        };
        tracks.map(label).collect()
    }

    fn html(&self) -> Html {
        let Self {
            name, short_name, ..
        } = self;
        html!("<span class=\"name\" title=\"{name}\"><bdi>{short_name}</bdi></span>")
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
pub fn rows(rows: &[Row], x: &Axis) -> Html {
    let (grid, ticks) = (grid(x, "left"), tick_labels(x, "left"));
    let y = Axis::covering([0.0, 1.0], 1);
    let strip = |row: &Row| {
        let (hue, name, figure) = (row.label.hue, row.label.html(), text(&row.figure));
        let marks = marks(&row.marks, x, &y);
        html!(
            "<div class=\"row\" style=\"--hue:{hue}\">{name}<div class=\"canvas\">{grid}{marks}</div>\
             <span class=\"figure\">{figure}</span></div>"
        )
    };
    let strips: Html = rows.iter().map(strip).collect();
    html!(
        "<div class=\"rows\">{strips}<div class=\"row\"><span></span><div class=\"x\">{ticks}</div></div></div>"
    )
}

/// A chart with two axes.
pub fn plot(drawn: &[Mark], x: &Axis, y: &Axis) -> Html {
    html!(
        "<div class=\"plot\"><div class=\"y\">{}</div><div class=\"canvas\">{}{}{}</div><div class=\"x\">{}</div></div>",
        tick_labels(y, "bottom"),
        grid(x, "left"),
        grid(y, "bottom"),
        marks(drawn, x, y),
        tick_labels(x, "left"),
    )
}

/// A grid of small charts, each with its track and a caption.
pub fn cards(cards: impl IntoIterator<Item = (Label, String, Html)>) -> Html {
    let card = |(label, caption, body): (Label, String, Html)| {
        let (hue, name, caption) = (label.hue, label.html(), text(&caption));
        html!(
            "<figure style=\"--hue:{hue}\">{name}{body}<figcaption>{caption}</figcaption></figure>"
        )
    };
    let cards: Html = cards.into_iter().map(card).collect();
    html!("<div class=\"cards\">{cards}</div>")
}

/// A square of tracks against tracks. `cell` gives a strength from 0 to 1 and a figure.
pub fn matrix(labels: &[Label], cell: impl Fn(usize, usize) -> (f32, String)) -> Html {
    let heading = |label: &Label| html!("<th style=\"--hue:{}\">{}</th>", label.hue, label.html());
    let shade = |(strength, figure): (f32, String)| {
        html!("<td style=\"--heat:{strength:.2}\">{}</td>", text(&figure))
    };
    let line = |(row, label)| {
        let cells: Html = (0..labels.len()).map(|to| shade(cell(row, to))).collect();
        html!("<tr>{}{cells}</tr>", heading(label))
    };
    let head: Html = labels.iter().map(heading).collect();
    let body: Html = labels.iter().enumerate().map(line).collect();
    html!(
        "<div class=\"scroll\"><table class=\"matrix\"><thead><tr><td></td>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
}

/// The table that the terminal shows.
pub fn table(table: &Table) -> Html {
    let columns: Vec<_> = table.columns().collect();
    let line = |row: Option<usize>| {
        let tag = if row.is_some() { "td" } else { "th" };
        let cell = |(column, cells): &(Column, Vec<&str>)| {
            let class = if matches!(column, Column::Number(_)) {
                "number"
            } else {
                "text"
            };
            let content = text(row.map_or(column.heading(), |row| cells[row]));
            html!("<{tag} class=\"{class}\">{content}</{tag}>")
        };
        html!("<tr>{}</tr>", columns.iter().map(cell).collect::<Html>())
    };
    let row_count = columns.first().map_or(0, |(_, cells)| cells.len());
    let (head, body) = (
        line(None),
        (0..row_count).map(Some).map(line).collect::<Html>(),
    );
    html!(
        "<div class=\"scroll\"><table class=\"list\"><thead>{head}</thead><tbody>{body}</tbody></table></div>"
    )
}

fn grid(axis: &Axis, side: &'static str) -> Html {
    let line = |(at, _)| html!("<i class=\"grid {side}\" style=\"{side}:{at:.1}%\"></i>");
    axis.ticks().map(line).collect()
}

fn tick_labels(axis: &Axis, side: &'static str) -> Html {
    let label = |(at, label)| html!("<span style=\"{side}:{at:.1}%\">{}</span>", text(label));
    axis.ticks().map(label).collect()
}

fn marks(marks: &[Mark], x: &Axis, y: &Axis) -> Html {
    let draw = |mark: &Mark| match mark {
        Mark::Line(points) => shape("line", points, None, x, y),
        Mark::Reference(points) => shape("reference", points, None, x, y),
        Mark::Area(points, base) => shape("area", points, Some(*base), x, y),
        Mark::Bar(from, to) => {
            let (left, right) = (x.percent(from.min(*to)), x.percent(from.max(*to)));
            html!(
                "<i class=\"bar\" style=\"left:{left:.1}%;width:{:.1}%\"></i>",
                right - left
            )
        }
        Mark::Dot(at, size) => {
            html!(
                "<i class=\"dot\" style=\"left:{:.1}%;--size:{size:.2}\"></i>",
                x.percent(*at)
            )
        }
        Mark::Ring(at) => html!(
            "<i class=\"ring\" style=\"left:{:.1}%\"></i>",
            x.percent(*at)
        ),
    };
    marks.iter().map(draw).collect()
}

/// A path through `points`, closed along `base` if there is one.
fn shape(
    class: &'static str,
    points: &[(f32, f32)],
    base: Option<f32>,
    x: &Axis,
    y: &Axis,
) -> Html {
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
    html!(
        "<svg viewBox=\"0 0 1000 1000\" preserveAspectRatio=\"none\" aria-hidden=\"true\"><path class=\"{class}\" d=\"{path}\"/></svg>"
    )
}
