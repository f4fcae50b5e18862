//! The host's own error inside one of Phi's, and the ways back to the host's types.

use std::any::Any;
use std::io;
use std::ops::Deref;
use std::sync::Arc;

use super::Error;

type Foreign = dyn std::error::Error + Send + Sync;

/// A pointer to a host's error, such as a `Box` or `anyhow`'s.
pub(super) trait Cause: Any + Send + Sync {
    fn error(&self) -> &(dyn std::error::Error + 'static);
}

impl<P: Deref<Target = Foreign> + Any + Send + Sync> Cause for P {
    fn error(&self) -> &(dyn std::error::Error + 'static) {
        &**self
    }
}

impl Error {
    #[doc(hidden)]
    pub fn caused_by(self, cause: Box<Foreign>) -> Error {
        self.caused_through(cause)
    }

    #[doc(hidden)]
    pub fn caused_through(mut self, pointer: impl Deref<Target = Foreign> + Any + Send + Sync) -> Error {
        self.0.cause = Some(Arc::new(pointer));
        self
    }

    /// Takes its cause out, if that is a `P` which no other error shares.
    #[doc(hidden)]
    pub fn take_cause<P: Any + Send + Sync>(&mut self) -> Option<P> {
        let is_it = |cause: &mut Arc<dyn Cause>| {
            Arc::get_mut(cause).is_some_and(|cause| (cause as &dyn Any).is::<P>())
        };
        let cause: Arc<dyn Any + Send + Sync> = self.0.cause.take_if(is_it)?;
        Arc::into_inner(cause.downcast().ok()?)
    }
}

/// For an interface whose methods have `String` as their error.
impl From<Error> for String {
    fn from(error: Error) -> String {
        error.to_string()
    }
}

/// For an interface whose methods return an `io::Result`. It has the kind of an `io::Error` that has caused it.
impl From<Error> for io::Error {
    fn from(error: Error) -> io::Error {
        let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref::<io::Error>());
        io::Error::new(cause.map_or(io::ErrorKind::Other, io::Error::kind), error)
    }
}
