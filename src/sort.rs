//! Stable sorting that is compiled once.
//!
//! The standard library compiles its sort, some 3,000 lines of LLVM IR, for each type and comparison. That pays for
//! the items of an array, which use it directly. The many short lists of terms and names use [`Sorted`] instead.

use std::cmp::Ordering;

/// Up to this length the standard library sorts by insertion too.
const SHORT: usize = 20;

pub(crate) trait Sorted<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    /// For a key that is costly, and so is worked out once for each item.
    fn order_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

/// For each place in turn, the place to exchange it with so as to sort a list of this length.
#[inline(never)]
fn exchanges(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&i, &j| compare(i, j));
    for place in 0..length {
        // An item that stood before this place has been exchanged, perhaps several times.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

fn exchange<T>(items: &mut [T], others: Vec<usize>) {
    for (place, other) in others.into_iter().enumerate() {
        items.swap(place, other);
    }
}

impl<T> Sorted<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            return exchange(
                self,
                exchanges(self.len(), &mut |i, j| compare(&self[i], &self[j])),
            );
        }
        for mut place in 1..self.len() {
            while place > 0 && compare(&self[place], &self[place - 1]).is_lt() {
                self.swap(place, place - 1);
                place -= 1;
            }
        }
    }

    fn order_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys: Vec<K> = self.iter().map(key).collect();
            exchange(
                self,
                exchanges(keys.len(), &mut |i, j| keys[i].cmp(&keys[j])),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..100 {
            let items: Vec<(u8, usize)> =
                (0..length).map(|place| (random.u8(..10), place)).collect();
            let [mut expected, mut plain, mut cached] = [items.clone(), items.clone(), items];
            expected.sort_by_key(|item| item.0);
            plain.order_by_key(|item| item.0);
            cached.order_by_cached_key(|item| item.0);
            assert!(plain == expected && cached == expected, "{length}");
        }
    }
}
