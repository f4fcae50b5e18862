//! The calculus extended with primitives, a store, three strategies and concatenation, and the
//! reference machine that runs it. `docs/semantics.md` states each [`Rule`].

mod application;
mod attributes;
mod fault;
mod machine;
mod natives;
mod printer;
mod rule;
mod store;
mod term;

pub use fault::{Fault, FaultKind};
pub use machine::Machine;
pub use rule::Rule;
pub use store::{Address, Value};
pub use term::{
    Argument, Attribute, Constant, Definition, Exit, Form, Literal, Native, Operator, Strategy, Term,
};
