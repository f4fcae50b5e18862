//! Marking: finding every cell that another can reach, with an explicit stack.

use std::cell::{Cell, RefCell};

use super::pointer::Kind;
use super::{Closure, Gc, Header, List, Object, Part, Str, Value, Values, Variable, record};

/// Something that holds pointers into the heap.
pub trait Trace {
    /// Hands each of them to `tracer`.
    fn trace(&self, tracer: &mut Tracer);
}

/// The cells that are known to be alive and have not been looked into.
#[derive(Default)]
pub struct Tracer {
    gray: Vec<Part<Header>>,
    /// The mark of live cells. It flips when a collection starts, which unmarks them all.
    pub(super) mark: bool,
}

impl Tracer {
    #[inline]
    pub(super) fn visit(&mut self, cell: Part<Header>) {
        debug_assert!(cell.kind != Kind::Free, "a freed cell is still reachable");
        if cell.mark.replace(self.mark) != self.mark && cell.kind != Kind::Text {
            self.gray.push(cell);
        }
    }

    /// Looks into cells until about `bytes` of them are done. Tells whether none is left.
    pub(super) fn drain(&mut self, bytes: usize) -> bool {
        let mut done: usize = 0;
        while done < bytes {
            let Some(cell) = self.gray.pop() else {
                self.gray.shrink_to(256);
                return true;
            };
            done += 32 + self.scan(cell);
        }
        false
    }

    #[inline]
    fn scan(&mut self, cell: Part<Header>) -> usize {
        let address = cell.address();
        // SAFETY: a cell's kind tells its layout.
        unsafe {
            match cell.kind {
                Kind::Free | Kind::Text => {}
                Kind::SharedText => Gc::<Str>::at(address).buffer().trace(self),
                Kind::List => Gc::<List>::at(address).buffer.trace(self),
                Kind::Variable => Gc::<Variable>::at(address).value.trace(self),
                Kind::Values => return self.scan_values(Gc::<Values>::at(address).items()),
                Kind::Record => return record::trace(cell, self),
                Kind::Closure => {
                    let closure = Gc::<Closure>::at(address);
                    closure.func.unit.trace(self);
                    return self.scan_values(closure.captures());
                }
                Kind::Object => {
                    let object = Gc::<Object>::at(address);
                    object.shape().trace(self);
                    match object.moved_slots() {
                        Some(slots) => slots.trace(self),
                        None => return self.scan_values(object.slots()),
                    }
                }
            }
        }
        0
    }

    #[inline]
    fn scan_values(&mut self, values: &[Cell<Value>]) -> usize {
        values.trace(self);
        size_of_val(values)
    }

    /// Once marking has ended: whether `cell` survives.
    pub(crate) fn survives<T>(&self, cell: Gc<T>) -> bool {
        cell.header().mark.get() == self.mark
    }

    pub(crate) fn value_survives(&self, value: Value) -> bool {
        value.cell().is_none_or(|cell| cell.mark.get() == self.mark)
    }
}

impl Trace for Value {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(cell) = self.cell() {
            tracer.visit(cell);
        }
    }
}

impl<T> Trace for Gc<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.header());
    }
}

impl<T: Trace + Copy> Trace for Cell<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.get().trace(tracer);
    }
}

impl<T: Trace> Trace for RefCell<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.borrow().trace(tracer);
    }
}

impl<T: Trace> Trace for Option<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(inner) = self {
            inner.trace(tracer);
        }
    }
}

impl<T: Trace> Trace for [T] {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

impl<T: Trace> Trace for Vec<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.as_slice().trace(tracer);
    }
}
