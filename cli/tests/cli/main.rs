//! The `phi` command, run as a user runs it.

mod fmt;
