//! Lists.

use crate::{Gc, GcCell, List, Outcome, Value, Vm};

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

    /// Adds an item at the end, if there is room for it.
    #[inline(always)]
    pub(crate) fn push_in_place(&self, heap: &mut crate::heap::Heap, item: Value) -> bool {
        let len = self.len();
        let has_room = len < self.capacity();
        if has_room {
            self.set_len(len + 1);
            self.items()[len].overwrite(heap, item);
        }
        has_room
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
        let needed = list.len().saturating_add(more);
        if needed <= list.capacity() {
            return Ok(());
        }
        // The old buffer lives until the new one is filled, so large lists grow by less.
        let roomy = if needed < 1 << 16 { list.capacity() * 2 } else { list.capacity() / 2 * 3 };
        self.grow_list(list, needed.max(roomy).max(4))
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, list: Gc<List>, item: Value) -> Outcome<()> {
        self.reserve(list, 1)?;
        let len = list.len();
        list.set_len(len + 1);
        list.items()[len].overwrite(&mut self.heap, item);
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
