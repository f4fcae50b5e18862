//! Paths into the world and into variables.

use phiscript::ErrorKind;

use super::Generator;
use crate::twins::schema::{Field, Rule, Type, WORLD};

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Writable,
    /// It ends at a lock.
    ReadOnly,
    Frozen,
}

/// What an assignment to a place writes into.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Variable,
    /// A field or an element of a host value.
    Part,
    /// An entry of a host's map, which need not be there yet.
    Entry,
    /// An element or entry of a collection that may be the script's own.
    Loose,
}

/// The getter that a path goes through.
#[derive(Clone, Copy)]
pub struct Getter {
    name: &'static str,
    /// Where it ends in the path's text.
    end: usize,
    pub rule: Rule,
}

#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: Type,
    pub access: Access,
    pub slot: Slot,
    pub getter: Option<Getter>,
    /// A collection that may be the script's own, which neither copies nor checks what is put into it.
    pub is_loose: bool,
    /// It may be a decorator, or come from one.
    pub is_decorated: bool,
    /// Why the host may refuse any use of it.
    pub excuses: Vec<ErrorKind>,
}

impl Place {
    /// A value that is a part of nothing else, such as a native's result.
    pub fn new(text: String, ty: Type) -> Place {
        let (access, slot, is_loose) = (Access::Writable, Slot::Variable, ty.is_collection());
        Place { text, ty, access, slot, getter: None, is_loose, is_decorated: false, excuses: Vec::new() }
    }

    /// The same value in a variable.
    pub fn named(mut self, name: String) -> Place {
        // The host values in what a getter lends are read-only.
        if self.getter.is_some_and(|getter| getter.rule == Rule::LendingAccessor) {
            self.excuses.push(ErrorKind::Access);
        }
        Place { text: name, slot: Slot::Variable, getter: None, ..self }
    }

    pub fn field(mut self, (name, ty, rule): Field) -> Place {
        if self.ty == Type::Pair {
            return self.part(name, ty, Slot::Part);
        }
        self.text = format!("{}.{name}", self.text);
        self.access = match (self.access, rule) {
            (Access::Frozen, _) | (_, Rule::Frozen) => Access::Frozen,
            (_, Rule::ReadOnly) => Access::ReadOnly,
            _ if self.ty.is_lock() => Access::Writable,
            (access, _) => access,
        };
        let is_getter = matches!(rule, Rule::Accessor | Rule::LendingAccessor | Rule::GetterOnly);
        if is_getter {
            self.getter = Some(Getter { name, end: self.text.len(), rule });
        }
        let is_loose = ty.is_collection() && (is_getter || self.is_decorated);
        Place { ty, slot: Slot::Part, is_loose, ..self }
    }

    /// The element or entry of a list or map at `index`.
    pub fn element(self, index: &str) -> Place {
        let (ty, is_list) = (self.ty.element().unwrap(), matches!(self.ty.present(), Type::List(_)));
        self.part(index, ty, if is_list { Slot::Part } else { Slot::Entry })
    }

    fn part(mut self, index: &str, ty: Type, slot: Slot) -> Place {
        self.text = format!("{}[{index}]", self.text);
        let slot = if self.is_loose { Slot::Loose } else { slot };
        Place { ty, slot, is_loose: self.is_loose && ty.is_collection(), ..self }
    }

    /// Takes the step that begins at `start` of its text by a method that returns a `&mut`, if there is one.
    fn through_method(self, start: usize, is_in_item: bool) -> Place {
        let text = match self.text.split_at(start) {
            (item, field @ (".pos" | ".tags")) if is_in_item => format!("{item}{field}_mut()"),
            (all @ ("w.items" | "w.queue" | "w.by_name"), index) => {
                format!("{all}_at({})", &index[1..index.len() - 1])
            }
            _ => return self,
        };
        Place { text, slot: Slot::Variable, ..self }
    }

