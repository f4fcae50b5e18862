//! The one search for an attribute: in an object, down its decorators, in what scripts added to a type,
//! and in the type's natives. It fills the cache of the site that asks.

use std::sync::Arc;

use super::{Chain, Def, DefKind, FREE_HOPS, Shape};
use crate::code::{Action, Entry, Quick, Site, class_key, super_key};
use crate::error::{quoted, suggestion};
use crate::heap::{Object, Part};
use crate::{Class, Dynamic, ErrorKind, Gc, Member, Outcome, Realm, Rec, Role, Stop, Str, Value, Vm, fail};

#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub name: Gc<Str>,
    pub site: Option<Part<Site>>,
    pub writes: bool,
    pub calls: bool,
    /// It only asks whether the attribute is there: no assertions run, and an unfilled `@` is the end.
    pub peeks: bool,
}

impl Query {
    pub(crate) fn read(name: Gc<Str>) -> Query {
        Query { name, site: None, writes: false, calls: false, peeks: false }
    }

    pub(crate) fn peek(name: Gc<Str>) -> Query {
        Query { peeks: true, ..Query::read(name) }
    }

    pub(crate) fn at(site: Part<Site>) -> Query {
        Query { site: Some(site), ..Query::read(site.name) }
    }
}

pub(crate) struct Found {
    /// The value that has the attribute.
    pub owner: Value,
    /// `self` for its code.
    pub receiver: Value,
    pub place: Place,
}

pub(crate) enum Place {
    /// `holder` is the owner, or the extension of its type.
    Def {
        holder: Gc<Object>,
        def: Def,
        var: bool,
        hidden: bool,
    },
    Member(Member),
    /// With its value.
    Dynamic(Arc<dyn Dynamic>, Value),
}

impl Vm {
    pub(crate) fn find(&mut self, start: Value, query: Query) -> Outcome<Option<Found>> {
        self.find_from(start, start, query, Chain::to(query.name))
    }

    fn find_from(
        &mut self,
        mut at: Value,
        mut receiver: Value,
        mut query: Query,
        mut chain: Chain,
    ) -> Outcome<Option<Found>> {
        while let Some(object) = at.as_any_object() {
            if at.is_sealed() {
                if query.name.is_decoratee() {
                    fail!(Access, "cannot open a sealed object with `@`");
                }
                receiver = object.into();
            }
            let shape = self.settled(object)?;
            let is_inside = chain.hops == 0 && query.site.is_some_and(|site| site.inside);
            if shape.has_assertions && !is_inside && !query.writes && !query.peeks {
                self.verify(object, false)?;
            }
            let guarded = shape.has_assertions && !query.writes;
            let step = Step {
                query,
                shape,
                key: Some(shape.address()),
                guarded,
                quick: chain.hops == 0 && (is_inside || !guarded),
            };
            if let Some(attr) = shape.attr(query.name) {
                let place = (*shape.winner(attr), attr.var, attr.hidden);
                return self.found_in(object, receiver, place, step);
            }
            match self.step_down(object, &mut chain, step)? {
                Some(decoratee) => at = decoratee,
                None => return Ok(None),
            }
            query.site = query.site.filter(|_| chain.hops < FREE_HOPS);
        }
        self.find_in_type(at, receiver, query, None)
    }

    /// `super.name` in the code of the layer that `holder` carries.
    pub(crate) fn find_super(
        &mut self,
        holder: Value,
        receiver: Value,
        query: Query,
    ) -> Outcome<Option<Found>> {
        let Some(object) = holder.as_object() else { return Ok(None) };
        let (shape, layer) = (object.shape(), holder.extra());
        let is_extension = object.header.has(Object::EXTENSION);
        let step = Step { query, shape, key: super_key(shape, layer), guarded: false, quick: true };
        if let Some(attr) = shape.attr(query.name) {
            let defs = shape.defs_of(attr);
            if let Some(def) = defs[..defs.partition_point(|def| def.level <= 2 * layer)].last() {
                return self.found_in(object, receiver, (*def, attr.var, attr.hidden), step);
            }
        }
        if is_extension {
            let owner = self.core(receiver)?;
            return self.find_in_type(owner, receiver, query, Some(object));
        }
        let mut chain = Chain::to(query.name);
        match self.step_down(object, &mut chain, step)? {
            Some(decoratee) => self.find_from(decoratee, receiver, query, chain),
            None => Ok(None),
        }
    }

