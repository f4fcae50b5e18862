//! Rust traits that scripts implement and decorate.
//!
//! There are two directions. A script's object becomes a [`Proxy`], which implements the trait by calling the object.
//! A Rust implementation behind a pointer becomes a host value, whose type has a native for each method.

mod class;
pub mod derived;
pub mod implementation;
mod pointers;
mod proxy;
mod references;
mod target;
mod traits;

pub use class::class_of;
pub(crate) use pointers::lasting;
pub use proxy::{Proxy, Targets};
pub use target::{Place, Target, Wanted, call, call_async};
pub use traits::Interface;
