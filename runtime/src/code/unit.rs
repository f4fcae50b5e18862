//! A loaded file. Its instructions hold the addresses of the parts here.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use phiscript_compiler::{Function, FunctionKind, Instr, MemberKind, VerifiedProgram};
use phiscript_syntax::{Source, Span};

use super::Site;
use crate::heap::{Part, Variable};
use crate::object::Shape;
use crate::{Gc, Location, Realm, Rec, Str, Trace, Tracer};

/// A source text. Shapes point here, and not at the unit, to say where an attribute was written: plain
/// data then keeps no code and no variables alive.
pub(crate) struct File(pub Arc<Source>);

impl File {
    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.0.clone(), span)
    }
}

impl Trace for File {
    fn trace(&self, _: &mut Tracer) {}
}

pub(crate) struct Unit {
    pub program: Arc<VerifiedProgram>,
    pub file: Rec<File>,
    pub realm: Rec<Realm>,
    /// Traces leave its frames out.
    pub is_library: bool,
    pub strings: Vec<Gc<Str>>,
    pub variables: Vec<Gc<Variable>>,
    pub decoratee: Gc<Str>,
    /// Set once the unit has an address, which the parts hold.
    pub parts: OnceCell<Parts>,
}

pub(crate) struct Parts {
    pub funcs: Vec<Func>,
    pub literals: Vec<Literal>,
    pub sites: Vec<Site>,
    pub arg_names: Vec<ArgNames>,
}

impl Unit {
    pub(crate) fn sites(&self) -> &[Site] {
        self.parts.get().map_or(&[], |parts| &parts.sites)
    }

    fn parts(&self) -> &Parts {
        self.parts.get().expect("a unit is linked before it is used")
    }

    pub(crate) fn func(&self, index: usize) -> Part<Func> {
        Part::of(&self.parts().funcs[index])
    }

    pub(crate) fn literal(&self, index: usize) -> Part<Literal> {
        Part::of(&self.parts().literals[index])
    }

    pub(crate) fn arg_names(&self, index: usize) -> &ArgNames {
        &self.parts().arg_names[index]
    }

    pub(crate) fn name(&self, string: Option<usize>) -> Gc<Str> {
        string.map_or(self.decoratee, |string| self.strings[string])
    }
}

impl Trace for Unit {
    fn trace(&self, tracer: &mut Tracer) {
        self.file.trace(tracer);
        self.realm.trace(tracer);
        self.strings.trace(tracer);
        self.variables.trace(tracer);
        self.decoratee.trace(tracer);
        for literal in self.parts.get().iter().flat_map(|parts| &parts.literals) {
            literal.shape.trace(tracer);
        }
    }
}

/// A function, ready to run.
#[derive(Default)]
pub(crate) struct Func {
    /// Set once every part has its address.
    pub code: OnceCell<Box<[Instr]>>,
    /// The address of the first instruction.
    pub entry: Cell<usize>,
    pub registers: u32,
    pub params: u32,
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
    pub shape: Cell<Option<Rec<Shape>>>,
    /// How many of its members are values.
    pub values: u32,
    pub computed_names: u32,
    pub captures: u32,
    pub unit: Rec<Unit>,
    pub index: u32,
    pub origin: u64,
    /// Those of its `let`s and assertions.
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
}

impl ArgNames {
    pub(crate) fn compiled(&self) -> &[phiscript_compiler::ArgName] {
        &self.unit.program.arg_names[self.index as usize]
    }
}
