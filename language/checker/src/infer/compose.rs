//! Makes objects from objects: application, `with`, copies and `extend`.

use std::rc::Rc;

use phiscript_syntax::Span;
use phiscript_syntax::ast::{self, Expr};

use super::solver::Solver;
use crate::api::built_in::operator_methods;
use crate::model::call::{Call, Operation};
use crate::model::cell::{CellKey, Given};
use crate::model::check::{Doubt, Fault, Mode, Role, Verdict};
use crate::model::code::{Body, Code};
use crate::model::object::Recipe;
use crate::model::row::{Member, MemberKind, Row};
use crate::model::table::{ByAddress, DECORATEE, LayerId, Name, ObjectId};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    /// `template(arguments)`
    pub(super) fn apply(
        &mut self,
        template: Atom,
        object: ObjectId,
        call: &Call<'_, 'a>,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let made = &mut self.objects.table[object];
        (made.template, made.reused) = (true, true);
        let names = match self.filled_names(object, call) {
            Ok(names) if !self.has_unknown_voids(object) => names,
            Err(fault) if !self.has_unknown_voids(object) => {
                verdict.fail(fault);
                return Value::Never;
            }
            _ => {
                call.arguments.iter().for_each(|argument| self.give_up_argument(argument));
                return self.give_up(&[template], call.span, verdict);
            }
        };
        let mut recipe = self.recipe(object).clone();
        if !names.is_empty() {
            let layer = self.fill_layer(&names, call);
            recipe.layers = recipe.layers.iter().copied().chain([layer]).collect();
        }
        let Some(instance) = self.derived_object(call.span, recipe) else {
            call.arguments.iter().for_each(|argument| self.give_up_argument(argument));
            return self.give_up(&[template], call.span, verdict);
        };
        self.carry_over(object, instance, |solver, name| {
            let kind = solver.own_definition(object, name, None).map(|own| own.member.kind);
            !names.contains(&name)
                && !matches!(kind, Some(MemberKind::Formula(_) | MemberKind::Void(Some(_))))
        });
        verdict.passed = true;
        resealed(template, instance).into()
    }

    /// The void that each argument fills.
    fn filled_names(&mut self, object: ObjectId, call: &Call<'_, 'a>) -> Result<Vec<Name>, Fault<'a>> {
        let voids = self.unfilled_voids(object);
        let mut names = Vec::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            self.budget.spend(voids.len() / 8);
            let Some(name) = argument.name.or(voids.get(index).map(|void| void.0)) else {
                let given = call.arguments.iter().filter(|argument| argument.name.is_none()).count();
                return Err(Fault::TooManyFills { object, given, voids: voids.len() });
            };
            let own = self.own_definition(object, name, None);
            own.into_iter().for_each(|own| self.observe_argument(argument, own));
            if names.contains(&name) || !voids.iter().any(|void| void.0 == name) {
                let filled = own.map(|own| Fault::AlreadyFilled { name, definition: own.member.at });
                return Err(filled.unwrap_or(Fault::NoSuchVoid { object, name }));
            }
            names.push(name);
        }
        Ok(names)
    }

    /// Whether computed names or extensions may have changed which voids are unfilled.
    fn has_unknown_voids(&mut self, object: ObjectId) -> bool {
        let voids = self.unfilled_voids(object);
        self.recipe(object).open
            || self.memberships(object).iter().any(|membership| {
                let row = self.row(membership.layer);
                let changes = !row.voids.is_empty() || voids.iter().any(|void| row.get(void.0).is_some());
                membership.position.is_none() && changes
                    || row.voids.iter().any(|&index| row.members[index as usize].name.is_none())
            })
    }

    fn fill_layer(&mut self, names: &[Name], call: &Call<'_, 'a>) -> LayerId {
        let layer = self.layer(call.span, names.to_vec(), |solver| {
            let file = solver.frame.file;
            let mut row = Row::of(names.iter().zip(call.arguments).map(|(&name, argument)| {
                let lazy = argument
                    .lazy
                    .map(|text| solver.codes.intern(Code { file, body: Body::Lazy(ByAddress(text)) }));
                Member::plain(
                    name,
                    lazy.map_or(MemberKind::Value, MemberKind::Lazy),
                    Some(solver.here(argument.span)),
                )
            }));
            row.fills = true;
            Rc::new(row)
        });
        for (index, argument) in call.arguments.iter().enumerate() {
            self.write(self.objects.layers[layer].values.plus(index), &argument.value);
        }
        layer
    }

    /// `left with right`
    pub(super) fn combine(&mut self, operation: Operation<'a>, left: &Value, right: &Value) -> Value {
        let span = operation.span;
        self.for_each_atom(left, (span, Role::Operator), |solver, base, verdict| {
            let mut value = Value::Never;
            for change in right.iter() {
                let mismatch = |needed, found, operand: Option<&Expr>| Fault::Mismatch {
                    needed,
                    found,
                    definition: operand.and_then(|it| solver.origin(it)),
                };
                match (base, change) {
                    (Atom::Unknown | Atom::Module(_), Atom::Object(upper)) => {
                        // The base is unknown, so check the upper layers on an open object, in which nothing
                        // counts as missing.
                        let both = Atom::Object(solver.opened(upper));
                        solver.objects.table[upper].reused = true;
                        value.join(&solver.give_up(&[both], span, verdict));
                    }
                    (Atom::Unknown, _) | (_, Atom::Unknown | Atom::Module(_)) => {
                        value.join(&solver.give_up(&[base, change], span, verdict));
                    }
                    (Atom::Object(_) | Atom::Sealed(_) | Atom::Host(_), Atom::Object(upper)) => {
                        value.join(&solver.stack(base, upper, span, verdict));
                    }
                    (_, Atom::Object(_)) => {
                        verdict.fail(mismatch("`with` needs an object on its left", base, operation.left))
                    }
                    _ => verdict.fail(mismatch(
                        "`with` needs an unsealed object on its right",
                        change,
                        operation.right,
                    )),
                }
            }
            value
        })
    }

    fn stack(&mut self, base: Atom, upper: ObjectId, span: Span, verdict: &mut Verdict<'a>) -> Value {
        // On a script's own object, `with` would change what the methods read.
        if self.library.interface_of(base).is_some_and(|(name, _)| self.was_given(name, Given::Other)) {
            verdict.doubt(Doubt::OwnImplementation);
        }
        let mut recipe = match base {
            Atom::Object(lower) => self.recipe(lower).clone(),
            _ => {
                Recipe { layers: Rc::new([self.decorating_layer(base, span)]), base: Some(base), open: false }
            }
        };
        recipe.open |= self.recipe(upper).open;
        recipe.base = self.recipe(upper).base.or(recipe.base);
        let layers = self.stacked(&recipe.layers, &self.recipe(upper).layers);
        let Some(object) = layers.and_then(|layers| self.derived_object(span, Recipe { layers, ..recipe }))
        else {
            return self.give_up(&[base, Atom::Object(upper)], span, verdict);
        };
        if let Atom::Object(lower) = base {
            self.objects.table[lower].reused = true;
            self.carry_over(lower, object, |solver, name| {
                solver
                    .own_definition(upper, name, None)
                    .is_none_or(|own| matches!(own.member.kind, MemberKind::Void(_)))
            });
        }
        let overlays: Vec<_> = self.recipe(upper).layers.iter().map(|&layer| (layer, base)).collect();
        self.objects.overlays.extend(overlays);
        self.objects.table[upper].reused = true;
        self.carry_over(upper, object, |_, _| true);
        verdict.passed = true;
        Atom::Object(object).into()
    }

    /// The layers of `lower` and then of `upper`. A loop may add one layer again and again: the earlier copy
    /// is dropped if neither `super` nor a void can show it, and otherwise this gives up after a few copies.
    fn stacked(&self, lower: &[LayerId], upper: &[LayerId]) -> Option<Rc<[LayerId]>> {
        let mut layers = lower.to_vec();
        for &layer in upper {
            let earlier = layers.iter().rposition(|&other| other == layer);
            layers.push(layer);
            let Some(earlier) = earlier else { continue };
            let reachable = layers[earlier..].iter().any(|&above| self.row(above).uses_super);
            if !reachable && self.row(layer).voids.is_empty() {
                layers.remove(earlier);
            } else if layers.iter().filter(|&&other| other == layer).count() > 4 {
                return None;
            }
        }
        Some(layers.into())
    }

    fn decorating_layer(&mut self, base: Atom, span: Span) -> LayerId {
        let layer = self.layer(span, vec![DECORATEE], |_| {
            Rc::new(Row::of([Member::plain(DECORATEE, MemberKind::Value, None)]))
        });
        self.write(self.objects.layers[layer].values, &base.into());
        layer
    }

    /// `copy(original)`, or `without(original, removed)`.
    pub(super) fn copy_object(
        &mut self,
        original: Atom,
        removed: Option<Name>,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let Some(object) = original.object() else { return original.into() };
        let mut recipe = self.recipe(object).clone();
        if let Some(name) = removed.filter(|&name| self.own_definition(object, name, None).is_some()) {
            let layer = self.layer(span, vec![name], |_| {
                Rc::new(Row::of([Member::plain(name, MemberKind::Removed, None)]))
            });
            recipe.layers = recipe.layers.iter().copied().chain([layer]).collect();
        }
        let Some(copy) = self.derived_object(span, recipe) else {
            return self.give_up(&[original], span, verdict);
        };
        self.carry_over(object, copy, |_, name| Some(name) != removed);
        verdict.passed = true;
        resealed(original, copy).into()
    }

    /// Gives a copy the extensions of its original, and the values of the `var`s that it `keeps`.
    fn carry_over(&mut self, from: ObjectId, to: ObjectId, keeps: impl Fn(&mut Self, Name) -> bool) {
        for membership in self.memberships(from) {
            for &name in &self.row(membership.layer).clone().vars {
                if keeps(self, name) {
                    let held = self.read_keyed(CellKey::Var(from, name));
                    self.write_keyed(CellKey::Var(to, name), &held);
                }
            }
            if membership.position.is_none() {
                self.write_keyed(
                    CellKey::Extensions(Atom::Object(to)),
                    &Atom::Layer(membership.layer).into(),
                );
            }
        }
    }

    /// Gives `Unknown` for an operation that inference cannot follow, and lets its operands escape.
    pub(super) fn give_up(&mut self, operands: &[Atom], span: Span, verdict: &mut Verdict<'a>) -> Value {
        let unknown = operands
            .iter()
            .any(|&atom| atom.object().map_or(atom == Atom::Unknown, |it| self.recipe(it).open));
        verdict.doubt(if unknown { Doubt::UnknownValue } else { Doubt::TooComplex });
        self.escape(&operands.iter().copied().collect(), span);
        Value::UNKNOWN
    }

    /// `extend target { … }`
    pub(super) fn extend(&mut self, target: &'a Expr, literal: &'a ast::Object) {
        let targets = self.evaluate(target);
        let layer = self.literal_layer(literal);
        let added = Value::from(Atom::Layer(layer));
        self.objects.sure_extensions.remove(&layer);
        self.note_top_level_extension(target, &targets, literal, layer);
        self.for_each_atom(&targets, (target.span, Role::Operator), |solver, atom, verdict| {
            match solver.library.interface_of(atom).map_or(atom, |_| Atom::Unknown) {
                Atom::Unknown | Atom::Module(_) => {
                    verdict.doubt(Doubt::UnknownValue);
                    solver.write_keyed(CellKey::StrayExtensions, &added);
                }
                Atom::Sealed(object) => verdict.fail(Fault::Sealed { object }),
                Atom::Type(ty) if solver.unfit_for_type(ty, layer).is_some() => {
                    solver.unfit_for_type(ty, layer).into_iter().for_each(|fault| verdict.fail(fault));
                }
                Atom::Object(_) | Atom::Type(_) => {
                    verdict.passed = true;
                    solver.objects.overlays.insert((layer, atom));
                    solver.write_keyed(CellKey::Extensions(atom), &added);
                    let once = atom.object().is_none_or(|object| solver.objects.table[object].singular);
                    let frame = &solver.frame;
                    let sure = frame.mode == Mode::Direct && frame.loops == 0 && !frame.is_conditional();
                    if once && sure && solver.at_main_top_level() {
                        solver.objects.sure_extensions.insert(layer, (atom, literal.span.end));
                    }
                }
                found => {
                    let needed = "`extend` needs an object or a type";
                    verdict.fail(Fault::Mismatch { needed, found, definition: solver.origin(target) });
                }
            }
            Value::Never
        });
    }

    fn unfit_for_type(&self, ty: Name, layer: LayerId) -> Option<Fault<'a>> {
        let is_data = |member: &&Member| {
            !matches!(member.kind, MemberKind::Method(_) | MemberKind::Getter(_) | MemberKind::Private(_))
        };
        if let Some(name) = self.row(layer).members.iter().filter(is_data).find_map(|member| member.name) {
            return Some(Fault::DataOnType { name });
        }
        let operators = operator_methods(self.text(ty));
        let name = self.row(layer).names().find(|&name| operators.contains(&self.text(name)))?;
        Some(Fault::BuiltInOverride { ty, name })
    }
}

/// A copy is sealed if its original is.
fn resealed(original: Atom, copy: ObjectId) -> Atom {
    if matches!(original, Atom::Sealed(_)) { Atom::Sealed(copy) } else { Atom::Object(copy) }
}
