//! One version of a pool's plugin.

use std::sync::Arc;

use crate::Script;
use crate::plugin::Snapshot;

/// The script, and the files that it has imported on any engine.
pub(super) struct Version {
    pub script: Script,
    pub files: Arc<Snapshot>,
}

impl Version {
    pub(super) fn of(script: &Script) -> Arc<Version> {
        Arc::new(Version { script: script.clone(), files: Arc::default() })
    }
}
