//! What Rust code offers to scripts: functions, types and their values.

mod args;
mod builtin;
mod class;
mod function;
mod host;
mod library;

pub use args::Args;
pub use builtin::Builtin;
pub(crate) use class::Classes;
pub use class::{Class, ClassKind, Member, Role};
pub(crate) use function::{Bound, Callable, wrong_count};
pub use function::{Docs, Native, NativeFn};
pub use host::{Dynamic, Foreign, Host};
pub use library::{Body, Definition, Library, Module, Script};
