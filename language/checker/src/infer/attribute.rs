//! Reads attributes.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{self, BinaryOp, Definition};

use super::solver::Solver;
use crate::api::ItemKind;
use crate::model::activation::{Requester, RunRequest};
use crate::model::call::Operation;
use crate::model::cell::CellKey;
use crate::model::check::{Doubt, Fault, Mode, Role, Verdict};
use crate::model::code::{Body, Closure, Environment, Membership, Task};
use crate::model::row::MemberKind;
use crate::model::search::{Defined, Hit, Search};
use crate::model::table::{ByAddress, CodeId, DECORATEE, Name, ObjectId};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    /// `on.name`
    pub(super) fn attribute(&mut self, on: &Value, name: Name, span: Span) -> Value {
        let value = self.for_each_atom(on, (span, Role::Read), |solver, atom, verdict| {
            let search = solver.find_from_outside(atom, name, span);
            solver.read_found(&search, Fault::Missing { on: atom, name, below: false }, span, verdict)
        });
        self.observe(span, &value);
        value
    }

    /// `on?.name`, and whether the attribute may be absent, which skips the rest of the chain.
    pub(super) fn optional_attribute(&mut self, on: &Value, name: Name, span: Span) -> (Value, bool) {
        let mut cut = false;
        let value = self.for_each_atom(on, (span, Role::Read), |solver, atom, verdict| {
            let search = if atom == Atom::Null {
                Search { missing: true, ..Search::default() }
            } else {
                solver.find_from_outside(atom, name, span)
            };
            cut |= search.may_be_absent();
            verdict.passed |= search.may_be_absent();
            solver.read_hits(&search.hits, span, verdict)
        });
        self.observe(span, &value);
        (value, cut)
    }

    /// `super.name`
    pub(super) fn inherited(&mut self, name: Name, span: Span) -> Value {
        let (memberships, receivers) = self.enclosing_member(0);
        if memberships.is_empty() && self.live.is_some() {
            return self.live_attribute(|it| &it.below, name, span);
        }
        let mut value = Value::Never;
        self.checked(span, Role::Read, |solver, verdict| {
            for &below in &memberships {
                let receivers = if receivers.is_never() { below.holder.into() } else { receivers.clone() };
                for receiver in receivers.iter() {
                    if solver.budget.is_exhausted() {
                        return;
                    }
                    let search = solver.search(below.holder, receiver, name, Some(below));
                    let fault = Fault::Missing { on: below.holder, name, below: true };
                    value.join(&solver.read_found(&search, fault, span, verdict));
                }
            }
        });
        self.observe(span, &value);
        value
    }

    /// A bare name that a literal declares, read on the holder.
    pub(super) fn own_attribute(
        &mut self,
        of: Membership,
        name: Name,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let search = self.find_on_holder(of, name);
        self.read_found(&search, Fault::Missing { on: of.holder, name, below: false }, span, verdict)
    }

    pub(super) fn find_on_holder(&mut self, of: Membership, name: Name) -> Search<'a> {
        let mut search = self.find(of.holder, name);
        // This code belongs to an extension, so its `extend` has run and there is no doubt about that.
        if of.position.is_none() {
            search.doubts.retain(|doubt| !matches!(doubt, Doubt::Extension(..)));
        }
        search
    }

    pub(super) fn find_from_outside(&mut self, on: Atom, name: Name, span: Span) -> Search<'a> {
        if matches!(on, Atom::Sealed(_)) && name == DECORATEE {
            return Search { missing: true, ..Search::default() };
        }
        let search = self.find(on, name);
        if let Some(object) = on.object() {
            self.objects.table[object].read = true;
            self.require_assertions(object, span);
        }
        // The assertions of a decoratee run when the read gets to it.
        if !matches!(search.hits[..], [Hit::Script { defined, .. }] if defined.membership.holder == on)
            && on.has_parts()
        {
            for inner in
                self.quietly(|solver| solver.with_decoratees(on)).into_iter().skip(1).filter_map(Atom::object)
            {
                self.in_mode(Mode::Possible, |solver| solver.require_assertions(inner, span));
            }
        }
        search
    }

    pub(super) fn require_assertions(&mut self, object: ObjectId, span: Span) {
        let extended = self.program.has_extensions();
        if extended || self.recipe(object).layers.iter().any(|&layer| !self.row(layer).assertions.is_empty())
        {
            let callees = vec![self.task(Task::Assertions(object))];
            self.record(span, Role::Effect, Verdict { callees, ..Verdict::default() });
        }
    }

    pub(super) fn run_assertions(&mut self, object: ObjectId) {
        if !self.is_complete(object) && !self.recipe(object).open {
            return;
        }
        for membership in self.memberships(object) {
            for &index in &self.row(membership.layer).clone().assertions {
                let hit =
                    Hit::Script { defined: self.defined(membership, index), receiver: membership.holder };
                self.checked(Span::default(), Role::Effect, |solver, verdict| {
                    solver.read_hit(hit, Span::default(), verdict)
                });
            }
        }
    }

    /// An object's layers, the lowest first, and then those that may extend it.
    pub fn memberships(&mut self, object: ObjectId) -> Vec<Membership> {
        let holder = Atom::Object(object);
        let extensions = self.extensions(holder).into_iter().filter(|(target, _)| *target == holder);
        let extensions = extensions.filter_map(|(_, layer)| Some((None, layer?)));
        let own = (0..).map(Some).zip(self.recipe(object).layers.iter().copied());
        own.chain(extensions).map(|(position, layer)| Membership { holder, layer, position }).collect()
    }

    pub(super) fn read_found(
        &mut self,
        search: &Search<'a>,
        missing: Fault<'a>,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        if let Fault::Missing { name, .. } = missing {
            self.note_unlisted_read(search, name, span);
        }
        if search.missing {
            verdict.fail(missing);
        }
        search.doubts.iter().for_each(|&doubt| verdict.doubt(doubt));
        self.read_hits(&search.hits, span, verdict)
    }

    pub fn read_hits(&mut self, hits: &[Hit<'a>], span: Span, verdict: &mut Verdict<'a>) -> Value {
        let mut value = Value::Never;
        for &hit in hits {
            self.observe_definition(span, hit);
            // A member with a computed name may not be the one that is read, so its faults are only possible
            // ones.
            let guessed = matches!(hit, Hit::Script { defined, .. } if defined.member.name.is_none());
            value.join(&if guessed {
                self.possibly_read(hit, span)
            } else {
                self.read_hit(hit, span, verdict)
            });
            verdict.passed |= guessed;
        }
        value
    }

    pub fn possibly_read(&mut self, hit: Hit<'a>, span: Span) -> Value {
        self.in_mode(Mode::Possible, |solver| {
            solver.checked(span, Role::Effect, |solver, verdict| solver.read_hit(hit, span, verdict))
        })
    }

    pub(super) fn read_hit(&mut self, hit: Hit<'a>, span: Span, verdict: &mut Verdict<'a>) -> Value {
        let (defined, receiver) = match hit {
            Hit::Script { defined, receiver } => (defined, receiver),
            Hit::Native { item, holder } => {
                verdict.passed = true;
                self.note_use_of(&holder.into());
                self.frame.changeable_reads += u32::from(matches!(holder, Atom::Host(_)));
                if matches!((holder, &item.kind), (Atom::Host(_), ItemKind::Value { writable: true, .. })) {
                    let name = self.name(&item.name);
                    self.note_changeable_read(span, name, None);
                }
                return self.item_value(item, Some(holder), span);
            }
            Hit::Unknown => {
                verdict.passed = true;
                self.note_host_code();
                self.frame.changeable_reads += 1;
                return Value::UNKNOWN;
            }
        };
        let mut value = self.initial_value(defined, receiver, span, verdict);
        let Some(object) = defined.membership.holder.object() else { return value };
        if defined.member.var {
            let name = defined.member.name.unwrap_or(DECORATEE);
            self.note_changeable_read(span, name, defined.member.at);
            self.write_keyed(CellKey::Var(object, name), &value);
            value = self.read_keyed(CellKey::Var(object, name));
            // A `var` that has been assigned can be read even if its own definition fails.
            verdict.passed |= verdict.fault.is_some() && !value.is_never();
            if defined.member.name.is_none() {
                value.add(Atom::Unknown);
            }
        }
        if self.recipe(object).open
            && (defined.member.var
                || value.has(Atom::Null)
                || matches!(defined.member.kind, MemberKind::Void(_)))
        {
            value.add(Atom::Unknown);
        }
        value
    }

    fn initial_value(
        &mut self,
        defined: Defined,
        receiver: Atom,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let Defined { membership, index, member } = defined;
        let layer = &self.objects.layers[membership.layer];
        let (scope, cell) = (layer.scope, layer.values.plus(index as usize));
        let within = Environment { scope, membership: Some(membership) };
        match member.kind {
            MemberKind::Removed => Value::Never,
            MemberKind::Value => {
                verdict.passed = true;
                self.read(cell)
            }
            MemberKind::Void(None) => {
                match membership.holder.object().zip(member.name) {
                    Some((object, name)) if !self.recipe(object).open => {
                        verdict.fail(Fault::Unfilled {
                            object,
                            name,
                            definition: member.at,
                            exported: false,
                        });
                    }
                    _ => verdict.passed = true,
                }
                Value::Never
            }
            MemberKind::Method(code) => {
                verdict.passed = true;
                let environment = self.environments.intern(within);
                Atom::Function(self.closures.intern(Closure { code, environment, receiver: Some(receiver) }))
                    .into()
            }
            MemberKind::Getter(code) => {
                self.frame.changeable_reads += 1;
                let (environment, origin) = (self.environments.intern(within), self.frame.activation);
                let request = RunRequest {
                    code,
                    environment,
                    requester: Requester::Call(origin, span, self.frame.round),
                    origin,
                    site: self.here(span),
                };
                self.activate(request, Some(receiver), &[], verdict)
            }
            MemberKind::Lazy(code) => {
                self.formula(code, Environment { scope, membership: None }, span, verdict)
            }
            MemberKind::Formula(code)
            | MemberKind::Void(Some(code))
            | MemberKind::Private(code)
            | MemberKind::Assertion(code) => self.formula(code, within, span, verdict),
        }
    }

    pub(super) fn formula(
        &mut self,
        code: CodeId,
        environment: Environment,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let holder = environment.membership.and_then(|membership| membership.holder.object());
        let (origin, site) = match holder.map(|object| &self.objects.table[object]) {
            Some(object) => (object.creator, object.made_at),
            None => (environment.scope, self.here(span)),
        };
        let environment = self.environments.intern(environment);
        self.activate(
            RunRequest { code, environment, requester: Requester::Formula(environment), origin, site },
            None,
            &[],
            verdict,
        )
    }

    fn note_changeable_read(&mut self, span: Span, name: Name, definition: Option<crate::program::Location>) {
        self.frame.changeable_reads += 1;
        let cached = match self.code_of(self.frame.activation).body {
            // A `var` takes only its first value from its formula, and `@` cannot be a getter.
            Body::Member(ByAddress(ast::Member::Attribute(it))) => {
                !it.var
                    && matches!(it.definition, Definition::Formula(_))
                    && !matches!(it.key, ast::Key::Decoratee(_))
            }
            Body::Member(ByAddress(ast::Member::Private { .. })) => true,
            _ => false,
        };
        if cached {
            self.objects.cached_reads.push((self.here(span), name, definition));
        }
    }

    /// Runs a member that is not a method.
    pub(super) fn member_body(&mut self, member: &'a ast::Member) -> Value {
        let attribute = match member {
            ast::Member::Attribute(attribute) => attribute,
            ast::Member::Private { value, .. } => return self.evaluate(value),
            ast::Member::Assert(assertion) => {
                self.assertion(assertion);
                return Value::Never;
            }
        };
        let (op, text) = match &attribute.definition {
            Definition::With(text) => (BinaryOp::With, text),
            Definition::Add(text) => (BinaryOp::Add, text),
            other => return crate::walk::text_of(other).map_or(Value::Never, |text| self.evaluate(text)),
        };
        let span = attribute.key.span();
        let inherited = match self.key_name(&attribute.key) {
            Some(name) => self.inherited(name, span),
            None => self.inherited_by_computed_name(span),
        };
        let change = self.evaluate(text);
        let operation = Operation { op, span: span.to(text.span), left: None, right: Some(text) };
        self.operate(operation, &inherited, &change)
    }

    pub(super) fn inherited_by_computed_name(&mut self, span: Span) -> Value {
        let holders = self.enclosing_member(0).0.iter().map(|membership| membership.holder).collect();
        self.escape(&holders, span);
        self.checked(span, Role::Read, |_, verdict| verdict.doubt(Doubt::ComputedName));
        Value::UNKNOWN
    }
}
