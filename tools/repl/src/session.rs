//! What one entry does.

use std::fmt;
use std::path::PathBuf;

use phiscript::tools::{Approximation, ImportedFile, Kind, Scope, in_one_run};
use phiscript::{Engine, Error, ErrorKind, Object, Value};
use phiscript_syntax::{DiagnosticKind, Selector, Source, nearest, parse, parse_path, quote};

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
    /// Holds what the entries declare.
    scope: Scope,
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
        let scope = in_one_run(engine, |tools| tools.new_scope())?;
        Ok(Repl { engine, history_file: None, scope, transcript: Transcript::default(), entries: 0 })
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
            return self.execute(Source::new(format!("<{}>", self.entries), entry));
        };
        match command {
            ":type" if !rest.is_empty() => {
                let live = self.global_names()?;
                self.transcript.type_of(rest, live, self.engine)
            }
            ":explain" if rest.contains(['.', '[']) => self.explain(rest),
            ":load" if !rest.is_empty() => self.load(rest.trim_matches('"')),
            ":help" => Ok(HELP.to_owned()),
            ":quit" => Ok(String::new()),
            _ => Err(Error::new(ErrorKind::Syntax, usage(command))),
        }
    }

    pub(crate) fn global(&mut self, name: &str) -> Result<Option<Value>, Error> {
        in_one_run(self.engine, |tools| tools.global(&self.scope, name))
    }

    pub(crate) fn global_names(&mut self) -> Result<Vec<String>, Error> {
        in_one_run(self.engine, |tools| tools.global_names(&self.scope))
    }

    /// Compiling, running and showing each get the whole of the engine's fuel and time.
    fn execute(&mut self, source: Source) -> Result<String, Error> {
        let text = source.text().to_owned();
        let script = in_one_run(self.engine, |tools| tools.compile(source))?;
        let value = in_one_run(self.engine, |tools| tools.declare(&self.scope, &script))?;
        self.transcript.add(&text);
        self.show(&value)
    }

    fn show(&mut self, value: &Value) -> Result<String, Error> {
        in_one_run(self.engine, |tools| {
            Ok(match tools.kind(value)? {
                Kind::Null => String::new(),
                Kind::String(text) => quote(&text),
                _ => {
                    // The text of a decorated string or of a host value is not escaped, and its control
                    // characters must not reach the terminal.
                    let text = tools.approximate(value, SHOWN)?;
                    if text.contains(char::is_control) { quote(&text) } else { text }
                }
            })
        })
    }

    fn load(&mut self, path: &str) -> Result<String, Error> {
        match in_one_run(self.engine, |tools| tools.read_import(path))? {
            ImportedFile::Script(file) => self.execute(Source::new(file.name(), file.text())),
            ImportedFile::Data(value) => self.show(&value),
        }
    }

    /// The path starts with a global, so it is explained in an object that has just that global.
    fn explain(&mut self, path: &str) -> Result<String, Error> {
        let mut globals = Object::new();
        // `Engine::explain` reports a path that does not parse.
        if let Some((first, written)) = parse_path(path).as_deref().and_then(<[_]>::first) {
            let name = if let Selector::Name(name) = first { name } else { *written };
            let unknown = || Error::new(ErrorKind::Name, format!("unknown name {}", quote(name)));
            globals = globals.set(name, self.global(name)?.ok_or_else(unknown)?);
        }
        let globals = self.engine.value(globals)?;
        Ok(self.engine.explain(&globals, path)?.to_string())
    }
}

/// The command's name, and the rest.
pub(crate) fn as_command(entry: &str) -> Option<(&str, &str)> {
    let entry = Some(entry.trim()).filter(|entry| entry.starts_with(':'))?;
    let (command, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    // A command may be shortened: `:t` is `:type`.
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

/// Whether `entry` stops in the middle of a construct, so that the prompt should read another line.
pub(crate) fn is_unfinished(entry: &str) -> bool {
    let code = match as_command(entry) {
        Some((":type", code)) => code,
        Some(_) => return false,
        None => entry,
    };
    parse(code).errors.first().is_some_and(|error| error.kind == DiagnosticKind::Incomplete)
}
