//! How alike a track is to others over the whole song. Comparing takes spectra with their phases, which
//! are too large to log, so the results are averaged as the song is played.

use std::sync::Mutex;

use super::Visit;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};

/// A track is compared with this many before it.
pub const MOST_KIN: usize = 31;
/// How far back the averages look while the audio is new, and while it differs from what was heard.
const HORIZONS_S: [f32; 2] = [2_000.0, 15.0];
/// Tracks are compared as they are heard, so once their lag has moved by this much they add up differently.
const MOVED_S: f32 = 0.000_5;
/// All that was heard before such a move then counts for this long.
const BEFORE_MOVE_S: f32 = 3.0;

/// How alike a track is to one other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Kin {
    /// The other's ID.
    pub id: u64,
    /// The mean product of the two, and the mean energy of each.
    pub product: Average,
    pub energies: [Average; 2],
    pub coherence: Average,
    pub scatter_db: Average,
    /// How long after the other it arrives, if they are one source.
    pub lag_s: f32,
}

stored_as!(Kin => v2::Kin { id, product, energies, coherence, scatter_db, lag_s });

/// All that a track has been compared with. An audio thread only tries the lock, and loses one
/// reading in hundreds if it fails.
#[derive(Default)]
pub struct Kinship(Mutex<[Option<Kin>; MOST_KIN]>);

impl Kinship {
    /// Takes in how alike the track has lately been to each of some others. The weights of `latest`
    /// are the time that it stands for.
    pub fn add(&self, latest: impl Iterator<Item = (Kin, Visit)>) {
        let Ok(mut all) = self.0.try_lock() else {
            return;
        };
        for (now, visit) in latest {
            let weight_s = |kin: &Option<Kin>| match kin {
                Some(kin) if kin.id == now.id => -1.0,
                kin => kin.map_or(0.0, |kin| kin.product.weight_s()),
            };
            // Its own place, or else the one that rests on least.
            let place = all
                .iter_mut()
                .min_by(|a, b| weight_s(a).total_cmp(&weight_s(b)));
            let Some(place) = place else { return };
            let mut kin = place.filter(|kin| kin.id == now.id).unwrap_or_default();
            let horizon_s = match (now.lag_s - kin.lag_s).abs() > MOVED_S {
                true => BEFORE_MOVE_S,
                false => HORIZONS_S[usize::from(visit == Visit::Changed)],
            };
            let [own, other] = &mut kin.energies;
            for (mean, now) in [
                (&mut kin.product, now.product),
                (own, now.energies[0]),
                (other, now.energies[1]),
                (&mut kin.coherence, now.coherence),
                (&mut kin.scatter_db, now.scatter_db),
            ] {
                mean.add(now.value(), visit.weight() * now.weight_s(), horizon_s);
            }
            *place = Some(Kin {
                id: now.id,
                lag_s: now.lag_s,
                ..kin
            });
        }
    }

    pub fn all(&self) -> Vec<Kin> {
        let all = self.0.lock().map(|all| *all).unwrap_or_default();
        all.into_iter().flatten().collect()
    }

    pub fn replace(&self, kin: &[Kin]) {
        if let Ok(mut all) = self.0.lock() {
            *all = std::array::from_fn(|place| kin.get(place).copied());
        }
    }
}
