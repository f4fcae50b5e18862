//! The host's own types.

mod attributes;
mod blocks;
mod builder;
mod constructor;
pub mod derived;
mod external;
mod fields;
mod handle;
pub mod implementation;
mod members;
mod module;
mod payloads;
mod probe;
mod references;
mod remote;
mod scoped;
mod taking;
mod traits;

pub use attributes::{Attributes, Data};
pub use builder::TypeBuilder;
pub(crate) use external::allow_copies;
pub use handle::Handle;
pub(crate) use members::Members;
pub use module::Module;
pub(crate) use scoped::{Scoped, describe as describe_scoped};
pub use traits::{Host, HostType};
