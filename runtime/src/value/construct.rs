//! Making cells. Each is filled before anything else is allocated, so the collector never meets a half-made
//! one. That is why the closures that give the items cannot reach the machine.

use std::cell::Cell;

use super::cells::tail;
use super::{Closure, List, Object, Value, Values, Variable};
use crate::code::Func;
use crate::heap::{CellKind, Gc, GcCell, Header, Part, Rec};
use crate::object::Shape;
use crate::{Outcome, Vm};

impl Vm {
    /// # Safety
    /// The caller initialises `count` items after the returned cell.
    #[inline(always)]
    pub(super) unsafe fn place<T, Item>(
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
}
