//! A loaded file. Its instructions hold the addresses of the entries of its tables.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use phiscript_compiler::{Function, FunctionKind, Instr, MemberKind, VerifiedProgram};
use phiscript_syntax::{Source, Span};

use super::{Placement, Site};
use crate::data::Known;
use crate::heap::{GcCell, Header, Owned, Part, checked};
use crate::object::Shape;
use crate::value::Variable;
use crate::{Bytes, Gc, Location, Realm, Rec, Str};

/// A source text. Shapes point here, and not at the unit, to say where an attribute was written: plain
/// data then keeps no code and no variables alive.
pub(crate) struct File(pub Arc<Source>);

impl File {
    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.0.clone(), span)
    }
}

pub(crate) struct Unit {
    pub program: Arc<VerifiedProgram>,
    pub file: Rec<File>,
    pub realm: Rec<Realm>,
    /// It is a library function that is written in Phi. Stack traces leave its frames out.
    pub is_library: bool,
    pub strings: Vec<Gc<Str>>,
    pub bytes: Vec<Gc<Bytes>>,
    pub variables: Vec<Gc<Variable>>,
    pub decoratee: Gc<Str>,
    /// Their entries point back at the unit, so they are made once it is in the heap.
    pub tables: OnceCell<Tables>,
}

pub(crate) struct Tables {
    pub funcs: Vec<Func>,
    pub literals: Vec<Literal>,
    pub sites: Vec<Site>,
    pub arg_names: Vec<ArgNames>,
    /// By [`Known`]: the one cache of all this file's uses of an operator, once it has been applied to an object.
    pub operators: [OnceCell<Box<Site>>; Known::COUNT],
}

impl Unit {
    pub(crate) fn sites(&self) -> &[Site] {
        self.tables.get().map_or(&[], |tables| &tables.sites)
    }

    /// All its inline caches.
    pub(crate) fn caches(&self) -> impl Iterator<Item = &Site> {
        let operators = self.tables.get().into_iter().flat_map(|tables| &tables.operators);
        self.sites().iter().chain(operators.filter_map(|site| site.get().map(Box::as_ref)))
    }

    #[inline]
    pub(crate) fn operator_site(&self, operator: Known) -> &OnceCell<Box<Site>> {
        &self.tables().operators[operator as usize]
    }

    #[inline]
    fn tables(&self) -> &Tables {
        self.tables.get().expect("a unit is linked before it is used")
    }

    pub(crate) fn func(&self, index: usize) -> Part<Func> {
        Part::of(&self.tables().funcs[index])
    }

    pub(crate) fn literal(&self, index: usize) -> Part<Literal> {
        Part::of(&self.tables().literals[index])
    }

    pub(crate) fn arg_names(&self, index: usize) -> &ArgNames {
        &self.tables().arg_names[index]
    }

    pub(crate) fn name(&self, string: Option<usize>) -> Gc<Str> {
        string.map_or(self.decoratee, |string| self.strings[string])
    }
}

impl Drop for Unit {
    fn drop(&mut self) {
        // The checking build reads a stale entry in order to learn that its unit is gone.
        if checked::IS_ON {
            checked::drop_later(self.tables.take(), self.program.byte_size());
        }
    }
}

impl Owned for Func {
    fn owner(&self) -> Option<Gc<Header>> {
        self.unit.map(Gc::header)
    }
}

macro_rules! owned_by_unit {
    ($($entry:ty),*) => {$(
        impl Owned for $entry {
            fn owner(&self) -> Option<Gc<Header>> {
                Some(self.unit.header())
            }
        }
    )*};
}

owned_by_unit!(Literal, Site, ArgNames);

