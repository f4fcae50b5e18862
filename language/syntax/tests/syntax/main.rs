//! The parser and the resolver, through their public functions.

mod cases;
mod hostile;
mod limits;
mod paths;
mod reports;
mod text;
