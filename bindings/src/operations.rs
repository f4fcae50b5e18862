//! What Rust does with handles. An `Engine` and a `Context` have the same methods for it.
#![allow(missing_docs, reason = "each function is documented as the method that calls it")]

pub use phiscript_runtime::Error;
use phiscript_runtime::{Borrow, Mode, Opening, Outcome, User, Vm};

pub use crate::callback::invoke;
use crate::convert::about;
use crate::{Arguments, Context, FromPhi, Host, IntoPhi, Object, Raw, Value};

/// The methods, for a type that is a [`Caller`](crate::Caller).
#[macro_export]
macro_rules! operations {
    () => {
        /// Reads the attribute `name` of an object.
        pub fn get<T: $crate::FromPhi>(
            &mut self,
            object: &$crate::Value,
            name: &str,
        ) -> Result<T, $crate::operations::Error> {
            $crate::operations::get(&mut *$crate::Internals::hold(self)?, object, name)
        }

        /// Writes the attribute `name` of an object, which must be a `var` or a writable field.
        pub fn assign(
            &mut self,
            object: &$crate::Value,
            name: &str,
            value: impl $crate::IntoPhi,
        ) -> Result<(), $crate::operations::Error> {
            $crate::operations::assign(&mut *$crate::Internals::hold(self)?, object, name, value)
        }

        /// Whether an object has the attribute `name`, itself or through its decoratee.
        pub fn has(&mut self, object: &$crate::Value, name: &str) -> Result<bool, $crate::operations::Error> {
            $crate::operations::has(&mut *$crate::Internals::hold(self)?, object, name)
        }

        /// The names of an object's attributes, as a script's `keys` lists them.
        pub fn keys(&mut self, object: &$crate::Value) -> Result<Vec<String>, $crate::operations::Error> {
            $crate::operations::keys(&mut *$crate::Internals::hold(self)?, object)
        }

        /// Calls the function or method `name` of an object, such as a plugin. References among the
        /// arguments are lent for this call only.
        #[inline]
        pub fn call<T: $crate::FromPhi>(
            &mut self,
            object: &$crate::Value,
            name: &str,
            args: impl $crate::Arguments,
        ) -> Result<T, $crate::operations::Error> {
            $crate::operations::call(&mut *$crate::Internals::hold(self)?, object, name, args)
        }

        /// Calls a function, or applies an object to positional arguments. References among the arguments
        /// are lent for this call only.
        #[inline]
        pub fn invoke<T: $crate::FromPhi>(
            &mut self,
            function: &$crate::Value,
            args: impl $crate::Arguments,
        ) -> Result<T, $crate::operations::Error> {
            $crate::operations::invoke(&mut *$crate::Internals::hold(self)?, function, args)
        }

        /// Fills the voids of a template by name: `template(a: 1)`.
        pub fn apply(
            &mut self,
            template: &$crate::Value,
            args: $crate::Object<'_>,
        ) -> Result<$crate::Value, $crate::operations::Error> {
            $crate::operations::apply(&mut *$crate::Internals::hold(self)?, template, args)
        }

        /// Overrides: `base with layer`.
        pub fn with(
            &mut self,
            base: impl $crate::IntoPhi,
            layer: impl $crate::IntoPhi,
        ) -> Result<$crate::Value, $crate::operations::Error> {
            $crate::operations::combine(&mut *$crate::Internals::hold(self)?, base, layer, false)
        }

        /// Decorates any value: `{ @: base } with layer`.
        pub fn decorate(
            &mut self,
            base: impl $crate::IntoPhi,
            layer: impl $crate::IntoPhi,
        ) -> Result<$crate::Value, $crate::operations::Error> {
            $crate::operations::combine(&mut *$crate::Internals::hold(self)?, base, layer, true)
        }

        /// Moves a Rust value into the engine.
        pub fn value(
            &mut self,
            value: impl $crate::IntoPhi,
        ) -> Result<$crate::Value, $crate::operations::Error> {
            $crate::operations::convert(&mut *$crate::Internals::hold(self)?, value)
        }

        /// Makes a Rust value from a script's.
        pub fn convert<T: $crate::FromPhi>(
            &mut self,
            value: &$crate::Value,
        ) -> Result<T, $crate::operations::Error> {
            $crate::operations::convert(&mut *$crate::Internals::hold(self)?, value)
        }

        /// Lets `work` read the host value behind a handle, or behind the decorator that it is a handle to.
        pub fn borrow<T: $crate::Host, R>(
            &mut self,
            value: &$crate::Value,
            work: impl FnOnce(&T) -> R,
        ) -> Result<R, $crate::operations::Error> {
            $crate::operations::borrow::<T, R, false>(&mut *$crate::Internals::hold(self)?, value, |value| {
                work(value)
            })
        }

        /// Lets `work` change the host value behind a handle, or behind the decorator that it is a handle to.
        pub fn borrow_mut<T: $crate::Host, R>(
            &mut self,
            value: &$crate::Value,
            work: impl FnOnce(&mut T) -> R,
        ) -> Result<R, $crate::operations::Error> {
            $crate::operations::borrow::<T, R, true>(&mut *$crate::Internals::hold(self)?, value, |value| {
                work(value)
            })
        }

        /// The text of a value, as a script's `str` gives it.
        pub fn show(&mut self, value: &$crate::Value) -> Result<String, $crate::operations::Error> {
            $crate::operations::show(&mut *$crate::Internals::hold(self)?, value)
        }

        /// The value that was thrown, which a script's `catch e` has as `e.value`. It is `None` if no `throw`
        /// raised `error`, and an error at that `throw` if the value is not a `T`.
        pub fn thrown<T: $crate::FromPhi>(
            &mut self,
            error: &$crate::operations::Error,
        ) -> Result<Option<T>, $crate::operations::Error> {
            $crate::operations::thrown(&mut *$crate::Internals::hold(self)?, error)
        }

        /// Frees all that neither scripts nor handles can reach, and drops the host values among it.
        ///
        /// Values that hold one another through handles which the engine cannot see, as in closures, take a pass
        /// each. The timeout and an interrupt end it between two passes.
        #[doc(alias = "gc")]
        pub fn collect_garbage(&mut self) {
            $crate::operations::collect_garbage(&mut $crate::Internals::vm(self))
        }
    };
}

