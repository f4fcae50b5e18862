//! Taking a script's object as an implementation of a Rust trait.

use std::sync::Arc;

use phiscript_bindings::Raw;
use phiscript_bindings::derived::Declared;
use phiscript_bindings::interface::{Implementation, Place, class_of};
use phiscript_runtime::{Class, Outcome, Rec, Vm};

#[cfg(feature = "check")]
use crate::check::verify_types;
use crate::{Engine, Error, Handle, Interface, Plugin, Proxy, Value};

/// Gives the type of an interface on a machine.
pub(crate) type InterfaceType = fn(&mut Vm) -> Outcome<Rec<Class>>;

/// What can stand for a trait: a [`Value`], or a [`Plugin`], whose reloads a proxy follows.
pub trait Implementor {
    #[doc(hidden)]
    fn origin(&self) -> Origin<'_>;
}

/// It is public only because [`Implementor`] names it.
pub enum Origin<'a> {
    Value(&'a Value),
    Plugin(&'a Plugin),
}

impl Implementor for Value {
    fn origin(&self) -> Origin<'_> {
        Origin::Value(self)
    }
}

impl<T> Implementor for Handle<T> {
    fn origin(&self) -> Origin<'_> {
        Origin::Value(self)
    }
}

impl Implementor for Plugin {
    fn origin(&self) -> Origin<'_> {
        Origin::Plugin(self)
    }
}

impl<T: Implementor + ?Sized> Implementor for &T {
    fn origin(&self) -> Origin<'_> {
        T::origin(self)
    }
}

impl Origin<'_> {
    /// Where calls find it. A plugin's new code has to fit `interface` for as long as the place is kept.
    pub(crate) fn place(&self, interface: Option<InterfaceType>) -> Place {
        match self {
            Origin::Value(value) => Place::of(Value::clone(value)),
            Origin::Plugin(plugin) => plugin.place(interface),
        }
    }
}

impl Engine {
    /// Takes an object, a plugin or a host value as an implementation of a trait that is marked
    /// [`#[interface]`](macro@crate::interface). It fails if a method is missing, or cannot take its arguments.
    ///
    /// The result implements the trait, and borrows the engine. It is a [`Proxy`], which does not, if the trait has async
    /// methods, is another crate's, or has a supertrait besides `Send`, `Debug` and `Unpin`, or a hidden method with a `fallback`.
    ///
    /// ```
    /// #[phiscript::interface]
    /// trait Greeter {
    ///     fn greet(&self, who: &str) -> Result<String, phiscript::Error>;
    /// }
    ///
    /// let mut engine = phiscript::Engine::new();
    /// let plugin = engine.load_source("hi.phi", r#"pub fn greet(who) = "hello, " + who"#)?;
    /// assert_eq!(engine.implement::<dyn Greeter>(&plugin)?.greet("Ada")?, "hello, Ada");
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn implement<I: Interface + ?Sized>(
        &mut self,
        object: &impl Implementor,
    ) -> Result<<I::Plain as Declared>::Implementation<'_>, Error> {
        let place = object.origin().place(Some(class_of::<I::Plain>));
        Implementation::make(&mut self.vm, place, check_place::<I::Plain>)
    }

    /// Sends `hook` each error that a proxy could not return, since its method has a `fallback`. Without a hook, those go
    /// to standard error. It runs on the thread of the call, once the script has ended.
    pub fn on_error(&mut self, hook: impl Fn(&Error) + Send + Sync + 'static) {
        self.vm.error_hook().set(Arc::new(hook));
    }
}

pub(crate) fn proxy<I: Declared + ?Sized>(vm: &mut Vm, origin: Origin<'_>) -> Outcome<Proxy<I>> {
    let place = origin.place(Some(class_of::<I>));
    let proxy = Proxy::new(vm, place.clone())?;
    check_place::<I>(vm, &place).map(|()| proxy)
}

fn check_place<I: Declared + ?Sized>(vm: &mut Vm, place: &Place) -> Outcome<()> {
    let (interface, object) = (class_of::<I>(vm)?, place.open(vm)?);
    verify_types(vm, object, interface)
}

/// Fails unless `object` has the methods of `interface`.
pub(crate) fn require_fit(vm: &mut Vm, object: Raw, interface: InterfaceType) -> Outcome<()> {
    let interface = interface(vm)?;
    vm.require_fit(object, interface)?;
    verify_types(vm, object, interface)
}

#[cfg(not(feature = "check"))]
fn verify_types(_: &mut Vm, _: Raw, _: Rec<Class>) -> Outcome<()> {
    Ok(())
}

/// The interfaces that proxies rely on a plugin to implement.
#[derive(Default)]
pub(crate) struct Reliances(std::sync::Mutex<Vec<(InterfaceType, Arc<()>)>>);

impl Reliances {
    /// The reliance lasts while the result does.
    pub(crate) fn add(&self, interface: InterfaceType) -> Arc<()> {
        let mut all = self.live();
        // Two addresses of one function would cost only a second check.
        let known = all.iter().position(|(known, _)| std::ptr::fn_addr_eq(*known, interface));
        let index = known.unwrap_or_else(|| {
            all.push((interface, Arc::default()));
            all.len() - 1
        });
        all[index].1.clone()
    }

    /// Fails if a proxy could not go on with `object`.
    pub(crate) fn require_fit(&self, vm: &mut Vm, object: Raw) -> Outcome<()> {
        let interfaces: Vec<_> = self.live().iter().map(|(interface, _)| *interface).collect();
        interfaces.into_iter().try_for_each(|interface| require_fit(vm, object, interface))
    }

    fn live(&self) -> std::sync::MutexGuard<'_, Vec<(InterfaceType, Arc<()>)>> {
        let mut all = self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        all.retain(|(_, reliance)| Arc::strong_count(reliance) > 1);
        all
    }
}
