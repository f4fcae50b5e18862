//! What a host value is borrowed for, so that an error can name both uses.

use std::fmt;

use crate::{Args, Native, Rec, Value};

/// What a value is borrowed for.
#[derive(Clone, Copy, Default)]
pub struct User {
    native: Option<Rec<Native>>,
    /// The index of an argument, or one of the constants.
    purpose: usize,
}

impl User {
    const RECEIVER: usize = usize::MAX;
    const FIELD: usize = usize::MAX - 1;
    const HARMLESS_FIELD: usize = usize::MAX - 2;
    const STATE: usize = usize::MAX - 3;

    /// Rust code that is no native function, or a copy.
    pub const HOST: User = User { native: None, purpose: 0 };

    /// An argument of the running native; with no index, its receiver.
    #[inline(always)]
    pub fn argument(args: &Args<'_>, index: Option<usize>) -> User {
        User { native: Some(args.native), purpose: index.unwrap_or(User::RECEIVER) }
    }

    /// The field that the running native reads or writes. That `is_harmless` if it can neither free a host value nor
    /// open a way to one that does not pass through this root.
    #[inline(always)]
    pub fn field(args: &Args<'_>, is_harmless: bool) -> User {
        User {
            native: Some(args.native),
            purpose: if is_harmless { User::HARMLESS_FIELD } else { User::FIELD },
        }
    }

    /// The state that the running native takes.
    #[inline(always)]
    pub fn state(args: &Args<'_>) -> User {
        User { native: Some(args.native), purpose: User::STATE }
    }

    /// The same user, for a borrow that runs the host's own code.
    pub(super) fn harmful(self) -> User {
        if self.is_harmless() { User { purpose: User::FIELD, ..self } } else { self }
    }

    #[inline(always)]
    pub(super) fn is_harmless(self) -> bool {
        self.purpose == User::HARMLESS_FIELD
    }
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.native, self.purpose) {
            (None, _) => f.write_str("this use"),
            (Some(native), User::RECEIVER) => write!(f, "`self` of `{}`", native.name),
            (Some(native), User::STATE) => write!(f, "the state of `{}`", native.name),
            (Some(native), User::FIELD | User::HARMLESS_FIELD) => write!(f, "the field `{}`", native.name),
            (Some(native), index) => f.write_str(
                &Args { native, this: Value::NULL, is_this_rooted: true, values: &[] }.describe(index),
            ),
        }
    }
}
