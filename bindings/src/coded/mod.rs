//! Values that are converted at each use: the fields marked `serde`, `convert` or `as_string`, and the types that derive
//! `FromPhi` or `IntoPhi`.

mod classes;
mod codecs;
mod document;
mod edits;
mod field;
mod nesting;
mod plain;
mod reading;
mod settling;
mod slices;
mod text;
mod weighing;
mod writing;

pub(crate) use codecs::Codec;
pub(crate) use field::Coded;
pub use text::AsString;

/// What the code that the derives write refers to. None of it gives a host the machine or an unrooted value.
pub mod derived {
    pub use super::codecs::{ByConversion, BySerde};
    pub use super::field::coded;
    pub use super::nesting::Describer;
    pub use super::reading::{Committer, FromData, Pending, Reader};
    pub use super::text::{HasText, IsKnown, LacksText, Spelt, carried, carrier, weigh_text};
    pub use super::weighing::{HasSerialize, LacksSerialize};
    pub use super::writing::{IntoData, Layout, Writer};
    pub use crate::{from_data, into_data};
}

/// What `from_data!` and `into_data!` call. They reach it through `$crate`, which a host cannot.
pub mod implementation {
    pub use super::nesting::describe;
    pub use super::reading::{commit, reserve};
    pub use super::writing::give;
}
