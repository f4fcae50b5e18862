//! One module for each kind of question. They read the workspace and change nothing.

pub mod completion;
pub mod definition;
pub mod diagnostics;
pub mod formatting;
pub mod hover;
pub mod references;
pub mod rename;
pub mod symbols;
