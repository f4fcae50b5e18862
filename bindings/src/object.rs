//! Objects that Rust builds.

use phiscript_runtime::{Gc, Outcome, Str, Vm};

use crate::convert::about;
use crate::{IntoFunction, IntoPhi, Raw};

type Maker<'a> = Box<dyn FnOnce(&mut Vm) -> Outcome<Raw> + 'a>;

/// An object that Rust builds. It becomes a script's object of plain values when it is given to an engine.
#[derive(Default)]
pub struct Object<'a>(Vec<(String, Maker<'a>)>);

impl<'a> Object<'a> {
    /// An object with no attributes.
    pub fn new() -> Object<'a> {
        Object::default()
    }

    /// Adds an attribute, or replaces one.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl IntoPhi + 'a) -> Object<'a> {
        self.0.push((name.into(), Box::new(|vm| value.into_phi(vm))));
        self
    }

    /// Adds a native function.
    #[must_use]
    pub fn function<M>(mut self, name: &str, function: impl IntoFunction<M>) -> Object<'a> {
        let (function, own_name) = (function.into_function(), name.to_owned());
        self.0.push((name.into(), Box::new(|vm| function.into_native(vm, own_name).map(Raw::from))));
        self
    }

    pub(crate) fn into_entries(self, vm: &mut Vm) -> Outcome<Vec<(Gc<Str>, Raw)>> {
        let entry = |(name, make): (String, Maker<'_>)| {
            Ok((vm.name(&name)?, make(vm).map_err(|stop| about(stop, || format!("`{name}`")))?))
        };
        self.0.into_iter().map(entry).collect()
    }
}

impl IntoPhi for Object<'_> {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        let entries = self.into_entries(vm)?;
        vm.new_data(&entries)
    }

    fn gives(_: &mut Vm) -> String {
        "Object".into()
    }
}

impl std::fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Object").finish_non_exhaustive()
    }
}
