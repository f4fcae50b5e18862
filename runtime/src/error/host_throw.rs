//! A value that the host throws, on its way to a machine.

use std::sync::{Mutex, PoisonError};

use crate::{Outcome, Root, Vm, fail};

/// A Rust value that is thrown with no machine at hand. It converts only once, so the clones of its error share it.
pub(crate) struct HostThrow(Mutex<Conversion>);

enum Conversion {
    Due(Box<dyn FnOnce(&mut Vm) -> Outcome + Send>),
    Done(Root),
    Failed,
}

impl HostThrow {
    pub(super) fn new(convert: Box<dyn FnOnce(&mut Vm) -> Outcome + Send>) -> HostThrow {
        HostThrow(Mutex::new(Conversion::Due(convert)))
    }

    pub(crate) fn convert(&self, vm: &mut Vm) -> Outcome {
        let state = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The lock is not held while the conversion runs the host's code.
        let before = std::mem::replace(&mut *state(), Conversion::Failed);
        let root = match before {
            Conversion::Due(convert) => convert(vm).map(|value| vm.root(value))?,
            Conversion::Done(root) => root,
            Conversion::Failed => fail!(Host, "the thrown value could not be converted"),
        };
        *state() = Conversion::Done(root.clone());
        Ok(vm.open(&root)?)
    }
}
