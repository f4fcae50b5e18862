//! Going through whole values with explicit stacks: export, printing and equality.

mod equal;
mod fingerprint;
mod hosted;
mod quick_equal;
mod show;
mod singles;
mod sink;
mod tape;
mod walker;

pub(crate) use show::describe;
pub use sink::{Approximation, Container, Leaf, Mode, Sink};
pub use tape::{Node, Omission, Piece, Tape};
pub use walker::Walk;
