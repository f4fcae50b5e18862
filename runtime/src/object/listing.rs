//! The attributes that `keys`, export, printing and equality go through.

use indexmap::IndexMap;

use super::literal::ByAddress;
use super::{Attr, Chain, DefKind, Found, Home, Query, Shape};
use crate::{Gc, List, Outcome, Role, Str, Task, Value, Vm};

pub(crate) fn is_listed(shape: &Shape, attr: &Attr) -> bool {
    !attr.hidden
        && !attr.name.is_decoratee()
        && !matches!(shape.winner(attr).kind, DefKind::Method | DefKind::Removed)
}

impl Found {
    pub(crate) fn is_listed(&self) -> bool {
        match self.home {
            Home::Def { def, hidden, .. } => !hidden && def.kind != DefKind::Method,
            Home::Member(member) => member.role == Role::Field,
            Home::Dynamic(..) => true,
        }
    }
}

impl Vm {
    /// Each object of a chain of decorators, outermost first, and the value at its end if that is no object.
    pub(crate) fn links(&mut self, value: Value) -> Outcome<Vec<Value>> {
        let (mut links, mut chain) = (vec![value], Chain::default());
        while let Some(object) = links[links.len() - 1].as_any_object() {
            match self.hop(object, &mut chain)? {
                Some(inner) if inner.is_ready() => links.push(inner),
                _ => break,
            }
        }
        Ok(links)
    }

    /// The names in export order, conditional ones included. The list may be shared, and is not for scripts.
    pub fn listing(&mut self, value: Value) -> Outcome<Gc<List>> {
        let shape = value.as_any_object().map(|object| self.settled(object)).transpose()?;
        if let Some(shape) = shape.filter(|shape| shape.decoratee.is_none()) {
            if let Some(listed) = shape.listed.get() {
                return Ok(listed);
            }
            let names: Vec<_> =
                shape.attrs.iter().filter(|attr| is_listed(&shape, attr)).map(|attr| attr.name).collect();
            let listed = self.new_list_with(names.len(), |index| names[index].into())?;
            shape.listed.overwrite(&mut self.heap, Some(listed));
            return Ok(listed);
        }
        let mut names = IndexMap::<Gc<Str>, bool, ByAddress>::default();
        for link in self.links(value)?.into_iter().rev() {
            if let Some(shape) = link.as_any_object().map(|object| object.shape()) {
                self.spend(2 * shape.attrs.len())?;
                names.extend(shape.attrs.iter().map(|attr| (attr.name, is_listed(&shape, attr))));
            } else if let Some(host) = link.as_host() {
                names.extend(host.class.fields().into_iter().map(|name| (name, true)));
                let hook = host.class.dynamic.borrow().clone();
                for name in hook.map(|hook| hook.names(self, host)).transpose()?.unwrap_or_default() {
                    names.insert(self.name(&name)?, true);
                }
            }
        }
        let names: Vec<_> =
            names.into_iter().filter(|(_, listed)| *listed).map(|(name, _)| name.into()).collect();
        self.new_list(&names)
    }

    /// The attributes of an object that has only visible, plain values, as one from [`Vm::new_data`] does. An `@` is
    /// among them. It runs no code.
    pub fn data_attributes(&mut self, value: Value) -> Outcome<Option<Vec<(Value, Value)>>> {
        let Some(object) = value.as_object() else { return Ok(None) };
        let shape = self.settled(object)?;
        let attribute = |attr: &Attr| {
            let def = Some(shape.winner(attr)).filter(|def| def.kind == DefKind::Value && !attr.hidden)?;
            let value = object.slots()[def.slot as usize].get();
            value.is_ready().then_some((attr.name.into(), value))
        };
        Ok(shape.attrs.iter().map(attribute).collect())
    }

    /// `keys(value)`: a new list of strings.
    pub fn keys(&mut self, value: Value) -> Outcome {
        self.drive(Keys { object: value, lists: None, next: 0 })
    }
}

struct Keys {
    object: Value,
    /// The candidates, and the result.
    lists: Option<(Gc<List>, Gc<List>)>,
    next: usize,
}

impl Task for Keys {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let (names, keys) = match self.lists {
            Some(lists) => lists,
            None => {
                vm.pin(self.object)?;
                let (names, keys) = (vm.listing(self.object)?, vm.new_list(&[])?);
                vm.pin(names.into())?;
                vm.pin(keys.into())?;
                vm.reserve(keys, names.len())?;
                *self.lists.insert((names, keys))
            }
        };
        while let Some(name) = names.get(self.next).and_then(Value::as_str) {
            vm.spend(4)?;
            let is_skipped = match vm.find(self.object, Query::peek(name))?.map(|found| found.home) {
                Some(Home::Def { holder, def, .. }) if def.conditional => {
                    vm.slot_value(holder, &def)?.same(Value::SKIPPED)
                }
                place => place.is_none(),
            };
            if !is_skipped {
                vm.push(keys, name.into())?;
            }
            self.next += 1;
        }
        Ok(keys.into())
    }
}
