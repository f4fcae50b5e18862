//! Memory: cells in pages, counted before they are taken, and freed by a tracing collector.
//!
//! This module is the runtime's unsafe core. Everything else sees [`Gc`] pointers to cells whose
//! changeable parts are `Cell`s, under the rooting rule that the crate's documentation states.
#![allow(unsafe_code)]

mod allocate;
mod cells;
mod collector;
mod pages;
mod pointer;
mod record;
mod trace;
mod value;

pub(crate) use cells::{Closure, Values, Variable};
pub use cells::{List, Object, Str};
pub(crate) use collector::Heap;
pub use collector::Stress;
pub use pointer::Gc;
pub(crate) use pointer::{Header, Part};
pub use record::{Rec, Record};
pub use trace::{Trace, Tracer};
pub(crate) use value::Tag;
pub use value::{Value, View};
