//! Plays the demo song for hours, with players leaving and coming back, and checks that the mixer
//! ends as it began.

use anyhow::{Result, ensure};
use ebur128::{EbuR128, Mode};
use mixwright::units::db_to_gain;
use mixwright::{CEILING_DB, Channels, Input, Mixer, Output, read_names};

use crate::resident;
use crate::song::{self, FRAMES, RATE_HZ, Stem};

const BLOCK_FRAMES: usize = 500;
const SONGS_PER_HOUR: f32 = 120.0;
/// The whole band plays this many songs at the start, and again at the end. The last is compared.
const TUTTI_SONGS: usize = 8;
const MOST_DRIFT_LU: f64 = 0.5;
const MOST_WANDER: f32 = 0.2;
const MOST_GROWTH_MB: f64 = 1.0;

#[derive(clap::Args)]
pub struct Args {
    /// How much audio to play
    #[arg(long, default_value_t = 8.0)]
    hours: f32,
}

/// How one track was mixed in one chorus.
struct Verdict {
    lufs: f64,
    pan: f32,
}

pub fn run(args: &Args) -> Result<()> {
    let tracks = song::synthesise();
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; tracks.len()])?;
    let names: Vec<_> = tracks.iter().map(|track| &track.name).collect();
    for (settings, hints) in mixer
        .track_settings_mut()
        .iter_mut()
        .zip(read_names(&names))
    {
        settings.role = hints.role;
    }

    let early = play_tutti(&mut mixer, &tracks)?;
    let resident_before_mb = resident::own_mb();
    let (mut random, mut is_present) = (fastrand::Rng::with_seed(1), vec![true; tracks.len()]);
    for _ in 2 * TUTTI_SONGS..(args.hours * SONGS_PER_HOUR) as usize {
        for is_present in &mut is_present {
            *is_present = random.f32() < if *is_present { 0.85 } else { 0.4 };
        }
        play_song(&mut mixer, &tracks, &is_present, &mut [])?;
    }
    let growth_mb = resident::own_mb()
        .zip(resident_before_mb)
        .map(|(now, before)| now - before);
    let late = play_tutti(&mut mixer, &tracks)?;

    println!("After {} hours, against the fourth minute:", args.hours);
    let mut is_steady = true;
    for ((name, early), late) in names.iter().zip(&early).zip(&late) {
        let (drift_lu, wander) = (late.lufs - early.lufs, late.pan - early.pan);
        println!("  {name:<20} {drift_lu:+.2} LU   pan {wander:+.2}");
        is_steady &= drift_lu.abs() <= MOST_DRIFT_LU && wander.abs() <= MOST_WANDER;
    }
    ensure!(
        is_steady,
        "the last chorus is not mixed as an early one was"
    );
    match growth_mb {
        Some(mb) => ensure!(mb <= MOST_GROWTH_MB, "memory grew by {mb:.1} MB"),
        None => println!("This system does not report memory, so that was not checked."),
    }
    Ok(())
}

fn play_tutti(mixer: &mut Mixer, tracks: &[Stem]) -> Result<Vec<Verdict>> {
    let everyone = vec![true; tracks.len()];
    for _ in 1..TUTTI_SONGS {
        play_song(mixer, tracks, &everyone, &mut [])?;
    }
    let meters = tracks.iter().map(|_| EbuR128::new(2, RATE_HZ, Mode::I));
    let mut meters = meters.collect::<Result<Vec<_>, _>>()?;
    play_song(mixer, tracks, &everyone, &mut meters)?;
    let verdicts = meters.iter().zip(mixer.track_statuses());
    verdicts
        .map(|(meter, status)| {
            Ok(Verdict {
                lufs: meter.loudness_global()?,
                pan: status.pan,
            })
        })
        .collect()
}

/// Plays the song once, and gives the direct outs of its chorus to `meters`.
fn play_song(
    mixer: &mut Mixer,
    tracks: &[Stem],
    is_present: &[bool],
    meters: &mut [EbuR128],
) -> Result<()> {
    let chorus = 17 * RATE_HZ as usize..28 * RATE_HZ as usize;
    let mut stems = vec![[[0.0; BLOCK_FRAMES]; 2]; meters.len()];
    let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
    for start in (0..FRAMES).step_by(BLOCK_FRAMES) {
        let input = |(track, is_present): (_, &bool)| match is_present {
            true => Stem::input(track, start..start + BLOCK_FRAMES),
            false => Input::default(),
        };
        let inputs: Vec<_> = tracks.iter().zip(is_present).map(input).collect();
        let mut direct: Vec<_> = stems
            .iter_mut()
            .map(|[left, right]| Output::new(left, right))
            .collect();
        mixer.process(&inputs, Output::new(&mut left, &mut right), &mut direct);
        let ceiling = db_to_gain(CEILING_DB);
        ensure!(
            left.iter().chain(&right).all(|x| x.abs() <= ceiling),
            "a sample is NaN or over the ceiling"
        );
        for (meter, [left, right]) in meters
            .iter_mut()
            .zip(&stems)
            .filter(|_| chorus.contains(&start))
        {
            meter.add_frames_planar_f32(&[left, right])?;
        }
    }
    Ok(())
}
