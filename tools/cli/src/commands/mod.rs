//! One module for each subcommand, with its `Args` and its `run`.

pub mod calc;
pub mod check;
pub mod completions;
pub mod convert;
pub mod eval;
pub mod explain;
pub mod fmt;
pub mod graph;
pub mod lsp;
pub mod repl;
pub mod run;
pub mod test;
