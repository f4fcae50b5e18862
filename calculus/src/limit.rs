//! The bounds that make every operation end.

use std::fmt;

/// No term is nested more deeply than this.
pub const MAX_DEPTH: usize = 10_000;
/// No term has more nodes than this, counting a shared part each time it occurs.
pub const MAX_SIZE: usize = 1_000_000;
/// The reference machine makes no more cells and layers than this. 64 bytes of a string count as one.
pub const MAX_STORE: usize = 2_000_000;

/// A bound that was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// This many steps were allowed.
    Steps(usize),
    /// See [`MAX_DEPTH`].
    Depth,
    /// See [`MAX_SIZE`].
    Size,
    /// See [`MAX_STORE`].
    Store,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::Steps(steps) => write!(f, "step limit reached: no result after {steps} steps"),
            Limit::Depth => write!(f, "depth limit reached: nested more than {MAX_DEPTH} levels deep"),
            Limit::Size => write!(f, "size limit reached: more than {MAX_SIZE} nodes"),
            Limit::Store => write!(f, "store limit reached: more than {MAX_STORE} cells and layers"),
        }
    }
}

impl std::error::Error for Limit {}

/// The size and depth of a tree.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub size: usize,
    pub depth: usize,
}

impl Extent {
    pub const LEAF: Extent = Extent { size: 1, depth: 1 };

    pub fn add_child(&mut self, child: Extent) -> Result<(), Limit> {
        self.size += child.size;
        self.depth = self.depth.max(child.depth + 1);
        match *self {
            Extent { depth, .. } if depth > MAX_DEPTH => Err(Limit::Depth),
            Extent { size, .. } if size > MAX_SIZE => Err(Limit::Size),
            _ => Ok(()),
        }
    }
}

/// Wraps each recursive call, so that the rules can be written recursively and still run on a small
/// thread: the stack moves to the heap when it runs low.
pub(crate) fn deeper<T>(call: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, call)
}
