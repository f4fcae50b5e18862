//! Finds where an attribute is defined: in layers, extensions, decoratees and the API.

use super::solver::Solver;
use crate::model::cell::CellKey;
use crate::model::check::{Doubt, Mode, Role};
use crate::model::code::Membership;
use crate::model::object::Recipe;
use crate::model::row::MemberKind;
use crate::model::search::{Defined, Hit, Search};
use crate::model::table::{DECORATEE, LayerId, Name, ObjectId};
use crate::model::value::{Atom, Value};

/// A value that a lookup has to search: the one that it starts on, or a decoratee.
#[derive(Clone, Copy, PartialEq)]
struct SearchPoint {
    at: Atom,
    receiver: Atom,
    /// Set if a value passed on the way may have the attribute. Finding nothing is then a doubt and not a
    /// fault.
    doubt: Option<Doubt>,
}

/// A lookup that passes more values than this gives up.
const MAX_SEARCH_POINTS: usize = 256;

impl<'a> Solver<'a> {
    pub fn find(&mut self, on: Atom, name: Name) -> Search<'a> {
        self.search(on, on, name, None)
    }

    /// Looks `name` up on `on`. For `super`, `below` is the member that asks, and only the layers under it
    /// count.
    pub fn search(&mut self, on: Atom, receiver: Atom, name: Name, below: Option<Membership>) -> Search<'a> {
        let mut search = Search::default();
        let first = SearchPoint { at: on, receiver, doubt: None };
        // Empty unless there is a decoratee, so that most lookups allocate no queue.
        let mut points = Vec::new();
        self.search_at(first, name, below, &mut search, &mut points);
        let mut done = 0;
        while let Some(&point) = points.get(done) {
            if points.len() > MAX_SEARCH_POINTS {
                search.hits.push(Hit::Unknown);
                search.doubts.push(Doubt::TooComplex);
                break;
            }
            self.search_at(point, name, None, &mut search, &mut points);
            done += 1;
        }
        search
    }

    fn search_at(
        &mut self,
        mut point: SearchPoint,
        name: Name,
        below: Option<Membership>,
        search: &mut Search<'a>,
        next: &mut Vec<SearchPoint>,
    ) {
        self.budget.spend(1);
        if let Atom::Sealed(object) = point.at {
            (point.at, point.receiver) = (Atom::Object(object), Atom::Object(object));
        }
        if self.search_extensions(&mut point, name, below, search) {
            return search.ends.add(point.at);
        }
        let known = match point.at {
            Atom::Unknown => false,
            Atom::Object(object) => {
                if self.search_layers(object, &mut point, name, below, search) {
                    return;
                }
                let decoratees = if name == DECORATEE { None } else { self.decoratees(object) };
                if let Some((decoratees, certain)) = decoratees {
                    self.budget.spend(decoratees.len().saturating_mul(next.len()) / 8);
                    for at in decoratees.iter() {
                        let point = SearchPoint { at, ..point };
                        next.extend((!next.contains(&point)).then_some(point));
                    }
                    if certain {
                        return;
                    }
                }
                !self.recipe(object).open
            }
            other => {
                if let Some(item) = self.library.member(other, name) {
                    search.ends.add(other);
                    search.doubts.extend(self.doubt_about_member(other, point.receiver, item));
                    return search.hits.push(Hit::Native { item, holder: other });
                }
                // A host's list has one method that the API, which describes it as a `List`, does not show.
                let is_hosted =
                    matches!(other, Atom::List(list) if self.collections.table[list].may_be_hosts());
                self.library.is_closed(other) && !(is_hosted && name == self.name("reorder"))
            }
        };
        search.ends.add(point.at);
        if !known {
            search.hits.push(Hit::Unknown);
            point.doubt = Some(Doubt::UnknownValue);
        }
        match point.doubt {
            Some(doubt) => search.doubts.push(doubt),
            None => search.missing = true,
        }
    }

    /// Tells whether the object's own layers surely have the attribute.
    fn search_layers(
        &mut self,
        object: ObjectId,
        point: &mut SearchPoint,
        name: Name,
        below: Option<Membership>,
        search: &mut Search<'a>,
    ) -> bool {
        let receiver = point.receiver;
        let limit = below.and_then(|below| below.position);
        let own = self.own_definition(object, name, limit);
        search.hits.extend(own.map(|defined| Hit::Script { defined, receiver }));
        // A copy may have put layers above an extension, so its `super` can be in any of the others.
        let anywhere = below.is_some_and(|below| below.position.is_none());
        let layers = self.recipe(object).layers.clone();
        for (position, &layer) in (0..limit.unwrap_or(u8::MAX)).zip(layers.iter()) {
            let row = self.row(layer);
            let named = row.index_of(name).filter(|_| anywhere);
            let named =
                named.filter(|&index| !matches!(row.members[index as usize].kind, MemberKind::Void(_)));
            let computed = if name == DECORATEE { &[][..] } else { &row.computed };
            for index in computed.iter().copied().chain(named) {
                let membership = Membership { holder: point.at, layer, position: Some(position) };
                search.hits.push(Hit::Script { defined: self.defined(membership, index), receiver });
            }
            if !computed.is_empty() {
                point.doubt = Some(Doubt::ComputedName);
                self.budget.spend(computed.len());
            }
        }
        own.is_some()
    }

    /// Tells whether an extension surely has the attribute.
    fn search_extensions(
        &mut self,
        point: &mut SearchPoint,
        name: Name,
        below: Option<Membership>,
        search: &mut Search<'a>,
    ) -> bool {
        if !self.may_be_extension(name) {
            return false;
        }
        self.frame.changeable_reads += 1;
        let mut layers = self.extensions(point.at);
        let found = self.keep_extensions_in_force(&mut layers, (point.at, name), below);
        for (target, layer) in layers {
            let Some(layer) = layer else {
                search.hits.push(Hit::Unknown);
                point.doubt = Some(Doubt::UnknownValue);
                continue;
            };
            let row = self.row(layer);
            let named = row.index_of(name);
            let membership = Membership { holder: point.at, layer, position: None };
            for index in named.into_iter().chain(row.computed.iter().copied()) {
                let defined = self.defined(membership, index);
                if !matches!(defined.member.kind, MemberKind::Void(None)) {
                    search.hits.push(Hit::Script { defined, receiver: point.receiver });
                }
            }
            // An `extend` that runs twice lies below itself, but not the first time, so `super` cannot count
            // on its own layer.
            if point.doubt.is_none() && below.is_none_or(|below| below.layer != layer) {
                let computed = (!row.computed.is_empty()).then_some(Doubt::ComputedName);
                // A void supplies nothing. Requiring the layer to come before itself makes a doubt that
                // always stands.
                let asks =
                    named.is_some_and(|index| row.members[index as usize].kind == MemberKind::Void(None));
                let above = if asks { Some(layer) } else { below.map(|below| below.layer) };
                point.doubt = named.map(|_| Doubt::Extension(layer, target, above)).or(computed);
            }
        }
        found
    }

    pub(super) fn may_be_extension(&self, name: Name) -> bool {
        self.program.extends_any_name || self.program.extended_names.contains(self.text(name))
    }

    /// The layers that may extend a value, each with the object or type that it was added to. An
    /// unknown layer is `None`.
    pub fn extensions(&mut self, of: Atom) -> Vec<(Atom, Option<LayerId>)> {
        let mut layers = Vec::new();
        if !self.program.has_extensions() {
            return layers;
        }
        let types = self.library.types_of(of).map(|name| name.map(Atom::Type));
        for target in of.object().map(Atom::Object).into_iter().chain(types.into_iter().flatten()) {
            let found = self.read_keyed(CellKey::Extensions(target));
            layers.extend(
                found.iter().map(|atom| (target, if let Atom::Layer(it) = atom { Some(it) } else { None })),
            );
        }
        if of != Atom::Unknown {
            let stray = self.read_keyed(CellKey::StrayExtensions);
            let stray = stray.iter().map(|atom| if let Atom::Layer(it) = atom { Some(it) } else { None });
            layers.extend(stray.map(|layer| (Atom::Unknown, layer)));
        }
        layers
    }

    pub fn defined(&self, membership: Membership, index: u32) -> Defined {
        Defined { membership, index, member: self.row(membership.layer).members[index as usize] }
    }

    /// The definition that wins among an object's layers, or among the lowest `limit` of them.
    pub fn own_definition(&mut self, object: ObjectId, name: Name, limit: Option<u8>) -> Option<Defined> {
        let Recipe { layers, base, .. } = self.recipe(object);
        let mut winner: Option<Defined> = None;
        let (mut var, mut hidden) = (false, false);
        for (position, &layer) in (0..).zip(layers.iter()) {
            let row = self.row(layer);
            let Some(index) = row.index_of(name) else { continue };
            let membership = Membership { holder: Atom::Object(object), layer, position: Some(position) };
            let defined = self.defined(membership, index);
            let unfilled = winner.is_some_and(|winner| matches!(winner.member.kind, MemberKind::Void(_)));
            // An argument belongs to the layer of its void, so `super` sees it.
            let visible = limit.is_none_or(|limit| position < limit) || row.fills && unfilled;
            (var, hidden) = (var || defined.member.var, hidden || defined.member.hidden);
            match defined.member.kind {
                _ if !visible => {}
                MemberKind::Removed => (winner, var, hidden) = (None, false, false),
                MemberKind::Void(default) if winner.is_some() && !(unfilled && default.is_some()) => {}
                _ => winner = Some(defined),
            }
        }
        let (base, cost) = (*base, layers.len());
        self.budget.spend(cost / 2);
        let mut winner = winner?;
        (winner.member.var, winner.member.hidden) = (var, hidden);
        match (winner.member.kind, base) {
            (MemberKind::Void(default), Some(base)) => self.void_over(base, name, winner, default.is_some()),
            _ => Some(winner),
        }
    }

    /// `void`, unless the host value or sealed object under a `with` has the attribute that it asks for. If that
    /// is an unfilled void too, a default replaces it, and so does a void that only an application could fill.
    fn void_over(&mut self, base: Atom, name: Name, mut void: Defined, has_default: bool) -> Option<Defined> {
        let search = self.nested(|solver| solver.find(base, name))?;
        if search.missing {
            return Some(void);
        }
        let [Hit::Script { defined: Defined { member, .. }, .. }] = search.hits[..] else { return None };
        let MemberKind::Void(default) = member.kind else { return None };
        void.member.var |= member.var;
        void.member.hidden |= member.hidden;
        (has_default || default.is_none() && !member.var).then_some(void)
    }

    /// What an object may decorate, and whether it surely decorates something.
    pub fn decoratees(&mut self, object: ObjectId) -> Option<(Value, bool)> {
        let holder = Atom::Object(object);
        let own = self.own_definition(object, DECORATEE, None);
        let mut hits: Vec<Defined> = own.into_iter().collect();
        if self.program.extends_any_name {
            for layer in self.extensions(holder).into_iter().filter_map(|(_, layer)| layer) {
                let membership = Membership { holder, layer, position: None };
                hits.extend(self.row(layer).index_of(DECORATEE).map(|index| self.defined(membership, index)));
            }
        }
        // Reading an unfilled `@?` fails, so a lookup treats the object as having no decoratee.
        hits.retain(|hit| self.recipe(object).open || hit.member.kind != MemberKind::Void(None));
        if hits.is_empty() {
            return None;
        }
        let certain = own.is_some_and(|own| own.member.kind != MemberKind::Void(None));
        let span = self.frame.span;
        let mode = if certain { Mode::Direct } else { Mode::Possible };
        let mut value = Value::Never;
        for defined in hits {
            let hit = Hit::Script { defined, receiver: holder };
            let read = |solver: &mut Self| {
                solver.checked(span, Role::Effect, |s, verdict| s.read_hit(hit, span, verdict))
            };
            value.join(&self.in_mode(mode, read));
        }
        for inner in value.iter().filter_map(Atom::object) {
            self.objects.table[inner].reused = true;
        }
        Some((value, certain))
    }

    /// A value, and every decoratee under it.
    pub fn with_decoratees(&mut self, atom: Atom) -> Vec<Atom> {
        let mut found = vec![atom];
        let mut done = 0;
        while let Some(&next) = found.get(done) {
            done += 1;
            let Some((inner, _)) = next.object().and_then(|object| self.decoratees(object)) else { continue };
            self.budget.spend(inner.len().saturating_mul(found.len()) / 8);
            for atom in inner.iter() {
                found.extend((!found.contains(&atom)).then_some(atom));
            }
            if found.len() > MAX_SEARCH_POINTS {
                found.push(Atom::Unknown);
                break;
            }
        }
        found
    }

    /// What a value is where a primitive is needed: itself, or the innermost of its decoratees.
    pub(super) fn undecorated(&mut self, value: &Value) -> Value {
        if !value.iter().any(|atom| atom.object().is_some()) {
            return value.clone();
        }
        let mut cores = Vec::new();
        for atom in value.iter() {
            for atom in self.with_decoratees(atom) {
                match atom.object() {
                    Some(object) if self.decoratees(object).is_some_and(|(_, certain)| certain) => {}
                    Some(object) if self.recipe(object).open => cores.push(Atom::Unknown),
                    _ => cores.push(atom),
                }
            }
        }
        cores.into_iter().collect()
    }
}
