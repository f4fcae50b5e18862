//! All the places that must spell a name alike.
//!
//! Two words are tied if one names what the other declares, reads or fills it, or overrides it. A usage is
//! all that is tied to one word at any remove, so a function that reads `o.a` ties the `a`s of its callers.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use phiscript_checker::Place;
use phiscript_syntax::Node;
use phiscript_syntax::ast::StmtKind;
use phiscript_syntax::names::{BindingKind, Target};

use crate::script::Script;
use crate::text::Text;
use crate::workspace::Workspace;

/// The index of a script in [`Usage::scripts`], and of a word in it.
pub type WordId = (usize, usize);

pub struct Usage {
    /// The files that were searched. The first is the one that was asked about.
    pub scripts: Vec<Script>,
    pub words: BTreeSet<WordId>,
    /// Whether one of the words stands for something that no script declares.
    pub is_foreign: bool,
    /// Words of the same spelling that are read on an object that is not known.
    pub untraced: Vec<WordId>,
}

impl Usage {
    pub fn of(workspace: &Workspace, script: Script, word: usize) -> anyhow::Result<Self> {
        let (name, target) = (script.words[word].name.clone(), script.words[word].target);
        let is_private = is_private(&script, word);
        let mut graph = Graph { name: &name, ..Graph::default() };
        graph.add(script);
        if !is_private {
            graph.add_workspace(workspace)?;
        }
        if let Target::Global(_) = target {
            let is_global =
                |&(file, word): &WordId| matches!(graph.scripts[file].words[word].target, Target::Global(_));
            let words = graph.spellings().filter(is_global).collect();
            return Ok(Self { scripts: graph.scripts, words, is_foreign: true, untraced: Vec::new() });
        }
        let untraced = if is_private { Vec::new() } else { graph.tie_by_inference(workspace) };
        graph.tie_by_scope();
        let words = graph.reach((0, word));
        let is_foreign = graph.native.iter().chain(&untraced).any(|id| words.contains(id));
        Ok(Self { scripts: graph.scripts, words, is_foreign, untraced })
    }
}

/// Whether a word names something that only bare names in its own file can reach.
fn is_private(script: &Script, word: usize) -> bool {
    let (Some(binding), Some(declaration)) = (script.binding(word), script.declaration(word)) else {
        return false;
    };
    let is_public = |node: &Node| {
        matches!(node, Node::Stmt(statement)
            if matches!(statement.kind, StmtKind::Let { public: true, .. } | StmtKind::Fn { public: true, .. }))
    };
    match binding.kind {
        // A parameter is not private, since a call in any file can name it.
        BindingKind::Attribute(_) | BindingKind::Parameter => false,
        _ => {
            !script.path(binding.span.start).last().is_some_and(is_public)
                && !script.is_destructured(declaration)
        }
    }
}

#[derive(Default)]
struct Graph<'a> {
    name: &'a str,
    scripts: Vec<Script>,
    indexes: BTreeMap<String, usize>,
    ties: BTreeMap<WordId, Vec<WordId>>,
    /// The words that may mean an item of the API.
    native: BTreeSet<WordId>,
}

impl Graph<'_> {
    fn add(&mut self, script: Script) {
        self.indexes.insert(script.text.name().to_owned(), self.scripts.len());
        self.scripts.push(script);
    }

    fn add_workspace(&mut self, workspace: &Workspace) -> anyhow::Result<()> {
        for text in workspace.texts()? {
            // A file that never spells the name still matters if it imports: it may pass one file's object to
            // another's function.
            let matters = text.as_str().contains(self.name) || text.as_str().contains("import");
            if matters && !self.indexes.contains_key(text.name()) {
                self.add(Script::new(text));
            }
        }
        Ok(())
    }

    /// The word at a place. If an import led to a file that is not in `scripts` yet, it is added.
    fn word(&mut self, place: &Place) -> Option<WordId> {
        if !self.indexes.contains_key(place.source.name()) {
            self.add(Script::new(Rc::new(Text::new(place.source.clone()))));
        }
        let file = self.indexes[place.source.name()];
        Some((file, self.scripts[file].word_of(place.span)?))
    }

    /// Ties words by analysing each file as a main program. Gives the words for which no analysis found a
    /// meaning.
    fn tie_by_inference(&mut self, workspace: &Workspace) -> Vec<WordId> {
        let (mut traced, mut done) = (BTreeSet::new(), 0);
        while let Some(script) = self.scripts.get(done) {
            let program = workspace.program(&script.text);
            for (used, declared) in workspace.analyse(&program).ties(self.name) {
                let Some(used) = self.word(&used) else { continue };
                traced.insert(used);
                match declared.and_then(|place| self.word(&place)) {
                    Some(declared) => self.tie(used, declared),
                    None => _ = self.native.insert(used),
                }
            }
            done += 1;
        }
        let needs_inference = |&(file, word): &WordId| {
            self.scripts[file].words[word].target == Target::None || self.scripts[file].is_destructured(word)
        };
        self.spellings().filter(|id| !traced.contains(id)).filter(needs_inference).collect()
    }

    fn tie_by_scope(&mut self) {
        for (file, word) in self.spellings().collect::<Vec<_>>() {
            if let Some(declaration) = self.scripts[file].declaration(word) {
                self.tie((file, word), (file, declaration));
            }
        }
    }

    fn spellings(&self) -> impl Iterator<Item = WordId> {
        self.scripts.iter().enumerate().flat_map(move |(file, script)| {
            let words = script.words.iter().enumerate();
            words.filter(|(_, word)| *word.name == *self.name).map(move |(word, _)| (file, word))
        })
    }

    fn tie(&mut self, one: WordId, other: WordId) {
        self.ties.entry(one).or_default().push(other);
        self.ties.entry(other).or_default().push(one);
    }

    fn reach(&self, start: WordId) -> BTreeSet<WordId> {
        let (mut reached, mut pending) = (BTreeSet::from([start]), vec![start]);
        while let Some(word) = pending.pop() {
            pending
                .extend(self.ties.get(&word).into_iter().flatten().filter(|&&other| reached.insert(other)));
        }
        reached
    }
}
