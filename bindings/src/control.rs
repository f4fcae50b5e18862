//! What a native learns about its call, and what it throws.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use phiscript_runtime::{Error, Location, Realm, Rec};

use crate::convert::about;
use crate::{Context, Internals, IntoPhi};

/// The error for a native to return in order to `throw value`. A script catches the value as `e.value`, and Rust
/// reads it with the `thrown` of an engine or a context.
///
/// It needs no engine, so an async function can use it, and it passes through `anyhow`'s `?` and `context`. A value
/// that is not `Send`, such as an [`Object`](crate::Object), becomes a handle first, with [`Context::value`].
pub fn throw(value: impl IntoPhi + Send + 'static) -> Error {
    Error::throwing(Box::new(|vm| {
        value.into_phi(vm).map_err(|stop| about(stop, || "the thrown value".into()))
    }))
}

/// Tells a plugin from every other, also from those of other engines and from those with the same name. It stays
/// the same across reloads, and keeps nothing of the plugin alive.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PluginId {
    number: u64,
    name: Arc<str>,
}

impl PluginId {
    /// The path or the name that the plugin was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The id of the plugin whose realm of globals is `globals`. The first call chooses it.
    #[doc(hidden)]
    pub fn assign(globals: Rec<Realm>, name: &str) -> PluginId {
        static PLUGINS: AtomicU64 = AtomicU64::new(0);
        let (number, name) =
            globals.plugin.get_or_init(|| (PLUGINS.fetch_add(1, Ordering::Relaxed), name.into())).clone();
        PluginId { number, name }
    }
}

impl fmt::Debug for PluginId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PluginId").field(&self.number).field(&self.name).finish()
    }
}

impl Context<'_> {
    /// Where a script called this native. If a library function such as `map` or another native made the call, it
    /// is where the script called that. It is `None` if the host made the call, with no script in between.
    pub fn location(&mut self) -> Option<Location> {
        self.hold().ok()?.running_location()
    }

    /// The plugin whose code is at [`location`](Context::location), in its own file or in one that it imported.
    /// It is `None` for the engine's own scripts, and if there is no location.
    pub fn plugin(&mut self) -> Option<PluginId> {
        let (number, name) = Realm::plugin_of(self.hold().ok()?.running_realm()?)?;
        Some(PluginId { number, name })
    }
}
