//! Memory: cells in pages, freed by a tracing collector. It knows nothing of what the cells mean.
//!
//! The rest of the runtime sees [`Gc`] pointers, under the rooting rule that the crate's documentation
//! states. What can change in a cell is a [`GcCell`] or a [`GcTable`], whose writes tell the collector.
#![allow(unsafe_code)]

mod allocate;
mod barrier;
pub(crate) mod checked;
mod collector;
mod pace;
mod pages;
mod pass;
mod pointer;
mod record;
mod trace;
mod tracer;

pub use barrier::GcCell;
pub(crate) use barrier::GcTable;
pub use collector::Stress;
pub(crate) use collector::{Heap, Phase};
pub(crate) use pass::{Pass, WeakSet};
pub use pointer::Gc;
pub(crate) use pointer::{CellKind, Header, Owned, Part};
pub use record::{Rec, Record};
pub(crate) use trace::{Sliced, Trace, Visitor};
pub(crate) use tracer::{Scan, Tracer};
