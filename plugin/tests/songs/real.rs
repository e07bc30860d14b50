//! Both whole songs, and the kit with a band.

use mixwright::units::db_to_gain;

use crate::daw::{Daw, Plugin, alone};
use mixwright_host::trial::{Bounce, Trial, faults, most, residue_db, windows};

fn plays_from_the_middle(trial: &Trial, daw: &mut Daw, whole: &Bounce) -> bool {
    let (start, step_frames) = (
        trial.song.frames() / trial.song.rate_hz,
        trial.song.rate_hz / 2,
    );
    let steps = start..start + 40;
    daw.reset();
    let part = daw.play(
        &trial.song,
        steps.start * step_frames..steps.end * step_frames,
    );
    let cut = |lufs: &Vec<f32>| lufs[steps.clone()].to_vec();
    let whole = Bounce {
        tracks_lufs: whole.tracks_lufs.iter().map(cut).collect(),
        sum_lufs: cut(&whole.sum_lufs),
        ..Bounce::default()
    };
    let errors = (0..).zip(&trial.inputs_lufs).flat_map(|(track, input)| {
        let plays = windows(&cut(input))
            .into_iter()
            .any(|lufs| lufs > faults::usual_lufs(input) - 10.0);
        part.errors_lu(&whole, track, &cut(input))
            .into_iter()
            .filter(move |_| plays)
    });
    let distance_lu = most(errors.map(f32::abs));
    println!("{}, from the middle: {distance_lu:.2} LU", trial.name);
    distance_lu < 1.5
}

/// Moves the song by 16 s, turns every track up, and then replaces some with louder takes from elsewhere in it.
fn holds_changed_audio(trial: &Trial, daw: &mut Daw, right: &Bounce) -> bool {
    let (count, least_lufs) = (
        trial.song.tracks.len(),
        faults::usual_lufs(&right.sum_lufs) - 25.0,
    );
    let mut excess_db = |what: &str, late_s: usize, gain_db: f32, tracks: &[usize]| {
        let mut song = trial.song.clone();
        for &track in tracks {
            for side in &mut song.tracks[track] {
                side.splice(..0, vec![0.0; late_s * song.rate_hz]);
                side.iter_mut().for_each(|it| *it *= db_to_gain(gain_db));
            }
        }
        let bounce = daw.bounce(&song);
        let excess = |&track: &usize| {
            let right_lufs = windows(&right.tracks_lufs[track]);
            let ours = windows(&bounce.tracks_lufs[track][2 * late_s..]);
            // Until another take has played out, nothing tells its soft passages from a quieter take's
            // loud ones. So it is held to the level that the track usually has.
            let is_another_take = late_s > 0 && gain_db != 0.0;
            let least_lufs = match is_another_take {
                true => faults::usual_lufs(&right_lufs),
                false => least_lufs,
            };
            most(
                ours.iter()
                    .zip(right_lufs)
                    .map(|(ours, right)| ours - right.max(least_lufs)),
            )
        };
        let excesses = Vec::from_iter(tracks.iter().map(excess));
        println!("{}, {what}: {excesses:.1?} dB over", trial.name);
        most(excesses)
    };
    let all = Vec::from_iter(0..count);
    let replaced = ["Bass", "Gtr", "Vox"].map(|word| trial.song.index_of(word));
    most([
        excess_db("moved", 16, 0.0, &all),
        excess_db("turned up", 0, 15.0, &all),
        excess_db("replaced", 7, 15.0, &replaced),
    ]) < 3.0
}

/// Each song's tests share one play, since that is most of their time.
fn holds_on(name: &str) {
    let (_turn, trial) = (alone(), Trial::of(name));
    let song = &trial.song;
    let mut daw = Daw::new(Plugin::Track, song);
    let ridden_lufs = daw.bounce(song).lufs_and_true_peak_db().0;
    // No call in which a plugin may wait comes between the play and this bounce.
    daw.set("Mode", "Freeze");
    let at_once = daw.bounce(song);
    let states = daw.save();
    let bounce = daw.bounce(song);

    let (lufs, peak_db) = bounce.lufs_and_true_peak_db();
    let most_bytes = states.iter().map(Vec::len).max().unwrap();
    let kb_in_five_minutes = 0.3 * most_bytes as f32 * song.rate_hz as f32 / song.frames() as f32;
    println!(
        "{name}: {lufs:.2} LUFS ({ridden_lufs:.2} ridden), {peak_db:.2} dBTP, {} kB",
        most_bytes / 1_000
    );
    let mut misses = Vec::new();
    let mut expect = |what: &str, holds: bool| misses.extend((!holds).then(|| what.to_owned()));
    expect(
        "loudness",
        (lufs + 14.0).abs() < 1.0 && (ridden_lufs - lufs).abs() < 2.0 && peak_db < -1.0,
    );
    expect(
        "size",
        most_bytes < 150_000 && (song.frames() < 60 * song.rate_hz || kb_in_five_minutes < 150.0),
    );
    expect(
        "the command's mix",
        trial.is_the_commands("Mixwright Track", &bounce, true),
    );
    expect(
        "at once",
        trial.distance_lu("at once", &at_once, &bounce) < 1.0,
    );
    expect(
        "from the middle",
        plays_from_the_middle(&trial, &mut daw, &bounce),
    );
    expect(
        "changed audio",
        holds_changed_audio(&trial, &mut daw, &bounce),
    );

    daw.switch_to("Ride");
    let (third, second) = (song.frames() / 3 + 4_321, song.rate_hz);
    (0..20).for_each(|_| daw.roll(song, third..third + 4 * second));
    daw.roll(song, third..third + 3 * second + 777);
    daw.switch_to("Freeze");
    expect(
        "loops",
        trial.distance_lu("after twenty loops", &daw.bounce(song), &bounce) < 0.5,
    );
    drop(daw);

    let residue_db = residue_db(
        &Daw::reopened(Plugin::Track, song, &states).bounce(song).mix,
        &bounce.mix,
    );
    expect("reopened", residue_db < -100.0);

    let mut daw = Daw::new(Plugin::Track, song);
    for part in [2 * third..song.frames(), 0..third, third..2 * third] {
        daw.reset();
        daw.roll(song, part);
    }
    daw.switch_to("Freeze");
    // That bass's amplifier adds up with its DI at two lags, one of them inverted. Which is found depends on the first notes.
    let tolerance_lu = if name == "daisy-daisy" { 1.25 } else { 0.5 };
    expect(
        "order",
        trial.distance_lu("in another order", &daw.bounce(song), &bounce) < tolerance_lu,
    );
    drop(daw);

    let mut daw = Daw::frozen(Plugin::Bus, song).0;
    // Its direct outs have no reverb.
    daw.set("Reverb", "Off");
    expect(
        "the bus plugin",
        trial.is_the_commands("the bus plugin", &daw.bounce(song), false),
    );
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn daisy_daisy() {
    holds_on("daisy-daisy");
}

#[test]
#[ignore = "needs ../shared"]
fn fragile_thoughts() {
    holds_on("fragile-thoughts");
}

#[test]
#[ignore = "needs ../shared"]
fn the_kit_with_a_band() {
    holds_on("kit");
}
