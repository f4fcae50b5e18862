//! Rust functions that scripts call.

mod asynchronous;
mod callable;
mod function;
mod lasting;
mod lazy;
mod overloads;
pub(crate) mod parameter;
mod rest;
pub(crate) mod returned;
pub mod state;

pub use asynchronous::{Answer, AsyncFunction, Awaited, Later, begun};
pub use callable::Returns;
pub use function::{Function, IntoFunction, signature};
pub use lasting::{Keeper, Kept, Lasting};
pub use lazy::{Drained, Lazy};
pub use parameter::{Parameter, Slot};
pub use rest::Rest;
pub use state::State;
