//! A tenth of a second of one track, in 36 bytes: enough for a first pass to be run again without the audio.

use std::f32::consts::{FRAC_PI_2, PI};

use bytemuck::{Pod, Zeroable};

use crate::dsp::k_weighting::StereoPower;
use crate::measure::input::Reading;
use crate::measure::timbre::Snapshot;
use crate::measure::{BANDS, HOPS_PER_FRAME};
use crate::status::Noise;
use crate::units::{db_to_power, power_ratio, power_to_db};

/// A power ratio on a scale of decibels, from `LOWEST_DB` in steps of 1/`PER_DB`. Zero is silence.
struct Scale<const LOWEST_DB: i32, const PER_DB: i32>;

impl<const LOWEST_DB: i32, const PER_DB: i32> Scale<LOWEST_DB, PER_DB> {
    const POWERS: [f32; 256] = {
        let (mut powers, mut code) = ([0.0; 256], 1);
        while code < powers.len() {
            powers[code] = power_ratio(LOWEST_DB as f32 + code as f32 / PER_DB as f32);
            code += 1;
        }
        powers
    };

    fn code(power: f32) -> u8 {
        match power > 0.0 {
            true => (((power_to_db(power) - LOWEST_DB as f32) * PER_DB as f32 + 0.5) as u8).max(1),
            false => 0,
        }
    }

    fn power(code: u8) -> f32 {
        let powers: &[f32; 256] = &Self::POWERS;
        powers[usize::from(code)]
    }
}

type Level = Scale<-100, 2>;
type Ratio = Scale<-80, 2>;
type BandLevel = Scale<-150, 1>;
/// A moment of the spectrum, in kHz or in kHz².
type Moment = Scale<-36, 4>;

/// An even number, so that the middle of a range is exact.
const STEPS: f32 = 254.0;
const TONALITY_RANGE_DB: f32 = 63.5;
const NOISES: [Noise; 4] = [Noise::Hum, Noise::Hiss, Noise::Tone, Noise::Timecode];

/// Any bytes are a valid entry, and all zeros are silence. Its layout is in users' projects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// The K-weighted power of each hop, and the square of the largest sample.
    hops: [u8; HOPS_PER_FRAME],
    peak: u8,
    /// The unweighted power and the power without the lows, both over the K-weighted one.
    unweighted: u8,
    key: u8,
    /// The angles of the balance between the sides, and of their correlation.
    balance: u8,
    correlation: u8,
    /// The gain that it was mixed with.
    gain: u8,
    /// 0 if it has no spectrum, and else 1 more than the side that this is of.
    side: u8,
    bands: [u8; BANDS],
    moments: [u8; 2],
    flux: u8,
    tonality: u8,
    /// How closely it follows the band, and its kit.
    likeness: [u8; 2],
    /// 0, or 1 more than its place in [`NOISES`].
    noise: u8,
    /// 1 if it held bad samples.
    is_faulty: u8,
    /// 1 if it only stands in for a frame next to it, which a jump cut short.
    is_guess: u8,
}

/// What is known of a frame besides its hops.
#[derive(Clone, Copy, Default)]
pub struct Remarks {
    /// A spectrum that was taken during it, and of which side.
    pub spectrum: Option<(Snapshot, usize)>,
    pub noise: Option<Noise>,
    pub likeness: [f32; 2],
    pub gain_db: f32,
}

impl Entry {
    pub fn new(readings: &[Reading; HOPS_PER_FRAME], remarks: &Remarks) -> Self {
        let sum = |of: fn(&Reading) -> f32| readings.iter().map(of).sum::<f32>();
        let (left, right) = (sum(|it| it.power.left), sum(|it| it.power.right));
        let is_faulty = u8::from(readings.iter().any(|it| it.faulty));
        if left + right <= 0.0 {
            return Self {
                is_faulty,
                ..Self::default()
            };
        }
        let peak = readings.iter().map(|it| it.peak).fold(0.0, f32::max);
        let correlation =
            sum(|it| it.power.cross) / (left.sqrt() * right.sqrt()).max(f32::MIN_POSITIVE);
        let mut entry = Self {
            hops: readings.map(|it| Level::code(it.power.total())),
            peak: Level::code(peak * peak),
            unweighted: Ratio::code(sum(|it| it.mean_square) / (left + right)),
            key: Ratio::code(sum(|it| it.key_power) / (left + right)),
            balance: step(right.sqrt().atan2(left.sqrt()) / FRAC_PI_2),
            correlation: step(correlation.clamp(-1.0, 1.0).acos() / PI),
            gain: Ratio::code(db_to_power(remarks.gain_db)),
            likeness: remarks.likeness.map(|it| step(it.midpoint(1.0))),
            noise: (NOISES.iter().position(|it| Some(*it) == remarks.noise))
                .map_or(0, |at| at as u8 + 1),
            is_faulty,
            ..Self::default()
        };
        if let Some((snapshot, side)) = remarks.spectrum {
            let power: f32 = snapshot.band_powers.iter().sum();
            entry.side = side as u8 + 1;
            entry.bands = snapshot.band_powers.map(BandLevel::code);
            entry.moments = snapshot.moments.map(|it| Moment::code(it / power));
            entry.flux = step(snapshot.flux);
            entry.tonality = step(snapshot.tonality_db / TONALITY_RANGE_DB);
        }
        entry
    }

