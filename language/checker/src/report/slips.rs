//! Warnings about code that works, but probably not as it was meant to.

use std::collections::BTreeSet;

use ahash::AHashSet;
use phiscript_syntax::ast::{Definition, ExprKind, Member};
use phiscript_syntax::names::BindingKind;

use super::Report;
use super::message::quoted;
use crate::Severity::Warning;
use crate::api::built_in::REFLECTED;
use crate::infer::Solver;
use crate::model::row::MemberKind;
use crate::model::table::{DECORATEE, LayerId, ObjectId};
use crate::model::value::Atom;
use crate::program::{FileId, Location};
use crate::typo::is_typo;

impl<'a> Report<'_, 'a> {
    pub(super) fn add_slips(&mut self, solver: &mut Solver<'a>) {
        self.add_stale_formulas(solver);
        let (mut overlays, mut templates) = (solver.objects.overlays.clone(), BTreeSet::new());
        for object in solver.objects.table.ids() {
            if solver.budget.is_exhausted() {
                break;
            }
            let made = &solver.objects.table[object];
            let is_template = |layer: &&LayerId| made.template || !solver.row(**layer).voids.is_empty();
            templates.extend(made.recipe.layers.iter().filter(is_template));
            if let [layer] = made.recipe.layers[..] {
                overlays
                    .extend(given_decoratees(solver, object, layer).into_iter().map(|inner| (layer, inner)));
            }
        }
        let mut seen = AHashSet::new();
        for (layer, base) in overlays {
            let literal = solver.row(layer).literal.map(|literal| literal.1);
            let made_at = base.object().map(|object| solver.objects.table[object].made_at);
            if literal.is_some_and(|at| at.file == FileId::MAIN)
                && !solver.budget.is_exhausted()
                && seen.insert((literal, made_at))
            {
                self.add_misspelt_overrides(solver, layer, base);
            }
        }
        templates.into_iter().for_each(|layer| self.add_shared_collections(solver, layer));
    }

    fn add_misspelt_overrides(&mut self, solver: &mut Solver<'a>, layer: LayerId, base: Atom) {
        let row = solver.row(layer).clone();
        let of_type = if let Atom::Type(name) = base { Atom::Host(name) } else { base };
        let offered = solver.ask(|solver| solver.attribute_names(of_type));
        let inherited: AHashSet<_> = offered.iter().copied().collect();
        let extends = solver.ask(|solver| solver.extensions(of_type)).iter().any(|it| it.1 == Some(layer));
        for name in row.names().filter(|&name| name != DECORATEE && (extends || !inherited.contains(&name))) {
            solver.budget.spend(offered.len() / 8);
            if solver.budget.is_exhausted() {
                return;
            }
            // `rmul` is one letter away from `mul` on purpose.
            if REFLECTED.contains(&solver.text(name)) {
                continue;
            }
            let mut others = offered.iter().copied().filter(|&other| row.get(other).is_none());
            let Some(meant) = others.find(|&other| is_typo(solver.text(name), solver.text(other))) else {
                continue;
            };
            let Some(at) = row.get(name).and_then(|member| member.at) else { continue };
            if extends && solver.ask(|solver| solver.find(of_type, name).hits.len()) > 1 {
                continue;
            }
            let Some(&original) = solver.ask(|solver| solver.find(of_type, meant).hits).first() else {
                continue;
            };
            // Nobody means to replace a method with data, or data with a method.
            if original.is_method()
                != row.get(name).is_some_and(|member| matches!(member.kind, MemberKind::Method(_)))
            {
                continue;
            }
            let definition = original.location();
            let (name, meant) = (quoted(solver.text(name)), quoted(solver.text(meant)));
            let message = format!("{name} adds an attribute and overrides nothing: did you mean {meant}?");
            self.add(solver, Warning, "misspelt-override", message, at).definition =
                definition.map(|it| solver.program.place(it));
        }
    }

    fn add_stale_formulas(&mut self, solver: &mut Solver<'a>) {
        let reads: BTreeSet<_> = std::mem::take(&mut solver.objects.cached_reads).into_iter().collect();
        for (at, name, definition) in reads {
            if at.file == FileId::MAIN && (definition.is_none() || solver.objects.assigned.contains(&name)) {
                let name = quoted(solver.text(name));
                let message = format!(
                    "a formula keeps its first result, but {name} can change: use `get` to follow it"
                );
                self.add(solver, Warning, "stale-formula", message, at).definition =
                    definition.map(|it| solver.program.place(it));
            }
        }
    }

    fn add_shared_collections(&mut self, solver: &Solver<'a>, layer: LayerId) {
        let Some((literal, at)) = solver.row(layer).literal else { return };
        for (index, member) in literal.0.members.iter().enumerate() {
            let Member::Attribute(attribute) = member else { continue };
            // A collection that is given by name, as in `items: shared`, is shared on purpose.
            let Definition::Value(text) = &attribute.definition else { continue };
            if matches!(text.kind, ExprKind::Name(_)) {
                continue;
            }
            let changed =
                solver.cells.peek(solver.objects.layers[layer].values.plus(index)).iter().find_map(|atom| {
                    match atom {
                        Atom::List(it) => Some(("list", solver.collections.table[it].changed_at?)),
                        Atom::Map(it) => Some(("map", solver.collections.table[it].changed_at?)),
                        _ => None,
                    }
                });
            let Some((noun, changed_at)) = changed else { continue };
            let key = Location { file: at.file, span: attribute.key.span() };
            if key.file == FileId::MAIN || changed_at.file == FileId::MAIN {
                let name = quoted(solver.program.text(key));
                let message = format!(
                    "this changes a {noun} that all instances share: define {name} with `=`, not `:`, to give each its own"
                );
                self.add(solver, Warning, "shared-collection", message, changed_at).definition =
                    Some(solver.program.place(key));
            }
        }
    }

    pub(super) fn add_unused_names(&mut self, solver: &Solver<'a>) {
        let file = solver.program.file(FileId::MAIN);
        let public: AHashSet<_> = file.public_names().map(|name| name.span).collect();
        for binding in &file.names.bindings {
            let private = !matches!(binding.kind, BindingKind::Parameter | BindingKind::Attribute(_))
                && !public.contains(&binding.span);
            if private && !binding.used && !binding.name.starts_with('_') {
                let message =
                    format!("{} is never used: remove it, or start its name with `_`", quoted(&binding.name));
                self.add(
                    solver,
                    Warning,
                    "unused-name",
                    message,
                    Location { file: FileId::MAIN, span: binding.span },
                );
            }
        }
    }

    pub(super) fn add_misspelt_entries(&mut self, solver: &Solver<'a>) {
        let (file, entries) = (solver.program.file(FileId::MAIN), &solver.library.api.entries);
        for entry in entries.iter().filter(|entry| file.public_names().all(|name| *name.text != entry.name)) {
            for name in file.public_names().filter(|name| is_typo(&name.text, &entry.name)) {
                let message = format!("the host calls {}, not {}", quoted(&entry.name), quoted(&name.text));
                self.add(
                    solver,
                    Warning,
                    "misspelt-entry",
                    message,
                    Location { file: FileId::MAIN, span: name.span },
                );
            }
        }
    }
}

/// What the literal of a plain decorator wraps.
fn given_decoratees(solver: &mut Solver, object: ObjectId, layer: LayerId) -> Vec<Atom> {
    if solver.row(layer).get(DECORATEE).is_none() {
        return Vec::new();
    }
    solver.ask(|solver| solver.decoratees(object)).map_or(Vec::new(), |(inner, _)| inner.iter().collect())
}
