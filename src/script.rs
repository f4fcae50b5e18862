//! Compiled scripts.

use std::fmt;
use std::sync::Arc;

use phiscript_runtime::{Program, compile};
use phiscript_syntax::Source;

use crate::Error;

/// A script that is compiled once and runs on any number of engines, on any threads. Clones share the code.
#[derive(Clone)]
pub struct Script(Arc<Program>);

impl Script {
    /// Compiles `source`, which errors call `name`. Its globals are looked up when an engine runs it.
    pub fn compile(name: &str, source: &str) -> Result<Script, Error> {
        /// The memory that compiling may take, since there is no engine yet whose cap could apply.
        const MOST_BYTES: usize = 1 << 30;
        compile(Source::new(name, source), false, MOST_BYTES).map(Script)
    }

    pub(crate) fn program(&self) -> &Arc<Program> {
        &self.0
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").finish_non_exhaustive()
    }
}
