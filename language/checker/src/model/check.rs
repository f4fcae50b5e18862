//! The record of one operation in one activation: what can go wrong, and what it depends on.

use phiscript_syntax::Span;

use super::table::{ActivationId, ClosureId, LayerId, Name, NativeId, ObjectId};
use super::value::{Atom, Value};
use crate::api::{Entry, Requirement, Type};
use crate::live::Attributes;
use crate::program::Location;

/// What a failure here would mean for the program, from the most serious to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mode {
    /// The program fails.
    Direct,
    /// Inside `try`, or in a branch or formula that this program does not get to.
    Harmless,
    /// Nothing says that this happens, but it cannot be ruled out.
    Possible,
}

/// Tells apart the operations that share a span.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Read,
    Write,
    Call,
    /// A call that a native makes.
    Callback,
    Operator,
    Operand,
    /// Giving a value for an interface.
    Implementation,
    /// Work that the operation sets off, such as assertions.
    Effect,
}

/// One operation as an activation last ran it.
pub(crate) struct Check<'a> {
    pub span: Span,
    pub role: Role,
    pub mode: Mode,
    /// Whether some runs of the activation do not get to the operation.
    pub conditional: bool,
    pub verdict: Verdict<'a>,
}

/// How an operation goes for each of the atoms that it may be given. It fails only if all of them do.
#[derive(Default)]
pub(crate) struct Verdict<'a> {
    /// Some alternative works.
    pub passed: bool,
    /// Why some alternative fails.
    pub fault: Option<Box<Fault<'a>>>,
    pub doubts: Vec<Doubt>,
    /// Alternatives that work if these activations do.
    pub callees: Vec<ActivationId>,
}

impl<'a> Verdict<'a> {
    pub fn fail(&mut self, fault: Fault<'a>) {
        // Only one fault is kept. `null` is usually a placeholder, so the fault of any other alternative
        // replaces it.
        if self.fault.as_deref().is_none_or(Fault::is_about_null) {
            self.fault = Some(Box::new(fault));
        }
    }

    /// Notes that an alternative fails, and gives its result.
    pub fn refuse(&mut self, fault: Fault<'a>) -> Value {
        self.fail(fault);
        Value::Never
    }

    pub fn doubt(&mut self, doubt: Doubt) {
        self.passed = true;
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    /// Notes that nothing is known of an alternative, and gives its result.
    pub fn unknown(&mut self) -> Value {
        self.doubt(Doubt::UnknownValue);
        Value::UNKNOWN
    }
}

/// Why an operation that may well work cannot be proved to. Only a strict check reports these.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    UnknownValue,
    ComputedName,
    /// The attribute exists only if the first layer has extended this object or type. For a `super`, that
    /// must also have happened before the second layer, which holds the `super`, was added.
    Extension(LayerId, Atom, Option<LayerId>),
    /// The value of an interface need not have this method.
    OptionalMethod,
    /// The value of an interface may be one of the program's own, which is not followed through the host.
    OwnImplementation,
    /// Inference gave up following a value.
    TooComplex,
}

#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Script(ClosureId),
    Native(NativeId),
}

#[derive(Clone)]
pub(crate) enum Fault<'a> {
    Missing {
        on: Atom,
        name: Name,
        /// Whether it was looked up through `super`.
        below: bool,
    },
    Unfilled {
        object: ObjectId,
        name: Name,
        definition: Option<Location>,
        exported: bool,
    },
    AlreadyFilled {
        name: Name,
        definition: Option<Location>,
    },
    NoSuchVoid {
        object: ObjectId,
        name: Name,
    },
    TooManyFills {
        object: ObjectId,
        given: usize,
        voids: usize,
    },
    Count {
        callee: Callee,
        given: usize,
    },
    NoSuchParameter {
        callee: Callee,
        name: Name,
    },
    GivenTwice {
        callee: Callee,
        name: Name,
    },
    LazyArgument {
        callee: Callee,
    },
    NotCallable {
        found: Atom,
    },
    Argument {
        native: NativeId,
        parameter: &'a str,
        expected: &'a Type,
        found: Atom,
    },
    /// `needed` starts the message, as in "an index must be an Int, not String".
    Mismatch {
        needed: &'static str,
        found: Atom,
        definition: Option<Location>,
    },
    Store {
        expected: &'a Type,
        found: Atom,
    },
    Returned {
        expected: &'a Type,
        found: Atom,
    },
    Operator {
        symbol: &'static str,
        left: Atom,
        right: Option<Atom>,
        definition: Option<Location>,
    },
    NotAssignable {
        on: Atom,
        name: Name,
        definition: Option<Location>,
    },
    Sealed {
        object: ObjectId,
    },
    BuiltInOverride {
        ty: Name,
        name: Name,
    },
    DataOnType {
        name: Name,
    },
    Import {
        path: &'a str,
        reason: &'a str,
    },
    Destructure {
        wanted: usize,
        found: usize,
    },
    EntryResult {
        entry: &'a Entry,
        found: Atom,
    },
    /// A running program's `self` or `super` lacks the attribute.
    MissingLive {
        among: &'a Attributes,
        name: Name,
        below: bool,
    },
    MissingMethod {
        on: Atom,
        required: Requirement<'a>,
    },
    /// The host cannot call the method that is defined `at`.
    MethodCall {
        required: Requirement<'a>,
        at: Option<Location>,
        cause: Box<Fault<'a>>,
    },
    MethodResult {
        required: Requirement<'a>,
        at: Option<Location>,
        found: Atom,
    },
}

impl Fault<'_> {
    pub fn is_about_null(&self) -> bool {
        matches!(
            self,
            Fault::Missing { on: Atom::Null, .. }
                | Fault::NotCallable { found: Atom::Null }
                | Fault::Argument { found: Atom::Null, .. }
                | Fault::Mismatch { found: Atom::Null, .. }
                | Fault::Operator { left: Atom::Null, .. }
                | Fault::Operator { right: Some(Atom::Null), .. }
        )
    }

    /// The method that is at fault, which is a better place for a report than where its object is given away.
    pub fn method_at_fault(&self) -> Option<Location> {
        match *self {
            Fault::MethodCall { at, .. } | Fault::MethodResult { at, .. } => at,
            _ => None,
        }
    }

    /// The void that an export meets, if that is the fault.
    pub fn exported_void(&self) -> Option<Name> {
        if let Fault::Unfilled { name, exported: true, .. } = *self { Some(name) } else { None }
    }
}
