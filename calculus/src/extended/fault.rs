//! The ways in which a term gives no value.

use std::fmt;

use super::{Exit, Value};
use crate::Limit;

/// Which premise failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// No such attribute.
    Missing,
    /// An unfilled void was read.
    Void,
    /// An application names an attribute that is not an unfilled void.
    Filled,
    /// The arguments do not fit the parameters, or outnumber the voids.
    Arguments,
    /// A value of the wrong type.
    Type,
    /// Overflow, or division by zero.
    Arithmetic,
    /// A term that runs by need needs itself.
    Cycle,
    /// An assignment to what is not a `var`.
    ReadOnly,
    /// An empty reference was read.
    Unset,
    /// `#throw`
    Thrown,
    /// The rules do not cover this. `try` does not catch it.
    Undefined,
    /// A bound was reached. `try` does not catch it.
    Limit(Limit),
}

/// Why a term has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Which premise failed.
    pub kind: FaultKind,
    /// One line for a reader.
    pub message: String,
    /// The origin of the innermost running term that has one: see [`Form::at`](super::Form::at).
    pub origin: Option<u32>,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

pub(super) enum Stop {
    Fault(Box<Fault>),
    Exit(Exit, Value),
    /// A term has run by need, so the operation that needed it starts again.
    Again,
}

pub(super) type Outcome<T = Value> = Result<T, Stop>;

impl FaultKind {
    pub(super) fn because(self, message: impl Into<String>) -> Stop {
        Stop::Fault(Box::new(Fault { kind: self, message: message.into(), origin: None }))
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        FaultKind::Limit(limit).because(limit.to_string())
    }
}