    /// The readings that it was made from. Each hop is taken to have the frame's tone and image.
    pub fn readings(&self) -> [Reading; HOPS_PER_FRAME] {
        let (to_right, to_left) = (share(self.balance) * FRAC_PI_2).sin_cos();
        let crossed = to_left * to_right * (share(self.correlation) * PI).cos();
        let loudest = Level::power(self.hops.into_iter().fold(0, u8::max)).max(f32::MIN_POSITIVE);
        self.hops.map(Level::power).map(|power| {
            let peak = (Level::power(self.peak) * (power / loudest)).sqrt();
            Reading {
                power: StereoPower {
                    left: power * to_left * to_left,
                    right: power * to_right * to_right,
                    cross: power * crossed,
                },
                peak,
                raw_peak: peak,
                mean_square: power * Ratio::power(self.unweighted),
                key_power: power * Ratio::power(self.key),
                means: [0.0; 2],
                faulty: self.is_faulty != 0,
            }
        })
    }

    pub fn remarks(&self) -> Remarks {
        let band_powers = self.bands.map(BandLevel::power);
        let power: f32 = band_powers.iter().sum();
        let snapshot = Snapshot {
            band_powers,
            moments: self.moments.map(|code| power * Moment::power(code)),
            flux: share(self.flux),
            tonality_db: share(self.tonality) * TONALITY_RANGE_DB,
        };
        Remarks {
            spectrum: (self.side > 0).then_some((snapshot, usize::from(self.side > 1))),
            noise: NOISES.get(usize::from(self.noise).wrapping_sub(1)).copied(),
            likeness: self.likeness.map(|code| 2.0 * share(code) - 1.0),
            gain_db: power_to_db(Ratio::power(self.gain)),
        }
    }

    /// One to stand in for its neighbour.
    pub fn guess(self) -> Self {
        Self {
            is_guess: 1,
            side: 0,
            ..self
        }
    }

    pub fn is_guess(&self) -> bool {
        self.is_guess != 0
    }

    pub fn is_silent(&self) -> bool {
        self.hops == [0; HOPS_PER_FRAME]
    }

    pub fn hop_power(&self, hop: usize) -> f32 {
        Level::power(self.hops[hop])
    }

    /// The power of each hop, without the lows.
    pub fn key_powers(&self) -> [f32; HOPS_PER_FRAME] {
        self.hops
            .map(|code| Level::power(code) * Ratio::power(self.key))
    }

    /// Its mean K-weighted power.
    pub fn power(&self) -> f32 {
        self.hops.map(Level::power).iter().sum::<f32>() / HOPS_PER_FRAME as f32
    }

    /// The power that it had in the mix, but for what the stages took and gave back.
    pub fn mixed_power(&self) -> f32 {
        self.power() * Ratio::power(self.gain)
    }

    /// Its largest magnitude.
    pub fn peak(&self) -> f32 {
        Level::power(self.peak).sqrt()
    }
}

fn step(share: f32) -> u8 {
    (share.min(1.0) * STEPS + 0.5) as u8
}

fn share(step: u8) -> f32 {
    (f32::from(step) / STEPS).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_come_back_within_a_step() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (scale, right) = (db_to_power(-80.0 * random.f32()), random.f32());
            let readings = std::array::from_fn(|_| {
                let power = scale * (0.1 + random.f32());
                let (left, right) = (power * (1.0 - right), power * right);
                Reading {
                    power: StereoPower {
                        left,
                        right,
                        cross: -0.5 * (left * right).sqrt(),
                    },
                    key_power: 0.01 * power,
                    ..Reading::default()
                }
            });
            let back = Entry::new(&readings, &Remarks::default()).readings();
            for (was, is) in readings.iter().zip(back) {
                assert!(power_to_db(is.power.total() / was.power.total()).abs() < 0.26);
                assert!(power_to_db(is.key_power / was.key_power).abs() < 0.51);
                assert!((is.power.right / is.power.total() - right).abs() < 0.01);
                assert!(
                    (is.power.cross / is.power.total() - was.power.cross / was.power.total()).abs()
                        < 0.01
                );
            }
        }
    }

    #[test]
    fn any_bytes_give_finite_readings() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2_000 {
            let mut entry = Entry::default();
            random.fill(bytemuck::bytes_of_mut(&mut entry));
            let sums = entry
                .readings()
                .map(|it| it.power.total() + it.power.cross + it.peak + it.mean_square);
            assert!(sums.iter().all(|sum| sum.is_finite()) && entry.remarks().gain_db.is_finite());
        }
    }
}
