//! The one search for an attribute: in an object, down its decorators, in what scripts added to a type,
//! and in the type's natives. It fills the cache of the site that asks.

use std::sync::Arc;

use super::{Chain, Def, DefKind, FREE_HOPS, Shape};
use crate::code::{Action, Entry, Quick, Site, below_key, class_key, super_key};
use crate::error::{SUGGESTION_FUEL, quoted, suggestion};
use crate::heap::Part;
use crate::value::Object;
use crate::{
    Class, ClassKind, Dynamic, ErrorKind, Gc, Member, Outcome, Realm, Rec, Role, Stop, Str, Value, View, Vm,
    fail,
};

#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub name: Gc<Str>,
    pub site: Option<Part<Site>>,
    pub writes: bool,
    pub calls: bool,
    /// It only asks whether the attribute is there: no assertions run, and an unfilled `@` is the end.
    pub peeks: bool,
    /// A library function asks. It gets the library's own methods, whatever scripts have laid over them.
    pub by_library: bool,
}

impl Query {
    pub(crate) fn read(name: Gc<Str>) -> Query {
        Query { name, site: None, writes: false, calls: false, peeks: false, by_library: false }
    }

    pub(crate) fn peek(name: Gc<Str>) -> Query {
        Query { peeks: true, ..Query::read(name) }
    }

    pub(crate) fn at(site: Part<Site>) -> Query {
        Query { site: Some(site), by_library: site.unit.is_library, ..Query::read(site.name) }
    }
}

pub(crate) struct Found {
    /// The value that has the attribute.
    pub owner: Value,
    /// `self` for its code.
    pub receiver: Value,
    pub home: Home,
}

/// Where an attribute is kept.
pub(crate) enum Home {
    /// `holder` is the owner, or the extension of its type.
    Def {
        holder: Gc<Object>,
        def: Def,
        var: bool,
        hidden: bool,
    },
    Member(Member),
    /// A host's hook for attributes that it makes at run time, and the value that it gave.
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
            let visit = Visit {
                query,
                shape,
                key: Some(shape.address()),
                guarded,
                quick: chain.hops == 0 && (is_inside || !guarded),
            };
            if let Some(attr) = shape.attr(query.name) {
                let home = (*shape.winner(attr), attr.var, attr.hidden);
                return self.found_in(object, receiver, home, visit);
            }
            match self.step_down(object, &mut chain, visit)? {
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
        let visit = Visit { query, shape, key: super_key(shape, layer), guarded: false, quick: true };
        if let Some(attr) = shape.attr(query.name) {
            let defs = shape.defs_of(attr);
            if let Some(def) = defs[..defs.partition_point(|def| def.level <= 2 * layer)].last() {
                return self.found_in(object, receiver, (*def, attr.var, attr.hidden), visit);
            }
        }
        if is_extension {
            self.cache_visit(visit, Action::Below)?;
            let owner = self.core(receiver)?;
            return self.find_in_type(owner, receiver, query, Some(object));
        }
        let mut chain = Chain::to(query.name);
        match self.step_down(object, &mut chain, visit)? {
            Some(decoratee) => self.find_from(decoratee, receiver, query, chain),
            None => Ok(None),
        }
    }

