//! `phi calc`: the pure φ-calculus.

use std::process::ExitCode;

use crate::status;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<ExitCode> {
    Ok(status::fail(status::LIMIT, "`phi calc` has no verbs yet"))
}
