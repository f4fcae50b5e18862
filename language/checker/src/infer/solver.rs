//! The state of inference.

use ahash::AHashMap;

use super::live::Live;
use crate::api::Api;
use crate::model::activation::Activations;
use crate::model::budget::Budget;
use crate::model::cell::Cells;
use crate::model::code::{Closure, Code, Environment};
use crate::model::collection::Collections;
use crate::model::coverage::Branches;
use crate::model::frame::RunState;
use crate::model::library::Library;
use crate::model::object::Objects;
use crate::model::observations::Observations;
use crate::model::row::Rows;
use crate::model::table::{ActivationId, ClosureId, CodeId, DECORATEE, EnvironmentId, Interner, Name};
use crate::program::{FileId, Program};

/// The state of inference. Each file of this module adds the methods for one job.
pub(crate) struct Solver<'a> {
    pub program: &'a Program,
    pub library: Library<'a>,
    pub names: Interner<Name, &'a str>,
    pub codes: Interner<CodeId, Code<'a>>,
    pub environments: Interner<EnvironmentId, Environment>,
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
    /// Set if one method of a running program is tried, and not the main file.
    pub live: Option<Live<'a>>,
    pub(super) branches: Branches,
    pub(super) frame: RunState<'a>,
    /// How many expressions and calls are being evaluated on the Rust stack.
    pub(super) depth: u32,
    /// How many calls of [`Solver::nested`] are on the Rust stack.
    pub(super) nesting: u32,
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, api: &'a Api) -> Self {
        let mut names = Interner::default();
        let bytes: usize = program.files.iter().map(|file| file.source.text().len()).sum();
        Solver {
            program,
            library: Library::new(api, &mut names),
            names,
            codes: Interner::default(),
            environments: Interner::default(),
            closures: Interner::default(),
            activations: Activations::default(),
            cells: Cells::default(),
            rows: Rows::default(),
            objects: Objects::default(),
            collections: Collections::default(),
            files: AHashMap::new(),
            observations: None,
            live: None,
            budget: Budget::new(bytes as u64),
            frame: RunState::new(ActivationId(0), FileId::MAIN),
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