    fn step_down(&mut self, object: Gc<Object>, chain: &mut Chain, visit: Visit) -> Outcome<Option<Value>> {
        let Some(def) = visit.shape.decoratee.filter(|_| !visit.query.name.is_decoratee()) else {
            if visit.shape.caught.is_some() {
                return self.error_detail(object, visit.query.name);
            }
            return self.cache_visit(visit, Action::Missing).map(|()| None);
        };
        self.cache_visit(visit, Action::Hop(def.slot))?;
        match self.hop(object, chain)? {
            Some(decoratee) if decoratee.is_ready() => Ok(Some(decoratee)),
            Some(_) if !visit.query.peeks => {
                fail!(
                    Void,
                    "cannot look for {} in the decoratee: `@` is void",
                    quoted(visit.query.name.as_str())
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
        visit: Visit,
    ) -> Outcome<Option<Found>> {
        let (layer, query) = (def.layer(), visit.query);
        let action = match (def.kind, def.code) {
            (DefKind::Removed, _) => return Ok(None),
            (DefKind::Method, Some(code)) => Action::Method { layer, code, extension: None },
            (DefKind::Getter, Some(code)) => Action::Getter { layer, code, extension: None },
            (_, formula) => Action::Slot { slot: def.slot, layer, formula },
        };
        let is_slot = matches!(action, Action::Slot { .. });
        // Sealed and open references share shapes, so a cached `@` would let a sealed one be opened.
        let is_cacheable = (!query.writes || var && is_slot) && !query.name.is_decoratee();
        if let Some((site, key)) = query.site.zip(visit.key).filter(|_| is_cacheable) {
            self.cache_visit(visit, action)?;
            let is_quick = if query.calls { def.kind == DefKind::Method } else { is_slot };
            if visit.quick && is_quick && site.quick.get().key == 0 {
                site.quick.set(Quick { key, slot: def.slot, layer, code: def.code });
            }
        }
        Ok(Some(Found { owner: holder.into(), receiver, home: Home::Def { holder, def, var, hidden } }))
    }

    fn cache_visit(&mut self, visit: Visit, action: Action) -> Outcome<()> {
        match visit.query.site.zip(visit.key) {
            Some((site, key)) => self.cache(
                &site,
                Entry { key, action, guarded: visit.guarded, owner: Value::opaque(visit.shape) },
            ),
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
        // One copy of a library function serves every realm, so its sites must not cache one realm's extensions.
        let own_site = query.site.filter(|site| !site.unit.is_library);
        let realm = own_site.map(|site| site.unit.realm).or_else(|| self.running_realm());
        let stands_for = class.stands_for.get().filter(|_| !of_type);
        let builtin = stands_for.map(|builtin| self.builtin_class(builtin)).transpose()?;
        let mut extensions = std::iter::once(class).chain(builtin).flat_map(|class| {
            realm.into_iter().flat_map(Realm::lineage).filter_map(move |realm| realm.extension(class))
        });
        if above.is_some() {
            extensions.find(|extension| Some(*extension) == above);
        }
        let extended = extensions.filter(|_| !of_type).find_map(|holder| {
            let shape = holder.shape();
            shape.attr(query.name).map(|attr| Home::Def {
                holder,
                def: *shape.winner(attr),
                var: false,
                hidden: true,
            })
        });
        let member = self.member(class, query.name, of_type)?;
        let inherited = builtin.map(|builtin| self.member(builtin, query.name, false)).transpose()?.flatten();
        let is_librarys =
            (class.kind != ClassKind::Host || builtin.is_some()) && member.or(inherited).is_some();
        let home = match (extended.filter(|_| !(query.by_library && is_librarys)), member, inherited) {
            // A getter that a script laid over a host's field leaves it assignable.
            (Some(_), Some(member), _) if query.writes => Home::Member(member),
            (Some(home), ..) => home,
            (None, Some(member), _) => Home::Member(member),
            // A host's collection has the methods of the built-in type that it stands for. One that is written in
            // Phi works on the collection itself, and a native one on a snapshot.
            (None, None, Some(member)) => {
                let owner = if member.value.as_native().is_some() { self.plain(owner)? } else { owner };
                return Ok(Some(Found { owner, receiver, home: Home::Member(member) }));
            }
            (None, None, None) => return self.find_dynamic(class, owner, receiver, query.name),
        };
        let is_fixed = matches!(home, Home::Member(_)) && owner.as_host().is_none();
        // A host's collection has two extensions, and the key would not tell which of them `super` is in.
        let has_key = above.is_none_or(|above| {
            realm.and_then(|realm| realm.extension(class)) == Some(above) && builtin.is_none()
        });
        let site = query.site.filter(|_| has_key && (own_site.is_some() || is_fixed));
        let site = site
            .filter(|site| !matches!(home, Home::Member(member) if member.begins_write_back(site.leads_to)));
        if let Some((site, action)) = site.zip(action_of(&home, query.writes)) {
            // Dispatch passes the owner, which is right for such a native only if there are no decorators.
            let copies = matches!(action, Action::Native(native) | Action::Accessor(native) if native.conduct.copies_receiver);
            let in_table = if copies { Action::Step } else { action };
            let key = if above.is_some() { below_key(owner) } else { class_key(owner) };
            self.cache(&site, Entry { key, action: in_table, guarded: false, owner: class.into() })?;
            if let (Action::Native(native), true) | (Action::Accessor(native), false) = (action, query.calls)
            {
                site.native.set((class_key(owner), Some(native)));
            }
        }
        Ok(Some(Found { owner, receiver, home }))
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
        Ok(value.map(|value| Found { owner, receiver, home: Home::Dynamic(hook, value) }))
    }

    /// The error for an attribute that `find` did not find.
    #[cold]
    pub(crate) fn missing(&mut self, start: Value, name: Gc<Str>) -> Stop {
        let known = self.attribute_names(start, 500);
        // A type's names are few, and how many have been made so far must not show in the fuel.
        let own = start.as_any_object().map_or(0, |object| object.shape().attrs.len().min(500));
        if let Err(limit) = self.spend(SUGGESTION_FUEL * own) {
            return limit;
        }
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

/// A search's visit to one object, with what the cache needs to remember it.
#[derive(Clone, Copy)]
struct Visit {
    query: Query,
    shape: Rec<Shape>,
    key: Option<usize>,
    /// A hit must first check that the object's assertions have passed.
    guarded: bool,
    /// The site may keep the result in its quickest entry.
    quick: bool,
}

fn action_of(home: &Home, writes: bool) -> Option<Action> {
    match *home {
        Home::Member(member) if writes => member.setter.map(Action::Accessor),
        Home::Member(Member { role: Role::Field | Role::Getter | Role::Constant, value, .. }) => {
            value.as_native().map(Action::Accessor)
        }
        Home::Member(Member { value, .. }) => match value.view() {
            View::Int(int) => Some(Action::Int(int)),
            View::Float(float) => Some(Action::Float(float)),
            _ => value.as_native().map(Action::Native).or(value.as_closure().map(Action::Script)),
        },
        Home::Def { holder, def, .. } if !writes => {
            let (layer, code, extension) = (def.layer(), def.code?, Some(holder));
            Some(if def.kind == DefKind::Method {
                Action::Method { layer, code, extension }
            } else {
                Action::Getter { layer, code, extension }
            })
        }
        Home::Def { .. } | Home::Dynamic(..) => None,
    }
}
