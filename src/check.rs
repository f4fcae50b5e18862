//! Checking scripts before they run, against what an engine offers.
//!
//! ```
//! use phiscript::Engine;
//!
//! let mut engine = Engine::new();
//! engine.declare_entry("greet", "(name: String) -> String")?;
//! let error = engine.load_checked("plugin.phi", "pub fn greet(name) = name.nope").unwrap_err();
//! assert_eq!(error.to_string(), "plugin.phi:1:27: String has no attribute `nope`");
//! # Ok::<(), phiscript::Error>(())
//! ```

mod describe;
mod interfaces;
mod verify;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use phiscript_bindings::{HostType, Internals, Raw};
pub use phiscript_checker::Severity;
use phiscript_checker::api::Entry;
use phiscript_checker::{Analysis, Import, Options, Place, Program};
use phiscript_runtime::{Imported, Outcome, Realm, Rec, View, Vm};
use phiscript_syntax::Source;

pub(crate) use self::verify::verify_types;
use crate::{Engine, Error, ErrorKind, Location, Value};

/// One report of [`Engine::check`]. It displays as `file:line:column: severity: message`.
#[derive(Clone, Debug)]
pub struct Finding(phiscript_checker::Finding);

/// The functions that the host has said it calls.
#[derive(Default)]
struct Entries(Vec<Entry>);

/// The names of the interfaces as which the host has said it uses plugins.
#[derive(Default)]
struct Implemented(BTreeSet<String>);

impl Engine {
    /// Says that the host uses the value of a script as the [interface](macro@crate::interface) `T`, such as
    /// `dyn Pricing`, so that checks know what its methods are given and must give back.
    ///
    /// A host with several kinds of plugin declares each. A script is held to those whose methods it has.
    pub fn declare_interface<T: HostType + ?Sized>(&mut self) -> Result<(), Error> {
        self.vm.enter(|vm| {
            let (_, class) = vm.unlimited(T::introduce)?;
            if class.requirements.get().is_none() {
                return Err(Error::new(
                    ErrorKind::Host,
                    format!("{} is a type, not an interface", class.name),
                )
                .into());
            }
            vm.state::<Implemented>().0.insert(class.name.to_string());
            Ok(())
        })
    }

    /// Says that the host calls a script's `pub fn name`, so that checks know what it is given.
    ///
    /// The signature is written as in an API file: `(player: Player, damage: Int) -> Bool`.
    pub fn declare_entry(&mut self, name: &str, signature: &str) -> Result<(), Error> {
        let refuse =
            |reason: String| Error::new(ErrorKind::Host, format!("the signature of `{name}`: {reason}"));
        let signature =
            signature.parse().map_err(|error: phiscript_checker::api::ApiError| refuse(error.to_string()))?;
        let mut vm = self.hold()?;
        let entries = &mut vm.state::<Entries>().0;
        entries.retain(|entry| entry.name != name);
        entries.push(Entry { name: name.to_owned(), doc: String::new(), signature });
        Ok(())
    }

    /// The text of an API file, for `phi check --api` and the language server: every global and type that
    /// scripts can name now, with its documentation, and the declared entries and interfaces.
    pub fn api(&mut self) -> Result<String, Error> {
        Ok(self.vm.enter(|vm| vm.main_realm().and_then(|realm| describe::api(vm, realm)))?.to_string())
    }

    /// Finds the mistakes and likely slips in a script and in what it may import. None of it runs.
    pub fn check(&mut self, name: &str, source: &str) -> Result<Vec<Finding>, Error> {
        self.findings(name, source, false)
    }

    /// Like [`Engine::check`], and also lists each place that cannot be shown to find its attribute.
    pub fn check_strictly(&mut self, name: &str, source: &str) -> Result<Vec<Finding>, Error> {
        self.findings(name, source, true)
    }

    /// Like [`Engine::load_source`], but nothing runs if [`Engine::check`] finds an error. The first is
    /// returned, and its [report](Error::report) shows the others too.
    pub fn load_checked(&mut self, name: &str, source: &str) -> Result<Value, Error> {
        self.vm.enter(|vm| {
            vm.main_realm().and_then(|realm| refuse_errors(vm, realm, Source::new(name, source).into()))
        })?;
        self.load_source(name, source)
    }

