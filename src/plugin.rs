//! Plugins: scripts that are kept apart from each other, and can be replaced while the host runs.

mod builder;
mod handover;
mod watch;

use std::fmt;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

pub use builder::PluginBuilder;
use phiscript_runtime::{Outcome, Program, Realm, Rec, Vm, fail};
use phiscript_syntax::Source;
use watch::{Watch, Watched};

use crate::import::Importer;
use crate::{Engine, Error, Imports, Value};

/// A script with its own globals, imported files and extensions of types. [`Engine::plugin`] makes one.
///
/// It stands for the script's value, so `engine.call(&plugin, "name", ())` calls its present code.
pub struct Plugin {
    value: Value,
    setup: Setup,
    code: Code,
    /// The files that the last attempt to load it has read.
    watch: Arc<Watch>,
}

/// What the host chose for a plugin. It stays the same across reloads.
struct Setup {
    /// The realm of its globals. Each version of its code gets a realm below that.
    globals: Value,
    imports: Option<Imports>,
    /// A check that each version of the code must pass before it runs.
    gate: Option<Gate>,
}

type Gate = fn(&mut Vm, Rec<Realm>, Arc<Source>) -> Outcome<()>;

enum Code {
    File(PathBuf),
    Compiled(Arc<Program>),
}

impl Plugin {
    /// Whether its file, or one that it has imported, differs from what the last load or
    /// [`Engine::reload`] read, even one that failed. This reads each of them.
    pub fn has_changed(&self) -> bool {
        self.watch.has_changed()
    }

    fn name(&self) -> String {
        match &self.code {
            Code::File(path) => path.display().to_string(),
            Code::Compiled(program) => program.source.name().to_owned(),
        }
    }

    /// Runs `code`, hands the state over to it and gives its value. The plugin itself is not changed, so after
    /// an error it still has the old code.
    fn successor(&self, vm: &mut Vm, code: &Code, watch: &Arc<Watch>) -> Outcome<Value> {
        let (old, successor) = (self.value.open(vm)?, self.setup.run(vm, code, watch)?);
        let new = successor.open(vm)?;
        handover::pass(vm, old, new).map(|()| successor).map_err(|stop| {
            stop.map_error(|error| match error.location() {
                Some(_) => error,
                None => error.reworded(|message| format!("{}: {message}", self.name())),
            })
        })
    }
}

impl Deref for Plugin {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.value
    }
}

impl fmt::Debug for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plugin").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Engine {
    /// Runs a plugin's file and its imports afresh, and puts the result in the place of the old code. After
    /// an error the plugin is as it was.
    ///
    /// If the old code has `pub fn hand_over()`, a copy of its result goes to the new code's
    /// `pub fn take_over(state)`.
    pub fn reload(&mut self, plugin: &mut Plugin) -> Result<(), Error> {
        plugin.watch = Watch::new(&self.vm);
        plugin.value = self.vm.enter(|vm| plugin.successor(vm, &plugin.code, &plugin.watch))?;
        Ok(())
    }

    /// [`Engine::reload`] with `source` as the plugin's code from now on.
    pub fn reload_source(&mut self, plugin: &mut Plugin, source: &str) -> Result<(), Error> {
        (plugin.value, plugin.code, plugin.watch) = self.vm.enter(|vm| {
            let code = Code::Compiled(vm.compile(Source::new(plugin.name(), source), false)?);
            let watch = Watch::new(vm);
            Ok((plugin.successor(vm, &code, &watch)?, code, watch))
        })?;
        Ok(())
    }
}

impl Setup {
    fn globals(&self, vm: &mut Vm) -> Outcome<Rec<Realm>> {
        let Some(realm) = self.globals.open(vm)?.as_opaque() else { fail!(Host, "this is no plugin") };
        Ok(realm)
    }

    /// Runs `code` in a new realm.
    fn run(&self, vm: &mut Vm, code: &Code, watch: &Arc<Watch>) -> Outcome<Value> {
        let program = match code {
            Code::File(path) => {
                let text = watch.read_entry(path, &mut |bytes| vm.require_room(bytes))?;
                vm.compile(Source::new(path.display().to_string(), text), false)?
            }
            Code::Compiled(program) => program.clone(),
        };
        let realm = self.globals(vm).and_then(|globals| vm.new_realm(Some(globals)))?;
        let Imports(files) = self.imports.as_ref().unwrap_or(vm.state()).clone();
        let watched = files.map(|files| Arc::new(Watched { files, watch: watch.clone() }));
        vm.set_loader(realm, watched.map(|files| Arc::new(Importer(files)) as _));
        self.gate.map_or(Ok(()), |gate| gate(vm, realm, program.source.clone()))?;
        vm.run_entry(program, realm).map(|value| Value::new(vm, value))
    }
}
