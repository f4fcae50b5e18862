//! The code that the compiler writes and the limits that it keeps. What the code does is tested by the
//! scripts in the workspace's `tests/scripts`.

mod code;
mod limits;
mod tables;
mod verifier;

use std::sync::Arc;

use phiscript_compiler::{Options, Program, compile};
use phiscript_syntax::{Diagnostic, Source};

fn compile_with(text: &str, options: Options) -> Result<Program, Vec<Diagnostic>> {
    compile(Arc::new(Source::new("test.phi", text)), &options).map(Program::from)
}

fn program(text: &str) -> Program {
    compile_with(text, Options::default()).unwrap()
}
