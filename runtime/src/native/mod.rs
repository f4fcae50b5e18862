//! What Rust code offers to scripts: functions, types and their values.

mod args;
mod builtin;
mod claims;
mod class;
mod code;
mod function;
mod host;
mod lending;
mod library;
mod locks;
mod places;

pub use args::Args;
pub use builtin::Builtin;
pub(crate) use builtin::is_operator;
pub use claims::User;
pub(crate) use class::Classes;
pub use class::{Class, ClassKind, Member, Role};
pub use code::NativeCode;
pub(crate) use function::{Bound, Callable, wrong_count};
pub use function::{Docs, Native, NativeFn};
pub use host::{Dynamic, Foreign, Host, Kind};
pub use lending::{Borrow, Elements, External, Loans, Project, Share, Slice};
pub use library::{Body, Definition, Library, Module, Script};
pub use places::Key;
