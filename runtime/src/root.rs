//! The two ways in which Rust code keeps a value alive: a root for as long as it likes, a pin for one call.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::heap::{Header, Heap, Pass, Trace, Tracer};
use crate::{Error, ErrorKind, Outcome, Value, Vm};

/// Keeps a value alive until its last clone is dropped. Only its own machine can open it.
#[derive(Clone)]
pub struct Root(Arc<Rooted>);

impl Root {
    /// The number of the machine that made it.
    pub(crate) fn machine(&self) -> u64 {
        self.0.machine
    }

    /// Whether only the machine's list still has it.
    fn is_dropped(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

struct Rooted {
    value: Value,
    machine: u64,
    /// While a collection begins: how many of its clones lie in owned host values. See `hosts/cycles.rs`.
    inner: AtomicUsize,
}

pub(crate) struct Roots {
    pub machine: u64,
    held: Vec<Root>,
}

impl Roots {
    pub(crate) fn new() -> Roots {
        static MACHINES: AtomicU64 = AtomicU64::new(0);
        Roots { machine: MACHINES.fetch_add(1, Ordering::Relaxed), held: Vec::new() }
    }

    /// Removes the roots that were dropped.
    pub(crate) fn prune(&mut self, pass: &mut Pass) {
        while let Some(position) = pass.next(self.held.len()) {
            if self.held[position].is_dropped() {
                pass.spend(size_of::<Rooted>());
                self.held.swap_remove(position);
            }
        }
    }

    #[cold]
    fn make_room(&mut self, heap: &mut Heap) {
        let dropped = self.held.extract_if(.., |root| root.is_dropped());
        dropped.for_each(|root| heap.keep(heap.is_marking().then_some(root.0.value)));
        self.held.reserve(self.held.len());
    }

    /// How many clones of the roots are held outside this list.
    pub(crate) fn clones(&self) -> usize {
        self.held.iter().map(|root| Arc::strong_count(&root.0) - 1).sum()
    }

    /// Counts a clone that lies in an owned host value, and gives its value if that is one of this machine's cells.
    pub(crate) fn count_as_inner(&self, root: &Root) -> Option<Value> {
        let is_ours = root.0.machine == self.machine && root.0.value.cell().is_some();
        is_ours.then(|| root.0.inner.fetch_add(1, Ordering::Relaxed)).map(|_| root.0.value)
    }

    /// Marks from all roots but those whose every clone has been counted as inner, and forgets those counts. One that was
    /// dropped since marking started counts too, as its value may have been used until then.
    pub(crate) fn mark(&self, tracer: &mut Tracer, pass: &mut Pass) {
        while let Some(position) = pass.next(self.held.len()) {
            let Root(rooted) = &self.held[position];
            pass.spend(size_of::<Rooted>());
            let inner = rooted.inner.swap(0, Ordering::Relaxed);
            if inner == 0 || Arc::strong_count(rooted) > inner + 1 {
                rooted.value.trace(tracer);
            }
        }
    }
}

/// A stack of values that Rust code holds while scripts run.
#[derive(Default)]
pub(crate) struct Pins {
    values: Vec<Value>,
    /// The bytes of the stack that count against the cap.
    pub charged: usize,
    /// How many at the bottom the collection under way has still to mark. One that leaves earlier is kept.
    unmarked: usize,
}

impl Pins {
    pub(crate) fn start_marking(&mut self) {
        self.unmarked = self.values.len();
    }

    /// Marks a slice, and tells its bytes, unless all is marked.
    pub(crate) fn mark_more(&mut self, tracer: &mut Tracer) -> Option<usize> {
        let end = self.unmarked.min(self.values.len());
        self.unmarked = end.saturating_sub(tracer.slice_len());
        let slice = &self.values[self.unmarked..end];
        slice.trace(tracer);
        (end > 0).then_some(size_of_val(slice))
    }

    /// Lets go of the pins from `count` on. Their values stay usable until script code next runs.
    #[inline]
    pub(crate) fn truncate(&mut self, heap: &mut Heap, count: usize) {
        while self.values.len() > count {
            heap.keep(self.values.pop());
        }
    }

    /// Lets go of all, for a run that will not go on and has nothing left to mark.
    pub(crate) fn clear(&mut self) {
        self.values.clear();
    }
}

impl Vm {
    /// Roots `value`.
    pub fn root(&mut self, value: Value) -> Root {
        let root = Root(Arc::new(Rooted { value, machine: self.roots.machine, inner: AtomicUsize::new(0) }));
        if let Some(cell) = value.cell() {
            cell.set(Header::WAS_ROOTED, true);
            if self.roots.held.len() == self.roots.held.capacity() {
                self.roots.make_room(&mut self.heap);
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
