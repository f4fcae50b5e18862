//! Errors on their way between the two languages. What one side cannot catch, neither can the other.

use phiscript_runtime::Vm;
use rhai::{Dynamic, EvalAltResult, Position};

use super::values::{Crossing, Home};
use crate::{Error, ErrorKind};

pub(super) fn to_rhai(vm: &mut Vm, error: &Error) -> Box<EvalAltResult> {
    Box::new(if error.kind().is_limit() {
        EvalAltResult::ErrorSystem("Phi has stopped".into(), Box::new(error.clone()))
    } else {
        EvalAltResult::ErrorRuntime(caught(vm, error), Position::NONE)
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
pub(super) fn to_phi(vm: &mut Vm, home: &Home, error: Box<EvalAltResult>, own: Option<Error>) -> Error {
    use EvalAltResult::*;
    let kind = match (error.unwrap_inner(), own) {
        (ErrorSystem(..) | ErrorTerminated(..), Some(own)) if own.kind().is_limit() => return own,
        (ErrorRuntime(value, _), Some(own)) if value.to_string() == caught(vm, &own).to_string() => {
            return own;
        }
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
