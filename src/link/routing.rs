//! Finds an instance that is on a group bus, where the host does not say so.
//!
//! What comes into a bus is a sum of what other instances put out, sample for sample. No microphone is
//! that, however much it hears of the others, since their strips filter and compress what they put out.
//! So every instance notes one sample of each hop, and those are compared.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU32};

use atomic_float::AtomicF32;

/// So many hops are kept, and a verdict needs sound in the second figure of them.
const HOPS: usize = 256;
const FEWEST_HOPS: usize = 150;
/// An instance that has had this much sound is no longer looked into: a minute.
const LAST_HOP: u32 = 6_000;
/// What a sum may leave unexplained, which is −60 dB.
const EXACT: f64 = 1e-6;
/// Each track of a sum explains at least this share of what is left. One that is no part of it does so by chance.
const LEAST_SHARE: f64 = 0.05;
/// One track that explains another is a copy of it, and too many explain anything.
const MEMBERS: std::ops::RangeInclusive<usize> = 2..=FEWEST_HOPS / 4;

#[derive(Default)]
struct Probe {
    hop: AtomicI64,
    input: AtomicF32,
    output: AtomicF32,
}

/// The first sample of each of an instance's latest hops, on the left. The audio thread writes them.
pub struct Probes {
    probes: [Probe; HOPS],
    sounding_hops: AtomicU32,
}

impl Default for Probes {
    fn default() -> Self {
        Self {
            probes: std::array::from_fn(|_| Probe::default()),
            sounding_hops: AtomicU32::default(),
        }
    }
}

impl Probes {
    pub(super) fn note(&self, hop: i64, input: f32, output: f32) {
        let probe = &self.probes[hop as usize % HOPS];
        probe.hop.store(hop, Relaxed);
        probe.input.store(input, Relaxed);
        probe.output.store(output, Relaxed);
        if input != 0.0 && self.sounding_hops.load(Relaxed) < LAST_HOP {
            self.sounding_hops.fetch_add(1, Relaxed);
        }
    }

    /// Whether what came in is a sum of what some of the `others` put out. This allocates.
    pub fn is_sum_of<'a>(&self, others: impl Iterator<Item = &'a Self>) -> bool {
        let inputs = Vec::from_iter(
            self.probes
                .iter()
                .map(|it| f64::from(it.input.load(Relaxed))),
        );
        let has_sound = inputs.iter().filter(|it| **it != 0.0).count() >= FEWEST_HOPS;
        if !has_sound || self.sounding_hops.load(Relaxed) >= LAST_HOP {
            return false;
        }
        let outputs = |other: &Self| {
            let output = |(own, other): (&Probe, &Probe)| match own.hop.load(Relaxed)
                == other.hop.load(Relaxed)
            {
                true => f64::from(other.output.load(Relaxed)),
                false => 0.0,
            };
            Vec::from_iter(self.probes.iter().zip(&other.probes).map(output))
        };
        members_needed(inputs, others.map(outputs).collect())
            .is_some_and(|count| MEMBERS.contains(&count))
    }
}

/// How many of the `parts` it takes to make up a `sum`, each at any gain, by orthogonal matching pursuit.
fn members_needed(mut sum: Vec<f64>, mut parts: Vec<Vec<f64>>) -> Option<usize> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let whole = dot(&sum, &sum);
    for count in 1..=*MEMBERS.end() {
        let explained =
            |part: &Vec<f64>| dot(part, &sum).powi(2) / dot(part, part).max(f64::MIN_POSITIVE);
        let (best, energy) = parts
            .iter()
            .map(explained)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        (energy > LEAST_SHARE * dot(&sum, &sum)).then_some(())?;
        let best = parts.swap_remove(best);
        for rest in parts.iter_mut().chain([&mut sum]) {
            let gain = dot(rest, &best) / dot(&best, &best);
            rest.iter_mut()
                .zip(&best)
                .for_each(|(rest, part)| *rest -= gain * part);
        }
        if dot(&sum, &sum) < EXACT * whole {
            return Some(count);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_exact_sum_of_several_tracks_is_a_bus() {
        let mut random = fastrand::Rng::with_seed(3);
        let tracks: [Probes; 24] = Default::default();
        let [bus, microphone, copy]: [Probes; 3] = Default::default();
        for hop in 0..300 {
            let outputs = tracks.each_ref().map(|_| random.f32() - 0.5);
            tracks
                .iter()
                .zip(outputs)
                .for_each(|(track, output)| track.note(hop, 0.0, output));
            let sum: f32 = (1..)
                .zip(&outputs[..11])
                .map(|(fader, it)| it / fader as f32)
                .sum();
            bus.note(hop, sum, 0.0);
            microphone.note(hop, sum + 0.01 * (random.f32() - 0.5), 0.0);
            copy.note(hop, 2.0 * outputs[3], 0.0);
        }
        assert_eq!(
            [bus, microphone, copy].map(|it| it.is_sum_of(tracks.iter())),
            [true, false, false]
        );
    }
}
