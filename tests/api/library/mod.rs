//! The standard library.

mod reference;
