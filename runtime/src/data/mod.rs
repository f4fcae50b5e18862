//! The built-in types and their operators.

mod bytes;
mod characters;
mod hash;
mod list;
mod map;
mod names;
mod number;
mod primitive;
mod range;
mod search;
mod text;

pub(crate) use characters::Bookmark;
pub(crate) use hash::{Hashed, hash_of};
pub use map::Map;
pub(crate) use map::MapKey;
pub(crate) use names::{Known, Names};
pub(crate) use number::compare_numbers;
pub use number::{Operator, write_float};
pub use range::Range;
pub(crate) use text::write_scalar;
