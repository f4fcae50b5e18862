//! The host's own types.

mod attributes;
mod builder;
pub mod derived;
mod external;
mod fields;
pub mod implementation;
mod taking;

pub use attributes::{Attributes, Data};
pub use builder::{Host, TypeBuilder};
pub(crate) use external::allow_copies;
