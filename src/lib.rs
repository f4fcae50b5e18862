//! Phi is a scripting language that Rust programs embed for configuration and plugins.
//!
//! ```
//! let mut engine = phiscript::Engine::new();
//! engine.set_limits(phiscript::Limits::untrusted());
//! engine.function("add", |a: i64, b: i64| a + b);
//! assert_eq!(engine.eval::<i64>("add(1, 2)")?, 3);
//! # Ok::<(), phiscript::Error>(())
//! ```
//!
//! [`Engine`] runs scripts. [`Host`](derive@Host) and [`methods`] make a Rust type into an object that scripts
//! can read, write, decorate and extend. [`from_file`] reads a configuration into any serde type, and
//! [`Limits`] confines a script that you do not trust. The manual is in this crate's `docs` folder.
//!
//! Items that this documentation hides serve Phi's own tools and macros, and may change in any release.

#[cfg(feature = "rhai")]
mod bridge;
#[cfg(feature = "check")]
pub mod check;
mod data;
mod engine;
mod explain;
mod grants;
#[cfg(feature = "graph")]
mod graph;
mod implement;
mod import;
#[cfg(doctest)]
mod manual;
mod plugin;
mod pool;
mod run;
mod script;
mod shared;
mod state;
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod tools;

#[cfg(feature = "rhai")]
pub use bridge::Rhai;
pub use data::{from_file, from_str};
pub use engine::Engine;
#[cfg(feature = "graph")]
pub use graph::ObjectGraph;
pub use implement::Implementor;
pub use import::Imports;
#[doc(hidden)]
pub use phiscript_bindings::derived as __private;
pub use phiscript_bindings::{
    Arguments, AsString, AsyncFunction, Attributes, Bytes, Callback, Caller, Context, Data, External,
    FromPhi, Function, Handle, Host, HostType, Interface, IntoFunction, IntoPhi, Later, Lazy, Lendable,
    Module, Object, OwnedArguments, PluginId, Proxy, Rest, Serde, State, TypeBuilder, Value, throw,
};
pub use phiscript_macros::{FromPhi, Host, IntoPhi, interface, methods, module};
pub use phiscript_runtime::{Dependency, Explanation, Origin, OriginKind};
pub use phiscript_runtime::{Error, ErrorKind, Interrupt, Limits, Location, TraceEntry};
pub use plugin::{Plugin, PluginBuilder};
pub use pool::Pool;
pub use run::Run;
pub use script::Script;
pub use shared::SharedEngine;
