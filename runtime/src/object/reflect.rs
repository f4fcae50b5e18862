//! Questions about an object that read none of its attributes.

use std::collections::HashSet;

use super::{Home, Query, parsed_locations};
use crate::value::Object;
use crate::{Builtin, ClassKind, Gc, Location, Outcome, Realm, Str, Value, Vm, fail};

impl Vm {
    /// `value is pattern`.
    pub fn is(&mut self, value: Value, pattern: Value) -> Outcome<bool> {
        if let Some(template) = pattern.as_any_object() {
            return self.descends_from(value, template);
        }
        match pattern.as_class().map(|class| (class, class.kind)) {
            Some((_, ClassKind::Builtin(Builtin::Object))) => match value.as_host() {
                Some(host) => Ok(host.data.stands_for_object()),
                None => Ok(value.is_object()),
            },
            Some((_, ClassKind::Builtin(builtin))) => {
                let value = self.unwrap(value)?;
                let own = value.as_host().map_or(Builtin::of(value), |host| host.class.stands_for.get());
                Ok(own.is_some_and(|own| builtin.covers(own)))
            }
            Some((class, ClassKind::Host)) => {
                Ok(self.unwrap(value)?.as_host().is_some_and(|host| host.class == class))
            }
            _ => {
                let cure = crate::advice::clause(pattern.is_null().then_some("write `x == null`"));
                fail!(
                    Type,
                    "the right side of `is` must be a type or an object, not {}{cure}",
                    pattern.type_name()
                )
            }
        }
    }

    fn descends_from(&mut self, mut value: Value, template: Gc<Object>) -> Outcome<bool> {
        let wanted = self.settled(template)?;
        let wanted_stamps = self.stamps(template)?;
        let mut chain = super::Chain::default();
        while let Some(object) = value.as_any_object() {
            let shape = self.settled(object)?;
            self.spend(wanted.origins.len())?;
            let has_literals =
                wanted.origins.iter().all(|origin| shape.origins.binary_search(origin).is_ok());
            let matches = match (wanted.origins.is_empty(), wanted_stamps.is_empty()) {
                (true, true) => object == template,
                (_, true) => has_literals,
                (_, false) => has_literals && wanted_stamps.is_subset(&self.stamps(object)?),
            };
            if matches {
                return Ok(true);
            }
            value = self.hop(object, &mut chain)?.unwrap_or(Value::NULL);
        }
        Ok(false)
    }

    /// The identities of the parsed objects that it was made from.
    fn stamps(&mut self, object: Gc<Object>) -> Outcome<HashSet<(bool, u64)>> {
        let (mut stamps, mut pairs) = (HashSet::new(), HashSet::new());
        let mut work = Vec::from_iter(object.stamp());
        while let Some(stamp) = work.pop() {
            self.spend(8)?;
            match stamp.as_values() {
                Some(pair) if pairs.insert(pair.address()) => {
                    work.extend(pair.items().iter().map(|item| item.get()))
                }
                Some(_) => {}
                None => drop(stamps.insert((stamp.as_int().is_some(), stamp.bits()))),
            }
        }
        Ok(stamps)
    }

    /// Where the winning definition of an attribute was written.
    pub fn defined_at(&mut self, object: Value, name: Gc<Str>) -> Outcome<Option<Location>> {
        Ok(match self.find(object, Query::peek(name))?.map(|found| found.home) {
            Some(Home::Def { holder, def, .. }) => {
                def.location().or_else(|| parsed_locations(holder, name).next())
            }
            _ => None,
        })
    }

    /// The names of the methods of an object and of its decoratees.
    pub fn method_names(&mut self, value: Value) -> Outcome<Vec<String>> {
        let shapes =
            self.links(value)?.into_iter().filter_map(|link| link.as_any_object()).map(|link| link.shape());
        let mut names = Vec::new();
        for shape in shapes {
            let methods = shape.attrs.iter().filter(|attr| shape.winner(attr).kind == super::DefKind::Method);
            names.extend(methods.map(|attr| attr.name.as_str().to_owned()));
        }
        Ok(names)
    }

    /// About `most` of the names that can follow `value.`, for suggestions and completion. Runs no code.
    pub fn attribute_names(&mut self, mut value: Value, most: usize) -> Vec<String> {
        let mut names = Vec::new();
        for _ in 0..most {
            let Some((object, Ok(shape))) =
                value.as_any_object().map(|object| (object, self.settled(object)))
            else {
                break;
            };
            let own = shape
                .attrs
                .iter()
                .filter(|attr| !attr.name.is_decoratee() && attr.name.as_str().len() <= 200);
            names.extend(own.take(most - names.len()).map(|attr| attr.name.as_str().to_owned()));
            value = shape.decoratee.map_or(Value::NULL, |def| object.slots()[def.slot as usize].get());
        }
        if let Ok(Some((class, of_type))) = self.class_of(value) {
            names.extend(self.classes.member_names(&class, of_type));
            let realms = self.running_realm().into_iter().flat_map(Realm::lineage);
            for shape in realms.filter_map(|realm| realm.extension(class)).map(|extension| extension.shape())
            {
                names.extend(shape.attrs.iter().take(most).map(|attr| attr.name.as_str().to_owned()));
            }
        }
        names
    }
}
