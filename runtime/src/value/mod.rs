//! What the heap's cells mean: the 16-byte value, the cells that have layouts of their own, and what each cell
//! keeps alive.
//!
//! A value can point at any of the runtime's types, so this is the one module that imports from above itself.
#![allow(unsafe_code)]

mod cells;
mod construct;
mod edges;
mod list;
mod tagged;
mod text;

pub use cells::Object;
pub(crate) use cells::{Closure, Values, Variable};
pub use edges::Plain;
pub(crate) use edges::scan;
pub use list::List;
pub(crate) use tagged::{Tag, keep_branch};
pub use tagged::{Value, View};
pub(crate) use text::{BLOCK_BYTES, Tally};
pub use text::{Bytes, Str};
