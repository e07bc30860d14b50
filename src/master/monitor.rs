//! Fades the output between the mix and the plain sum, at the gain that each [`Monitor`] gives that.

use super::meter::OutputReading;
use super::safe_bypass::SafeBypass;
use crate::dsp::smoothing::{Average, approach, ease, slew};
use crate::settings::Monitor;
use crate::time::{FADE_PER_HOP, HOP_S};

/// The span over which the plain sum is matched to the mix. Shorter, and the match would pump.
const MATCH_S: f32 = 3.0;
/// About −90 LUFS. Below this there is nothing to match, and the last gain is kept.
const SILENT_POWER: f32 = 1e-9;
const MOST_MATCH_GAIN: f32 = 100.0;

/// Where the master's controls must be by the end of the next hop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MasterControls {
    pub mix_gain: f32,
    pub plain_gain: f32,
    /// How far the limiter is in, from 0 to 1.
    pub limiter_depth: f32,
    /// Whether the plain sum must stay near the mix from frame to frame.
    pub limits_entries: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Crossfade {
    mix_power: Average,
    plain_power: Average,
    match_gain: f32,
    safe_gain: SafeBypass,
    /// How far each is faded in, from 0 to 1.
    compare: f32,
    safe_bypass: f32,
    bypass: f32,
}

impl Crossfade {
    pub fn update(
        &mut self,
        monitor: Monitor,
        reading: &OutputReading,
        at_once: bool,
    ) -> MasterControls {
        if reading.plain_power > SILENT_POWER {
            self.mix_power.add(reading.mix_power, HOP_S, MATCH_S);
            self.plain_power.add(reading.plain_power, HOP_S, MATCH_S);
            let gain = (self.mix_power.value() / self.plain_power.value()).sqrt();
            approach(
                &mut self.match_gain,
                gain.min(MOST_MATCH_GAIN),
                FADE_PER_HOP,
            );
        }
        let safe_gain = self.safe_gain.update(self.match_gain, reading);
        let step = if at_once { 1.0 } else { FADE_PER_HOP };
        let fade = |share: &mut f32, own| {
            slew(share, f32::from(monitor == own), step);
            ease(*share)
        };
        let compare = fade(&mut self.compare, Monitor::Compare);
        let safe = fade(&mut self.safe_bypass, Monitor::SafeBypass);
        let bypass = fade(&mut self.bypass, Monitor::Bypass);
        let limited_gain = compare * (1.0 - safe) * self.match_gain + safe * safe_gain;
        MasterControls {
            mix_gain: (1.0 - compare) * (1.0 - safe) * (1.0 - bypass),
            plain_gain: limited_gain * (1.0 - bypass) + bypass,
            limiter_depth: 1.0 - bypass,
            limits_entries: safe > 0.0,
        }
    }
}
