//! Where `import` finds files.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use phiscript_runtime::{Imported, Loader, Outcome, Vm, compile};
use phiscript_syntax::{MAX_SOURCE_BYTES, Source, decode};

use crate::{Engine, Error, ErrorKind};

/// The files that scripts may import.
pub struct Imports(Arc<dyn Loader>);

impl Imports {
    /// Every file that the process can read. Only for scripts that you trust.
    pub fn anywhere() -> Imports {
        Imports(Arc::new(Disk))
    }
}

impl Engine {
    /// Says what scripts may import. A new engine allows nothing.
    pub fn set_imports(&mut self, imports: Imports) -> Result<(), Error> {
        self.vm.enter(|vm| vm.main_realm().map(|realm| realm.set_loader(imports.0)))
    }
}

struct Disk;

impl Loader for Disk {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        let written = Path::new(importer).parent().unwrap_or(Path::new("")).join(path);
        let found = fs::canonicalize(written).map_err(|error| unreadable(path, error))?;
        let here = std::env::current_dir().and_then(fs::canonicalize).unwrap_or_default();
        Ok(found.strip_prefix(here).unwrap_or(&found).display().to_string())
    }

    fn load(&self, vm: &mut Vm, name: &str) -> Outcome<Imported> {
        interpret(vm, name, read_text(Path::new(name))?)
    }
}

/// What a file's text is, by its extension.
fn interpret(vm: &mut Vm, name: &str, text: String) -> Outcome<Imported> {
    let extension = Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        Some("txt") => vm.string(&text).map(Imported::Value),
        _ => Ok(Imported::Program(compile(Source::new(name, text), false, vm.room())?)),
    }
}

pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    // Enough for the parser to refuse, even in UTF-16.
    let most = 2 * MAX_SOURCE_BYTES as u64 + 4;
    File::open(path)
        .and_then(|file| file.take(most).read_to_end(&mut bytes))
        .map_err(|error| unreadable(&name, error))?;
    decode(&bytes).map_err(|error| Error::new(ErrorKind::Syntax, format!("{name}:{error}")))
}

fn unreadable(name: &str, error: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {name}: {error}")).caused_by(Box::new(error))
}
