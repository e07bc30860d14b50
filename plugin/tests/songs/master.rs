//! The master's instance, instances on buses, and instances that find no others.

use mixwright::units::{db_to_gain, power_to_db};
use mixwright_host::extensions::latency::PluginLatency;
use mixwright_host::extensions::track_info::TrackInfoFlags;
use mixwright_host::trial::{Bounce, Song, Steps, measured, residue_db, stereo};
use serde_json::{Value, json};

use crate::daw::{Daw, Instance, Plugin, alone, changed};
use crate::synthetic;

fn latency_frames(instance: &mut Instance) -> usize {
    let latency: PluginLatency = instance.host.extension().unwrap();
    latency.get(&instance.host.instance.plugin_handle()) as usize
}

fn reopened_with(song: &Song, states: &[Vec<u8>], change: impl Fn(&mut Value)) -> Daw {
    let states = Vec::from_iter(states.iter().map(|state| changed(state, "link", &change)));
    Daw::reopened(Plugin::Track, song, &states)
}

#[test]
fn it_meets_its_target_and_only_it_has_latency() {
    let (_turn, song) = (alone(), synthetic());
    let mut daw = Daw::new(Plugin::Track, &song);
    let latencies = Vec::from_iter(daw.instances.iter_mut().map(latency_frames));
    let (&latency, others) = latencies.split_last().unwrap();
    assert!(
        (1..=song.rate_hz / 200).contains(&latency) && others.iter().all(|it| *it == 0),
        "{latencies:?}"
    );

    let ridden = daw.bounce(&song);
    let states = daw.switch_to("Freeze");
    let frozen = daw.bounce(&song);
    drop(daw);
    let (ridden_lufs, ridden_db) = ridden.lufs_and_true_peak_db();
    assert!(
        (ridden_lufs + 14.0).abs() < 2.0 && ridden_db < -1.0,
        "{ridden_lufs} {ridden_db}"
    );
    for target_lufs in [-23.0, -14.0, -11.0] {
        let bounce = reopened_with(&song, &states, |it| {
            it["master"]["target_lufs"] = json!(target_lufs)
        })
        .bounce(&song);
        let (lufs, peak_db) = bounce.lufs_and_true_peak_db();
        assert!(
            (lufs - target_lufs).abs() < 0.7 && peak_db < -1.0,
            "{lufs} {peak_db}"
        );
        // The gain is made on the master, and not on the tracks.
        assert_eq!(bounce.tracks_lufs, frozen.tracks_lufs);
    }
}

#[test]
fn bypassed_it_is_a_delay_of_the_latency_that_it_reports() {
    let (_turn, song) = (alone(), synthetic());
    let mut daw = Daw::new(Plugin::Track, &song);
    let master = daw.instances.last_mut().unwrap();
    let (latency, bypass) = (
        latency_frames(master),
        master.host.typed("Bypass", "On").unwrap(),
    );
    master.player().events.push(&bypass.event(0));
    let [mut out, mut sum] = [Vec::new(), Vec::new()];
    daw.stream(&song, 0..song.rate_hz, |mix, _, plain| {
        out.extend_from_slice(mix[0]);
        sum.extend_from_slice(plain[0]);
    });
    assert!(out[latency..] == sum[..sum.len() - latency] && sum.iter().any(|it| it.abs() > 0.01));
}

#[test]
fn a_new_project_has_reverb_and_an_older_one_gains_neither_that_nor_loudness() {
    let (_turn, mut song) = (alone(), synthetic());
    let states = Daw::new(Plugin::Track, &song).save();
    let end = 8 * song.rate_hz;
    (song.tracks.iter_mut().flatten()).for_each(|side| side[end..].fill(0.0));
    let tail_lufs = |bounce: &Bounce| bounce.tracks_lufs[song.index_of("Synth")][17];
    let new = reopened_with(&song, &states, |_| {}).bounce(&song);
    let mut older = reopened_with(&song, &states, |it| {
        drop(it.as_object_mut().unwrap().remove("master"))
    });
    assert_eq!(latency_frames(older.instances.last_mut().unwrap()), 0);
    let bounce = older.bounce(&song);
    assert!(
        tail_lufs(&new) > -90.0 && tail_lufs(&bounce) < -120.0,
        "{} {}",
        tail_lufs(&new),
        tail_lufs(&bounce)
    );
    let steps = Steps::of(song.rate_hz, &bounce.mix);
    assert!((steps[10] - bounce.sum_lufs[10]).abs() < 0.01);
}

