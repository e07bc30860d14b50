//! The fast path for 24-bit mono and stereo, which is most of what studios record.
//!
//! Compilers do not vectorise three-byte samples, so this shuffles them into place by hand.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, i32x4, u8x16};

use super::bytes::Endian;

/// Eight samples, which two overlapping vectors cover.
type Group = [u8; 24];

const SECOND_VECTOR_START: u8 = 8;
const ZERO: u8 = 0x80;

/// Converts as many whole groups as fit, and returns how many frames that is. `right` is empty for
/// a mono file.
pub(super) fn unpack(bytes: &[u8], endian: Endian, left: &mut [f32], right: &mut [f32]) -> usize {
    let groups: &[Group] = bytes.as_chunks().0;
    let lefts = left.as_chunks_mut::<4>().0;
    if right.is_empty() {
        let halves = lefts
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .map(|[early, late]| (early, late));
        8 * dispatch!(Level::new(), simd => shuffle(simd, groups, endian, [[0, 1, 2, 3], [4, 5, 6, 7]], halves))
    } else {
        let sides = lefts.iter_mut().zip(right.as_chunks_mut::<4>().0);
        4 * dispatch!(Level::new(), simd => shuffle(simd, groups, endian, [[0, 2, 4, 6], [1, 3, 5, 7]], sides))
    }
}

/// Sends the chosen samples of each group to a pair of outputs, and returns how many groups it did.
#[inline(always)]
fn shuffle<'a, S: Simd>(
    simd: S,
    groups: &[Group],
    endian: Endian,
    samples: [[u8; 4]; 2],
    outputs: impl ExactSizeIterator<Item = (&'a mut [f32; 4], &'a mut [f32; 4])>,
) -> usize {
    let count = groups.len().min(outputs.len());
    let masks =
        samples.map(|samples| masks(samples, endian).map(|mask| u8x16::from_slice(simd, &mask)));
    for (group, (first, second)) in groups.iter().zip(outputs) {
        let (low, high) = (
            u8x16::from_slice(simd, &group[..16]),
            u8x16::from_slice(simd, &group[8..]),
        );
        for (output, [from_low, from_high]) in [(first, masks[0]), (second, masks[1])] {
            let integers: i32x4<S> =
                (low.swizzle_dyn_precise(from_low) | high.swizzle_dyn_precise(from_high)).bitcast();
            (integers.to_float::<f32x4<S>>() * (1.0 / 2_147_483_648.0)).store_slice(output);
        }
    }
    count
}

/// Which bytes of the two vectors put four samples in the top three bytes of four lanes.
fn masks(samples: [u8; 4], endian: Endian) -> [[u8; 16]; 2] {
    let mut masks = [[ZERO; 16]; 2];
    for (lane, sample) in samples.into_iter().enumerate() {
        for rank in 0..3 {
            let byte = 3 * sample
                + if endian == Endian::Little {
                    rank
                } else {
                    2 - rank
                };
            let (vector, index) = if byte < 16 {
                (0, byte)
            } else {
                (1, byte - SECOND_VECTOR_START)
            };
            masks[vector][4 * lane + 1 + usize::from(rank)] = index;
        }
    }
    masks
}
