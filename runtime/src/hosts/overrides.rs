//! What the decorators of a host value have changed of its data.

use indexmap::IndexSet;

use crate::object::ByAddress;
use crate::{Gc, Host, Outcome, Rec, Role, Str, Value, Vm};

impl Vm {
    /// The fields and assignable attributes of `host` that the decorators in `decorated` override, innermost first.
    pub fn overridden_names(&mut self, decorated: Value, host: Rec<Host>) -> Outcome<Vec<Gc<Str>>> {
        let mut defined = IndexSet::<Gc<Str>, ByAddress>::default();
        for object in self.links(decorated)?.into_iter().rev().filter_map(Value::as_any_object) {
            self.spend(object.shape().attrs.len())?;
            defined.extend(
                object.shape().attrs.iter().map(|attr| attr.name).filter(|name| !name.is_decoratee()),
            );
        }
        let hook = host.class.dynamic.borrow().clone();
        let mut overridden = Vec::new();
        for name in defined {
            let is_data = match (self.member(host.class, name, false)?, &hook) {
                (Some(member), _) => member.role == Role::Field || member.setter.is_some(),
                (None, Some(hook)) => hook.get(self, host, name.as_str())?.is_some(),
                (None, None) => false,
            };
            overridden.extend(is_data.then_some(name));
        }
        Ok(overridden)
    }
}
