//! An engine that threads and tasks share.

use std::convert::identity;
use std::fmt;

use phiscript_bindings::derived::Declared;
use phiscript_bindings::interface::{self, Target, Targets, Wanted};
use phiscript_runtime::Remote;

use crate::implement::proxy;
use crate::{Arguments, Engine, Error, FromPhi, Implementor, Interface};

/// An [`Engine`] that any thread can use. Clones share it, and calls take turns.
#[derive(Clone)]
pub struct SharedEngine(Remote);

impl Engine {
    /// Makes it `Clone + Send + Sync`. Its handles, plugins and proxies stay valid.
    pub fn into_shared(self) -> SharedEngine {
        SharedEngine(self.vm.into_remote())
    }
}

impl SharedEngine {
    /// [`Engine::implement`], in a box.
    pub fn implement<I: Interface + ?Sized>(
        &self,
        object: &impl Implementor,
    ) -> Result<Box<<I::Plain as Declared>::Shared>, Error> {
        self.0.hold()?.enter(|vm| proxy::<I::Plain>(vm, object.origin())).map(Interface::adopt)
    }

    /// Lets `work` use the engine, while other threads wait. It is an error inside a native of this engine.
    pub fn with<R>(&self, work: impl FnOnce(&mut Engine) -> Result<R, Error>) -> Result<R, Error> {
        self.0.reserve(|vm| work(&mut Engine { vm }))?
    }

    /// [`Engine::call`]. It also works inside a native.
    pub fn call<T: FromPhi>(
        &self,
        object: &impl Implementor,
        name: &str,
        args: impl Arguments,
    ) -> Result<T, Error> {
        call(&self.target(object), name, args)
    }

    /// The same for a function that may wait for async ones. Others have the engine while it waits, and now and then while
    /// it computes.
    pub fn call_async<'a, T: FromPhi>(
        &self,
        object: &impl Implementor,
        name: &'a str,
        args: impl Arguments + Send + 'a,
    ) -> impl Future<Output = Result<T, Error>> + Send + 'a {
        let target = self.target(object);
        async move { call_async(&target, name, args).await }
    }

    fn target(&self, object: &impl Implementor) -> Target {
        Target::new(self.0.clone(), object.origin().place(None))
    }
}

const FOUND: &str = "a function that is not optional is found, or is an error";

pub(crate) fn call<T: FromPhi>(targets: &dyn Targets, name: &str, args: impl Arguments) -> Result<T, Error> {
    let wanted = Wanted { name, is_optional: false };
    interface::call(targets, wanted, &mut Some(args), identity).map(|result| result.expect(FOUND))
}

pub(crate) async fn call_async<T: FromPhi>(
    targets: &dyn Targets,
    name: &str,
    args: impl Arguments + Send,
) -> Result<T, Error> {
    let wanted = Wanted { name, is_optional: false };
    interface::call_async(targets, wanted, &mut Some(args), identity).await.map(|result| result.expect(FOUND))
}

impl fmt::Debug for SharedEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedEngine").finish_non_exhaustive()
    }
}
