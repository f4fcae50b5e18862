//! Files that are not on the disk.

use std::collections::BTreeMap;
use std::io;

use phiscript_runtime::Outcome;

use super::{Files, Room, follow, unreadable};
use crate::Error;

type Resolver = dyn Fn(&str) -> io::Result<String> + Send + Sync;

pub(super) enum Named {
    Memory(BTreeMap<String, String>),
    Resolver(Box<Resolver>),
}

/// A file's name in the form that `locate` gives, so that `./a.phi` and `/a.phi` are found as `a.phi`.
pub(super) fn tidy(name: String) -> String {
    follow(Vec::new(), name.trim_start_matches('/')).map(|parts| parts.join("/")).unwrap_or(name)
}

impl Files for Named {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        let mut folder = follow(Vec::new(), importer).unwrap_or_default();
        folder.pop();
        Ok(follow(folder, path)?.join("/"))
    }

    fn identify(&self, name: &str) -> Option<String> {
        let name = self.locate("", name).ok()?;
        match self {
            Named::Memory(files) => files.contains_key(&name).then_some(name),
            Named::Resolver(_) => Some(name),
        }
    }

    fn read(&self, name: &str, room: Room<'_>) -> Outcome<String> {
        match self {
            Named::Memory(files) => {
                let text = files.get(name).ok_or_else(|| unreadable(name, io::ErrorKind::NotFound.into()))?;
                room(text.len()).map(|()| text.clone())
            }
            Named::Resolver(read) => {
                let text = read(name).map_err(|error| unreadable(name, error))?;
                room(text.len()).map(|()| text)
            }
        }
    }
}
