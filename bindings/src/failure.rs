//! The host's errors as a script's.

use std::any::Any;

use phiscript_runtime::{Error, ErrorKind};

type Boxed = Box<dyn std::error::Error + Send + Sync>;

/// The error that a script gets for a native's `Err`. One of Phi's own passes through unchanged, so that
/// a limit stays a limit and a thrown value can be caught.
#[cold]
pub fn host_error<E: Into<Boxed> + 'static>(error: E) -> Error {
    let mut error = Some(error);
    match (&mut error as &mut dyn Any).downcast_mut::<Option<anyhow::Error>>().and_then(Option::take) {
        // The plain conversion would hide the error's type from `downcast_ref`.
        Some(error) => {
            from_boxed(format!("{error:#}"), error.reallocate_into_boxed_dyn_error_without_backtrace())
        }
        None => {
            let boxed = error.map_or_else(|| "".into(), E::into);
            from_boxed(boxed.to_string(), boxed)
        }
    }
}

fn from_boxed(message: String, error: Boxed) -> Error {
    match error.downcast::<Error>() {
        Ok(own) => *own,
        Err(foreign) => match throw_among_causes(&*foreign) {
            Some(throw) => throw.clone().reworded(|_| message),
            None => Error::new(ErrorKind::Host, message).caused_by(foreign),
        },
    }
}

/// The error of a [`throw`](crate::control::throw) that `error` wraps, as `anyhow`'s `context` does.
fn throw_among_causes<'a>(error: &'a (dyn std::error::Error + 'static)) -> Option<&'a Error> {
    let mut causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.find_map(|cause| cause.downcast_ref::<Error>()).filter(|own| own.is_unconverted())
}
