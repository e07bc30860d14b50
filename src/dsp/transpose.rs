//! Moves audio between one slice for each channel and one [`Frame`] for each instant.
//!
//! It goes in tiles of four channels by four instants, one tile for each side at once.

use fearless_simd::{f32x4, prelude::*};

use super::frame::{CHUNK_FRAMES, Channel, Frame, PAIRS, raise_peak};
use super::lanes::Vector;

const TILE: usize = PAIRS;

static SILENT_CHANNEL: Channel = [0.0; CHUNK_FRAMES];

/// Fills `frames` from each pair's left and right, by way of `visit`. What a channel lacks of that
/// length is silence. The work of an inlined `visit` hides the wait for the samples.
///
/// Returns the largest magnitude that each channel came with, or NaN if it has one.
#[inline(always)]
pub fn gather<S: Simd>(
    simd: S,
    mut pairs: [[&[f32]; 2]; PAIRS],
    frames: &mut [Frame],
    mut visit: impl FnMut(Vector<S>) -> Vector<S>,
) -> Vector<S> {
    let (mut peak, mut shortest) = (Vector::splat(simd, 0.0), frames.len());
    for channel in pairs.as_flattened_mut() {
        // Channels of full length are gathered fastest.
        if channel.is_empty() {
            *channel = &SILENT_CHANNEL;
        }
        shortest = shortest.min(channel.len());
    }
    let tile_count = shortest / TILE;
    let (tiles, rest) = frames.split_at_mut(tile_count * TILE);
    let [a, b, c, d] = &pairs;
    let rows = (rows(a, tile_count).zip(rows(b, tile_count)))
        .zip(rows(c, tile_count).zip(rows(d, tile_count)));
    for (tile, ((a, b), (c, d))) in tiles.as_chunks_mut::<TILE>().0.iter_mut().zip(rows) {
        let [first, second, third, fourth] =
            transposed([join(simd, a), join(simd, b), join(simd, c), join(simd, d)]);
        // Spelled out, because a loop over an array of vectors takes them through memory.
        peak = raise_peak(peak, first);
        tile[0].store(visit(first));
        peak = raise_peak(peak, second);
        tile[1].store(visit(second));
        peak = raise_peak(peak, third);
        tile[2].store(visit(third));
        peak = raise_peak(peak, fourth);
        tile[3].store(visit(fourth));
    }
    for (index, frame) in (tile_count * TILE..).zip(rest) {
        for (pair, sides) in pairs.iter().enumerate() {
            frame.set_pair(pair, sides.map(|side| *side.get(index).unwrap_or(&0.0)));
        }
        peak = raise_peak(peak, frame.load(simd));
        frame.store(visit(frame.load(simd)));
    }
    peak
}

/// Copies `frames` into each pair's left and right. A short channel receives as much as fits.
#[inline(always)]
pub fn scatter<S: Simd>(simd: S, frames: &[Frame], pairs: &mut [[&mut [f32]; 2]; PAIRS]) {
    let shortest = pairs.as_flattened().iter().map(|channel| channel.len());
    let tile_count = shortest.fold(frames.len(), usize::min) / TILE;
    let [a, b, c, d] = pairs;
    let rows = (rows_mut(a, tile_count).zip(rows_mut(b, tile_count)))
        .zip(rows_mut(c, tile_count).zip(rows_mut(d, tile_count)));
    for (tile, ((a, b), (c, d))) in frames.as_chunks().0.iter().zip(rows) {
        let [first, second, third, fourth] = transposed(load(simd, tile));
        part(first, a);
        part(second, b);
        part(third, c);
        part(fourth, d);
    }
    if tile_count * TILE == frames.len() {
        return;
    }
    for (pair, sides) in pairs.iter_mut().enumerate() {
        for (side, channel) in sides.iter_mut().enumerate() {
            for (sample, frame) in channel.iter_mut().zip(frames).skip(tile_count * TILE) {
                *sample = frame.pair(pair)[side];
            }
        }
    }
}

/// Adds up the pairs of the first `length` of `frames`. It may write a few samples past that.
#[inline(always)]
pub fn add_pairs<S: Simd>(
    simd: S,
    frames: &[Frame; CHUNK_FRAMES],
    length: usize,
    [left, right]: &mut [Channel; 2],
) {
    let mut sides = [&mut left[..], &mut right[..]];
    let rows = rows_mut(&mut sides, length.div_ceil(TILE));
    for (tile, row) in frames.as_chunks().0.iter().zip(rows) {
        let [a, b, c, d] = transposed(load(simd, tile));
        part((a + b) + (c + d), row);
    }
}

