//! An engine's own copy of compiled files, and the names that they are linked against.

mod import;
mod link;
mod placement;
mod realm;
mod site;
mod unit;

use std::sync::Arc;

pub use import::{Imported, Loader};
use phiscript_compiler::{Options, VerifiedProgram as Program};
use phiscript_syntax::{Halt, NEVER, Source};
pub(crate) use placement::Placement;
pub use realm::Realm;
pub(crate) use site::{Action, Entry, Quick, Site, below_key, class_key, super_key};
pub(crate) use unit::{ArgNames, File, Func, Literal, Unit, Uses, code_of};

use crate::heap::{Heap, Pass, Trace, Tracer};
use crate::object::Shape;
use crate::{Error, Outcome, Rec, Vm};

/// Compiles a file within about `max_bytes` of memory. An `interactive` one leaves its declarations
/// behind as globals.
pub fn compile(source: Source, interactive: bool, max_bytes: usize) -> Result<Arc<Program>, Error> {
    compile_shared(&Arc::new(source), interactive, max_bytes, NEVER)
}

fn compile_shared(
    source: &Arc<Source>,
    interactive: bool,
    max_bytes: usize,
    halt: Halt<'_>,
) -> Result<Arc<Program>, Error> {
    match phiscript_compiler::compile_until(source.clone(), &Options { interactive, max_bytes }, halt) {
        Ok(program) => Ok(Arc::new(program)),
        Err(diagnostics) => Err(Error::from_diagnostics(source, diagnostics)),
    }
}

impl Vm {
    /// [`compile`] under this machine's limits.
    pub fn compile(&mut self, source: Source, interactive: bool) -> Outcome<Arc<Program>> {
        self.spend_on_bytes(source.text().len())?;
        let (source, room, watch) = (Arc::new(source), self.room(), self.watch());
        let halt = &|| watch.must_stop();
        let mut program = compile_shared(&source, interactive, room, halt);
        if program.as_ref().is_err_and(|error| error.kind().is_limit()) {
            self.check_clock()?;
            self.collect_now();
            if self.room() > room {
                program = compile_shared(&source, interactive, self.room(), halt);
            }
        }
        self.check_clock()?;
        Ok(program?)
    }
}

#[derive(Default)]
pub(crate) struct Code {
    /// Weak. Their caches are weak too, so that they keep no replaced plugin alive.
    units: Vec<Rec<Unit>>,
    /// While caches are cleared: how many sites of the next unit have been.
    cleared_sites: usize,
    /// What the libraries define.
    library: Option<Rec<Realm>>,
    /// What the host defines for every script.
    pub(crate) main: Option<Rec<Realm>>,
    /// The shape of what `catch` binds, once there has been one.
    pub(crate) caught: Option<Rec<Shape>>,
    /// Counts source literals and parsed objects, for `is`, and functions.
    origins: u64,
}

impl Code {
    pub(crate) fn mark(&self, tracer: &mut Tracer) {
        self.library.trace(tracer);
        self.main.trace(tracer);
        self.caught.trace(tracer);
    }

    pub(crate) fn new_origin(&mut self) -> u64 {
        self.origins += 1;
        self.origins
    }

    pub(crate) fn has_scripts(&self) -> bool {
        self.units.iter().any(|unit| !unit.is_library)
    }

    /// Where the source literal with this number is written, if its file is still loaded.
    pub(crate) fn literal_at(&self, origin: u64) -> Option<crate::Location> {
        self.units.iter().find_map(|unit| {
            let literals = &unit.tables.get()?.literals;
            let index = literals.binary_search_by_key(&origin, |literal| literal.origin).ok()?;
            Some(unit.file.location(literals[index].compiled().span))
        })
    }

    /// The loaded files, newest first. The list is weak, so one that is held on to must be kept.
    pub(crate) fn units(&self, heap: &Heap) -> impl Iterator<Item = Rec<Unit>> {
        self.units.iter().rev().copied().filter(|unit| !heap.is_dead(unit))
    }

    fn sites(&self) -> impl Iterator<Item = &Site> {
        self.units.iter().flat_map(|unit| unit.caches())
    }

    pub(crate) fn forget_dead_units(&mut self, tracer: &Tracer, pass: &mut Pass) {
        let positions = pass.next_range(self.units.len());
        self.units.extract_if(positions, |unit| !tracer.survives(*unit)).for_each(drop);
    }

    /// Until its turn a cache may keep a dead entry: no value has that key before the sweep has freed the address.
    pub(crate) fn forget_dead_in_caches(&mut self, tracer: &Tracer, pass: &mut Pass) {
        while let Some(position) = pass.next(self.units.len()) {
            pass.spend(size_of::<Unit>());
            for site in self.units[position].caches().skip(self.cleared_sites) {
                pass.spend(size_of::<Site>() + size_of_val(&**site.table.borrow()));
                site.forget_dead(tracer);
                self.cleared_sites += 1;
                if pass.work == 0 {
                    pass.left = position + 1;
                    return;
                }
            }
            self.cleared_sites = 0;
        }
    }

    /// Empties the caches after a type has changed, and gives their number. An object that changes gets
    /// another shape instead.
    pub(crate) fn forget_lookups(&mut self) -> usize {
        self.sites().map(Site::clear).count()
    }
}
