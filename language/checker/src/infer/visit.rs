//! Walks through everything that a value holds: to export, print or compare it, or to give it up.

use ahash::AHashSet;
use phiscript_syntax::Span;

use super::solver::Solver;
use crate::model::check::{Fault, Mode, Role, Verdict};
use crate::model::code::{Membership, Task, Visit};
use crate::model::row::{Member, MemberKind};
use crate::model::search::Hit;
use crate::model::table::{DECORATEE, Name, ObjectId};
use crate::model::value::{Atom, Value, has_attributes};

/// The methods that comparing, sorting, summing or joining may call.
const COMPARING: [&str; 7] = ["eq", "cmp", "add", "mul", "radd", "rmul", "to_string"];
const PRINTING: [&str; 1] = ["to_string"];

/// An attribute, with each definition that it may have. Those with computed names have no name.
pub(crate) struct Listed<'a> {
    pub name: Option<Name>,
    pub hits: Vec<Hit<'a>>,
}

impl Listed<'_> {
    fn members(&self) -> impl Iterator<Item = Member> {
        self.hits
            .iter()
            .filter_map(|hit| if let Hit::Script { defined, .. } = hit { Some(defined.member) } else { None })
    }

    fn is_exported(&self) -> bool {
        self.members().any(|member| !member.hidden && !matches!(member.kind, MemberKind::Method(_)))
    }
}

impl<'a> Solver<'a> {
    pub(super) fn visit(&mut self, value: &Value, visit: Visit, span: Span) {
        self.note_use_of(value);
        if !value.iter().any(Atom::has_parts) {
            return;
        }
        self.checked(span, Role::Effect, |solver, verdict| {
            for atom in value.iter() {
                match atom {
                    Atom::Function(_) | Atom::Native(_) if visit != Visit::Escape => verdict.passed = true,
                    _ if atom.has_parts() => verdict.callees.push(solver.task(Task::Visit(atom, visit))),
                    _ => verdict.passed = true,
                }
            }
        });
    }

    pub(super) fn visit_parts(&mut self, atom: Atom, visit: Visit) {
        let span = Span::default();
        match atom {
            Atom::List(collection) | Atom::Map(collection) => {
                // Each element gets a check of its own: all of them are visited, so one that fails is enough
                // to fail.
                self.elements(collection).iter().for_each(|element| self.visit(&element.into(), visit, span));
                if visit == Visit::Escape {
                    self.forget_positions(collection);
                    self.write(self.collections.table[collection].elements(), &Value::UNKNOWN);
                    self.write(self.collections.table[collection].keys(), &Value::UNKNOWN);
                }
            }
            Atom::Function(_) => {
                let result = self.call_blindly(&atom.into(), span);
                self.escape(&result, span);
            }
            Atom::Native(native) => {
                self.library.natives[native]
                    .holder()
                    .into_iter()
                    .for_each(|it| self.escape(&it.into(), span));
            }
            Atom::Object(object) | Atom::Sealed(object) if visit == Visit::Escape => {
                self.escape_object(object)
            }
            Atom::Object(object) | Atom::Sealed(object) => self.visit_object(atom, object, visit),
            _ => {}
        }
    }

    fn visit_object(&mut self, atom: Atom, object: ObjectId, visit: Visit) {
        let span = Span::default();
        self.require_assertions(object, span);
        let cores = self.undecorated(&atom.into());
        self.visit(&cores.filter(|core| core.object().is_none()), visit, span);
        if visit != Visit::Export {
            for &name in if visit == Visit::Compare { &COMPARING[..] } else { &PRINTING } {
                let name = self.name(name);
                let mut hits = self.find(atom, name).hits;
                hits.retain(|hit| matches!(hit, Hit::Script { defined, .. } if matches!(defined.member.kind, MemberKind::Method(_))));
                let methods = self.read_hits(&hits, span, &mut Verdict::default());
                let result = self.call_blindly(&methods, span);
                self.escape(&result, span);
            }
        }
        // A decorator of a scalar or a list is exported as that scalar or list, without its own attributes.
        if visit == Visit::Export && !cores.iter().any(has_attributes) {
            return;
        }
        for listed in self.listed(atom).into_iter().filter(Listed::is_exported) {
            let void = listed.members().all(|member| member.kind == MemberKind::Void(None) && !member.var);
            if void && visit != Visit::Export {
                continue;
            }
            let value = self.checked(span, Role::Read, |solver, verdict| {
                let value = solver.read_hits(&listed.hits, span, verdict);
                if let Some(Fault::Unfilled { exported, .. }) = verdict.fault.as_deref_mut() {
                    *exported = true;
                }
                value
            });
            self.visit(&value, visit, span);
        }
    }

