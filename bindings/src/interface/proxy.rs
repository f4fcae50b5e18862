//! A script's object as an implementation of a trait.

use std::collections::BTreeSet;
use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use phiscript_runtime::{Error, ErrorKind, Held, Outcome, Vm};

use super::class::class_of;
use super::derived::Expected;
use super::target::{self, Place, Target, Wanted};
use super::traits::{Declared, Method};
use crate::holds::{Holds, Search};
use crate::{Arguments, Raw};

/// The most bytes that a proxy keeps of the `&str`s that it has returned.
const MOST_TEXT: usize = 1 << 20;

/// The objects of which any one will do for a call: one, or one on each engine of a pool.
pub trait Targets: Send + Sync {
    /// Gives `work` one whose machine this thread has got. With a `task`, it does not block but wakes that.
    fn serve(&self, task: Option<&Waker>, work: &mut dyn FnMut(&Target, Held<'_>))
    -> Poll<Result<(), Error>>;

    /// Gives the host an error that a proxy cannot return.
    fn report(&self, error: &Error);
}

/// Implements the trait `I` by calling a script's object. `Engine::implement` makes one.
pub struct Proxy<I: ?Sized> {
    link: Link,
    interface: PhantomData<fn(&I)>,
}

/// A [`Proxy`] without its type.
#[derive(Clone)]
pub struct Link {
    source: Source,
    texts: Arc<Mutex<Texts>>,
}

#[derive(Clone)]
enum Source {
    /// With the machine's own strings for the names of `methods`, which the interface's type keeps alive.
    One {
        target: Target,
        methods: &'static [Method],
        names: Arc<[Raw]>,
    },
    Many(Arc<dyn Targets>),
}

#[derive(Default)]
struct Texts {
    /// None is ever taken out.
    all: BTreeSet<String>,
    bytes: usize,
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
        let (class, object) = (class_of::<I>(vm)?, place.open(vm)?);
        vm.require_fit(object, class)?;
        let names = I::methods().iter().map(|method| vm.name(method.name).map(Raw::from));
        let (names, mut target) = (names.collect::<Outcome<_>>()?, Target::new(vm.remote()?, place));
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
pub type Called<R, A> = Result<Result<R, Error>, A>;

#[inline(always)]
fn called<R: Expected, A>(result: Result<Option<R::Value>, Error>, args: Option<A>) -> Called<R, A> {
    match result.transpose() {
        Some(result) => Ok(result.map(R::of)),
        None => Err(args.expect("a call that was not made has not taken its arguments")),
    }
}

#[allow(missing_docs, reason = "only the macro uses it")]
impl Link {
    /// Calls the method at `index` of `methods`, with what `wrap` makes of `args`.
    #[inline]
    pub fn call<R: Expected, A, B: Arguments>(
        &self,
        (methods, index): (&'static [Method], usize),
        args: A,
        wrap: impl FnOnce(A) -> B,
    ) -> Called<R, A> {
        let mut args = Some(args);
        let result = self.wanted(&methods[index]).and_then(|wanted| match &self.source {
            Source::One { target: Target { strong: Some(remote), place, .. }, methods: own, names } => {
                let name = names.get(index).copied().filter(|_| std::ptr::eq(*own, methods));
                wanted.call(&mut *remote.hold()?, (place, name), &mut args, wrap)
            }
            _ => target::call(self.targets(), wanted, &mut args, wrap),
        });
        called(result, args)
    }

    pub async fn call_async<R: Expected, A, B: Arguments + Send>(
        &self,
        (methods, index): (&'static [Method], usize),
        args: A,
        wrap: fn(A) -> B,
    ) -> Called<R, A> {
        let (mut args, wanted) = (Some(args), self.wanted(&methods[index]));
        let result = match wanted {
            Ok(wanted) => target::call_async(self.targets(), wanted, &mut args, wrap).await,
            Err(error) => Err(error),
        };
        called(result, args)
    }

    #[cold]
    pub fn report(&self, error: Error) {
        self.targets().report(&error);
    }

    /// A `&str` result has to last as long as the proxy.
    pub fn keep(&self, text: String) -> &str {
        let mut texts = self.texts();
        let kept: *const str = match texts.all.get(&text) {
            Some(known) => known.as_str(),
            None => {
                texts.bytes += size_of::<String>() + text.capacity();
                let address = std::ptr::from_ref(text.as_str());
                texts.all.insert(text);
                address
            }
        };
        // SAFETY: the set keeps the string's buffer unchanged for as long as `self` lives.
        #[allow(unsafe_code, reason = "the reference outlives the lock")]
        unsafe {
            &*kept
        }
    }

    #[inline(always)]
    fn wanted(&self, method: &Method) -> Result<Wanted<'static>, Error> {
        if method.keeps_text && self.texts().bytes > MOST_TEXT {
            let message = format!(
                "`{}` returns a `&str`, and the proxy has kept {MOST_TEXT} bytes of those already: return a `String`",
                method.name
            );
            return Err(Error::new(ErrorKind::Range, message));
        }
        Ok(Wanted { name: method.name, is_optional: method.has_default })
    }

    fn texts(&self) -> MutexGuard<'_, Texts> {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner)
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
