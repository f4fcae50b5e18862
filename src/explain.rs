//! Where a value came from.

use crate::{Engine, Error, Explanation, Value};
use phiscript_bindings::Internals;

impl Engine {
    /// From now on, keeps what [`Engine::explain`] needs for a whole answer: the definitions that were
    /// overridden, the places of arguments, and what each formula read. Call it before loading.
    ///
    /// Reading an attribute then takes several times as long, and what is kept counts as the scripts'
    /// memory. An engine that never calls this pays nothing.
    pub fn keep_history(&mut self) {
        self.vm().keep_history();
    }

    /// Where the value at `path` in `value` came from. A path is written like `services.web.ports[0]` or
    /// `labels["a.b"]`.
    ///
    /// The attribute is read as a script would read it, so a formula runs only if it has not run yet. One
    /// that fails is still explained. Without [`Engine::keep_history`] the answer lacks the definitions
    /// that an override made unreachable, the earlier rounds of a loop of overrides, the places of arguments, and the
    /// reads of a formula that has run.
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// engine.keep_history();
    /// let config = engine.load_source("app.phi", "{ port: 80, next = port + 1 }\nwith { port: 90 }")?;
    ///
    /// let port = engine.explain(&config, "port")?;
    /// let lines: Vec<_> = port.origins().iter().filter_map(|origin| origin.location()).map(|at| at.line()).collect();
    /// assert_eq!((port.value().ok(), lines), (Some("90"), vec![2, 1]));
    ///
    /// let next = engine.explain(&config, "next")?;
    /// assert_eq!(next.reads().unwrap()[0].name(), "port");
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the path is malformed or leads nowhere, or a limit is reached.
    pub fn explain(&mut self, value: &Value, path: &str) -> Result<Explanation, Error> {
        self.vm.enter(|vm| {
            let root = value.open(vm)?;
            vm.explain(root, path)
        })
    }
}
