//! `import`. An imported file is a thunk, so it runs once, runs again after a failure, and shows its
//! cycles as a formula does.

use std::sync::Arc;

use super::Unit;
use crate::native::{Bound, Callable};
use crate::{Docs, Error, Outcome, Program, Realm, Rec, Value, Vm, fail};

/// Where imported files come from.
pub trait Loader: Send + Sync {
    /// The one name of the file that `path` means in the file `importer`, however it is spelt.
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error>;

    /// The name that `locate` would give a script that the host runs as `name`, if it can be imported.
    fn identify(&self, name: &str) -> Option<String>;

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

/// What it costs to ask the loader, which may go to the disk.
const LOCATE_FUEL: usize = 2000;

impl Vm {
    /// Runs a file for the host. From now on it is what an import of its name gives.
    pub fn run_entry(&mut self, program: Arc<Program>, realm: Rec<Realm>) -> Outcome {
        let file = self.link_entry(program, realm)?;
        self.call(file, &[])
    }

    /// A function that does what [`Vm::run_entry`] does.
    pub fn link_entry(&mut self, program: Arc<Program>, realm: Rec<Realm>) -> Outcome {
        let name = realm.loader().and_then(|loader| loader.identify(program.source.name()));
        let file = self.link(program, realm, false)?;
        let Some(name) = name else { return Ok(file) };
        let thunk = self.new_thunk(file)?;
        self.remember_import(realm, name, thunk)?;
        let force = self.new_native("", Docs::default(), |vm, args| vm.force(args.this), Box::new(()))?;
        Ok(self.new_record(Bound(Callable::of(force.into(), thunk)), 0)?.into())
    }

    pub(crate) fn import(&mut self, unit: Rec<Unit>, path: &str) -> Outcome {
        let (realm, importer) = (unit.realm, unit.file.0.name());
        self.spend(16)?;
        let spelling = (importer.to_owned(), path.to_owned());
        let known = realm
            .spellings
            .borrow()
            .get(&spelling)
            .and_then(|name| realm.imports.borrow().get(name).copied());
        if let Some(thunk) = known {
            return self.force(thunk);
        }
        let Some(loader) = realm.loader() else {
            fail!(Io, "cannot import {path:?}: this engine allows no imports")
        };
        self.spend(LOCATE_FUEL + path.len())?;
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
                self.remember_import(realm, name.clone(), thunk)?;
                thunk
            }
        };
        self.charge_imports(realm, importer.len() + path.len() + name.len() + 120)?;
        realm.spellings.borrow_mut().insert(spelling, name);
        self.force(thunk)
    }

    fn remember_import(&mut self, realm: Rec<Realm>, name: String, thunk: Value) -> Outcome<()> {
        if !realm.imports.borrow().contains_key(&name) {
            self.charge_imports(realm, name.len() + 64)?;
        }
        realm.imports.edit(&mut self.heap, |imports| imports.insert(name, thunk));
        Ok(())
    }

    fn charge_imports(&mut self, realm: Rec<Realm>, bytes: usize) -> Outcome<()> {
        self.charge_to(realm, bytes)?;
        realm.import_bytes.set(realm.import_bytes.get() + bytes);
        Ok(())
    }

    /// Says where the imports of `realm` come from, and forgets the files that it has imported.
    pub fn set_loader(&mut self, realm: Rec<Realm>, loader: Option<Arc<dyn Loader>>) {
        realm.spellings.take();
        realm.imports.edit(&mut self.heap, std::mem::take);
        self.heap.set_charge(realm, realm.charged() - realm.import_bytes.take());
        realm.loader.replace(loader);
    }
}
