//! What `import` may reach.

mod disk;
mod named;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use phiscript_bindings::Internals;
use phiscript_runtime::{Imported, Loader, Outcome, Vm};
use phiscript_stdlib::formats;
use phiscript_syntax::Source;

use crate::{Engine, Error, ErrorKind};
use disk::Disk;
pub(crate) use disk::read_file;
use named::Named;

/// The files that scripts may import. The default is [`Imports::none`].
///
/// A path in a script is relative to that script, and separated by `/`. A file's extension says whether it
/// is a script, data or text.
#[derive(Clone, Default)]
pub struct Imports(pub(crate) Option<Arc<dyn Files>>);

impl Imports {
    /// Every `import` is an error.
    pub fn none() -> Imports {
        Imports(None)
    }

    /// The regular files in a folder and below it. No `..`, absolute path or symbolic link leads out.
    /// A script from elsewhere imports as if it lay at the top of the folder.
    ///
    /// Fails if there is no such folder.
    pub fn folder(path: impl AsRef<Path>) -> Result<Imports, Error> {
        Ok(Imports(Some(Arc::new(Disk::within(path.as_ref())?))))
    }

    /// Texts by their paths, such as `[("lib/util.phi", include_str!("util.phi"))]`.
    pub fn memory(files: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) -> Imports {
        let files: BTreeMap<String, String> =
            files.into_iter().map(|(name, text)| (named::tidy(name.into()), text.into())).collect();
        Imports(Some(Arc::new(Named::Memory(files))))
    }

    /// Asks `read` for the text of each file, to serve them from an archive or a database.
    ///
    /// It gets a path from the top, such as `lib/util.phi`, which is never absolute and holds no `.`, `..`,
    /// `\` or `:`, however the script spelt it.
    pub fn resolver(read: impl Fn(&str) -> io::Result<String> + Send + Sync + 'static) -> Imports {
        Imports(Some(Arc::new(Named::Resolver(Box::new(read)))))
    }

    /// Every file that the process can read. Only for scripts that you trust.
    pub fn anywhere() -> Imports {
        Imports(Some(Arc::new(Disk::Anywhere)))
    }
}

impl fmt::Debug for Imports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Imports").finish_non_exhaustive()
    }
}

impl Engine {
    /// Says what scripts may import, and forgets the files that they have imported so far.
    /// A new engine allows nothing.
    pub fn set_imports(&mut self, imports: Imports) -> Result<(), Error> {
        let loader = imports.0.clone().map(|files| Arc::new(Importer(files)) as _);
        self.vm.enter(|vm| vm.main_realm().map(|realm| vm.set_loader(realm, loader)))?;
        *self.vm().state() = imports;
        Ok(())
    }
}

/// A read calls this with the number of bytes that it is about to hold. It fails if they exceed the memory cap.
pub(crate) type Room<'a> = &'a mut dyn FnMut(usize) -> Outcome<()>;

/// A store of files. `locate` and `identify` are those of [`Loader`].
pub(crate) trait Files: Send + Sync {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error>;

    fn identify(&self, name: &str) -> Option<String>;

    fn read(&self, name: &str, room: Room<'_>) -> Outcome<String>;
}

pub(crate) struct Importer(pub Arc<dyn Files>);

impl Loader for Importer {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        self.0.locate(importer, path)
    }

    fn identify(&self, name: &str) -> Option<String> {
        self.0.identify(name)
    }

    fn load(&self, vm: &mut Vm, name: &str) -> Outcome<Imported> {
        let text = self.0.read(name, &mut |bytes| vm.require_room(bytes))?;
        // Charge for the read: a failed import is not remembered, so a script could repeat it in a loop.
        vm.spend(text.len())?;
        interpret(vm, name, text)
    }
}

/// Reads `text` as data, as plain text or as a script, according to the extension of `name`.
fn interpret(vm: &mut Vm, name: &str, text: String) -> Outcome<Imported> {
    if let Some(format) = formats::Format::of(name) {
        return formats::read(vm, format, Source::new(name, text)).map(Imported::Value);
    }
    let extension = Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        Some("txt") => vm.string(&text).map(Imported::Value),
        _ => Ok(Imported::Program(vm.compile(Source::new(name, text), false)?)),
    }
}

fn unreadable(name: &str, error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {name}: {error}")).caused_by(Box::new(error))
}

fn refused(path: &str, why: &str) -> Error {
    Error::new(ErrorKind::Access, format!("cannot import {path:?}: {why}"))
}

fn outside(path: &str) -> Error {
    refused(path, "it is outside the files that this script may import")
}

/// Resolves `path` from the folder `from` without asking the disk, and gives the parts of the result. Refuses a
/// path that could leave the top folder on any system, such as one with `\` or a drive letter.
fn follow<'a>(mut from: Vec<&'a str>, path: &'a str) -> Result<Vec<&'a str>, Error> {
    if path.starts_with('/') || path.contains(['\\', ':', '\0']) {
        return Err(refused(path, "write a relative path, separated by `/`"));
    }
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(from.pop().ok_or_else(|| outside(path))?),
            _ => from.push(part),
        }
    }
    if from.is_empty() { Err(refused(path, "it names no file")) } else { Ok(from) }
}
