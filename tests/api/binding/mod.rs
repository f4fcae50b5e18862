//! The shapes of Rust that real hosts have.

mod asynchronous;
#[cfg(feature = "check")]
mod checked;
mod closures;
mod lifetimes;
mod methods;
mod modules;
mod remote;
mod returned;
mod sharing;
mod sizes;
mod state;
mod threads;
mod types;
