//! Phi's interactive prompt, for a host to open on its own engine and look at live objects.
//!
//! ```
//! let mut engine = phiscript::Engine::new();
//! let plugin = engine.load_source("plugin.phi", "pub let state = { var hits: 3 }")?;
//! engine.set("plugin", plugin)?;
//!
//! let mut repl = phiscript_repl::Repl::new(&mut engine)?;
//! assert_eq!(repl.enter("plugin.state")?, "{ hits: 3 }");
//! // `repl.run()?` would now read from the terminal until Ctrl-D.
//! # Ok::<(), phiscript::Error>(())
//! ```

mod colour;
mod completion;
mod history;
mod session;
mod terminal;
mod transcript;

pub use session::Repl;
