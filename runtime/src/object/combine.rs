//! `with`, `extend`, `without` and `copy`.
//!
//! A long chain of overrides would take quadratic time if each link had a shape of its own. So an override
//! of a large object is put off: the result holds a snapshot of each operand, and the first use merges the
//! whole chain at once. Whatever reads an object's shape without a cache goes through [`Vm::settled`].

use super::merge::{Merged, Options};
use super::{Def, DefKind, Layout, Rule, Shape};
use crate::error::quoted;
use crate::native::is_operator;
use crate::value::Object;
use crate::{Builtin, Class, ClassKind, Gc, Outcome, Realm, Rec, Str, Value, View, Vm, fail};

/// The size of a shape from which overrides are put off.
const LARGE: usize = 256;
/// The slots of an override that was put off.
const LOWER: usize = 0;
const UPPER: usize = 1;
/// Holds how much more may be laid on before the chain is merged anyway. Only merging drops the definitions that
/// nothing can reach, so without this a loop of overrides would grow without bound.
const ALLOWANCE: usize = 2;

impl Vm {
    /// The object's shape, after any override that was put off has been done.
    #[inline]
    pub(crate) fn settled(&mut self, object: Gc<Object>) -> Outcome<Rec<Shape>> {
        if object.shape().deferred {
            self.settle(object)?;
        }
        Ok(object.shape())
    }

    #[cold]
    fn settle(&mut self, object: Gc<Object>) -> Outcome<()> {
        let operand = |link: Gc<Object>, slot: usize| link.slots()[slot].get().as_object();
        let (mut operands, mut link) = (Vec::new(), Some(object));
        while let Some(lower) = link {
            let deferred = lower.shape().deferred;
            operands.extend(if deferred { operand(lower, UPPER) } else { link });
            link = if deferred { operand(lower, LOWER) } else { None };
        }
        operands.reverse();
        let plan = self.plan(&operands, Options::default())?;
        let stamp = self.joined_stamps(&operands)?;
        self.reshape(object, plan.shape, |slot| plan.slot(slot, &operands, stamp))
    }

    pub(super) fn plan(&mut self, operands: &[Gc<Object>], options: Options<'_>) -> Outcome<Rec<Merged>> {
        let shapes: Vec<_> = operands.iter().map(|operand| operand.shape()).collect();
        self.spend(8 * shapes.iter().map(|shape| shape.size()).sum::<usize>() + 64)?;
        self.merge(&shapes, options)
    }

    fn joined_stamps(&mut self, operands: &[Gc<Object>]) -> Outcome {
        let mut stamps = operands.iter().filter_map(|operand| operand.stamp());
        let mut joined = stamps.next().unwrap_or(Value::NULL);
        for stamp in stamps {
            let latest = joined.as_values().map_or(joined, |pair| pair.items()[1].get());
            if !stamp.same(latest) {
                joined = self.new_values(2, |index| [joined, stamp][index])?.into();
            }
        }
        Ok(joined)
    }

    pub(super) fn combined(&mut self, plan: Rec<Merged>, operands: &[Gc<Object>]) -> Outcome<Gc<Object>> {
        let stamp = if plan.shape.stamp.is_some() { self.joined_stamps(operands)? } else { Value::NULL };
        self.new_object(plan.shape, |slot| plan.slot(slot, operands, stamp))
    }

    /// `base with layer`.
    pub fn with(&mut self, base: Value, layer: Value) -> Outcome {
        let upper = self.layer_of(layer, "the right side of `with`")?;
        let Some(lower) = base.as_object() else { return self.decorate_with(base, upper) };
        let upper = self.fitted(lower, upper)?;
        let lower = self.shortened(lower)?;
        let shapes = [lower.shape(), upper.shape()];
        if shapes[0].deferred || shapes[0].size() >= LARGE {
            return self.put_off(lower, upper).map(Value::from);
        }
        self.spend(shapes[0].size() + shapes[1].size())?;
        let plan = match self.shapes.override_plan(&mut self.heap, shapes) {
            Some(plan) => plan,
            None => {
                let plan = self.merge(&shapes, Options::default())?;
                self.shapes.remember_override(shapes, plan);
                plan
            }
        };
        self.combined(plan, &[lower, upper]).map(Value::from)
    }

