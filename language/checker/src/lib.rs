//! Finds mistakes in Phi programs before they run.
//!
//! A [`Program`] is a script and its imports, and an [`api::Api`] is what the host offers to it. An
//! [`Analysis`] of the two gives [`Finding`]s, and answers an editor's questions.
//!
//! `model` holds the data, `infer` works out what every expression may be, `report` decides what of that is
//! a mistake, and `query` describes it.

mod analysis;
pub mod api;
mod finding;
mod infer;
pub mod live;
mod model;
mod program;
mod query;
mod report;
mod typo;
mod walk;

pub use analysis::{Analysis, Options};
pub use finding::{Finding, Place, Severity};
pub use program::{Import, Program};
pub use query::{Callable, Symbol, SymbolKind};
