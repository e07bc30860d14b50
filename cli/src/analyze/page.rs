//! The report of `mixwright analyze`.

use maud::Markup;
use mixwright_offline::analyze::{Analysis, TrackAnalysis};

use super::summary::{hearing_table, seconds, table};
use crate::report::axis::Axis;
use crate::report::chart::{self, Label, Mark, Row};
use crate::report::masking::{self, TrackMasking};
use crate::report::page::Page;
use crate::table::{clock, decimal, hertz};

/// The bottom of the charts of level. A track below it is too quiet to be music.
const FLOOR_LUFS: f32 = -60.0;
const SPECTRUM_DEPTH_DB: f32 = -60.0;

type Labelled<'a> = (&'a Label, &'a TrackAnalysis);

/// The page for `analysis`.
pub fn page(title: &str, analysis: &Analysis) -> String {
    let tracks = &analysis.tracks;
    let length_s = tracks
        .iter()
        .map(|found| seconds(&found.track))
        .fold(0.0, f64::max);
    let loudness = || {
        tracks
            .iter()
            .filter_map(|found| found.measured.integrated_lufs)
    };
    let mut page = Page::new("Analysis", title, "Every track as it is stored");
    page.stat("Tracks", &tracks.len().to_string(), "");
    page.stat("Length", &clock(length_s), "");
    page.stat("Loudest", &decimal(loudness().reduce(f32::max)), "LUFS");
    page.stat("Quietest", &decimal(loudness().reduce(f32::min)), "LUFS");
    page.warnings(&analysis.warnings);
    let labels = Label::all(tracks.iter().map(|found| (found.track.name(), found.role)));
    let tracks: &[Labelled] = &Vec::from_iter(labels.iter().zip(tracks));
    page.section(
        "Levels",
        "The bar is each track's integrated loudness, and the ring is its true peak.",
        levels(tracks),
    );
    page.section(
        "Who plays when",
        "Momentary loudness, from −60 to 0 LUFS.",
        timelines(tracks, length_s as f32),
    );
    page.section(
        "Spectra",
        "Thirds of an octave, in decibels under each track's strongest.",
        chart::cards(tracks.iter().map(spectrum)),
    );
    hearing(&mut page, &labels, analysis);
    page.section("Tracks", "", chart::table(&table(analysis)));
    page.finish()
}

fn hearing(page: &mut Page, labels: &[Label], analysis: &Analysis) {
    let Some(table) = hearing_table(analysis) else {
        return;
    };
    let tracks = analysis
        .tracks
        .iter()
        .filter_map(|found| found.heard.as_ref());
    let heard = tracks.map(|heard| TrackMasking {
        audibility: (heard.sones > 0.0).then(|| heard.partial_sones / heard.sones),
        masked_by: &heard.masked_by,
    });
    let note = "How much of the row's loudness each column takes by itself, in per cent.";
    masking::add(page, labels, &Vec::from_iter(heard), note);
    page.section(
        "Loudness to the ear",
        "At both ears, with every track as it is stored.",
        chart::table(&table),
    );
}

fn levels(tracks: &[Labelled]) -> Markup {
    let row = |&(label, found): &Labelled| {
        let measured = &found.measured;
        let bar = measured
            .integrated_lufs
            .map(|lufs| Mark::Bar(FLOOR_LUFS, lufs));
        Row {
            label: label.clone(),
            marks: bar
                .into_iter()
                .chain(measured.true_peak_dbtp.map(Mark::Ring))
                .collect(),
            figure: format!("{} LUFS", decimal(measured.integrated_lufs)),
        }
    };
    let rows: Vec<Row> = tracks.iter().map(row).collect();
    chart::rows(&rows, &Axis::covering([FLOOR_LUFS, 0.0], 6))
}

fn timelines(tracks: &[Labelled], length_s: f32) -> Markup {
    let row = |&(label, found): &Labelled| {
        let heights = found
            .measured
            .timeline_lufs
            .iter()
            .map(|lufs| 1.0 - lufs / FLOOR_LUFS);
        let points = chart::spread(heights, seconds(&found.track) as f32);
        Row {
            label: label.clone(),
            marks: vec![Mark::Area(points.clone(), 0.0), Mark::Line(points)],
            figure: format!("range {} LU", decimal(found.measured.loudness_range_lu)),
        }
    };
    chart::rows(
        &tracks.iter().map(row).collect::<Vec<_>>(),
        &Axis::time(length_s),
    )
}

fn spectrum(&(label, found): &Labelled) -> (Label, String, Markup) {
    let bands = &found.measured.spectrum;
    let strongest_db = bands.iter().map(|band| band.1).fold(f32::MIN, f32::max);
    let sounding = bands.iter().filter(|_| found.measured.peak_dbfs.is_some());
    let curve: Vec<_> = sounding.map(|&(hz, db)| (hz, db - strongest_db)).collect();
    let marks = [
        Mark::Area(curve.clone(), SPECTRUM_DEPTH_DB),
        Mark::Line(curve),
    ];
    let plot = chart::plot(
        &marks,
        &Axis::frequency(),
        &Axis::covering([SPECTRUM_DEPTH_DB, 0.0], 3),
    );
    let centroid = found
        .centroid_hz
        .map(|hz| format!(", centroid {}", hertz(hz)));
    let caption = format!("{}{}", found.role.id(), centroid.unwrap_or_default());
    (label.clone(), caption, plot)
}
