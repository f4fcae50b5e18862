//! A file and everything that it imports, parsed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use phiscript_syntax::ast::{
    Attribute, Definition, Expr, ExprKind, File, Ident, Key, Member, Stmt, StmtKind,
};
use phiscript_syntax::names::Names;
use phiscript_syntax::{Diagnostic, Node, Source, Span};

use crate::Place;
use crate::api::built_in::REFLECTED;
use crate::walk::descendants;

/// What a loader finds for an `import`.
#[derive(Debug)]
pub enum Import {
    /// A script. Its name must be the same however the path is spelt.
    Script(Arc<Source>),
    /// Parsed data, or anything else whose shape is not known.
    Data,
    /// A text file.
    Text,
    /// Nothing that can be imported, for this reason.
    Failed(String),
}

impl Import {
    /// The file that `import path` means in `from`, spelt in one way: without links or `..`, and
    /// relative to the current folder if `from` is relative and the file is under it.
    pub fn locate(from: &Source, path: &str) -> PathBuf {
        let from = Path::new(from.name());
        let joined = from.parent().unwrap_or(from).join(path);
        let Ok(real) = joined.canonicalize() else { return joined };
        if from.canonicalize().is_ok_and(|from| from == real) {
            return from.to_owned();
        }
        let here = Path::new(".").canonicalize().ok().filter(|_| from.is_relative());
        here.and_then(|here| real.strip_prefix(here).ok().map(Path::to_owned)).unwrap_or(real)
    }

    /// What the file called `name` comes in as, if its extension says that it is not a script.
    pub fn by_extension(name: &Path) -> Option<Import> {
        match name.extension()?.to_str()? {
            "json" | "yaml" | "yml" | "toml" => Some(Import::Data),
            "txt" => Some(Import::Text),
            _ => None,
        }
    }

    /// The loader for scripts that are files.
    pub fn from_disk(from: &Source, path: &str) -> Import {
        let file = Import::locate(from, path);
        let read = || -> Result<Import, Box<dyn std::error::Error>> {
            let metadata = file.metadata()?;
            if !metadata.is_file() {
                return Err("it is not a file".into());
            }
            if let Some(import) = Import::by_extension(&file) {
                return Ok(import);
            }
            if metadata.len() > 2 * phiscript_syntax::MAX_SOURCE_BYTES as u64 {
                return Err("it is too large".into());
            }
            let text = phiscript_syntax::decode(&std::fs::read(&file)?)?;
            Ok(Import::Script(Arc::new(Source::new(file.display().to_string(), text))))
        };
        read().unwrap_or_else(|error| Import::Failed(error.to_string()))
    }
}

/// A script and the scripts that it imports, ready for an [`Analysis`](crate::Analysis).
pub struct Program {
    /// The first is the file that was asked about.
    pub(crate) files: Vec<ParsedFile>,
    /// Every name that some `extend` defines.
    pub(crate) extended_names: AHashSet<Box<str>>,
    /// Whether some `extend` has a computed name, and so could define any.
    pub(crate) extends_any_name: bool,
    /// Whether some method may be one of `REFLECTED`.
    pub(crate) has_reflected_method: bool,
    /// Whether some `catch` names its error.
    pub(crate) names_an_error: bool,
}

pub(crate) struct ParsedFile {
    pub source: Arc<Source>,
    pub tree: File,
    pub names: Names,
    pub errors: Vec<Diagnostic>,
    pub imports: AHashMap<Box<str>, Imported>,
}

