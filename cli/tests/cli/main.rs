//! The `phi` command, run as a user runs it.

mod calc;
mod check;
mod conventions;
mod fmt;
mod folder;
#[cfg(unix)]
mod manual;
