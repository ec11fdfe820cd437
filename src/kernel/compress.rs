//! Keeping the items that a boolean mask marks, as the end of a pass.

use super::graph::Num;
use super::output::Output;
use super::program::Program;
use super::simd::vectorised;
use super::{Bailout, Outcome};
use crate::array::{Array, Data};

/// The ones are counted beforehand in stretches of this many, so that any block can find its place.
const STRETCH: usize = 512;

pub(super) fn ones(bits: &[bool]) -> usize {
    // A byte holds the count of a piece this short, which makes for wide vectors.
    vectorised!({
        let mut total = 0;
        for piece in bits.chunks(128) {
            total += usize::from(piece.iter().fold(0_u8, |count, &bit| count + u8::from(bit)));
        }
        total
    })
}

/// The items of a program's result where `mask`, which is as long, has ones.
pub(super) fn compress(program: &Program<'_>, mask: &Array, num: Num) -> Outcome<Array> {
    let Data::Bool(bits) = mask.data() else {
        return Err(Bailout::Doubt);
    };
    let (mut before, mut total) = (Vec::with_capacity(bits.len().div_ceil(STRETCH)), 0);
    for stretch in bits.chunks(STRETCH) {
        before.push(total);
        total += ones(stretch);
    }
    let output = Output::new(total, num)?;
    program.each_block(|kept: &mut Vec<u64>, at, words| {
        kept.resize(words.len(), 0);
        let mut count = 0;
        for (&word, &bit) in words.iter().zip(&bits[at..]) {
            kept[count] = word;
            count += usize::from(bit);
        }
        // SAFETY: each item is given once, and the ones before it fix its place.
        unsafe {
            output.write(
                before[at / STRETCH] + ones(&bits[at - at % STRETCH..at]),
                &kept[..count],
            )
        };
    })?;
    // SAFETY: there is an item for each one in the mask.
    Ok(unsafe { output.finish() })
}
