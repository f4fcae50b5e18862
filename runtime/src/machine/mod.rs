//! The compiled TAP machine.
//!
//! `dispatch` runs the common case of each instruction, and a few have no other. The rest goes to `step`, which
//! is safe code. An instruction that needs other code to run first stops with a request; `run` pushes a frame for
//! it, and goes on with the instruction when that frame returns. `stop.rs` has the rules.

mod asking;
mod attributes;
mod branches;
mod calls;
mod caught;
mod dispatch;
mod entry;
mod fiber;
mod iterate;
mod marking;
mod named;
mod operator_methods;
mod operators;
mod pause;
mod run;
mod step;
mod task;
mod unwind;
mod wait;
mod write_back;
mod write_back_steps;

pub(crate) use caught::Caught;
pub use entry::{MOST_REENTRIES, RunId};
pub(crate) use fiber::{After, Fiber, Fibers, Frame};
pub use pause::{Paused, Progress};
pub use task::Task;
pub(crate) use write_back::Link;
