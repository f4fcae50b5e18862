//! Going through a table outside the heap, such as the roots or a weak table, over several steps of the collector.

use std::ops::{Deref, Range};

use hashbrown::HashTable;
use indexmap::IndexMap;

/// The work of looking at an entry and at the cell that it points at.
const ENTRY_WORK: usize = 48;
/// Shrinking a table moves all its entries at once, so a step does it only for so many.
const MOST_MOVED: usize = 4096;

/// The way through one table, from its end to its start. Scripts run between the steps. The entries that they add
/// at the end are not visited, and an entry that moves may only move towards the start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass {
    /// The positions below this are still to come. The pass is over at zero.
    pub left: usize,
    /// What the present step may still do, in bytes.
    pub work: usize,
    /// The present step does the whole collection.
    pub is_unbounded: bool,
}

impl Pass {
    /// The next position in a table that now has `len` entries, unless the pass or the step is over.
    #[inline]
    pub(crate) fn next(&mut self, len: usize) -> Option<usize> {
        self.left = self.left.min(len);
        if self.left == 0 || self.work == 0 {
            return None;
        }
        self.spend(ENTRY_WORK);
        self.left -= 1;
        Some(self.left)
    }

    /// All the positions that [`Pass::next`] would give in this step.
    pub(crate) fn next_range(&mut self, len: usize) -> Range<usize> {
        let end = self.left.min(len);
        self.left = end.saturating_sub(self.work.div_ceil(ENTRY_WORK));
        self.spend((end - self.left).saturating_mul(ENTRY_WORK));
        self.left..end
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    /// Goes on removing the entries that are not to `stay`. The others change their order.
    pub(crate) fn retain<K, V, S>(
        &mut self,
        map: &mut IndexMap<K, V, S>,
        mut stay: impl FnMut(&K, &mut V) -> bool,
    ) {
        while let Some(position) = self.next(map.len()) {
            if map.get_index_mut(position).is_some_and(|(key, value)| !stay(key, value)) {
                map.swap_remove_index(position);
                self.spend(2 * ENTRY_WORK);
            }
        }
        if self.should_shrink(map.len(), map.capacity()) {
            map.shrink_to_fit();
        }
    }

    fn should_shrink(&self, len: usize, capacity: usize) -> bool {
        self.left == 0 && capacity / 4 > len.max(256) && (len <= MOST_MOVED || self.is_unbounded)
    }
}

/// A hash table that a [`Pass`] can go through, bucket by bucket.
pub(crate) struct WeakSet<T> {
    table: HashTable<T>,
    /// The entries may have changed their buckets since the last step, so a pass has to start again.
    was_rehashed: bool,
}

impl<T> Default for WeakSet<T> {
    fn default() -> Self {
        WeakSet { table: HashTable::new(), was_rehashed: false }
    }
}

impl<T> Deref for WeakSet<T> {
    type Target = HashTable<T>;

    #[inline]
    fn deref(&self) -> &HashTable<T> {
        &self.table
    }
}

impl<T> WeakSet<T> {
    pub(crate) fn insert(&mut self, entry: T, hash: impl Fn(&T) -> u64) {
        self.was_rehashed |= self.table.len() == self.table.capacity();
        self.table.insert_unique(hash(&entry), entry, hash);
    }

    /// Goes on removing the entries that are not to `stay`.
    pub(crate) fn retain(&mut self, pass: &mut Pass, hash: impl Fn(&T) -> u64, stay: impl Fn(&T) -> bool) {
        if std::mem::take(&mut self.was_rehashed) {
            pass.left = usize::MAX;
        }
        for bucket in pass.next_range(self.table.num_buckets()) {
            if let Ok(entry) = self.table.get_bucket_entry(bucket)
                && !stay(entry.get())
            {
                entry.remove();
            }
        }
        if pass.should_shrink(self.table.len(), self.table.num_buckets() / 8 * 7) {
            self.table.shrink_to_fit(hash);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::hash_of;

    #[test]
    fn a_pass_misses_no_entry_of_a_set_that_grows_meanwhile() {
        let (mut set, hash) = (WeakSet::default(), |entry: &u32| hash_of(entry));
        (0..100).for_each(|entry| set.insert(entry, hash));
        let (mut pass, mut added) = (Pass { left: usize::MAX, ..Pass::default() }, 100);
        while pass.left > 0 {
            pass.work = 8 * ENTRY_WORK;
            set.retain(&mut pass, hash, |entry| *entry >= 100);
            for _ in 0..if added < 1000 { 20 } else { 0 } {
                set.insert(added, hash);
                added += 1;
            }
        }
        assert_eq!((set.iter().min(), set.len()), (Some(&100), added as usize - 100));
    }
}
