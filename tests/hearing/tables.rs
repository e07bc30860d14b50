//! The reference resolution against tables of expected values.

use mixwright::hearing::{
    Ear, Edition, Resolution, equal_loudness_contour, phons_to_sones, sones_to_phons, steady_sones,
};

use crate::stimuli::{burst, greatest, hear, model, tones};

fn rows(name: &str) -> Vec<Vec<String>> {
    let path = format!(
        "{}/../shared/spec/auditory-tables/expected-{name}.csv",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let cells = |line: &str| line.split(',').map(str::to_owned).collect();
    let rows: Vec<_> = text.lines().skip(1).map(cells).collect();
    assert!(rows.len() > 10, "{path} is nearly empty");
    rows
}

fn number(cell: &str) -> f32 {
    cell.parse().unwrap()
}

fn steady(signal: &str, masker: &str) -> f32 {
    steady_sones(&tones(signal), &tones(masker), &Ear::default())
}

#[track_caller]
fn assert_near(got: f32, wanted: f32, tolerance: f32, case: impl std::fmt::Debug) {
    assert!(
        (got - wanted).abs() <= tolerance,
        "{got} for {wanted}: {case:?}"
    );
}

#[test]
fn examples_from_the_standard_hold() {
    // ANSI S3.4-2007, table 7 and annex A.
    for (sound, sones) in [
        ("tone 1000 40", 0.997),
        ("tone 1000 110", 152.776),
        ("tone 100 50", 0.345),
        ("pink 50 15000 20", 16.0),
    ] {
        assert_near(steady(sound, "none"), sones, 0.005 * sones, sound);
    }
}

#[test]
fn phons_are_the_level_of_an_equally_loud_1_khz_tone() {
    for level in (3..120).step_by(7) {
        let sones = steady(&format!("tone 1000 {level}"), "none");
        assert_near(sones_to_phons(sones), level as f32, 0.25, sones);
        assert_near(
            phons_to_sones(sones_to_phons(sones)),
            sones,
            1e-4 * sones,
            level,
        );
    }
    assert_eq!(sones_to_phons(0.0), 0.0);
}

#[test]
#[ignore = "needs ../shared"]
fn steady_loudness_matches_ansi_s3_4() {
    for row in rows("ansi-s34") {
        let decimals = row[4]
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        let tolerance = match row[0].as_str() {
            // The standard's table disagrees with its own method here.
            "tone-1k-5" => 0.000_2,
            _ => (0.005 * number(&row[4])).max(0.5 * 0.1f32.powi(decimals as i32)),
        };
        assert_near(steady(&row[1], "none"), number(&row[4]), tolerance, &row);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn partial_loudness_matches_an_independent_implementation() {
    for row in rows("partial") {
        for (masker, wanted) in [("none", number(&row[4])), (&row[1], number(&row[5]))] {
            assert_near(
                steady(&row[0], masker),
                wanted,
                (0.005 * wanted).max(1e-4),
                &row,
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn loudness_over_time_matches_an_independent_implementation() {
    let model = model(Resolution::Reference, 32_000.0);
    for row in rows("dynamic") {
        let duration_ms = number(&row[2]) as usize;
        let [signal, masker] = [&row[0], &row[1]]
            .map(|sound| burst(&tones(sound), duration_ms as f64 / 1e3, 32_000.0));
        let heard = hear(&model, &signal, &masker);
        let got = [
            greatest(&heard, |loudness| loudness.short_term),
            greatest(&heard, |loudness| loudness.long_term),
            heard[100 + duration_ms + 100].short_term,
            heard[100 + duration_ms + 200].long_term,
        ];
        for (got, wanted) in got.into_iter().zip(&row[3..]) {
            assert_near(got, number(wanted), 0.01 * number(wanted), &row);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn contours_match_both_editions_of_iso_226() {
    for (name, edition, tolerance) in [
        ("iso226-2003", Edition::Of2003, 0.006),
        ("iso226-2023", Edition::Of2023, 0.051),
    ] {
        for row in rows(name) {
            let contour = equal_loudness_contour(edition, number(&row[0]));
            let (_, spl_db) = contour
                .into_iter()
                .find(|(hz, _)| *hz == number(&row[1]))
                .unwrap();
            assert_near(spl_db, number(&row[2]), tolerance, &row);
        }
    }
}