#[test]
fn a_reference_gives_the_mix_its_tone_and_its_width() {
    let (_turn, song) = (alone(), synthetic());
    let (mut daw, states) = Daw::frozen(Plugin::Track, &song);
    let plain = daw.bounce(&song);
    drop(daw);
    // The mix itself, made duller and narrower.
    let mut state = [0.0; 2];
    let dull = plain.mix[0].iter().zip(&plain.mix[1]).map(|(left, right)| {
        let frame = [0.8 * left + 0.2 * right, 0.2 * left + 0.8 * right];
        state = [0, 1].map(|side| state[side] + 0.35 * (frame[side] - state[side]));
        (state[0], state[1])
    });
    let dull = Bounce {
        mix: <(Vec<f32>, Vec<f32>)>::from_iter(dull).into(),
        ..plain.clone()
    };
    let wanted = measured(song.rate_hz, &dull.mix);
    let bounce = reopened_with(&song, &states, |it| {
        it["master"]["reference"] = json!(wanted)
    })
    .bounce(&song);
    let distance = |bounce: &Bounce| {
        let found = measured(song.rate_hz, &bounce.mix);
        let gaps_db = Vec::from_iter(
            (1..8).map(|octave| found.octaves_db[octave] - wanted.octaves_db[octave]),
        );
        let spread_db = gaps_db.iter().copied().fold(f32::MIN, f32::max)
            - gaps_db.iter().copied().fold(f32::MAX, f32::min);
        (spread_db, (found.side_db - wanted.side_db).abs())
    };
    let (before, after) = (distance(&plain), distance(&bounce));
    assert!(
        before.0 > 8.0 && before.1 > 3.0 && after.0 < 3.5 && after.1 < 2.0,
        "{before:?} {after:?}"
    );
    assert!((bounce.lufs_and_true_peak_db().0 + 14.0).abs() < 1.0);
}

#[test]
fn unmasking_lowers_what_covers_the_lead_and_leaves_the_lead() {
    let (_turn, song) = (alone(), synthetic());
    let states = Daw::new(Plugin::Track, &song).save();
    let [plain, unmasked] = [0.0, 1.0].map(|amount| {
        let mut daw = reopened_with(&song, &states, |it| {
            it["mix"]["unmask_amount"] = json!(amount)
        });
        let ridden = daw.bounce(&song);
        daw.switch_to("Freeze");
        [ridden, daw.bounce(&song)]
    });
    for (plain, unmasked) in plain.iter().zip(&unmasked) {
        let moved_db = |name| {
            let [plain, unmasked] =
                [plain, unmasked].map(|it| it.tracks_lufs[song.index_of(name)][34]);
            unmasked - plain
        };
        assert!(
            moved_db("Lead Vox").abs() < 0.2 && (-9.5..-1.0).contains(&moved_db("Piano")),
            "{}",
            moved_db("Piano")
        );
    }
}

#[test]
fn an_instance_on_a_bus_or_a_return_passes_its_audio() {
    let (_turn, song) = (alone(), synthetic());
    let guitar = &song.tracks[song.index_of("Guitar")];
    for (name, kind, passes) in [
        ("Drums", Some(TrackInfoFlags::IS_FOR_BUS), true),
        ("Plate", Some(TrackInfoFlags::IS_FOR_RETURN_TRACK), true),
        ("Drum Bus", None, true),
        ("Drum Bus", Some(TrackInfoFlags::empty()), false),
        ("Buster", None, false),
    ] {
        let mut instance = Instance::new(Plugin::Track, song.rate_hz, |host| match kind {
            Some(kind) => host.put_on_track(name, kind).unwrap(),
            None => host
                .restore_link(&json!({"host_name": name}).to_string())
                .unwrap(),
        });
        let out = instance.play_alone(guitar, 2 * song.rate_hz);
        let input = [0, 1].map(|side| guitar[side][..2 * song.rate_hz].to_vec());
        assert_eq!(
            residue_db(&out, &input) < -100.0,
            passes,
            "{name}, {kind:?}"
        );
    }
}

