//! Realms: what a group of scripts has in common and others do not see.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::heap::GcTable;
use crate::value::{Object, Variable};
use crate::{Builtin, Class, Docs, Gc, Loader, Outcome, Program, Rec, Value, Vm};

/// A variable, and whether scripts may assign it.
type Global = (Gc<Variable>, bool);

/// Globals, extensions of types, and imported files. Scripts also see the globals and extensions of the
/// realms above theirs; the topmost holds the libraries.
pub struct Realm {
    pub(crate) parent: Option<Rec<Realm>>,
    pub(crate) globals: GcTable<BTreeMap<Box<str>, Global>>,
    pub(crate) extensions: GcTable<Vec<(Rec<Class>, Gc<Object>)>>,
    /// The values that natives find by their type.
    pub(crate) states: GcTable<Vec<Rec<crate::Host>>>,
    /// Thunks, by the name of the file.
    pub(crate) imports: GcTable<BTreeMap<String, Value>>,
    /// The names of those files, by the importing file and the path as it is written there.
    pub(crate) spellings: RefCell<BTreeMap<(String, String), String>>,
    /// What the realm is charged for those two tables.
    pub(crate) import_bytes: Cell<usize>,
    pub(crate) loader: RefCell<Option<Arc<dyn Loader>>>,
    /// The number and the name of the plugin whose globals these are.
    pub plugin: OnceCell<(u64, Arc<str>)>,
}

impl Realm {
    /// This realm and those above it.
    pub(crate) fn lineage(realm: Rec<Realm>) -> impl Iterator<Item = Rec<Realm>> {
        std::iter::successors(Some(realm), |realm| realm.parent)
    }

    pub(crate) fn extension(&self, class: Rec<Class>) -> Option<Gc<Object>> {
        self.extensions
            .borrow()
            .iter()
            .find(|(extended, _)| *extended == class)
            .map(|(_, extension)| *extension)
    }

    /// Whether a host or a script has given `name` a meaning other than the libraries'.
    pub fn shadows(realm: Rec<Realm>, name: &str) -> bool {
        Realm::lineage(realm).any(|realm| realm.parent.is_some() && realm.globals.borrow().contains_key(name))
    }

    /// The attributes that scripts have added to a type.
    pub fn extended_names(realm: Rec<Realm>, class: Rec<Class>) -> BTreeSet<String> {
        let shapes =
            Realm::lineage(realm).filter_map(|realm| realm.extension(class)).map(|object| object.shape());
        shapes
            .flat_map(|shape| {
                shape.attrs.iter().map(|attr| attr.name.as_str().to_owned()).collect::<Vec<_>>()
            })
            .collect()
    }

    /// The number and the name of the plugin that the scripts of `realm` belong to.
    pub fn plugin_of(realm: Rec<Realm>) -> Option<(u64, Arc<str>)> {
        Realm::lineage(realm).find_map(|realm| realm.plugin.get().cloned())
    }

    /// Where its imports come from.
    pub fn loader(&self) -> Option<Arc<dyn Loader>> {
        self.loader.borrow().clone()
    }
}

impl Vm {
    /// Makes a realm below `parent`; with none, it sees only the libraries.
    pub fn new_realm(&mut self, parent: Option<Rec<Realm>>) -> Outcome<Rec<Realm>> {
        let parent = parent.map_or_else(|| self.library_realm(), Ok)?;
        self.make_realm(Some(parent))
    }

    fn make_realm(&mut self, parent: Option<Rec<Realm>>) -> Outcome<Rec<Realm>> {
        let (globals, extensions, states, imports, spellings, import_bytes, loader, plugin) =
            Default::default();
        let realm =
            Realm { parent, globals, extensions, states, imports, spellings, import_bytes, loader, plugin };
        self.new_record(realm, 0)
    }

    pub(super) fn library_realm(&mut self) -> Outcome<Rec<Realm>> {
        let realm = self.code.library.map_or_else(|| self.make_realm(None), Ok)?;
        Ok(*self.code.library.insert(realm))
    }

    /// The realm of scripts that were given none.
    pub fn main_realm(&mut self) -> Outcome<Rec<Realm>> {
        let realm = self.code.main.map_or_else(|| self.new_realm(None), Ok)?;
        Ok(*self.code.main.insert(realm))
    }

    /// Sets a global. Scripts that were linked against this realm's global of that name see the change.
    pub fn set_global(&mut self, realm: Rec<Realm>, name: &str, value: Value) -> Outcome<()> {
        let known = realm.globals.borrow().get(name).copied();
        match known {
            Some((variable, _)) => {
                variable.value.replace(&mut self.heap, value);
            }
            None => {
                let variable = self.new_variable(value)?;
                self.bind_global(realm, name, variable, false)?;
            }
        }
        Ok(())
    }

