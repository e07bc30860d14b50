//! The stretches of a file that could not be read.

/// More places than this in one warning would not be read.
const MAX_PLACES: usize = 3;

/// Where silence has stood in for audio so far.
#[derive(Default)]
pub(super) struct Gaps {
    starts: Vec<u64>,
    end: Option<u64>,
    frames: u64,
}

impl Gaps {
    pub fn add(&mut self, start: u64, frames: u64) {
        if self.end != Some(start) && self.starts.len() <= MAX_PLACES {
            self.starts.push(start);
        }
        self.end = Some(start + frames);
        self.frames += frames;
    }

    /// To follow the file's name. Frame 0 is `start_s` into the file.
    pub fn warning(&self, sample_rate_hz: u32, start_s: f64) -> Option<String> {
        let tenths =
            |frames: u64| frames * 10 / u64::from(sample_rate_hz) + (10.0 * start_s) as u64;
        let clock =
            |tenths: u64| format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10);
        let places = self.starts.iter().take(MAX_PLACES);
        let places: Vec<String> = places.map(|&start| clock(tenths(start))).collect();
        let more = if self.starts.len() > MAX_PLACES {
            " and later"
        } else {
            ""
        };
        let seconds = self.frames as f64 / f64::from(sample_rate_hz);
        (self.frames > 0).then(|| {
            format!(
                "is damaged at {}{more}: {seconds:.2} s that cannot be read became silence",
                places.join(", ")
            )
        })
    }
}
