//! Speed and memory, each as a ratio to a peer measured in the same run.

mod cost;
mod editor;
mod engine;
mod files;
mod hearing;
mod mix;
mod music;
mod plugin;
mod race;
mod reverse;
mod song;

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, ensure};

use crate::cargo;

type Suite = (&'static str, fn(bool) -> Result<()>);

const SUITES: &[Suite] = &[
    // It reads this process's peak of memory, which the others would raise.
    ("reverse", reverse::run),
    ("engine", engine::run),
    ("plugin", plugin::run),
    ("song", song::run),
    ("mix", mix::run),
    ("hearing", hearing::run),
    ("files", files::run),
    ("editor", editor::run),
];

static MISSES: AtomicUsize = AtomicUsize::new(0);

#[derive(clap::Args)]
pub struct Args {
    /// The suites to run; all of them if none is named
    #[arg(value_parser = SUITES.iter().map(|suite| suite.0).collect::<Vec<_>>())]
    suites: Vec<String>,
    /// Use less audio, for a rough figure
    #[arg(long)]
    quick: bool,
    /// Measure the dev build, to check the benchmarks themselves
    #[arg(long)]
    dev: bool,
}

pub fn run(args: &Args) -> Result<()> {
    if cfg!(debug_assertions) && !args.dev {
        return run_in_release();
    }
    for (name, run) in SUITES {
        if args.suites.is_empty() || args.suites.iter().any(|suite| suite == name) {
            println!("\n{name}");
            run(args.quick)?;
        }
    }
    let misses = MISSES.load(Ordering::Relaxed);
    ensure!(misses == 0, "targets missed: {misses}");
    Ok(())
}

fn run_in_release() -> Result<()> {
    let status = cargo::command()
        .args(["run", "--release", "--package", "xtask", "--"])
        .args(std::env::args_os().skip(1))
        .status()?;
    ensure!(status.success(), "the benchmarks failed");
    Ok(())
}

/// Prints one ratio, and how it stands to its target if it has one.
fn report(work: &str, ratio: f64, peer: &str, at_most: Option<f64>) {
    let verdict = match at_most {
        None => String::new(),
        Some(target) if ratio <= target => format!("within {target}"),
        Some(target) => {
            MISSES.fetch_add(1, Ordering::Relaxed);
            format!("MISSES {target}")
        }
    };
    println!("  {work:<46} {ratio:>6.2} x {peer:<20} {verdict}");
}

/// The value that `share` of `values` do not exceed.
fn percentile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}
