//! The report of `mixwright mix`.

use maud::Markup;
use mixwright::Role;
use mixwright_offline::mix::{Audition, Mix, Passage, Plan, TrackSummary};

use super::{findings, sections, summary};
use crate::report::axis::Axis;
use crate::report::chart::{self, Label, Mark, Row};
use crate::report::masking::{self, TrackMasking};
use crate::report::page::Page;
use crate::report::player::{self, Clip};
use crate::table::{clock, decimal, pan, signed};

/// A track further under the mix than this is drawn at the edge.
const LOWEST_LEVEL_LU: f32 = -40.0;
/// The depth of the level drawn behind each fader's ride.
const LANE_DEPTH_LU: f32 = 36.0;
/// Smaller rides are not magnified to fill their lane.
const LEAST_LANE_SPAN_DB: f32 = 8.0;
/// Smaller boosts and cuts are not magnified to fill their chart.
const LEAST_EQ_DB: [f32; 2] = [-6.0, 6.0];

type Labelled<'a> = (&'a Label, &'a TrackSummary);

/// The page for `mix`, which was made to `plan`. It has a player if the plan asked for an audition.
pub fn page(title: &str, mix: &Mix, plan: &Plan) -> anyhow::Result<String> {
    let mut page = Page::new("Mix report", title, &summary::description(mix, plan));
    page.stat("Tracks", &mix.tracks.len().to_string(), "");
    page.stat("Loudness", &decimal(mix.levels.integrated_lufs), "LUFS");
    page.stat("True peak", &decimal(mix.levels.true_peak_dbtp), "dBTP");
    page.stat(
        "Deepest limiting",
        &decimal(Some(mix.levels.limiter_db)),
        "dB",
    );
    if let Some(audition) = mix.audition(player::SECONDS)?.filter(|_| mix.frames > 0) {
        listen(&mut page, &audition, mix.sample_rate_hz)?;
    }
    page.warnings(&mix.warnings);
    let labels = Label::all(
        mix.tracks
            .iter()
            .map(|track| (track.name.as_str(), track.status.role)),
    );
    let tracks: Vec<Labelled> = labels.iter().zip(&mix.tracks).collect();
    page.half_section(
        "Balance",
        "Each track's loudness relative to the whole mix. Rings show it as recorded.",
        balance(&tracks),
    );
    page.half_section(
        "Stereo stage",
        "From the brightest track down to the darkest. Larger is louder.",
        stage(&tracks),
    );
    if let Some(table) = sections::table(mix) {
        page.section(
            "Sections",
            "Where the arrangement changes. The rides move at these borders.",
            chart::table(&table),
        );
    }
    if let Some(table) = findings::table(mix) {
        let hint = findings::hint(mix).unwrap_or_default();
        page.section("Findings", &hint, chart::table(&table));
    }
    page.section(
        "Gains over time",
        "The line is each track's gain while it plays, and the tint is its loudness in the mix.",
        gains(mix, &tracks),
    );
    let (note, curves) = equalisers(mix, &tracks);
    page.section("EQ", note, curves);
    reference(&mut page, mix);
    page.section(
        "Dynamics and space",
        "Compression is a mean. De-essing and the taming of peaks are at their deepest. A send is the track's reverb against the track.",
        chart::table(&summary::finishing(mix)),
    );
    hearing(&mut page, &labels, &mix.tracks);
    page.section(
        "Tracks",
        "Gain, pan and compression are means over the time that the track plays.",
        chart::table(&summary::table(mix)),
    );
    Ok(page.finish())
}

fn listen(page: &mut Page, audition: &Audition, sample_rate_hz: u32) -> anyhow::Result<()> {
    fn clip<'a>(label: &'a str, [left, right]: &'a Passage) -> Clip<'a> {
        Clip { label, left, right }
    }
    let [start_s, end_s] = [audition.frames.start, audition.frames.end]
        .map(|frame| frame as f64 / f64::from(sample_rate_hz));
    let note = format!(
        "The plain sum of the tracks, and the mix, from {} to {}. Both are equally loud.",
        clock(start_s),
        clock(end_s),
    );
    let clips = [
        clip("Before", &audition.before),
        clip("After", &audition.after),
    ];
    page.section(
        "Listen",
        &note,
        player::player(&clips, sample_rate_hz, start_s)?,
    );
    Ok(())
}

fn reference(page: &mut Page, mix: &Mix) {
    let Some((matching, caption)) = mix.matching.as_ref().zip(summary::matching(mix)) else {
        return;
    };
    let y = eq_axis(matching.octaves.iter().map(|(_, gain_db)| *gain_db));
    let plot = response(matching.octaves.clone(), &y);
    let card = (Label::new("The whole mix", Role::Other), caption, plot);
    let note = "Decibels against hertz, on top of each track's own EQ.";
    page.section("Reference", note, chart::cards([card]));
}

fn eq_axis(gains_db: impl Iterator<Item = f32>) -> Axis {
    Axis::covering(gains_db.chain(LEAST_EQ_DB), 4)
}

fn response(curve: Vec<(f32, f32)>, y: &Axis) -> Markup {
    chart::plot(
        &[Mark::Area(curve.clone(), 0.0), Mark::Line(curve)],
        &Axis::frequency(),
        y,
    )
}

