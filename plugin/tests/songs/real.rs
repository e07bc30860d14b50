//! Both whole songs, and the kit with a band.

use mixwright::units::db_to_gain;

use crate::daw::{Daw, Plugin, alone};
use crate::faults::{self, Kind};
use crate::meter::{Bounce, residue_db, windows, within};
use crate::song::{Song, shared};

fn song(name: &str) -> Song {
    if name != "kit" {
        return Song::real(&[shared("whole").join(name)]);
    }
    let band = std::fs::read_dir(shared("songs/country1"))
        .unwrap()
        .map(|it| it.unwrap().path());
    let band = band.filter(|it| {
        ["Bass", "Gtr", "Vox"]
            .iter()
            .any(|word| it.to_string_lossy().contains(word))
    });
    let mut paths = Vec::from_iter(band.chain([shared("kit/tracks")]));
    paths.sort();
    Song::real(&paths)
}

fn most(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

/// A song, with the loudness of each of its tracks through time.
struct Trial {
    name: String,
    song: Song,
    inputs_lufs: Vec<Vec<f32>>,
}

impl Trial {
    /// How far `share` of each track's levels are from those in the `other` at most.
    fn distance_lu(&self, what: &str, bounce: &Bounce, other: &Bounce, share: f32) -> f32 {
        let errors = (0..)
            .zip(&self.inputs_lufs)
            .map(|(track, input)| bounce.errors_lu(other, track, input));
        let distances = Vec::from_iter(errors.clone().map(|errors| within(&errors, share)));
        println!("{}, {what}: {distances:.2?} LU", self.name);
        for (errors, _) in errors
            .zip(&distances)
            .filter(|it| *it.1 > 0.5 && std::env::var("TRACE").is_ok())
        {
            println!("   {:.1?}", Vec::from_iter(errors.iter().step_by(6)));
        }
        most(distances)
    }

    /// What the scorecard finds.
    fn faults(&self, bounce: &Bounce) -> Vec<(&str, Kind)> {
        let (mix_lufs, mut all) = (faults::usual_lufs(&bounce.sum_lufs), Vec::new());
        for ((name, input), output) in self
            .song
            .names
            .iter()
            .zip(&self.inputs_lufs)
            .zip(&bounce.tracks_lufs)
        {
            // Most of what a tom holds is spill.
            let counts =
                |kind: &Kind| !name.contains("Tom") || matches!(kind, Kind::Blast | Kind::Lift);
            let kinds = faults::find(input, output, mix_lufs, 0.0)
                .into_iter()
                .map(|it| it.0);
            all.extend(kinds.filter(counts).map(|kind| (name.as_str(), kind)));
        }
        all
    }

    /// The command's stems have its limiter in them and a plugin's tracks do not, so it is given a target
    /// that needs none. It also moves a late microphone earlier, by more than a plugin could delay the others.
    fn is_the_commands(&self, bounce: &Bounce, plugin: Plugin) -> bool {
        let command = self.song.by_the_command(|plan| {
            (plan.mix.stages.reverb, plan.offline.target_lufs) = (plugin == Plugin::Track, -26.0);
        });
        let distance_lu = self.distance_lu(
            &format!("{plugin:?} against the command"),
            bounce,
            &command,
            0.95,
        );
        let (wider_db, faults) = (bounce.width_db() - command.width_db(), self.faults(bounce));
        println!(
            "{}: {wider_db:.2} dB wider, with the faults {faults:?}",
            self.name
        );
        // That tom's spill is nearly as loud as its strokes, and the command has the same fault.
        let is_known = |fault: &(&str, Kind)| {
            *fault == ("05_Tom2", Kind::Blast) && self.faults(&command).contains(fault)
        };
        distance_lu < 1.0 && wider_db.abs() < 1.5 && faults.iter().all(is_known)
    }

    fn plays_from_the_middle(&self, daw: &mut Daw, whole: &Bounce) -> bool {
        let (start, step_frames) = (
            self.song.frames() / self.song.rate_hz,
            self.song.rate_hz / 2,
        );
        let steps = start..start + 40;
        daw.reset();
        let part = daw.play(
            &self.song,
            steps.start * step_frames..steps.end * step_frames,
        );
        let cut = |lufs: &Vec<f32>| lufs[steps.clone()].to_vec();
        let whole = Bounce {
            tracks_lufs: whole.tracks_lufs.iter().map(cut).collect(),
            sum_lufs: cut(&whole.sum_lufs),
            ..Bounce::default()
        };
        let errors = (0..).zip(&self.inputs_lufs).flat_map(|(track, input)| {
            let plays = windows(&cut(input))
                .into_iter()
                .any(|lufs| lufs > faults::usual_lufs(input) - 10.0);
            part.errors_lu(&whole, track, &cut(input))
                .into_iter()
                .filter(move |_| plays)
        });
        let distance_lu = most(errors.map(f32::abs));
        println!("{}, from the middle: {distance_lu:.2} LU", self.name);
        distance_lu < 1.0
    }

    /// Moves the song by 16 s, turns every track up, and then replaces some with louder takes from elsewhere in it.
    fn holds_changed_audio(&self, daw: &mut Daw, right: &Bounce) -> bool {
        let (count, least_lufs) = (
            self.song.tracks.len(),
            faults::usual_lufs(&right.sum_lufs) - 25.0,
        );
        let mut excess_db = |what: &str, late_s: usize, gain_db: f32, tracks: &[usize]| {
            let mut song = self.song.clone();
            for &track in tracks {
                for side in &mut song.tracks[track] {
                    side.splice(..0, vec![0.0; late_s * song.rate_hz]);
                    side.iter_mut().for_each(|it| *it *= db_to_gain(gain_db));
                }
            }
            let bounce = daw.bounce(&song);
            let excess = |&track: &usize| {
                let (ours, right) = (
                    windows(&bounce.tracks_lufs[track][2 * late_s..]),
                    windows(&right.tracks_lufs[track]),
                );
                let plays = windows(&self.inputs_lufs[track])
                    .into_iter()
                    .map(|lufs| lufs > faults::usual_lufs(&self.inputs_lufs[track]) - 10.0);
                // Until a louder take has played, nothing tells its spill from a soft passage.
                let counts = plays.map(|plays| plays || late_s == 0 || gain_db == 0.0);
                most(
                    ours.iter()
                        .zip(right)
                        .zip(counts)
                        .filter(|it| it.1)
                        .map(|((ours, right), _)| ours - right.max(least_lufs)),
                )
            };
            let excesses = Vec::from_iter(tracks.iter().map(excess));
            println!("{}, {what}: {excesses:.1?} dB over", self.name);
            most(excesses)
        };
        let all = Vec::from_iter(0..count);
        let replaced = ["Bass", "Gtr", "Vox"].map(|word| self.song.index_of(word));
        most([
            excess_db("moved", 16, 0.0, &all),
            excess_db("turned up", 0, 15.0, &all),
            excess_db("replaced", 7, 15.0, &replaced),
        ]) < 3.0
    }
}

/// Each song's tests share one play, since that is most of their time.
fn holds_on(name: &str) {
    let (_turn, song) = (alone(), song(name));
    let trial = Trial {
        inputs_lufs: (0..song.tracks.len())
            .map(|track| song.input_lufs(track))
            .collect(),
        song,
        name: name.into(),
    };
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
        "{name}: {lufs:.2} LUFS ({ridden_lufs:.2} ridden), {peak_db:.2} dBTP, {kb_in_five_minutes:.0} kB in five minutes"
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
        trial.is_the_commands(&bounce, Plugin::Track),
    );
    expect(
        "at once",
        trial.distance_lu("at once", &at_once, &bounce, 1.0) < 1.0,
    );
    expect(
        "from the middle",
        trial.plays_from_the_middle(&mut daw, &bounce),
    );
    expect(
        "changed audio",
        trial.holds_changed_audio(&mut daw, &bounce),
    );

    daw.switch_to("Ride");
    let (third, second) = (song.frames() / 3 + 4_321, song.rate_hz);
    (0..20).for_each(|_| daw.roll(song, third..third + 4 * second));
    daw.roll(song, third..third + 3 * second + 777);
    daw.switch_to("Freeze");
    expect(
        "loops",
        trial.distance_lu("after twenty loops", &daw.bounce(song), &bounce, 1.0) < 0.5,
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
    expect(
        "order",
        trial.distance_lu("in another order", &daw.bounce(song), &bounce, 1.0) < 0.5,
    );
    drop(daw);

    let mut daw = Daw::frozen(Plugin::Bus, song).0;
    // Its direct outs have no reverb.
    daw.set("Reverb", "Off");
    expect(
        "the bus plugin",
        trial.is_the_commands(&daw.bounce(song), Plugin::Bus),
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
