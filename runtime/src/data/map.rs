//! Maps, in insertion order.
//!
//! A removed entry leaves a gap, so that removing shifts nothing and a loop keeps its place. In the place of a value,
//! a gap has a [`Run`] of gaps that it lies in. The first and the last gap of a run know all of it, so a run of any
//! length is passed in one step. The gaps are closed when the map is full.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;

use super::{Hashed, hash_of};
use crate::heap::{GcTable, Heap};
use crate::meter::BYTES_PER_FUEL;
use crate::value::Tag;
use crate::{Outcome, Rec, Value, View, Vm, fail};

/// An entry with its hash, and its share of the index.
const ENTRY_BYTES: usize = 56;

type Entries = IndexMap<MapKey, Value, Hashed>;

/// A mutable map.
#[derive(Default)]
pub struct Map {
    pub(crate) entries: GcTable<Entries>,
    pub(crate) gaps: Cell<usize>,
    /// Where the last key was found. A write usually follows a read of the same key.
    pub(crate) last_found: Cell<usize>,
    /// How often the gaps were closed, which moves the entries under a loop.
    pub(crate) compactions: Cell<u32>,
    /// How often entries were removed. A loop that has seen none go can find its place again.
    pub(crate) removals: Cell<u32>,
    /// See [`Vm::new_map_or_object`].
    pub(crate) is_also_object: bool,
}

/// A scalar, a string or bytes. The key of a gap is a void that carries the gap's position, so that no two are equal.
#[derive(Clone, Copy)]
pub(crate) struct MapKey(pub Value);

impl Hash for MapKey {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash_code());
    }
}

impl PartialEq for MapKey {
    #[inline(always)]
    fn eq(&self, other: &MapKey) -> bool {
        self.is(*other) || self.has_content_of(*other)
    }
}

impl Eq for MapKey {}

impl MapKey {
    #[inline(always)]
    fn hash_code(self) -> u64 {
        match (self.0.as_str(), self.0.as_bytes()) {
            (Some(text), _) => text.hash_code(),
            (_, Some(bytes)) => bytes.hash_code(),
            _ => hash_of(self.0.bits() ^ u64::from(self.0.extra())),
        }
    }

    #[inline(never)]
    fn has_content_of(self, other: MapKey) -> bool {
        self.0.as_str().zip(other.0.as_str()).is_some_and(|(a, b)| a.as_str() == b.as_str())
            || self.0.as_bytes().zip(other.0.as_bytes()).is_some_and(|(a, b)| a.as_slice() == b.as_slice())
    }

    #[inline]
    fn is(self, other: MapKey) -> bool {
        self.0.bits() == other.0.bits() && self.0.tag() == other.0.tag() && self.0.extra() == other.0.extra()
    }
}

/// The positions `start..end`, which are all gaps.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    end: usize,
}

impl Run {
    /// What the entry at `position` knows of its run, if it is a gap.
    fn at(entries: &Entries, position: usize) -> Option<Run> {
        let (_, run) = entries.get_index(position).filter(|(key, _)| !key.0.is_ready())?;
        Some(Run { start: run.extra() as usize, end: run.bits() as usize })
    }

    fn store(self, entries: &mut Entries, position: usize) {
        entries[position] = Value::from(self.end as i64).with_extra(self.start as u32);
    }
}

impl Map {
    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.borrow().len() - self.gaps.get()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first entry from position `from` on: the position after it, its key and its value. Gaps take no time to
    /// speak of, so the caller pays for one entry.
    #[inline]
    pub fn next(&self, from: usize) -> Option<(usize, Value, Value)> {
        let (key, value) = self.entry_at(from)?;
        if key.is_ready() { Some((from + 1, key, value)) } else { self.next_after_gaps(from) }
    }

    /// The key is not ready if that is a gap.
    #[inline(always)]
    pub(crate) fn entry_at(&self, position: usize) -> Option<(Value, Value)> {
        self.entries.borrow().get_index(position).map(|(key, value)| (key.0, *value))
    }