    /// What the checker makes of an `import` on this engine. For Phi's own tools.
    #[doc(hidden)]
    pub fn import_for_check(&mut self, from: &Source, path: &str) -> Import {
        match self.vm.enter(Vm::main_realm) {
            Ok(realm) => import(&mut self.vm(), realm, from, path),
            Err(error) => Import::Failed(error.to_string()),
        }
    }

    fn findings(&mut self, name: &str, source: &str, strict: bool) -> Result<Vec<Finding>, Error> {
        let source = Arc::new(Source::new(name, source));
        self.vm.enter(|vm| vm.main_realm().and_then(|realm| findings(vm, realm, source, strict)))
    }
}

fn findings(vm: &mut Vm, realm: Rec<Realm>, source: Arc<Source>, strict: bool) -> Outcome<Vec<Finding>> {
    // Compiling an import may collect garbage, and nothing else keeps a plugin's new realm alive yet.
    vm.pin(Raw::opaque(realm))?;
    let api = describe::api(vm, realm)?;
    let program = Program::load(source, |from, path| import(vm, realm, from, path));
    let analysis = Analysis::new(&program, &api, Options { strict, queries: false });
    Ok(analysis.findings().iter().cloned().map(Finding).collect())
}

/// Fails with the errors of a script that is about to run in `realm`, if it has any.
pub(crate) fn refuse_errors(vm: &mut Vm, realm: Rec<Realm>, source: Arc<Source>) -> Outcome<()> {
    const MOST_SHOWN: usize = 20;
    let findings = findings(vm, realm, source, false)?;
    let mut errors = findings.iter().filter(|it| it.severity() == Severity::Error).map(Finding::to_error);
    match errors.next() {
        Some(first) => Err(first.followed_by(errors.take(MOST_SHOWN - 1).collect()).into()),
        None => Ok(()),
    }
}

/// Goes through the engine's own loader, so that a check reads no file that a run could not.
fn import(vm: &mut Vm, realm: Rec<Realm>, from: &Source, path: &str) -> Import {
    let found = vm.enter(|vm| {
        let Some(loader) = realm.loader() else {
            return Ok(Import::Failed("this engine allows no imports".to_owned()));
        };
        Ok(match loader.load(vm, &loader.locate(from.name(), path)?)? {
            Imported::Program(program) => Import::Script(program.source.clone()),
            Imported::Value(value) if matches!(value.view(), View::Str(_)) => Import::Text,
            Imported::Value(_) => Import::Data,
        })
    });
    found.unwrap_or_else(|error| Import::Failed(error.to_string()))
}

impl Finding {
    /// How sure and how serious it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// A stable name for its kind, such as `missing-attribute`. The manual lists them.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// One line that says what is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The use that is at fault.
    pub fn location(&self) -> Location {
        location(&self.0.place)
    }

    /// The definition of what was used, where a script holds it.
    pub fn definition(&self) -> Option<Location> {
        self.0.definition.as_ref().map(location)
    }

    /// The call, read or export that leads to the fault, where the same code works for other callers.
    pub fn reached_from(&self) -> Option<Location> {
        self.0.reached_from.as_ref().map(location)
    }

    /// The error of the kind that a run would meet.
    fn to_error(&self) -> Error {
        self.to_unplaced_error().at(Some(self.location()))
    }

    fn to_unplaced_error(&self) -> Error {
        let kind = match self.code() {
            "syntax" => ErrorKind::Syntax,
            "name" => ErrorKind::Name,
            "import" => ErrorKind::Io,
            "missing-attribute" => ErrorKind::Missing,
            "unfilled-void" => ErrorKind::Void,
            "already-filled" | "argument-count" | "argument-name" => ErrorKind::Argument,
            "not-assignable" | "sealed" => ErrorKind::Access,
            _ => ErrorKind::Type,
        };
        Error::new(kind, self.message())
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn location(place: &Place) -> Location {
    Location::new(place.source.clone(), place.span)
}
