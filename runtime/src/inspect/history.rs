//! What the machine notes for [`Vm::explain`], once it is asked to.
//!
//! Dispatch knows nothing of this. While history is kept, the cache of a site that reads is emptied as
//! soon as it is filled, so each read comes by `step`, where it is noted for the formula that is running.

use indexmap::IndexMap;
use phiscript_compiler::{FunctionKind, Instr};
use phiscript_syntax::Span;

use super::comparison::Comparisons;
use crate::code::File;
use crate::heap::{Heap, Pass, Trace, Tracer};
use crate::machine::After;
use crate::object::{ByAddress, Found, Home, Layout, parsed_locations};
use crate::value::Object;
use crate::{Gc, Location, Outcome, Rec, Str, Value, Vm};

/// How many reads of one formula are noted.
const MOST_READS: usize = 100;
/// A read that lies more calls than this inside its formula is not noted, so that each costs little.
const MOST_CALLS: usize = 64;
/// What one read is charged, with its share of the table.
const READ_BYTES: usize = 2 * size_of::<Read>() + 64;

#[derive(Clone)]
pub(super) struct Read {
    pub name: Gc<Str>,
    pub value: Value,
    pub written_at: Option<Location>,
    pub defined_at: Option<Location>,
}

/// What read: a slot of an object, a lazy argument, or the getter that is being explained.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub owner: Value,
    pub slot: u32,
}

impl Reader {
    pub(super) const GETTER: Reader = Reader { owner: Value::NULL, slot: 0 };

    fn key(self) -> (usize, u32) {
        (self.owner.address().unwrap_or(0), self.slot)
    }
}

#[derive(Clone)]
pub(super) struct Reads {
    /// Weak.
    owner: Value,
    pub list: Vec<Read>,
    pub is_cut_short: bool,
}

#[derive(Default)]
pub(crate) struct History {
    pub(crate) observes: bool,
    /// It was kept before any script ran, so a formula with no entry read nothing.
    pub(super) is_complete: bool,
    pub(super) explains_getter: bool,
    pub(crate) comparisons: Comparisons,
    reads: IndexMap<(usize, u32), Reads, ByAddress>,
}

impl History {
    pub(crate) fn mark(&self, tracer: &mut Tracer, pass: &mut Pass) {
        while let Some(position) = pass.next(self.reads.len()) {
            let list = &self.reads[position].list;
            list.iter().for_each(|read| (read.name, read.value).trace(tracer));
            pass.spend(size_of_val(&**list));
        }
    }

    pub(super) fn reads_of(&self, reader: Reader) -> Option<Reads> {
        self.reads.get(&reader.key()).cloned()
    }

    pub(crate) fn forget_dead(&mut self, heap: &mut Heap, pass: &mut Pass) {
        pass.retain(&mut self.reads, |_, reads| {
            let is_dead = heap.is_dead(reads.owner);
            if is_dead {
                heap.refund(reads.list.len() * READ_BYTES);
            }
            !is_dead
        });
    }
}

impl Vm {
    /// From now on, keeps overridden definitions, the places of arguments, and what formulas read.
    pub fn keep_history(&mut self) {
        if !self.shapes.keeps_history {
            self.history.is_complete = !self.code.has_scripts();
            self.shapes.keep_history();
            self.observe_reads(true);
        }
    }

    /// Whether [`Vm::keep_history`] was called.
    pub fn keeps_history(&self) -> bool {
        self.shapes.keeps_history
    }

    pub(super) fn observe_reads(&mut self, observes: bool) {
        if observes && !self.history.observes {
            self.code.forget_lookups();
        }
        self.history.observes = observes;
    }

    pub(super) fn forget_reads(&mut self, reader: Reader) {
        let list = self.history.reads.swap_remove(&reader.key()).map(|reads| reads.list).unwrap_or_default();
        list.iter().for_each(|read| self.heap.keep((read.name, read.value)));
        self.heap.refund(list.len() * READ_BYTES);
    }

    #[cold]
    pub(crate) fn note_read(&mut self, found: &Found, name: Gc<Str>, value: Value) -> Outcome<()> {
        self.note(name, value, || match found.home {
            Home::Def { holder, def, .. } => def.location().or_else(|| parsed_locations(holder, name).next()),
            Home::Member(_) | Home::Dynamic(..) => None,
        })
    }