    /// The global that a script of `realm` would see.
    pub fn global(&mut self, realm: Rec<Realm>, name: &str) -> Outcome<Option<Value>> {
        Ok(self
            .find_global(realm, name)?
            .map(|(variable, _)| variable.value.get())
            .filter(|value| value.is_ready()))
    }

    pub(super) fn bind_global(
        &mut self,
        realm: Rec<Realm>,
        name: &str,
        variable: Gc<Variable>,
        mutable: bool,
    ) -> Outcome<()> {
        if !realm.globals.borrow().contains_key(name) {
            self.charge_to(realm, name.len() + 64)?;
        }
        realm.globals.edit(&mut self.heap, |globals| globals.insert(name.into(), (variable, mutable)));
        Ok(())
    }

    /// Runs a program that was compiled as interactive. Its declarations become globals of `realm`; one
    /// that an error keeps from running leaves the name as it was.
    pub fn run_interactive(&mut self, program: Arc<Program>, realm: Rec<Realm>) -> Outcome {
        let mut replaced = Vec::new();
        for cell in &program.cells {
            if let phiscript_compiler::Cell::Top { name, .. } = cell {
                let old = realm.globals.borrow().get(name).copied();
                self.pin(old.map_or(Value::NULL, |(variable, _)| variable.into()))?;
                replaced.push((name, old));
            }
        }
        let outcome = self.link(program.clone(), realm, true).and_then(|file| self.call(file, &[]));
        for (name, old) in replaced {
            let is_unset =
                realm.globals.borrow().get(name).is_some_and(|(new, _)| !new.value.get().is_ready());
            if is_unset {
                realm.globals.edit(&mut self.heap, |globals| match old {
                    Some(old) => globals.insert(name.clone(), old),
                    None => globals.remove(name),
                });
            }
        }
        outcome
    }

    pub(super) fn find_global(&mut self, realm: Rec<Realm>, name: &str) -> Outcome<Option<Global>> {
        if let Some(found) = Realm::lineage(realm).find_map(|realm| realm.globals.borrow().get(name).copied())
        {
            return Ok(Some(found));
        }
        let libraries = &self.classes.libraries;
        let function =
            libraries.iter().flat_map(|library| library.globals).find(|function| function.name == name);
        let module = libraries.iter().flat_map(|library| library.modules).find(|module| module.name == name);
        let builtin = Builtin::ALL.into_iter().find(|builtin| builtin.name() == name);
        if function.is_none() && module.is_none() && builtin.is_none() {
            return Ok(None);
        }
        // It is bound first, because a function written in Phi may name itself.
        let (variable, library) = (self.new_variable(Value::VOID)?, self.library_realm()?);
        self.bind_global(library, name, variable, false)?;
        let made = match (function, module, builtin) {
            (Some(function), ..) => self.free_of_charge(|vm| vm.instantiate(function)),
            (_, Some(module), _) => self.new_library_class(module).map(Value::from),
            (.., builtin) => self.builtin_class(builtin.unwrap_or(Builtin::Object)).map(Value::from),
        };
        let made = made.inspect_err(|_| {
            library.globals.edit(&mut self.heap, |globals| globals.remove(name));
        })?;
        variable.value.overwrite(&mut self.heap, made);
        Ok(Some((variable, false)))
    }

    /// The type that a library defines under `name`, whatever the host has made of that global.
    pub fn library_type(&mut self, name: &str) -> Outcome<Rec<Class>> {
        let realm = self.library_realm()?;
        match self.global(realm, name)?.and_then(Value::as_class) {
            Some(class) => Ok(class),
            None => crate::fail!(Host, "no library has the type {name}"),
        }
    }

    /// The globals that a script of `realm` can name, in alphabetical order.
    pub fn global_names(&self, realm: Rec<Realm>) -> Vec<String> {
        let mut names: Vec<String> = Builtin::ALL.map(|builtin| builtin.name().to_owned()).into();
        for library in &self.classes.libraries {
            names.extend(library.globals.iter().map(|function| function.name.to_owned()));
            names.extend(library.modules.iter().map(|module| module.name.to_owned()));
        }
        for realm in Realm::lineage(realm) {
            names.extend(realm.globals.borrow().keys().map(|name| name.to_string()));
        }
        names.sort();
        names.dedup();
        names
    }

    /// The signature and documentation of a global function, if a library defines it.
    pub fn library_docs(&self, name: &str) -> Option<Docs> {
        let mut functions = self.classes.libraries.iter().flat_map(|library| library.globals);
        functions.find(|function| function.name == name).map(|function| function.docs())
    }
}
