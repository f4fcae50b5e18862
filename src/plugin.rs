//! Plugins: scripts that are kept apart from each other, and can be replaced while the host runs.

mod builder;
mod handover;
mod loading;
mod snapshot;
mod watch;

use std::any::{Any, TypeId};
use std::fmt;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

pub use builder::PluginBuilder;
use loading::Loading;
use phiscript_bindings::Raw;
use phiscript_bindings::interface::Place;
use phiscript_runtime::{Outcome, Program, Realm, Rec, Vm, fail};
use phiscript_syntax::Source;
pub(crate) use snapshot::Snapshot;
use watch::{Watch, Watched};

use crate::implement::{InterfaceType, Reliances};
use crate::import::{Files, Importer};
use crate::{Engine, Error, Imports, PluginId, Run, Script, Value};

/// A script with its own globals, imported files and extensions of types. [`Engine::plugin`] makes one.
///
/// It stands for the script's value, so `engine.call(&plugin, "name", ())` calls its present code.
pub struct Plugin {
    value: Value,
    id: PluginId,
    setup: Arc<Setup>,
    code: Code,
    /// The files that the last attempt to load it has read.
    watch: Arc<Watch>,
}

/// What the host chose for a plugin. It stays the same across reloads.
struct Setup {
    /// The realm of its globals. Each version of its code gets a realm below that.
    globals: Value,
    /// A list of only the value of its newest code, which is where proxies find that.
    present: Value,
    reliances: Reliances,
    imports: Option<Imports>,
    /// A check that each version of the code must pass before it runs.
    gate: Option<Gate>,
}

type Gate = fn(&mut Vm, Rec<Realm>, Arc<Source>) -> Outcome<()>;

#[derive(Clone)]
enum Code {
    File(PathBuf),
    Compiled(Arc<Program>),
}

impl Code {
    fn name(&self) -> String {
        match self {
            Code::File(path) => path.display().to_string(),
            Code::Compiled(program) => program.source.name().to_owned(),
        }
    }

    fn compile(vm: &mut Vm, name: &str, source: &str) -> Outcome<Code> {
        vm.compile(Source::new(name, source), false).map(Code::Compiled)
    }
}

impl Plugin {
    /// What [`Context::plugin`](crate::Context::plugin) gives to a native that this plugin calls.
    pub fn id(&self) -> PluginId {
        self.id.clone()
    }

    /// Whether its file, or one that it has imported, differs from what the last load or
    /// [`Engine::reload`] read, even one that failed. This reads each of them.
    pub fn has_changed(&self) -> bool {
        self.watch.has_changed()
    }

    /// Where a call finds its newest code. That has to fit `interface` for as long as the place is kept.
    pub(crate) fn place(&self, interface: Option<InterfaceType>) -> Place {
        let reliance = interface.map(|interface| self.setup.reliances.add(interface));
        Place::in_list(self.setup.present.clone(), reliance.unwrap_or_default())
    }

    /// The first half of a reload: runs `script` with this plugin's globals, and hands nothing over.
    pub(crate) fn run_beside(&self, vm: &mut Vm, script: &Script, files: &Arc<Snapshot>) -> Outcome<Plugin> {
        Loading::beside(vm, self, Code::Compiled(script.program().clone())).reading(files).run(vm)
    }

    pub(crate) fn hands_over(&self, vm: &mut Vm) -> Outcome<bool> {
        let value = self.open(vm)?;
        vm.complete(|vm| vm.name("hand_over").and_then(|name| vm.has(value, name)))
    }

    /// The second half.
    pub(crate) fn hand_over_to(&self, vm: &mut Vm, new: &Plugin) -> Outcome<()> {
        let args = [self.open(vm)?, new.open(vm)?];
        handover::function_of_values(vm).and_then(|function| vm.call(function, &args)).map(drop)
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
        f.debug_struct("Plugin").field("name", &self.id.name()).finish_non_exhaustive()
    }
}

impl Engine {
    /// Lets `work` use the state of a type that a plugin owns, or else the engine.
    pub fn with_plugin_state<T: Any, R>(
        &mut self,
        plugin: &Plugin,
        work: impl FnOnce(&mut T) -> R,
    ) -> Result<R, Error> {
        self.vm.enter(|vm| {
            let root = Realm::state(plugin.setup.globals(vm)?, TypeId::of::<T>());
            crate::state::use_state(vm, root, work)
        })
    }

    /// Runs a plugin's file and its imports afresh, and puts the result in the place of the old code. After
    /// an error the plugin is as it was.
    ///
    /// If the old code has `pub fn hand_over()`, a copy of its result goes to the new code's
    /// `pub fn take_over(state)`.
    pub fn reload(&mut self, plugin: &mut Plugin) -> Result<(), Error> {
        *plugin = self.vm.enter(|vm| Loading::again(vm, plugin).run(vm))?;
        Ok(())
    }

    /// [`Engine::reload`] with `source` as the plugin's code from now on.
    pub fn reload_source(&mut self, plugin: &mut Plugin, source: &str) -> Result<(), Error> {
        *plugin = self.vm.enter(|vm| Loading::with_source(vm, plugin, source)?.run(vm))?;
        Ok(())
    }

    /// Readies a [`reload`](Engine::reload) that can be paused, and so can call async functions. The run gives the
    /// plugin with its new code: assign that to `plugin`, which keeps the old code until then.
    pub fn start_reload(&mut self, plugin: &Plugin) -> Result<Run<Plugin>, Error> {
        self.vm.enter(|vm| Loading::again(vm, plugin).start(vm))
    }

    /// [`Engine::start_reload`] with `source` as the new code.
    pub fn start_reload_source(&mut self, plugin: &Plugin, source: &str) -> Result<Run<Plugin>, Error> {
        self.vm.enter(|vm| Loading::with_source(vm, plugin, source)?.start(vm))
    }
}

impl Setup {
    fn globals(&self, vm: &mut Vm) -> Outcome<Rec<Realm>> {
        let Some(realm) = self.globals.open(vm)?.as_opaque() else { fail!(Host, "this is no plugin") };
        Ok(realm)
    }

    /// A function that runs `code` in a new realm.
    fn link(
        &self,
        vm: &mut Vm,
        code: &Code,
        watch: &Arc<Watch>,
        snapshot: Option<&Arc<Snapshot>>,
    ) -> Outcome<Raw> {
        let program = match code {
            Code::File(path) => {
                let text = watch.read_entry(path, &mut |bytes| vm.require_room(bytes))?;
                vm.compile(Source::new(path.display().to_string(), text), false)?
            }
            Code::Compiled(program) => program.clone(),
        };
        let realm = self.globals(vm).and_then(|globals| vm.new_realm(Some(globals)))?;
        let Imports(files) = self.imports.as_ref().unwrap_or(vm.state()).clone();
        let files = files.map(|files| match snapshot.cloned() {
            Some(snapshot) => Arc::new(snapshot::Frozen { files, snapshot }) as Arc<dyn Files>,
            None => files,
        });
        let watched = files.map(|files| Arc::new(Watched { files, watch: watch.clone() }));
        vm.set_loader(realm, watched.map(|files| Arc::new(Importer(files)) as _));
        self.gate.map_or(Ok(()), |gate| gate(vm, realm, program.source.clone()))?;
        vm.link_entry(program, realm)
    }
}