    fn step_down(&mut self, object: Gc<Object>, chain: &mut Chain, step: Step) -> Outcome<Option<Value>> {
        let Some(def) = step.shape.decoratee.filter(|_| !step.query.name.is_decoratee()) else {
            return self.remember_step(step, Action::Missing).map(|()| None);
        };
        self.remember_step(step, Action::Hop(def.slot))?;
        match self.hop(object, chain)? {
            Some(decoratee) if decoratee.is_ready() => Ok(Some(decoratee)),
            Some(_) if !step.query.peeks => {
                fail!(
                    Void,
                    "cannot look for {} in the decoratee: `@` is void",
                    quoted(step.query.name.as_str())
                )
            }
            _ => Ok(None),
        }
    }

    fn found_in(
        &mut self,
        holder: Gc<Object>,
        receiver: Value,
        (def, var, hidden): (Def, bool, bool),
        step: Step,
    ) -> Outcome<Option<Found>> {
        let (layer, query) = (def.layer(), step.query);
        let action = match (def.kind, def.code) {
            (DefKind::Removed, _) => return Ok(None),
            (DefKind::Method, Some(code)) => Action::Method { layer, code, extension: None },
            (DefKind::Getter, Some(code)) => Action::Getter { layer, code, extension: None },
            (_, formula) => Action::Slot { slot: def.slot, layer, formula },
        };
        let is_slot = matches!(action, Action::Slot { .. });
        // A sealed reference must not find `@` through what an open one left in the cache.
        let is_cacheable = (!query.writes || var && is_slot) && !query.name.is_decoratee();
        if let Some((site, key)) = query.site.zip(step.key).filter(|_| is_cacheable) {
            self.remember_step(step, action)?;
            let is_quick = if query.calls { def.kind == DefKind::Method } else { is_slot };
            if step.quick && is_quick && site.quick.get().key == 0 {
                site.quick.set(Quick { key, slot: def.slot, layer, code: def.code });
            }
        }
        Ok(Some(Found { owner: holder.into(), receiver, place: Place::Def { holder, def, var, hidden } }))
    }

    fn remember_step(&mut self, step: Step, action: Action) -> Outcome<()> {
        match step.query.site.zip(step.key) {
            Some((site, key)) => self
                .cache(&site, Entry { key, action, guarded: step.guarded, owner: Value::opaque(step.shape) }),
            None => Ok(()),
        }
    }

    /// With `above`, the search starts below that extension.
    fn find_in_type(
        &mut self,
        owner: Value,
        receiver: Value,
        query: Query,
        above: Option<Gc<Object>>,
    ) -> Outcome<Option<Found>> {
        let Some((class, of_type)) = self.class_of(owner)? else { return Ok(None) };
        // The libraries' code serves every realm, so it remembers only what no realm can change.
        let own_site = query.site.filter(|site| !site.unit.is_library);
        let realm = own_site.map(|site| site.unit.realm).or_else(|| self.running_realm());
        let mut extensions =
            realm.into_iter().flat_map(Realm::lineage).filter_map(|realm| realm.extension(class));
        if above.is_some() {
            extensions.find(|extension| Some(*extension) == above);
        }
        let extended = extensions.filter(|_| !of_type).find_map(|holder| {
            let shape = holder.shape();
            shape.attr(query.name).map(|attr| Place::Def {
                holder,
                def: *shape.winner(attr),
                var: false,
                hidden: true,
            })
        });
        let member = self.member(class, query.name, of_type)?;
        let place = match (extended, member) {
            // A getter that a script laid over a host's field leaves it assignable.
            (Some(_), Some(member)) if query.writes => Place::Member(member),
            (Some(place), _) => place,
            (None, Some(member)) => Place::Member(member),
            (None, None) if !of_type && class.stands_for.get().is_some() => {
                return self.find_in_builtin(class, owner, receiver, query.name);
            }
            (None, None) => return self.find_dynamic(class, owner, receiver, query.name),
        };
        let is_fixed = matches!(place, Place::Member(_)) && owner.as_host().is_none();
        let site = query.site.filter(|_| above.is_none() && (own_site.is_some() || is_fixed));
        if let Some((site, action)) = site.zip(action_of(&place, query.writes)) {
            self.cache(&site, Entry { key: class_key(owner), action, guarded: false, owner: class.into() })?;
            if let (Action::Native(native), true) | (Action::Accessor(native), false) = (action, query.calls)
            {
                site.native.set((class_key(owner), Some(native)));
            }
        }
        Ok(Some(Found { owner, receiver, place }))
    }

