//! Looking into values for people: where one came from, and what it is made of.

mod explain;
mod explanation;
mod history;
mod path;

pub use explanation::{Dependency, Explanation, Origin, OriginKind};
pub(crate) use history::History;
