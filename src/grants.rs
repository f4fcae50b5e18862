//! What scripts may read of the machine that they run on, through the module `system`.

use std::path::Path;

use phiscript_bindings::Internals;
use phiscript_stdlib::Grants;

use crate::{Engine, Error, ErrorKind};

impl Engine {
    /// Lets every script of this engine read the files in `folder` and below it, with `system.read` and
    /// its like. No `..`, absolute path or symbolic link leads out. It does not affect `import`.
    ///
    /// Fails if there is no such folder.
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// engine.allow_read("src")?;
    /// assert!(engine.load_source("a.phi", r#"system.read("src/lib.rs")"#).is_ok());
    /// assert!(engine.load_source("b.phi", r#"system.read("src/../Cargo.toml")"#).is_err());
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn allow_read(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        Grants::of(&mut self.vm()).read(folder).map_err(|error| {
            let message = format!("cannot allow reading {}: {error}", folder.display());
            Error::new(ErrorKind::Io, message).caused_by(Box::new(error))
        })
    }

    /// Lets every script of this engine read these environment variables, with `system.env`.
    pub fn allow_env(&mut self, names: impl IntoIterator<Item = impl Into<String>>) {
        Grants::of(&mut self.vm()).variables(names.into_iter().map(Into::into));
    }

    /// Lets every script of this engine read every environment variable.
    pub fn allow_all_env(&mut self) {
        Grants::of(&mut self.vm()).every_variable();
    }

    /// Lets every script of this engine read the clock, with `system.now` and `system.elapsed`.
    pub fn allow_clock(&mut self) {
        Grants::of(&mut self.vm()).clock();
    }
}
