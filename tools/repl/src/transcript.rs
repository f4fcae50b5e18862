//! The entries so far as one script, in which the checker can infer a type.

use std::collections::BTreeSet;
use std::sync::Arc;

use phiscript::{Engine, Error, ErrorKind};
use phiscript_checker::api::Api;
use phiscript_checker::{Analysis, Options, Program, Severity};
use phiscript_syntax::ast::{Stmt, StmtKind};
use phiscript_syntax::{MAX_NESTING, Source, parse, quote};

/// Older blocks are forgotten, so that the script stays within the parser's nesting.
const MOST_BLOCKS: usize = MAX_NESTING / 8;

/// The statements that have run, in nested blocks. The prompt lets a name be declared again but a block does
/// not, so such a statement opens a new block inside the last.
#[derive(Default)]
pub(crate) struct Transcript {
    blocks: Vec<String>,
    /// The names that the last block declares.
    declared: BTreeSet<Box<str>>,
}

impl Transcript {
    pub(crate) fn add(&mut self, entry: &str) {
        for statement in &parse(entry).file.body.statements {
            let names = declared_by(statement);
            if self.blocks.is_empty() || names.iter().any(|name| self.declared.contains(name)) {
                self.declared.clear();
                self.blocks.push(String::new());
            }
            self.declared.extend(names);
            let text = &entry[statement.span.range()];
            let is_public = matches!(
                statement.kind,
                StmtKind::Let { public: true, .. } | StmtKind::Fn { public: true, .. }
            );
            let text = text.strip_prefix("pub").filter(|_| is_public).unwrap_or(text);
            self.blocks.last_mut().into_iter().for_each(|block| block.extend([text, ";\n"]));
        }
    }

    /// The type of `expression` after the entries so far. `live` lists the prompt's globals. The transcript lacks
    /// some, whose entry failed half way or whose block is forgotten, and those get the type `Any`.
    pub(crate) fn type_of(
        &self,
        expression: &str,
        mut live: Vec<String>,
        engine: &mut Engine,
    ) -> Result<String, Error> {
        // Compile it alone first, so that a syntax error points into what was typed and not into the transcript.
        phiscript::Script::compile("<type>", expression)?;
        let read = |text: String| {
            text.parse::<Api>().map_err(|error| Error::new(ErrorKind::Host, error.to_string()))
        };
        let mut api = read(engine.api()?)?;
        live.retain(|name| {
            api.globals.iter().all(|item| item.name != *name) && api.types.iter().all(|ty| ty.name != *name)
        });
        let unknown: String = live.iter().map(|name| format!("let {}: Any\n", quote(name))).collect();
        api.merge(read(format!("phi-api 1\n{unknown}"))?);
        let blocks = &self.blocks[self.blocks.len().saturating_sub(MOST_BLOCKS)..];
        let before = format!("{}do {{ let ", blocks.join("do {\n"));
        let text = format!("{before}it_ = do {{ {expression}\n}} {}", "}".repeat(blocks.len().max(1)));
        let source = Arc::new(Source::new("<type>", text));
        let program = Program::load(source.clone(), |from, path| engine.import_for_check(from, path));
        let mut analysis = Analysis::new(&program, &api, Options { strict: false, queries: true });
        let is_about_it = |place: &phiscript_checker::Place| {
            Arc::ptr_eq(&place.source, &source) && place.span.start as usize >= before.len()
        };
        let mut errors = analysis.findings().iter().filter(|finding| finding.severity == Severity::Error);
        if let Some(error) =
            errors.find(|at| is_about_it(&at.place) || at.reached_from.iter().any(is_about_it))
        {
            return Err(Error::new(ErrorKind::Type, error.message.clone()));
        }
        Ok(analysis.symbol_at(before.len() as u32).map_or_else(|| "Any".to_owned(), |(_, symbol)| symbol.ty))
    }
}

fn declared_by(statement: &Stmt) -> Vec<Box<str>> {
    match &statement.kind {
        StmtKind::Let { binder, .. } => binder.names().iter().map(|name| name.text.clone()).collect(),
        StmtKind::Fn { name, .. } => vec![name.text.clone()],
        _ => Vec::new(),
    }
}
