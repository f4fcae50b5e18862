//! Rust types as Phi values: conversions, native functions, host types and handles.
//!
//! This crate is for the other parts of Phi, and may change in any release. Hosts use `phiscript`.
//!
//! Here a [`Raw`] is the runtime's unrooted value, and a [`Value`] is the handle that hosts hold.

mod arguments;
mod bytes;
mod callback;
pub mod coded;
mod context;
mod control;
mod convert;
mod failure;
mod handle;
mod holds;
mod host;
pub mod interface;
mod native;
mod object;
pub mod operations;
mod running;
mod serde;
mod stored;

pub use arguments::{Argument, Arguments, OwnedArguments};
pub use bytes::Bytes;
pub use callback::Callback;
pub use coded::AsString;
pub use context::{Caller, Context, Internal, Internals};
pub use control::{PluginId, throw};
pub use convert::{FromPhi, IntoPhi};
pub use failure::host_error;
pub use handle::Value;
pub use host::{Attributes, Data, Handle, Host, HostType, Module, TypeBuilder, derived, implementation};
pub use interface::{Interface, Proxy};
pub use native::state::{self, Lendable};
pub use native::{
    Answer, AsyncFunction, Awaited, Function, IntoFunction, Later, Lazy, Parameter, Rest, Returns, Slot,
    State, signature,
};
pub use object::Object;
pub use phiscript_runtime::External;
pub use phiscript_runtime::Value as Raw;
pub use running::{Running, TURN};
pub use stored::Stored;

pub use crate::serde::Serde;

/// Calls a macro with the length of each tuple from 1 to 8, and the type and index of each of its members.
macro_rules! for_each_tuple {
    ($each:ident) => {
        $each!(1 A 0);
        $each!(2 A 0 B 1);
        $each!(3 A 0 B 1 C 2);
        $each!(4 A 0 B 1 C 2 D 3);
        $each!(5 A 0 B 1 C 2 D 3 E 4);
        $each!(6 A 0 B 1 C 2 D 3 E 4 F 5);
        $each!(7 A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $each!(8 A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
    };
}
pub(crate) use for_each_tuple;
