//! The reports, in a real browser.
#![cfg(unix)]

use std::fs;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::browser::Browser;
use crate::studio::*;

const AWKWARD_NAMES: [&str; 2] = ["<script>", "\"><b class=injected>Gtr &amp; 'Keys'"];

/// Plays each version in turn, and gives the one that is heard once it has advanced.
const PLAY: &str = "(async () => {
    const clips = [...document.querySelectorAll('audio')], heard = [];
    document.querySelector('.play').click();
    for (const button of document.querySelectorAll('.versions button')) {
        button.click();
        const clip = clips.find(clip => !clip.muted), start = clip.currentTime;
        for (let tries = 0; tries < 600 && Math.abs(clip.currentTime - start) < 0.2; tries++)
            await new Promise(wake => setTimeout(wake, 50));
        const plays = Math.abs(clip.currentTime - start) >= 0.2;
        heard.push(...clips.flatMap((clip, index) => plays && !clip.muted ? [index] : []));
    }
    return heard;
})()";

fn studio() -> Studio {
    let studio = Studio::with_band();
    studio.record(AWKWARD_NAMES[0], &[note(4.0, 523.0, 1.5)]);
    studio.record(AWKWARD_NAMES[1], &[note(4.0, 1244.0, 0.1)]);
    studio
}

fn check_page(studio: &Studio, headings: &[&str], version_count: usize) {
    let path = studio.path("report.html");
    let mut browser = Browser::open(&path);
    let text = browser.evaluate("document.body.innerText");
    for words in AWKWARD_NAMES.iter().chain(headings) {
        assert!(
            text.as_str().unwrap().contains(words),
            "no {words} in {text}"
        );
    }
    assert_eq!(
        browser.evaluate("document.querySelectorAll('script, .injected').length"),
        1
    );
    assert_eq!(
        browser.evaluate("/NaN|\\binf\\b/.test(document.body.innerText)"),
        false
    );
    if version_count > 0 {
        assert_eq!(
            browser.evaluate(PLAY),
            serde_json::Value::from_iter(0..version_count)
        );
    }
    for kind in [
        "Runtime.exceptionThrown",
        "Runtime.consoleAPICalled",
        "Log.entryAdded",
    ] {
        assert!(
            browser.events_of(kind).is_empty(),
            "{:?}",
            browser.events_of(kind)
        );
    }
    let requests = browser.events_of("Network.requestWillBeSent");
    let urls = requests
        .iter()
        .map(|event| event["request"]["url"].as_str().unwrap());
    let fetched: Vec<&str> = urls.filter(|url| !url.starts_with("data:")).collect();
    assert_eq!(fetched, [format!("file://{}", path.display())]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_mix_report_works_in_a_browser() {
    let studio = studio();
    studio.run("mix song -o mix.wav --report report.html");
    let headings = [
        "Listen",
        "Warnings",
        "Balance",
        "Stereo stage",
        "Gains over time",
        "EQ",
        "Masking",
    ];
    check_page(&studio, &headings, 2);
}

#[test]
#[ignore = "needs Chromium"]
fn the_analysis_report_works_in_a_browser() {
    let studio = studio();
    studio.run("analyze song --loudness hearing --report report.html");
    check_page(
        &studio,
        &["Levels", "Who plays when", "Spectra", "Masking"],
        0,
    );
}

#[test]
#[ignore = "needs Chromium"]
fn the_reverse_report_works_in_a_browser() {
    let studio = studio();
    studio.run("mix song -o mix.wav --preset equal");
    studio.run("reverse song --mix mix.wav --report report.html");
    check_page(&studio, &[], 3);
}

#[test]
fn no_name_becomes_markup_in_any_report() {
    let studio = studio();
    studio.record("<svg onload=go()>\u{202e}", &[note(4.0, 700.0, 0.1)]);
    for command in [
        "mix song -o <u>mix.wav --preset equal",
        "analyze song --loudness hearing",
        "reverse song --mix <u>mix.wav",
    ] {
        studio.run(&format!("{command} --report report.html"));
        let page = fs::read_to_string(studio.path("report.html")).unwrap();
        for escaped in [
            "<bdi>&lt;script&gt;</bdi>",
            "title=\"&quot;&gt;&lt;b class=injected&gt;Gtr &amp;amp; 'Keys'\"",
            "&lt;svg onload=go()&gt;\\u{202e}</td>",
        ] {
            assert!(page.contains(escaped), "{command}: no {escaped}");
        }
        for raw in ["<b class", "<svg onload", "<u>", "\u{202e}"] {
            assert!(!page.contains(raw), "{command}: {raw}");
        }
        assert_eq!(page.matches("<script").count(), 1, "{command}");
    }
}

#[test]
fn the_player_holds_a_short_passage_before_and_after_at_one_loudness() {
    let studio = Studio::new();
    studio.record("Bass", &[note(40.0, 82.0, 0.3)]);
    studio.record(
        "Vocal",
        &[[vec![0.0; 480_000], note(30.0, 294.0, 0.01)].concat()],
    );
    studio.run("mix song -o mix.wav --report report.html");
    let page = fs::read_to_string(studio.path("report.html")).unwrap();
    assert!(
        page.contains("from 0:10 to 0:40"),
        "the passage is the one in which both play"
    );
    let decode = |rest: &str| {
        let bytes = BASE64_STANDARD.decode(rest.split('"').next().unwrap());
        fs::write(studio.path("clip.flac"), bytes.unwrap()).unwrap();
        studio.audio("clip.flac")
    };
    let clips: Vec<Audio> = page
        .split("data:audio/flac;base64,")
        .skip(1)
        .map(decode)
        .collect();
    assert!(clips.len() == 2 && clips[0] != clips[1]);
    assert_near(clips[0].lufs(), clips[1].lufs(), 0.1);
    assert_near(
        clips[1].channels[0].len() as f64 / f64::from(RATE_HZ),
        30.0,
        0.2,
    );
}
