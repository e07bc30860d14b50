//! What an instance on the master does to a whole mix: a reference's tone and width, the gain that
//! meets the loudness target, and the true-peak limiter.

use super::look_ahead::LookAhead;
use crate::audio::Output;
use crate::conditions::Conditions;
use crate::dsp::ramp::Position;
use crate::dsp::smoothing::{Average, approach, fraction, slew};
use crate::mastering::{Curve, Filter, Octaves};
use crate::settings::Learning;
use crate::time::{HOP_S, SLOW_GLIDE_PER_HOP};
use crate::units::{db_to_gain, db_to_power, lufs_to_power, power_ratio, power_to_lufs};

/// Until it is heard, a mix is taken to be as loud as the tracks usually make one, on this much evidence.
const USUAL_LUFS: f32 = -21.0;
const USUAL_S: f32 = 20.0;
/// The loudness is that of about a song, without what lies 10 LU under it, as in EBU R 128.
const SONG_S: f32 = 240.0;
const GATE: f32 = power_ratio(-10.0);
/// While riding, a quieter mix is more likely an introduction or one player, and is raised no further.
const QUIETEST_LUFS: f32 = -28.0;
/// No 400 ms of a mix stands further over its target than the first figure while its loudness is only
/// assumed, or than the second once that rests on a minute. The gain then comes back at this rate.
const MOST_OVER_LU: [f32; 2] = [3.0, 9.0];
const KNOWN_S: f32 = 60.0;
const RELEASE_DB_PER_S: f32 = 3.0;
/// How far a filter's gain moves in a hop.
const TONE_STEP_DB: f32 = 0.1;

/// The tone and width of a reference, as filters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tone {
    pub gains_db: Octaves,
    pub side_db: f32,
    /// The gain that keeps the mix as loud as it was without them.
    pub level_db: f32,
}

/// All that the master is to do, worked out off the audio thread.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orders {
    /// Whether it is in at all, with its latency.
    pub is_in: bool,
    pub target_lufs: Option<f32>,
    /// The gain with which the plan of the song meets that target.
    pub planned_db: Option<f32>,
    pub tone: Tone,
}

pub struct Finisher {
    orders: Orders,
    /// The K-weighted power of the mix that arrives, without the user's output level.
    pub mix_power: Average,
    /// The gain towards the target, and what is taken off a mix that is louder than that allowed for.
    gain_db: f32,
    cut_db: f32,
    tone: Tone,
    /// The gains of the mid and of the side, at the start of the hop and at its end.
    gains: [[f32; 2]; 2],
    filters: Option<[Filter; 2]>,
    pub look_ahead: LookAhead,

    sample_rate_hz: f32,
}

