//! Rust types as Phi's objects: conversions, handles, lending and serde.

mod handle;

pub use handle::Value;
