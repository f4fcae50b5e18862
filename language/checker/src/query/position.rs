//! The questions that an editor asks about a position.

use std::collections::BTreeMap;

use ahash::AHashSet;
use phiscript_syntax::ast::Ident;
use phiscript_syntax::names::Target;
use phiscript_syntax::{Span, idents};

use super::scope::{self, touches};
use super::symbol::Describer;
use super::{Callable, Symbol, SymbolKind};
use crate::Analysis;
use crate::model::code::Membership;
use crate::model::search::Hit;
use crate::model::value::{Atom, Value};
use crate::program::FileId;

/// The entry for the name that an offset is in or at the end of.
fn at_name<T>(names: &BTreeMap<Span, T>, offset: u32) -> Option<&T> {
    let last = names.range(..=Span { start: offset, end: u32::MAX }).next_back();
    last.filter(|(span, _)| touches(**span, offset)).map(|entry| entry.1)
}

impl<'a> Analysis<'a> {
    fn ask<T>(&mut self, mut question: impl FnMut(&mut Describer<'_, 'a>) -> T) -> T {
        self.solver.budget.renew();
        self.solver.ask(|solver| question(&mut Describer { solver, catalogue: &self.catalogue }))
    }

    /// The names that the top level of the main file declares, in order.
    pub fn top_level(&mut self) -> Vec<Symbol> {
        let file = self.solver.program.file(FileId::MAIN);
        let ids = file.top_level_names().filter_map(|name| {
            if let Target::Binding(id) = file.names.target(name) { Some(id) } else { None }
        });
        ids.map(|id| self.ask(|describer| describer.binding(id, None))).collect()
    }

    /// The name at an offset, and what it stands for there.
    pub fn symbol_at(&mut self, offset: u32) -> Option<(Span, Symbol)> {
        let file = self.solver.program.file(FileId::MAIN);
        let Some(ident) = idents(&file.tree).into_iter().rfind(|ident| touches(ident.span, offset)) else {
            // `self` and `outer` have a type, and no definition.
            let values = &self.solver.observations.as_ref()?.values;
            let (&span, value) = values.iter().find(|(span, _)| touches(**span, offset) && span.end > 0)?;
            let (name, value) = (
                file.source.text().get(span.range()).filter(|it| matches!(*it, "self" | "outer"))?,
                value.clone(),
            );
            return Some((
                span,
                self.ask(|it| {
                    let ty = it.show(&value);
                    it.symbol(name, SymbolKind::Variable, ty, &[])
                }),
            ));
        };
        let symbol = self.ask(|describer| match file.names.target(ident) {
            Target::Binding(id) => Some(describer.binding(id, Some(ident.span))),
            Target::Global(_) => describer.global(&ident.text),
            Target::None => describer.member_at(ident),
        });
        Some((ident.span, symbol?))
    }

    /// The attributes that can stand at an offset: after a dot, or as overrides in the literal of a
    /// `with`, an `extend` or an implementation of an interface.
    pub fn attributes_at(&mut self, offset: u32) -> Vec<Symbol> {
        self.ask(|describer| {
            let Some(seen) = &describer.solver.observations else { return Vec::new() };
            if let Some(members) = at_name(&seen.supers, offset).cloned() {
                return describer.inherited(&members);
            }
            let subject =
                at_name(&seen.subjects, offset).cloned().unwrap_or_else(|| describer.overridden_at(offset));
            describer.attributes(&subject)
        })
    }

    /// The bare names that can be used at an offset, the innermost first and the globals last.
    pub fn names_at(&mut self, offset: u32) -> Vec<Symbol> {
        let file = self.solver.program.file(FileId::MAIN);
        let mut visible = scope::visible(&file.tree, &file.names, offset);
        let mut seen = AHashSet::new();
        visible.retain(|(_, binding)| seen.insert(&*binding.name));
        let mut symbols: Vec<Symbol> =
            visible.iter().map(|&(id, _)| self.ask(|it| it.binding(id, None))).collect();
        for name in self.solver.library.global_names().into_iter().filter(|name| seen.insert(name)) {
            symbols.extend(self.ask(|describer| describer.global(name)));
        }
        symbols
    }

    /// What the innermost list of arguments around an offset is given to.
    pub fn call_at(&mut self, offset: u32) -> Option<Callable> {
        let text = self.solver.program.file(FileId::MAIN).source.text();
        let closed = |span: Span| text.get(span.range()).is_some_and(|it| it.ends_with(')'));
        let blank_to =
            |span: Span| text.get(span.end as usize..offset as usize).is_some_and(|it| it.trim().is_empty());
        let inside =
            |span: Span| span.start < offset && (offset < span.end || !closed(span) && blank_to(span));
        let callees =
            self.solver.observations.as_ref()?.callees.iter().rfind(|(span, _)| inside(**span))?.1.clone();
        self.ask(|describer| callees.iter().find_map(|callee| describer.callable(callee)))
    }
}

impl<'a> Describer<'_, 'a> {
    /// A name after a dot, or the name of an argument.
    fn member_at(&mut self, ident: &'a Ident) -> Option<Symbol> {
        let subject = self.solver.observations.as_ref()?.subjects.get(&ident.span).cloned();
        let name = self.solver.name(&ident.text);
        let mut symbol = match subject {
            Some(subject) => self.attribute(&subject, name)?,
            None => {
                let definitions = Some(self.found(ident.span)).filter(|found| !found.is_empty())?;
                self.symbol(&ident.text, SymbolKind::Attribute, "Any".to_owned(), &definitions)
            }
        };
        if let Some(value) = self.seen(ident.span).filter(|_| !symbol.definitions.is_empty()) {
            symbol.ty = self.show(&value);
        }
        Some(symbol)
    }

    fn inherited(&mut self, members: &[Membership]) -> Vec<Symbol> {
        let (mut symbols, mut seen) = (Vec::new(), AHashSet::new());
        for &below in members {
            for name in self.solver.attribute_names(below.holder) {
                let mut hits = self.solver.search(below.holder, below.holder, name, Some(below)).hits;
                hits.retain(|hit| !matches!(hit, Hit::Unknown));
                if !hits.is_empty() && seen.insert(name) {
                    symbols.push(self.of_hits(name, &hits));
                }
            }
        }
        symbols
    }

    /// What the innermost literal around an offset is put on, and the interfaces that it is given for.
    fn overridden_at(&self, offset: u32) -> Value {
        let solver = &*self.solver;
        let literal = |layer| {
            let at = solver.row(layer).literal?.1;
            (at.file == FileId::MAIN && at.span.start < offset && offset <= at.span.end)
                .then_some(at.span.start)
        };
        let innermost = solver.objects.layers.ids().filter_map(literal).max();
        let overlays = solver
            .objects
            .overlays
            .iter()
            .filter(|(layer, _)| innermost.is_some() && literal(*layer) == innermost);
        let bases =
            overlays.map(|&(_, base)| if let Atom::Type(name) = base { Atom::Host(name) } else { base });
        let has_literal = |object| solver.recipe(object).layers.iter().any(|&it| literal(it) == innermost);
        let implementations = solver.objects.implementations.iter();
        let interfaces =
            implementations.filter(|it| innermost.is_some() && it.0.object().is_some_and(has_literal));
        bases.chain(interfaces.map(|&(_, name)| Atom::Host(name))).collect()
    }
}
