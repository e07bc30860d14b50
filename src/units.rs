//! Conversions between decibels and linear quantities.

/// The level reported for silence. It is finite, so that it survives arithmetic and JSON.
pub const SILENCE_DB: f32 = -200.0;

/// ITU-R BS.1770: cancels the K-weighting's gain at 997 Hz.
const LUFS_OFFSET: f32 = -0.691;
const SILENT_POWER: f32 = 1e-20;
pub(crate) const DB_PER_POWER_DOUBLING: f32 = 10.0 * std::f32::consts::LOG10_2;

/// The power ratio of a level in decibels.
#[inline]
pub fn db_to_power(db: f32) -> f32 {
    (db * (1.0 / DB_PER_POWER_DOUBLING)).exp2()
}

/// A power ratio in decibels, no lower than [`SILENCE_DB`].
#[inline]
pub fn power_to_db(power: f32) -> f32 {
    DB_PER_POWER_DOUBLING * power.max(SILENT_POWER).log2()
}

/// The amplitude factor of a gain in decibels.
#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    db_to_power(0.5 * db)
}

/// An amplitude factor in decibels, no lower than [`SILENCE_DB`].
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    power_to_db(gain * gain)
}

/// The loudness of a K-weighted mean square, summed over channels.
#[inline]
pub fn power_to_lufs(power: f32) -> f32 {
    power_to_db(power) + LUFS_OFFSET
}

/// The K-weighted mean square of a loudness.
#[inline]
pub fn lufs_to_power(lufs: f32) -> f32 {
    db_to_power(lufs - LUFS_OFFSET)
}

/// [`db_to_power`] for constants, so that a threshold can be written in decibels.
pub(crate) const fn power_ratio(db: f32) -> f32 {
    // The limit that defines the exponential, taken far enough for an `f32`.
    const SQUARINGS: u32 = 32;
    let mut excess = db as f64 * std::f64::consts::LN_10 / 10.0 / (1u64 << SQUARINGS) as f64;
    let mut done = 0;
    while done < SQUARINGS {
        (excess, done) = (excess * (2.0 + excess), done + 1);
    }
    (1.0 + excess) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_ratio_is_that_of_its_decibels() {
        for db in [-90.0, -13.0, -0.5, 0.0, 3.0, 18.0, 60.0] {
            let exact = 10f64.powf(f64::from(db) / 10.0);
            assert!(
                (f64::from(power_ratio(db)) / exact - 1.0).abs() < 1e-6,
                "{db} dB"
            );
        }
    }
}
