//! One pass from the resolved tree to bytecode.
//!
//! Registers are handed out as a stack: locals first, temporaries above them. Each expression is
//! compiled for a [`Dest`], so its result lands where it is wanted. Code that cannot be reached is left
//! out, and after a failure all code counts as unreachable, so the walk needs no early exits.
//!
//! The walk recurses over the nesting of the tree, never along a chain. The larger steps are
//! `#[inline(never)]`, which keeps each level's share of the host's stack small.

mod assignments;
mod batches;
mod chains;
mod conditions;
mod constants;
mod control;
mod declarations;
mod expressions;
mod frame;
mod functions;
mod jumps;
mod loops;
mod objects;
mod operators;
mod places;
mod statements;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

use phiscript_syntax::ast::File;
use phiscript_syntax::names::Names;
use phiscript_syntax::{Diagnostic, DiagnosticKind, Source, Span};

use crate::compile::out_of_memory;
use crate::{Cell, Program, Ref, Reg, Site};
use assignments::Assignments;
use frame::Frame;
use objects::OpenMember;
use places::Place;

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dest {
    /// A register that nothing else reads meanwhile, so it may hold partial results.
    Temp(Reg),
    /// A variable's register. Only the last step may write it: the steps before may read it, or fail.
    Var(Reg),
    Discard,
    Return,
}

impl Dest {
    /// Where the last step puts its result, given a register that is free for it.
    fn or(self, spare: Reg) -> Reg {
        match self {
            Dest::Temp(reg) | Dest::Var(reg) => reg,
            Dest::Discard | Dest::Return => spare,
        }
    }
}

struct Compiler<'a> {
    file: &'a File,
    names: &'a Names,
    interactive: bool,
    program: Program,
    string_indexes: HashMap<&'a str, Ref>,
    /// By `BindingId`, once the declaration has been met.
    places: Vec<Option<Place>>,
    assignments: OnceCell<Assignments>,
    frame: Frame,
    /// The frames around `frame`, outermost first.
    enclosing: Vec<Frame>,
    /// The members whose code holds this place, outermost first.
    members: Vec<OpenMember>,
    bytes_left: usize,
    failure: Option<Diagnostic>,
}

/// Compiles a file that has no syntax or name errors, into at most about `max_bytes` of tables.
pub(crate) fn generate(
    source: Arc<Source>,
    file: &File,
    names: &Names,
    interactive: bool,
    max_bytes: usize,
) -> Result<Program, Diagnostic> {
    let program = Program {
        source,
        functions: Vec::new(),
        literals: Vec::new(),
        strings: Vec::new(),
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
        places: vec![None; names.bindings.len()],
        assignments: OnceCell::new(),
        frame: Frame::default(),
        enclosing: Vec::new(),
        members: Vec::new(),
        bytes_left: max_bytes,
        failure: None,
    };
    compiler.file_block();
    if let Some(failure) = compiler.failure {
        return Err(failure);
    }
    let mut program = compiler.program;
    program.functions.shrink_to_fit();
    program.literals.shrink_to_fit();
    program.strings.shrink_to_fit();
    program.sites.shrink_to_fit();
    program.arg_names.shrink_to_fit();
    program.cells.shrink_to_fit();
    Ok(program)
}

impl<'a> Compiler<'a> {
    #[cold]
    fn fail(&mut self, kind: DiagnosticKind, message: &str) {
        self.failure.get_or_insert_with(|| Diagnostic::new(kind, self.frame.span, message));
    }

    /// Accounts for one more `T` in a growing list, which may have as much again in spare capacity.
    fn spend<T>(&mut self) {
        match self.bytes_left.checked_sub(2 * size_of::<T>()) {
            Some(left) => self.bytes_left = left,
            None => _ = self.failure.get_or_insert_with(|| out_of_memory(self.frame.span)),
        }
    }

    fn string(&mut self, text: &'a str) -> Ref {
        let next = self.program.strings.len();
        let index = *self.string_indexes.entry(text).or_insert(next);
        if index == next {
            self.spend::<(Box<str>, &str, Ref)>();
            self.program.strings.push(text.into());
        }
        index
    }

    /// A new site for the attribute `name`, or for `@`.
    fn site(&mut self, name: Option<&'a str>, inside: bool, optional: bool) -> Ref {
        let name = name.map(|name| self.string(name));
        self.spend::<Site>();
        add(&mut self.program.sites, Site { name, inside, optional })
    }
}

fn add<T>(table: &mut Vec<T>, item: T) -> Ref {
    table.push(item);
    table.len() - 1
}

/// The empty stretch of text, for an operand after which nothing runs.
const NOTHING: Span = Span { start: 0, end: 0 };
