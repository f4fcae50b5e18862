//! Making cells. Each is filled before anything else is allocated, so the collector never meets a half-made
//! one. That is why the closures that give the items cannot reach the machine.

use std::cell::Cell;

use super::cells::tail;
use super::{Bytes, Closure, List, Object, Str, Value, Values, Variable};
use crate::code::Func;
use crate::heap::{CellKind, Gc, GcCell, Header, Part, Rec};
use crate::object::Shape;
use crate::{Outcome, Vm};

impl Vm {
    /// # Safety
    /// The caller initialises `count` items after the returned cell.
    #[inline(always)]
    unsafe fn place<T, Item>(
        &mut self,
        kind: CellKind,
        count: usize,
        fixed: impl FnOnce(Header, *mut Item) -> T,
    ) -> Outcome<(Gc<T>, *mut Item)> {
        let cell = self
            .allocate(size_of::<Item>().saturating_mul(count).saturating_add(size_of::<T>()))?
            .cast::<T>();
        // SAFETY: the cell is large enough for `T` and the items, and aligned for both.
        unsafe {
            let items = cell.add(1).cast::<Item>().as_ptr();
            cell.write(fixed(self.heap.new_header(kind), items));
            Ok((Gc::to(cell.as_ptr()), items))
        }
    }

    #[inline(always)]
    fn place_values<T>(
        &mut self,
        kind: CellKind,
        count: usize,
        fixed: impl FnOnce(Header, *mut Value) -> T,
        mut item: impl FnMut(usize) -> Value,
    ) -> Outcome<Gc<T>> {
        // SAFETY: the loop writes each of the `count` items.
        unsafe {
            let (cell, items) = self.place(kind, count, fixed)?;
            for index in 0..count {
                items.add(index).write(item(index));
            }
            Ok(cell)
        }
    }

    #[inline(always)]
    pub(crate) fn new_values(&mut self, len: usize, item: impl FnMut(usize) -> Value) -> Outcome<Gc<Values>> {
        self.place_values(CellKind::Values, len, |header, _| Values { header, len }, item)
    }

    #[inline(always)]
    pub(crate) fn new_closure(
        &mut self,
        func: Part<Func>,
        capture: impl FnMut(usize) -> Value,
    ) -> Outcome<Gc<Closure>> {
        self.place_values(
            CellKind::Closure,
            func.captures as usize,
            |header, _| Closure { header, func },
            capture,
        )
    }

    #[inline(always)]
    pub(crate) fn new_variable(&mut self, value: Value) -> Outcome<Gc<Variable>> {
        self.place_values(
            CellKind::Variable,
            0,
            |header, _| Variable { header, value: GcCell::new(value) },
            |_| value,
        )
    }

    #[inline(always)]
    pub(crate) fn new_object(
        &mut self,
        shape: Rec<Shape>,
        slot: impl FnMut(usize) -> Value,
    ) -> Outcome<Gc<Object>> {
        let fixed = |header, slots: *mut Value| Object {
            header,
            shape: GcCell::new(shape),
            slots: Cell::new(slots.cast()),
        };
        self.place_values(CellKind::Object, shape.rules.len(), fixed, slot)
    }

    /// Gives `object` another shape and other slots, keeping its identity.
    pub(crate) fn reshape(
        &mut self,
        object: Gc<Object>,
        shape: Rec<Shape>,
        slot: impl FnMut(usize) -> Value,
    ) -> Outcome<()> {
        let slots = self.new_values(shape.rules.len(), slot)?;
        self.heap.keep((object.slots(), object.moved_slots()));
        object.shape.replace(&mut self.heap, shape);
        object.slots.set(tail::<Values, _>(&slots));
        Ok(())
    }

    /// Makes a list of `len` items. `item` gives each by its index.
    #[inline]
    pub fn new_list_with(&mut self, len: usize, item: impl FnMut(usize) -> Value) -> Outcome<Gc<List>> {
        if len > List::MOST_ITEMS {
            return Err(self.out_of_memory());
        }
        let buffer = if len == 0 { None } else { Some(self.new_values(len, item)?) };
        self.place_values(CellKind::List, 0, |header, _| List::new(header, buffer), |_| Value::NULL)
    }

