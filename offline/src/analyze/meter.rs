//! One track through a meter of EBU R 128.

use ebur128::{EbuR128, Mode};
use mixwright::units::{SILENCE_DB, gain_to_db};

use crate::MixError;
use crate::error::meter_error;
use crate::input::Track;
use crate::mix::log::MOST_MOMENTS;
use crate::progress::Tally;
use crate::spectrum::Spectrum;

const BLOCKS_PER_SECOND: u32 = 10;
/// Within this of full scale, a sample is the largest that 16 bits can hold.
const FULL_SCALE_DB: f32 = -0.001;

/// One track's levels. Those that silence does not have are `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurements {
    /// The largest sample.
    pub peak_dbfs: Option<f32>,
    /// The largest value between samples.
    pub true_peak_dbtp: Option<f32>,
    /// The integrated loudness of ITU-R BS.1770. A mono track counts as one channel.
    pub integrated_lufs: Option<f32>,
    /// The loudness range of EBU Tech 3342.
    pub loudness_range_lu: Option<f32>,
    /// The highest momentary loudness in each of many equal parts of the track.
    pub timeline_lufs: Vec<f32>,
    /// The centre of each third of an octave in hertz, and its mean level in dBFS.
    pub spectrum: Vec<(f32, f32)>,
}

impl Measurements {
    pub(super) fn reaches_full_scale(&self) -> bool {
        self.peak_dbfs.is_some_and(|peak| peak >= FULL_SCALE_DB)
    }
}

/// Measures `track`. Also returns warnings of damage in its file.
pub(super) fn measure(
    track: &Track,
    tally: &Tally,
) -> Result<(Measurements, Vec<String>), MixError> {
    let (rate_hz, channels) = (track.sample_rate_hz(), track.channel_count());
    let mode = Mode::I | Mode::LRA | Mode::TRUE_PEAK;
    let mut meter = EbuR128::new(channels as u32, rate_hz, mode).map_err(meter_error)?;
    let mut reader = track.open(rate_hz)?;
    let block_frames = rate_hz.div_ceil(BLOCKS_PER_SECOND) as usize;
    let (mut left, mut right) = (vec![0.0; block_frames], vec![0.0; block_frames]);
    let mut spectrum = Spectrum::new(rate_hz, block_frames);

    let blocks = track.frames().div_ceil(block_frames as u64);
    let moments = blocks.min(MOST_MOMENTS);
    let mut timeline_lufs = vec![SILENCE_DB; moments as usize];
    for block in 0..blocks {
        let frames = reader.read(&mut left, &mut right)?;
        let planes = &[&left[..frames], &right[..frames]][..channels];
        meter.add_frames_planar_f32(planes).map_err(meter_error)?;
        spectrum.add(planes);
        let loudest = &mut timeline_lufs[(block * moments / blocks) as usize];
        *loudest = loudest.max(meter.loudness_momentary().map_err(meter_error)? as f32);
        tally.add(frames)?;
    }
    let measurements = read_out(&meter, timeline_lufs, spectrum.bands());
    Ok((measurements, reader.warnings()))
}

fn read_out(meter: &EbuR128, timeline_lufs: Vec<f32>, spectrum: Vec<(f32, f32)>) -> Measurements {
    let finite = |value: f64| Some(value as f32).filter(|value| value.is_finite());
    let highest_db = |peak_of: fn(&EbuR128, u32) -> Result<f64, ebur128::Error>| {
        let peaks = (0..meter.channels()).filter_map(|channel| peak_of(meter, channel).ok());
        let peak = peaks.fold(0.0, f64::max);
        (peak > 0.0).then(|| gain_to_db(peak as f32))
    };
    let integrated_lufs = meter.loudness_global().ok().and_then(finite);
    Measurements {
        peak_dbfs: highest_db(EbuR128::sample_peak),
        true_peak_dbtp: highest_db(EbuR128::true_peak),
        integrated_lufs,
        loudness_range_lu: integrated_lufs.and(meter.loudness_range().ok().and_then(finite)),
        timeline_lufs,
        spectrum,
    }
}