    pub(super) fn layer_of(&mut self, layer: Value, what: &str) -> Outcome<Gc<Object>> {
        match layer.as_object() {
            Some(object) => self.settled(object).map(|_| object),
            None if layer.is_sealed() => fail!(Access, "{what} cannot be a sealed object"),
            None => fail!(Type, "{what} must be an object, not {}", layer.type_name()),
        }
    }

    fn put_off(&mut self, lower: Gc<Object>, upper: Gc<Object>) -> Outcome<Gc<Object>> {
        let allowance = match lower.shape().deferred {
            true => lower.slots()[ALLOWANCE].get().as_int().unwrap_or(0),
            false => lower.shape().size() as i64,
        };
        let allowance = Value::from(allowance - upper.shape().size() as i64);
        let slots = [self.copy_object(lower)?.into(), self.copy_object(upper)?.into(), allowance];
        let shape = self.shape(Layout {
            rules: vec![Rule::Value; slots.len()],
            deferred: true,
            may_have_base: lower.shape().may_have_base || upper.shape().may_have_base,
            ..Layout::default()
        })?;
        let object = self.new_object(shape, |slot| slots[slot])?;
        if allowance.as_int() < Some(0) {
            self.settle(object)?;
        }
        Ok(object)
    }

    fn decorate_with(&mut self, base: Value, upper: Gc<Object>) -> Outcome {
        if !base.is_sealed() && base.as_host().is_none() {
            fail!(Type, "cannot override {}: the left side of `with` must be an object", base.type_name());
        }
        self.decorate(base, upper.into())
    }

    /// `extend target { … }`, written in a script of `realm`.
    pub fn extend(&mut self, realm: Rec<Realm>, target: Value, layer: Value) -> Outcome<()> {
        let layer = self.layer_of(layer, "an extension")?;
        match (target.as_object(), target.as_class()) {
            (Some(object), _) => self.extend_object(object, layer),
            (_, Some(class)) => self.extend_type(realm, class, layer),
            _ if target.is_sealed() => fail!(Access, "cannot extend a sealed object"),
            _ => fail!(
                Type,
                "cannot extend a value of {}: extend its type, or decorate it",
                target.type_name()
            ),
        }
    }

    fn extend_object(&mut self, object: Gc<Object>, layer: Gc<Object>) -> Outcome<()> {
        self.settled(object)?;
        let (operands, verified_layers) = ([object, self.fitted(object, layer)?], object.verified_layers());
        let plan = self.plan(&operands, Options { in_place: true, verified_layers, ..Options::default() })?;
        let stamp = object.stamp().unwrap_or(Value::NULL);
        self.reshape(object, plan.shape, |slot| plan.slot(slot, &operands, stamp))?;
        object.header.set(Object::PARTLY_VERIFIED, true);
        if layer.shape().has_assertions {
            object.header.set(Object::VERIFIED, false);
        }
        Ok(())
    }

    fn extend_type(&mut self, realm: Rec<Realm>, class: Rec<Class>, layer: Gc<Object>) -> Outcome<()> {
        let shape = layer.shape();
        let is_code = |def: &Def| matches!(def.kind, DefKind::Method | DefKind::Getter);
        if !shape.defs.iter().all(is_code) || shape.has_assertions || shape.rules.contains(&Rule::Formula) {
            fail!(Type, "a type can be extended only with methods and getters");
        }
        let classes = match class.kind {
            ClassKind::Module | ClassKind::Builtin(Builtin::Object) => {
                fail!(Type, "cannot extend {}", class.describe())
            }
            ClassKind::Builtin(Builtin::Number) => {
                vec![self.builtin_class(Builtin::Int)?, self.builtin_class(Builtin::Float)?]
            }
            _ => vec![class],
        };
        // Dispatch runs the operators of built-in types without a lookup, so it would never see an override.
        for class in &classes {
            let ClassKind::Builtin(builtin) = class.kind else { continue };
            if let Some(attr) = shape.attrs.iter().find(|attr| is_operator(builtin, attr.name.as_str())) {
                let name = quoted(attr.name.as_str());
                fail!(Access, "cannot override {name} of the built-in type {}", class.name);
            }
        }
        self.code.forget_lookups();
        self.check_clock()?;
        for class in classes {
            match realm.extension(class) {
                Some(extension) => self.extend_object(extension, layer)?,
                None => {
                    let extension = self.copy_object(layer)?;
                    extension.header.set(Object::EXTENSION, true);
                    realm.extensions.edit(&mut self.heap, |extensions| extensions.push((class, extension)));
                }
            }
        }
        Ok(())
    }

