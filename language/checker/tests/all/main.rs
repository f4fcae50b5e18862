//! Tests of the checker that need no engine. library.api stands in for the standard library.

mod api_file;
mod errors;
mod extensions;
mod harness;
mod host;
mod interfaces;
mod queries;
mod robustness;
mod shadowing;
mod silence;
mod strict;
mod types;
mod warnings;
