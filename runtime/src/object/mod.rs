//! Objects: their shapes, the ways to make them, and the search for an attribute.

mod apply;
mod base;
mod chain;
mod combine;
mod fit;
mod listing;
mod literal;
mod lookup;
mod merge;
mod own;
mod parsed;
mod read;
mod reflect;
mod rehearse;
mod shape;
mod shorten;

pub(crate) use apply::Application;
pub(crate) use chain::{Chain, FREE_HOPS};
pub(crate) use listing::is_listed;
pub(crate) use literal::ByAddress;
pub(crate) use lookup::{Found, Home, Query};
pub(crate) use merge::Merged;
pub use own::{KnownFunction, OwnFunction};
pub use parsed::DataFile;
pub(crate) use parsed::{KeySpans, parsed_locations};
pub(crate) use shape::{Attr, Def, DefKind, Layer, Layout, Rule, Shape, Shapes};
