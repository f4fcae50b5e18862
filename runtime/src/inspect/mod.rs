//! Looking into values for people: where one came from, and what it is made of.

mod comparison;
mod explain;
mod explanation;
mod graph;
mod history;
mod outline;

pub(crate) use comparison::assertion_after;
pub use explanation::{Dependency, Explanation, Origin, OriginKind};
pub use graph::{GraphNode, Reference};
pub(crate) use history::History;
pub use outline::{Glimpse, MethodOutline, Outline};
