//! The engine.

use std::path::Path;
use std::sync::Arc;

use phiscript_bindings::Internals;
use phiscript_runtime::{Class, Held, Machine, Outcome, Program, Rec, Vm};
use phiscript_stdlib::formats::{self, Format};
use phiscript_syntax::Source;

use crate::{
    Caller, Error, FromPhi, Host, HostType, Interrupt, IntoFunction, IntoPhi, Limits, Script, TypeBuilder,
    Value, import,
};

/// Runs scripts, and owns their values.
pub struct Engine {
    pub(crate) vm: Machine,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An engine with the standard library, and no access to files, the environment or the clock.
    pub fn new() -> Engine {
        let mut vm = Vm::new();
        phiscript_stdlib::install(&mut vm);
        Engine { vm: Machine::new(vm) }
    }

    /// Sets what scripts may use from now on.
    pub fn set_limits(&mut self, limits: Limits) {
        self.vm().set_limits(limits);
    }

    /// The fuel that the last call used.
    pub fn fuel_used(&self) -> u64 {
        self.vm.look(Vm::fuel_used).unwrap_or(0)
    }

    /// The bytes that count against the memory cap, garbage included.
    pub fn memory_used(&self) -> usize {
        self.vm.look(Vm::memory_used).unwrap_or(0)
    }

    /// A handle with which another thread can stop the run that is under way.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.vm.interrupt()
    }

    /// Sends each line that scripts `print` to `printer`, and not to standard output.
    pub fn on_print(&mut self, mut printer: impl FnMut(&str) + Send + 'static) {
        self.vm().state::<phiscript_stdlib::Output>().0 = Some(Box::new(move |line| {
            printer(line);
            Ok(())
        }));
    }

    /// Runs `source`, and gives its value: the object of its `pub` declarations, or its last expression.
    /// Errors call it `name`, and its imports are relative to that. As in an import, a name that ends in
    /// `.json`, `.yaml`, `.yml` or `.toml` makes it data.
    pub fn load_source(&mut self, name: &str, source: &str) -> Result<Value, Error> {
        self.vm.enter(|vm| {
            let source = Source::new(name, source);
            let value = match Format::of(name) {
                Some(format) => formats::read(vm, format, source),
                None => run(vm, source),
            }?;
            Ok(Value(vm.root(value)))
        })
    }

    /// Runs the file at `path`, like [`Engine::load_source`].
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        let path = path.as_ref();
        let text = self.vm.enter(|vm| import::read_file(path, &mut |bytes| vm.require_room(bytes)))?;
        self.load_source(&path.display().to_string(), &text)
    }

    /// Runs `source`, and converts its value.
    pub fn eval<T: FromPhi>(&mut self, source: &str) -> Result<T, Error> {
        self.vm.enter(|vm| {
            let program = vm.compile(Source::new("<eval>", source), false)?;
            evaluate(vm, program)
        })
    }

    /// Runs a compiled script afresh, and converts its value.
    pub fn run<T: FromPhi>(&mut self, script: &Script) -> Result<T, Error> {
        self.vm.enter(|vm| {
            let value = vm.main_realm().and_then(|realm| vm.run_entry(script.program().clone(), realm))?;
            T::from_phi(vm, value)
        })
    }

    /// Sets a global. Scripts that are loaded already see the new value of one that they name.
    pub fn set(&mut self, name: &str, value: impl IntoPhi) -> Result<(), Error> {
        self.vm.enter(|vm| {
            let (realm, value) = (vm.main_realm()?, value.into_phi(vm)?);
            vm.set_global(realm, name, value)
        })
    }

    /// Makes a closure a global function. [`IntoFunction`] says what it can take and give.
    pub fn function<M>(&mut self, name: &str, function: impl IntoFunction<M>) {
        self.set_up(|vm| {
            let (realm, native) =
                (vm.main_realm()?, function.into_function().into_native(vm, name.to_owned())?);
            vm.set_global(realm, name, native.into())
        });
    }

    /// Makes a host type's name a global, so that scripts can call its functions, test for it with `is`
    /// and `extend` it. `T` may be an interface's `dyn Trait`. Its values have their fields and methods without this.
    pub fn register<T: HostType + ?Sized>(&mut self) {
        self.register_with(T::introduce);
    }

    /// Registers a type with what a builder adds to it.
    pub fn register_type<T: Host>(&mut self, builder: TypeBuilder<T>) {
        self.register_with(|vm| builder.introduce(vm));
    }

    fn register_with(&mut self, introduce: impl FnOnce(&mut Vm) -> Outcome<(&'static str, Rec<Class>)>) {
        self.set_up(|vm| {
            let (realm, (name, class)) = (vm.main_realm()?, introduce(vm)?);
            vm.set_global(realm, name, class.into())
        });
    }

    /// Does what the host has no reason to see fail, since it runs no script and no limit applies.
    pub(crate) fn set_up(&mut self, work: impl FnOnce(&mut Vm) -> Outcome<()>) {
        self.vm().enter(|vm| vm.unlimited(work)).expect("the system is out of memory");
    }

    phiscript_bindings::operations!();
}

impl Caller for Engine {
    #[inline]
    fn machine(&mut self, _: phiscript_bindings::Internal) -> Result<Held<'_>, Error> {
        self.vm.hold()
    }
}

fn evaluate<T: FromPhi>(vm: &mut Vm, program: Arc<Program>) -> Outcome<T> {
    let realm = vm.main_realm()?;
    let file = vm.link(program, realm, false)?;
    let value = vm.call(file, &[])?;
    T::from_phi(vm, value)
}

fn run(vm: &mut Vm, source: Source) -> Outcome {
    let (program, realm) = (vm.compile(source, false)?, vm.main_realm()?);
    vm.run_entry(program, realm)
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Engine")
            .field("limits", &self.vm.look(Vm::limits).unwrap_or_default())
            .finish_non_exhaustive()
    }
}
