//! One module for each subcommand, with its `Args` and its `run`.

pub mod calc;
pub mod fmt;
