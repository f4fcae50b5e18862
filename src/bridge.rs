//! The bridge to Rhai, for a host that moves over one script at a time.

mod errors;
mod loan;
mod pointer;
mod values;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use phiscript_bindings::Internals;
use phiscript_bindings::Raw;
use phiscript_runtime::{Outcome, Vm};
use rhai::{AST, Dynamic, FnAccess, FnPtr, FuncRegistration, Module, Scope};
use values::{Crossing, Home};

use crate::{Engine, Error, FromPhi, Value};

/// A Rhai engine that runs Rhai code for Phi's scripts. Its clones share it, on any thread.
#[derive(Clone)]
pub struct Rhai(Arc<rhai::Engine>);

impl Rhai {
    /// Takes over an engine that is set up already, and replaces its `on_progress` callback: each of Rhai's
    /// operations now costs fuel, and Phi's timeout and interrupt end it.
    pub fn new(mut engine: rhai::Engine) -> Rhai {
        engine.on_progress(|_| loan::pay_for_operation());
        Rhai(Arc::new(engine))
    }

    /// The engine, to compile and run Rhai scripts with.
    pub fn engine(&self) -> &rhai::Engine {
        &self.0
    }
}

impl fmt::Debug for Rhai {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rhai").finish_non_exhaustive()
    }
}

impl Engine {
    /// Runs a Rhai script, and gives an object of its public functions and exported variables.
    pub fn load_rhai(&mut self, rhai: &Rhai, script: &AST) -> Result<Value, Error> {
        self.load_rhai_with_scope(rhai, &mut Scope::new(), script)
    }

    /// Like [`Engine::load_rhai`], with the variables and constants of `scope` for the script's top level.
    /// What the script assigns to them stays in `scope`, and what it declares does not.
    pub fn load_rhai_with_scope(
        &mut self,
        rhai: &Rhai,
        scope: &mut Scope<'_>,
        script: &AST,
    ) -> Result<Value, Error> {
        self.vm.enter(|vm| {
            let home = Home { rhai: rhai.clone(), code: Arc::new(script.clone_functions_only()) };
            let (engine, len) = (rhai.engine(), scope.len());
            let mut global = engine.new_global_runtime_state();
            let module = home.run(vm, || Module::eval_ast_as_new_raw(engine, scope, &mut global, script));
            // Rhai leaves a script's own variables in the scope if the script fails.
            scope.rewind(len);
            object_of(vm, rhai, module?.into())
        })
    }

    /// Gives an object of the functions and variables of a Rhai module.
    pub fn load_rhai_module(&mut self, rhai: &Rhai, module: impl Into<Arc<Module>>) -> Result<Value, Error> {
        self.vm.enter(|vm| object_of(vm, rhai, module.into()))
    }

    /// Makes a Rhai module of an object, such as a plugin. Its functions and methods take up to 8 arguments,
    /// and work inside [`Engine::serve_rhai`] and in Rhai code that this engine calls. Its other attributes
    /// are copied.
    pub fn to_rhai_module(&mut self, object: &Value) -> Result<Module, Error> {
        self.vm.enter(|vm| {
            let (object, mut module) = (object.open(vm)?, Module::new());
            let listed =
                vm.complete(|vm| vm.keys(object)).and_then(|keys| Vec::<String>::from_phi(vm, keys))?;
            for name in listed.into_iter().chain(vm.complete(|vm| vm.method_names(object))?) {
                let value = vm.complete(|vm| vm.name(&name).and_then(|name| vm.get(object, name)))?;
                if value.is_function() {
                    add_function(&mut module, &name, Value::new(vm, value));
                } else {
                    module.set_var(name, Crossing::default().out(vm, value)?);
                }
            }
            Ok(module)
        })
    }

    /// Lets Rhai code on this thread call this engine's functions while `work` runs. Each such call has
    /// the engine's limits to itself.
    pub fn serve_rhai<T>(&mut self, work: impl FnOnce() -> T) -> T {
        loan::lend(&mut self.vm(), None, work).0
    }
}

fn object_of(vm: &mut Vm, rhai: &Rhai, module: Arc<Module>) -> Outcome<Value> {
    let home = Home { rhai: rhai.clone(), code: Arc::new(AST::new_from_module(module.clone())) };
    let mut entries = Vec::new();
    for (name, value) in module.iter_var() {
        entries.push((vm.name(name)?, Crossing::from(&home).back(vm, value.clone())?));
    }
    for name in function_names(module) {
        // Operators and the accessors of Rhai's types have names that no pointer can hold.
        if let Ok(function) = FnPtr::new(name.as_str()) {
            entries.push((vm.name(&name)?, home.native(vm, function)?));
        }
    }
    vm.new_data(&entries).map(|object: Raw| Value::new(vm, object))
}

/// The names of the public functions. Rhai lists only an engine's, so the module goes into an empty one.
fn function_names(module: Arc<Module>) -> BTreeSet<String> {
    let mut lister = rhai::Engine::new_raw();
    lister.register_global_module(module);
    let public = |function: rhai::FuncInfo<'_>| {
        (function.metadata.access == FnAccess::Public).then(|| function.metadata.name.to_string())
    };
    lister.collect_fn_metadata(None, public, true).into_iter().collect()
}

/// Rhai finds a function by the number of its arguments, so the module gets an overload for each number.
fn add_function(module: &mut Module, name: &str, function: Value) {
    macro_rules! overloads {
        ($(($($arg:ident)*))*) => {$(
            let callee = function.clone();
            FuncRegistration::new(name)
                .with_volatility(true)
                .set_into_module(module, move |$($arg: Dynamic),*| values::call_phi(&callee, vec![$($arg),*]));
        )*};
    }
    overloads!(() (a) (a b) (a b c) (a b c d) (a b c d e) (a b c d e f) (a b c d e f g) (a b c d e f g h));
}
