//! The way from a text to a program.

use std::sync::Arc;

use phiscript_syntax::{Diagnostic, DiagnosticKind, Halt, NEVER, Source, Span, parse_within, resolve_until};

use crate::{VerifiedProgram, codegen};

/// The most that a token takes in the token list, the tree and the table of names.
const BYTES_PER_TOKEN: usize = 250;

/// How to compile.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Makes every declaration of the file's block a [`crate::Cell::Top`], for later lines to use.
    pub interactive: bool,
    /// Bounds the memory that compiling takes, besides the text itself.
    pub max_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { interactive: false, max_bytes: usize::MAX }
    }
}

/// Compiles a file. The names that it does not declare become [`crate::Cell::Global`]s.
pub fn compile(source: Arc<Source>, options: &Options) -> Result<VerifiedProgram, Vec<Diagnostic>> {
    compile_until(source, options, NEVER)
}

/// [`compile`], which fails if it is halted.
pub fn compile_until(
    source: Arc<Source>,
    options: &Options,
    halt: Halt<'_>,
) -> Result<VerifiedProgram, Vec<Diagnostic>> {
    let heed_halt = || match halt() {
        true => Err(vec![Diagnostic::new(DiagnosticKind::Limit, Span::default(), codegen::HALTED)]),
        false => Ok(()),
    };
    // Names and strings are copied into the tree, and from there into the tables.
    let Some(bytes) = options.max_bytes.checked_sub(2 * source.text().len()) else {
        return Err(vec![codegen::out_of_memory(Span::default())]);
    };
    let code_bytes = bytes / 4;
    let parsed = parse_within(source.text(), (bytes - code_bytes) / BYTES_PER_TOKEN, halt);
    heed_halt()?;
    if !parsed.errors.is_empty() {
        return Err(parsed.errors);
    }
    let (names, errors) = resolve_until(&parsed.file, halt);
    heed_halt()?;
    if !errors.is_empty() {
        return Err(errors);
    }
    let program = codegen::generate(source, &parsed.file, &names, options.interactive, code_bytes, halt)
        .map_err(|error| vec![error])?;
    program.verify().map_err(|fault| {
        let message = format!("a bug in Phi's compiler keeps this file from running: {fault}");
        // Tests that pass over sources which do not compile must not pass over this.
        debug_assert!(false, "{message}");
        vec![Diagnostic::new(DiagnosticKind::Limit, Span::default(), message)]
    })
}
