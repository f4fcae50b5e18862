//! References from outside the heap.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Error, ErrorKind, Trace, Tracer, Value, Vm};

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
}

impl Trace for Roots {
    fn trace(&self, tracer: &mut Tracer) {
        self.held.iter().for_each(|root| root.0.value.trace(tracer));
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
}
