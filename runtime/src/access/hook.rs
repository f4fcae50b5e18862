//! Where the errors go that a proxy cannot return.

use std::cell::Cell;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Vm};

type Hook = Arc<dyn Fn(&Error) + Send + Sync>;

/// A machine's hook. It needs no turn, and outlasts the machine.
#[derive(Clone, Default)]
pub struct ErrorHook(Arc<Mutex<Option<Hook>>>);

thread_local! {
    /// A hook may call the very proxy that has failed, as when that is the host's logger.
    static IS_REPORTING: Cell<bool> = const { Cell::new(false) };
}

struct Reporting;

impl Drop for Reporting {
    fn drop(&mut self) {
        IS_REPORTING.set(false);
    }
}

impl ErrorHook {
    /// Replaces what it calls.
    pub fn set(&self, hook: Hook) {
        let old = self.0.lock().unwrap_or_else(PoisonError::into_inner).replace(hook);
        drop(old);
    }

    /// With no hook, or inside one, it writes to standard error.
    pub fn report(&self, error: &Error) {
        let hook = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match hook.filter(|_| !IS_REPORTING.replace(true)).map(|hook| (hook, Reporting)) {
            Some((hook, _reporting)) => hook(error),
            // There is nowhere left to report a failure of this.
            None => drop(writeln!(std::io::stderr(), "{}", error.report())),
        }
    }
}

impl Vm {
    /// Its hook.
    pub fn error_hook(&self) -> ErrorHook {
        self.access.hook.clone()
    }
}