    /// `without(value, name)`. What is sealed, or is a host's, is wrapped, so its methods still see it whole.
    pub fn without(&mut self, value: Value, name: Gc<Str>) -> Outcome {
        let object = match value.view() {
            View::Object | View::Host(_) => value.as_object().map_or_else(|| self.wrap(value), Ok)?,
            _ => fail!(Type, "`without` needs an object, not {}", value.type_name()),
        };
        let removed = self.settled(object)?.decoratee.map(|_| name);
        let plan = self.plan(&[object], Options { dropped: &[name], removed, ..Options::default() })?;
        let rest = self.combined(plan, &[object])?;
        Ok(if value.is_sealed() { Value::sealed(rest) } else { rest.into() })
    }

    fn copy_object(&mut self, object: Gc<Object>) -> Outcome<Gc<Object>> {
        let (shape, slots) = (object.shape(), object.slots());
        self.spend(slots.len() / 2)?;
        self.new_object(shape, |slot| shape.rules[slot].copied(slots[slot].get()))
    }

    /// `copy(value)`.
    pub fn copy(&mut self, value: Value) -> Outcome {
        if let Some(object) = value.as_any_object() {
            let copy = self.copy_object(object)?;
            return Ok(if value.is_sealed() { Value::sealed(copy) } else { copy.into() });
        }
        match value.view() {
            View::List(list) => {
                self.spend(list.len() / 2)?;
                Ok(self.new_list_with(list.len(), |index| list.items()[index].get())?.into())
            }
            View::Map(map) => {
                let copy = self.new_map()?;
                self.spend_on_map(map)?;
                map.iter().try_for_each(|(key, value)| {
                    self.spend(4).and_then(|()| self.map_insert(copy, key, value)).map(drop)
                })?;
                Ok(copy.into())
            }
            View::Host(host) => match host.data.copy(self, host)? {
                Some(copy) => Ok(copy),
                None => fail!(Type, "cannot copy a {}: the type is not `Clone`", host.class.name),
            },
            _ => Ok(value),
        }
    }

    /// `seal(value)`.
    pub fn seal(&mut self, value: Value) -> Outcome {
        match value.as_any_object() {
            Some(object) => Ok(Value::sealed(object)),
            None if value.as_host().is_some() => self.wrap(value).map(Value::sealed),
            None => fail!(Type, "`seal` needs an object, not {}", value.type_name()),
        }
    }
}

impl Merged {
    #[inline]
    fn slot(&self, slot: usize, operands: &[Gc<Object>], stamp: Value) -> Value {
        self.sources[slot].map_or(stamp, |from| {
            from.rule.copied(operands[from.operand as usize].slots()[from.slot as usize].get())
        })
    }
}

impl Object {
    /// How many of its layers, from the lowest, have no assertion left to run.
    pub(crate) fn verified_layers(&self) -> u32 {
        if self.header.has(Object::VERIFIED) {
            self.shape().layers.len() as u32
        } else if self.header.has(Object::PARTLY_VERIFIED) {
            self.shape().verified_layers
        } else {
            0
        }
    }

    pub(crate) fn stamp(&self) -> Option<Value> {
        self.shape().stamp.map(|slot| self.slots()[slot as usize].get())
    }
}
