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
