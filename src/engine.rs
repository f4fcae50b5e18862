//! The engine.

use std::path::Path;

use phiscript_runtime::{Outcome, Vm, compile};
use phiscript_syntax::Source;

use crate::{Error, Interrupt, Limits, Value, import};

/// Runs scripts, and owns their values.
pub struct Engine {
    pub(crate) vm: Vm,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An engine with the standard library, and no access to files, the environment or the clock.
    pub fn new() -> Engine {
        let mut vm = Vm::default();
        phiscript_stdlib::install(&mut vm);
        Engine { vm }
    }

    /// Sets what scripts may use from now on.
    pub fn set_limits(&mut self, limits: Limits) {
        self.vm.set_limits(limits);
    }

    /// A handle with which another thread can stop the run that is under way.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.vm.interrupt()
    }

    /// Sends each line that scripts `print` to `printer`, and not to standard output.
    pub fn on_print(&mut self, mut printer: impl FnMut(&str) + Send + 'static) {
        self.vm.state::<phiscript_stdlib::Output>().0 = Some(Box::new(move |line| {
            printer(line);
            Ok(())
        }));
    }

    /// Runs `source`, and gives its value: the object of its `pub` declarations, or its last expression.
    /// Errors call it `name`, and its imports are relative to that.
    pub fn load_source(&mut self, name: &str, source: &str) -> Result<Value, Error> {
        self.vm.enter(|vm| {
            let value = run(vm, Source::new(name, source))?;
            Ok(Value(vm.root(value)))
        })
    }

    /// Runs the file at `path`, like [`Engine::load_source`].
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        let path = path.as_ref();
        let text = self.vm.enter(|vm| import::read_file(path, &mut |bytes| vm.require_room(bytes)))?;
        self.load_source(&path.display().to_string(), &text)
    }

    /// For Phi's own tools.
    #[doc(hidden)]
    pub fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }
}

fn run(vm: &mut Vm, source: Source) -> Outcome {
    let (program, realm) = (compile(source, false, vm.room())?, vm.main_realm()?);
    vm.run_entry(program, realm)
}
