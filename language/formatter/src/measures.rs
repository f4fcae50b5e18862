//! The two sizes of the style, in columns.

pub const WIDTH: usize = 100;
pub const INDENT: usize = 2;
