//! Values that are converted at each use.

pub mod derived {}
pub mod offered {}
