//! Remembering what a plugin was made from, to tell when that has changed.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use phiscript_runtime::{Outcome, Vm, fail};

use crate::Error;
use crate::import::{Files, Room, read_file};

/// The files that one load has read. It compares hashes of their texts, since modification times can miss a
/// quick second save, and a resolver's files have none.
pub(super) struct Watch(Mutex<Seen>);

/// A name or a hash is `None` if finding or reading the file failed, so that its repair counts as a change.
#[derive(Clone, Default)]
struct Seen {
    entry: Option<(PathBuf, Option<u64>)>,
    files: Option<Arc<dyn Files>>,
    /// The name that each importer and path led to.
    names: BTreeMap<(String, String), Option<String>>,
    hashes: BTreeMap<String, Option<u64>>,
    hasher: RandomState,
    most_bytes: usize,
}

impl Seen {
    fn hash(&self, text: &Outcome<String>) -> Option<u64> {
        text.as_ref().ok().map(|text| self.hasher.hash_one(text))
    }
}

impl Watch {
    pub(super) fn new(vm: &Vm) -> Arc<Watch> {
        let most_bytes = vm.room().saturating_add(vm.memory_used());
        Arc::new(Watch(Mutex::new(Seen { most_bytes, ..Seen::default() })))
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on compares the files with what `other` has read.
    pub(super) fn adopt(&self, other: &Watch) {
        let seen = other.seen().clone();
        *self.seen() = seen;
    }

    pub(super) fn read_entry(&self, path: &Path, room: Room<'_>) -> Outcome<String> {
        let text = read_file(path, room);
        let mut seen = self.seen();
        seen.entry = Some((path.to_owned(), seen.hash(&text)));
        text
    }

    pub(super) fn has_changed(&self) -> bool {
        // A copy, so that no lock is held while the host's resolver runs.
        let seen = self.seen().clone();
        let Seen { entry, files, names, hashes, .. } = &seen;
        let room = &mut |bytes| {
            if bytes > seen.most_bytes { fail!(Memory, "the file is too large") } else { Ok(()) }
        };
        entry.as_ref().is_some_and(|(path, hash)| seen.hash(&read_file(path, room)) != *hash)
            || files.as_ref().is_some_and(|files| {
                names.iter().any(|((importer, path), name)| files.locate(importer, path).ok() != *name)
                    || hashes.iter().any(|(name, hash)| seen.hash(&files.read(name, room)) != *hash)
            })
    }
}

/// Files that tell a watch what is read from them.
pub(super) struct Watched {
    pub files: Arc<dyn Files>,
    pub watch: Arc<Watch>,
}

impl Files for Watched {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        let name = self.files.locate(importer, path);
        let mut seen = self.watch.seen();
        seen.files = Some(self.files.clone());
        seen.names.insert((importer.to_owned(), path.to_owned()), name.as_ref().ok().cloned());
        name
    }

    fn identify(&self, name: &str) -> Option<String> {
        self.files.identify(name)
    }

    fn read(&self, name: &str, room: Room<'_>) -> Outcome<String> {
        let text = self.files.read(name, room);
        let mut seen = self.watch.seen();
        let hash = seen.hash(&text);
        seen.hashes.insert(name.to_owned(), hash);
        text
    }
}