    #[inline(never)]
    fn next_after_gaps(&self, from: usize) -> Option<(usize, Value, Value)> {
        let end = self.entries.edit_data(|entries| {
            // A loop whose entry was removed is inside a run, where each gap knows only a part of it. Those that it
            // passes learn the end, so that many such loops do not each go the long way.
            let mut end = from;
            while let Some(run) = Run::at(entries, end) {
                end = run.end;
            }
            let mut position = from;
            while let Some(run) = Run::at(entries, position) {
                Run { end, ..run }.store(entries, position);
                position = run.end;
            }
            end
        });
        self.entry_at(end).map(|(key, value)| (end + 1, key, value))
    }

    /// Sets the value under `key`, if that was the last to be found, costs no fuel and leaves the barrier nothing to do.
    /// Tells whether it did.
    #[inline(always)]
    pub(crate) fn overwrite_last_found(&self, heap: &Heap, key: Value, value: Value) -> bool {
        let is_free = key.as_str().map_or(key.tag() == Tag::Int, |text| text.as_str().len() < BYTES_PER_FUEL);
        is_free
            && self.entries.edit_unless_marking(
                heap,
                #[inline(always)]
                |entries| {
                    let last =
                        entries.get_index_mut(self.last_found.get()).filter(|(last, _)| last.is(MapKey(key)));
                    last.map(|(_, slot)| *slot = value).is_some()
                },
            )
    }

    /// The key that was added last.
    pub fn last_key(&self) -> Option<Value> {
        let last = self.entries.borrow().len().checked_sub(1)?;
        let last =
            Run::at(&self.entries.borrow(), last).map_or(Some(last), |run| run.start.checked_sub(1))?;
        self.entry_at(last).map(|(key, _)| key)
    }

    /// The keys and values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        std::iter::successors(self.next(0), |&(after, ..)| self.next(after))
            .map(|(_, key, value)| (key, value))
    }
}

impl Vm {
    /// Makes an empty map.
    pub fn new_map(&mut self) -> Outcome<Rec<Map>> {
        self.new_record(Map::default(), 0)
    }

    /// Makes an object that decorates an empty map, for data that scripts may take for either. While the map
    /// is empty, the object prints and exports as an object, with the attributes that `with` has added.
    pub fn new_map_or_object(&mut self) -> Outcome {
        let map = self.new_record(Map { is_also_object: true, ..Map::default() }, 0)?;
        let decoratee = self.known(super::Known::Decoratee)?;
        self.new_data(&[(decoratee, map.into())])
    }

    #[inline(always)]
    fn key(&mut self, key: Value) -> Outcome<MapKey> {
        match key.as_str() {
            Some(text) => self.spend_on_bytes(text.as_str().len()).map(|()| MapKey(key)),
            None if key.tag() == Tag::Int => Ok(MapKey(key)),
            None => self.unusual_key(key),
        }
    }

    fn unusual_key(&mut self, given: Value) -> Outcome<MapKey> {
        let key = self.unwrap(given)?;
        match key.view() {
            View::Float(float) if float.is_nan() => fail!(Type, "NaN cannot be the key of a map"),
            // Keys that are `==` are the same key.
            View::Float(float)
                if super::compare_numbers(key, (float as i64).into()).is_some_and(|order| order.is_eq()) =>
            {
                Ok(MapKey((float as i64).into()))
            }
            View::Str(_) => self.key(key),
            View::Bytes(bytes) => self.spend_on_bytes(bytes.as_slice().len()).map(|()| MapKey(key)),
            View::Null | View::Bool(_) | View::Int(_) | View::Float(_) => Ok(MapKey(key)),
            _ => match self.variant_name(key)? {
                Some(name) => self.key(name),
                None => {
                    fail!(
                        Type,
                        "the key of a map must be a scalar, a String or Bytes, not {}",
                        given.type_name()
                    )
                }
            },
        }
    }

