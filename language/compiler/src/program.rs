//! A compiled file. It names nothing of any engine.

use std::sync::Arc;

use phiscript_syntax::{Source, Span};

use crate::{Instr, Ref, Reg};

/// A compiled file, as plain data. An engine loads it only as a [`crate::VerifiedProgram`].
#[derive(Debug)]
pub struct Program {
    /// The text that spans point into.
    pub source: Arc<Source>,
    /// All code. The first function is the file's own block, and any other comes after the closures that it
    /// makes.
    pub functions: Vec<Function>,
    /// The object literals.
    pub literals: Vec<Literal>,
    /// String constants and attribute names, each once.
    pub strings: Vec<Box<str>>,
    /// The values of the `b"…"` literals.
    pub bytes: Vec<Box<[u8]>>,
    /// One for each instruction that has an inline cache; never shared.
    pub sites: Vec<Site>,
    /// One for each `CallNamed`: the names of its last arguments.
    pub arg_names: Vec<Vec<ArgName>>,
    /// Variables that exist once per load, so no closure or literal needs to capture them.
    pub cells: Vec<Cell>,
}

/// A variable that code reaches by address.
#[derive(Debug)]
pub enum Cell {
    /// A declaration of the file's own block that is captured (any, in an interactive line).
    Top {
        /// Its name.
        name: Box<str>,
        /// Whether it is a `var`.
        mutable: bool,
    },
    /// A name that the engine supplies.
    Global(phiscript_syntax::names::Global),
}

/// A place that reads, writes or calls an attribute.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The attribute in `Program::strings`; `None` is `@`.
    pub name: Option<Ref>,
    /// A bare name, `outer.a`, `super.a`, or `self.a` in a formula or assertion: these run no assertions.
    pub inside: bool,
    /// `?.`
    pub optional: bool,
    /// What is done with the result.
    pub leads_to: crate::LeadsTo,
}

/// The name of an argument.
#[derive(Clone, Copy, Debug)]
pub struct ArgName {
    /// In `Program::strings`; `None` is `@`.
    pub name: Option<Ref>,
    /// `a = t` rather than `a: t`.
    pub lazy: bool,
    /// The name as written.
    pub span: Span,
}

/// What a piece of code is, for traces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// A file's own block.
    File,
    /// A function.
    Function,
    /// A method.
    Method,
    /// A getter.
    Getter,
    /// A formula, a `let` member or the default of a void.
    Formula,
    /// A lazy argument.
    Argument,
    /// An `assert` member.
    Assertion,
}

/// A piece of code that runs in a frame of its own.
#[derive(Debug)]
pub struct Function {
    /// The declared name, the `let` that it initialises or the attribute; empty if it has none.
    pub name: Box<str>,
    /// What it is.
    pub kind: FunctionKind,
    /// The name in its definition, or its start.
    pub span: Span,
    /// Its parameters.
    pub params: Vec<Param>,
    /// The size of its frame. It covers every register that an instruction names or implies, and for
    /// a call at least two from `base`.
    pub registers: u16,
    /// Never runs off its end or jumps outside itself.
    pub code: Vec<Instr>,
    /// What an error in each instruction points at: the operator, the attribute's name, the callee's
    /// last name.
    pub spans: Vec<Span>,
    /// The `try`s, inner ones first.
    pub handlers: Vec<Handler>,
}

/// A parameter.
#[derive(Debug)]
pub struct Param {
    /// Its name.
    pub name: Box<str>,
    /// Whether the function's first instructions supply it when it is left out.
    pub has_default: bool,
}

/// A `catch`.
#[derive(Debug)]
pub struct Handler {
    /// The indexes of the instructions that it guards.
    pub guards: std::ops::Range<u32>,
    /// The index of its first instruction.
    pub start: u32,
    /// Receives the error object.
    pub error: Reg,
}

/// An object literal. The object of a file's `pub` declarations is one too, made of values.
///
/// Its operands are, for each member in order, the key if it is computed and then the value if the
/// member is a value; and after all those, the captures. A comprehension has that once per round.
#[derive(Debug)]
pub struct Literal {
    /// The braces.
    pub span: Span,
    /// The attributes.
    pub members: Vec<Member>,
    /// The functions of its `let` members.
    pub privates: Vec<Ref>,
    /// The functions of its assertions.
    pub assertions: Vec<Ref>,
    /// What those two kinds of member read through `super`.
    pub super_use: SuperUse,
    /// How many values its members' code captures, in one list that they all share.
    pub captures: u16,
}

/// An attribute of a literal.
#[derive(Debug)]
pub struct Member {
    /// Its name.
    pub key: MemberKey,
    /// Its definition.
    pub kind: MemberKind,
    /// Declared `var`.
    pub var: bool,
    /// Declared `hidden`.
    pub hidden: bool,
    /// A formula, default or value that may be skipped.
    pub conditional: bool,
    /// What its code, nested functions and `:` values included, reads through its own `super`.
    pub super_use: SuperUse,
    /// The whole member.
    pub span: Span,
}

/// How a member is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKey {
    /// By one of `Program::strings`.
    Name(Ref),
    /// `@`
    Decoratee,
    /// By an operand.
    Computed,
}

/// How a member is defined. Each `Ref` is one of `Program::functions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    /// `a?`
    Void,
    /// `a? = t`
    Default(Ref),
    /// `a = t`, `a with t` or `a += t`
    Formula(Ref),
    /// `a: t`
    Value,
    /// `get a = t`
    Getter(Ref),
    /// `fn a() = t`
    Method(Ref),
}

/// Which lower definitions some code can reach; `with` drops the others.
#[derive(Clone, Debug, Default)]
pub struct SuperUse {
    /// Names in `Program::strings`, each once; `None` is `@`.
    pub names: Vec<Option<Ref>>,
    /// `[k] with t` or `[k] += t`: the member's own name.
    pub own: bool,
    /// `super[k]`: any name.
    pub any: bool,
}
