//! Phi is a scripting language that Rust programs embed for configuration and plugins.

mod engine;
mod import;

pub use engine::Engine;
pub use import::Imports;
pub use phiscript_bindings::Value;
pub use phiscript_runtime::{Error, ErrorKind, Interrupt, Limits, Location, TraceEntry};