    /// The value under `key`.
    #[inline(always)]
    pub fn map_get(&mut self, map: Rec<Map>, key: Value) -> Outcome<Option<Value>> {
        let key = self.key(key)?;
        let entries = map.entries.borrow();
        let found = entries.raw_entry_v1().from_hash_full(key.hash_code(), |known| *known == key);
        Ok(found.map(|(index, _, value)| {
            map.last_found.set(index);
            *value
        }))
    }

    /// Sets the value under `key`, and gives the one that was there.
    #[inline(always)]
    pub fn map_insert(&mut self, map: Rec<Map>, key: Value, value: Value) -> Outcome<Option<Value>> {
        let key = self.key(key)?;
        let old = map.entries.edit(
            &mut self.heap,
            #[inline(always)]
            |entries| {
                let index = match entries.get_index(map.last_found.get()) {
                    Some((last, _)) if last.is(key) => map.last_found.get(),
                    _ => entries.raw_entry_v1().index_from_hash(key.hash_code(), |known| *known == key)?,
                };
                Some(std::mem::replace(&mut entries[index], value))
            },
        );
        if old.is_none() {
            self.add_entry(map, key, value)?;
        }
        Ok(old)
    }

    #[inline(never)]
    fn add_entry(&mut self, map: Rec<Map>, key: MapKey, value: Value) -> Outcome<()> {
        // The table's own capacity depends on the random hashes of what was removed, and a loop can see a rebuild.
        if map.entries.borrow().len() >= map.charged() / ENTRY_BYTES {
            self.grow_map(map)?;
        }
        map.entries.edit(&mut self.heap, |entries| entries.insert(key, value));
        Ok(())
    }

    #[cold]
    fn grow_map(&mut self, map: Rec<Map>) -> Outcome<()> {
        let capacity = (map.len() * 2).max(3);
        // A gap keeps positions in 32 bits.
        if u32::try_from(capacity).is_err() {
            return Err(self.out_of_memory());
        }
        self.require_room(capacity.saturating_mul(ENTRY_BYTES))?;
        self.recharge(map, capacity * ENTRY_BYTES)?;
        let has_grown = map.entries.edit(&mut self.heap, |entries| {
            if map.gaps.replace(0) > 0 {
                entries.retain(|key, _| key.0.is_ready());
                entries.shrink_to(capacity);
                map.compactions.set(map.compactions.get().wrapping_add(1));
            }
            entries.try_reserve_exact(capacity - entries.len()).is_ok()
        });
        if has_grown { Ok(()) } else { Err(self.out_of_memory()) }
    }

    /// Removes the entry of `key`, and gives its value.
    pub fn map_remove(&mut self, map: Rec<Map>, key: Value) -> Outcome<Option<Value>> {
        let key = self.key(key)?;
        let removed = map.entries.edit(&mut self.heap, |entries| {
            let (index, &key, value) = entries.get_full_mut(&key)?;
            let value = std::mem::replace(value, Value::NULL);
            // This fails only if the new key is in the map, and no other gap has this position.
            let _ = entries.replace_index(index, MapKey(Value::VOID.with_extra(index as u32)));
            let run = Run {
                start: index
                    .checked_sub(1)
                    .and_then(|before| Run::at(entries, before))
                    .map_or(index, |run| run.start),
                end: Run::at(entries, index + 1).map_or(index + 1, |run| run.end),
            };
            [run.start, index, run.end - 1].into_iter().for_each(|position| run.store(entries, position));
            map.gaps.set(map.gaps.get() + 1);
            map.removals.set(map.removals.get().wrapping_add(1));
            Some((key, value))
        });
        Ok(removed.map(|(_, value)| value))
    }

    /// Removes every entry.
    pub fn map_clear(&mut self, map: Rec<Map>) -> Outcome<()> {
        self.spend_on_map(map)?;
        map.entries.edit(&mut self.heap, std::mem::take);
        map.gaps.set(0);
        map.removals.set(map.removals.get().wrapping_add(1));
        map.compactions.set(map.compactions.get().wrapping_add(1));
        self.recharge(map, 0)
    }

    /// Pays for going through the map once.
    pub fn spend_on_map(&mut self, map: Rec<Map>) -> Outcome<()> {
        self.spend(map.len())
    }
}
