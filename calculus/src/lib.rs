//! The φ-calculus of Kudasov and Sim, as a specification that runs.
//!
//! ```
//! use phiscript_calculus::{Order, Rules, Term};
//!
//! let term: Term = "[x -> ?, y -> x](x -> []).y".parse()?;
//! assert_eq!(term.normalize(Order::Normal, Rules::default(), 100)?.to_string(), "⟦⟧");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod approximant;
pub mod drawing;
pub mod extended;
pub mod generate;
pub mod graph;
pub mod lambda;
mod limit;
mod normalize;
mod notation;
mod parallel;
mod reduction;
mod substitution;
pub mod tap;
mod term;

pub use limit::{Limit, MAX_DEPTH, MAX_SIZE, MAX_STORE};
pub use notation::{ParseError, Style};
pub use reduction::{Order, Rule, Rules, Step};
pub use term::{Attribute, Kind, Label, Term};