    pub fn is_writable(&self) -> bool {
        self.access == Access::Writable && self.getter.is_none_or(|getter| getter.rule != Rule::GetterOnly)
    }

    /// The statement that `change` makes of this place's text. The twin calls a setter itself.
    pub fn changed(&self, change: impl FnOnce(&str) -> String) -> String {
        let Some(Getter { name, end, .. }) = self.getter else { return change(&self.text) };
        let (read, rest) = self.text.split_at(end);
        let owner = &read[..end - name.len()];
        format!("«var got = {read}; »{}«; {owner}set_{name}(got)»", change(&format!("‹{read}›«got»{rest}")))
    }
}

impl Generator {
    /// A place whose type is `wanted`.
    pub fn place(&mut self, wanted: &dyn Fn(Type) -> bool) -> Option<Place> {
        let mut place = self.root(wanted)?;
        while !wanted(place.ty) || place.ty.has_part(wanted) && self.random.bool() {
            // A method borrows all of its receiver, of which a native that is calling back may have a part.
            let can_lend = place.is_writable() && place.getter.is_none() && !self.is_called_back;
            let is_item = place.ty.present() == Type::Item && !place.is_decorated;
            if can_lend && is_item && self.one_in(12) {
                place.text += ".itself()";
            }
            let before = place.text.len();
            place = match place.ty.present() {
                Type::List(_) => place.element(&self.index().to_string()),
                Type::Map(_) | Type::SortedMap(_) => place.element(self.key()),
                ty => place.field(self.field_toward(ty.fields(), wanted)?),
            };
            if can_lend && self.one_in(4) {
                place = place.through_method(before, is_item);
            }
        }
        Some(self.used(place))
    }

    /// A place that holds a `ty`, or else `null` if that is no scalar.
    pub fn place_of(&mut self, ty: Type) -> Option<Place> {
        self.place(&|found| found == ty || !ty.is_scalar() && found.present() == ty)
    }

    /// A place that is `wanted` among those that this program dwells on.
    pub fn nearby(&mut self, wanted: &dyn Fn(Type) -> bool) -> Option<Place> {
        let is_near = self.focus.iter().any(|field| field.1.reaches(wanted));
        if is_near || self.one_in(4) { self.place(wanted) } else { None }
    }

    pub fn used(&mut self, place: Place) -> Place {
        place.excuses.iter().for_each(|kind| self.excuse(*kind));
        place
    }

    /// Declares a variable for the value at `place`, and gives its name.
    pub fn keep(&mut self, place: Place) -> String {
        let name = self.declare();
        let mut variable = place.named(name.clone());
        self.note_removals(&mut variable);
        self.variables.push(variable);
        name
    }

    /// A place that is held in an enemy is an error once a native has removed that enemy.
    pub fn note_removals(&self, held: &mut Place) {
        if self.has_enemy_natives && held.ty.reaches(&|ty| ty == Type::Pos) {
            held.excuses.push(ErrorKind::Borrow);
        }
    }

    fn root(&mut self, wanted: &dyn Fn(Type) -> bool) -> Option<Place> {
        if self.random.u32(..5) < 2 {
            let fitting: Vec<_> = self.variables.iter().filter(|place| place.ty.reaches(wanted)).collect();
            if let Some(variable) = self.random.choice(fitting) {
                return Some(variable.clone());
            }
        }
        let near = if self.one_in(10) { None } else { self.field_toward(&self.focus.clone(), wanted) };
        let field = near.or_else(|| self.field_toward(WORLD, wanted))?;
        Some(Place::new("w".into(), Type::Request).field(field))
    }

    fn field_toward(&mut self, fields: &[Field], wanted: &dyn Fn(Type) -> bool) -> Option<Field> {
        let fitting: Vec<_> = fields.iter().filter(|field| field.1.reaches(wanted)).collect();
        self.random.choice(fitting).copied()
    }
}