/// Four instants of one pair: its left, and its right.
type Row<'a> = (&'a [f32; TILE], &'a [f32; TILE]);
type RowMut<'a> = (&'a mut [f32; TILE], &'a mut [f32; TILE]);

#[inline(always)]
fn rows<'a>([left, right]: &[&'a [f32]; 2], count: usize) -> impl Iterator<Item = Row<'a>> {
    let (left, right) = (left.as_chunks().0, right.as_chunks().0);
    left[..count].iter().zip(&right[..count])
}

#[inline(always)]
fn rows_mut<'a>(
    [left, right]: &'a mut [&mut [f32]; 2],
    count: usize,
) -> impl Iterator<Item = RowMut<'a>> {
    let (left, right) = (left.as_chunks_mut().0, right.as_chunks_mut().0);
    left[..count].iter_mut().zip(&mut right[..count])
}

#[inline(always)]
fn join<S: Simd>(simd: S, (left, right): Row) -> Vector<S> {
    f32x4::load_array_ref(simd, left).combine(f32x4::load_array_ref(simd, right))
}

#[inline(always)]
fn part<S: Simd>(both: Vector<S>, (left, right): RowMut) {
    let (low, high) = both.split();
    low.store_array(left);
    high.store_array(right);
}

#[inline(always)]
fn load<S: Simd>(simd: S, [a, b, c, d]: &[Frame; TILE]) -> [Vector<S>; TILE] {
    [a.load(simd), b.load(simd), c.load(simd), d.load(simd)]
}

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [Vector<S>; TILE]) -> [Vector<S>; TILE] {
    let (ac_low, ac_high) = interleaved(a, c);
    let (bd_low, bd_high) = interleaved(b, d);
    let (first, second) = interleaved(ac_low, bd_low);
    let (third, fourth) = interleaved(ac_high, bd_high);
    [first, second, third, fourth]
}

/// Interleaves each side by itself. The compiler makes two shuffles of this, where interleaving the
/// halves one by one would take four.
#[inline(always)]
fn interleaved<S: Simd>(a: Vector<S>, b: Vector<S>) -> (Vector<S>, Vector<S>) {
    let (left, right) = a.interleave(b);
    let (left, right) = (left.split(), right.split());
    (left.0.combine(right.0), left.1.combine(right.1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::{Instructions, dispatch};
    use crate::dsp::lanes::Lanes;

    #[test]
    fn channels_of_any_length_keep_their_samples_and_their_places() {
        let mut random = fastrand::Rng::with_seed(1);
        for instructions in [Instructions::best(), Instructions::portable()].repeat(100) {
            let length = random.usize(..20);
            let mut channel =
                || Vec::from_iter((0..random.usize(8..24)).map(|_| random.f32() - 0.5));
            let given: [[Vec<f32>; 2]; PAIRS] = std::array::from_fn(|_| [channel(), channel()]);
            let pairs = given
                .each_ref()
                .map(|sides| sides.each_ref().map(Vec::as_slice));
            let mut frames = vec![Frame::splat(9.0); length];
            let peaks = Lanes(
                dispatch!(instructions, simd => gather(simd, pairs, &mut frames, |frame| frame).to_array()),
            );

            let mut taken = given
                .clone()
                .map(|sides| sides.map(|side| vec![9.0; side.len()]));
            let mut room = taken
                .each_mut()
                .map(|sides| sides.each_mut().map(Vec::as_mut_slice));
            dispatch!(instructions, simd => scatter(simd, &frames, &mut room));

            for (pair, side) in (0..PAIRS).flat_map(|pair| [(pair, 0), (pair, 1)]) {
                let fitted = length.min(given[pair][side].len());
                let mut expected = given[pair][side][..fitted].to_vec();
                assert_eq!(taken[pair][side][..fitted], expected);
                assert!(taken[pair][side][fitted..].iter().all(|x| *x == 9.0));
                expected.resize(length, 0.0);
                assert!(
                    frames
                        .iter()
                        .map(|frame| frame.pair(pair)[side])
                        .eq(expected.clone())
                );
                let peak = expected.iter().fold(0.0, |peak, x| x.abs().max(peak));
                assert_eq!(peaks.pair(pair)[side], peak);
            }
        }
    }
}
