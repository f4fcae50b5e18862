//! Handles: script values that Rust code holds.

use phiscript_runtime::Root;

/// Any value of a script. It stays alive until the last clone of the handle is dropped, and only the
/// engine that made it can use it.
#[derive(Clone)]
pub struct Value(#[doc(hidden)] pub Root);
