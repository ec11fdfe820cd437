//! Sorting and grading a long list, by distribution.
//!
//! Each item becomes a 64-bit key that orders as it does. The threads count the keys by their leading bits and deal them
//! into buckets that fit the cache. Each bucket is then dealt into about as many cells as it has keys, which leaves it so
//! nearly sorted that insertion finishes it. A crowded cell is dealt again by its own range. That takes at least five bits
//! off the range each time, so the time is linear whatever the keys are.
//!
//! A grade sorts keys that have the item's index in their last bits, which also makes it stable. Where there are few
//! distinct keys to be had, as in text, counting each is enough.

use std::ops::Range;
use std::sync::Mutex;

use bytemuck::cast_slice;

use super::block::Block;
use super::output::{Format, Output, vector};
use super::simd::{LINE, prefetch_line, vectorised};
use super::threads::share;
use super::{Bailout, Outcome};
use crate::array::{Array, Width};
use crate::sort::Sorted;

/// The bits by which all the keys are first counted. A float's sign and exponent take 12 of them.
const LEADING: u32 = 16;
/// The keys in a bucket, if they allow. With its copy and its counts it fits the second-level cache.
const BUCKET: usize = 1 << 12;
/// Dealing into more buckets than this at once overruns the cache of addresses.
const MOST_BUCKETS: usize = 1 << 10;
/// Insertion sorts a cell with no more keys than this.
const SHORT: usize = 20;
/// Keys that span no more than this are sorted by counting each.
const FEW_KEYS: u64 = 1 << 11;
/// The keys that are made at a time.
const PIECE: usize = 1024;
/// The list is counted and dealt in this many parts, each by one thread.
const PARTS: usize = 4;
const SIGN: u64 = 1 << 63;

/// A list, with the order that is wanted.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub(super) items: Block<'a>,
    pub(super) is_float: bool,
    pub(super) down: bool,
}

