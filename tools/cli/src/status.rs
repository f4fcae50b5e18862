//! Exit statuses. Wrong usage is 2, which clap gives by itself.

use std::io::{self, Write};
use std::process::ExitCode;

use phiscript_syntax::report::visible;

/// An error in the script or in another input.
pub const ERROR: u8 = 1;
/// Wrong usage that clap cannot see.
pub const USAGE: u8 = 2;
/// A limit was reached.
pub const LIMIT: u8 = 3;

/// Writes `error` to standard error and gives the status to exit with.
///
/// A closed pipe (`phi … | head`) is no error. Commands therefore write with
/// `writeln!(…)?`, not with `println!`, which panics on a closed pipe.
pub fn report(error: &anyhow::Error) -> ExitCode {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    if causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    match error.downcast_ref::<phiscript::Error>() {
        Some(error) => fail(if error.kind().is_limit() { LIMIT } else { ERROR }, error.report()),
        None if error.is::<crate::reference::Limited>() => fail(LIMIT, error),
        None => fail(ERROR, format_args!("{error:#}")),
    }
}

/// Writes `error: message` to standard error and gives `status`.
pub fn fail(status: u8, message: impl std::fmt::Display) -> ExitCode {
    // A message may quote a file's name or its text.
    let message: String = message.to_string().chars().map(visible).collect();
    // If standard error is closed too, the status is all that is left to say.
    let _ = writeln!(io::stderr(), "error: {message}");
    ExitCode::from(status)
}
