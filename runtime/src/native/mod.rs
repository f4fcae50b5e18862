//! What Rust code offers to scripts: functions and types.

mod args;
mod builtin;
mod class;
mod code;
mod function;
mod library;

pub use args::Args;
pub use builtin::Builtin;
pub(crate) use builtin::is_operator;
pub(crate) use class::Classes;
pub use class::{Class, ClassKind, Makeup, Member, Requirement, Role};
pub use code::{Conduct, NativeCode};
pub(crate) use function::{Bound, Callable, wrong_count};
pub use function::{Docs, Native, NativeFn};
pub use library::{Body, Definition, Library, Module, Script};
