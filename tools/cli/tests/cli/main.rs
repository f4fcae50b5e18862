//! The `phi` command, run as a user runs it.

mod approximants;
mod calc;
mod check;
mod conventions;
mod editor;
mod eval;
mod explain;
mod fmt;
mod folder;
mod grants;
mod lsp;
mod lsp_interfaces;
#[cfg(unix)]
mod manual;
#[path = "../../../../tests/api/pages.rs"]
mod pages;
mod repl;
mod test;