    /// Moves the items into a new buffer of `places`, from `start` on.
    pub(crate) fn grow_list(&mut self, list: Gc<List>, places: usize, start: usize) -> Outcome<()> {
        let items = list.items();
        let buffer = self.new_values(places, |index| {
            items.get(index.wrapping_sub(start)).map_or(Value::NULL, GcCell::get)
        })?;
        list.replace_buffer(&mut self.heap, buffer, start);
        Ok(())
    }

    fn place_text(&mut self, parts: &[impl AsRef<[u8]>], capacity: usize) -> Outcome<Gc<Str>> {
        if capacity > Str::MAX_BYTES {
            return Err(self.out_of_memory());
        }
        // SAFETY: callers ask for at least the parts' total, and bytes past it are never read.
        unsafe {
            let fixed = |header, _| Str { header, len: capacity as u32, hash: Cell::new(0) };
            let (text, mut bytes) = self.place::<Str, u8>(CellKind::Text, capacity, fixed)?;
            for part in parts {
                let part = part.as_ref();
                bytes.copy_from_nonoverlapping(part.as_ptr(), part.len());
                bytes = bytes.add(part.len());
            }
            Ok(text)
        }
    }

    #[inline]
    pub(crate) fn new_joined_unpaid(&mut self, parts: &[&str]) -> Outcome<Gc<Str>> {
        let len = parts.iter().fold(0, |len: usize, part| len.saturating_add(part.len()));
        let text = self.place_text(parts, len)?;
        text.header.set(Str::ASCII, text.as_str().is_ascii());
        Ok(text)
    }

    /// `head + rest` in a buffer with room to spare, so that appending in a loop takes linear time.
    pub(crate) fn new_appended(&mut self, head: Gc<Str>, rest: &str) -> Outcome<Gc<Str>> {
        let text = self.place_appended(&head, rest.as_bytes())?;
        text.header.set(Str::ASCII, head.header.has(Str::ASCII) && rest.is_ascii());
        Ok(text)
    }

    pub(crate) fn new_joined_bytes_unpaid(&mut self, head: &[u8], rest: &[u8]) -> Outcome<Gc<Bytes>> {
        self.place_text(&[head, rest], head.len().saturating_add(rest.len())).map(as_bytes)
    }

    /// [`Vm::new_appended`] for bytes.
    pub(crate) fn new_appended_bytes(&mut self, head: Gc<Bytes>, rest: &[u8]) -> Outcome<Gc<Bytes>> {
        self.place_appended(&head.0, rest).map(as_bytes)
    }

    fn place_appended(&mut self, head: &Str, rest: &[u8]) -> Outcome<Gc<Str>> {
        let len = (head.len as usize).saturating_add(rest.len());
        let buffer = match head.buffer() {
            Some(buffer) if buffer.hash.get() == head.len && len <= buffer.len as usize => {
                self.spend_on_bytes(rest.len())?;
                // SAFETY: there is room, and no string covers the bytes past those in use.
                unsafe {
                    let end = tail::<Str, u8>(&buffer).add(head.len as usize);
                    end.copy_from_nonoverlapping(rest.as_ptr(), rest.len());
                }
                buffer
            }
            _ => {
                self.spend_on_bytes(len)?;
                self.place_text(
                    &[head.content(), rest],
                    len.saturating_add(len / 2).min(Str::MAX_BYTES).max(len),
                )?
            }
        };
        buffer.hash.set(len as u32);
        // SAFETY: the one item, the pointer to the buffer, is written at once.
        unsafe {
            let fixed = |header, _| Str { header, len: len as u32, hash: Cell::new(0) };
            let (text, pointer) = self.place::<Str, Gc<Str>>(CellKind::SharedText, 1, fixed)?;
            pointer.write(buffer);
            Ok(text)
        }
    }
}

fn as_bytes(cell: Gc<Str>) -> Gc<Bytes> {
    // SAFETY: the two have one layout.
    unsafe { Gc::at(cell.address()) }
}
