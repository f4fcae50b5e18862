//! Works out what every expression may evaluate to, by running the program on types.
//!
//! A piece of code is run once for each *activation*: roughly, each chain of calls that reaches it, or
//! each object that holds it. That is what makes functions polymorphic and `self` late-bound. All that
//! an activation learns or stores goes into *cells*, whose values only grow; when a cell grows, the
//! activations that read it run again. At the fixed point each activation's last run has seen every
//! value that can reach it, and the checks that it recorded then are what is reported.
//!
//! Two invariants carry the promises:
//! - A value is never dropped silently. Where one is given up for `Unknown` it *escapes*: its code is run
//!   with unknown arguments, and whatever can be written in it may hold anything.
//! - Every use of `Unknown` that could meet a missing attribute records a doubt.

mod activation;
mod assign;
mod attribute;
mod call;
mod cell;
mod chain;
pub(crate) mod check;
pub(crate) mod code;
pub(crate) mod collection;
mod compare;
mod compose;
mod conform;
mod control;
pub(crate) mod explore;
mod expression;
mod frame;
mod index;
mod intrinsic;
mod iterate;
pub(crate) mod library;
pub(crate) mod lookup;
mod narrow;
mod native;
pub(crate) mod object;
pub(crate) mod observe;
mod operator;
mod roots;
pub(crate) mod row;
mod scope;
mod statement;
pub(crate) mod table;
pub(crate) mod value;
mod visit;

use ahash::AHashMap;

use self::activation::Activations;
use self::cell::Cells;
use self::code::{Closure, Code, Context};
use self::collection::Collections;
use self::explore::Branches;
use self::frame::Frame;
use self::library::Library;
use self::object::Objects;
use self::observe::Observations;
use self::row::Rows;
use self::table::{ActivationId, ClosureId, CodeId, ContextId, Interner, Name};
use crate::api::Api;
use crate::program::{FileId, Program};

/// The state of inference. Each file of this module adds the methods for one job.
pub(crate) struct Solver<'a> {
    pub program: &'a Program,
    pub library: Library<'a>,
    pub names: Interner<Name, &'a str>,
    pub codes: Interner<CodeId, Code<'a>>,
    pub contexts: Interner<ContextId, Context>,
    pub closures: Interner<ClosureId, Closure>,
    pub activations: Activations<'a>,
    pub cells: Cells,
    pub rows: Rows<'a>,
    pub objects: Objects<'a>,
    pub collections: Collections<'a>,
    /// The activation of each file's top level.
    pub files: AHashMap<FileId, ActivationId>,
    /// Filled only for an editor's questions.
    pub observations: Option<Observations>,
    pub budget: Budget,
    branches: Branches,
    frame: Frame<'a>,
    /// How many expressions and calls are being evaluated on the Rust stack.
    depth: u32,
    /// How many calls of [`Solver::nested`] are on the Rust stack.
    nesting: u32,
}

/// Keeps the work in proportion to the size of the program.
pub(crate) struct Budget {
    spent: u64,
    /// Past this, callers share activations.
    generous: u64,
    /// Past this, inference stops.
    limit: u64,
}

impl Budget {
    fn new(bytes: u64) -> Self {
        let generous = 300_000 + 12 * bytes;
        Budget { spent: 0, generous, limit: 6 * generous }
    }

    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    fn is_generous(&self) -> bool {
        self.spent < self.generous
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.limit
    }

    /// Starts afresh, for the next phase or question.
    pub fn renew(&mut self) {
        self.spent = 0;
    }
}

/// The key of the decoratee. No interned text has this number, so `"@"` stays an ordinary name.
pub(crate) const DECORATEE: Name = Name(u32::MAX);

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, api: &'a Api) -> Self {
        let mut names = Interner::default();
        let bytes: usize = program.files.iter().map(|file| file.source.text().len()).sum();
        Solver {
            program,
            library: Library::new(api, &mut names),
            names,
            codes: Interner::default(),
            contexts: Interner::default(),
            closures: Interner::default(),
            activations: Activations::default(),
            cells: Cells::default(),
            rows: Rows::default(),
            objects: Objects::default(),
            collections: Collections::default(),
            files: AHashMap::new(),
            observations: None,
            budget: Budget::new(bytes as u64),
            frame: Frame::new(ActivationId(0), FileId::MAIN),
            depth: 0,
            nesting: 0,
            branches: Branches::default(),
        }
    }

    pub fn name(&mut self, text: &'a str) -> Name {
        self.names.intern(text)
    }

    pub fn text(&self, name: Name) -> &'a str {
        if name == DECORATEE { "@" } else { self.names[name] }
    }
}
