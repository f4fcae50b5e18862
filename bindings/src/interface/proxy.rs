//! A script's object as an implementation of a trait.

use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Poll, Waker};

use phiscript_runtime::{Error, Gc, Held, Outcome, Str, Vm};

use super::class::class_of;
use super::derived::Expected;
use super::target::{self, Place, Target};
use super::texts::Texts;
use super::traits::{Declared, Method};
use crate::holds::{Holds, Search};
use crate::{Arguments, Raw};

/// The objects of which any one will do for a call: one, or one on each engine of a pool.
pub trait Targets: Send + Sync {
    /// Gives `work` one whose machine this thread has got. With a `task`, it does not block but wakes that.
    fn serve(&self, task: Option<&Waker>, work: &mut dyn FnMut(&Target, Held<'_>))
    -> Poll<Result<(), Error>>;

    /// Gives the host an error that a proxy cannot return.
    fn report(&self, error: &Error);
}

/// Implements the trait `I` by calling a script's object. Any thread can use it.
pub struct Proxy<I: ?Sized> {
    link: Link,
    interface: PhantomData<fn(&I)>,
}

/// A [`Proxy`] without its type.
#[derive(Clone)]
pub struct Link {
    source: Source,
    texts: Arc<Texts>,
}

#[derive(Clone)]
enum Source {
    One { target: Target, methods: &'static [Method], names: Arc<[Gc<Str>]> },
    Many(Arc<dyn Targets>),
}

/// The machine's own strings for the names of the methods of `I`, which its type keeps alive. Script code may run.
pub(super) fn names_if_it_fits<I: Declared + ?Sized>(vm: &mut Vm, place: &Place) -> Outcome<Vec<Gc<Str>>> {
    let (class, object) = (class_of::<I>(vm)?, place.open(vm)?);
    vm.require_fit(object, class)?;
    I::methods().iter().map(|method| vm.name(method.name)).collect()
}

#[doc(hidden)]
impl<I: Declared + ?Sized> Proxy<I> {
    /// Fails unless the object has the methods. Script code may run.
    ///
    /// One that is made while code runs may be kept by something inside the engine, so it does not keep that alive.
    pub fn new(vm: &mut Vm, place: Place) -> Outcome<Proxy<I>> {
        let is_strong = !vm.is_running_code();
        Proxy::made(vm, place, is_strong)
    }

    pub(super) fn made(vm: &mut Vm, place: Place, is_strong: bool) -> Outcome<Proxy<I>> {
        let (names, mut target) =
            (names_if_it_fits::<I>(vm, &place)?.into(), Target::new(vm.remote()?, place));
        target.strong.take_if(|_| !is_strong);
        Ok(Proxy::with(Source::One { target, methods: I::methods(), names }))
    }

    /// The caller has seen to it that they fit.
    pub fn of(targets: Arc<dyn Targets>) -> Proxy<I> {
        Proxy::with(Source::Many(targets))
    }

    fn with(source: Source) -> Proxy<I> {
        Proxy { link: Link { source, texts: Arc::default() }, interface: PhantomData }
    }
}

impl<I: ?Sized> Proxy<I> {
    /// It is no method, so that it can hide none of the trait's.
    #[doc(hidden)]
    #[inline(always)]
    pub fn link(this: &Self) -> &Link {
        &this.link
    }
}

impl<I: ?Sized> Clone for Proxy<I> {
    fn clone(&self) -> Self {
        Proxy { link: self.link.clone(), interface: PhantomData }
    }
}

impl<I: ?Sized> fmt::Debug for Proxy<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proxy").finish_non_exhaustive()
    }
}

/// What a call gave; or its arguments back, if the trait's default has to run.
pub type Called<R, A> = Result<Result<R, A>, Error>;

#[allow(missing_docs, reason = "only the macro uses it")]
impl Link {
    /// Calls the method at `index` of `methods`, with what `wrap` makes of `args`.
    #[inline(always)]
    pub fn call<R: Expected, A, B: Arguments>(
        &self,
        (methods, index): (&'static [Method], usize),
        args: A,
        wrap: impl FnOnce(A) -> B,
    ) -> Called<R, A> {
        let wanted = self.texts.admit(&methods[index])?;
        let result = match &self.source {
            Source::One { target: Target { strong: Some(remote), place, .. }, methods: own, names }
                if std::ptr::eq(*own, methods) =>
            {
                wanted.call(
                    &mut *remote.hold()?,
                    place,
                    |vm| place.own_function(names[index], vm),
                    args,
                    wrap,
                )
            }
            _ => target::call(self.targets(), wanted, args, wrap),
        };
        result.map(|result| result.map(R::of))
    }

    /// The future is boxed because the compiler cannot show it to be `Send` in the caller's, if `R` has a `dyn` type in it.
    pub fn call_async<'a, R: Expected + 'a, A: Send + 'a, B: Arguments + Send + 'a>(
        &'a self,
        (methods, index): (&'static [Method], usize),
        args: A,
        wrap: fn(A) -> B,
    ) -> Pin<Box<dyn Future<Output = Called<R, A>> + Send + 'a>> {
        Box::pin(async move {
            let wanted = self.texts.admit(&methods[index])?;
            let result = target::call_async(self.targets(), wanted, args, wrap).await;
            result.map(|result| result.map(R::of))
        })
    }

    #[cold]
    pub fn report(&self, error: Error) {
        self.targets().report(&error);
    }

    pub fn keep(&self, text: String) -> &str {
        self.texts.keep(text)
    }

    fn targets(&self) -> &dyn Targets {
        match &self.source {
            Source::One { target, .. } => target,
            Source::Many(targets) => &**targets,
        }
    }

    /// The script's own object, if it is on this machine and no reload can replace it.
    pub(super) fn object_in(&self, vm: &mut Vm) -> Option<Outcome<Raw>> {
        let Source::One { target: Target { home, place, .. }, .. } = &self.source else { return None };
        (place.is_fixed() && vm.is_at(home)).then(|| place.open(vm))
    }

    pub(super) fn show_handles(&self, search: &mut Search<'_>) {
        if let Source::One { target, .. } = &self.source {
            target.place.value.show_handles(search);
        }
    }
}
