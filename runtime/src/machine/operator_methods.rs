//! Finding the method that an operator stands for. Each file has one inline cache for each operator.

use std::cell::Cell;
use std::cmp::Ordering;

use super::dispatch::probe;
use crate::code::{Action, Site, Unit};
use crate::data::Known;
use crate::heap::Part;
use crate::native::Callable;
use crate::object::{Home, Query};
use crate::stop::Question;
use crate::{Outcome, Rec, Value, Vm};

/// What the cache knows of an operator for some value.
pub(super) enum Cached {
    Method(Callable),
    Lacking,
    Unknown,
}

/// Whether the type of `value` has this operator from the start, so that no extension is asked.
#[inline]
fn is_built_in(operator: Known, value: Value) -> bool {
    use crate::View::*;
    match (operator, value.view()) {
        (_, Object | Host(_)) => false,
        (_, Class(_)) => true,
        (Known::Cmp, view) => matches!(view, Int(_) | Float(_) | Bool(_) | Str(_) | Bytes(_) | List(_)),
        (Known::At | Known::Contains | Known::Iter, view) => {
            matches!(view, List(_) | Map(_) | Range(_) | Str(_) | Bytes(_))
        }
        (Known::Put, view) => matches!(view, List(_) | Map(_)),
        _ => true,
    }
}

impl Vm {
    /// The result of the method for an operator, if `subject` has one that is not built in.
    #[inline]
    pub(crate) fn call_operator(
        &mut self,
        subject: Value,
        known: Known,
        args: &[Cell<Value>],
    ) -> Outcome<Option<Value>> {
        if is_built_in(known, subject) {
            return Ok(None);
        }
        self.call_any_operator(subject, known, args)
    }

    /// The same for any value, since a script can give a built-in type an operator that it lacks.
    pub(super) fn call_any_operator(
        &mut self,
        subject: Value,
        known: Known,
        args: &[Cell<Value>],
    ) -> Outcome<Option<Value>> {
        let question = Question::about(subject, self.known(known)?);
        if let Some(result) = self.answer_to(question) {
            return Ok(Some(result));
        }
        let method = match self.cached_operator(subject, known) {
            Cached::Method(method) => Some(method),
            Cached::Lacking => None,
            Cached::Unknown => self.find_operator(subject, known)?,
        };
        method.map(|method| self.run_member(question, method, args)).transpose()
    }

    #[inline(never)]
    fn find_operator(&mut self, subject: Value, known: Known) -> Outcome<Option<Callable>> {
        let name = self.known(known)?;
        // Whether an `iter` counts depends on more than the cache can tell.
        let unit = self.users_unit().filter(|_| known != Known::Iter);
        if let Some(unit) = unit.filter(|unit| unit.operator_site(known).get().is_none()) {
            self.charge_to(unit, size_of::<Site>())?;
            unit.operator_site(known).get_or_init(|| Box::new(Site::named(unit, name)));
        }
        let site = unit.and_then(|unit| unit.operator_site(known).get().map(|site| Part::of(&**site)));
        let Some(found) = self.find(subject, Query { site, calls: true, ..Query::peek(name) })? else {
            return Ok(None);
        };
        let is_overruled = match (found.owner.as_host(), &found.home) {
            // A script may call its own `iter` of lists by name, but `for` and the library must not see it.
            (Some(host), _) => matches!(known, Known::Iter) && host.class.stands_for.get().is_some(),
            (None, Home::Member(_)) => true,
            (None, _) => matches!(known, Known::Iter) && is_built_in(known, found.owner),
        };
        let Some(method) = found.method().filter(|_| !is_overruled) else { return Ok(None) };
        if let Some(object) = subject.as_any_object() {
            self.verify(object, false)?;
        }
        Ok(Some(method))
    }

    /// The order of two host values, if their `cmp` is one that can be skipped, and the cache knows that.
    #[inline(always)]
    pub(super) fn quick_host_order(&self, a: Value, b: Value) -> Option<Ordering> {
        let (left, right) = (a.as_host()?, b.as_host()?);
        let unit = self.users_unit()?;
        let orders = unit.operator_site(Known::Cmp).get()?.native_for(a)?.conduct.orders?;
        // Only a native's call lets the host's code come back in through a proxy.
        if self.is_reachable() { None } else { orders(&left, &right) }
    }

    /// The file whose realm decides which extensions an operator sees, also inside a library function.
    #[inline(always)]
    fn users_unit(&self) -> Option<Rec<Unit>> {
        #[inline(never)]
        fn further_down(vm: &Vm) -> Option<Rec<Unit>> {
            vm.users_frames().next()?.func.unit
        }
        let running = self.fiber.frames.last().and_then(|frame| frame.func.unit);
        running.filter(|unit| !unit.is_library).or_else(|| further_down(self))
    }

    #[inline(always)]
    pub(super) fn cached_operator(&self, subject: Value, known: Known) -> Cached {
        let Some(unit) = self.users_unit() else { return Cached::Unknown };
        let Some(site) = unit.operator_site(known).get() else { return Cached::Unknown };
        let quick = site.quick.get();
        if subject.as_object().is_some_and(|object| object.shape().address() == quick.key) {
            return Cached::Method(Callable {
                head: subject.with_extra(quick.layer),
                receiver: subject,
                code: quick.code,
            });
        }
        if let Some(native) = subject.as_host().and_then(|_| site.native_for(subject)) {
            return Cached::Method(Callable { head: native.into(), receiver: subject, code: None });
        }
        let Some(hit) = probe(site, subject, subject, false) else { return Cached::Unknown };
        match *hit.action {
            // The operator itself does the work of a built-in type's own method.
            Action::Native(_) if hit.owner.as_host().is_none() => Cached::Lacking,
            Action::Missing | Action::Slot { .. } | Action::Getter { .. } => Cached::Lacking,
            _ => hit.method().map_or(Cached::Unknown, Cached::Method),
        }
    }
}
