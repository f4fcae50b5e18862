//! What comparing, printing and exporting need to know of a host's values.

use std::collections::HashSet;

use super::Mode;
use crate::data::Known;
use crate::{Builtin, Gc, Host, List, Makeup, Outcome, Rec, Round, Value, Vm, fail};

impl Vm {
    fn makeup(&mut self, host: Rec<Host>) -> Outcome<Option<Makeup>> {
        host.class.makeup.get().map(|makeup| makeup(self, host)).transpose()
    }

    /// Whether `constructor` is that of the variant which `value` is or decorates.
    pub(super) fn is_made_by(&mut self, value: Value, constructor: Value) -> Outcome<bool> {
        if constructor.as_native().is_none() {
            return Ok(false);
        }
        let Some(host) = self.unwrap(value)?.as_host() else { return Ok(false) };
        let Some(variant) = self.makeup(host)?.and_then(|makeup| makeup.variant) else { return Ok(false) };
        let name = self.name(variant)?;
        Ok(self.member(host.class, name, true)?.is_some_and(|member| member.value.same(constructor)))
    }

    /// The names of the fields, if `a` and `b` are of one variant, or `of_structs` of one struct, and scripts see all
    /// that they hold.
    pub(super) fn common_fields(
        &mut self,
        a: Rec<Host>,
        b: Rec<Host>,
        of_structs: bool,
    ) -> Outcome<Option<Gc<List>>> {
        if a.class != b.class {
            return Ok(None);
        }
        match (self.makeup(a)?, self.makeup(b)?) {
            (Some(own @ Makeup { variant, fields: Some(fields) }), Some(other))
                if own == other && (of_structs || variant.is_some()) =>
            {
                let names = fields.iter().map(|field| self.name(field).map(Value::from));
                let names = names.collect::<Outcome<Vec<_>>>()?;
                self.new_list(&names).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// What to export for `value`, which is or decorates `host` and lists no attributes: its text; or `host`, which is
    /// no data; or `None` for an empty object.
    pub(super) fn export_of_opaque(&mut self, value: Value, host: Rec<Host>) -> Outcome<Option<Value>> {
        let makeup = self.makeup(host)?;
        if host.class.is_dynamic() || makeup.is_some_and(|makeup| makeup.fields.is_some()) {
            return Ok(None);
        }
        Ok(match self.call_operator(value, Known::ToString, &[])? {
            Some(text) if text.as_str().is_some() => Some(text),
            // A derived struct has chosen to show nothing, as an object does whose attributes are all hidden.
            _ => makeup.is_none().then(|| host.into()),
        })
    }

    /// At most the first `most` items of a host's list. `None` for any other value.
    pub(super) fn start_of_hosts_list(&mut self, value: Value, most: usize) -> Outcome<Option<Gc<List>>> {
        let list = self.unwrap(value)?.as_host();
        let Some(list) = list.filter(|list| list.class.stands_for.get() == Some(Builtin::List)) else {
            return Ok(None);
        };
        self.with_pins(|vm| {
            let (items, remembered) = (vm.new_list(&[])?, list.data.begin_loop(vm, list)?);
            [list.into(), items.into(), remembered].into_iter().try_for_each(|it| vm.pin(it).map(drop))?;
            let mut position = 0;
            while items.len() < most
                && let Some(Round { next, item, .. }) = list.data.round(vm, list, remembered, position)?
            {
                vm.push(items, item)?;
                position = next;
            }
            Ok(Some(items))
        })
    }

    /// The keys and values in turn of a host's map, with a text for each key that a script's map could not hold.
    /// `None` for any other value.
    pub(super) fn entries_by_text(&mut self, value: Value, exports: bool) -> Outcome<Option<Gc<List>>> {
        let map = self.unwrap(value)?.as_host();
        let Some(map) = map.filter(|map| map.class.stands_for.get() == Some(Builtin::Map)) else {
            return Ok(None);
        };
        self.with_pins(|vm| {
            let (entries, remembered) = (vm.new_list(&[])?, map.data.begin_loop(vm, map)?);
            [map.into(), entries.into(), remembered].into_iter().try_for_each(|it| vm.pin(it).map(drop))?;
            let (mut position, mut texts) = (0, HashSet::new());
            while let Some(Round { next, key, item }) =
                super::singles::shortened_if(exports, || map.data.round(vm, map, remembered, position))?
            {
                // The list keeps both alive while the text is made.
                vm.push(entries, key)?;
                vm.push(entries, item)?;
                let key = vm.key_as_text(key, exports)?;
                vm.set_item(entries, entries.len() - 2, key);
                if exports
                    && let Some(text) = key.as_str()
                    && !texts.insert(text.as_str().to_owned())
                {
                    fail!(Data, "two of its keys have the text {}", crate::error::quoted(text.as_str()));
                }
                position = next;
            }
            Ok(Some(entries))
        })
    }

    fn key_as_text(&mut self, key: Value, exports: bool) -> Outcome {
        if key.is_scalar() {
            return Ok(key);
        }
        if !exports {
            return self.complete(|vm| vm.show(&[key], Mode::Show));
        }
        match self.complete(|vm| vm.call_operator(key, Known::ToString, &[]))? {
            Some(text) if text.as_str().is_some() => Ok(text),
            _ => fail!(Data, "its keys are of the type {}, which has no text", key.type_name()),
        }
    }
}