impl Context<'_> {
    operations!();
}

/// The value of `object.name`.
fn read(vm: &mut Vm, object: &Value, name: &str) -> Outcome<Raw> {
    let object = object.open(vm)?;
    vm.complete(|vm| vm.name(name).and_then(|name| vm.get(object, name)))
}

fn pinned(vm: &mut Vm, value: impl IntoPhi) -> Outcome<Raw> {
    let value = value.into_phi(vm)?;
    vm.pin(value).map(|_| value)
}

pub fn get<T: FromPhi>(vm: &mut Vm, object: &Value, name: &str) -> Result<T, Error> {
    vm.enter(|vm| {
        let value = read(vm, object, name)?;
        T::from_phi(vm, value).map_err(|stop| about(stop, || format!("`{name}`")))
    })
}

pub fn assign(vm: &mut Vm, object: &Value, name: &str, value: impl IntoPhi) -> Result<(), Error> {
    vm.enter(|vm| {
        let (object, value) =
            (object.open(vm)?, pinned(vm, value).map_err(|stop| about(stop, || format!("`{name}`")))?);
        vm.complete(|vm| vm.name(name).and_then(|name| vm.set(object, name, value)))
    })
}

pub fn has(vm: &mut Vm, object: &Value, name: &str) -> Result<bool, Error> {
    vm.enter(|vm| {
        let object = object.open(vm)?;
        vm.complete(|vm| vm.name(name).and_then(|name| vm.has(object, name)))
    })
}

pub fn keys(vm: &mut Vm, object: &Value) -> Result<Vec<String>, Error> {
    vm.enter(|vm| {
        let object = object.open(vm)?;
        if !object.is_object() && object.as_host().is_none() {
            return Err(crate::convert::mismatch("Object", object));
        }
        let names = vm.complete(|vm| vm.keys(object))?;
        Vec::from_phi(vm, names)
    })
}

#[inline]
pub fn call<T: FromPhi>(vm: &mut Vm, object: &Value, name: &str, args: impl Arguments) -> Result<T, Error> {
    vm.enter(|vm| {
        let function = read(vm, object, name)?;
        args.pass(vm, |vm, args| {
            let result = vm.call(function, args)?;
            T::from_phi(vm, result).map_err(|stop| about(stop, || format!("the result of `{name}`")))
        })
    })
}

pub fn apply(vm: &mut Vm, template: &Value, args: Object<'_>) -> Result<Value, Error> {
    vm.enter(|vm| {
        let (template, named) = (template.open(vm)?, args.into_entries(vm)?);
        named
            .iter()
            .try_for_each(|(name, value)| vm.pin((*name).into()).and_then(|_| vm.pin(*value)).map(drop))?;
        vm.complete(|vm| vm.apply(template, &[], &named)).map(|object| Value::new(vm, object))
    })
}

pub fn combine(
    vm: &mut Vm,
    base: impl IntoPhi,
    layer: impl IntoPhi,
    decorates: bool,
) -> Result<Value, Error> {
    vm.enter(|vm| {
        let (base, layer) = (pinned(vm, base)?, pinned(vm, layer)?);
        let object =
            vm.complete(|vm| if decorates { vm.decorate(base, layer) } else { vm.with(base, layer) })?;
        Ok(Value::new(vm, object))
    })
}

pub fn convert<T: FromPhi>(vm: &mut Vm, value: impl IntoPhi) -> Result<T, Error> {
    vm.enter(|vm| value.into_phi(vm).and_then(|value| T::from_phi(vm, value)))
}

pub fn show(vm: &mut Vm, value: &Value) -> Result<String, Error> {
    vm.enter(|vm| {
        let value = value.open(vm)?;
        let text = vm.complete(|vm| vm.show(&[value], Mode::Show))?;
        String::from_phi(vm, text)
    })
}

pub fn thrown<T: FromPhi>(vm: &mut Vm, error: &Error) -> Result<Option<T>, Error> {
    vm.enter(|vm| {
        let error = vm.convert_thrown(error.clone());
        let Some(root) = error.thrown() else { return Ok(None) };
        let value = vm.open(root).map_err(Into::into).and_then(|value| T::from_phi(vm, value));
        value.map(Some).map_err(|stop| {
            about(stop, || "the thrown value".into()).map_error(|mismatch| {
                mismatch.at(error.location().cloned()).caused_by(Box::new(error.clone()))
            })
        })
    })
}

pub fn collect_garbage(vm: &mut Vm) {
    // Only a limit can end it early. In a native that limit also ends the run, so no error is lost.
    let _ = vm.enter(Vm::collect_all);
}

pub fn borrow<T: Host, R, const WRITES: bool>(
    vm: &mut Vm,
    value: &Value,
    work: impl FnOnce(&mut Borrow<T, WRITES>) -> R,
) -> Result<R, Error> {
    vm.enter(|vm| {
        let value = value.open(vm)?;
        let host = crate::stored::expect_host::<T>(vm, value)?;
        let mut borrow = vm.borrow(host, User::HOST)?;
        let _opening = Opening::new(vm);
        Ok(work(&mut borrow))
    })
}
