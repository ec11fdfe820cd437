//! Grading lists, in full or only as far as the places that are read.

use std::ops::Range;

use super::simd::vectorised;

/// Up to this length, counting the lesser items of each is quicker than sorting.
const SHORT: usize = 32;

/// From this length on, a single list is graded by distribution.
const LONG: usize = 512;

/// Some neighbouring places in the grade of each list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Grade {
    pub(super) down: bool,
    /// The items in each list.
    pub(super) length: usize,
    pub(super) places: Range<usize>,
}

/// An item's key, which orders as the grade does, and its index.
pub(super) type Entry = (i64, usize);

impl Grade {
    /// Whether the places lie so near one end that a selection beats a sort.
    pub(super) fn is_selection(&self) -> bool {
        self.reach() <= (self.length / 16).max(1)
    }

    /// Whether it is all of the grade of one long list, which has these many items.
    pub(super) fn is_long(&self, items: usize) -> bool {
        self.places.len() == items && items >= LONG
    }

    fn is_from_end(&self) -> bool {
        self.length - self.places.start < self.places.end
    }

    /// How many items from the nearer end decide the places.
    fn reach(&self) -> usize {
        self.places.end.min(self.length - self.places.start)
    }

    #[inline(always)]
    fn key(&self, word: u64, floats: bool) -> i64 {
        // Adding zero takes ¯0 to 0. The bits of negative floats then order backward.
        let bits = if floats {
            (f64::from_bits(word) + 0.0).to_bits()
        } else {
            word
        }
        .cast_signed();
        (if floats {
            bits ^ (bits >> 63 & i64::MAX)
        } else {
            bits
        }) ^ -i64::from(self.down)
    }

    /// Keeps in `best` at least those of these items, counted from `first`, that may decide the places.
    /// From the far end, keys and indices are complemented, so that the least entries are always the ones wanted.
    pub(super) fn select(&self, items: &[u64], floats: bool, first: usize, best: &mut Vec<Entry>) {
        let (reach, flip) = (self.reach(), -i64::from(self.is_from_end()));
        // After a pruning, the entry at `reach - 1` is the worst that is still wanted.
        let bound = best.get(reach - 1).map_or(i64::MAX, |entry| entry.0);
        let least = vectorised!(items.iter().fold(i64::MAX, |least, &word| {
            least.min(self.key(word, floats) ^ flip)
        }));
        if least > bound {
            return;
        }
        let was_short = best.len() < reach;
        let entries = items
            .iter()
            .zip(first..)
            .map(|(&word, at)| (self.key(word, floats) ^ flip, at ^ flip as usize));
        best.extend(entries.filter(|entry| entry.0 <= bound));
        if best.len() >= if was_short { reach } else { 2 * reach } {
            best.select_nth_unstable(reach - 1);
            best.truncate(reach);
        }
    }

    /// The places, from all that `select` kept.
    pub(super) fn selected(&self, best: &mut [Entry], out: &mut [u64]) {
        best.sort_unstable();
        for (out, place) in out.iter_mut().zip(self.places.clone()) {
            *out = if self.is_from_end() {
                !best[self.length - 1 - place].1
            } else {
                best[place].1
            } as u64;
        }
    }

    /// Grades each list of a block.
    pub(super) fn each(&self, items: &[u64], floats: bool, out: &mut [u64]) {
        let lists = items
            .chunks_exact(self.length)
            .zip(out.chunks_exact_mut(self.places.len()));
        if self.reach() == 1 {
            // The first of equal items comes first in a grade, and the last comes last.
            let last = self.is_from_end();
            return lists.for_each(|(list, out)| {
                let (mut best, mut place) = (self.key(list[0], floats), 0);
                for (index, &word) in list.iter().enumerate().skip(1) {
                    let key = self.key(word, floats);
                    (best, place) = std::hint::select_unpredictable(
                        (key < best) != last,
                        (key, index),
                        (best, place),
                    );
                }
                out[0] = place as u64;
            });
        }
        let mut entries: Vec<Entry> = Vec::with_capacity(self.length);
        for (list, out) in lists {
            entries.clear();
            entries.extend(list.iter().map(|&word| self.key(word, floats)).zip(0..));
            if self.length > SHORT {
                entries.sort_unstable();
                out.iter_mut()
                    .zip(&entries[self.places.clone()])
                    .for_each(|(out, entry)| *out = entry.1 as u64);
                continue;
            }
            for &(key, index) in &entries {
                let before = entries[..index]
                    .iter()
                    .filter(|other| other.0 <= key)
                    .count();
                let place = before
                    + entries[index..]
                        .iter()
                        .filter(|other| other.0 < key)
                        .count();
                if let Some(out) = out.get_mut(place.wrapping_sub(self.places.start)) {
                    *out = index as u64;
                }
            }
        }
    }
}
