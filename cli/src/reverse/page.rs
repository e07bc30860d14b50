//! The report of `mixwright reverse`.

use maud::Markup;
use mixwright::units::{db_to_gain, power_to_db};
use mixwright::{Role, read_names};
use mixwright_reverse::{Band, EqPoint, Presence, RecoveredTrack, Reversal};

use super::summary;
use crate::report::axis::Axis;
use crate::report::chart::{self, Label, Mark, Row};
use crate::report::page::Page;
use crate::report::player::{self, Clip};
use crate::table::{decimal, pan, signed};

/// Points along a chart of time: about one for each pixel.
const MOMENTS: usize = 600;
/// The EQ charts reach at least this far to each side of flat, and at most this far.
const EQ_REACH_DB: (f32, f32) = (6.0, 24.0);
/// The charts of the mix and the leftover reach this far under the mix's highest point.
const DEPTH_DB: f32 = 100.0;

/// A track that is in the mix.
type Labelled<'a> = (Label, &'a RecoveredTrack);

/// The page for `reversal`, whose mix is called `mix_name`.
pub fn page(title: &str, mix_name: &str, reversal: &Reversal) -> anyhow::Result<String> {
    let recovery = &reversal.recovery;
    let tracks = labelled(&recovery.tracks);
    let length_s = reversal.mix[0].len() as f32 / reversal.sample_rate_hz as f32;
    let subtitle = format!("What was done to each track in “{mix_name}”");
    let mut page = Page::new("Recovered mix", title, &subtitle);
    page.stat("Explained", &summary::explained_percent(recovery), "%");
    page.stat("Residual", &decimal(Some(recovery.residual_db)), "dB");
    let of_all = format!("of {}", recovery.tracks.len());
    page.stat("Tracks in the mix", &tracks.len().to_string(), &of_all);
    if let Some(reverb) = recovery.reverb {
        page.stat(
            "Reverb",
            &format!("{:.0}", reverb.level_lu),
            &format!("LU, {:.1} s", reverb.decay_s),
        );
    }
    page.stat("Unknowns", &recovery.unknowns.to_string(), "");
    page.warnings(&recovery.warnings);
    page.section(
        "Listen",
        "The leftover is the mix less the rebuilt mix, at its true level.",
        audition(reversal)?,
    );
    if !tracks.is_empty() {
        page.half_section("Faders", "Level out over level in.", faders(&tracks));
        let note = "Larger dots are louder in the mix.";
        page.half_section("Stereo positions", note, positions(&tracks));
    }
    if tracks.iter().any(|(_, track)| !track.eq.is_empty()) {
        page.section(
            "EQ",
            "In decibels, relative to each track's gain. A curve is grey where the track is too \
             weak for it to be known.",
            curves(&tracks, &recovery.master.eq),
        );
    }
    if let Some(envelopes) = envelopes(&tracks, length_s) {
        let note = "Each track's gain in decibels. There are gaps where it is too quiet to tell.";
        page.section("Envelopes", note, envelopes);
    }
    let note = "The leftover, under the mix in grey, in decibels.";
    page.half_section("Residual over time", note, timeline(reversal, length_s));
    page.half_section("Residual by frequency", note, spectra(&recovery.bands));
    let mut notes = summary::about_the_sum(recovery);
    notes.push("Delays are in samples. A compressor's times are its attack and release. A figure with ? cannot be trusted.".to_owned());
    page.section(
        "Tracks",
        &notes.join(" "),
        chart::table(&summary::table(recovery)),
    );
    Ok(page.finish())
}

fn labelled(tracks: &[RecoveredTrack]) -> Vec<Labelled<'_>> {
    let names: Vec<_> = tracks.iter().map(|track| &track.name).collect();
    let roles = read_names(&names).into_iter().map(|hints| hints.role);
    let all = roles.zip(tracks);
    all.filter(|(_, track)| track.presence == Presence::Present)
        .map(|(role, track)| (Label::new(&track.name, role.unwrap_or(Role::Other)), track))
        .collect()
}

/// The middle of the song, with all three versions turned down alike if one would clip.
fn audition(reversal: &Reversal) -> anyhow::Result<Markup> {
    let (whole, rate_hz) = (reversal.mix[0].len(), reversal.sample_rate_hz);
    // Three clips in the room that two usually take.
    let length = whole.min((player::SECONDS * rate_hz) as usize * 2 / 3);
    let start = (whole - length) / 2;
    let cut = |sides: &[Vec<f32>]| {
        [&sides[0], &sides[sides.len() - 1]].map(|side| side[start..start + length].to_vec())
    };
    let (leftover, rebuilt) = (cut(&reversal.recovery.leftover), cut(&reversal.rebuilt()));
    let mut versions = [leftover, rebuilt, cut(&reversal.mix)];
    let samples = versions.iter().flatten().flatten();
    let peak = samples.fold(1.0, |peak: f32, sample| peak.max(sample.abs()));
    (versions.iter_mut().flatten().flatten()).for_each(|sample| *sample /= peak);
    let clips = ["Leftover", "Rebuilt", "Mix"].into_iter().zip(&versions);
    let clips = clips.map(|(label, [left, right])| Clip { label, left, right });
    let start_s = start as f64 / f64::from(rate_hz);
    player::player(&clips.collect::<Vec<_>>(), rate_hz, start_s)
}

