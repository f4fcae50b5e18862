//! Checks what a script gives for an interface, by calling its methods as the host will.

use phiscript_syntax::ast::{Expr, ExprKind};
use phiscript_syntax::{Node, Span};

use super::solver::Solver;
use crate::api::{Requirement, Type};
use crate::model::call::{Argument, Call};
use crate::model::cell::{CellKey, Given};
use crate::model::check::{Fault, Mode, Role, Verdict};
use crate::model::code::{Body, Task, Visit};
use crate::model::library::{TypeVariables, host_type_name};
use crate::model::search::Hit;
use crate::model::table::Name;
use crate::model::value::{Atom, Value, has_attributes};
use crate::program::Location;
use crate::walk::descendants;

/// For the types of a method that the host calls, which has no place in the text.
const CALLED_BY_HOST: TypeVariables =
    TypeVariables { span: Span { start: 0, end: 0 }, receiver: None, hosted: false, built_in: false };

impl<'a> Solver<'a> {
    /// Whether a value of `ty` is, or holds, the value of an interface.
    pub(super) fn names_interface(&mut self, ty: &'a Type) -> bool {
        match ty {
            Type::Named(name) => {
                let name = self.name(host_type_name(name));
                self.library.interface(name).is_some()
            }
            Type::List(inner) | Type::Map(_, inner) => self.names_interface(inner),
            Type::Union(parts) | Type::Tuple(parts) => parts.iter().any(|part| self.names_interface(part)),
            _ => false,
        }
    }

    /// Whether `ty` is an interface for which the value may do. Whatever has attributes of its own is let through,
    /// since [`Self::give_for_interface`] can say what it lacks.
    pub(super) fn may_implement(&mut self, atom: Atom, ty: Name) -> bool {
        self.library.interface(ty).is_some() && (has_attributes(atom) || self.has_required_methods(atom, ty))
    }

    /// Whether the value may have each method that an interface requires.
    pub(super) fn has_required_methods(&mut self, atom: Atom, interface: Name) -> bool {
        self.requirements(interface).into_iter().all(|(name, required)| {
            required.is_optional || {
                let search = self.find(atom, name);
                !search.missing || !search.hits.is_empty()
            }
        })
    }

    pub fn requirements(&mut self, interface: Name) -> Vec<(Name, Requirement<'a>)> {
        let all = self.library.interface(interface).into_iter().flat_map(|ty| ty.requirements());
        let all: Vec<_> = all.map(|required| (self.name(&required.method.name), required)).collect();
        self.budget.spend(all.len() / 4);
        all
    }

    pub(super) fn give_for_interface(&mut self, value: &Value, interface: Name, span: Span) {
        // A method that is tried alone can work even if the host would not get far with what it gives away.
        let mode = if self.live.is_some() { Mode::Possible } else { Mode::Direct };
        self.in_mode(mode, |solver| {
            solver.checked(span, Role::Implementation, |solver, verdict| {
                value.iter().for_each(|atom| solver.implement(atom, interface, verdict));
            })
        });
    }

    /// Adds the alternative that the host takes `atom` for an interface.
    pub(super) fn implement(&mut self, atom: Atom, interface: Name, verdict: &mut Verdict<'a>) {
        match atom {
            Atom::Unknown => _ = verdict.unknown(),
            _ if atom == Atom::Host(interface) => verdict.passed = true,
            _ => verdict.callees.push(self.task(Task::Implement(atom, interface))),
        }
    }

