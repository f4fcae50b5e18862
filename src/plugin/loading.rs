//! One attempt to load or reload a plugin. It is a single call, which runs at once or as a [`Run`].

use std::sync::Arc;

use phiscript_bindings::Raw;
use phiscript_runtime::{Outcome, Vm};

use super::{Code, Plugin, Setup, Snapshot, Watch, handover};
use crate::run::Purpose;
use crate::{Error, PluginId, Run, Value};

/// All of a plugin but its value. A reload makes another [`Plugin`], so after an error the old one is as it was.
pub(super) struct Loading {
    id: PluginId,
    setup: Arc<Setup>,
    code: Code,
    watch: Arc<Watch>,
    /// The value of the code that it replaces.
    old: Option<Value>,
    /// The watch to tell what was read if this fails, so that a host does not try the same files again and again.
    old_watch: Option<Arc<Watch>>,
    /// Only a pool has one. It keeps track of the newest code itself.
    snapshot: Option<Arc<Snapshot>>,
}

impl Loading {
    pub(super) fn first(vm: &mut Vm, setup: Setup, code: Code) -> Outcome<Loading> {
        let id = PluginId::assign(setup.globals(vm)?, &code.name());
        Ok(Loading {
            id,
            setup: Arc::new(setup),
            code,
            watch: Watch::new(vm),
            old: None,
            old_watch: None,
            snapshot: None,
        })
    }

    pub(super) fn again(vm: &Vm, plugin: &Plugin) -> Loading {
        Loading {
            id: plugin.id(),
            setup: plugin.setup.clone(),
            code: plugin.code.clone(),
            watch: Watch::new(vm),
            old: Some(plugin.value.clone()),
            old_watch: Some(plugin.watch.clone()),
            snapshot: None,
        }
    }

    pub(super) fn with_source(vm: &mut Vm, plugin: &Plugin, source: &str) -> Outcome<Loading> {
        let code = Code::compile(vm, plugin.id.name(), source)?;
        Ok(Loading { code, old_watch: None, ..Loading::again(vm, plugin) })
    }

    pub(super) fn beside(vm: &Vm, plugin: &Plugin, code: Code) -> Loading {
        Loading { code, old: None, old_watch: None, ..Loading::again(vm, plugin) }
    }

    pub(super) fn reading(self, snapshot: &Arc<Snapshot>) -> Loading {
        Loading { snapshot: Some(snapshot.clone()), ..self }
    }

    pub(super) fn run(self, vm: &mut Vm) -> Outcome<Plugin> {
        let (callee, args) = self.prepare(vm)?;
        let plugin = vm.call(callee, &args).and_then(|value| self.succeed(vm, value));
        plugin.map_err(|stop| self.fail(stop.into()).into())
    }

    pub(super) fn start(self, vm: &mut Vm) -> Outcome<Run<Plugin>> {
        let (callee, args) = self.prepare(vm)?;
        Run::serving(vm, callee, &args, self)
    }

    /// The function and the arguments of the call that gives the plugin's value.
    fn prepare(&self, vm: &mut Vm) -> Outcome<(Raw, Vec<Raw>)> {
        let file = self
            .setup
            .link(vm, &self.code, &self.watch, self.snapshot.as_ref())
            .inspect_err(|_| self.note_failure())?;
        match &self.old {
            Some(old) => Ok((handover::function(vm)?, vec![old.open(vm)?, file])),
            None => Ok((file, Vec::new())),
        }
    }

    fn note_failure(&self) {
        if let Some(old_watch) = &self.old_watch {
            old_watch.adopt(&self.watch);
        }
    }
}

impl Purpose<Plugin> for Loading {
    fn succeed(&self, vm: &mut Vm, result: Raw) -> Outcome<Plugin> {
        let value = Value::new(vm, result);
        self.setup.reliances.require_fit(vm, result)?;
        if let Some(present) = self.setup.present.open(vm)?.as_list().filter(|_| self.snapshot.is_none()) {
            vm.set_item(present, 0, result);
        }
        Ok(Plugin {
            value,
            id: self.id.clone(),
            setup: self.setup.clone(),
            code: self.code.clone(),
            watch: self.watch.clone(),
        })
    }

    fn fail(&self, error: Error) -> Error {
        self.note_failure();
        // An error of the handover has no position that would tell which plugin it is about.
        if self.old.is_some() && error.location().is_none() && !error.kind().is_limit() {
            error.reworded(|message| format!("{}: {message}", self.id.name()))
        } else {
            error
        }
    }
}
