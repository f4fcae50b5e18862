//! The cells that have layouts of their own, most of them with items after the fixed part.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::slice;

use super::pointer::Kind;
use super::{Gc, Header, Part, Rec, Value};
use crate::code::Func;
use crate::object::Shape;
use crate::{Outcome, Vm};

/// The address just past the fixed part of a cell.
#[inline(always)]
fn tail<T, Item>(cell: &T) -> *mut Item {
    ptr::with_exposed_provenance_mut(ptr::from_ref(cell).addr() + size_of::<T>())
}

/// An immutable string. Its bytes follow it, or it is a prefix of a buffer that longer strings share.
#[repr(C)]
pub struct Str {
    pub(crate) header: Header,
    len: u32,
    /// Zero until it is needed. A buffer keeps here how much of it is in use.
    pub(crate) hash: Cell<u32>,
}

impl Str {
    pub(crate) const ASCII: u16 = 1;
    pub(crate) const INTERNED: u16 = 2;
    /// The most bytes that a string can have.
    pub const MAX_BYTES: usize = i32::MAX as usize;

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        let bytes = self.buffer().map_or(tail::<Str, u8>(self), |buffer| tail::<Str, u8>(&buffer));
        // SAFETY: `len` bytes of UTF-8 were copied there, and a buffer is only written past its strings.
        unsafe { std::str::from_utf8_unchecked(slice::from_raw_parts(bytes, self.len as usize)) }
    }

    #[inline]
    pub(super) fn buffer(&self) -> Option<Gc<Str>> {
        // SAFETY: a shared text is followed by the pointer to its buffer.
        (self.header.kind == Kind::SharedText).then(|| unsafe { tail::<Str, Gc<Str>>(self).read() })
    }
}

/// A fixed number of values.
#[repr(C)]
pub(crate) struct Values {
    header: Header,
    len: usize,
}

impl Values {
    #[inline(always)]
    pub(crate) fn items(&self) -> &[Cell<Value>] {
        // SAFETY: `len` values follow.
        unsafe { slice::from_raw_parts(tail(self), self.len) }
    }

    /// # Safety
    /// `captures` is a closure or a `Values`, with more than `index` items.
    #[inline(always)]
    pub(crate) unsafe fn capture(captures: Value, index: u16) -> Value {
        let first = ptr::with_exposed_provenance::<Value>(captures.bits() as usize + size_of::<Values>());
        // SAFETY: the caller's promise.
        unsafe { first.add(index.into()).read() }
    }
}

/// A function with what it captured. The captures lie where those of [`Values`] do.
#[repr(C)]
pub(crate) struct Closure {
    header: Header,
    pub(crate) func: Part<Func>,
}

const _: () = assert!(size_of::<Closure>() == size_of::<Values>());

impl Closure {
    pub(crate) fn captures(&self) -> &[Cell<Value>] {
        // SAFETY: as many values follow as the function captures.
        unsafe { slice::from_raw_parts(tail(self), self.func.captures as usize) }
    }
}

/// A variable that outlives its frame.
#[repr(C)]
pub(crate) struct Variable {
    header: Header,
    pub(crate) value: Cell<Value>,
}

/// A mutable list.
#[repr(C)]
pub struct List {
    header: Header,
    len: Cell<usize>,
    /// Holds `null` past `len`.
    pub(super) buffer: Cell<Option<Gc<Values>>>,
}

impl List {
    /// The items. Write to them only through the machine, which tells the collector.
    #[inline(always)]
    pub fn items(&self) -> &[Cell<Value>] {
        let first =
            self.buffer.get().map_or(NonNull::dangling().as_ptr(), |buffer| tail::<Values, _>(&buffer));
        // SAFETY: `len` never exceeds the buffer's length, and a replaced buffer stays until a safe point.
        unsafe { slice::from_raw_parts(first, self.len.get()) }
    }

    #[inline(always)]
    pub(crate) fn capacity(&self) -> usize {
        self.buffer.get().map_or(0, |buffer| buffer.len)
    }

    #[inline(always)]
    pub(crate) fn set_len(&self, len: usize) {
        assert!(len <= self.capacity());
        self.len.set(len);
    }
}

/// A shape and its slots, which follow it until `extend` moves them into a [`Values`].
#[repr(C)]
pub struct Object {
    pub(crate) header: Header,
    shape: Cell<Rec<Shape>>,
    slots: Cell<*const Cell<Value>>,
}

impl Object {
    /// Its assertions have passed.
    pub(crate) const VERIFIED: u16 = 1;
    /// Its assertions are running.
    pub(crate) const CHECKING: u16 = 2;
    /// It holds what scripts added to a type.
    pub(crate) const EXTENSION: u16 = 4;