pub(crate) enum Imported {
    Script(FileId),
    Data,
    Text,
    Failed(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

impl FileId {
    pub const MAIN: FileId = FileId(0);
}

/// A stretch of one of a program's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Location {
    pub file: FileId,
    pub span: Span,
}

/// Stops a loader that names ever more files, as a loop of symbolic links can make one do.
const MAX_FILES: usize = 10_000;

impl Program {
    /// Parses `main` and its imports. `loader` is given the importing file and the path as it is written.
    /// A file with syntax errors is kept as far as it can be read.
    pub fn load(main: Arc<Source>, mut loader: impl FnMut(&Source, &str) -> Import) -> Program {
        let mut ids = AHashMap::from([(main.name().to_owned(), FileId::MAIN)]);
        let mut sources = vec![main];
        let mut program = Program {
            files: Vec::new(),
            extended_names: AHashSet::new(),
            extends_any_name: false,
            has_reflected_method: false,
            names_an_error: false,
        };
        while let Some(source) = sources.get(program.files.len()).cloned() {
            let mut file = ParsedFile::new(source);
            for path in program.survey(&file.tree) {
                file.imports.entry(path).or_insert_with_key(|path| match loader(&file.source, path) {
                    Import::Script(_) if sources.len() == MAX_FILES => {
                        Imported::Failed(format!("the program has more than {MAX_FILES} files"))
                    }
                    Import::Script(source) => {
                        Imported::Script(*ids.entry(source.name().to_owned()).or_insert_with(|| {
                            sources.push(source);
                            FileId(sources.len() as u32 - 1)
                        }))
                    }
                    Import::Data => Imported::Data,
                    Import::Text => Imported::Text,
                    Import::Failed(reason) => Imported::Failed(reason),
                });
            }
            program.files.push(file);
        }
        program
    }

    /// Notes what a file's extensions and methods define, and returns the paths that it imports.
    fn survey(&mut self, tree: &File) -> Vec<Box<str>> {
        let mut paths = Vec::new();
        for node in descendants([Node::Block(&tree.body)]) {
            match node {
                Node::Expr(Expr { kind: ExprKind::Import(path), .. }) => paths.push(path.clone()),
                Node::Expr(Expr { kind: ExprKind::Try(attempt), .. }) => {
                    self.names_an_error |= attempt.error.is_some()
                }
                Node::Member(Member::Attribute(Attribute {
                    key, definition: Definition::Method(_), ..
                })) => {
                    self.has_reflected_method |= match key {
                        Key::Name(name) => REFLECTED.contains(&&*name.text),
                        Key::Computed(_) => true,
                        Key::Decoratee(_) => false,
                    }
                }
                Node::Stmt(Stmt { kind: StmtKind::Extend { layer, .. }, .. }) => {
                    for member in &layer.members {
                        let Member::Attribute(attribute) = member else { continue };
                        match &attribute.key {
                            Key::Name(name) => _ = self.extended_names.insert(name.text.clone()),
                            Key::Decoratee(_) | Key::Computed(_) => self.extends_any_name = true,
                        }
                    }
                }
                _ => {}
            }
        }
        paths
    }

    pub(crate) fn has_extensions(&self) -> bool {
        self.extends_any_name || !self.extended_names.is_empty()
    }

    pub(crate) fn file(&self, id: FileId) -> &ParsedFile {
        &self.files[id.0 as usize]
    }

    pub(crate) fn place(&self, at: Location) -> Place {
        Place { source: self.file(at.file).source.clone(), span: at.span }
    }

    pub(crate) fn text(&self, at: Location) -> &str {
        self.file(at.file).source.text().get(at.span.range()).unwrap_or("")
    }
}

impl ParsedFile {
    fn new(source: Arc<Source>) -> Self {
        let parsed = phiscript_syntax::parse(source.text());
        let (names, name_errors) = phiscript_syntax::resolve(&parsed.file);
        let mut errors = parsed.errors;
        errors.extend(name_errors);
        ParsedFile { source, tree: parsed.file, names, errors, imports: AHashMap::new() }
    }

    /// The names that the file declares with `pub`.
    pub fn public_names(&self) -> impl Iterator<Item = &Ident> {
        self.declared_names(true)
    }

    pub fn top_level_names(&self) -> impl Iterator<Item = &Ident> {
        self.declared_names(false)
    }

    fn declared_names(&self, only_public: bool) -> impl Iterator<Item = &Ident> {
        self.tree.body.statements.iter().flat_map(move |statement| match &statement.kind {
            StmtKind::Let { public, binder, .. } if *public || !only_public => binder.names(),
            StmtKind::Fn { public, name, .. } if *public || !only_public => std::slice::from_ref(name),
            _ => &[],
        })
    }
}