impl List<'_> {
    /// What a key is turned over by.
    fn turn(self) -> u64 {
        if self.down { !SIGN } else { SIGN }
    }

    /// The key of an item that is held as a word. The bits of negative floats order backward.
    #[inline(always)]
    fn key(self, word: u64) -> u64 {
        // Adding zero takes ¯0 to 0.
        let float = (f64::from_bits(word) + 0.0).to_bits();
        let float = float ^ (float.cast_signed() >> 63).cast_unsigned() >> 1;
        (if self.is_float { float } else { word }) ^ self.turn()
    }

    #[inline(always)]
    fn item(self, key: u64) -> u64 {
        let word = key ^ self.turn();
        let float = word ^ (word.cast_signed() >> 63).cast_unsigned() >> 1;
        if self.is_float { float } else { word }
    }

    fn part(self, number: usize) -> Range<usize> {
        let size = self.items.len.div_ceil(PARTS).next_multiple_of(PIECE);
        (number * size).min(self.items.len)..((number + 1) * size).min(self.items.len)
    }

    /// Hands `sink` the keys of a part a piece at a time, with the index of the first.
    fn each_piece(self, part: usize, mut sink: impl FnMut(usize, &mut [u64])) {
        let (mut keys, part) = ([0; PIECE], self.part(part));
        for first in part.clone().step_by(PIECE) {
            let piece = self.items.part(first..part.end.min(first + PIECE));
            let keys = &mut keys[..piece.len];
            if piece.width == Width::W64 {
                vectorised!(map_into(piece.words(), keys, move |word| self.key(word)));
            } else {
                piece.convert(Width::W64, keys);
                let turn = self.turn();
                vectorised!(map(keys, move |_, word| word ^ turn));
            }
            sink(first, keys);
        }
    }

    fn each_part<T: Send>(self, work: impl Fn(usize) -> T + Sync) -> Outcome<Vec<T>> {
        let done = share(PARTS, 8 * self.items.len, Vec::new, |done, part, _| {
            done.push((part, work(part)));
            Ok(())
        })?;
        let mut done = Vec::from_iter(done.into_iter().flatten());
        done.order_by_key(|&(part, _)| part);
        Ok(done.into_iter().map(|(_, result)| result).collect())
    }

    /// The least key and the greatest.
    fn ends(self) -> Outcome<(u64, u64)> {
        let wider = |a: (u64, u64), b: (u64, u64)| (a.0.min(b.0), a.1.max(b.1));
        let parts = self.each_part(|part| {
            let mut all = (u64::MAX, 0);
            self.each_piece(part, |_, keys| all = wider(all, ends(keys)));
            all
        })?;
        Ok(parts.into_iter().fold((u64::MAX, 0), wider))
    }

    /// Sorts what `recode` makes of the keys, which is at most `most`. `sink` gets each bucket, with its place, and may
    /// change it. Gives all the buckets.
    fn sorted(
        self,
        most: u64,
        recode: impl Fn(usize, &mut [u64]) + Sync,
        sink: impl Fn(usize, &mut [u64]) + Sync,
    ) -> Outcome<Vec<u64>> {
        let len = self.items.len;
        super::sure(len > u32::MAX as usize)?;
        let shift = bits_in(most).saturating_sub(LEADING.min(bits_in(len as u64 / 16)).max(1));
        let each_key = |part: usize, each: &mut dyn FnMut(&[u64])| {
            self.each_piece(part, |first, keys| {
                recode(first, keys);
                each(keys);
            });
        };
        let counts = self.each_part(|part| {
            let mut counts = vec![0_u32; (most >> shift) as usize + 1];
            each_key(part, &mut |keys| count(keys, shift, &mut counts));
            counts
        })?;
        // Neighbouring counts are merged into buckets, and each part gets its own stretch of each bucket.
        let (mut bucket_of, mut sizes) = (Vec::new(), vec![[0; PARTS]]);
        for own in (0..counts[0].len()).map(|leading| counts.iter().map(move |part| part[leading]))
        {
            if sizes[sizes.len() - 1].iter().sum::<usize>() >= BUCKET.max(len / MOST_BUCKETS) {
                sizes.push([0; PARTS]);
            }
            let last = sizes.len() - 1;
            bucket_of.push(last as u16);
            for (size, count) in sizes[last].iter_mut().zip(own) {
                *size += count as usize;
            }
        }
        let starts: Vec<usize> = (sizes.iter().flatten().chain([&0]))
            .scan(0, |next, size| Some(std::mem::replace(next, *next + size)))
            .collect();
        let mut dealt = super::output::room(len)?;
        let places = Places(dealt.as_mut_ptr());
        self.each_part(|part| {
            let mut next: Vec<usize> = starts[part..].iter().step_by(PARTS).copied().collect();
            // SAFETY: these very keys were counted, so each place lies in this part's stretch of its bucket.
            each_key(part, &mut |keys| unsafe {
                places.deal(keys, shift, &bucket_of, &mut next)
            });
        })?;
        // SAFETY: the stretches cover every place, and each has been filled.
        unsafe { dealt.set_len(len) };
        let (mut buckets, mut rest) = (Vec::new(), &mut dealt[..]);
        for (size, &start) in sizes.iter().zip(starts.iter().step_by(PARTS)) {
            let (bucket, later) = rest.split_at_mut(size.iter().sum());
            buckets.push((start, Mutex::new(bucket)));
            rest = later;
        }
        let start = || (Vec::new(), Vec::new());
        share(
            buckets.len(),
            20 * len,
            start,
            |(spare, counts), number, _| {
                let (start, bucket) = &buckets[number];
                let mut keys = bucket.lock().map_err(|_| Bailout::Doubt)?;
                spare.resize(keys.len().max(spare.len()), 0);
                let spare = &mut spare[..keys.len()];
                sort(&mut keys, spare, counts);
                sink(*start, &mut keys);
                Ok(())
            },
        )?;
        drop(buckets);
        Ok(dealt)
    }

    /// For each part, how often each key from `low` to `high` occurs.
    fn counts(self, low: u64, high: u64) -> Outcome<Vec<Vec<u32>>> {
        super::sure(self.items.len > u32::MAX as usize)?;
        self.each_part(|part| {
            let mut counts = vec![0; (high - low) as usize + 1];
            self.each_piece(part, |_, keys| {
                vectorised!(map(keys, move |_, key| key - low));
                count(keys, 0, &mut counts);
            });
            counts
        })
    }

    fn sort_by_counting(self, low: u64, high: u64, format: Format) -> Outcome<Array> {
        let (counts, output) = (
            self.counts(low, high)?,
            Output::new(self.items.len, format)?,
        );
        let (mut at, mut spare) = (0, Vec::new());
        for (step, key) in (low..=high).enumerate() {
            let end = at + counts.iter().map(|own| own[step] as usize).sum::<usize>();
            let words = &[self.item(key); PIECE][..PIECE.min(end - at)];
            let run = Block::of_words(words).at_width(output.width(), &mut spare);
            for start in (at..end).step_by(PIECE) {
                // SAFETY: no other thread has the output.
                unsafe { output.write_part(start, run, 0..PIECE.min(end - start)) };
            }
            at = end;
        }
        super::simd::drain();
        // SAFETY: each item has been counted once.
        Ok(unsafe { output.finish() })
    }

    /// Each part deals its indices to its own stretch for each key. They are at 32 bits.
    fn grade_by_counting(self, low: u64, high: u64, format: Format) -> Outcome<Array> {
        let (mut starts, output) = (
            self.counts(low, high)?,
            Output::new(self.items.len, format)?,
        );
        let mut next = 0;
        for step in 0..starts[0].len() {
            starts
                .iter_mut()
                .for_each(|own| next += std::mem::replace(&mut own[step], next));
        }
        self.each_part(|part| {
            let mut next = starts[part].clone();
            self.each_piece(part, |first, keys| {
                let (next, low, output) = (&mut next[..], low, &output);
                for (index, key) in (first..).zip(keys) {
                    let place = &mut next[(*key - low) as usize];
                    // SAFETY: these very keys were counted, so the place lies in this part's stretch for the key.
                    let slot = unsafe { output.items::<u32>(*place as usize, 1) };
                    prefetch_line(slot.as_ptr().wrapping_add(4 * LINE));
                    slot[0] = index as u32;
                    *place += 1;
                }
            });
        })?;
        // SAFETY: the stretches cover every place.
        Ok(unsafe { output.finish() })
    }

    /// The items in order.
    pub(super) fn sort(self, format: Format) -> Outcome<Array> {
        let (low, high) = self.ends()?;
        if high - low < FEW_KEYS.min(self.items.len as u64 / 16) {
            return self.sort_by_counting(low, high, format);
        }
        // Words are left where they were sorted.
        let output = (format.width() < Width::W64)
            .then(|| Output::new(self.items.len, format))
            .transpose()?;
        let words = self.sorted(
            high - low,
            |_, keys| vectorised!(map(keys, move |_, key| key - low)),
            |at, keys| {
                vectorised!(map(keys, move |_, key| self.item(key + low)));
                if let Some(output) = &output {
                    // SAFETY: each bucket has its own places.
                    unsafe { output.write(at, Block::of_words(keys)) };
                }
            },
        )?;
        Ok(match output {
            // SAFETY: the buckets hold every item.
            Some(output) => unsafe { output.finish() },
            None => format.array(Width::W64, words.len(), words),
        })
    }

    /// The stable permutation that puts the items in order.
    pub(super) fn grade(self) -> Outcome<Array> {
        let ((low, high), len) = (self.ends()?, self.items.len);
        let (format, index_bits) = (Format::counts(len - 1), bits_in(len as u64));
        if low == high {
            return vector(&Vec::from_iter(0..len as i64), format);
        }
        if high - low < FEW_KEYS && format.width() == Width::W32 {
            return self.grade_by_counting(low, high, format);
        }
        // A key that has no room for the index loses its last bits, and those that then tie are compared in full.
        let lost = (bits_in(high - low) + index_bits).saturating_sub(64);
        let indices = (1 << index_bits) - 1;
        let recode = move |key: u64, index: u64| (key - low) >> lost << index_bits | index;
        // Where bits are lost, the index lies below those that are counted, so keys that tie share a bucket.
        let most = recode(high, indices);
        let output = Output::new(len, format)?;
        self.sorted(
            most,
            |first, keys| {
                vectorised!(map(keys, move |step, key| recode(
                    key,
                    (first + step) as u64
                )))
            },
            |at, keys| {
                if lost > 0 {
                    let full = |key: &u64| {
                        self.key(self.items.at((key & indices) as usize).cast_unsigned())
                    };
                    let ties = keys.chunk_by_mut(|a, b| (a ^ b) <= indices);
                    ties.filter(|tied| tied.len() > 1)
                        .for_each(|tied| tied.sort_by_cached_key(full));
                }
                vectorised!(map(keys, move |_, key| key & indices));
                // SAFETY: each bucket has its own places.
                unsafe { output.write(at, Block::of_words(keys)) };
            },
        )?;
        // SAFETY: the buckets hold every index.
        Ok(unsafe { output.finish() })
    }
}

