//! One pass from the resolved tree to bytecode.
//!
//! Registers are handed out as a stack: locals first, temporaries above them. Each expression is
//! compiled for a [`Dest`], so its result lands where it is wanted. Code that cannot be reached is left
//! out, and after a failure all code counts as unreachable, so the walk needs no early exits.
//!
//! Each of these uses only those before it: the plain data (`tree`, `constant`, `storage`, `function`), the
//! state in `compiler`, then `emit`, `names`, `folding` and `batches`, and last the recursive `walk`.

mod batches;
mod compiler;
mod constant;
mod emit;
mod folding;
mod function;
mod names;
mod storage;
mod tree;
mod walk;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

use phiscript_syntax::ast::File;
use phiscript_syntax::names::Names;
use phiscript_syntax::{Diagnostic, Halt, Source};

use self::compiler::Compiler;
pub(crate) use self::compiler::{HALTED, out_of_memory};
use self::function::OpenFunction;
use crate::{Cell, Program};

/// Compiles a file that has no syntax or name errors, into at most about `max_bytes` of tables.
pub(crate) fn generate(
    source: Arc<Source>,
    file: &File,
    names: &Names,
    interactive: bool,
    max_bytes: usize,
    halt: Halt<'_>,
) -> Result<Program, Diagnostic> {
    let program = Program {
        source,
        functions: Vec::new(),
        literals: Vec::new(),
        strings: Vec::new(),
        bytes: Vec::new(),
        sites: Vec::new(),
        arg_names: Vec::new(),
        // A global's index among the names is also that of its cell.
        cells: names.globals.iter().cloned().map(Cell::Global).collect(),
    };
    let mut compiler = Compiler {
        file,
        names,
        interactive,
        program,
        string_indexes: HashMap::new(),
        storages: vec![None; names.bindings.len()],
        assignments: OnceCell::new(),
        frame: OpenFunction::default(),
        enclosing: Vec::new(),
        members: Vec::new(),
        bytes_left: max_bytes,
        failure: None,
        halt,
    };
    compiler.file_block();
    if let Some(failure) = compiler.failure {
        return Err(failure);
    }
    let mut program = compiler.program;
    program.functions.shrink_to_fit();
    program.literals.shrink_to_fit();
    program.strings.shrink_to_fit();
    program.bytes.shrink_to_fit();
    program.sites.shrink_to_fit();
    program.arg_names.shrink_to_fit();
    program.cells.shrink_to_fit();
    Ok(program)
}