fn hearing(page: &mut Page, labels: &[Label], tracks: &[TrackSummary]) {
    let heard = tracks.iter().map(|track| TrackMasking {
        audibility: track.audibility,
        masked_by: &track.masked_by,
    });
    let heard: Vec<TrackMasking> = heard.collect();
    if heard.iter().any(|track| track.audibility.is_some()) {
        let note = "How often each column is the row's chief masker, in per cent.";
        masking::add(page, labels, &heard, note);
    }
}

fn balance(tracks: &[Labelled]) -> Markup {
    let levels = tracks
        .iter()
        .flat_map(|(_, track)| [track.level_lu, track.input_level_lu]);
    let levels = levels.flatten().map(|lu| (lu - 1.0).max(LOWEST_LEVEL_LU));
    let axis = Axis::covering(levels.chain([0.0, -10.0]), 6);
    let row = |&(label, track): &Labelled| {
        let bar = track.level_lu.map(|lu| Mark::Bar(LOWEST_LEVEL_LU, lu));
        Row {
            label: label.clone(),
            marks: bar
                .into_iter()
                .chain(track.input_level_lu.map(Mark::Ring))
                .collect(),
            figure: track
                .level_lu
                .map_or("silent".into(), |lu| format!("{} LU", signed(lu))),
        }
    };
    chart::rows(&tracks.iter().map(row).collect::<Vec<_>>(), &axis)
}

fn stage(tracks: &[Labelled]) -> Markup {
    let mut tracks = tracks.to_vec();
    tracks.sort_by(|(_, a), (_, b)| b.status.centroid_hz.total_cmp(&a.status.centroid_hz));
    let row = |&(label, track): &Labelled| {
        let dot = |lu: f32| Mark::Dot(track.pan, (lu / 10.0).exp2().min(1.0));
        Row {
            label: label.clone(),
            marks: track.level_lu.map(dot).into_iter().collect(),
            figure: pan(track.pan),
        }
    };
    chart::rows(&tracks.iter().map(row).collect::<Vec<_>>(), &Axis::pan())
}

fn gains(mix: &Mix, tracks: &[Labelled]) -> Markup {
    let seconds = mix.frames as f32 / mix.sample_rate_hz as f32;
    let moments = mix.tracks.iter().flat_map(|track| &track.timeline);
    let loudest_lufs = moments
        .map(|moment| moment.output_lufs)
        .fold(f32::MIN, f32::max);
    let rows: Vec<Row> = tracks
        .iter()
        .map(|&track| lane(track, seconds, loudest_lufs))
        .collect();
    chart::rows(&rows, &Axis::time(seconds))
}

fn lane((label, track): Labelled, seconds: f32, loudest_lufs: f32) -> Row {
    let gains_db = || track.timeline.iter().map(|moment| moment.gain_db);
    let lowest_db = gains_db()
        .flatten()
        .reduce(f32::min)
        .unwrap_or(track.gain_db);
    let highest_db = gains_db()
        .flatten()
        .reduce(f32::max)
        .unwrap_or(track.gain_db);
    let span_db = (1.25 * (highest_db - lowest_db)).max(LEAST_LANE_SPAN_DB);
    let height = |db: f32| 0.5 + (db - 0.5 * (lowest_db + highest_db)) / span_db;
    let ride = gains_db().map(|db| db.map_or(f32::NAN, height));
    let levels = track.timeline.iter();
    let levels = levels.map(|moment| 1.0 + (moment.output_lufs - loudest_lufs) / LANE_DEPTH_LU);
    Row {
        label: label.clone(),
        marks: vec![
            Mark::Area(chart::spread(levels, seconds), 0.0),
            Mark::Line(chart::spread(ride, seconds)),
        ],
        figure: match [lowest_db, highest_db].map(signed) {
            [low, high] if low == high => format!("{low} dB"),
            [low, high] => format!("{low} to {high} dB"),
        },
    }
}

/// The curves of the tracks that have filters, and a note on them.
fn equalisers(mix: &Mix, tracks: &[Labelled]) -> (&'static str, Markup) {
    let rate_hz = mix.sample_rate_hz as f32;
    let bands = mix.tracks.iter().flat_map(|track| track.status.eq.bands);
    let y = eq_axis(bands.map(|band| band.gain_db));
    let card = |&(label, track): &Labelled| {
        let eq = &track.status.eq;
        let frequencies = (0..=120).map(|twelfth| 20.0 * (twelfth as f32 / 12.0).exp2());
        let audible = frequencies.filter(|&hz| hz < 0.5 * rate_hz);
        let curve: Vec<_> = audible
            .map(|hz| (hz, eq.response_db(hz, rate_hz)))
            .collect();
        let plot = response(curve, &y);
        Some((label.clone(), summary::filters(eq), plot)).filter(|card| !card.1.is_empty())
    };
    let cards: Vec<_> = tracks.iter().filter_map(card).collect();
    if cards.is_empty() {
        return ("No track was equalised.", Markup::default());
    }
    let note = "Decibels against hertz, as each track's filters stood when it last played.";
    (note, chart::cards(cards))
}
