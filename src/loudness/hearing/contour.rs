//! The equal-loudness contours of ISO 226.

/// An edition of ISO 226. They differ by well under 1 dB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edition {
    /// ISO 226:2003.
    Of2003,
    /// ISO 226:2023, which the mixer follows.
    Of2023,
}

/// The level of a pure tone of this loudness at each of the standard's frequencies, as pairs of Hz
/// and dB SPL. The standard covers 20 to 90 phon.
pub fn equal_loudness_contour(edition: Edition, phons: f32) -> [(f32, f32); 29] {
    let ten_to = |exponent: f32| 10f32.powf(exponent);
    match edition {
        Edition::Of2003 => TABLE_2003.map(|(hz, alpha, transfer_db, threshold_db)| {
            let at_threshold =
                (0.4 * ten_to((threshold_db + transfer_db) / 10.0 - 9.0)).powf(alpha);
            let above = 4.47e-3 * (ten_to(0.025 * phons) - 1.15);
            (
                hz,
                10.0 / alpha * (above + at_threshold).log10() - transfer_db + 94.0,
            )
        }),
        Edition::Of2023 => TABLE_2023.map(|(hz, alpha, transfer_db, threshold_db)| {
            let at_threshold = ten_to(alpha * (threshold_db + transfer_db) / 10.0);
            let above = 4e-10f32.powf(0.3 - alpha) * (ten_to(0.03 * phons) - ten_to(0.072));
            (
                hz,
                10.0 / alpha * (above + at_threshold).log10() - transfer_db,
            )
        }),
    }
}

/// ISO 226:2023, table 1: a frequency in Hz, the exponent α, the transfer term L_U in dB, and the
/// threshold of hearing in dB SPL.
#[rustfmt::skip]
const TABLE_2023: [(f32, f32, f32, f32); 29] = [
    (20.0, 0.635, -31.5, 78.1), (25.0, 0.602, -27.2, 68.7), (31.5, 0.569, -23.1, 59.5),
    (40.0, 0.537, -19.3, 51.1), (50.0, 0.509, -16.1, 44.0), (63.0, 0.482, -13.1, 37.5),
    (80.0, 0.456, -10.4, 31.5), (100.0, 0.433, -8.2, 26.5), (125.0, 0.412, -6.3, 22.1),
    (160.0, 0.391, -4.6, 17.9), (200.0, 0.373, -3.2, 14.4), (250.0, 0.357, -2.1, 11.4),
    (315.0, 0.343, -1.2, 8.6), (400.0, 0.33, -0.5, 6.2), (500.0, 0.32, 0.0, 4.4),
    (630.0, 0.311, 0.4, 3.0), (800.0, 0.303, 0.5, 2.2), (1000.0, 0.3, 0.0, 2.4),
    (1250.0, 0.295, -2.7, 3.5), (1600.0, 0.292, -4.2, 1.7), (2000.0, 0.29, -1.2, -1.3),
    (2500.0, 0.29, 1.4, -4.2), (3150.0, 0.289, 2.3, -6.0), (4000.0, 0.289, 1.0, -5.4),
    (5000.0, 0.289, -2.3, -1.5), (6300.0, 0.293, -7.2, 6.0), (8000.0, 0.303, -11.2, 12.6),
    (10000.0, 0.323, -10.9, 13.9), (12500.0, 0.354, -3.5, 12.3),
];

/// The same from ISO 226:2003.
#[rustfmt::skip]
const TABLE_2003: [(f32, f32, f32, f32); 29] = [
    (20.0, 0.532, -31.6, 78.5), (25.0, 0.506, -27.2, 68.7), (31.5, 0.48, -23.0, 59.5),
    (40.0, 0.455, -19.1, 51.1), (50.0, 0.432, -15.9, 44.0), (63.0, 0.409, -13.0, 37.5),
    (80.0, 0.387, -10.3, 31.5), (100.0, 0.367, -8.1, 26.5), (125.0, 0.349, -6.2, 22.1),
    (160.0, 0.33, -4.5, 17.9), (200.0, 0.315, -3.1, 14.4), (250.0, 0.301, -2.0, 11.4),
    (315.0, 0.288, -1.1, 8.6), (400.0, 0.276, -0.4, 6.2), (500.0, 0.267, 0.0, 4.4),
    (630.0, 0.259, 0.3, 3.0), (800.0, 0.253, 0.5, 2.2), (1000.0, 0.25, 0.0, 2.4),
    (1250.0, 0.246, -2.7, 3.5), (1600.0, 0.244, -4.1, 1.7), (2000.0, 0.243, -1.0, -1.3),
    (2500.0, 0.243, 1.7, -4.2), (3150.0, 0.243, 2.5, -6.0), (4000.0, 0.242, 1.2, -5.4),
    (5000.0, 0.242, -2.1, -1.5), (6300.0, 0.245, -7.1, 6.0), (8000.0, 0.254, -11.2, 12.6),
    (10000.0, 0.271, -10.7, 13.9), (12500.0, 0.301, -3.1, 12.3),
];
