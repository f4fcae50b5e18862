//! Fills in the observations, if an editor's questions are to be answered.

use std::collections::BTreeMap;

use phiscript_syntax::Span;
use phiscript_syntax::names::BindingId;

use super::solver::Solver;
use crate::model::call::Argument;
use crate::model::cell::CellKey;
use crate::model::code::Membership;
use crate::model::observations::Observations;
use crate::model::search::{Defined, Hit};
use crate::model::table::Name;
use crate::model::value::{Atom, Value};
use crate::program::{FileId, Location};

/// A union is cut off here, since nobody reads a longer one.
const MAX_ATOMS: usize = 16;

fn add(values: &mut BTreeMap<Span, Value>, span: Span, value: &Value) {
    let seen = values.entry(span).or_default();
    if seen.len() < MAX_ATOMS {
        seen.join(value);
    }
}

impl<'a> Solver<'a> {
    fn observing(&mut self) -> Option<&mut Observations> {
        self.observations.as_mut().filter(|_| self.frame.file == FileId::MAIN)
    }

    pub(super) fn observe(&mut self, span: Span, value: &Value) {
        self.observing().into_iter().for_each(|it| add(&mut it.values, span, value));
    }

    pub(super) fn observed(&mut self, span: Span, value: Value) -> Value {
        self.observe(span, &value);
        value
    }

    pub(super) fn observe_subject(&mut self, name: Span, subject: &Value) {
        self.observing().into_iter().for_each(|it| add(&mut it.subjects, name, subject));
    }

    pub(super) fn observe_callee(&mut self, arguments: Span, callee: &Value) {
        self.observing().into_iter().for_each(|it| add(&mut it.callees, arguments, callee));
    }

    pub(super) fn observe_super(&mut self, name: Span) {
        if self.observing().is_some() {
            let members = self.enclosing_member(0).0;
            let Some(seen) = self.observing().map(|it| it.supers.entry(name).or_default()) else { return };
            for member in members {
                seen.extend((seen.len() < MAX_ATOMS && !seen.contains(&member)).then_some(member));
            }
        }
    }

    pub(super) fn observe_definition(&mut self, span: Span, hit: Hit<'a>) {
        if self.observations.is_none() || self.code_of(self.frame.activation).is_task() {
            return;
        }
        match hit {
            Hit::Script { defined, .. } => {
                self.declaration(defined).into_iter().for_each(|at| self.observe_tie(span, Some(at)));
            }
            Hit::Native { .. } => self.observe_tie(span, None),
            Hit::Unknown => {}
        }
    }

    fn observe_tie(&mut self, span: Span, declaration: Option<Location>) {
        let here = self.here(span);
        let Some(observations) = &mut self.observations else { return };
        if observations.ties.insert((here, declaration)) {
            let seen = observations.definitions.entry(here).or_default();
            seen.extend(declaration.filter(|_| seen.len() < MAX_ATOMS));
        }
    }

    /// Notes that the host knows a declaration by its name, so that it cannot be renamed.
    pub(super) fn observe_hosts_name(&mut self, declaration: Location) {
        if let Some(observations) = &mut self.observations {
            observations.ties.extend([(declaration, Some(declaration)), (declaration, None)]);
        }
    }

    pub(super) fn observe_parameter(&mut self, argument: &Argument<'a>, parameter: Location) {
        self.observe(argument.span, &argument.value);
        self.observe_tie(argument.span, Some(parameter));
    }

    pub(super) fn observe_argument(&mut self, argument: &Argument<'a>, void: Defined) {
        if argument.name.is_some() {
            self.observe(argument.span, &argument.value);
            self.observe_definition(
                argument.span,
                Hit::Script { defined: void, receiver: void.membership.holder },
            );
        }
    }

    /// Where a member's name is declared: for an argument, that is the void that it fills.
    pub fn declaration(&self, defined: Defined) -> Option<Location> {
        let void = || {
            let (object, name) = (defined.membership.holder.object()?, defined.member.name?);
            let mut rows = self.recipe(object).layers.iter().map(|&layer| self.row(layer));
            rows.find_map(|row| row.get(name).filter(|_| !row.fills))?.at
        };
        if self.row(defined.membership.layer).fills { void() } else { defined.member.at }
    }

    /// The member that is declared at `at`, in the first object that has it.
    pub fn declared_hit(&mut self, at: Location, name: Name) -> Option<Hit<'a>> {
        let index_in = |solver: &Self, layer| {
            let row = solver.row(layer);
            row.index_of(name)
                .or(row.private(name))
                .filter(|&index| row.members[index as usize].at == Some(at))
        };
        let (layer, index) =
            self.objects.layers.ids().find_map(|layer| Some((layer, index_in(self, layer)?)))?;
        let membership =
            match self.objects.table.ids().find(|&object| self.recipe(object).layers[..] == [layer]) {
                Some(object) => {
                    Membership { holder: Atom::Object(self.opened(object)), layer, position: Some(0) }
                }
                None => {
                    let target = self.objects.overlays.iter().find(|overlay| overlay.0 == layer)?.1;
                    Membership { holder: self.any_instance(target), layer, position: None }
                }
            };
        Some(Hit::Script { defined: self.defined(membership, index), receiver: membership.holder })
    }

    pub fn top_level_value(&mut self, binding: BindingId) -> Option<Value> {
        let main = *self.files.get(&FileId::MAIN)?;
        Some(self.read_keyed(CellKey::Local(main, binding))).filter(|value| !value.is_never())
    }
}