    #[inline(always)]
    pub(crate) fn shape(&self) -> Rec<Shape> {
        self.shape.get()
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &[Cell<Value>] {
        // SAFETY: the shape and the slots are only ever set together, with matching lengths.
        unsafe { slice::from_raw_parts(self.slots.get(), self.shape().rules.len()) }
    }

    /// # Safety
    /// `index` is a slot of the object's present shape.
    #[inline(always)]
    pub(crate) unsafe fn slot(&self, index: u32) -> &Cell<Value> {
        // SAFETY: the caller's promise.
        unsafe { &*self.slots.get().add(index as usize) }
    }

    pub(super) fn moved_slots(&self) -> Option<Gc<Values>> {
        let slots = self.slots.get();
        // SAFETY: slots that do not follow the object are the items of a `Values`.
        (slots != tail(self)).then(|| unsafe { Gc::at(slots.addr() - size_of::<Values>()) })
    }
}

/// Constructors. Each fills its cell before anything else is allocated, so the collector never meets a
/// half-made one. The closures that give the items therefore cannot reach the machine.
impl Vm {
    /// # Safety
    /// The caller initialises `count` items after the returned cell.
    #[inline(always)]
    unsafe fn place<T, Item>(
        &mut self,
        kind: Kind,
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
            Ok((Gc::at(cell.as_ptr().expose_provenance()), items))
        }
    }

    #[inline(always)]
    fn place_values<T>(
        &mut self,
        kind: Kind,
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
        self.place_values(Kind::Values, len, |header, _| Values { header, len }, item)
    }

    #[inline(always)]
    pub(crate) fn new_closure(
        &mut self,
        func: Part<Func>,
        capture: impl FnMut(usize) -> Value,
    ) -> Outcome<Gc<Closure>> {
        self.place_values(
            Kind::Closure,
            func.captures as usize,
            |header, _| Closure { header, func },
            capture,
        )
    }

    #[inline(always)]
    pub(crate) fn new_variable(&mut self, value: Value) -> Outcome<Gc<Variable>> {
        self.place_values(
            Kind::Variable,
            0,
            |header, _| Variable { header, value: Cell::new(value) },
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
            shape: Cell::new(shape),
            slots: Cell::new(slots.cast()),
        };
        self.place_values(Kind::Object, shape.rules.len(), fixed, slot)
    }

    /// Gives `object` another shape and other slots, keeping its identity.
    pub(crate) fn reshape(
        &mut self,
        object: Gc<Object>,
        shape: Rec<Shape>,
        slot: impl FnMut(usize) -> Value,
    ) -> Outcome<()> {
        let slots = self.new_values(shape.rules.len(), slot)?;
        self.heap.keep_cell(object.shape());
        object.slots().iter().for_each(|old| self.heap.keep(old.get()));
        if let Some(old) = object.moved_slots() {
            self.heap.keep_cell(old);
        }
        object.shape.set(shape);
        object.slots.set(tail::<Values, _>(&slots));
        Ok(())
    }

    /// Makes a list of `len` items. `item` gives each by its index.
    #[inline]
    pub fn new_list_with(&mut self, len: usize, item: impl FnMut(usize) -> Value) -> Outcome<Gc<List>> {
        let buffer = if len == 0 { None } else { Some(self.new_values(len, item)?) };
        let fixed = |header, _| List { header, len: Cell::new(len), buffer: Cell::new(buffer) };
        self.place_values(Kind::List, 0, fixed, |_| Value::NULL)
    }

    pub(crate) fn grow_list(&mut self, list: Gc<List>, capacity: usize) -> Outcome<()> {
        let items = list.items();
        let buffer = self
            .new_values(capacity.max(items.len()), |index| items.get(index).map_or(Value::NULL, Cell::get))?;
        if let Some(old) = list.buffer.replace(Some(buffer)) {
            self.heap.keep_cell(old);
        }
        Ok(())
    }

    fn place_text(&mut self, parts: &[&str], capacity: usize) -> Outcome<Gc<Str>> {
        if capacity > Str::MAX_BYTES {
            return Err(self.out_of_memory());
        }
        // SAFETY: callers ask for at least the parts' total, and bytes past it are never read.
        unsafe {
            let fixed = |header, _| Str { header, len: capacity as u32, hash: Cell::new(0) };
            let (text, mut bytes) = self.place::<Str, u8>(Kind::Text, capacity, fixed)?;
            for part in parts {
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
        let len = head.len as usize + rest.len();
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
                self.place_text(&[head.as_str(), rest], (len + len / 2).min(Str::MAX_BYTES).max(len))?
            }
        };
        buffer.hash.set(len as u32);
        // SAFETY: the one item, the pointer to the buffer, is written at once.
        let text = unsafe {
            let fixed = |header, _| Str { header, len: len as u32, hash: Cell::new(0) };
            let (text, pointer) = self.place::<Str, Gc<Str>>(Kind::SharedText, 1, fixed)?;
            pointer.write(buffer);
            text
        };
        text.header.set(Str::ASCII, head.header.has(Str::ASCII) && rest.is_ascii());
        Ok(text)
    }
}