    pub(super) fn call_methods(&mut self, on: Atom, interface: Name) {
        let span = Span::default();
        self.objects.implementations.insert((on, interface));
        self.note_given(interface, Given::Other);
        if self.uses_self(on) {
            self.note_given(interface, Given::UserOfSelf);
        }
        let requirements = self.requirements(interface);
        // An engine lists no methods for a name that two of its traits share.
        if requirements.is_empty() {
            self.escape(&on.into(), span);
        }
        for (name, required) in requirements {
            if self.budget.is_exhausted() {
                return;
            }
            let mut search = self.find_from_outside(on, name, span);
            // The methods of another value of this interface are right already.
            let found = search.hits.len();
            search
                .hits
                .retain(|hit| !matches!(hit, Hit::Native { holder, .. } if *holder == Atom::Host(interface)));
            let may_do_without = search.hits.len() < found || required.is_optional && search.may_be_absent();
            let functions = self.checked(span, Role::Read, |solver, verdict| {
                verdict.passed |= may_do_without;
                if required.is_optional {
                    return solver.read_hits(&search.hits, span, verdict);
                }
                solver.read_found(&search, Fault::MissingMethod { on, required }, span, verdict)
            });
            for at in search.hits.iter().filter_map(Hit::location) {
                self.objects.implemented_methods.insert(at, required.method);
                self.observe_hosts_name(at);
            }
            let at = search.hits.iter().find_map(Hit::location);
            let result = self.conditionally(may_do_without, |solver| {
                let result = solver.call_method(&functions, required, at);
                solver.hand_over_result(&result, &required.signature.result, CALLED_BY_HOST);
                result
            });
            if !self.is_exactly(&result, &required.signature.result) {
                self.note_given(interface, Given::LooseResult(name));
            }
        }
        // The host may give the value back, and a script may then print or export it.
        for visit in [Visit::Print, Visit::Export] {
            self.in_mode(Mode::Possible, |solver| solver.visit(&on.into(), visit, span));
        }
    }

    /// Calls `functions`, which are defined `at`, with what the host passes, and checks the result.
    pub(super) fn call_method(
        &mut self,
        functions: &Value,
        required: Requirement<'a>,
        at: Option<Location>,
    ) -> Value {
        let span = Span::default();
        let mut arguments = Vec::new();
        for parameter in &required.signature.parameters {
            let mut value = self.instance(&parameter.ty, CALLED_BY_HOST);
            if parameter.optional {
                value.add(Atom::Null);
            }
            for atom in value.iter() {
                if let Atom::List(list) = atom {
                    self.collections.table[list].may_be_lent = true;
                }
            }
            arguments.push(Argument::positional(value, span));
        }
        let call = Call { span, arguments: &arguments };
        let result = self.for_each_atom(functions, (span, Role::Call), |solver, function, verdict| {
            let earlier = verdict.fault.take();
            let result = match function.object() {
                Some(_) => verdict.refuse(Fault::NotCallable { found: function }),
                None => solver.call(function, &call, verdict),
            };
            let fault = verdict.fault.take().map(|cause| Box::new(Fault::MethodCall { required, at, cause }));
            verdict.fault = earlier.or(fault);
            result
        });
        let expected = &required.signature.result;
        if *expected != Type::Null {
            self.checked(span, Role::Operand, |solver, verdict| match solver.misfit(&result, expected) {
                (Some(found), false) => verdict.fail(Fault::MethodResult { required, at, found }),
                _ => verdict.passed = true,
            });
        }
        result
    }

    /// Whether a Float counts as an Int here. The host takes one that is whole, so a method that gives it may work.
    pub(super) fn allows_whole_floats(&self) -> bool {
        self.live.is_some()
            || matches!(self.code_of(self.frame.activation).body, Body::Task(Task::Implement(..)))
    }

    fn note_given(&mut self, interface: Name, given: Given) {
        self.write_keyed(CellKey::Given(interface, given), &Value::NULL);
    }

    fn uses_self(&mut self, atom: Atom) -> bool {
        let mut literals = Vec::new();
        for object in self.with_decoratees(atom).into_iter().filter_map(Atom::object) {
            literals.extend(self.memberships(object).iter().filter_map(|it| self.row(it.layer).literal));
        }
        let members = literals.iter().flat_map(|(literal, _)| &literal.0.members);
        let mut steps = 0;
        let found = descendants(members.map(Node::Member))
            .inspect(|_| steps += 1)
            .any(|node| matches!(node, Node::Expr(Expr { kind: ExprKind::SelfRef, .. })));
        self.budget.spend(steps / 4);
        found
    }
}