    /// A getter has given `value`. `find` looks it up again, only to learn where it was written.
    #[inline]
    pub(crate) fn note_getter(
        &mut self,
        name: Gc<Str>,
        value: Value,
        find: impl FnOnce(&mut Vm) -> Outcome<Option<Found>>,
    ) -> Outcome<()> {
        if !self.history.observes {
            return Ok(());
        }
        // The getter may have changed its object, so that it can no longer be found without running more code.
        match self.with_pins(find) {
            Ok(Some(found)) => self.note_read(&found, name, value),
            _ => self.note(name, value, || None),
        }
    }

    /// A `let` member was read. `code` is its formula.
    #[cold]
    pub(crate) fn note_private_read(&mut self, code: &crate::code::Func, value: Value) -> Outcome<()> {
        let defined_at = || code.unit.zip(code.compiled()).map(|(unit, code)| unit.file.location(code.span));
        let name = self.free_of_charge(|vm| vm.name(code.name()))?;
        self.note(name, value, defined_at)
    }

    fn note(
        &mut self,
        name: Gc<Str>,
        value: Value,
        defined_at: impl FnOnce() -> Option<Location>,
    ) -> Outcome<()> {
        let Some(reader) = self.reader().filter(|_| !value.is_function()) else { return Ok(()) };
        let written_at = self.running_location();
        let span = |at: &Option<Location>| at.as_ref().map(Location::span);
        if let Some(reads) = self.history.reads.get_mut(&reader.key()) {
            let is_repeat = |read: &Read| {
                read.name == name && span(&read.written_at) == span(&written_at) && read.value.same(value)
            };
            if reads.is_cut_short || reads.list.iter().any(is_repeat) {
                return Ok(());
            }
            if reads.list.len() == MOST_READS {
                reads.is_cut_short = true;
                return Ok(());
            }
        }
        self.charge(READ_BYTES)?;
        let new = || Reads { owner: reader.owner, list: Vec::with_capacity(1), is_cut_short: false };
        let reads = self.history.reads.entry(reader.key()).or_insert_with(new);
        reads.list.push(Read { name, value, written_at, defined_at: defined_at() });
        Ok(())
    }

    /// The innermost formula that is running.
    fn reader(&self) -> Option<Reader> {
        let fibers = std::iter::once(&self.fiber).chain(self.fibers.parked.iter().rev());
        let frames = fibers.flat_map(|fiber| fiber.frames.iter().rev().map(move |frame| (fiber, frame)));
        let mut calls = 0;
        for (fiber, frame) in frames.take(MOST_CALLS) {
            let register = |index: usize| fiber.stack[frame.base + index].get();
            let is_argument = frame.func.compiled().is_some_and(|code| code.kind == FunctionKind::Argument);
            match frame.after {
                After::Slot(slot) => return Some(Reader { owner: register(0), slot }),
                After::Thunk if is_argument => return Some(Reader { owner: register(1), slot: 0 }),
                After::Thunk | After::Assertion(_) => return None,
                _ => calls += 1,
            }
        }
        (self.history.explains_getter && (1..MOST_CALLS).contains(&calls)).then_some(Reader::GETTER)
    }

    /// Makes the definitions in `slots`, which the running application has filled, point at its
    /// arguments, and keeps the voids of `template` below them.
    #[cold]
    pub(crate) fn note_arguments(&self, layout: &mut Layout, template: Gc<Object>, slots: &[u32]) {
        let Some((file, call, named)) = self.running_application() else { return };
        let (shape, filled) = (template.shape(), std::mem::take(&mut layout.defs));
        let positional = slots.len().saturating_sub(named.len());
        for attr in &mut layout.attrs {
            let (winner, was) = (filled[attr.last as usize], *shape.winner(attr));
            let first = layout.defs.len() as u32;
            layout.defs.extend(shape.defs_of(attr));
            if let Some(index) = slots.iter().position(|slot| was.is_unfilled() && *slot == was.slot) {
                let span = index.checked_sub(positional).map_or(call, |index| named[index]);
                layout.defs.push(crate::object::Def { file: Some(file), span, ..winner });
            }
            (attr.first, attr.last) = (first, layout.defs.len() as u32 - 1);
        }
    }

    /// The file of the running call, and the spans of its callee and of its arguments' names.
    fn running_application(&self) -> Option<(Rec<File>, Span, Vec<Span>)> {
        let frame = self.users_frames().next()?;
        let (unit, code) = frame.func.unit.zip(frame.func.compiled())?;
        let named = match code.code[frame.index()] {
            Instr::CallNamed { names, .. } => {
                unit.program.arg_names[names].iter().map(|name| name.span).collect()
            }
            _ => Vec::new(),
        };
        Some((unit.file, code.spans[frame.index()], named))
    }
}
