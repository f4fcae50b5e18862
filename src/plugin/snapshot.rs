//! Making engines agree on a plugin's imports, although the files may change while they load it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use phiscript_runtime::Outcome;

use crate::Error;
use crate::import::{Files, Room};

/// What the first engine to import each file has found.
#[derive(Default)]
pub(crate) struct Snapshot(Mutex<Found>);

#[derive(Default)]
struct Found {
    /// The name that each importer and path led to.
    names: BTreeMap<(String, String), String>,
    texts: BTreeMap<String, String>,
}

/// Files that are read through a snapshot. No lock is held while the host's resolver runs.
pub(super) struct Frozen {
    pub files: Arc<dyn Files>,
    pub snapshot: Arc<Snapshot>,
}

impl Frozen {
    fn found(&self) -> MutexGuard<'_, Found> {
        self.snapshot.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Frozen {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        let key = (importer.to_owned(), path.to_owned());
        if let Some(name) = self.found().names.get(&key) {
            return Ok(name.clone());
        }
        let name = self.files.locate(importer, path)?;
        Ok(self.found().names.entry(key).or_insert(name).clone())
    }

    fn identify(&self, name: &str) -> Option<String> {
        self.files.identify(name)
    }

    fn read(&self, name: &str, room: Room<'_>) -> Outcome<String> {
        let known = self.found().texts.get(name).map(String::len);
        let text = match known {
            Some(bytes) => room(bytes).map(|()| String::new())?,
            None => self.files.read(name, room)?,
        };
        Ok(self.found().texts.entry(name.to_owned()).or_insert(text).clone())
    }
}