    fn escape_object(&mut self, object: ObjectId) {
        let span = Span::default();
        self.objects.table[object].reused = true;
        self.make_vars_unknown(Atom::Object(object));
        let holder = self.presentable(object);
        self.require_assertions(holder, span);
        let mut reachable = self.every_attribute(Atom::Object(holder), span);
        if let Some((decoratees, _)) = self.decoratees(holder) {
            reachable.join(&decoratees);
        }
        self.escape(&reachable, span);
    }

    /// The layers that scripts have given a value and its decoratees, in the order of export.
    fn all_layers(&mut self, chain: &[Atom]) -> Vec<Membership> {
        let mut memberships = Vec::new();
        for &holder in chain.iter().rev() {
            memberships.extend(holder.object().into_iter().flat_map(|object| self.memberships(object)));
            for (target, layer) in self.extensions(holder) {
                let of_type = layer.filter(|_| matches!(target, Atom::Type(_)));
                memberships.extend(of_type.map(|layer| Membership { holder, layer, position: None }));
            }
        }
        self.budget.spend(memberships.iter().map(|it| self.row(it.layer).members.len()).sum());
        memberships
    }

    /// The attributes that scripts have given a value, in the order of export.
    pub fn listed(&mut self, atom: Atom) -> Vec<Listed<'a>> {
        let (mut listed, mut seen) = (Vec::new(), AHashSet::new());
        let chain = self.with_decoratees(atom);
        for membership in self.all_layers(&chain) {
            if self.budget.is_exhausted() {
                break;
            }
            let row = self.row(membership.layer).clone();
            for name in row.names().filter(|&name| name != DECORATEE && seen.insert(name)) {
                let mut hits = self.find(atom, name).hits;
                hits.retain(
                    |hit| !matches!(hit, Hit::Script { defined, .. } if defined.member.name.is_none()),
                );
                listed.extend((!hits.is_empty()).then_some(Listed { name: Some(name), hits }));
            }
            for &index in &row.computed {
                let hit = Hit::Script { defined: self.defined(membership, index), receiver: atom };
                listed.push(Listed { name: None, hits: vec![hit] });
            }
        }
        listed
    }

    /// The names that a value may have: those that scripts have given it, and then the API's.
    pub fn attribute_names(&mut self, atom: Atom) -> Vec<Name> {
        let chain = self.with_decoratees(atom);
        let layers = self.all_layers(&chain);
        let mut names: Vec<Name> = layers.iter().flat_map(|it| self.row(it.layer).names()).collect();
        for holder in chain {
            names.extend(
                self.library
                    .item_lists(holder)
                    .into_iter()
                    .flatten()
                    .map(|item| self.names.intern(&item.name)),
            );
        }
        let mut seen = AHashSet::with_capacity(names.len());
        names.retain(|&name| name != DECORATEE && seen.insert(name));
        names
    }

    /// What `for k, v in` gives as `v`.
    pub(super) fn attribute_values(&mut self, atom: Atom, span: Span) -> Value {
        atom.object().into_iter().for_each(|object| self.require_assertions(object, span));
        let mut value = Value::Never;
        for listed in self.listed(atom).into_iter().filter(Listed::is_exported) {
            let read =
                |solver: &mut Self, verdict: &mut Verdict<'a>| solver.read_hits(&listed.hits, span, verdict);
            value.join(&self.conditionally(true, |solver| solver.checked(span, Role::Read, read)));
            self.budget.spend(value.len() / 4);
        }
        value
    }

    /// What a read by a name that is not known may give.
    pub(super) fn every_attribute(&mut self, atom: Atom, span: Span) -> Value {
        if let Some(object) = atom.object() {
            self.in_mode(Mode::Possible, |solver| solver.require_assertions(object, span));
        }
        let mut value = Value::Never;
        for listed in self.listed(atom) {
            listed.hits.iter().for_each(|&hit| _ = value.join(&self.possibly_read(hit, span)));
            self.budget.spend(value.len() / 4);
        }
        value
    }

    /// Runs the conditional attributes of a value, as listing its keys does to learn which are present.
    pub(super) fn run_conditionals(&mut self, atom: Atom, span: Span) {
        if let Some(object) = atom.object() {
            self.in_mode(Mode::Possible, |solver| solver.require_assertions(object, span));
        }
        for listed in self.listed(atom) {
            if listed.is_exported() && listed.members().any(|member| member.conditional) {
                self.checked(span, Role::Effect, |solver, verdict| {
                    solver.read_hits(&listed.hits, span, verdict)
                });
            }
        }
    }
}
