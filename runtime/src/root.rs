//! The two ways in which Rust code keeps a value alive: a root for as long as it likes, a pin for one call.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::heap::{Heap, Trace, Tracer};
use crate::{Error, ErrorKind, Outcome, Value, Vm};

/// Keeps a value alive until its last clone is dropped. Only its own machine can open it.
#[derive(Clone)]
pub struct Root(Arc<Rooted>);

struct Rooted {
    value: Value,
    machine: u64,
}

pub(crate) struct Roots {
    machine: u64,
    held: Vec<Root>,
}

impl Roots {
    pub(crate) fn new() -> Roots {
        static MACHINES: AtomicU64 = AtomicU64::new(0);
        Roots { machine: MACHINES.fetch_add(1, Ordering::Relaxed), held: Vec::new() }
    }

    pub(crate) fn prune(&mut self) {
        self.held.retain(|root| Arc::strong_count(&root.0) > 1);
    }

    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.held.iter().for_each(|root| root.0.value.trace(tracer));
    }
}

/// A stack of values that Rust code holds while scripts run.
#[derive(Default)]
pub(crate) struct Pins {
    values: Vec<Value>,
    /// The bytes of the stack that count against the cap.
    pub charged: usize,
}

impl Pins {
    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.values.trace(tracer);
    }

    /// Lets go of the pins from `count` on. Their values stay usable until script code next runs.
    #[inline]
    pub(crate) fn truncate(&mut self, heap: &mut Heap, count: usize) {
        while self.values.len() > count {
            heap.keep(self.values.pop());
        }
    }

    /// Lets go of all, for a run that will not go on.
    pub(crate) fn clear(&mut self) {
        self.values.clear();
    }
}

impl Vm {
    /// Roots `value`.
    pub fn root(&mut self, value: Value) -> Root {
        let root = Root(Arc::new(Rooted { value, machine: self.roots.machine }));
        if value.cell().is_some() {
            if self.roots.held.len() == self.roots.held.capacity() {
                self.roots.prune();
                self.roots.held.reserve(self.roots.held.len());
            }
            self.roots.held.push(root.clone());
        }
        root
    }

    /// The value of a root of this machine.
    #[inline]
    pub fn open(&mut self, root: &Root) -> Result<Value, Error> {
        if root.0.machine != self.roots.machine {
            return Err(Error::new(ErrorKind::Host, "this handle belongs to another engine"));
        }
        self.heap.keep(root.0.value);
        Ok(root.0.value)
    }

    /// Keeps `value` alive until it is unpinned, or the task or the call from the host ends. Gives its index.
    #[inline]
    pub fn pin(&mut self, value: Value) -> Outcome<usize> {
        let len = self.pins.values.len();
        if len * size_of::<Value>() == self.pins.charged {
            self.grow_pins(value)?;
        }
        self.pins.values.push(value);
        Ok(len)
    }

    #[cold]
    fn grow_pins(&mut self, next: Value) -> Outcome<()> {
        self.heap.keep(next);
        let more = self.pins.values.len().max(8);
        self.charge(more * size_of::<Value>())?;
        self.pins.charged += more * size_of::<Value>();
        self.pins.values.reserve_exact(more);
        Ok(())
    }

    /// The value of the pin with this index, if there is one.
    #[inline]
    pub fn pinned(&self, index: usize) -> Option<Value> {
        self.pins.values.get(index).copied()
    }

    /// How many values are pinned.
    #[inline]
    pub fn pin_count(&self) -> usize {
        self.pins.values.len()
    }

    /// Lets go of what `work` pins.
    #[inline(always)]
    pub fn with_pins<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let count = self.pin_count();
        let result = work(self);
        self.unpin_to(count);
        result
    }

    /// Pins `value` in the place of another.
    pub fn set_pin(&mut self, index: usize, value: Value) {
        self.heap.keep(std::mem::replace(&mut self.pins.values[index], value));
    }

    /// Lets go of the pins from `count` on.
    #[inline]
    pub fn unpin_to(&mut self, count: usize) {
        self.pins.truncate(&mut self.heap, count);
    }
}
