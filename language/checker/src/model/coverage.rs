//! Which branches and which code inference has run, so that the second phase can try the rest.

use ahash::{AHashMap, AHashSet};

use super::table::ActivationId;
use crate::program::Location;

#[derive(Default)]
pub(crate) struct Branches {
    pub exploring: bool,
    pub entered: AHashSet<Location>,
    /// The first activation that did not take each branch.
    pub passed_over: AHashMap<Location, ActivationId>,
    pub forced: AHashSet<Location>,
}