fn faders(tracks: &[Labelled]) -> Markup {
    let row = |(label, track): &Labelled| Row {
        label: label.clone(),
        marks: vec![Mark::Bar(0.0, track.gain_db)],
        figure: format!("{} dB{}", signed(track.gain_db), summary::doubt(track)),
    };
    let gains_db = tracks.iter().map(|(_, track)| track.gain_db);
    let axis = Axis::covering(gains_db.chain([-1.0, 1.0]), 4);
    chart::rows(&tracks.iter().map(row).collect::<Vec<_>>(), &axis)
}

fn positions(tracks: &[Labelled]) -> Markup {
    let levels = tracks.iter().filter_map(|(_, track)| track.loudness_lufs);
    let loudest = levels.fold(f32::MIN, f32::max);
    let size = |lufs: f32| db_to_gain(0.5 * (lufs - loudest));
    let row = |(label, track): &Labelled| Row {
        label: label.clone(),
        marks: vec![Mark::Dot(track.pan, track.loudness_lufs.map_or(0.5, size))],
        figure: pan(track.pan) + summary::doubt(track),
    };
    chart::rows(&tracks.iter().map(row).collect::<Vec<_>>(), &Axis::pan())
}

fn curves(tracks: &[Labelled], master: &[EqPoint]) -> Markup {
    let mut curves = Vec::from_iter(
        tracks
            .iter()
            .map(|(label, track)| (label.clone(), &track.eq[..])),
    );
    curves.extend((!master.is_empty()).then(|| (Label::new("Master", Role::Other), master)));
    let points = curves.iter().flat_map(|(_, points)| *points);
    let known = points.filter(|point| point.known);
    let reach_db = known.fold(0.0, |reach: f32, point| reach.max(point.gain_db.abs()));
    let reach_db = reach_db.clamp(EQ_REACH_DB.0, EQ_REACH_DB.1);
    let axis = Axis::covering([-reach_db, reach_db], 5);
    chart::cards(curves.iter().map(|(label, points)| {
        let curve = |shown: fn(&EqPoint) -> bool| {
            let height = |point: &EqPoint| {
                if shown(point) {
                    point.gain_db
                } else {
                    f32::NAN
                }
            };
            Vec::from_iter(
                points
                    .iter()
                    .map(|point| (point.frequency_hz, height(point))),
            )
        };
        let marks = [
            Mark::Reference(curve(|_| true)),
            Mark::Area(curve(|point| point.known), 0.0),
            Mark::Line(curve(|point| point.known)),
        ];
        let plot = chart::plot(&marks, &Axis::frequency(), &axis);
        (label.clone(), summary::eq(points), plot)
    }))
}

fn envelopes(tracks: &[Labelled], length_s: f32) -> Option<Markup> {
    let card = |(label, track): &Labelled| {
        let (low_db, high_db) = summary::usual_range_db(track)?;
        let gains_db = summary::gains_db(track);
        let mean = |gains_db: &[Option<f32>]| {
            gains_db.iter().flatten().sum::<f32>() / gains_db.iter().flatten().count() as f32
        };
        // A frame's gain holds for its length, so it is drawn as a step.
        let per_moment = gains_db.len().div_ceil(MOMENTS / 2);
        let repeats = (MOMENTS / 2 / gains_db.len()).max(1);
        let heights = gains_db.chunks(per_moment).map(mean);
        let heights: Vec<_> = heights.flat_map(|db| vec![db; repeats]).collect();
        let line = Mark::Line(chart::spread(heights.into_iter(), length_s));
        let axis = Axis::covering([low_db - 1.0, high_db + 1.0], 3);
        let plot = chart::plot(&[line], &Axis::time(length_s), &axis);
        Some((label.clone(), summary::dynamics(track), plot))
    };
    let cards: Vec<_> = tracks.iter().filter_map(card).collect();
    (!cards.is_empty()).then(|| chart::cards(cards))
}

fn timeline(reversal: &Reversal, length_s: f32) -> Markup {
    let levels = |sides: &[Vec<f32>]| {
        let moment = sides[0].len().div_ceil(MOMENTS / 3);
        let level_db = |start: usize| {
            let samples = sides
                .iter()
                .flat_map(|side| side[start..].iter().take(moment));
            let energy: f32 = samples.clone().map(|sample| sample * sample).sum();
            power_to_db(energy / samples.count() as f32)
        };
        chart::spread((0..sides[0].len()).step_by(moment).map(level_db), length_s)
    };
    let leftover = levels(&reversal.recovery.leftover);
    beside(levels(&reversal.mix), leftover, &Axis::time(length_s))
}

fn spectra(bands: &[Band]) -> Markup {
    let curve = |level_db: fn(&Band) -> f32| {
        Vec::from_iter(bands.iter().map(|band| (band.frequency_hz, level_db(band))))
    };
    let (mix, leftover) = (curve(|band| band.mix_db), curve(|band| band.leftover_db));
    beside(mix, leftover, &Axis::frequency())
}

/// The leftover's levels under the mix's.
fn beside(mix: Vec<(f32, f32)>, leftover: Vec<(f32, f32)>, across: &Axis) -> Markup {
    let levels_db = || mix.iter().chain(&leftover).map(|point| point.1);
    let top_db = levels_db().fold(f32::MIN, f32::max);
    let axis = Axis::covering(levels_db().map(|db| db.max(top_db - DEPTH_DB)), 5);
    let marks = [
        Mark::Reference(mix),
        Mark::Area(leftover.clone(), f32::MIN),
        Mark::Line(leftover),
    ];
    chart::plot(&marks, across, &axis)
}
