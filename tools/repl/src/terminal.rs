//! Reading entries from a terminal or a pipe.

use std::borrow::Cow;
use std::cell::RefCell;
use std::env;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use phiscript::Interrupt;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::MemHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use crate::colour::{RED, RESET, coloured};
use crate::session::{as_command, is_unfinished};
use crate::{Repl, history};

const REMEMBERED_ENTRIES: usize = 1000;

/// The engine that Ctrl-C interrupts. `None` while no prompt is open, when the key ends the process.
static OPEN_PROMPT: Mutex<Option<Interrupt>> = Mutex::new(None);

impl Repl<'_> {
    /// Reads entries from standard input until it ends or says `:quit`. Values go to standard output and
    /// errors to standard error. A terminal also gets a prompt, editing, history, completion and colour.
    ///
    /// On a terminal it handles Ctrl-C for the rest of the process: the key stops the evaluation while a
    /// prompt is open, and ends the process otherwise. A handler that the host has set is left alone, and
    /// can use [`Engine::interrupt_handle`](phiscript::Engine::interrupt_handle).
    pub fn run(&mut self) -> io::Result<()> {
        if !io::stdin().is_terminal() {
            return self.read_pipe();
        }
        let _ctrl_c = CtrlC::stops(self.engine.interrupt_handle());
        self.read_terminal().map_err(|error| match error {
            ReadlineError::Io(error) => error,
            other => io::Error::other(other),
        })
    }

    fn read_pipe(&mut self) -> io::Result<()> {
        let mut entry = String::new();
        while io::stdin().lock().read_line(&mut entry)? > 0 {
            if !is_unfinished(&entry) && !self.answer(&std::mem::take(&mut entry))? {
                return Ok(());
            }
        }
        self.answer(&entry).map(drop)
    }

    fn read_terminal(&mut self) -> Result<(), ReadlineError> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(REMEMBERED_ENTRIES)?.build();
        let earlier = MemHistory::with_config(&config);
        let (mut editor, mut file) = (Editor::with_history(config, earlier)?, self.history_file.clone());
        for entry in file.as_deref().map(history::read).unwrap_or_default() {
            editor.add_history_entry(entry)?;
        }
        let repl = RefCell::new(self);
        editor.set_helper(Some(Assistant(&repl)));
        loop {
            let entry = match editor.readline("phi> ") {
                Ok(entry) if !entry.trim().is_empty() => entry,
                Ok(_) | Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(error),
            };
            if editor.add_history_entry(&entry)?
                && let Some(path) = &file
                && let Err(error) = history::append(path, &entry)
            {
                writeln!(io::stderr(), "warning: cannot keep the history in {}: {error}", path.display())?;
                file = None;
            }
            if !repl.borrow_mut().answer(&entry)? {
                return Ok(());
            }
        }
    }

    /// Runs an entry and prints its value or error. Gives `false` after `:quit`.
    fn answer(&mut self, entry: &str) -> io::Result<bool> {
        let command = as_command(entry).map(|(command, _)| command);
        if entry.trim().is_empty() || command == Some(":quit") {
            return Ok(command.is_none());
        }
        match self.enter(entry) {
            Ok(text) if text.is_empty() => {}
            Ok(text) if command.is_none() && takes_colour(&io::stdout()) => {
                writeln!(io::stdout(), "{}", coloured(&text))?;
            }
            Ok(text) => writeln!(io::stdout(), "{text}")?,
            Err(error) => {
                let (red, reset) = if takes_colour(&io::stderr()) { (RED, RESET) } else { ("", "") };
                writeln!(io::stderr(), "{red}error:{reset} {}", error.report())?;
            }
        }
        Ok(true)
    }
}

fn takes_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_refused && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// While it lives, Ctrl-C interrupts one engine. Prompts can nest, so it keeps the outer prompt's handle and
/// puts that back when it is dropped.
struct CtrlC(Option<Interrupt>);

impl CtrlC {
    fn stops(interrupt: Interrupt) -> CtrlC {
        // It fails if there is a handler already: ours from an earlier prompt, or the host's.
        let _ =
            ctrlc::try_set_handler(|| match &*OPEN_PROMPT.lock().unwrap_or_else(PoisonError::into_inner) {
                Some(interrupt) => interrupt.interrupt(),
                None => std::process::exit(130),
            });
        CtrlC(OPEN_PROMPT.lock().unwrap_or_else(PoisonError::into_inner).replace(interrupt))
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        *OPEN_PROMPT.lock().unwrap_or_else(PoisonError::into_inner) = self.0.take();
    }
}

struct Assistant<'a, 'r, 'e>(&'a RefCell<&'r mut Repl<'e>>);

impl Helper for Assistant<'_, '_, '_> {}

impl Hinter for Assistant<'_, '_, '_> {
    type Hint = String;
}

impl Completer for Assistant<'_, '_, '_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.borrow_mut().completions(&line[..cursor]))
    }
}

impl Validator for Assistant<'_, '_, '_> {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Highlighter for Assistant<'_, '_, '_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        Cow::Owned(coloured(line))
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
