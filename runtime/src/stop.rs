//! Why an operation did not give its result.

use std::any::Any;

use crate::heap::{Gc, Object, Values};
use crate::native::Callable;
use crate::{Error, ErrorKind, Value};

/// The result of anything that may fail or may need script code to run first.
pub type Outcome<T = Value> = Result<T, Stop>;

/// An error, or a request to the machine. Pass it on with `?`.
pub struct Stop(pub(crate) Box<Signal>);

pub(crate) enum Signal {
    Error(Error),
    Request(Request),
}

/// Something that the machine does before it starts the operation again.
pub(crate) enum Request {
    /// Run a formula, and store its result in a slot of its holder.
    Formula {
        formula: Callable,
        slot: u32,
    },
    /// Run a lazy argument or an imported file.
    Thunk(Gc<Values>),
    Assertions(Gc<Object>),
    /// Make a call, and leave its result in the inbox.
    Ask {
        callee: Callable,
        args: Vec<Value>,
    },
    /// Run a task's native. `pins` is how many values were pinned before it began.
    Task {
        native: Value,
        pins: usize,
        answers: bool,
    },
    /// Let the collector work and the run pause.
    Poll,
    /// Pause until the host has an answer.
    Wait(Box<dyn Any + Send>),
    /// Pause, because the paused run with this id is in the middle of a formula that this one needs.
    Blocked(u32),
}

impl Stop {
    /// An error at the running instruction.
    #[cold]
    pub fn error(kind: ErrorKind, message: impl Into<String>) -> Stop {
        Error::new(kind, message).into()
    }

    /// The error, unless this is a request.
    pub fn as_error(&self) -> Option<&Error> {
        match &*self.0 {
            Signal::Error(error) => Some(error),
            Signal::Request(_) => None,
        }
    }

    /// Changes an error that is no limit, to say which argument it is about, say.
    pub fn map_error(self, change: impl FnOnce(Error) -> Error) -> Stop {
        match *self.0 {
            Signal::Error(error) if !error.kind().is_limit() => change(error).into(),
            other => Stop(Box::new(other)),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop(Box::new(Signal::Error(error)))
    }
}

impl From<Request> for Stop {
    fn from(request: Request) -> Stop {
        Stop(Box::new(Signal::Request(request)))
    }
}

/// Returns an error of the given [`ErrorKind`], with a formatted message.
#[macro_export]
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::Stop::error($crate::ErrorKind::$kind, format!($($message)*)))
    };
}
