//! Setting a plugin up before its code runs.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use phiscript_bindings::Raw;
use phiscript_runtime::{Machine, Outcome, Realm, Rec, Vm};

use super::{Code, Loading, Plugin, Setup, Snapshot};
use crate::implement::Reliances;
use crate::{Engine, Error, Imports, IntoFunction, IntoPhi, Run, Script, Value};

/// What a [`Plugin`] gets besides the engine's globals. If a step fails, the final `load` returns its error.
#[must_use = "end with `load`, `load_source`, `run` or one of the `start` methods"]
pub struct PluginBuilder<'engine> {
    vm: &'engine mut Machine,
    setup: Result<Setup, Error>,
}

impl Engine {
    /// Begins a [`Plugin`].
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// let plugin = engine.plugin().set("who", "Ada").load_source("hi.phi", "pub fn hi() = who")?;
    /// assert_eq!(engine.call::<String>(&plugin, "hi", ())?, "Ada");
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn plugin(&mut self) -> PluginBuilder<'_> {
        let setup = self.vm.enter(|vm| {
            let globals = vm.main_realm().and_then(|main| vm.new_realm(Some(main)))?;
            let (globals, present) =
                (Value::new(vm, Raw::opaque(globals)), vm.new_list(&[Raw::NULL])?.into());
            let (present, reliances) = (Value::new(vm, present), Reliances::default());
            Ok(Setup { globals, present, reliances, imports: None, gate: None })
        });
        PluginBuilder { vm: &mut self.vm, setup }
    }
}

impl PluginBuilder<'_> {
    /// Gives this plugin alone a global. It hides one of the engine's with that name.
    pub fn set(self, name: &str, value: impl IntoPhi) -> Self {
        self.global(name, |vm| value.into_phi(vm))
    }

    /// Gives this plugin alone a native function.
    pub fn function<M>(self, name: &str, function: impl IntoFunction<M>) -> Self {
        self.global(name, |vm| function.into_function().into_native(vm, name.to_owned()).map(Raw::from))
    }

    /// Gives this plugin alone a state, which natives take as a [`State<T>`](crate::State) when it calls them. It
    /// hides the engine's own of that type, and stays across reloads.
    pub fn state<T: Any + Send>(self, state: T) -> Self {
        self.in_realm(|vm, globals| vm.own_state(globals, state))
    }

    /// The same for a state that is not `Send`, as with [`Engine::set_local_state`].
    pub fn local_state<T: Any>(self, state: T) -> Self {
        self.in_realm(|vm, globals| vm.own_state_here(globals, state))
    }

    /// Sends each line that this plugin prints to `printer`, and not where the engine's go.
    pub fn on_print(self, printer: impl FnMut(&str) + Send + 'static) -> Self {
        self.global("print", |vm| phiscript_stdlib::print_to(vm, printer))
    }

    /// Says what this plugin may import. Otherwise it is what the engine allows at each load and reload.
    pub fn imports(self, imports: Imports) -> Self {
        Self { setup: self.setup.map(|setup| Setup { imports: Some(imports), ..setup }), ..self }
    }

    /// Refuses code in which a [check](Engine::check) finds an error, at the load and at each reload.
    #[cfg(feature = "check")]
    pub fn checked(self) -> Self {
        Self {
            setup: self.setup.map(|setup| Setup { gate: Some(crate::check::refuse_errors), ..setup }),
            ..self
        }
    }

    /// Runs the file at `path`.
    pub fn load(self, path: impl AsRef<Path>) -> Result<Plugin, Error> {
        self.finish(|_| Ok(Code::File(path.as_ref().to_owned())), Loading::run)
    }

    /// Runs `source`. Errors call it `name`, and its imports are relative to that.
    pub fn load_source(self, name: &str, source: &str) -> Result<Plugin, Error> {
        self.finish(|vm| Code::compile(vm, name, source), Loading::run)
    }

    /// Runs a script that is compiled already.
    pub fn run(self, script: &Script) -> Result<Plugin, Error> {
        self.finish(|_| Ok(Code::Compiled(script.program().clone())), Loading::run)
    }

    /// Readies a [`load`](Self::load) that can be paused, and so can call async functions. The file is read,
    /// compiled and checked now, and runs when the engine [resumes](Engine::resume) or [finishes](Engine::finish)
    /// the run.
    pub fn start_load(self, path: impl AsRef<Path>) -> Result<Run<Plugin>, Error> {
        self.finish(|_| Ok(Code::File(path.as_ref().to_owned())), Loading::start)
    }

    /// Readies a [`load_source`](Self::load_source) that can be paused, as [`start_load`](Self::start_load) does.
    pub fn start_load_source(self, name: &str, source: &str) -> Result<Run<Plugin>, Error> {
        self.finish(|vm| Code::compile(vm, name, source), Loading::start)
    }

    /// Readies a [`run`](Self::run) that can be paused, as [`start_load`](Self::start_load) does.
    pub fn start_script(self, script: &Script) -> Result<Run<Plugin>, Error> {
        self.finish(|_| Ok(Code::Compiled(script.program().clone())), Loading::start)
    }

    /// Runs a script whose imports other engines have to agree on.
    pub(crate) fn run_version(self, script: &Script, files: &Arc<Snapshot>) -> Result<Plugin, Error> {
        let code = |_: &mut Vm| Ok(Code::Compiled(script.program().clone()));
        self.finish(code, |loading, vm| loading.reading(files).run(vm))
    }

    fn global(self, name: &str, make: impl FnOnce(&mut Vm) -> Outcome<Raw>) -> Self {
        self.in_realm(|vm, globals| make(vm).and_then(|value| vm.set_global(globals, name, value)))
    }

    fn in_realm(self, work: impl FnOnce(&mut Vm, Rec<Realm>) -> Outcome<()>) -> Self {
        let setup = self.setup.and_then(|setup| {
            self.vm.enter(|vm| setup.globals(vm).and_then(|globals| work(vm, globals)).map(|()| setup))
        });
        Self { vm: self.vm, setup }
    }

    fn finish<T>(
        self,
        code: impl FnOnce(&mut Vm) -> Outcome<Code>,
        load: impl FnOnce(Loading, &mut Vm) -> Outcome<T>,
    ) -> Result<T, Error> {
        let setup = self.setup?;
        self.vm.enter(|vm| {
            let code = code(vm)?;
            load(Loading::first(vm, setup, code)?, vm)
        })
    }
}

impl std::fmt::Debug for PluginBuilder<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PluginBuilder").finish_non_exhaustive()
    }
}
