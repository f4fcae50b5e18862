//! Lists. Both ends can grow and shrink in amortised constant time.

use std::ops::Range;

use crate::heap::Heap;
use crate::{Gc, GcCell, List, Outcome, Value, Vm};

enum End {
    Front,
    Back,
}

/// Moves the values at `from` so that they start at `to`, and leaves `null` behind. Each write goes through the barrier,
/// because the collector may have scanned the place that a value goes to, and not yet the one that it leaves.
#[inline]
fn shift(heap: &mut Heap, places: &[GcCell<Value>], from: Range<usize>, to: usize) {
    let pairs = places[from.clone()].iter().zip(&places[to..to + from.len()]);
    let carry = |(old, new): (&GcCell<Value>, &GcCell<Value>)| {
        let value = old.get();
        old.overwrite(heap, Value::NULL);
        new.overwrite(heap, value);
    };
    if to < from.start { pairs.for_each(carry) } else { pairs.rev().for_each(carry) }
}

impl List {
    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.items().len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The item at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.items().get(index).map(GcCell::load)
    }

    /// Adds an item at the end, if there is room for it and the barrier has nothing to do. Tells whether it did.
    #[inline(always)]
    pub(crate) fn push_in_place(&self, heap: &Heap, item: Value) -> bool {
        let len = self.len();
        if len >= self.capacity() || heap.is_marking() {
            return false;
        }
        self.set_len(len + 1);
        self.items()[len].overwrite_unless_marking(heap, item)
    }

    /// The items, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        self.items().iter().map(GcCell::get)
    }
}

impl Vm {
    /// Makes a list of these items, and pays for them.
    pub fn new_list(&mut self, items: &[Value]) -> Outcome<Gc<List>> {
        self.spend(items.len() / 2)?;
        self.new_list_with(items.len(), |index| items[index])
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&mut self, list: Gc<List>, more: usize) -> Outcome<()> {
        if more <= list.capacity() - list.len() { Ok(()) } else { self.make_room_at(End::Back, list, more) }
    }

    #[cold]
    fn make_room_at(&mut self, end: End, list: Gc<List>, more: usize) -> Outcome<()> {
        let (len, front) = (list.len(), list.front_room());
        let (needed, had) = (len.saturating_add(more), front + list.capacity());
        if needed > List::MOST_ITEMS {
            return Err(self.out_of_memory());
        }
        // Sliding the items within the buffer is worth it if many can be added before they must move again.
        let slides = needed.saturating_add(needed / 4) <= had;
        // The old buffer lives until the new one is filled, so large lists grow by less.
        let roomy = if needed < 1 << 16 { had * 2 } else { had / 2 * 3 };
        let places = if slides { had } else { needed.max(roomy).clamp(4, List::MOST_ITEMS) };
        // The other end keeps some of its room, or adding at each end in turn would move the items every time.
        let share = (places - needed) / 2;
        let start = match end {
            End::Back => front.min(share),
            End::Front => places - len - (list.capacity() - len).min(share),
        };
        if !slides {
            return self.grow_list(list, places, start);
        }
        list.move_window(&mut self.heap, (start, len), |heap, buffer| {
            shift(heap, buffer, front..front + len, start)
        });
        Ok(())
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, list: Gc<List>, item: Value) -> Outcome<()> {
        if list.len() >= list.capacity() {
            self.make_room_at(End::Back, list, 1)?;
        }
        let len = list.len();
        list.set_len(len + 1);
        list.items()[len].overwrite(&mut self.heap, item);
        Ok(())
    }

    /// Puts `item` at `index`, which is at most the length. It moves the shorter side, and pays for that.
    pub fn insert_item(&mut self, list: Gc<List>, index: usize, item: Value) -> Outcome<()> {
        let len = list.len();
        self.spend(index.min(len - index))?;
        if index < len - index {
            if list.front_room() == 0 {
                self.make_room_at(End::Front, list, 1)?;
            }
            let start = list.front_room();
            list.move_window(&mut self.heap, (start - 1, len + 1), |heap, buffer| {
                shift(heap, buffer, start..start + index, start - 1);
            });
        } else {
            self.push(list, Value::NULL)?;
            shift(&mut self.heap, list.items(), index..len, index + 1);
        }
        list.items()[index].overwrite(&mut self.heap, item);
        Ok(())
    }

    /// Takes out the items of `range`, which lies within the list. It moves the shorter side, and pays for that.
    /// Values that were read from the range stay usable.
    pub fn remove_items(&mut self, list: Gc<List>, range: Range<usize>) -> Outcome<()> {
        let (len, count, before) = (list.len(), range.len(), range.start);
        let after = len - range.end;
        self.spend(count + before.min(after))?;
        if count == 0 {
            return Ok(());
        }
        for item in &list.items()[range] {
            item.replace(&mut self.heap, Value::NULL);
        }
        if before < after {
            let start = list.front_room();
            list.move_window(&mut self.heap, (start + count, len - count), |heap, buffer| {
                shift(heap, buffer, start..start + before, start + count);
            });
        } else {
            shift(&mut self.heap, list.items(), len - after..len, before);
            list.set_len(len - count);
        }
        Ok(())
    }

    /// Replaces the item at `index`, which must be in range.
    #[inline]
    pub fn set_item(&mut self, list: Gc<List>, index: usize, item: Value) {
        list.items()[index].replace(&mut self.heap, item);
    }

    /// Drops the items from `len` on. Values that were read from there stay usable.
    #[inline]
    pub fn truncate(&mut self, list: Gc<List>, len: usize) {
        if let Some(dropped) = list.items().get(len..) {
            for item in dropped {
                item.replace(&mut self.heap, Value::NULL);
            }
            list.set_len(len);
        }
    }
}