/// Room that several threads fill.
struct Places(*mut u64);

// SAFETY: `deal` obliges each thread to keep to its own places.
unsafe impl Sync for Places {}

impl Places {
    /// Writes each key at the next place of its bucket.
    ///
    /// # Safety
    /// Those places are within the room, and no other thread uses them.
    unsafe fn deal(&self, keys: &[u64], shift: u32, bucket_of: &[u16], next: &mut [usize]) {
        let start = self.0;
        for &key in keys {
            let place = &mut next[usize::from(bucket_of[(key >> shift) as usize])];
            // SAFETY: the caller has promised so.
            unsafe { start.add(*place).write(key) };
            prefetch_line(start.wrapping_add(*place + 2 * LINE));
            *place += 1;
        }
    }
}

fn count(keys: &[u64], shift: u32, counts: &mut [u32]) {
    for key in keys {
        counts[(key >> shift) as usize] += 1;
    }
}

/// Replaces each key by a function of its place and itself.
#[inline(always)]
fn map(keys: &mut [u64], f: impl Fn(usize, u64) -> u64) {
    for (place, key) in keys.iter_mut().enumerate() {
        *key = f(place, *key);
    }
}

#[inline(always)]
fn map_into(words: &[u64], keys: &mut [u64], f: impl Fn(u64) -> u64) {
    for (key, &word) in keys.iter_mut().zip(words) {
        *key = f(word);
    }
}

