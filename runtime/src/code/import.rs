//! `import`. An imported file is a thunk, so it runs once, runs again after a failure, and shows its
//! cycles as a formula does.

use std::sync::Arc;

use super::Unit;
use crate::{Error, Outcome, Program, Realm, Rec, Value, Vm, fail};

/// Where imported files come from.
pub trait Loader: Send + Sync {
    /// The one name of the file that `path` means in the file `importer`, however it is spelt.
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error>;

    /// Reads the file with that name.
    fn load(&self, vm: &mut Vm, name: &str) -> Outcome<Imported>;
}

/// What a file holds.
pub enum Imported {
    /// A script.
    Program(Arc<Program>),
    /// Data.
    Value(Value),
}

impl Vm {
    pub(crate) fn import(&mut self, unit: Rec<Unit>, path: &str) -> Outcome {
        let (realm, importer) = (unit.realm, unit.file.0.name());
        self.spend(16)?;
        let spelling = (importer.to_owned(), path.to_owned());
        let known = realm.spellings.borrow().get(&spelling).copied();
        if let Some(thunk) = known {
            return self.force(thunk);
        }
        let Some(loader) = Realm::loader(realm) else {
            fail!(Io, "cannot import {path:?}: this engine allows no imports")
        };
        let name = loader.locate(importer, path)?;
        let known = realm.imports.borrow().get(&name).copied();
        let thunk = match known {
            Some(thunk) => thunk,
            None => {
                let thunk = match loader.load(self, &name)? {
                    Imported::Value(value) => value,
                    Imported::Program(program) => {
                        let file = self.link(program, realm, false)?;
                        self.new_thunk(file)?
                    }
                };
                self.check_clock()?;
                self.charge_to(realm, name.len() + 64)?;
                realm.imports.borrow_mut().insert(name, thunk);
                thunk
            }
        };
        self.charge_to(realm, importer.len() + path.len() + 96)?;
        realm.spellings.borrow_mut().insert(spelling, thunk);
        self.force(thunk)
    }
}