/// A function, ready to run.
#[derive(Default)]
pub(crate) struct Func {
    /// Its operands are addresses in the unit's tables, so it is set once those are complete.
    pub code: OnceCell<Box<[Instr]>>,
    /// The address of the first instruction.
    pub entry: Cell<usize>,
    pub registers: u32,
    pub params: u32,
    /// How many arguments it needs. The other parameters have defaults.
    pub least: u32,
    /// No other function of this engine, living or dead, has this number.
    pub serial: u64,
    /// The fuel for entering it.
    pub cost: i64,
    pub captures: u32,
    /// `None` for the machine's own code, which makes one call and returns its result.
    pub unit: Option<Rec<Unit>>,
    pub index: u32,
    pub uses: Uses,
}

impl Func {
    pub(crate) fn set_code(&self, code: Box<[Instr]>) {
        self.entry.set(self.code.get_or_init(|| code).as_ptr().expose_provenance());
    }

    pub(crate) fn instructions(&self) -> &[Instr] {
        self.code.get().map_or(&[], |code| code)
    }

    pub(crate) fn compiled(&self) -> Option<&Function> {
        self.unit.as_ref().map(|unit| &unit.program.functions[self.index as usize])
    }

    pub(crate) fn name(&self) -> &str {
        self.compiled().map_or("", |function| &function.name)
    }

    pub(crate) fn is_users(&self) -> bool {
        self.unit.is_some_and(|unit| !unit.is_library)
    }

    /// What it is, for a trace.
    pub(crate) fn describe(&self) -> String {
        let kind = match self.compiled().map(|function| function.kind) {
            Some(FunctionKind::File) => return "the file".to_owned(),
            Some(FunctionKind::Assertion) => return "an assertion".to_owned(),
            Some(FunctionKind::Function) | None => "function",
            Some(FunctionKind::Method) => "method",
            Some(FunctionKind::Getter) => "getter",
            Some(FunctionKind::Formula) => "formula",
            Some(FunctionKind::Argument) => "lazy argument",
        };
        if self.name().is_empty() { format!("a {kind}") } else { format!("{kind} `{}`", self.name()) }
    }
}

/// The lower definitions that some code can reach through `super`.
#[derive(Default)]
pub(crate) struct Uses {
    pub names: Box<[Gc<Str>]>,
    pub own: bool,
    pub any: bool,
}

/// An object literal.
pub(crate) struct Literal {
    /// Its objects' shape, once one was made, unless it computes names.
    pub shape: GcCell<Option<Rec<Shape>>>,
    /// How many of its members are values.
    pub values: u32,
    pub computed_names: u32,
    pub captures: u32,
    pub unit: Rec<Unit>,
    pub index: u32,
    pub origin: u64,
    /// What its `let`s and assertions reach through `super`.
    pub uses: Uses,
}

impl Literal {
    pub(crate) fn compiled(&self) -> &phiscript_compiler::Literal {
        &self.unit.program.literals[self.index as usize]
    }

    /// The code of its attributes.
    pub(crate) fn funcs(&self) -> impl Iterator<Item = Part<Func>> {
        self.compiled()
            .members
            .iter()
            .filter_map(|member| code_of(member.kind))
            .map(|index| self.unit.func(index))
    }

    pub(crate) fn has_code(&self) -> bool {
        self.funcs().next().is_some() || !self.compiled().assertions.is_empty()
    }
}

pub(crate) fn code_of(kind: MemberKind) -> Option<usize> {
    use MemberKind::*;
    match kind {
        Default(code) | Formula(code) | Getter(code) | Method(code) => Some(code),
        Void | Value => None,
    }
}

/// The names of a call's last arguments.
pub(crate) struct ArgNames {
    pub names: Box<[Gc<Str>]>,
    pub has_lazy: bool,
    pub unit: Rec<Unit>,
    pub index: u32,
    /// For the function that was last called here.
    pub placement: RefCell<Placement>,
}

impl ArgNames {
    pub(crate) fn compiled(&self) -> &[phiscript_compiler::ArgName] {
        &self.unit.program.arg_names[self.index as usize]
    }
}
