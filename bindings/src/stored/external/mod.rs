//! `#[phi(external)]` on an `Option`, a `Box` or a collection of another crate's type.
//!
//! Scripts are to see a `Vec<Uuid>` as they would a `Vec<External<Uuid>>`. Rust does not promise that the two have one
//! layout, so the field is never cast to that *mirror* type. It is wrapped whole, in a
//! `Seen<Vec<External<Uuid>>>`, which wraps each element as it is reached. `#[phi(as_string)]` does the same with
//! `AsString` in the place of `External`.

mod collections;
mod layers;
mod registry;
mod seen;
mod sets;
mod transparent;
mod wrappers;

pub use layers::{HasLayer, HasLeaf, LacksLayer, around};
pub(crate) use registry::{Sights, is_container};
pub use transparent::Outer;
pub(crate) use transparent::Seen;
pub(crate) use wrappers::Known;
