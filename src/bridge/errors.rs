//! Errors on their way between the two languages. What one side cannot catch, neither can the other.

use phiscript_runtime::Vm;
use rhai::{Dynamic, EvalAltResult, Position};

use super::loan::Loan;
use super::values::{Crossing, Home};
use crate::{Error, ErrorKind};

/// An error that Phi gave to Rhai.
pub(super) struct Passed {
    pub error: Error,
    /// The text of what Rhai's `catch` would bind, to know the error by when it comes back. It is kept because
    /// copying a thrown value again would run its getters again. A limit has none.
    pub caught_as: Option<String>,
}

pub(super) fn to_rhai(loan: &mut Loan, error: Error) -> Box<EvalAltResult> {
    let value = (!error.kind().is_limit()).then(|| caught(&mut loan.vm, &error));
    loan.error = Some(Passed { error: error.clone(), caught_as: value.as_ref().map(Dynamic::to_string) });
    Box::new(match value {
        Some(value) => EvalAltResult::ErrorRuntime(value, Position::NONE),
        None => EvalAltResult::ErrorSystem("Phi has stopped".into(), Box::new(error)),
    })
}

/// What Rhai's `catch` binds: the value that was thrown, else the message.
fn caught(vm: &mut Vm, error: &Error) -> Dynamic {
    let thrown = error.thrown().map(|root| {
        vm.enter(|vm| {
            let value = vm.open(root)?;
            Crossing::default().out(vm, value)
        })
    });
    thrown.and_then(Result::ok).unwrap_or_else(|| error.to_string().into())
}

/// `own` is the last error that Phi gave to this Rhai call.
pub(super) fn to_phi(vm: &mut Vm, home: &Home, error: Box<EvalAltResult>, own: Option<Passed>) -> Error {
    use EvalAltResult::*;
    let kind = match (error.unwrap_inner(), own) {
        (ErrorSystem(..) | ErrorTerminated(..), Some(own)) if own.error.kind().is_limit() => {
            return own.error;
        }
        (ErrorRuntime(value, _), Some(own)) if own.caught_as == Some(value.to_string()) => return own.error,
        (ErrorRuntime(value, _), _) => {
            let thrown = Error::new(ErrorKind::Thrown, value.to_string());
            return match Crossing::from(home).back(vm, value.clone()) {
                Ok(value) => thrown.carrying(vm.root(value)).caused_by(error),
                Err(_) => thrown.caused_by(error),
            };
        }
        (ErrorTooManyOperations(_), _) => ErrorKind::Fuel,
        (ErrorStackOverflow(_), _) => ErrorKind::Depth,
        (ErrorDataTooLarge(..) | ErrorTooManyVariables(_) | ErrorTooManyModules(_), _) => ErrorKind::Memory,
        _ => ErrorKind::Host,
    };
    Error::new(kind, format!("in Rhai: {error}")).caused_by(error)
}
