//! Turns the API's declared types into values, and fits values to them.

use super::solver::Solver;
use crate::api::{Item, ItemKind, Type};
use crate::model::call::Argument;
use crate::model::cell::CellKey;
use crate::model::check::{Fault, Mode, Role, Verdict};
use crate::model::library::{TypeVariables, host_type_name};
use crate::model::table::{CellId, CollectionId, Name};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    /// Every value of a type.
    pub(super) fn instance(&mut self, ty: &'a Type, variables: TypeVariables) -> Value {
        let mut value = self.declared_instance(ty, variables);
        // A bare `Map` in a host's signature may be its own type of that name, or the built-in one.
        if let Some(namesake) = self.library.namesake(ty).filter(|_| !variables.built_in) {
            // Hosts had types called `Bytes` before the language did, and their scripts must go on passing.
            if *ty == Type::Bytes {
                return namesake.into();
            }
            value.add(namesake);
        }
        value
    }

    fn declared_instance(&mut self, ty: &'a Type, variables: TypeVariables) -> Value {
        match ty {
            Type::Any | Type::Function | Type::Object | Type::Fn(..) => Value::UNKNOWN,
            Type::Null => Value::NULL,
            Type::Bool => Value::any_bool(),
            Type::Int => Value::INT,
            Type::Float => Atom::Float.into(),
            Type::Number => [Atom::INT, Atom::Float].into_iter().collect(),
            Type::String => Value::STRING,
            Type::Bytes => Atom::Bytes.into(),
            Type::Range => Atom::Range.into(),
            Type::List(element) => Atom::List(self.filled_collection(ty, element, variables)).into(),
            Type::Map(key, element) => {
                let map = self.filled_collection(ty, element, variables);
                let keys = self.instance(key, variables);
                self.write(self.collections.table[map].keys(), &keys);
                Atom::Map(map).into()
            }
            Type::Tuple(parts) => {
                let parts: Vec<Value> = parts.iter().map(|part| self.instance(part, variables)).collect();
                self.tuple(variables.span, Some(ty), &parts)
            }
            Type::Union(options) => {
                let mut value = Value::Never;
                options.iter().for_each(|option| _ = value.join(&self.instance(option, variables)));
                value
            }
            Type::Named(name) => {
                let name = self.name(host_type_name(name));
                self.library.type_named(name).map_or(Value::UNKNOWN, |_| Atom::Host(name).into())
            }
            Type::Variable(letter) => {
                let cell = self.variable_cell(*letter, variables);
                self.read(cell)
            }
        }
    }

    fn filled_collection(
        &mut self,
        ty: &'a Type,
        element: &'a Type,
        variables: TypeVariables,
    ) -> CollectionId {
        let collection = self.collection(variables.span, Some(ty), None);
        self.collections.table[collection].declared = variables.hosted.then_some(element);
        let elements = self.instance(element, variables);
        self.write(self.collections.table[collection].elements(), &elements);
        collection
    }

    fn variable_cell(&mut self, letter: char, variables: TypeVariables) -> CellId {
        match (variables.collection(letter), variables.receiver) {
            (Some(collection), _) => self.collections.table[collection].elements(),
            (None, Some(Atom::Map(map))) if letter == 'K' => self.collections.table[map].keys(),
            _ => self.cells.keyed(CellKey::TypeVariable(self.frame.activation, variables.span, letter)),
        }
    }

    /// One alternative of `value` that does not fit `ty`, if there is any, and whether some alternative fits.
    pub(super) fn misfit(&mut self, value: &Value, ty: &'a Type) -> (Option<Atom>, bool) {
        let (mut misfit, mut fits) = (None, false);
        for atom in value.iter() {
            if self.fits(atom, ty)
                || self.with_decoratees(atom).into_iter().skip(1).any(|it| self.fits(it, ty))
            {
                fits = true;
            } else {
                misfit = Some(atom);
            }
        }
        (misfit, fits)
    }

    fn fits(&mut self, atom: Atom, ty: &'a Type) -> bool {
        match (ty, atom) {
            (Type::Any | Type::Variable(_), _) | (_, Atom::Unknown) => true,
            (_, Atom::Object(object)) if self.recipe(object).open => true,
            (_, Atom::Host(_)) if self.library.namesake(ty) == Some(atom) => true,
            (Type::Union(options), _) => options.iter().any(|option| self.fits(atom, option)),
            (Type::Bytes, Atom::String(_)) => {
                self.library.shadowing("Bytes").is_some_and(|own| self.takes_names(own, ty))
            }
            (Type::Int, Atom::Float) => self.allows_whole_floats(),
            // Rust's `Vec<u8>` takes bytes, and its signature does not tell it from other lists of integers.
            (Type::List(element), Atom::Bytes) => **element == Type::Int,
            (Type::Named(name), _) => {
                let name = self.name(host_type_name(name));
                atom == Atom::Host(name)
                    || self.may_implement(atom, name)
                    || self.may_be_behind(atom, name)
                    || self.library.type_named(name).is_none()
                    || matches!(atom, Atom::Object(_) | Atom::Sealed(_))
                        && self.library.type_named(name).is_some_and(|ty| ty.constructor.is_some())
                    || matches!(atom, Atom::String(_)) && self.takes_names(name, ty)
            }
            (Type::List(element), Atom::List(collection))
            | (Type::Map(_, element), Atom::Map(collection)) => {
                let elements = self.elements(collection);
                elements.is_never() || self.misfit(&elements, element).1
            }
            (Type::Null, Atom::Null)
            | (Type::Bool, Atom::Bool(_))
            | (Type::Int | Type::Float | Type::Number, Atom::Int(_))
            | (Type::Float | Type::Number, Atom::Float)
            | (Type::String, Atom::String(_))
            | (Type::Bytes, Atom::Bytes)
            | (Type::Range, Atom::Range)
            | (Type::Tuple(_), Atom::List(_))
            | (Type::Function | Type::Fn(..), Atom::Function(_) | Atom::Native(_) | Atom::Type(_))
            | (
                Type::Function | Type::Fn(..) | Type::Map(..) | Type::Object,
                Atom::Object(_) | Atom::Sealed(_),
            )
            | (Type::Object, Atom::Host(_) | Atom::Module(_)) => true,
            _ => false,
        }
    }

    /// Whether a string will do for the host's type `name`, which signatures write as `ty`. It does for a variant without
    /// fields, which the API lists as a constant of its own type.
    fn takes_names(&self, name: Name, ty: &Type) -> bool {
        let is_variant = |item: &Item| matches!(&item.kind, ItemKind::Value { ty: it, .. } if it == ty);
        self.library.type_named(name).is_some_and(|def| def.statics.iter().any(is_variant))
    }

    /// Does with a value what a native that declares it as `ty` may: keeps it, calls it, or anything.
    pub(super) fn hand_over(&mut self, value: &Value, ty: &'a Type, variables: TypeVariables) {
        let span = variables.span;
        match ty {
            Type::Any | Type::Function | Type::Object | Type::Tuple(_) => {
                if self.names_interface(ty) {
                    self.checked(span, Role::Implementation, |_, verdict| verdict.unknown());
                }
                self.escape(value, span)
            }
            Type::Named(name) => {
                let name = self.name(host_type_name(name));
                if self.library.type_named(name).is_none() {
                    self.escape(value, span);
                } else if self.library.interface(name).is_some() {
                    self.give_for_interface(value, name, span);
                }
            }
            Type::Variable(letter) => match variables.collection(*letter) {
                Some(collection) => self.store(collection, value, span),
                None => {
                    let cell = self.variable_cell(*letter, variables);
                    self.write(cell, value);
                }
            },
            Type::Union(options) => {
                for option in options {
                    let part: Vec<Atom> =
                        value.iter().filter(|&it| self.belongs_to(it, option, options)).collect();
                    let part: Value = part.into_iter().collect();
                    // What fails as an interface may yet be taken as another option.
                    let has_rival = self.names_interface(option)
                        && options.iter().any(|other| other != option && self.misfit(&part, other).1);
                    let mode = if has_rival { Mode::Possible } else { Mode::Direct };
                    self.in_mode(mode, |solver| solver.hand_over(&part, option, variables));
                }
            }
            Type::List(element) | Type::Map(_, element) => {
                for atom in self.undecorated(value).iter() {
                    let (keys, elements) = match atom {
                        Atom::List(list) => (Value::Never, self.elements(list)),
                        Atom::Map(map) => (self.keys(map), self.elements(map)),
                        Atom::Object(_) | Atom::Sealed(_) => {
                            (Value::STRING, self.attribute_values(atom, span))
                        }
                        Atom::Range | Atom::Bytes => (Value::Never, Value::INT),
                        _ => (Value::UNKNOWN, Value::UNKNOWN),
                    };
                    self.hand_over(&elements, element, variables);
                    if let Type::Map(key, _) = ty {
                        self.hand_over(&keys, key, variables);
                    }
                }
            }
            Type::Fn(parameters, result) => {
                let arguments: Vec<Argument> = parameters
                    .iter()
                    .map(|ty| Argument::positional(self.instance(ty, variables), span))
                    .collect();
                let callees =
                    value.filter(|atom| atom.has_parts() || matches!(atom, Atom::Unknown | Atom::Type(_)));
                let returned =
                    self.nested(|solver| solver.call_back(&callees, &arguments, span)).unwrap_or_else(|| {
                        self.escape(value, span);
                        Value::UNKNOWN
                    });
                self.checked(span, Role::Operand, |solver, verdict| match solver.misfit(&returned, result) {
                    (Some(found), false) if **result != Type::Null => {
                        verdict.fail(Fault::Returned { expected: result, found })
                    }
                    _ => verdict.passed = true,
                });
                self.hand_over(&returned, result, variables);
            }
            _ => {}
        }
    }

    /// Does with the result of a function what the host that called it may. It need not call what it gets, but it
    /// does take an implementation for its interface.
    pub(super) fn hand_over_result(&mut self, value: &Value, ty: &'a Type, variables: TypeVariables) {
        let mode = if self.names_interface(ty) { Mode::Direct } else { Mode::Possible };
        self.in_mode(mode, |solver| solver.hand_over(value, ty, variables));
    }

    /// Whether a value goes to one option of a union.
    fn belongs_to(&mut self, atom: Atom, option: &'a Type, all: &[Type]) -> bool {
        match (option, atom) {
            // In `U?` the variable is what is not `null`.
            (Type::Variable(_), Atom::Null) => !all.contains(&Type::Null),
            // In `List<T> | Range` a range is one more way to give the elements.
            (Type::List(_), _) if all.contains(&Type::Range) => true,
            _ => self.misfit(&atom.into(), option).1,
        }
    }

    /// Writes a value where the host keeps one of a declared type.
    pub(super) fn store_in_host(
        &mut self,
        value: &Value,
        expected: &'a Type,
        variables: TypeVariables,
        verdict: &mut Verdict<'a>,
    ) {
        let (misfit, fits) = self.misfit(value, expected);
        misfit.into_iter().for_each(|found| verdict.fail(Fault::Store { expected, found }));
        verdict.passed |= fits;
        self.hand_over(value, expected, variables);
    }
}
