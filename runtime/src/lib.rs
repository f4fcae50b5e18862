//! The machine that runs Phi's bytecode, with its heap, objects, limits and errors.
//!
//! This crate is for the other parts of Phi, and may change in any release. Hosts use `phiscript`.
//!
//! # The rooting rule
//!
//! A [`Value`] or [`Gc`] is a plain pointer. Rust code may use one that it made, or read from a live
//! place, until script code next runs. To keep it longer, [`Vm::pin`] it or make a [`Root`]. Hosts only
//! ever hold roots, so they cannot break the rule. With the feature `checked`, which the tests use, breaking it
//! panics at the first use of the freed cell.
//!
//! # Stopping and starting again
//!
//! Nothing here calls script code on the Rust stack unless asked to. An operation that needs a formula
//! to have run returns a [`Stop`]; the machine runs the formula and then *starts the operation again*.
//! So a native passes every `Stop` on with `?`, and has its effects last. One that needs many such
//! steps is a [`Task`]. Code that cannot be started again uses [`Vm::complete`]. `stop.rs` has the protocol.
//!
//! # Unsafe code
//!
//! It is in `access/mod.rs`, `heap/`, `value/`, `memory.rs`, `machine/dispatch/`, `native/code.rs`, and the files of
//! `hosts/` that say so at their top.

mod access;
mod advice;
mod alarm;
mod code;
mod collection;
mod data;
mod error;
mod heap;
mod hosts;
mod inspect;
mod limits;
mod machine;
mod memory;
mod meter;
mod native;
mod object;
mod root;
mod stop;
mod value;
mod vm;
mod walk;
mod watch;

pub use access::{ErrorHook, Held, Machine, Opening, Patience, Remote, WeakRemote};
pub use code::{Imported, Loader, Realm, compile};
pub use data::{Map, Operator, Range, write_float};
pub use error::{Error, ErrorKind, Location, TraceEntry};
pub use heap::checked::IS_ON as IS_CHECKING_BUILD;
pub use heap::{Gc, GcCell, Rec, Record, Stress};
pub use hosts::{
    Borrow, Dynamic, Elements, External, Foreign, Host, Key, KeyOf, Kind, Loans, LockHold, Project,
    Reservation, Round, Share, Slice, User, key_hash,
};
pub use hosts::{Detention, Lease, Loan, Lookup, RunLoans, Terms, ThreadBound, short_name};
pub use inspect::{Dependency, Explanation, GraphNode, Origin, OriginKind, Reference};
pub use inspect::{Glimpse, MethodOutline, Outline};
pub use limits::{Interrupt, Limits};
pub use machine::{MOST_REENTRIES, Paused, Progress, RunId, Task};
pub use native::{
    Args, Body, Builtin, Class, ClassKind, Conduct, Definition, Docs, Library, Makeup, Member, Module,
    Native, NativeCode, NativeFn, Requirement, Role, Script,
};
pub use object::{DataFile, KnownFunction, OwnFunction};
pub use phiscript_compiler::VerifiedProgram as Program;
pub use root::Root;
pub use stop::{Outcome, Stop};
pub use value::{Bytes, List, Plain, Str, Value, View};
pub use vm::Vm;
pub use walk::{Approximation, Container, Leaf, Mode, Node, Omission, Piece, Sink, Tape, Walk};
pub use watch::Watch;
