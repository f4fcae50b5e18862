//! The host's errors as a script's, and back.

use std::any::Any;
use std::ops::Deref;

use phiscript_runtime::{Error, ErrorKind};

type Boxed = Box<dyn std::error::Error + Send + Sync>;

/// The error that a script gets for a native's `Err`. One of Phi's own passes through unchanged, so that
/// a limit stays a limit and a thrown value can be caught.
#[cold]
pub fn host_error<E: Into<Boxed> + 'static>(error: E) -> Error {
    let mut error = Some(error);
    match (&mut error as &mut dyn Any).downcast_mut::<Option<anyhow::Error>>().and_then(Option::take) {
        // The plain conversion would hide the error's type from `downcast_ref`.
        Some(error) if (*error).is::<Error>() => error.downcast().expect("that is its type"),
        Some(error) => foreign(whole_story(&error), error),
        None => match error.map_or_else(|| "".into(), E::into).downcast::<Error>() {
            Ok(own) => *own,
            Err(boxed) => foreign(boxed.to_string(), boxed),
        },
    }
}

/// Its message with those of its causes. One of Phi's has told of its own cause already, and repeating that would double
/// the text with each round between Rust and a script.
fn whole_story(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |story, cause| {
        if story.ends_with(&cause) || story.contains(&format!("{cause}: ")) {
            story
        } else {
            format!("{story}: {cause}")
        }
    })
}

fn foreign(
    message: String,
    error: impl Deref<Target = dyn std::error::Error + Send + Sync> + Any + Send + Sync,
) -> Error {
    match throw_among_causes(&*error) {
        Some(throw) => throw.clone().reworded(|_| message),
        None => Error::new(ErrorKind::Host, message).caused_through(error),
    }
}

/// The `E` of a native that has failed with one, unless something else has a copy of `error`.
pub(crate) fn original<E: std::error::Error + 'static>(mut error: Error) -> Result<E, Error> {
    let is_it = std::error::Error::source(&error).is_some_and(|cause| cause.is::<E>());
    match is_it.then(|| error.take_cause::<Boxed>()).flatten() {
        Some(cause) => Ok(*cause.downcast().expect("that is its type")),
        None => Err(error),
    }
}

/// `E::from`. If that is `anyhow`'s, and so was a native's error, the result can be downcast to the types of both.
pub(crate) fn for_host<E: From<Error> + 'static>(mut error: Error) -> E {
    let mut result = None::<E>;
    if let Some(slot) = (&mut result as &mut dyn Any).downcast_mut::<Option<anyhow::Error>>()
        && let Some(cause) = error.take_cause::<anyhow::Error>()
    {
        *slot = Some(cause.context(error.clone()));
    }
    result.unwrap_or_else(|| error.into())
}

/// The error of a [`throw`](crate::control::throw) that `error` wraps, as `anyhow`'s `context` does.
fn throw_among_causes<'a>(error: &'a (dyn std::error::Error + 'static)) -> Option<&'a Error> {
    let mut causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.find_map(|cause| cause.downcast_ref::<Error>()).filter(|own| own.is_unconverted())
}
