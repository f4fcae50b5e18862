//! The units of code that inference runs, and the surroundings that they run in.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, Function, Member};

use super::table::{ActivationId, ByAddress, CodeId, EnvironmentId, LayerId, Name, ObjectId};
use super::value::Atom;
use crate::program::FileId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Code<'a> {
    pub file: FileId,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Body<'a> {
    File,
    /// A function or a method.
    Function(ByAddress<'a, Function>),
    /// Any other member that runs later than its literal.
    Member(ByAddress<'a, Member>),
    /// An argument given with `=`.
    Lazy(ByAddress<'a, Expr>),
    /// Work that belongs to no code in the source. Making it an activation means that it is done once, and
    /// from the queue instead of by recursion.
    Task(Task),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// What a host or the command does with the main file.
    Main,
    Visit(Atom, Visit),
    Assertions(ObjectId),
    /// Calls the methods of a value as the host does that takes it for this interface.
    Implement(Atom, Name),
    /// Calls the one method of a running program that is being tried.
    Live,
    /// Runs a function that nothing calls.
    TryFunction(Atom),
    /// Runs a member that nothing reads.
    TryMember(Membership, u32, Trial),
    /// Does nothing. It is the current activation while `Solver::ask` answers a question.
    Question,
}

/// The holder on which a member is tried.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Trial {
    /// The holder as it is.
    Finished,
    /// Anything that may be built from the holder.
    Open,
    /// Any value of the holder, which is a type.
    Instance,
}

/// A walk through everything that a value holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Visit {
    /// Reads what an export writes.
    Export,
    /// Reads what printing may.
    Print,
    /// Reads what `==` may, and calls `eq` methods.
    Compare,
    /// Does all that unknown code may.
    Escape,
}

/// What the free names of some code refer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Environment {
    /// The activation in which the code's text was reached.
    pub scope: ActivationId,
    pub membership: Option<Membership>,
}

/// Which layer of which value a member is defined in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Membership {
    pub holder: Atom,
    pub layer: LayerId,
    /// The layer's place among the holder's, from the lowest. An extension has none.
    pub position: Option<u8>,
}

/// A function, or a method with its receiver.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Closure {
    pub code: CodeId,
    pub environment: EnvironmentId,
    pub receiver: Option<Atom>,
}

impl<'a> Code<'a> {
    /// The text in which its locals are declared.
    pub fn span(&self) -> Span {
        match self.body {
            Body::File => Span { start: 0, end: u32::MAX },
            Body::Function(ByAddress(function)) => function
                .params
                .first()
                .map_or(function.body.span, |first| first.name.span.to(function.body.span)),
            Body::Member(ByAddress(Member::Attribute(attribute))) => {
                Span { start: attribute.key.span().end, end: attribute.span.end }
            }
            Body::Member(ByAddress(Member::Private { value, .. })) | Body::Lazy(ByAddress(value)) => {
                value.span
            }
            Body::Member(ByAddress(Member::Assert(assertion))) => assertion.span,
            Body::Task(_) => Span::default(),
        }
    }

    pub fn function(&self) -> Option<&'a Function> {
        if let Body::Function(ByAddress(function)) = self.body { Some(function) } else { None }
    }

    pub fn is_task(&self) -> bool {
        matches!(self.body, Body::Task(_))
    }
}
