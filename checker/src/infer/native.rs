//! Calls the functions of the API, going by their signatures.

use super::Solver;
use super::call::Call;
use super::check::{Callee, Fault, Mode, Verdict};
use super::code::Visit;
use super::conform::Bindings;
use super::table::NativeId;
use super::value::{Atom, Value};
use crate::api::{Parameter, Signature, Type};

/// What a method of a list or map does that its signature cannot say.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// It changes nothing, and runs no code of the elements.
    Reads,
    /// It compares its arguments with what it holds, and does not keep them.
    Searches,
    /// It takes out what it finds.
    Removes,
    /// It adds or moves elements, and runs no code of theirs.
    Changes,
    /// It may move elements and use their operators.
    Any,
}

impl Effect {
    fn of(method: &str) -> Effect {
        match method {
            "len" | "is_empty" | "map" | "filter" | "first" | "last" | "keys" | "values" | "any" | "all"
            | "fold" | "find" | "flat_map" | "for_each" | "position" => Effect::Reads,
            "at" | "get" | "contains" | "contains_key" | "index_of" | "eq" | "cmp" | "join"
            | "starts_with" | "ends_with" => Effect::Searches,
            "remove" => Effect::Removes,
            "push" | "pop" | "put" | "insert" | "extend" | "clear" | "reverse" | "retain" | "swap"
            | "truncate" => Effect::Changes,
            _ => Effect::Any,
        }
    }
}

impl<'a> Solver<'a> {
    pub(super) fn call_native(
        &mut self,
        id: NativeId,
        call: &Call<'_, 'a>,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let native = self.library.natives[id];
        let Some(signature) = native.signature() else { return verdict.unknown() };
        let parameters = match self.match_parameters(id, signature, call) {
            Ok(parameters) => parameters,
            Err(fault) => return verdict.refuse(fault),
        };
        for (argument, parameter) in call.arguments.iter().zip(&parameters) {
            let given = argument.value.filter(|atom| atom != Atom::Null || !parameter.optional);
            if let (Some(found), false) = self.misfit(&given, &parameter.ty)
                && given == argument.value
            {
                let (parameter, expected) = (&*parameter.name, &parameter.ty);
                return verdict.refuse(Fault::Argument { native: id, parameter, expected, found });
            }
        }
        if let Some(value) = self.call_intrinsic(native, call, verdict) {
            return value;
        }
        verdict.passed = true;
        let bindings = Bindings { span: call.span, receiver: native.holder(), hosted: false };
        let effect = self.affect_receiver(native.holder(), native.name(), call);
        for (argument, parameter) in call.arguments.iter().zip(parameters) {
            let only_compared = matches!(effect, Some(Effect::Searches | Effect::Removes))
                && !parameter.optional
                && !matches!(parameter.ty, Type::Fn(..) | Type::Function);
            if only_compared {
                self.in_mode(Mode::Possible, |solver| {
                    solver.visit(&argument.value, Visit::Compare, call.span)
                });
                continue;
            }
            self.hand_over(&argument.value, &parameter.ty, bindings);
            if let Some(Atom::List(collection) | Atom::Map(collection)) = native.holder()
                && is_vague(&parameter.ty)
            {
                // The signature does not say where the argument goes, or what it is called with.
                let elements = self.elements(collection);
                self.escape(&elements, call.span);
                if effect != Some(Effect::Reads) {
                    self.write(self.collections.table[collection].elements(), &Value::UNKNOWN);
                }
            }
        }
        if let Some(holder) = native.holder().filter(|_| is_vague(&signature.result)) {
            self.escape(&holder.into(), call.span);
        }
        self.instance(&signature.result, bindings)
    }

    fn affect_receiver(&mut self, receiver: Option<Atom>, method: &str, call: &Call) -> Option<Effect> {
        let (Atom::List(collection) | Atom::Map(collection)) = receiver? else { return None };
        let effect = Effect::of(method);
        if matches!(effect, Effect::Removes | Effect::Changes) {
            self.note_change(collection, call.span);
        }
        if !matches!(effect, Effect::Reads | Effect::Searches) {
            self.disturb(collection);
        }
        let by_position =
            matches!(receiver, Some(Atom::Map(_))) && method != "eq" || matches!(method, "at" | "get");
        if matches!(effect, Effect::Searches | Effect::Any) && !by_position {
            let elements = self.elements(collection);
            self.in_mode(Mode::Possible, |solver| solver.visit(&elements, Visit::Compare, call.span));
        }
        Some(effect)
    }

    /// The parameter that each argument goes to.
    fn match_parameters(
        &self,
        native: NativeId,
        signature: &'a Signature,
        call: &Call<'_, 'a>,
    ) -> Result<Vec<&'a Parameter>, Fault<'a>> {
        let (callee, all) = (Callee::Native(native), &signature.parameters);
        let count = Fault::Count { callee, given: call.arguments.len() };
        let mut given = vec![false; all.len()];
        let mut matched = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let index = match argument.name {
                _ if argument.lazy.is_some() => return Err(Fault::LazyArgument { callee }),
                Some(name) => match all.iter().position(|it| it.name == self.text(name)) {
                    Some(index) if given[index] => return Err(Fault::GivenTwice { callee, name }),
                    found => found.ok_or(Fault::NoSuchParameter { callee, name })?,
                },
                None if position < all.len() => position,
                None => all.iter().position(|it| it.variadic).ok_or_else(|| count.clone())?,
            };
            given[index] = true;
            matched.push(&all[index]);
        }
        let complete = all.iter().zip(given).all(|(it, given)| given || it.optional || it.variadic);
        if complete { Ok(matched) } else { Err(count) }
    }
}

/// Whether a type stands for values of which it says nothing.
fn is_vague(ty: &Type) -> bool {
    match ty {
        Type::Any | Type::Function | Type::Object => true,
        Type::List(inner) | Type::Map(_, inner) => is_vague(inner),
        Type::Union(options) => options.iter().any(is_vague),
        _ => false,
    }
}
