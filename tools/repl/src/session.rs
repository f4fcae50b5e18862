//! What one entry does.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use phiscript::{Engine, Error, ErrorKind, Value};
use phiscript_runtime::{
    Approximation, Imported, Mode, Outcome, Program, Realm, Rec, Value as Raw, Vm, fail,
};
use phiscript_syntax::{DiagnosticKind, Source, nearest, parse, quote};

use crate::transcript::Transcript;

pub(crate) const COMMANDS: [&str; 5] = [":explain", ":help", ":load", ":quit", ":type"];

const HELP: &str = "\
:type EXPR      the type that the checker infers; nothing runs
:explain PATH   where a value came from, as in :explain app.web.port
:load FILE      run a file, and keep its declarations
:quit           leave, as Ctrl-D does
Tab completes a name. Ctrl-C stops an evaluation and keeps the state.";

/// Less than `print` shows, so that an endless value fits a screen and takes no noticeable time.
const SHOWN: Approximation =
    Approximation { depth: usize::MAX, lazy_depth: 8, fuel: 20_000_000, total_fuel: 50_000_000 };

/// A prompt on an engine.
///
/// Entries see the engine's globals, and run under its limits and imports. What they declare, and what they
/// add to types or import, is theirs alone. `:explain` says most if [`Engine::keep_history`] was called.
pub struct Repl<'a> {
    pub(crate) engine: &'a mut Engine,
    pub(crate) history_file: Option<PathBuf>,
    realm: Value,
    transcript: Transcript,
    entries: usize,
}

impl fmt::Debug for Repl<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repl").finish_non_exhaustive()
    }
}

impl<'a> Repl<'a> {
    /// Fails only if the engine is out of memory.
    pub fn new(engine: &'a mut Engine) -> Result<Repl<'a>, Error> {
        let realm = engine.vm().enter(|vm| {
            let main = vm.main_realm()?;
            let realm = vm.new_realm(Some(main))?;
            vm.set_loader(realm, main.loader());
            Ok(Value::new(vm, Raw::opaque(realm)))
        })?;
        Ok(Repl { engine, history_file: None, realm, transcript: Transcript::default(), entries: 0 })
    }

    /// Keeps what is typed at a terminal in this file, for the next time.
    #[must_use]
    pub fn history_file(self, path: impl Into<PathBuf>) -> Repl<'a> {
        Repl { history_file: Some(path.into()), ..self }
    }

    /// Runs one entry or `:command`, and gives the text to show, which is empty for `null`. It is for a
    /// console of the host's own. After an error, names keep the values that they had.
    pub fn enter(&mut self, entry: &str) -> Result<String, Error> {
        let Some((command, rest)) = as_command(entry) else {
            self.entries += 1;
            let source = Source::new(format!("<{}>", self.entries), entry);
            let program = self.in_realm(|vm, _| vm.compile(source, true))?;
            return self.execute(program);
        };
        match command {
            ":type" if !rest.is_empty() => {
                let live = self.in_realm(|vm, realm| Ok(vm.global_names(realm)))?;
                self.transcript.type_of(rest, live, self.engine)
            }
            ":explain" if rest.contains(['.', '[']) => self.explain(rest),
            ":load" if !rest.is_empty() => self.load(rest.trim_matches('"')),
            ":help" => Ok(HELP.to_owned()),
            ":quit" => Ok(String::new()),
            _ => Err(Error::new(ErrorKind::Syntax, usage(command))),
        }
    }

    pub(crate) fn in_realm<T>(
        &mut self,
        work: impl FnOnce(&mut Vm, Rec<Realm>) -> Outcome<T>,
    ) -> Result<T, Error> {
        self.engine.vm().enter(|vm| {
            let realm = self.realm.open(vm)?.as_opaque().expect("`new` made it from a realm");
            work(vm, realm)
        })
    }

    fn execute(&mut self, program: Arc<Program>) -> Result<String, Error> {
        let source = program.source.clone();
        let value =
            self.in_realm(|vm, realm| vm.run_interactive(program, realm).map(|value| Value::new(vm, value)))?;
        self.transcript.add(source.text());
        self.show(&value)
    }

    fn show(&mut self, value: &Value) -> Result<String, Error> {
        self.in_realm(|vm, _| {
            let value = value.open(vm)?;
            if value.is_null() {
                return Ok(String::new());
            }
            let shown = vm.complete(|vm| vm.show(&[value], Mode::Approximate(SHOWN)))?.as_str();
            let text = shown.as_ref().map_or("", |shown| shown.as_str());
            // A decorator of a string, or a host's own text, comes out bare.
            let needs_quotes = value.as_str().is_some() || text.contains(char::is_control);
            Ok(if needs_quotes { quote(text) } else { text.to_owned() })
        })
    }

    /// Goes through the engine's imports, so that it reads no file that a script could not.
    fn load(&mut self, path: &str) -> Result<String, Error> {
        let loaded = self.in_realm(|vm, _| {
            let Some(loader) = vm.main_realm()?.loader() else {
                fail!(Io, "cannot load {path:?}: this engine allows no imports")
            };
            Ok(match loader.load(vm, &loader.locate("", path)?)? {
                Imported::Value(data) => Err(Value::new(vm, data)),
                Imported::Program(file) => {
                    Ok(vm.compile(Source::new(file.source.name(), file.source.text()), true)?)
                }
            })
        })?;
        match loaded {
            Ok(program) => self.execute(program),
            Err(data) => self.show(&data),
        }
    }

    fn explain(&mut self, path: &str) -> Result<String, Error> {
        let name = path.split(['.', '[']).next().unwrap_or(path);
        self.in_realm(|vm, realm| {
            let Some(value) = vm.global(realm, name)? else { fail!(Name, "unknown name {}", quote(name)) };
            let scope = vm.name(name).and_then(|name| vm.new_data(&[(name, value)]))?;
            Ok(vm.explain(scope, path)?.to_string())
        })
    }
}

/// The command's name, and the rest.
pub(crate) fn as_command(entry: &str) -> Option<(&str, &str)> {
    let entry = Some(entry.trim()).filter(|entry| entry.starts_with(':'))?;
    let (command, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    // The start of a name will do.
    let known = COMMANDS.into_iter().find(|known| command.len() > 1 && known.starts_with(command));
    Some((known.unwrap_or(command), rest.trim()))
}

fn usage(command: &str) -> String {
    match (HELP.lines().find(|line| line.split(' ').next() == Some(command)), nearest(command, COMMANDS)) {
        (Some(line), _) => format!("write {line}"),
        (_, Some(near)) => format!("unknown command; did you mean {near}?"),
        _ => "unknown command; :help lists them".to_owned(),
    }
}

/// Whether more lines could make it whole.
pub(crate) fn is_unfinished(entry: &str) -> bool {
    let code = match as_command(entry) {
        Some((":type", code)) => code,
        Some(_) => return false,
        None => entry,
    };
    parse(code).errors.first().is_some_and(|error| error.kind == DiagnosticKind::Incomplete)
}
