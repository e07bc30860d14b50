//! Decides when a host should hear that something has been learned, and so ask the user to save.

use mixwright::settings::Learning;

/// Live, the transport never stops, so the host is told this often.
const LIVE_SECONDS: f32 = 30.0;

/// What has been learned since the host was last told.
#[derive(Debug, Default)]
pub struct Unsaved {
    learned_s: f32,
    was_rolling: bool,
}

impl Unsaved {
    /// Notes a block, and returns whether to tell the host now.
    pub fn note(
        &mut self,
        mode: Learning,
        is_rolling: bool,
        has_sound: bool,
        seconds: f32,
    ) -> bool {
        if has_sound && mode != Learning::Freeze {
            self.learned_s += seconds;
        }
        let was_rolling = std::mem::replace(&mut self.was_rolling, is_rolling);
        !is_rolling && (was_rolling || self.learned_s >= LIVE_SECONDS) && self.take()
    }

    /// Whether there is anything to tell, for a caller that then does.
    pub fn take(&mut self) -> bool {
        std::mem::take(&mut self.learned_s) > 0.0
    }
}

/// Whether any of `channels` holds more than digital silence.
pub fn has_sound(channels: &[&mut [f32]]) -> bool {
    (channels.iter()).any(|channel| channel.iter().any(|sample| *sample != 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn live_learning_is_told_now_and_then_and_silence_or_freeze_never() {
        let tellings = |mode, has_sound| {
            let mut unsaved = Unsaved::default();
            let seconds = 0..100;
            (seconds.filter(|_| unsaved.note(mode, false, has_sound, 1.0))).count()
        };
        assert_eq!(tellings(Learning::Ride, true), 3);
        assert_eq!(tellings(Learning::Ride, false), 0);
        assert_eq!(tellings(Learning::Freeze, true), 0);
    }
}
