//! One plugin on many engines, behind one handle.

mod reload;
mod seats;
mod version;

use std::fmt;
use std::sync::Arc;

use phiscript_bindings::derived::Declared;
use phiscript_bindings::interface::{Target, Targets, class_of};
use phiscript_bindings::operations;
use phiscript_runtime::Held;
use seats::Seats;
use version::Version;

use crate::implement::require_fit;
use crate::{Arguments, Engine, Error, ErrorKind, FromPhi, Interface, PluginBuilder, Proxy, Script, shared};

/// One plugin on an engine for each worker. A call gets whichever engine is free, so calls run side by side. Clones
/// share the engines.
///
/// ```
/// use phiscript::{Limits, Pool, Script};
///
/// let script = Script::compile("tax.phi", "pub fn gross(net) = net + net * percent / 100")?;
/// let pool = Pool::new(2, &script, |engine| {
///     engine.set_limits(Limits::untrusted());
///     Ok(engine.plugin().set("percent", 20))
/// })?;
/// assert_eq!(pool.call::<i64>("gross", (50,))?, 60);
/// # Ok::<(), phiscript::Error>(())
/// ```
#[derive(Clone)]
pub struct Pool(Arc<Seats>);

impl Pool {
    /// Runs `script` on `workers` new engines. `set_up` readies each, and also each that replaces one which has reached
    /// its memory cap.
    pub fn new(
        workers: usize,
        script: &Script,
        set_up: impl Fn(&mut Engine) -> Result<PluginBuilder<'_>, Error> + Send + Sync + 'static,
    ) -> Result<Pool, Error> {
        if workers == 0 {
            return Err(Error::new(ErrorKind::Host, "a pool needs at least one worker"));
        }
        Seats::new(workers, &Version::of(script), Box::new(set_up)).map(|seats| Pool(Arc::new(seats)))
    }

    /// Takes the plugin as an implementation of a trait, as [`Engine::implement`] does. The proxy follows reloads.
    pub fn implement<I: Interface + ?Sized>(&self) -> Result<Box<<I::Plain as Declared>::Shared>, Error> {
        let (_no_reload, seat) = (self.0.exclude_reloads()?, self.0.seat(0));
        seat.remote
            .hold()?
            .enter(|vm| seat.plugin.open(vm).and_then(|object| require_fit(vm, object, class_of::<I>)))?;
        let relying =
            Relying { seats: self.0.clone(), _reliance: self.0.reliances.add(class_of::<I::Plain>) };
        Ok(Interface::adopt(Proxy::of(Arc::new(relying))))
    }

    /// Calls a function of the plugin, as [`Engine::call`] does. If all engines are busy, it waits for one.
    pub fn call<T: FromPhi>(&self, name: &str, args: impl Arguments) -> Result<T, Error> {
        shared::call(&*self.0, name, args)
    }

    /// The same for a function that may wait for async ones. Others have its engine while it waits, and now and then
    /// while it computes.
    pub async fn call_async<T: FromPhi>(&self, name: &str, args: impl Arguments + Send) -> Result<T, Error> {
        shared::call_async(&*self.0, name, args).await
    }

    /// Puts `script` in the place of the plugin's code, on all engines or, after an error, on none. Its imports are read
    /// afresh. Calls that are under way end on the old code.
    pub fn reload(&self, script: &Script) -> Result<(), Error> {
        self.0.reload(&Version::of(script))
    }

    /// [`Engine::thrown`], on whichever of the present engines the error came from.
    pub fn thrown<T: FromPhi>(&self, error: &Error) -> Result<Option<T>, Error> {
        let Some(root) = error.thrown() else { return Ok(None) };
        let seat = self.0.all().find(|seat| seat.remote.has_root(root)).unwrap_or_else(|| self.0.seat(0));
        operations::thrown(&mut *seat.remote.hold()?, error)
    }

    /// The sum of [`Engine::memory_used`]. It waits for each engine in turn.
    pub fn memory_used(&self) -> Result<usize, Error> {
        self.0.all().map(|seat| seat.remote.hold().map(|vm| vm.memory_used())).sum()
    }
}

/// A pool, for a proxy that relies on its plugin's methods.
struct Relying {
    seats: Arc<Seats>,
    _reliance: Arc<()>,
}

impl Targets for Relying {
    fn serve(
        &self,
        task: Option<&std::task::Waker>,
        work: &mut dyn FnMut(&Target, Held<'_>),
    ) -> std::task::Poll<Result<(), Error>> {
        self.seats.serve(task, work)
    }

    fn report(&self, error: &Error) {
        self.seats.report(error);
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("workers", &self.0.all().count()).finish_non_exhaustive()
    }
}