#[test]
fn an_instance_with_no_others_takes_the_place_that_its_role_has_in_a_band() {
    let (_turn, song) = (alone(), synthetic());
    let audio = &song.tracks[song.index_of("Synth")];
    let [voice, guitar, hats] =
        [("Lead Vox", 0.0), ("Guitar", -20.0), ("Hi-Hat", 10.0)].map(|(name, gain_db)| {
            let audio = Vec::from_iter(
                audio
                    .iter()
                    .take(1)
                    .cycle()
                    .take(2)
                    .map(|side| Vec::from_iter(side.iter().map(|it| it * db_to_gain(gain_db)))),
            );
            let mut instance = Instance::new(Plugin::Track, song.rate_hz, |host| {
                host.put_on_track(name, TrackInfoFlags::empty()).unwrap()
            });
            let out = instance.play_alone(&audio, 12 * song.rate_hz);
            power_to_db(
                out.iter()
                    .flat_map(|side| &side[6 * song.rate_hz..])
                    .map(|it| it * it)
                    .sum(),
            )
        });
    assert!(
        (5.0..8.0).contains(&(voice - guitar)) && (12.0..16.0).contains(&(voice - hats)),
        "{voice} {guitar} {hats}"
    );
}

#[test]
fn a_bus_that_nothing_names_is_found_by_its_sound() {
    let (_turn, song) = (alone(), synthetic());
    let mut daw = Daw::new(Plugin::Track, &song);
    let mut bus = Instance::new(Plugin::Track, song.rate_hz, |host| {
        host.put_on_track("Drums", TrackInfoFlags::empty()).unwrap()
    });
    let mut passes = false;
    for start in (0..song.frames() - song.rate_hz).step_by(song.rate_hz / 2) {
        let mut at = start;
        daw.stream(&song, start..start + song.rate_hz / 2, |_, tracks, _| {
            let sum = |side: usize, frame: usize| {
                tracks[8..]
                    .iter()
                    .map(|it| 0.8 * it[side][frame])
                    .sum::<f32>()
            };
            let frames = tracks[0][0].len();
            let kit = [0, 1].map(|side| Vec::from_iter((0..frames).map(|frame| sum(side, frame))));
            let out = bus.play(kit.iter().map(Vec::as_slice), 0, &(at..at + frames));
            (passes, at) = (out[0][0][..frames] == kit[0], at + frames);
        });
        // The search is made on another thread, which a real host would give this much time.
        std::thread::sleep(std::time::Duration::from_millis(if passes {
            0
        } else {
            50
        }));
    }
    assert!(passes && daw.buses_found() == 0);
}

#[test]
fn a_mix_that_is_loud_already_is_not_raised_further() {
    let (_turn, song) = (alone(), synthetic());
    let mut master = Instance::new(Plugin::Track, song.rate_hz, |host| {
        host.put_on_track("Master", TrackInfoFlags::IS_FOR_MASTER)
            .unwrap()
    });
    let synth = song.tracks[song.index_of("Synth")].iter();
    let loud = Vec::from_iter(synth.map(|side| Vec::from_iter(side.iter().map(|it| 8.0 * it))));
    let steps = Steps::of(song.rate_hz, &master.play_alone(&loud, song.frames()));
    let inputs = Steps::of(song.rate_hz, &stereo(&loud));
    assert!(
        steps.iter().sum::<f32>() < inputs.iter().sum()
            && steps[1..].iter().all(|lufs| (-17.0..-9.0).contains(lufs)),
        "{steps:?} from {inputs:?}"
    );
}

#[test]
fn a_pre_roll_does_not_change_how_a_bounce_is_limited() {
    let (_turn, mut song) = (alone(), synthetic());
    let start = song.rate_hz;
    (song.tracks.iter_mut().flatten()).for_each(|side| side[..start].fill(0.0));
    let states = Daw::frozen(Plugin::Track, &song).1;
    let mut daw = reopened_with(&song, &states, |it| {
        it["master"]["target_lufs"] = json!(-9.0)
    });
    let [short, long] = [1_000, 2_345].map(|pre_roll| {
        daw.reset();
        let mix = daw.play(&song, start - pre_roll..5 * start).mix;
        // The controls start from where the transport did, and take a moment to meet.
        mix.map(|side| side[pre_roll + start..].to_vec())
    });
    assert!(
        residue_db(&short, &long) < -100.0,
        "{}",
        residue_db(&short, &long)
    );
}
