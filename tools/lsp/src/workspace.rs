//! The files in play. What the editor has open counts instead of what is on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use anyhow::ensure;
use lsp_types::{Location, TextDocumentPositionParams, Uri};
use phiscript_checker::api::Api;
use phiscript_checker::{Analysis, Import, Options, Place, Program};
use phiscript_syntax::{Source, Span};

use crate::script::Script;
use crate::text::Text;
use crate::{Project, uri};

/// A file's *name* is its canonical path, or its address if it is not on disk.
#[derive(Clone)]
pub struct Workspace<'a> {
    pub project: &'a dyn Project,
    pub api: Rc<Api>,
    pub folders: Vec<PathBuf>,
    /// By name.
    pub documents: BTreeMap<String, Document>,
}

/// A file that is open in the editor.
#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Rc<Text>,
}

fn name_of_path(path: &Path) -> String {
    // A file that has not been saved yet must get the name that it will have afterwards.
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

impl Workspace<'_> {
    /// The name of the file at an address. An open file keeps its name even if it is moved or deleted.
    pub fn name(&self, uri: &Uri) -> String {
        match self.documents.iter().find(|(_, document)| document.uri == *uri) {
            Some((name, _)) => name.clone(),
            None => uri::to_path(uri).map_or_else(|| uri.0.clone(), |path| name_of_path(&path)),
        }
    }

    /// The address of a file, spelt as the editor spells it.
    pub fn uri(&self, name: &str) -> Uri {
        if let Some(document) = self.documents.get(name) {
            return document.uri.clone();
        }
        let in_folder = |folder: &PathBuf| {
            Some(folder.join(Path::new(name).strip_prefix(folder.canonicalize().ok()?).ok()?))
        };
        uri::from_path(
            self.folders.iter().find_map(in_folder).as_deref().and_then(Path::to_str).unwrap_or(name),
        )
    }

    pub fn location(&self, text: &Text, span: Span) -> Location {
        Location::new(self.uri(text.name()), text.range(span))
    }

    /// Like [`Self::location`], for the checker's places. It reads through each file only once.
    pub fn locator(&self) -> impl FnMut(&Place) -> Location {
        let mut texts = BTreeMap::new();
        move |place| {
            let text = texts.entry(place.source.name().to_owned());
            self.location(text.or_insert_with(|| Text::new(place.source.clone())), place.span)
        }
    }

    pub fn text(&self, name: &str) -> anyhow::Result<Rc<Text>> {
        if let Some(document) = self.documents.get(name) {
            return Ok(document.text.clone());
        }
        // Reading a pipe or standard input would stall the session.
        let path = Path::new(name);
        ensure!(path.is_absolute() && path.is_file(), "{name} is not open and is not a file");
        Ok(Rc::new(Text::new(Arc::new(self.project.read(path)?))))
    }

    pub fn text_at(&self, uri: &Uri) -> anyhow::Result<Rc<Text>> {
        self.text(&self.name(uri))
    }

    /// The script that a question is about, and the offset of the cursor.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> anyhow::Result<(Script, u32)> {
        let text = self.text_at(&at.text_document.uri)?;
        let offset = text.offset(at.position);
        Ok((Script::new(text), offset))
    }

    /// Every script that is open or lies in one of the editor's folders.
    pub fn texts(&self) -> anyhow::Result<impl Iterator<Item = Rc<Text>>> {
        let mut names: BTreeSet<_> = self.documents.keys().cloned().collect();
        for folder in &self.folders {
            names.extend(self.project.scripts(folder)?.iter().map(|path| name_of_path(path)));
        }
        // A file that is not text holds no names.
        Ok(names.into_iter().filter_map(|name| self.text(&name).ok()))
    }

    /// The name of the file that `import path` means in `from`.
    pub fn locate(from: &Source, path: &str) -> String {
        name_of_path(&Import::locate(from, path))
    }

    /// A script with all that it imports.
    pub fn program(&self, text: &Text) -> Program {
        Program::load(text.source.clone(), |from, path| {
            let name = Self::locate(from, path);
            match self.documents.get(&name).filter(|_| Import::by_extension(Path::new(&name)).is_none()) {
                Some(document) => Import::Script(document.text.source.clone()),
                None => Import::from_disk(from, path),
            }
        })
    }

    pub fn analyse<'p>(&'p self, program: &'p Program) -> Analysis<'p> {
        Analysis::new(program, &self.api, Options { queries: true, ..Options::default() })
    }
}
