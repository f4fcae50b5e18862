//! What cannot be proved of a value that the host gives as an interface.
//!
//! It may be an object that a script gave to the host. A call of that goes straight to the script's method, with
//! nothing converted, so it is only as safe as the host's own call if the types are exactly those declared.

use phiscript_syntax::Span;

use super::solver::Solver;
use crate::api::{Item, Parameter, Type};
use crate::model::call::Call;
use crate::model::cell::{CellKey, Given};
use crate::model::check::{Doubt, Verdict};
use crate::model::library::{Native, host_type_name};
use crate::model::search::{Hit, Search};
use crate::model::table::Name;
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn was_given(&mut self, interface: Name, given: Given) -> bool {
        !self.read_keyed(CellKey::Given(interface, given)).is_never()
    }

    /// Whether `atom` is the value of an interface that a value of the host's type `ty` may have been given for.
    pub(super) fn may_be_behind(&mut self, atom: Atom, ty: Name) -> bool {
        let interface = self.library.interface_of(atom);
        interface.is_some_and(|(interface, _)| self.has_required_methods(Atom::Host(ty), interface))
    }

    /// Why `member`, which the API lists for `holder`, may be absent or go wrong.
    pub(super) fn doubt_about_member(
        &mut self,
        holder: Atom,
        receiver: Atom,
        member: &Item,
    ) -> Option<Doubt> {
        let (name, interface) = self.library.interface_of(holder)?;
        if interface.optional.contains(&member.name) {
            return Some(Doubt::OptionalMethod);
        }
        let is_method = Hit::Native { item: member, holder }.is_method();
        let is_overridden = receiver != holder && self.was_given(name, Given::UserOfSelf);
        (!is_method || is_overridden).then_some(Doubt::OwnImplementation)
    }

    pub(super) fn doubt_own_implementations(
        &mut self,
        native: Native<'a>,
        call: &Call<'_, 'a>,
        parameters: &[&'a Parameter],
        verdict: &mut Verdict<'a>,
    ) {
        let Some((interface, _)) = native.holder().and_then(|it| self.library.interface_of(it)) else {
            return;
        };
        let method = self.name(native.name());
        let is_as_declared = native.signature().is_some_and(|it| it.parameters.len() == parameters.len())
            && call.arguments.iter().zip(parameters).all(|(argument, parameter)| {
                argument.name.is_none() && self.is_exactly(&argument.value, &parameter.ty)
            });
        if self.was_given(interface, if is_as_declared { Given::LooseResult(method) } else { Given::Other }) {
            verdict.doubt(Doubt::OwnImplementation);
        }
    }

    /// Whether each alternative is a value of `ty` as it stands. No list or map is, since either side could change it.
    pub(super) fn is_exactly(&mut self, value: &Value, ty: &'a Type) -> bool {
        value.iter().all(|atom| match (ty, atom) {
            (Type::Union(options), _) => options.iter().any(|option| self.is_exactly(&atom.into(), option)),
            (Type::Named(name), Atom::Host(own)) => self.name(host_type_name(name)) == own,
            (Type::Any, _)
            | (Type::Null, Atom::Null)
            | (Type::Bool, Atom::Bool(_))
            | (Type::Int | Type::Number, Atom::Int(_))
            | (Type::Float | Type::Number, Atom::Float)
            | (Type::String, Atom::String(_))
            | (Type::Bytes, Atom::Bytes)
            | (Type::Range, Atom::Range) => true,
            _ => false,
        })
    }

    /// Remembers a read that only an attribute beyond an interface's could serve, in case it is misspelt.
    pub(super) fn note_unlisted_read(&mut self, search: &Search<'a>, name: Name, span: Span) {
        if search.hits.iter().all(|hit| matches!(hit, Hit::Unknown)) {
            for (interface, _) in search.ends.iter().filter_map(|end| self.library.interface_of(end)) {
                self.objects.unlisted_reads.insert((self.here(span), interface, name));
            }
        }
    }
}