fn bits_in(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

fn ends(keys: &[u64]) -> (u64, u64) {
    // Vectors compare signed integers.
    vectorised!({
        let (mut low, mut high) = (i64::MAX, i64::MIN);
        for &key in cast_slice::<u64, i64>(keys) {
            (low, high) = (low.min(key ^ i64::MIN), high.max(key ^ i64::MIN));
        }
        (low.cast_unsigned() ^ SIGN, high.cast_unsigned() ^ SIGN)
    })
}

/// Sorts `keys`, with as many words to `spare`. `counts` is only room to work in.
fn sort(keys: &mut [u64], spare: &mut [u64], counts: &mut Vec<u32>) {
    let (low, high) = ends(keys);
    if low >= high {
        return;
    }
    let cell_bits = match keys.len() > 16 * BUCKET {
        true => MOST_BUCKETS.ilog2(),
        false => bits_in(keys.len() as u64 * 3 / 2),
    };
    let shift = bits_in(high - low).saturating_sub(cell_bits);
    let cell = move |key: u64| ((key - low) >> shift) as usize;
    counts.clear();
    counts.resize(cell(high) + 1, 0);
    let (own, mut next, mut crowded) = (&mut counts[..], 0, Vec::new());
    keys.iter().for_each(|&key| own[cell(key)] += 1);
    let most = vectorised!(own.iter().fold(0, |most, &count| most.max(count)));
    if most as usize > SHORT && shift > 0 {
        for &count in &*own {
            if count as usize > SHORT {
                crowded.push(next as usize..(next + count) as usize);
            }
            next += count;
        }
    }
    own.iter_mut()
        .fold(0, |next, count| next + std::mem::replace(count, next));
    for &key in &*keys {
        let place = &mut own[cell(key)];
        spare[*place as usize] = key;
        *place += 1;
    }

    for cell in crowded {
        sort(&mut spare[cell.clone()], &mut keys[cell], counts);
    }
    insert(spare, keys);
}

/// Sorts two or more keys into `out` by insertion. The two greatest so far are kept aside, without a branch, so that few
/// keys have to move.
fn insert(keys: &[u64], out: &mut [u64]) {
    let (mut second, mut top) = (keys[0].min(keys[1]), keys[0].max(keys[1]));
    let mut last = 0;
    for (mut place, &key) in keys[2..].iter().enumerate() {
        let lesser = top.min(key);
        let least = second.min(lesser);
        (second, top) = (second.max(lesser), top.max(key));
        if least < last {
            while place > 0 && out[place - 1] > least {
                out[place] = out[place - 1];
                place -= 1;
            }
        } else {
            last = least;
        }
        out[place] = least;
    }
    out[keys.len() - 2..].copy_from_slice(&[second, top]);
}