    /// A method of the built-in type that a host's collection stands for. One that is written in Phi works
    /// on the collection itself, and a native one on a snapshot.
    fn find_in_builtin(
        &mut self,
        class: Rec<Class>,
        owner: Value,
        receiver: Value,
        name: Gc<Str>,
    ) -> Outcome<Option<Found>> {
        let like = match class.stands_for.get() {
            Some(crate::Builtin::Map) => self.new_map()?.into(),
            _ => self.new_list(&[])?.into(),
        };
        let Some(found) = self.find_in_type(like, receiver, Query::read(name), None)? else {
            return Ok(None);
        };
        let is_native = matches!(found.place, Place::Member(member) if member.value.as_native().is_some());
        Ok(Some(Found { owner: if is_native { self.plain(owner)? } else { owner }, ..found }))
    }

    fn find_dynamic(
        &mut self,
        class: Rec<Class>,
        owner: Value,
        receiver: Value,
        name: Gc<Str>,
    ) -> Outcome<Option<Found>> {
        let hook = class.dynamic.borrow().clone().filter(|_| !name.is_decoratee());
        let Some((hook, host)) = hook.zip(owner.as_host()) else { return Ok(None) };
        let value = hook.get(self, host, name.as_str())?;
        Ok(value.map(|value| Found { owner, receiver, place: Place::Dynamic(hook, value) }))
    }

    /// The error for an attribute that `find` did not find.
    #[cold]
    pub(crate) fn missing(&mut self, start: Value, name: Gc<Str>) -> Stop {
        let known = self.attribute_names(start, 500);
        let near = suggestion(
            name.as_str(),
            known.iter().map(String::as_str).filter(|known| *known != name.as_str()),
        );
        let cure = match crate::advice::for_attribute(start, name.as_str()) {
            // An object's own near miss is likelier than a habit.
            Some(cure) if near.is_empty() || !start.is_object() => format!("; {cure}"),
            None if near.is_empty() && matches!(start.view(), crate::View::Map(_)) => {
                "; its entries are `m[key]`".to_owned()
            }
            _ => near,
        };
        let subject = if start.is_object() { "the object".into() } else { start.type_name() };
        Stop::error(ErrorKind::Missing, format!("{subject} has no attribute {}{cure}", quoted(name.as_str())))
    }

    /// The same for an assignment.
    #[cold]
    pub(crate) fn missing_target(&mut self, start: Value, name: Gc<Str>) -> Stop {
        const CURE: &str =
            "; assignment adds none, so declare a `var`, use `with`, or keep new keys in a `Map`";
        let reword = |message: &str| match start.is_object() && message.ends_with(&quoted(name.as_str())) {
            true => format!("{message}{CURE}"),
            false => message.to_owned(),
        };
        self.missing(start, name).map_error(|error| error.reworded(reword))
    }
}

/// One object of a search, as a cache would know it.
#[derive(Clone, Copy)]
struct Step {
    query: Query,
    shape: Rec<Shape>,
    key: Option<usize>,
    guarded: bool,
    quick: bool,
}

fn action_of(place: &Place, writes: bool) -> Option<Action> {
    match *place {
        Place::Member(member) if writes => member.setter.map(Action::Accessor),
        Place::Member(Member { role: Role::Field | Role::Getter, value, .. }) => {
            value.as_native().map(Action::Accessor)
        }
        Place::Member(Member { value, .. }) => {
            value.as_native().map(Action::Native).or(value.as_closure().map(Action::Script))
        }
        Place::Def { holder, def, .. } if !writes => {
            let (layer, code, extension) = (def.layer(), def.code?, Some(holder));
            Some(if def.kind == DefKind::Method {
                Action::Method { layer, code, extension }
            } else {
                Action::Getter { layer, code, extension }
            })
        }
        Place::Def { .. } | Place::Dynamic(..) => None,
    }
}
