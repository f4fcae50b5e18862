//! Rust functions that scripts call.

mod asynchronous;
mod callable;
mod function;
mod lazy;
mod overloads;
pub(crate) mod parameter;
mod rest;
pub(crate) mod returned;
pub mod state;

pub use asynchronous::{Answer, AsyncFunction, Awaited, Kept, Later};
pub use callable::Returns;
pub use function::{Function, IntoFunction, signature};
pub use lazy::{Drained, Lazy};
pub use parameter::{Parameter, Slot};
pub use rest::Rest;
pub use state::State;
