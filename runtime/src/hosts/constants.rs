//! The variants of a host's enum that have no fields. A name will do for one, but they are ordered as in Rust.

use std::cmp::Ordering;

use crate::data::Known;
use crate::{Outcome, Value, Vm};

impl Vm {
    /// The name of `value`, if it is such a variant.
    pub fn variant_name(&mut self, value: Value) -> Outcome<Option<Value>> {
        match value.as_host().filter(|host| !host.data.unit_variants().is_empty()) {
            Some(_) => Ok(Some(self.plain(value)?).filter(|name| name.as_str().is_some())),
            None => Ok(None),
        }
    }

    /// The order of two variants of one enum, of which one may be given by its name. It is what the enum's `cmp` says,
    /// or else the order of their declaration. `None` for any other values.
    #[cold]
    pub(crate) fn variant_order(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        let Some(host) = a.as_host().or(b.as_host()) else { return Ok(None) };
        if b.as_host().is_some_and(|other| other.class != host.class) {
            return Ok(None);
        }
        let mut rank = |value: Value| -> Outcome<Option<usize>> {
            let name = self.variant_name(value)?.unwrap_or(value).as_str();
            Ok(name.and_then(|name| host.data.unit_variants().iter().position(|it| *it == name.as_str())))
        };
        let Some((left, right)) = rank(a)?.zip(rank(b)?) else { return Ok(None) };
        // `cmp` borrows both sides, so it needs the enum's own constant for a name.
        let constant = |vm: &mut Vm, value: Value| match value.as_str() {
            Some(name) => vm.intern(name).and_then(|name| vm.get_optional(host.class.into(), name)),
            None => Ok(Some(value)),
        };
        let Some((a, b)) = constant(self, a)?.zip(constant(self, b)?) else {
            return Ok(Some(left.cmp(&right)));
        };
        let verdict = self.with_pins(|vm| {
            vm.pin(a).and_then(|_| vm.pin(b))?;
            vm.complete(|vm| vm.verdict((a, Known::Cmp, b), "an Int", Value::as_int))
        })?;
        Ok(Some(verdict.map_or(left.cmp(&right), |order| order.cmp(&0))))
    }

    /// [`Vm::between`] where one of the values is a host's.
    #[cold]
    pub(crate) fn between_variants(
        &mut self,
        value: Value,
        (low, high): (Value, Value),
        inclusive: bool,
    ) -> Outcome<bool> {
        self.with_pins(|vm| {
            vm.pin(value).and_then(|_| vm.pin(high))?;
            let is_below = |order: Ordering| order.is_lt() || inclusive && order.is_eq();
            Ok(vm.variant_order(value, low)?.is_some_and(Ordering::is_ge)
                && vm.variant_order(value, high)?.is_some_and(is_below))
        })
    }
}
