//! Calls the functions of the API, going by their signatures.

use phiscript_syntax::Span;

use super::solver::Solver;
use crate::api::{Parameter, Signature, Type};
use crate::model::call::Call;
use crate::model::cell::CellKey;
use crate::model::check::{Callee, Fault, Mode, Verdict};
use crate::model::code::Visit;
use crate::model::library::{Native, TypeVariables};
use crate::model::table::NativeId;
use crate::model::value::{Atom, Value};

/// The methods that change a list or map and return a value. Those that return `null` are all taken to change
/// it.
const CHANGING: [&str; 6] = ["pop", "remove", "insert", "drain", "split_off", "get_or_insert_with"];

/// The methods of lists that never compare or print the elements. Any other that takes no function is taken
/// to.
#[rustfmt::skip]
const SHALLOW: [&str; 28] = [
    "len", "is_empty", "at", "get", "first", "last", "push", "pop", "put", "insert", "remove", "extend", "clear",
    "swap", "truncate", "resize", "drain", "split_off", "reverse", "rev", "slice", "take", "skip", "chunks",
    "windows", "repeat", "enumerate", "zip",
];

impl<'a> Solver<'a> {
    pub(super) fn call_native(
        &mut self,
        id: NativeId,
        call: &Call<'_, 'a>,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let native = self.library.natives[id];
        let Some(signature) = native.signature() else { return verdict.unknown() };
        if self.extend_hosts_list(native, call, verdict) {
            return Value::NULL;
        }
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
        self.doubt_own_implementations(native, call, &parameters, verdict);
        let span = call.span;
        let mut variables = self.bind_receiver(native, signature, span);
        let holder = native
            .holder()
            .filter(|&it| self.library.types_of(it)[0].is_some_and(|ty| self.library.is_built_in(ty)));
        variables.built_in = holder.is_some();
        // An API does not say which functions are the library's, so any other may be the host's.
        if !variables.built_in {
            self.note_host_code();
        }
        // A built-in type's method can keep an argument only in its result or in the receiver that it
        // changes. Otherwise the argument need not escape.
        let keeps = holder.is_none() || variables.receiver.is_some() || is_vague(&signature.result);
        for (argument, parameter) in call.arguments.iter().zip(parameters) {
            if self.names_interface(&parameter.ty) {
                // Each implementation is judged, and reported, by itself.
                let variables = TypeVariables { span: argument.span, ..variables };
                self.hand_over(&argument.value, &parameter.ty, variables);
            } else if keeps || !is_vague(&parameter.ty) {
                self.hand_over(&argument.value, &parameter.ty, variables);
            } else {
                self.in_mode(Mode::Possible, |solver| solver.visit(&argument.value, Visit::Compare, span));
            }
            if let Some(changed) = variables.receiver.filter(|_| is_vague(&parameter.ty)) {
                self.escape(&changed.into(), span);
            }
        }
        if let Some(Atom::List(collection) | Atom::Map(collection)) =
            holder.filter(|_| is_vague(&signature.result))
        {
            let elements = self.elements(collection);
            self.escape(&elements, span);
        }
        self.instance(&signature.result, variables)
    }

    /// Does the call if it is `extend` on a list that the host keeps, which takes all that `for` can go through.
    fn extend_hosts_list(
        &mut self,
        native: Native<'a>,
        call: &Call<'_, 'a>,
        verdict: &mut Verdict<'a>,
    ) -> bool {
        let (Some(Atom::List(list)), [given]) = (native.holder(), call.arguments) else { return false };
        if native.name() != "extend"
            || given.name.is_some()
            || self.collections.table[list].declared.is_none()
        {
            return false;
        }
        // The signature has the better words for a value that gives no items.
        let is_scalar = |atom| matches!(atom, Atom::Null | Atom::Bool(_) | Atom::Int(_) | Atom::Float);
        if given.value.iter().all(is_scalar) {
            return false;
        }
        verdict.passed = true;
        let items = self.items_of(&given.value, given.span);
        self.store(list, &items, call.span);
        true
    }

    /// Gives `T`, `K` and `V` their meaning in a method of a list or map, and does what its signature cannot say.
    fn bind_receiver(&mut self, native: Native<'a>, signature: &Signature, span: Span) -> TypeVariables {
        let mut variables = TypeVariables { span, receiver: None, hosted: false, built_in: false };
        let Some(receiver @ (Atom::List(collection) | Atom::Map(collection))) = native.holder() else {
            return variables;
        };
        let (method, is_list) = (native.name(), matches!(receiver, Atom::List(_)));
        let calls_back = signature.parameters.iter().any(|it| matches!(it.ty, Type::Fn(..)));
        if is_list && !calls_back && !SHALLOW.contains(&method) || method == "eq" {
            let elements = self.elements(collection);
            self.in_mode(Mode::Possible, |solver| solver.visit(&elements, Visit::Compare, span));
        }
        if signature.result == Type::Null && method != "for_each" || CHANGING.contains(&method) {
            self.note_change(collection, span);
            self.forget_positions(collection);
            variables.receiver = Some(receiver);
        } else {
            // The method leaves the receiver as it is, so this call gets its own `T`, `K` and `V`. What the
            // arguments add to them then does not reach the receiver's elements.
            let (elements, keys) = (self.elements(collection), self.keys(collection));
            self.write_keyed(
                CellKey::TypeVariable(self.frame.activation, span, if is_list { 'T' } else { 'V' }),
                &elements,
            );
            if !is_list {
                self.write_keyed(CellKey::TypeVariable(self.frame.activation, span, 'K'), &keys);
            }
        }
        variables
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
        Type::Union(parts) | Type::Tuple(parts) => parts.iter().any(is_vague),
        _ => false,
    }
}
