//! Bounds that keep any text from exhausting the stack or flooding the user.

/// How deeply brackets, functions and control flow may nest. Flat chains do not count.
///
/// Operators between those levels add to the depth of the tree, which is limited to twice this.
pub const MAX_NESTING: usize = 128;

/// The size of the largest text that is parsed.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// The bound on the depth of the tree. The extra level is for the innermost expression, which nests nothing.
pub(crate) const MAX_TREE_DEPTH: usize = 2 * MAX_NESTING + 1;

pub(crate) const MAX_ERRORS: usize = 100;

/// Asked at each small step of the work on a source whether to give up, as when its time has run out. Once it says so
/// it must always do, and the work's result means nothing.
pub type Halt<'a> = &'a dyn Fn() -> bool;

/// The [`Halt`] of work that goes on to its end.
pub const NEVER: Halt<'static> = &|| false;
