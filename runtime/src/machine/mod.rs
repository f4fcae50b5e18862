//! The compiled TAP machine.
//!
//! `dispatch` runs the common case of each instruction. Anything else goes to `step`, which is safe code
//! and handles every case. An instruction that needs other code to run first stops with a request; `run`
//! pushes a frame for it, and starts the instruction again when that frame returns.

mod calls;
mod dispatch;
mod entry;
mod fiber;
mod iterate;
mod operators;
mod pause;
mod run;
mod step;
mod task;
mod unwind;

pub use entry::RunId;
pub(crate) use fiber::{After, Fiber, Fibers, Frame};
pub use pause::{Paused, Progress};
pub(crate) use task::Pins;
pub use task::Task;
