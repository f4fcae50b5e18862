//! Decides as which of the `implement` interfaces the host uses the value of the main file.
//!
//! An API does not say which file is which kind of plugin, or a plugin at all, so the methods have to tell.

use ahash::AHashSet;
use phiscript_syntax::Span;

use super::solver::Solver;
use crate::model::check::{Mode, Role};
use crate::model::library::host_type_name;
use crate::model::table::Name;
use crate::model::value::{Atom, Value};
use crate::typo::is_typo;

/// An interface that the value has something of.
struct Candidate {
    interface: Name,
    /// The value's functions that have the name of one of its methods, or nearly.
    signs: Vec<Name>,
    likeness: Likeness,
}

/// How much of an interface a value has, from the least to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Likeness {
    SomeNames,
    /// Those of all the required methods.
    AllNames,
    AllNamesAndCounts,
}

impl Candidate {
    /// Whether one of the value's functions could be meant for either.
    fn rivals(&self, other: &Candidate) -> bool {
        self.interface != other.interface && self.signs.iter().any(|sign| other.signs.contains(sign))
    }
}

impl<'a> Solver<'a> {
    /// Checks `value` against the interfaces that it seems meant for. Gives the names of the methods that the host
    /// then calls.
    pub(super) fn use_as_plugin(&mut self, value: &Value, span: Span) -> AHashSet<&'a str> {
        let mut called = AHashSet::new();
        for atom in value.iter() {
            let candidates = self.candidates(atom);
            for candidate in &candidates {
                self.budget
                    .spend(candidates.len().saturating_mul(candidate.signs.len().saturating_pow(2)) / 16);
                if self.budget.is_exhausted() {
                    break;
                }
                let rivals: Vec<_> = candidates.iter().filter(|other| other.rivals(candidate)).collect();
                if rivals.iter().any(|rival| rival.likeness > candidate.likeness) {
                    continue;
                }
                let is_complete = candidate.likeness > Likeness::SomeNames;
                if is_complete {
                    called.extend(self.requirements(candidate.interface).iter().map(|it| &*it.1.method.name));
                }
                let equals = rivals.iter().filter(|rival| rival.likeness == candidate.likeness);
                let readings: Vec<Name> =
                    [&candidate].into_iter().chain(equals).map(|it| it.interface).collect();
                // The file may be a helper, or be meant in another way, so its faults are only warnings.
                let is_sure = is_complete && readings.len() == 1 && value.len() == 1;
                self.in_mode(if is_sure { Mode::Direct } else { Mode::Harmless }, |solver| {
                    solver.checked(span, Role::Implementation, |solver, verdict| {
                        readings.iter().for_each(|&interface| solver.implement(atom, interface, verdict));
                    })
                });
            }
        }
        called
    }

    fn candidates(&mut self, atom: Atom) -> Vec<Candidate> {
        let declared = &self.library.api.implemented;
        if declared.is_empty() || atom.object().is_none() {
            return Vec::new();
        }
        self.quietly(|solver| {
            let offered = solver.attribute_names(atom);
            declared.iter().filter_map(|interface| solver.candidate(atom, interface, &offered)).collect()
        })
    }

    /// `offered` has the names of the value's attributes.
    fn candidate(&mut self, atom: Atom, interface: &'a str, offered: &[Name]) -> Option<Candidate> {
        let interface = self.name(host_type_name(interface));
        let (mut signs, mut has_method, mut lacks_method, mut miscounts) = (Vec::new(), false, false, false);
        for (name, required) in self.requirements(interface) {
            self.budget.spend(offered.len() / 8);
            if self.budget.is_exhausted() {
                return None;
            }
            let functions = self.functions_named(atom, name);
            if !functions.is_never() {
                has_method = true;
                miscounts |=
                    !functions.iter().any(|it| self.may_take(it, required.signature.parameters.len()));
                signs.push(name);
            } else if !required.is_optional {
                lacks_method |= self.find(atom, name).doubts.is_empty();
                let near = offered.iter().copied().find(|&it| is_typo(self.text(it), self.text(name)));
                signs.extend(near.filter(|&near| !self.functions_named(atom, near).is_never()));
            }
        }
        let likeness = match (has_method && !lacks_method, miscounts) {
            (false, _) => Likeness::SomeNames,
            (true, true) => Likeness::AllNames,
            (true, false) => Likeness::AllNamesAndCounts,
        };
        (!signs.is_empty()).then_some(Candidate { interface, signs, likeness })
    }

    fn functions_named(&mut self, atom: Atom, name: Name) -> Value {
        let mut value = Value::Never;
        for hit in self.find(atom, name).hits {
            value.join(&self.possibly_read(hit, Span::default()));
        }
        value.filter(|it| matches!(it, Atom::Function(_) | Atom::Native(_)))
    }

    fn may_take(&self, function: Atom, count: usize) -> bool {
        let Atom::Function(closure) = function else { return true };
        let parameters = self.function_of(closure).map_or(&[][..], |function| &function.params);
        parameters.get(count..).is_some_and(|rest| rest.iter().all(|it| it.default.is_some()))
    }
}