impl Finisher {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            orders: Orders::default(),
            mix_power: Average::default(),
            gain_db: 0.0,
            cut_db: 0.0,
            tone: Tone::default(),
            gains: [[1.0; 2]; 2],
            filters: None,
            look_ahead: LookAhead::new(sample_rate_hz),
            sample_rate_hz,
        }
    }

    pub fn is_in(&self) -> bool {
        self.orders.is_in
    }

    /// Its latency while it is in.
    pub fn latency_frames(&self) -> usize {
        self.look_ahead.latency_frames()
    }

    pub fn gain_db(&self) -> f32 {
        self.gain_db - self.cut_db
    }

    pub fn obey(&mut self, orders: Orders) {
        if orders.is_in != self.orders.is_in {
            self.clear();
            (self.gain_db, self.tone, self.gains) = (0.0, Tone::default(), [[1.0; 2]; 2]);
        }
        self.orders = orders;
    }

    /// Moves for one hop, given the power of the last 400 ms that arrived, and how much those count.
    pub fn steer(&mut self, conditions: &Conditions, momentary_power: f32, weight: f32) {
        if !self.is_in() {
            return;
        }
        let (at_once, output_db) = (conditions.phase.jumps(), conditions.mix.output_db);
        let weight = f32::from(!at_once) * weight;
        let wanted_db =
            self.wanted_db(conditions, momentary_power / db_to_power(output_db), weight);
        approach(
            &mut self.gain_db,
            wanted_db,
            if at_once { 1.0 } else { SLOW_GLIDE_PER_HOP },
        );

        let certainty = fraction(self.mix_power.weight_s(), USUAL_S, KNOWN_S);
        let over_lu = MOST_OVER_LU[0] + certainty * (MOST_OVER_LU[1] - MOST_OVER_LU[0]);
        let most_lufs = self
            .orders
            .target_lufs
            .map(|lufs| lufs + over_lu + output_db.max(0.0));
        let over_db = most_lufs.map_or(0.0, |most| {
            power_to_lufs(momentary_power) + self.gain_db - most
        });
        self.cut_db = (self.cut_db - RELEASE_DB_PER_S * HOP_S)
            .max(over_db)
            .max(0.0);

        self.move_tone(at_once);
        let mid = db_to_gain(self.gain_db() + self.tone.level_db);
        let gains = [mid, mid * db_to_gain(self.tone.side_db)];
        self.gains = [if at_once { gains } else { self.gains[1] }, gains];
    }

    fn wanted_db(&mut self, conditions: &Conditions, power: f32, weight: f32) -> f32 {
        let Some(target_lufs) = self.orders.target_lufs else {
            return 0.0;
        };
        let is_frozen = conditions.mix.learning == Learning::Freeze;
        if let Some(planned_db) = self.orders.planned_db.filter(|_| is_frozen) {
            // Riding goes on from here.
            self.mix_power = Average::of(lufs_to_power(target_lufs - planned_db), SONG_S);
            return planned_db;
        }
        if self.mix_power.get().is_none() {
            self.mix_power = Average::of(lufs_to_power(USUAL_LUFS), USUAL_S);
        }
        if !is_frozen && power > GATE * self.mix_power.value().max(lufs_to_power(QUIETEST_LUFS)) {
            self.mix_power.add(power, weight * HOP_S, SONG_S);
        }
        target_lufs - power_to_lufs(self.mix_power.value()).max(QUIETEST_LUFS)
    }

    fn move_tone(&mut self, at_once: bool) {
        let (tone, wanted) = (&mut self.tone, &self.orders.tone);
        let is_flat = tone.gains_db == Octaves::default();
        if tone == wanted && is_flat == self.filters.is_none() {
            return;
        }
        let step_db = if at_once { f32::MAX } else { TONE_STEP_DB };
        let all = [
            (&mut tone.side_db, wanted.side_db),
            (&mut tone.level_db, wanted.level_db),
        ];
        for (db, wanted_db) in tone.gains_db.iter_mut().zip(wanted.gains_db).chain(all) {
            slew(db, wanted_db, step_db);
        }
        let curve = Curve::new(tone.gains_db, self.sample_rate_hz as u32);
        match &mut self.filters {
            _ if tone.gains_db == Octaves::default() => self.filters = None,
            Some(filters) => filters.iter_mut().for_each(|filter| filter.retune(&curve)),
            None => self.filters = Some([curve.filter(), curve.filter()]),
        }
    }

    /// Finishes a chunk of the mix, as far as its `depths` say: at 0 it is only delayed. Returns the
    /// limiter's lowest gain.
    pub fn process(&mut self, out: &mut Output, depths: &[f32], at: Position) -> f32 {
        let ([from, to], mut lowest) = (self.gains, 1.0f32);
        let frames = out.left.iter_mut().zip(out.right.iter_mut());
        for (((left, right), depth), number) in frames.zip(depths).zip(at.numbers()) {
            let mut parts = [left.midpoint(*right), 0.5 * (*left - *right)];
            for (index, part) in parts.iter_mut().enumerate() {
                if let Some(filters) = &mut self.filters {
                    *part = filters[index].run(*part);
                }
                *part *= from[index] + (to[index] - from[index]) * number / at.hop_frames as f32;
            }
            let blend = |plain: f32, finished: f32| plain * (1.0 - depth) + finished * depth;
            let frame = [
                blend(*left, parts[0] + parts[1]),
                blend(*right, parts[0] - parts[1]),
            ];
            let (delayed, gain) = self.look_ahead.advance(frame);
            let gain = blend(1.0, gain);
            (*left, *right, lowest) = (delayed[0] * gain, delayed[1] * gain, lowest.min(gain));
        }
        lowest
    }

    pub fn clear(&mut self) {
        self.look_ahead.clear();
        (self.cut_db, self.filters) = (0.0, None);
    }
}
