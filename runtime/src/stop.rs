//! Why an operation did not give its result, and how it comes to be finished.
//!
//! An operation is an instruction, a native function, or one turn of a task. When it needs script code to run, it
//! stops with a [`Request`]. The machine pushes a frame for that code, and starts the operation again afterwards.
//! Two rules keep this from running anything twice:
//!
//! - A formula, a lazy argument and an assertion keep their own results, so asking again costs nothing.
//! - Any other call gets a frame of its own, also one to a native that has stopped half way. Its result comes back
//!   as an [`Answer`], labelled with the [`Question`] that it answers. The operation looks for that answer before
//!   it looks anything up, since the call may have changed what it would find.
//!
//! There is room for one answer, so an operation makes one such call. Work that makes more is a
//! [`Task`](crate::Task), which remembers how far it has come.

use std::any::Any;

use crate::heap::{Trace, Tracer};
use crate::native::Callable;
use crate::value::{Object, Values};
use crate::{Error, ErrorKind, Gc, Str, Value, Vm};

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
    /// Make a call, and leave its result in the inbox as the answer to `question`. With none, the call is made
    /// only for its effects.
    Call {
        callee: Callable,
        args: Vec<Value>,
        question: Option<Question>,
        begun: Option<Box<Begun>>,
    },
    /// Let the collector work and the run pause.
    Poll,
    /// Pause until the host has an answer.
    Wait(Box<dyn Any + Send>),
    /// Pause, because the paused run with this id is in the middle of a formula that this one needs.
    Blocked(u32),
}

/// The memory of the requests that have been served, which the next ones use again.
#[derive(Default)]
pub(crate) struct Spares {
    signal: Option<Box<Signal>>,
    begun: Option<Box<Begun>>,
    args: Vec<Value>,
}

impl Spares {
    /// A longer list of arguments is not kept, since nothing counts it against the cap.
    const MOST_ARGUMENTS: usize = 32;

    #[inline]
    pub(crate) fn stop(&mut self, request: Request) -> Stop {
        Stop(refill(self.signal.take(), Signal::Request(request)))
    }

    #[inline]
    pub(crate) fn open(&mut self, Stop(mut signal): Stop) -> Signal {
        let content = std::mem::replace(&mut *signal, Signal::Request(Request::Poll));
        self.signal = Some(signal);
        content
    }

    pub(crate) fn begun(&mut self, begun: Begun) -> Box<Begun> {
        refill(self.begun.take(), begun)
    }

    pub(crate) fn open_begun(&mut self, mut begun: Box<Begun>) -> Request {
        let request = std::mem::replace(&mut begun.request, Request::Poll);
        self.begun = Some(begun);
        request
    }

    #[inline]
    pub(crate) fn args(&mut self, values: impl Iterator<Item = Value>) -> Vec<Value> {
        let mut args = std::mem::take(&mut self.args);
        args.clear();
        args.extend(values);
        args
    }

    #[inline]
    pub(crate) fn take_back(&mut self, args: Vec<Value>) {
        if (1..=Spares::MOST_ARGUMENTS).contains(&args.capacity()) {
            self.args = args;
        }
    }
}

#[inline]
fn refill<T>(spare: Option<Box<T>>, content: T) -> Box<T> {
    match spare {
        Some(mut spare) => {
            *spare = content;
            spare
        }
        None => Box::new(content),
    }
}

/// How far a native has come that was called on the Rust stack, and that now needs a frame.
pub(crate) struct Begun {
    /// What it stopped for, which is served as soon as it has its frame.
    pub request: Request,
    /// How many values were pinned before it began.
    pub pins: usize,
    /// For a task: see [`Task::attempt_fuel`](crate::Task::attempt_fuel).
    pub attempt_fuel: Option<u64>,
}

impl Request {
    /// How many values were pinned before the work began that this request carries.
    pub(crate) fn pins_before(&self) -> Option<usize> {
        match self {
            Request::Call { begun: Some(begun), .. } => Some(begun.pins),
            _ => None,
        }
    }

    pub(crate) fn gets_an_answer(&self) -> bool {
        matches!(self, Request::Call { question: Some(_), .. } | Request::Wait(_))
    }
}

/// What a call was made for: a subject and the name of its getter, setter or operator, or one of the constants.
#[derive(Clone, Copy)]
pub(crate) struct Question(pub [Value; 2]);

impl Question {
    /// The one `ask`, `drive` or `wait` of an operation.
    pub(crate) const OWN: Question = Question([Value::NULL, Value::NULL]);
    /// The native that an instruction has called, whose result is the instruction's.
    pub(crate) const RESULT: Question = Question([Value::NULL, Value::VOID]);

    /// Whether the question with this second part is [`Question::OWN`].
    #[inline]
    pub(crate) fn is_own(name: Value) -> bool {
        name.is_null()
    }

    /// Reading the attribute, or calling the operator.
    #[inline]
    pub(crate) fn about(subject: Value, name: Gc<Str>) -> Question {
        Question([subject, name.into()])
    }

    #[inline]
    pub(crate) fn assignment(subject: Value, name: Gc<Str>) -> Question {
        Question([subject, Value::from(name).with_extra(1)])
    }

    #[inline]
    pub(crate) fn is(&self, other: &Question) -> bool {
        let ([subject, name], [other_subject, other_name]) = (self.0, other.0);
        (name.tag(), name.bits(), name.extra()) == (other_name.tag(), other_name.bits(), other_name.extra())
            && subject.same(other_subject)
    }
}

/// The result of a call that an operation asked for.
#[derive(Clone, Copy)]
pub(crate) struct Answer {
    pub question: Question,
    pub value: Value,
}

impl Answer {
    pub(crate) fn own(value: Value) -> Answer {
        Answer { question: Question::OWN, value }
    }

    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        (self.question.0, self.value).trace(tracer);
    }
}

impl Stop {
    /// Changes a request, and leaves an error as it is.
    pub(crate) fn map_request(mut self, change: impl FnOnce(Request) -> Request) -> Stop {
        if let Signal::Request(request) = &mut *self.0 {
            *request = change(std::mem::replace(request, Request::Poll));
        }
        self
    }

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

/// For code that can make no request.
impl From<Stop> for Error {
    #[cold]
    fn from(stop: Stop) -> Error {
        match *stop.0 {
            Signal::Error(error) => error,
            Signal::Request(_) => Error::new(ErrorKind::Host, "this operation cannot run script code"),
        }
    }
}

impl Vm {
    /// Stops the running operation with `request`.
    #[inline]
    pub(crate) fn request(&mut self, request: Request) -> Stop {
        self.fibers.spares.stop(request)
    }
}

/// Returns an error of the given [`ErrorKind`], with a formatted message.
#[macro_export]
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::Stop::error($crate::ErrorKind::$kind, format!($($message)*)))
    };
}
